"""``rheo pipe`` on published tables, and on logs as labs write them."""

import csv
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rheo
from tests.diagnosed import above_notes, codes, values
from tests.rheo.logs.loop import SET_POINTS, Loop, true_drop

PSI = 6894.757293
SMALL = ("--diameter", "26.7 mm", "--length", "1.75 m")
CROSS = "cross: mu0=1.47788 mPa*s, muinf=1.16535 mPa*s, c=0.0371144 s, n=0.852258"
WATER_RUN = "mass_flow [kg/s],pressure_drop [psi],temperature [degC]\n1.681,0.816,20\n"

# Singh's table reduced apart from this code: row, stress, rate, Re, Cf, u(Cf) in %, DR.
SINGH = [
    (0, 21.460, None, 79978, 0.0047529, 1.87, 0),
    (9, 8.2182, None, 79977, 0.0042711, 1.25, 0),
    (17, 5.7399, None, 79994, 0.0049132, 1.06, 0),
    (1, 5.1019, 4362.9, 68550, 0.0011300, 1.89, 76.2),
    (10, 2.3768, 2026.2, 68337, 0.0012353, 1.49, 71.1),
    (18, 2.3787, 2027.8, 68352, 0.0020361, 1.45, 58.6),
]


@pytest.fixture
def singh(published):
    return published / "drag-reduction/singh-degradation.csv"


@pytest.fixture
def write(tmp_path):
    def written(content, name="table.csv"):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (tmp_path / name).write_text(text, encoding="utf-8", newline="")
        return tmp_path / name

    return written


@pytest.fixture(scope="module")
def log():
    return Loop(mixing=0).log()


def test_singhs_check_table(cli, singh):
    points = cli("pipe", singh, "--viscosity", CROSS, "--json").json
    assert len(points) == 24
    for row, stress, rate, re, cf, cf_u, reduction in SINGH:
        point = points[row]
        assert point["wall_stress"] == pytest.approx(stress, rel=1e-4)
        assert rate is None or point["wall_shear_rate"] == pytest.approx(rate, rel=1e-4)
        assert point["Re"] == pytest.approx(re, rel=2e-3)
        assert point["Cf"] == pytest.approx(cf, rel=1e-3)
        assert 100 * point["Cf_u"] / cf == pytest.approx(cf_u, abs=0.01)
        assert point["DR"] == pytest.approx(reduction, abs=0.06)
    reported = pd.read_csv(singh)["reported_DR [%]"]
    assert [point["DR"] for point in points] == pytest.approx(reported, abs=0.5)


def test_only_singhs_middle_pipe_has_a_flagged_baseline(singh, write):
    water = pd.read_csv(singh).query("fluid == 'water'")
    for table in (singh, write(water)):
        flagged = [p for p in rheo.pipe(table) if "baseline-off-line" in codes(p)]
        assert {point.pipe for point in flagged} == {"1.5 in"}
        found = values(flagged[0], "baseline-off-line")
        assert (found["departure"], found["side"]) == (pytest.approx(0.094, abs=5e-4), "below")


def test_reduced_drag_with_no_viscosity_warns_that_re_is_the_solvents(singh):
    water, polymer, *_ = rheo.pipe(singh)
    assert water.warnings == ()
    assert codes(polymer) == ["viscosity-assumed"]
    assert rheo.pipe(singh, viscosity="1.17 mPa*s")[1].warnings == ()


def test_stanton_and_pannell(cli, corpus):
    path = corpus / "pipe/friction/stanton_pannell_1914_water.csv"
    points, table = pd.DataFrame(cli("pipe", path, "--json").json), pd.read_csv(path)
    re_error = points.Re / table.reynolds - 1
    cf_error = (points.Cf / table.cf_fanning - 1).drop([21, 33, 63, 155, 186])  # misprinted rows
    assert len(points) == 191
    assert 100 * np.sqrt(np.mean(re_error**2)) == pytest.approx(1.34, abs=0.02)
    assert 100 * np.sqrt(np.mean(cf_error**2)) == pytest.approx(0.39, abs=0.02)
    assert codes(points.diagnostics[21]) == ["friction-off-line"]


