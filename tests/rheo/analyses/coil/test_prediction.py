"""Expected values were worked out separately from the published formulas, at k = 0.018."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rheo
from rheo.physics.friction import prandtl_karman_cf, virk_cf
from tests.diagnosed import above_notes, codes, values

BORE, VISCOSITY, DENSITY = 0.009, 1e-3, 1000.0
ARGUMENTS = ["--diameter", "7.14 mm", "--coil-diameter", "0.4 m", "--length", "3.77 m"]


def at(re, k=0.018, **options):
    given = {"length": 4.0, "density": DENSITY, "viscosity": VISCOSITY} | options
    flow = re * math.pi * BORE * VISCOSITY / 4
    return rheo.coil(diameter=BORE, coil_diameter=BORE / k, mass_flow=flow, **given)


@pytest.mark.parametrize(
    ("transition", "expected"), [("srinivasan", 5481), ("ito", 5530), ("schmidt", 5544)]
)
def test_critical_reynolds_number(transition, expected):
    assert at(1e4, transition=transition).Re_critical == pytest.approx(expected, rel=1e-3)


def test_whites_transition_is_where_his_laminar_friction_reaches_0_009():
    critical = at(1e4, transition="white").Re_critical
    just_laminar = at(critical * 0.9999, transition="white", method="white")
    assert just_laminar.Cf == pytest.approx(0.009, rel=1e-3)


@pytest.mark.parametrize(
    ("re", "method", "expected"),
    [
        (2000, "white", 0.017325),
        (2000, "ito", 0.016651),
        (2000, "mishra-gupta", 0.017185),
        (2000, "schmidt", 0.019243),
        (1e4, "srinivasan", 0.008909),
        (1e4, "ramana-rao", 0.007403),
        (1e4, "ito", 0.008573),
        (1e4, "mishra-gupta", 0.008916),
        (1e4, "schmidt", 0.009797),
        (1e4, "cremer-davies", 0.008857),
        (5e4, "schmidt", 0.006078),
        (5e4, "ito", 0.006055),
        (1e4, "sukkuea-pam", 0.004884),
        (1e4, "sukkuea-pva", 0.006104),
        (1e4, "sukkuea-anionic-pam", 0.003196),
        (1e4, "sukkuea-cationic-pam", 0.004054),
    ],
)
def test_friction(re, method, expected):
    assert at(re, method=method).Cf == pytest.approx(expected, rel=1e-3)


def test_values_that_do_not_depend_on_curvature():
    assert at(1000, k=0.01, method="white").friction_ratio == pytest.approx(1.5302, rel=1e-3)
    assert at(100, k=0.01, method="white").friction_ratio == 1  # De = 10, below 11.6
    assert prandtl_karman_cf(1e4) == pytest.approx(0.007727, rel=1e-3)
    assert virk_cf(1e4) == pytest.approx(0.002709, rel=1e-3)


@pytest.mark.parametrize(("coil", "ratio"), [(14.1, 1.248), (13.05, 1.27)])
def test_cremer_and_davies_for_kravitzs_hose_is_not_his_printed_1_35(coil, ratio):
    result = at(2e4, k=0.497 / coil, method="cremer-davies")
    assert result.friction_ratio == pytest.approx(ratio, abs=1e-3)


@pytest.mark.parametrize(
    ("fit", "expected"),
    [("pam", 40.5), ("pva", 22.2), ("cationic-pam", 54.7), ("anionic-pam", 67.3)],
)
def test_sukkueas_fits_over_ramana_rao(fit, expected):
    polymer, water = (at(2e4, k=0.012, method=name) for name in (f"sukkuea-{fit}", "ramana-rao"))
    assert 100 * (1 - polymer.Cf / water.Cf) == pytest.approx(expected, abs=0.06)


@given(re=st.floats(50, 9e4), k=st.floats(0.005, 0.09))
def test_a_coil_has_more_friction_than_a_straight_tube_and_the_outputs_agree(re, k):
    result = at(re, k)
    velocity = re * VISCOSITY / (DENSITY * BORE)
    assert result.friction_ratio > 1
    assert result.De == pytest.approx(re * math.sqrt(k))
    assert (result.regime == "laminar") == (result.Re < 2100 * (1 + 12 * math.sqrt(k)))
    assert result.pressure_drop == pytest.approx(2 * result.Cf * DENSITY * velocity**2 * 4 / BORE)
    assert result.pumping_power == pytest.approx(
        result.pressure_drop * velocity * math.pi * BORE**2 / 4
    )


@pytest.mark.parametrize(("re", "straight"), [(1000, 0.016), (1e4, 0.00791)])
def test_the_defaults_tend_to_the_straight_tube(re, straight):
    assert at(re, k=1e-7).Cf == pytest.approx(straight, rel=1e-3)


def test_pitch_opens_the_coil_and_turns_give_the_length():
    result = at(1e4, length=None, turns=3, pitch=math.pi * 0.5)  # a helix at 45°
    assert result.curvature_ratio == pytest.approx(0.009)
    assert result.length == pytest.approx(3 * math.pi * 0.5 * math.sqrt(2))


@pytest.mark.parametrize(
    ("re", "k", "method", "expected"),
    [
        (5e4, 0.018, "ramana-rao", ("Re", 3000, 27000)),
        (1e4, 0.012, "ramana-rao", ("k", 0.0159, 0.0556)),
        (1e4, 0.005, "srinivasan", ("k", 0.0097, 0.135)),
        (2e5, 0.018, "mishra-gupta", ("Re", 0, 100000)),
        (2e5, 0.018, "schmidt", ("Re", 0, 150000)),
        (1e4, 0.002, "mishra-gupta", ("k", 0.004, 0.1)),
        (50, 0.018, "ito", ("De", 13.5, 2000)),
        (3e4, 0.018, "sukkuea-pam", ("Re", 3000, 20000)),
    ],
)
def test_outside_its_range_a_correlation_names_the_range(re, k, method, expected):
    found = values(at(re, k, method=method), "correlation-range")
    assert (found["symbol"], found["low"], found["high"]) == expected


@pytest.mark.parametrize(
    ("re", "method", "stated"),
    [
        (1e4, "white", (0, 5481)),
        (2000, "srinivasan", (3000, math.inf)),
        (2000, "ramana-rao", (3000, 27000)),
    ],
)
def test_in_its_other_regime_a_method_gives_way_to_the_default(re, method, stated):
    result = at(re, method=method)
    found = values(result, "correlation-replaced")
    assert (found["low"], found["high"]) == pytest.approx(stated, abs=1)
    assert result.Cf == at(re).Cf
    assert above_notes(result) == []


@pytest.mark.parametrize(
    ("re", "method", "code"),
    [
        (5300, "mishra-gupta", "coil-regime-ambiguous"),
        (4000, "srinivasan", "coil-regime-ambiguous"),
        (1e4, "cremer-davies", "correlation-range"),
        (1e4, "sukkuea-pva", "sample-specific-fit"),
    ],
)
def test_diagnostics(re, method, code):
    assert codes(at(re, method=method)) == [code]


def test_the_command_needs_only_the_geometry_and_the_flow(cli, tmp_path):
    result = cli("coil", *ARGUMENTS, "--mass-flow", "0.11 kg/s", "--json", "-o", tmp_path).json
    re, k = 4 * 0.11 / (math.pi * 0.00714 * 1.0016e-3), 0.00714 / 0.4
    assert result["Re"] == pytest.approx(re, rel=1e-3)
    assert result["Cf"] == pytest.approx(0.0791 * re**-0.25 + 0.0075 * k**0.5, rel=1e-3)
    assert {"De", "Re_critical", "pressure_drop"} <= result.keys()
    assert result["warnings"] == []
    assert {"coil.json", "coil.csv", "coil.png"} <= {path.name for path in tmp_path.iterdir()}
    assert "turbulent" in cli("coil", *ARGUMENTS, "--mass-flow", 0.11).stdout


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "--mass-flow"),
        (["--mass-flow", "-1"], "above zero"),
        (["--mass-flow", "500"], "m/s"),
        (["--mass-flow", "0.1", "--coil-diameter", "5 mm"], "must exceed the bore"),
        (["--mass-flow", "0.1", "--method", "dean"], "mishra-gupta"),
        (["--mass-flow", "0.1", "--turns", "3"], "--length"),
        (["--mass-flow", "0.1", "--fit"], "FILE"),
    ],
)
def test_bad_usage(cli, more, cause):
    outcome = cli("coil", *ARGUMENTS, *more)
    assert outcome.code == 2
    assert cause in outcome.stderr
