"""Predictions without a calibration, against closed forms and published values."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rheo import predict
from rheo.synthetic.sweeps import CrossFluid, sweep_csv, synthetic_sweep
from tests.diagnosed import above_notes, codes, values

SINGH = (
    "cross: viscosity_zero=1.47788 mPa*s, viscosity_inf=1.16535 mPa*s, time_constant=0.0371144, "
    "exponent=0.852258"
)
SMALL = {"diameter": "26.7 mm", "mass_flow": 1.681}
# Shaver's run F-2, point 11.
SHAVER = ["--diameter", "0.709 in", "--density", 1000, "--consistency", 0.222, "--flow-index", 0.64]


def on_line(re, slope, intercept):
    inverse_root = 20.0
    for _ in range(200):
        inverse_root = (inverse_root + slope * math.log10(re / inverse_root) + intercept) / 2
    return inverse_root**-2


def test_water_follows_prandtl_karman(cli):
    result = cli("predict", "--diameter", "26.7 mm", "--mass-flow", 1.681, "--json").json
    assert (result["method"], result["DR"], result["warnings"]) == ("newtonian", 0, [])
    assert result["Re"] == pytest.approx(79978, rel=0.002)
    assert result["Cf"] == pytest.approx(0.0047173, rel=5e-4)
    low, high = result["pressure_gradient_interval"]
    assert low < 0.816 * 6894.757 / 1.75 < high  # as Singh measured


def test_other_liquids_temperatures_and_walls():
    diesel = predict(diameter="26.65 mm", mass_flow=2.16, density=843, viscosity="3.44 mPa*s")
    assert (diesel.Re, diesel.DR) == (pytest.approx(30_000, rel=1e-3), 0)
    warm = predict(**SMALL, temperature="40 degC")
    assert warm.wall_viscosity == pytest.approx(0.6527e-3, rel=0.002)
    rough = predict(diameter=0.5, mass_flow=3000, roughness="5 mm")
    assert rough.Cf == pytest.approx(0.0379 / 4, rel=0.003)  # Moody's chart at e/D = 0.01
    assert codes(predict(**SMALL, density=843)) == ["solvent-not-water"]


@pytest.mark.parametrize("time", [2e-5, 1e-4, 3e-4, 5e-3])
def test_owolabis_curve_holds_at_the_wall_shear_rate_that_it_implies(time):
    result = predict(**SMALL, viscosity=SINGH, relaxation_time=time)
    rate = result.wall_shear_rate
    viscosity = 1.16535e-3 + 0.31253e-3 / (1 + (0.0371144 * rate) ** 0.852258)
    assert viscosity * rate == pytest.approx(result.pressure_gradient * 0.0267 / 4)
    assert result.Re == pytest.approx(4 * 1.681 / (math.pi * 0.0267 * viscosity))
    reduction = max(2 * 64 * (1 / (1 + math.exp(0.5 - time * rate)) - 0.5), 0)
    assert result.Cf == pytest.approx(on_line(result.Re, 4, -0.4) * (1 - reduction / 100))
    assert result.DR_Re == pytest.approx(reduction, abs=1e-6)
    assert pytest.approx(100 * (1 - result.Cf / 0.0047173), abs=0.05) == result.DR
    assert "owolabi-curve" in codes(result) and above_notes(result) == []


def test_owolabis_curve_is_held_at_virks_line_and_its_interval_reaches_singhs_point():
    slow = predict(diameter="10 mm", mass_flow=0.04, relaxation_time="100 ms")
    assert slow.Cf == pytest.approx(on_line(slow.Re, 19, -32.4))
    assert "held-at-virk" in codes(slow) and above_notes(slow) == ["viscosity-assumed"]
    low, high = predict(**SMALL, viscosity=SINGH, relaxation_time="3 ms").Cf_interval
    assert low < 0.0011300 < high


@settings(max_examples=25)
@given(st.floats(0.005, 0.3), st.floats(3.8, 6), st.floats(-5, -0.5))
def test_results_and_intervals_lie_between_the_lines(diameter, log_re, log_time):
    flow = 10**log_re * math.pi * diameter * 1.3e-3 / 4
    if flow / diameter**2 > 1e5:
        return
    result = predict(
        diameter=diameter, mass_flow=flow, viscosity=SINGH, relaxation_time=10**log_time
    )
    low, high = result.Cf_interval
    assert low <= result.Cf * (1 + 1e-7) and result.Cf <= high * (1 + 1e-7) and low < high
    assert low > 0.9999 * on_line(result.Re, 19, -32.4)
    assert high < 1.0001 * on_line(result.Re, 4, -0.4)


def test_laminar_flow_is_poiseuilles_whatever_the_polymer():
    result = predict(diameter=0.01, volume_flow=1e-5, viscosity=0.05, relaxation_time=0.1, length=2)
    assert (result.method, result.regime, result.DR, result.DR_Re) == ("laminar", "laminar", 0, 0)
    assert values(result, "laminar-no-reduction")["ratio"] == pytest.approx(49.9, abs=0.05)
    assert result.pressure_drop == pytest.approx(128 * 0.05 * 2 * 1e-5 / (math.pi * 0.01**4))
    assert result.Cf == pytest.approx(16 / result.Re)


def test_laminar_flow_with_a_yield_stress_is_buckinghams():
    bingham = "herschel-bulkley: yield_stress=5, consistency=0.1, flow_index=1"
    result = predict(diameter=0.02, length=1, pressure_drop=2000, viscosity=bingham)
    assert result.velocity == pytest.approx(0.02 * 10 / 0.8 * (1 - 4 / 3 * 0.5 + 0.5**4 / 3))


def test_transitional_flow_gives_both_branches():
    result = predict(diameter="26.7 mm", mass_flow=0.06)
    assert result.regime == "uncertain"
    assert values(result, "transitional-flow") == {
        "turbulent": result.Cf,
        "laminar": result.Cf_laminar,
    }
    assert result.Cf_laminar == pytest.approx(16 / result.Re)
    assert result.Cf_interval[0] <= result.Cf_laminar < result.Cf_turbulent == result.Cf


@pytest.mark.parametrize("flow", [0.02, 0.1, 1.681])
@pytest.mark.parametrize(
    "fluid",
    [{}, {"viscosity": SINGH, "relaxation_time": 3e-4}, {"consistency": 0.01, "flow_index": 0.7}],
)
def test_a_pressure_drop_gives_back_its_flow(flow, fluid):
    pipe = {"diameter": "26.7 mm", "length": 2, **fluid}
    back = predict(pressure_drop=predict(mass_flow=flow, **pipe).pressure_drop, **pipe)
    assert back.mass_flow == pytest.approx(flow)
    assert back.mass_flow_interval[0] < flow < back.mass_flow_interval[1]
    assert back.pressure_drop_u == 0


def test_a_pressure_drop_between_the_regimes_is_said_to_be():
    assert codes(predict(diameter="26.7 mm", length=1, pressure_drop=4.5)) == ["between-regimes"]


def test_the_bore_enters_the_laminar_gradient_to_the_fourth_power():
    result = predict(diameter="10 +/- 0.05 mm", mass_flow=0.005)
    assert result.pressure_gradient_u / result.pressure_gradient == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize(("method", "cf"), [("shaver", 0.002897), ("dodge-metzner", 0.005331)])
def test_power_law_check_values(cli, method, cf):
    result = cli("predict", *SHAVER, "--volume-flow", "36 gpm", "--method", method, "--json").json
    assert (result["method"], result["regime"]) == (method, "turbulent")
    assert (result["Re"], result["Cf"]) == pytest.approx((13122, cf), rel=0.002)
    assert result["pressure_gradient"] == pytest.approx(25580 * cf / 0.002897, rel=0.002)
    assert result["DR"] == pytest.approx(100 * (1 - cf / 0.005331), abs=0.1)


def test_a_flow_curve_gives_its_power_law_about_the_wall_and_not_over_its_plateau():
    carreau = "carreau: viscosity_zero=0.1, viscosity_inf=0, time_constant=0.10912, flow_index=0.64"
    result = predict(
        diameter="0.709 in", volume_flow="36 gpm", density=1000, viscosity=carreau, method="shaver"
    )
    assert (result.consistency, result.flow_index) == pytest.approx((0.222, 0.64), rel=0.002)
    assert result.Cf == pytest.approx(0.002897, rel=0.002)


@pytest.mark.parametrize("method", ["shaver", "dodge-metzner"])
def test_a_power_laws_pressure_drop_gives_its_flow(cli, method):
    drop = {"shaver": "25.58 kPa", "dodge-metzner": "47.07 kPa"}[method]
    given = ["--length", 1, "--pressure-drop", drop, "--method", method, "--json"]
    gallons = cli("predict", *SHAVER, *given).json["volume_flow"] / 63.0902e-6
    assert gallons == pytest.approx(36, rel=0.002)


def test_a_thicker_fluid_with_no_elasticity_to_speak_of_is_said_to_raise_the_drag():
    result = predict(**SMALL, viscosity="2 mPa*s", relaxation_time=1e-6)
    assert result.Cf == pytest.approx(on_line(result.Re, 4, -0.4))
    assert result.DR < 0 and values(result, "viscosity-outweighs-elasticity")["ratio"] > 1
    thin = predict(**SMALL, viscosity="0.5 mPa*s", relaxation_time=1e-3)
    assert values(thin, "wall-viscosity-impossible")["shortfall"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"viscosity": SINGH}, ["inelastic-assumed"]),
        ({"consistency": 0.01, "flow_index": 0.7}, ["inelastic-assumed"]),
        ({"relaxation_time": 2e-3, "method": "newtonian"}, ["input-unused"]),
        ({"viscosity": SINGH, "relaxation_time": 2}, ["relaxation-time-implausible"]),
        (
            {"viscosity": SINGH, "relaxation_time": 2e-3, "roughness": 1e-5},
            ["polymer-in-rough-pipe"],
        ),
        ({"consistency": 0.01, "flow_index": 0.7, "method": "laminar"}, ["regime-uncertain"]),
        ({"relaxation_time": "0 +/- 1 ms"}, []),
    ],
)
def test_what_may_put_a_prediction_outside_its_interval_is_more_than_a_note(more, expected):
    assert above_notes(predict(**SMALL, **more)) == expected


def test_the_fluid_is_at_its_sweeps_temperature_unless_another_is_given(tmp_path):
    rows = "".join(f"{rate},0.653,40\n" for rate in (10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4, 1e5))
    sweep = tmp_path / "sweep.csv"
    sweep.write_text(f"shear rate [1/s],viscosity [mPa*s],temperature [degC]\n{rows}", "utf-8")
    warm, cool = (predict(**SMALL, sweep=sweep, temperature=t) for t in (None, "20 degC"))
    assert (warm.density, cool.density) == pytest.approx((992.2, 998.2), abs=0.1)
    assert cool.wall_viscosity == pytest.approx(1.002e-3, rel=0.002)
    assert "header-overruled" not in codes(cool)
    assert {found.source for found in cool.diagnostics} == {str(sweep)}


def test_a_power_law_of_uncertain_regime_gives_both_branches(cli):
    result = cli("predict", *SHAVER, "--volume-flow", "18 gpm", "--json").json
    assert (result["method"], result["regime"]) == ("dodge-metzner", "uncertain")
    assert result["Cf_interval"][0] <= result["Cf_laminar"] == pytest.approx(16 / result["Re"])


def test_a_sweep_gives_the_viscosity_and_the_output_is_written(cli, tmp_path):
    sweep = tmp_path / "sweep.csv"
    sweep.write_text(sweep_csv(*synthetic_sweep(CrossFluid(), seed=3)), "utf-8")
    flow = ["--diameter", "26.7 mm", "--mass-flow", 1.681, "--relaxation-time", "2 ms"]
    result = cli("predict", *flow, "--sweep", sweep, "-o", tmp_path / "out", "--json").json
    assert result["Re"] == pytest.approx(68600, rel=0.04)
    assert "wall-extrapolated" in codes(result)
    suffixes = {path.suffix for path in (tmp_path / "out").glob("predict.*")}
    assert suffixes == {".json", ".csv", ".png", ".svg"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "exactly one of"),
        (["--pressure-drop", 100], "needs --length"),
        (["--mass-flow", -1], "above zero"),
        (["--mass-flow", 1681], "units"),
        (["--mass-flow", 1, "--relaxation-time", "-2 ms"], "negative"),
        (["--mass-flow", 1, "--consistency", 0.2], "--flow-index"),
        (["--mass-flow", 1, "--method", "shaver"], "--consistency"),
        (["--mass-flow", 1, "--method", "owolabi"], "--relaxation-time"),
        (["--mass-flow", 1, "--method", "best"], "choose from"),
        (["--mass-flow", 1, "--calibration", "results.json"], "--relaxation-time"),
        (["--mass-flow", 1, "--viscosity", 0.1, "--sweep", "a.csv"], "cannot be used"),
        (
            ["--mass-flow", 9, "--consistency", 0.2, "--flow-index", 0.4, "--method", "shaver"],
            "0.41",
        ),
    ],
)
def test_bad_usage_gets_a_message(cli, arguments, message):
    outcome = cli("predict", "--diameter", "26.7 mm", *arguments)
    assert outcome.code == 2 and message in outcome.stderr
