"""Check values worked from Shaver's (1957) thesis, apart from this code."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.errors import UsageError
from rheo.physics import power_law
from rheo.physics.power_law import PowerLaw, flow_from_mass_flow, flow_from_pressure_gradient
from tests.diagnosed import codes

FOOT, INCH, GPM = 0.3048, 0.0254, 63.0902e-6
F2 = PowerLaw(consistency=0.222, flow_index=0.64)


def near(value):
    return pytest.approx(value, rel=2e-3)


def test_metzner_reed_number_of_run_j1():
    fluid = PowerLaw(consistency=0.0422, flow_index=0.82)
    assert fluid.reynolds(1000, 2.99 * FOOT, 0.018) == near(1096.4)
    assert fluid.reynolds(fluid.consistency, 1, 1) == near(1.3917)  # the shape factor alone


@pytest.mark.parametrize(
    ("re", "index", "shaver", "dodge_metzner"),
    [(13122, 0.64, 0.002897, 0.005331), (1e4, 0.7, 0.004401, 0.006127), (1e5, 1, 0.004418, 0.0045)],
)
def test_turbulent_laws(re, index, shaver, dodge_metzner):
    assert power_law.shaver_cf(re, index) == near(shaver)
    assert power_law.dodge_metzner_cf(re, index) == near(dodge_metzner)


def test_prediction_of_run_f2():
    flow = flow_from_mass_flow(F2, 1000, 0.709 * INCH, 36 * GPM * 1000, "shaver")
    assert (flow.Re, flow.Cf, flow.pressure_gradient) == (near(13122), near(0.002897), near(25580))
    assert (flow.regime, flow.diagnostics) == ("turbulent", ())


def test_laminar_profile():
    assert power_law.laminar_profile(0.5, 0.54) == near(0.8615)
    assert power_law.laminar_peak_ratio(0.54) == near(1.7013)


@pytest.mark.parametrize(("index", "crossing"), [(0.6, 2189), (0.53, 6431), (0.5, 17956)])
def test_shavers_law_never_falls_below_the_laminar_line(index, crossing):
    below, above = 0.99 * crossing, 1.01 * crossing
    assert power_law.shaver_cf(below, index) == 16 / below
    assert power_law.shaver_cf(above, index) > 16 / above


@pytest.mark.parametrize("index", [0.41, 1.01])
def test_shavers_law_is_refused_outside_its_range(index):
    with pytest.raises(UsageError, match=r"0\.53 to 1"):
        flow_from_mass_flow(PowerLaw(consistency=0.1, flow_index=index), 1000, 0.018, 2, "shaver")


def test_ranges_are_named():
    flow = flow_from_mass_flow(PowerLaw(consistency=0.1, flow_index=0.5), 1000, 0.1, 90, "shaver")
    assert codes(flow) == ["power-law-range"] * 3
    assert [found.values["limit"] for found in flow.diagnostics] == ["index", "reynolds", "bore"]


def test_a_measured_run_rests_on_dodge_and_metzners_law_but_not_on_shavers():
    found = (power_law.range_diagnostics(x, 2e5, 0.7, 0.018, measured=True) for x in power_law.LAWS)
    assert list(map(codes, found)) == [["power-law-range"], ["departure-range"]]


def test_both_branches_are_given_where_the_regime_is_uncertain():
    flow = flow_from_mass_flow(F2, 1000, 0.018, 1.0)
    assert flow.regime == "uncertain" and codes(flow) == ["regime-uncertain"]
    assert flow.Cf_laminar == 16 / flow.Re < flow.Cf_turbulent


@given(st.floats(0.2, 1.5), st.floats(3e3, 1e6))
def test_dodge_metzner_satisfies_its_implicit_equation(n, re):
    cf = float(power_law.dodge_metzner_cf(re, n))
    assert cf**-0.5 == pytest.approx(
        4 / n**0.75 * math.log10(re * cf ** (1 - n / 2)) - 0.4 / n**1.2
    )


@given(st.floats(0.55, 1), st.floats(-3, 1), st.sampled_from(power_law.METHODS))
def test_flow_from_pressure_drop_inverts_pressure_drop_from_flow(n, decades, method):
    fluid = PowerLaw(consistency=0.05, flow_index=n)
    forward = flow_from_mass_flow(fluid, 1000, 0.018, 10**decades, method)
    back = flow_from_pressure_gradient(fluid, 1000, 0.018, forward.pressure_gradient, method)
    assert back.mass_flow == pytest.approx(10**decades)
