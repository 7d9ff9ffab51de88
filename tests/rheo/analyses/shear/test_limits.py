import math

import numpy as np
import pytest

from rheo.analyses.shear.points import GivenWindow, select_points
from rheo.readers.rheometers.flow_curves import FlowCurve, Geometry
from tests.diagnosed import codes

RATE = np.geomspace(0.1, 1000, 41)
PLATES = Geometry(kind="plates", radius=0.025, gap=1e-3)
COUETTE = Geometry(kind="cylinders", radius=0.014, gap=1e-3, bob_length=0.042)
CONE = Geometry(kind="cone", radius=0.03, cone_angle=math.radians(1))


def water_in(geometry):
    viscosity = np.full(RATE.size, 1.02e-3)
    return FlowCurve(
        name="", shear_rate=RATE, viscosity=viscosity, stress=RATE * viscosity, geometry=geometry
    )


# The rates, worked out separately, of a torque of 0.2 µN m and of the inertial limit.
@pytest.mark.parametrize(
    ("geometry", "low", "high"), [(PLATES, 7.99, 102), (COUETTE, 3.79, 157.4), (CONE, 3.47, 853)]
)
def test_geometry_alone_sets_both_limits(geometry, low, high):
    dropped = select_points(water_in(geometry), None, None).dropped
    assert dropped == tuple(
        "low torque" if rate < low else "vortices" if rate > high else None for rate in RATE
    )


def test_a_given_window_overrides_the_limits_with_a_warning():
    selection = select_points(water_in(PLATES), GivenWindow.parse("0:"), None)
    assert set(selection.dropped) == {None}
    assert codes(selection) == ["window-keeps-artefacts"] * 2
