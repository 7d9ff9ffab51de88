"""The instrument's limits, from whatever a file says of its torque and geometry."""

import numpy as np

from fits.sweep.window import Mask
from fits.viscosity.models import Array
from rheo.physics import rheometer_limits as limits
from rheo.readers.rheometers.flow_curves import FlowCurve, Geometry

MIN_TORQUE = 0.2e-6
"""N m. Water on a research rheometer reads within a few per cent above this, and noise below."""

_DENSITY = 1000.0  # kg/m^3; exports seldom state one, and sometimes a wrong one


def torque_of(curve: FlowCurve) -> Array | None:
    """Each point's torque, as recorded or from the stress; None if neither is possible."""
    if curve.torque is not None and np.any(np.abs(curve.torque) > 0):
        return np.abs(curve.torque)
    factor = _stress_factor(curve.geometry) if curve.geometry else None
    return np.abs(curve.stress) / factor if factor else None


def beyond_inertia_limit(curve: FlowCurve) -> Mask:
    """The points from the first at which secondary flow or Taylor vortices are expected."""
    limit = _inertia_limit(curve.geometry) if curve.geometry else 0.0
    rate, viscosity = curve.shear_rate, curve.viscosity
    # Vortices raise the viscosity and can lift it back over the limit; noise can dip under it.
    under = (viscosity > 0) & (viscosity < limit * rate) & (rate > rate.max() / 100)
    return rate >= rate[under].min(initial=np.inf)


def _stress_factor(geometry: Geometry) -> float | None:
    if geometry.stress_constant or not geometry.radius:
        return geometry.stress_constant
    if geometry.kind == "cone":
        return limits.cone_stress_factor(geometry.radius)
    if geometry.kind == "plates":
        return limits.plate_stress_factor(geometry.radius)
    if geometry.kind and geometry.bob_length:
        wetted_faces = 2 if geometry.kind == "double-gap" else 1  # of nearly one radius
        return limits.cylinder_stress_factor(geometry.radius, wetted_faces * geometry.bob_length)
    return None


def _inertia_limit(geometry: Geometry) -> float:
    """The least sound viscosity / rate; zero if the geometry is not known well enough."""
    radius = geometry.radius or 0.0
    gap = radius * (geometry.cone_angle or 0.0) if geometry.kind == "cone" else geometry.gap
    if not (geometry.kind and radius and gap):
        return 0.0
    if geometry.kind in ("cone", "plates"):
        return limits.secondary_flow_limit(radius, gap, _DENSITY)
    return limits.taylor_vortex_limit(radius, gap, _DENSITY)
