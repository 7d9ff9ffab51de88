from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from uncertainties import ufloat

from rheo import DataError, UsageError
from rheo.errors import BadValue
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from tests.diagnosed import codes, values

SINGH = (
    "cross: viscosity_zero=1.47788 mPa*s, viscosity_inf=1.16535 mPa*s, "
    "time_constant=0.0371144 s, exponent=0.852258"
)


def measured(rheology, **fields):
    return Rheology(curves=(replace(rheology.curves[0], **fields),))


@pytest.mark.parametrize(("stress", "rate"), [(5.1019, 4362.9), (2.3768, 2026.2)])
def test_wall_shear_rates_of_singhs_pipes(stress, rate):
    assert Rheology.parse(SINGH).wall_state(stress).shear_rate == pytest.approx(rate, rel=5e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Cross(viscosity_zero=1.47788e-3, viscosity_inf=1.16535e-3, time_constant=0.0371144, "
        "exponent=0.852258)",
        "CROSS mu0 = 1.47788 cP; μ∞ = 1.16535 mPa·s; c = 37.1144 ms; n = 0.852258",
        "cross:exponent=0.852258,time-constant=0.0371144,eta_0=1.47788mPa.s,eta_inf=1.16535mPa.s",
        'cross {"mu_0": 0.00147788, "mu_inf": 0.00116535, "lambda": 0.0371144, "n": 0.852258}',
    ],
)
def test_a_model_reads_the_same_in_any_punctuation(text):
    assert Rheology.parse(text).viscosity(4) == pytest.approx(1.426491e-3, rel=1e-6)


def test_a_value_keeps_its_uncertainty():
    rheology = Rheology.parse("1.2 +/- 0.05 mPa*s")
    assert (rheology.viscosity(7), rheology.viscosity_u(7)) == pytest.approx((1.2e-3, 5e-5))
    assert rheology.zero_shear_viscosity == pytest.approx(1.2e-3)


def test_a_consistency_takes_its_own_unit():
    rheology = Rheology.parse("power law: K=100 mPa*s^n, n=0.5")
    assert rheology.viscosity(100) == pytest.approx(0.01)
    assert rheology.zero_shear_viscosity is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-1 mPa*s", "above zero"),
        ("1 mm", "not a unit of viscosity"),
        ("ellis: k=1", "neither a value"),
        ("cross: viscosity_zero=1", "also needs viscosity_inf and time_constant and exponent"),
        ("power-law: K=1, n=0.5, K=2", "given twice"),
        ("power-law: K=1, m=0.5", "'m' is not a parameter"),
        ("power-law: 1, 0.5", "no parameter's name"),
        ("power-law: K=1, n=-0.5", "above zero"),
    ],
)
def test_bad_text_says_what_to_write(text, message):
    with pytest.raises(BadValue) as error:
        Rheology.parse(text, "--viscosity")
    assert error.value.name == "--viscosity"
    assert message in error.value.cause


@given(st.sampled_from(["", "cross:", "power-law(K="]), st.text("Kn=:,.1e- ()Pa*s^", max_size=20))
def test_any_text_gives_a_viscosity_or_a_message(start, rest):
    try:
        assert Rheology.parse(start + rest).viscosity(1) > 0
    except UsageError as error:
        assert str(error).startswith("viscosity")


@given(st.floats(0.2, 1.5), st.floats(0.1, 50))
def test_a_power_laws_wall_state_follows_the_closed_form(index, value):
    stress = ufloat(value, 0.01 * value)
    wall = Rheology.parse(f"power-law: K=2 +/- 0.04, n={index}").wall_state(stress)
    expected = (stress / ufloat(2, 0.04)) ** (1 / index)
    assert (wall.shear_rate.n, wall.shear_rate.s) == pytest.approx((expected.n, expected.s))
    assert (wall.viscosity * wall.shear_rate - stress).s == pytest.approx(0, abs=1e-12)
    assert {variable.tag for variable in wall.viscosity.error_components()} == {None, "flow curve"}


def test_a_stress_below_the_yield_stress_is_refused():
    with pytest.raises(DataError, match="below the yield stress"):
        Rheology.parse("herschel-bulkley: tau0=5 Pa, K=1, n=0.5").wall_state(4.0)


def test_a_note_says_how_far_the_wall_is_beyond_a_level_curve():
    rheology = measured(Rheology.parse(SINGH), rate_range=(4.0, 200.0))
    said = values(rheology.wall_state(5.1019), "wall-extrapolated")
    assert (said["factor"], said["end"]) == pytest.approx((4362.9 / 200, 200), rel=1e-4)
    assert codes(rheology.wall_state(0.1)) == []