def test_nikuradses_rough_pipe_fails_the_smooth_baseline_only(corpus, write):
    runs = pd.read_csv(corpus / "pipe/friction/nikuradse_1933_rough.csv")
    runs = runs.query("radius_over_roughness == 60 and reynolds > 2e5")
    velocity = runs.reynolds * 1.0034e-6 / 0.1
    stress = runs.cf_fanning * 998.2 * velocity**2 / 2
    path = write({"fluid": "water", "velocity [m/s]": velocity, "wall_stress [Pa]": stress})
    smooth, rough = (rheo.pipe(path, diameter=0.1, roughness=e)[0] for e in (0, 0.05 / 60))
    assert "baseline-off-line" in codes(smooth)
    assert "baseline-off-line" not in codes(rough) and rough.DR_reference == "Colebrook"
    assert "Colebrook" in " ".join(text.get_text() for text in rheo.plot_friction([rough]).texts)


def test_a_log_gives_a_point_for_each_plateau(cli, log, write, tmp_path):
    columns = {"Time (s)": log.time, "dP (psi)": log.pressure / PSI, "Flow (kg/s)": log.flow}
    path = write(columns | {"T (°C)": 25.0})
    points = cli("pipe", path, *SMALL, "--json", "-o", tmp_path / "out").json
    flow = np.array(SET_POINTS)
    cf = true_drop(flow) * 997.05 * np.pi**2 * 0.0267**5 / (32 * 1.75 * flow**2)
    assert [p["Cf"] for p in points] == pytest.approx(cf, rel=3e-3)
    assert [p["Re"] for p in points] == pytest.approx(4 * flow / np.pi / 0.0267 / 0.89e-3, rel=1e-3)
    for number, point in enumerate(points):
        assert 420 + 360 * number <= point["start"] < point["end"] <= 785 + 360 * number
    with (tmp_path / "out/pipe.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["Cf"]) for row in csv.DictReader(file)] == [p["Cf"] for p in points]
    assert {"pipe-log.png", "pipe-friction.svg"} <= {f.name for f in (tmp_path / "out").iterdir()}


def test_volts_volume_flow_and_separate_files_give_the_same_points(cli, log, write):
    volts = write({"time [s]": log.time, "dp [V]": (log.pressure + 100) / 700}, "dp.csv")
    litres = write({"time [s]": log.time[::2], "flow [L/min]": log.flow[::2] / 0.9982 * 60})
    line = write("pressure [Pa],voltage [V]\n-100,0\n1300,2\n2700,4\n1300,2\n", "line.csv")
    assert "--calibration" in cli("pipe", volts, litres, *SMALL).stderr
    points = cli("pipe", volts, litres, *SMALL, "--calibration", line, "--json").json
    assert [p["mass_flow"] for p in points] == pytest.approx(SET_POINTS, rel=1e-3)
    assert [p["pressure_drop"] for p in points] == pytest.approx(true_drop(SET_POINTS), rel=3e-3)
    assert ["outside-calibration" in codes(p) for p in points] == [False] * 3 + [True] * 2


def test_the_summary_says_what_was_left_out(cli, log, write):
    path = write({"t [s]": log.time, "dp [Pa]": log.pressure, "flow [kg/s]": log.flow})
    outcome = cli("pipe", path, *SMALL, "--flow", "1.681 kg/s")
    assert outcome.stdout.count("its flow is not one of those listed") == 4
    assert "Prandtl-Karman" in outcome.stdout and "±" in outcome.stdout


def test_a_log_with_no_clock_or_with_empty_cells(write):
    log = Loop(mixing=0, isolated="nothing").log()
    table = {"dp [Pa]": log.pressure, "flow [kg/s]": log.flow}
    for clock in ({}, {"time [s]": log.time}):
        points = rheo.pipe(write(clock | table), diameter=0.0267, length=1.75)
        assert [p.pressure_drop for p in points] == pytest.approx(true_drop(SET_POINTS), rel=3e-3)


def test_timed_readings_stay_rows(write):
    drops = [1337, 1537, 2082, 2385, 2840, 3350, 3923]
    table = {"time [s]": [0, 30, 50, 90, 220, 600, 1500], "dp [Pa]": drops, "flow [kg/s]": 1.681}
    points = rheo.pipe(write(table), diameter=0.0267, length=1.75)
    assert [point.pressure_drop for point in points] == drops


def test_a_tables_rows_at_no_flow_give_its_zero(write):
    path = write("dp [Pa],flow [kg/s]\n20,0\n5651,1.681\n30,0\n")
    before, point, _ = rheo.pipe(path, diameter=0.0267, length=1.75)
    assert before.Cf is None and (point.pressure_drop, point.zero) == (5626, 25)
    assert (codes(before), above_notes(before)) == (["zero-from-row"], [])
    assert asdict(before)["warnings"] == before.warnings != ()


def test_a_bad_row_costs_only_itself(write):
    def why(point):
        return values(point, "row-unusable")["why"]

    good, swapped, empty = rheo.pipe(
        write(f"{WATER_RUN}1.681,-0.816,20\n1.681,,20\n"), diameter=0.0267, length=1.75
    )
    assert good.Cf == pytest.approx(0.0047529, rel=1e-3)
    assert swapped.Cf is None and "line 3" in why(swapped) and "swapped" in why(swapped)
    assert empty.Cf is None and "missing" in why(empty)


def test_another_solvent(write):
    path = write("flow [kg/s],dp [Pa]\n2.160,9900\n")
    diesel = {"density": "843 kg/m^3", "viscosity": "3.44 mPa*s"}
    (point,) = rheo.pipe(path, diameter="26.65 mm", length="1.27 m", **diesel)
    assert point.Re == pytest.approx(30_000, rel=1e-3)
    assert abs(point.DR) < 2 and point.warnings == ()


def test_a_sweep_gives_the_wall_viscosity_and_says_how_far_it_reaches(write):
    rate = np.geomspace(1, 200, 25)
    viscosity = 1.16535e-3 + 0.31253e-3 / (1 + (0.0371144 * rate) ** 0.852258)
    sweep = write({"shear rate [1/s]": rate, "viscosity [Pa s]": viscosity}, "sweep.csv")
    path = write(WATER_RUN.replace("0.816", "0.194"))
    (point,) = rheo.pipe(path, diameter=0.0267, length=1.75, sweep=sweep)
    assert point.Re == pytest.approx(68550, rel=2e-3)
    assert "wall-extrapolated" in codes(point)


@pytest.mark.parametrize("top", [200, 300, 500])
def test_a_sweep_that_ends_as_thinning_begins_does_not_pass_for_level(write, top):
    rate = np.geomspace(1, top, 25)
    viscosity = 1e-3 * (1 + (1 + (1e-3 * rate) ** 2) ** -0.25)  # 1.42 mPa s at the wall
    viscosity *= np.random.default_rng(0).normal(1, 0.005, rate.size)
    sweep = write({"shear rate [1/s]": rate, "viscosity [Pa s]": viscosity}, "sweep.csv")
    (point,) = rheo.pipe(write(WATER_RUN), diameter=0.0267, length=1.75, sweep=sweep)
    assert "sweep-too-short" in above_notes(point)


@pytest.mark.parametrize(
    ("loop", "code"), [(20, "sweep-temperature-assumed"), (30, "sweep-not-scaled")]
)
def test_a_sweep_without_a_temperature_says_so(write, loop, code):
    sweep = write({"shear rate [1/s]": [10, 30, 100, 300], "viscosity [Pa s]": 1.2e-3}, "s.csv")
    table = write(WATER_RUN.replace(",20", f",{loop}"))
    assert code in codes(rheo.pipe(table, diameter=0.0267, length=1.75, sweep=sweep)[0])


@pytest.mark.parametrize(("separator", "viscosity"), [("\t", "1,169"), (",", "1.169")])
def test_the_decimal_mark_reaches_a_sweep_only_if_it_is_ambiguous(write, separator, viscosity):
    rows = [("shear rate [1/s]", "viscosity [mPa*s]"), *((f"{n}00", viscosity) for n in "1234")]
    sweep = write("".join(separator.join(row) + "\n" for row in rows), "sweep.txt")
    table = write("mass_flow [kg/s]\tpressure_drop [psi]\n1,681\t0,194\n")
    (point,) = rheo.pipe(table, diameter=0.0267, length=1.75, sweep=sweep, decimal=",")
    assert point.Re == pytest.approx(68550, rel=2e-3)


def test_the_sweep_of_another_liquid_is_called_out(corpus, write):
    sweep = corpus / "rheometer/trios_hyaluronic_acid.json"
    (point,) = rheo.pipe(
        write("flow [kg/s],dp [Pa]\n1.261,3400\n"), diameter=0.0267, length=1.75, sweep=sweep
    )
    assert "wall-viscosity-impossible" in codes(point)


@pytest.mark.parametrize(
    ("options", "quantity", "source", "share"),
    [
        ({"diameter": "26.7 +/- 0.267 mm"}, "Cf", "diameter", 0.05),
        ({"length": "1.75 +/- 0.035 m"}, "Cf", "length", 0.02),
        ({"density": "1000 +/- 10"}, "Cf", "density", 0.01),
        ({"uncertainty": {"mass_flow": "0.5 %"}}, "Cf", "flow meter", 0.01),
        ({"uncertainty": {"pressure_drop": "0.00816 psi"}}, "Cf", "transducer", 0.01),
        ({"temperature": "20 +/- 1 degC"}, "Re", "temperature", 0.0245),
        ({"viscosity": "1 +/- 0.05 mPa*s"}, "Re", "flow curve", 0.05),
        ({"solvent_viscosity": "1 +/- 0.05 mPa*s"}, "Re", "solvent viscosity", 0.05),
        ({"consistency": "0.002 +/- 0.0002", "flow_index": 0.9}, "Re", "flow curve", 0.1),
    ],
)
def test_each_stated_uncertainty_reaches_the_budget(write, options, quantity, source, share):
    (point,) = rheo.pipe(write(WATER_RUN), **({"diameter": 0.0267, "length": 1.75} | options))
    budget = point.budget[quantity]
    assert budget[source] == pytest.approx(share, rel=0.01)
    total = getattr(point, f"{quantity}_u") / getattr(point, quantity)
    assert np.linalg.norm(list(budget.values())) == pytest.approx(total)


@pytest.mark.parametrize(
    ("row", "options", "code"),
    [
        ("1.681,0.12", {}, "beyond-virk"),
        ("1.681,1.2", {}, "friction-off-line"),
        ("0.063,0.0025", {}, "transitional-flow"),
        ("1.681,0.816", {"entry_length": "0.5 m"}, "entry-too-short"),
        ("1.681,0.816", {}, "temperature-assumed"),
    ],
)
def test_flags(write, row, options, code):
    path = write(f"flow [kg/s],dp [psi]\n{row}\n")
    assert code in codes(rheo.pipe(path, diameter=0.0267, length=1.75, **options)[0])


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (("--diameter", "-26.7 mm"), 2, "above zero"),
        (("--diameter", "26.7"), 2, "26.7 mm"),
        (("--diameter", "0.267"), 1, "impossible"),
        (("--diameter", "2.67 mm"), 1, "impossible"),
        (("--length", "1750"), 1, "impossible"),
        (("--length", "1.75 mm"), 2, "between the taps"),
        (("--density", "0.998"), 1, "impossible"),
        (("--viscosity", "1.2"), 1, "impossible"),
        (("--temperature", "20"), 2, "kelvin"),
        (("--roughness", "0.05"), 2, "roughness"),
        (("--consistency", "0.2"), 2, "--flow-index"),
        (("--viscosity", "1e-3", "--sweep", "x.csv"), 2, "only one"),
        (("--window", "0:10"), 2, "no windows"),
        (("--uncertainty", "flux=1"), 2, "no instrument"),
    ],
)
def test_impossible_values_get_a_message(cli, write, options, code, words):
    outcome = cli("pipe", write(WATER_RUN), *SMALL, *options)
    assert (outcome.code, outcome.stdout) == (code, "")
    assert words in outcome.stderr


