"""The calibration, on synthetic campaigns that obey its model: this checks code, not physics."""

import json
import math

import numpy as np
import pytest

from rheo import DataError, predict
from tests.diagnosed import codes, values

DENSITY, WATER = 998.2, 1.0016e-3
BORES = {"small": 0.0267, "medium": 0.0409, "large": 0.0525}


def true_cf(diameter, flow, time, zero_shear, a=14.0, b=0.5):
    velocity = 4 * flow / (DENSITY * math.pi * diameter**2)
    slope = min(max(a * (time * 8 * velocity / diameter * WATER / zero_shear) ** b, 4), 19)
    root, re = 20.0, DENSITY * velocity * diameter / WATER
    for _ in range(100):
        root = 122 / 15 + slope * (math.log10(re / root) - 32 / 15)
    return root**-2


def campaign(seed=0, bores=BORES, a_of=lambda pipe: 14.0, times=(0.03, 0.3, 0.6, 1.0, 1.6)):
    """Cf has 1 % of noise and the relaxation time 3 %. The weakest test is Newtonian."""
    rng, points = np.random.default_rng(seed), []
    for pipe, diameter in bores.items():
        for test, scale in enumerate(times):
            time, zero_shear = scale * 1e-3 * (diameter / 0.0267) ** 2, WATER * (1.1 + 0.1 * test)
            for re in (6e4, 8e4, 1e5):
                flow, velocity = (
                    re * math.pi * diameter * WATER / 4,
                    re * WATER / DENSITY / diameter,
                )
                cf = true_cf(diameter, flow, time, zero_shear, a_of(pipe)) * rng.normal(1, 0.01)
                seen, wall = time * rng.normal(1, 0.03), 1.05 * WATER
                points.append(
                    {"test": str(test), "pipe": pipe, "diameter": diameter, "velocity": velocity}
                    | {"density": DENSITY, "Re": re / 1.05, "Cf": cf, "solvent_viscosity": WATER}
                    | {"mass_flow": flow, "wall_viscosity": wall, "relaxation_time": seen}
                    | {"Wi": seen * cf * DENSITY * velocity**2 / 2 / wall}
                    | {
                        "Wi_bulk": seen * 8 * velocity / diameter,
                        "zero_shear_viscosity": zero_shear,
                    }
                )
    return {"format": 1, "points": points}


def unseen(results, **changes):
    fluid = "cross: viscosity_zero=1.35 mPa*s, viscosity_inf=1.08 mPa*s, c=0.03, n=0.8"
    case = {"diameter": 0.033, "mass_flow": 2.0, "relaxation_time": 1.2e-3, "viscosity": fluid}
    return predict(**case | changes, calibration=results)


@pytest.mark.parametrize("seed", range(5))
def test_an_unseen_pipe_and_fluid_come_within_five_percent(seed):
    result, truth = unseen(campaign(seed)), true_cf(0.033, 2.0, 1.2e-3, 1.35e-3)
    assert result.Cf == pytest.approx(truth, rel=0.01)
    assert result.Cf_interval[0] < truth < result.Cf_interval[1]
    assert (result.method, result.warnings) == ("calibrated", ())
    fit = result.calibration
    assert abs(fit.a - 14) < 3 * fit.a_u < 0.3 and abs(fit.b - 0.5) < 3 * fit.b_u < 0.03


BASIC = {"test", "pipe", "mass_flow", "density", "velocity", "wall_viscosity", "relaxation_time"}


@pytest.mark.parametrize(
    "keys",
    [
        BASIC | {"Re", "Cf", "Wi", "Wi_bulk"},
        BASIC | {"Cf"},
        {"test", "pipe", "diameter", "mass_flow", "Re", "Cf", "Wi_bulk"},
        {"test", "pipe", "diameter", "velocity", "Re", "Cf", "Wi"},
    ],
)
def test_results_with_few_keys_calibrate_as_well_as_full_ones(keys):
    full = campaign()["points"]
    for point in full:
        del point["zero_shear_viscosity"]
    bare = [{key: point[key] for key in keys} for point in full]
    bare.append({"test": "water", "pipe": "small", "Re": 8e4, "Cf": 0.0047, "DR": 0.3})
    expected, result = unseen(full), unseen(bare)
    assert result.Cf == pytest.approx(expected.Cf, rel=1e-3)
    assert result.calibration.owolabi_rms == pytest.approx(expected.calibration.owolabi_rms, 1e-3)
    assert result.warnings == expected.warnings


def test_a_flagged_baseline_or_an_unknown_solvent_is_warned_of():
    pipes = {"medium": {"baseline": {"flagged": True}}}
    assert values(unseen(campaign() | {"pipes": pipes}), "calibration-baseline-off") == {
        "pipes": "'medium'"
    }
    oil = [p | {"density": 843, "solvent_viscosity": None} for p in campaign()["points"]]
    assert "solvent-not-water" in codes(unseen(oil))


@pytest.mark.parametrize(("level", "exit_code"), [("warning", 0), ("serious", 1)])
def test_a_calibration_on_points_with_serious_diagnostics_is_serious(
    cli, tmp_path, level, exit_code
):
    results, path = campaign(), tmp_path / "r.json"
    said = {"diagnostics": [{"code": "any", "level": level}]}
    results["points"][7] |= said
    results["points"].append({"Re": 8e4, "Cf": 0.0047, "baseline": True} | said)  # not fitted
    path.write_text(json.dumps(results), "utf-8")
    found = [(d.code, d.values, d.source) for d in unseen(path).diagnostics]
    assert found == [("points-serious", {"count": 45, "serious": 1}, str(path))] * exit_code
    flow = ["--diameter", "33 mm", "--mass-flow", 2, "--relaxation-time", "1 ms"]
    assert cli("predict", *flow, "--calibration", path, "--strict").code == exit_code