@pytest.mark.parametrize(
    ("fluid", "rate_range", "rate", "code"),
    [
        (SINGH, (4, 200), 19_000, "wall-extrapolated"),
        (SINGH, (4, 200), 1, "wall-extrapolated"),
        (SINGH, (4, 200), 1e5, "sweep-too-short"),
        ("1 mPa*s", (1, 1000), 4000, "wall-extrapolated"),
        ("1 mPa*s", (1, 100), 4000, "sweep-too-short"),
        ("power-law: K=1, n=0.6", (1, 1000), 2000, "sweep-too-short"),
        ("power-law: K=1, n=0.6", (1, 1000), 0.5, "sweep-too-short"),
    ],
)
def test_extrapolation_is_a_note_only_from_a_plateau(fluid, rate_range, rate, code):
    rheology = measured(Rheology.parse(fluid), rate_range=rate_range)
    assert codes(rheology.diagnostics_at(rate)) == [code]


def test_one_short_repeat_gets_the_warning_and_is_its_source():
    ends = {"long.csv": 1000.0, "short.csv": 30.0}
    fluid = Rheology.parse(SINGH)
    repeats = [measured(fluid, rate_range=(1.0, end), file=file) for file, end in ends.items()]
    (said,) = Rheology.average(repeats).diagnostics_at(4000)
    assert (said.code, said.source) == ("sweep-too-short", "short.csv")


def test_a_short_sweep_cannot_vouch_for_a_far_wall_however_often_it_is_repeated():
    short = measured(Rheology.constant(1.45e-3), rate_range=(0.1, 8.0))
    at_wall = 1.17e-3  # Singh's fluid, which is flat up to 8 1/s
    for rheology in (short, Rheology.average([short] * 9)):
        assert 1.45e-3 - at_wall < 2 * rheology.viscosity_u(4000)
        assert codes(rheology.diagnostics_at(4000)) == ["sweep-too-short"]
        assert rheology.viscosity_u(160) == 0


def test_a_slight_power_law_may_level_off_beyond_its_data():
    law = Rheology.parse("power-law: consistency=1.55e-3, flow_index=0.955")
    fitted = measured(law, rate_range=(4.0, 200.0))  # to Singh's fluid, 1.17 mPa s at the wall
    assert abs(fitted.viscosity(4000) - 1.17e-3) < 2 * fitted.viscosity_u(4000) < 0.2e-3
    assert fitted.viscosity_u(100) == 0


def test_an_equally_good_rival_widens_the_uncertainty_where_it_departs():
    rival = Rheology.parse("power-law: K=1e-3, n=0.99").curves[0].fit
    rheology = measured(Rheology.constant(1e-3), rivals=(rival,))
    assert rheology.viscosity_u([1, np.e**10]) == pytest.approx([0, 1e-4 / np.sqrt(2)])


def test_repeats_give_the_standard_error_of_their_mean_and_warn_if_at_odds():
    apart = Rheology.average([Rheology.constant(mu, 1e-6) for mu in (1.0e-3, 1.1e-3, 1.2e-3)])
    assert (apart.viscosity(9), apart.viscosity_u(9)) == pytest.approx((1.1e-3, 1e-4 / 3**0.5))
    assert values(apart.wall_state(2.0), "sweeps-disagree")["span"] == pytest.approx(0.2)
    close = Rheology.average([Rheology.constant(mu, 1e-5) for mu in (1.0e-3, 1.01e-3)])
    assert codes(close.wall_state(2.0)) == []


def test_a_sweep_is_scaled_to_the_loop_by_waters_ratio():
    at_25 = measured(Rheology.constant(2e-3), temperature=298.15)
    at_20 = at_25.at_temperature(293.15, Solvent())
    assert at_20.viscosity(1) == pytest.approx(2e-3 * 1.0016 / 0.8900, rel=1e-3)  # IAPWS
    assert codes(at_20.wall_state(2.0)) == ["sweep-scaled"]
    assert at_20.at_temperature(293.15, Solvent()).viscosity(1) == at_20.viscosity(1)


def test_scaling_a_liquid_that_still_thins_at_the_wall_is_a_warning():
    at_25 = measured(Rheology.parse("power-law: K=0.1, n=0.5"), temperature=298.15)
    wall = at_25.at_temperature(293.15, Solvent()).wall_state(2.0)
    error = values(wall, "scaling-unreliable")["error"]
    assert error == pytest.approx(0.5 * np.log(1.0016 / 0.8900), rel=0.01)


def test_another_solvent_is_not_scaled_but_warned_about():
    at_25 = measured(Rheology.constant(4e-3), temperature=298.15)
    in_loop = at_25.at_temperature(293.15, Solvent(density=843, viscosity=3.44e-3))
    assert in_loop.viscosity(1) == 4e-3
    assert values(in_loop, "sweep-not-scaled")["sweep"] == 298.15
