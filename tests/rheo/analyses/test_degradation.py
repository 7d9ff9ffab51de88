import json
import math

import numpy as np
import pandas as pd
import pytest

import rheo
from tests.diagnosed import above_notes, codes, values

SINGH = rheo.datasets.path("singh-degradation")
TIMES = (0, 30, 100, 300, 1000, 3000)


def synthetic_dr(time):
    return 30 * math.exp(-time / 100) + 40 * math.exp(-time / 5000)


def write(folder, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / "decay.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "decay.csv"


def test_singhs_table_as_it_stands(cli):
    pipes = cli("degradation", SINGH, "--target", 60, 50, "--json").json
    assert [pipe["pipe"] for pipe in pipes] == ["1 in", "1.5 in", "2 in"]
    assert [pipe["rms"] for pipe in pipes] == pytest.approx([2.07, 1.00, 1.14], abs=0.005)
    assert [pipe["times"][1] for pipe in pipes] == pytest.approx([183, 151, 47], abs=0.6)
    assert pipes[2]["times"][0] is None  # the widest pipe starts at 58.6 %
    assert [above_notes(pipe) for pipe in pipes] == [[], [], ["target-not-reached"]]
    assert pipes[2]["diagnostics"][0]["source"] == str(SINGH)


def test_the_pressure_drops_give_nearly_the_reported_drag_reduction():
    reported, worked = (rheo.degradation(SINGH, columns=roles) for roles in (None, {"DR": "none"}))
    for printed, own in zip(reported, worked, strict=True):
        assert pytest.approx(printed.DR, abs=0.6) == own.DR


def test_evenly_spaced_targets_and_the_files(cli, tmp_path):
    first = cli("degradation", SINGH, "--steps", 5, "--json", "-o", tmp_path).json[0]
    assert np.diff(first["targets"], 2) == pytest.approx([0, 0, 0], abs=1e-9)
    assert (first["times"][0], first["times"][-1]) == pytest.approx((0, 2880))
    assert {"degradation.csv", "degradation.png"} <= {path.name for path in tmp_path.iterdir()}
    assert "183 ± " in cli("degradation", SINGH, "--target", 50).stdout


@pytest.mark.parametrize(
    ("header", "per_second", "per_percent"),
    [("time,DR", 1, 1), ("t (min),Drag reduction (%)", 1 / 60, 1), ("time [s],DR [-]", 1, 0.01)],
)
def test_plain_tables(tmp_path, header, per_second, per_percent):
    rows = [(time * per_second, synthetic_dr(time) * per_percent) for time in reversed(TIMES)]
    (result,) = rheo.degradation(write(tmp_path, header, rows), target=synthetic_dr(200))
    assert result.times == pytest.approx((200,), rel=1e-4)
    found = [result.parameters[name] for name in "abcd"]
    assert found == pytest.approx([30, -0.01, 40, -2e-4], rel=1e-4)


def test_a_label_typed_in_two_ways_is_one_pipe(tmp_path):
    names = ("Small pipe", "small  pipe", "SMALL PIPE.") * 2
    rows = [(name, time, synthetic_dr(time)) for name, time in zip(names, TIMES, strict=True)]
    (result,) = rheo.degradation(write(tmp_path, "pipe,time [s],DR [%]", rows))
    assert (result.pipe, result.time) == ("Small pipe", TIMES)


def test_a_campaigns_flows_are_never_pooled(tmp_path):
    points = [
        {"pipe": "small", "degradation": time, "mass_flow": flow, "DR": synthetic_dr(time) + flow}
        for time in TIMES
        for flow in (1, 2, 3)
    ]
    points.append({"pipe": "small", "baseline": True, "mass_flow": 2, "DR": 0.0})
    results = tmp_path / "results.json"
    results.write_text(json.dumps({"format": 1, "points": points}), encoding="utf-8")
    (middle,), (chosen,) = (rheo.degradation(results, mass_flow=flow) for flow in (None, 3))
    assert (middle.DR[0], chosen.DR[0]) == (72, 73)
    assert values(middle, "decay-flow-chosen")["fitted"] == 2


def test_points_that_fit_by_luck_keep_their_own_uncertainty(tmp_path):
    rows = [(time, synthetic_dr(time), 1.0) for time in TIMES]
    (result,) = rheo.degradation(write(tmp_path, "time [s],DR [%],DR_u [%]", rows), target=50)
    assert 4 < result.times_u[0] < 12  # one point of DR, at a slope of 0.11 points a second


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([(0, 70), (60, 62), (300, 52)], "single-exponential"),
        ([(0, 70), (30, 66), (60, 62)], "target-extrapolated"),
        ([(0, 70)], "no-decay-fit"),
        ([(0, 70), ("", 62), (300, 52)], "readings-incomplete"),
        ([(0, 40), (60, 45), (300, 50), (900, 61)], "no-clear-decay"),
    ],
)
def test_diagnostics(tmp_path, rows, code):
    (result,) = rheo.degradation(write(tmp_path, "time [s],DR [%]", rows), target=60)
    assert code in codes(result)


def test_a_decay_through_a_serious_point_is_serious_in_its_table_too(cli, tmp_path):
    rows = [(time, synthetic_dr(time), "" if time else "beyond-virk") for time in TIMES]
    path = write(tmp_path, "time [s],DR [%],diagnostics", rows)
    assert cli("degradation", path, "--strict", "-o", tmp_path).code == 1
    table = pd.read_csv(tmp_path / "degradation.csv")
    assert set(table["diagnostics"]) == {"points-serious"} and table["warnings"].notna().all()


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("time [s],DR", [(0, 0.7), (60, 0.6)], "fraction or per cent"),
        ("time [s],DR [%]", [(0, 170), (60, 60)], "100 %"),
        ("time [s],dp [Pa]", [(0, 170), (60, 260)], "no water row"),
        ("DR [%],run", [(70, 1), (60, 2)], "degradation time"),
    ],
)
def test_bad_tables(cli, tmp_path, header, rows, cause):
    outcome = cli("degradation", write(tmp_path, header, rows))
    assert outcome.code == 1
    assert cause in outcome.stderr


def test_the_time_may_have_any_name(cli, tmp_path):
    rows = [(time / 60, synthetic_dr(time)) for time in TIMES]
    path = write(tmp_path, "Time in the loop (min),Drag Red. (%)", rows)
    (fit,) = cli("degradation", path, "--target", synthetic_dr(200), "--json").json
    assert fit["times"] == pytest.approx([200], rel=1e-3)