def test_results_from_before_there_were_codes_calibrate_alike():
    old = [point | {"warnings": ["A sentence."]} for point in campaign()["points"]]
    assert unseen(old).to_dict() == unseen(campaign()).to_dict()


def test_no_relaxation_time_means_no_drag_reduction():
    result = unseen(campaign(), relaxation_time=0)
    assert (result.method, result.DR) == ("newtonian", 0)
    assert values(result, "input-unused")["name"] == "calibration"


@pytest.mark.xdist_group("manual")
def test_a_measured_campaign_predicts_the_pipe_withheld_from_it(demo_folder):
    """From the demo's files, through every analysis; the truth is the model's closed form."""
    points = json.loads((demo_folder / "results.json").read_text("utf-8"))["points"]
    truths = json.loads((demo_folder / "truth.json").read_text("utf-8"))["points"]
    others = [point for point in points if point["pipe"] != "medium"]
    withheld = [p for p in zip(points, truths, strict=True) if p[0]["pipe"] == "medium"]
    for point, truth in withheld[3::7]:
        result = predict(
            diameter=0.0409,
            mass_flow=point["mass_flow"],
            relaxation_time=point["relaxation_time"],
            sweep=demo_folder / point["sweeps"][0],
            calibration=others,
        )
        assert result.Cf == pytest.approx(truth["Cf"], rel=0.02)


def test_held_out_errors_are_the_noise_and_stand_beside_owolabis():
    fit = unseen(campaign()).calibration
    for check, groups in ((fit.leave_one_test_out, 15), (fit.leave_one_pipe_out, 3)):
        assert (check.groups, check.points) == (groups, 45)
        assert fit.rms < check.rms < 0.03 < check.owolabi_rms


def test_owolabis_error_is_that_of_its_own_predictions():
    results, errors = campaign(bores={"small": 0.0267}), []
    for point in results["points"]:
        time = point["Wi_bulk"] * 0.0267 / (8 * point["velocity"])
        flow = point["velocity"] * DENSITY * math.pi * 0.0267**2 / 4
        owolabi = predict(
            diameter=0.0267, mass_flow=flow, relaxation_time=time, viscosity=1.05 * WATER
        )
        errors.append(owolabi.Cf / point["Cf"] - 1)
    expected = np.sqrt(np.mean(np.square(errors)))
    assert unseen(results).calibration.owolabi_rms == pytest.approx(expected, rel=1e-3)


def test_a_pipe_that_breaks_the_model_shows_when_it_is_left_out():
    sound, odd = (
        unseen(campaign()),
        unseen(campaign(a_of=lambda pipe: 10 if pipe == "large" else 14)),
    )
    assert odd.calibration.leave_one_pipe_out.rms > 1.2 * odd.calibration.leave_one_test_out.rms
    assert odd.Cf_u > 5 * sound.Cf_u and odd.calibration.error > 0.1
    assert {"error": odd.calibration.error} in [found.values for found in odd.diagnostics]
    assert "calibration-poor" in codes(odd)


@pytest.mark.parametrize(
    ("change", "name", "reduction"),
    [
        ({"relaxation_time": 0.05}, "Wi_bulk*beta", 78.7),
        ({"relaxation_time": 1e-6}, "Wi_bulk*beta", 0),
    ],
)
def test_beyond_the_calibration_it_warns_and_stops_at_the_lines(change, name, reduction):
    result = unseen(campaign(), **change)
    assert values(result, "beyond-calibration")["name"] == name
    assert pytest.approx(reduction, abs=0.5) == result.DR


def test_a_larger_pipe_or_a_single_one_is_warned_of():
    wide = unseen(campaign(), diameter=0.1, mass_flow=6)
    beyond = {
        d.values["name"]: d.values for d in wide.diagnostics if d.code == "beyond-calibration"
    }
    assert beyond["diameter"]["factor"] == pytest.approx(0.1 / 0.0525)
    alone = unseen(campaign(bores={"only": 0.033}))
    assert alone.calibration.leave_one_pipe_out is None
    assert values(alone, "calibration-untested") == {"group": "pipe"}


def test_laminar_flow_ignores_the_calibration():
    result = unseen(campaign(), mass_flow=0.02)
    assert (result.method, result.Cf * result.Re) == ("laminar", pytest.approx(16))


def test_a_fluid_with_no_plateau_uses_the_wall_viscosity_on_both_sides():
    result = unseen(campaign(), viscosity="power-law: K=1.3e-3, n=0.98")
    assert result.calibration.beta_at_wall and "beta-at-wall" in codes(result)


def test_a_pressure_drop_gives_back_its_flow():
    drop = unseen(campaign(), length=2).pressure_drop
    back = unseen(campaign(), length=2, mass_flow=None, pressure_drop=drop)
    assert back.mass_flow == pytest.approx(2.0)


@pytest.mark.parametrize(
    "results", [campaign(times=(0.001,)), {"points": [{"Re": 6e4, "Cf": 0.003}]}]
)
def test_a_campaign_that_determines_nothing_is_refused(results):
    with pytest.raises(DataError, match="cannot calibrate"):
        unseen(results)


def test_the_command_prints_the_errors_and_draws_the_fit(cli, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(campaign() | {"synthetic": True}), "utf-8")
    flow = ["--diameter", "33 mm", "--mass-flow", 2, "--relaxation-time", "1 ms"]
    outcome = cli("predict", *flow, "--calibration", tmp_path / "r.json", "-o", tmp_path)
    assert "each pipe left out" in outcome.stdout and "Owolabi" in outcome.stdout
    assert "[calibration-synthetic]" in outcome.stderr
    assert "synthetic data" in (tmp_path / "predict.svg").read_text("utf-8")