def test_missing_geometry_is_asked_for(cli, write):
    assert "--diameter" in cli("pipe", write(WATER_RUN)).stderr
    assert "--length" in cli("pipe", write(WATER_RUN), *SMALL[:2]).stderr


def test_real_logs_of_other_rigs_give_no_points(cli, corpus):
    for path in (corpus / "pipe/lvm").iterdir():
        outcome = cli("pipe", path, *SMALL)
        assert outcome.code == 1 and path.name in outcome.stderr


@given(st.floats(1e-3, 0.1), st.floats(1e-3, 1.0), st.floats(1, 2000))
def test_hagen_poiseuille_flow_lies_on_the_laminar_line(write, diameter, viscosity, reynolds):
    velocity = min(reynolds * viscosity / (1200 * diameter), 10)
    table = {"velocity [m/s]": [velocity], "dp [Pa]": [32 * viscosity * velocity / diameter**2]}
    (point,) = rheo.pipe(
        write(table), diameter=diameter, length=1, density=1200, viscosity=viscosity
    )
    assert point.Cf * point.Re == pytest.approx(16)
    assert point.wall_shear_rate == pytest.approx(8 * velocity / diameter)
    assert pytest.approx(0, abs=1e-6) == point.DR


def test_only_a_log_can_be_drawn_as_one(singh, log, write):
    with pytest.raises(rheo.UsageError, match="no time log"):
        rheo.plot_log(rheo.pipe(singh))
    path = write({"t [s]": log.time, "dp [Pa]": log.pressure, "flow [kg/s]": log.flow})
    ax = rheo.plot_log(rheo.pipe(path, diameter=0.0267, length=1.75), channel="flow")
    assert [line.get_ydata()[0] for line in ax.lines[1:]] == pytest.approx(SET_POINTS, rel=1e-3)
