"""``rheo profile`` on Shaver's (1957) traverses, and on profiles known in closed form."""

import numpy as np
import pandas as pd
import pytest

import rheo
from rheo.physics.profile import log_law, virk_profile
from tests.diagnosed import above_notes, codes, values

FOOT, INCH = 0.3048, 0.0254
RUN_9B = ("--diameter", "0.709 in", "--friction-velocity", "0.847 ft/s", "--density", 1000)
RUN_9B += ("--consistency", 0.222, "--flow-index", 0.61)


def near(value):
    return pytest.approx(value, rel=2e-3)


@pytest.fixture
def shaver(published):
    return published / "power-law-pipe"


@pytest.fixture
def write(tmp_path):
    def written(columns):
        pd.DataFrame(columns).to_csv(tmp_path / "traverse.csv", index=False)
        return tmp_path / "traverse.csv"

    return written


def test_wall_units_of_run_9b(cli, write):
    path = write({"y [in]": [0.105, 0.3545], "u [ft/s]": [23.8, 27.8]})
    (run,) = cli("profile", path, *RUN_9B, "--json").json
    found = [run[key][0] for key in ("u_plus", "y_plus", "y_plus_wall", "deficiency")]
    assert found == near([28.10, 18.45, 119.0, 4.723])


def test_friction_velocity_from_the_wall_stress(write):
    stress = 0.00294 * 1000 * (22.1 * FOOT) ** 2 / 2
    path = write({"y [in]": [0.105, 0.3545], "u [ft/s]": [23.8, 27.8]})
    (run,) = rheo.profile(path, diameter="0.709 in", wall_stress=stress, density=1000)
    assert run.friction_velocity == near(0.8473 * FOOT)


def test_impact_probe(cli, write):
    path = write({"y [in]": [0.01, 0.3545], "probe [cm]": [10, 30]})
    assert "--manometer mercury" in cli("profile", path, *RUN_9B).stderr
    (run,) = cli("profile", path, *RUN_9B, "--manometer", "mercury", "--json").json
    assert run["u"][1] == near(8.590)
    assert "near-wall-readings" in codes(run)


def test_mixing_length_and_eddy_viscosity_of_run_9b(shaver):
    (run,) = rheo.profile(shaver / "mixing_lengths.csv", run="9-B")
    assert run.l_over_R[0] == near(0.003745)
    (row,) = np.flatnonzero(np.isclose(run.y_over_R, 0.2))
    assert (run.eddy_ratio_stress[row], run.eddy_ratio_gradient[row]) == near((7.428, 2.670))


def test_wall_slopes_match_the_printed_ones(shaver):
    printed = pd.read_csv(shaver / "profile_runs.csv", index_col="run")["k_printed [-]"]
    misses = [abs(run.k - printed[run.run]) for run in rheo.profile(shaver / "mixing_lengths.csv")]
    assert len(misses) == 17
    assert (np.mean(misses), max(misses)) == pytest.approx((0.014, 0.056), abs=0.002)


def test_all_traverses(shaver):
    runs = rheo.profile(shaver / "velocity_profiles.csv")
    assert (len(runs), sum(run.y.size for run in runs)) == (26, 503)
    printed = pd.read_csv(shaver / "profile_runs.csv", index_col="run")["k_printed [-]"]
    misses = [abs(run.k - printed[run.run]) for run in runs if run.k]
    assert len(misses) == 16 and np.mean(misses) < 0.035
    water = [run for run in runs if run.flow_index == 1 and not run.laminar]
    outer = np.hstack([(run.u_plus / log_law(run.y_plus))[run.y_plus > 40] for run in water])
    assert np.mean(outer) == pytest.approx(1, abs=0.04)


def test_a_log_law_across_the_axis_gives_prandtls_mixing_length(write):
    y = np.geomspace(0.4, 10, 14)
    u = 0.1 * (2.5 * np.log(100 * y) + 5.5)
    path = write({"y [mm]": [*y, *(20 - y)], "u [m/s]": [*u, *u]})
    (run,) = rheo.profile(path, diameter=0.02, friction_velocity=0.1, density=1e3, viscosity=1e-3)
    share = y[:10] / 10
    assert run.y_plus[14:] == pytest.approx(100 * y)
    assert run.l_over_R[:10] == pytest.approx(0.4 * share * np.sqrt(1 - share))
    assert run.eddy_ratio_stress[:10] + 1 == pytest.approx(run.eddy_ratio_newtonian[:10])


def test_a_laminar_profile_gives_its_own_wall_stress(write):
    r = np.linspace(-9, 9, 19)
    path = write({"r [mm]": r, "u [m/s]": 0.2 * (1 - (r / 10) ** 2)})
    (run,) = rheo.profile(path, diameter=0.02, viscosity=0.05, laminar=True)
    assert run.wall_stress == pytest.approx(2 * 0.05 * 0.2 / 0.01) and run.k is None


def test_rows_that_cannot_be_used_are_counted(write):
    path = write({"y [mm]": [2, None, 9, 30], "u [m/s]": [6, 7, 8, 1]})
    (run,) = rheo.profile(path, diameter="18 mm", wall_stress=60, viscosity=1e-3)
    assert run.u_max == 8
    assert (
        values(run, "readings-incomplete") == values(run, "positions-outside-pipe") == {"count": 1}
    )
    assert {found.source for found in run.diagnostics} == {str(path)}


def test_the_three_laws_of_the_wall_meet_at_11_7():
    assert (log_law(11.7), virk_profile(11.7)) == pytest.approx((11.7, 11.7), abs=0.1)


def test_the_figure_has_the_three_laws(cli, shaver, tmp_path):
    path = shaver / "velocity_profiles.csv"
    legend = rheo.plot_wall_units(rheo.profile(path, run="9-B")).get_legend()
    assert [text.get_text()[:4] for text in legend.get_texts()] == ["lami", "log ", "Virk"]
    assert "y+ (Shaver)" in cli("profile", path, "--run", "9-B", "-o", tmp_path).stdout
    assert len(pd.read_csv(tmp_path / "profile.csv")) == 25
    runs = pd.read_csv(tmp_path / "profile-runs.csv")
    assert list(runs.columns[-3:]) == ["k_u", "warnings", "diagnostics"]


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ((), 2, "--diameter"),
        (("--diameter", "0.709"), 0, "[traverse-short]"),
        (("--diameter", "1 mm"), 1, "inside a pipe"),
        (("--diameter", "18 mm"), 0, "[wall-stress-missing]"),
        (("--diameter", "18 mm", "--wall-stress", "0.01"), 0, "[wall-units-implausible]"),
        (("--diameter", "18 mm", "--run", "x"), 2, "no run"),
    ],
)
def test_mistakes_get_a_message(cli, write, options, code, words):
    outcome = cli("profile", write({"y [mm]": [2, 5, 9], "u [m/s]": [6, 7, 8]}), *options)
    assert outcome.code == code and words in outcome.stderr


RADII = np.array([0, 0.2, 0.4, 0.6, 0.8, 0.9])
SPEEDS = 2 * (1 - RADII) ** (1 / 7)
WALL = {"diameter": "20 mm", "friction_velocity": 0.1}


@pytest.mark.parametrize(
    ("columns", "given"),
    [
        ({"r/R": RADII}, WALL),
        ({"radius [mm]": 10 * RADII}, WALL),
        ({"y [mm]": 10 - 10 * RADII, "R [mm]": 10, "u_tau [m/s]": 0.1}, {}),
    ],
)
def test_other_ways_to_give_the_position(write, columns, given):
    (run,) = rheo.profile(write(columns | {"Ux [m/s]": SPEEDS}), **given)
    assert run.y_over_R == near(1 - RADII) and run.u_plus == near(10 * SPEEDS)


def test_positions_from_the_axis_are_not_taken_as_from_the_wall(write):
    path = write({"position [mm]": 10 * RADII + 0.1, "u [m/s]": SPEEDS})
    with pytest.raises(rheo.DataError, match="faster at the wall"):
        rheo.profile(path, **WALL)


def test_two_traverses_are_not_merged_in_silence(write):
    columns = {"r/R": np.tile(RADII, 2), "u [m/s]": np.tile(SPEEDS, 2)}
    columns["u_tau [m/s]"] = np.repeat([0.1, 0.05], 6)
    (merged,) = rheo.profile(write(columns), diameter="20 mm")
    assert values(merged, "traverses-mixed") == {"quantity": "friction velocity"}
    runs = rheo.profile(write(columns | {"fluid": np.repeat(["water", "PAM"], 6)}), diameter=0.02)
    assert [run.u_plus[0] for run in runs] == near([20, 40])


def two_runs(**conditions):
    readings = {
        "run": np.repeat(["A", "B"], 6),
        "r/R": np.tile(RADII, 2),
        "u [m/s]": np.tile(SPEEDS, 2),
    }
    return readings | {name: np.repeat(pair, 6) for name, pair in conditions.items()}


def test_an_option_beats_a_column_which_beats_the_table_of_runs(write, tmp_path):
    path = write(two_runs(**{"wall stress [Pa]": [10, None]}))
    listed = tmp_path / "profile_runs.csv"
    listed.write_text("run,diameter [mm],wall stress [Pa]\nA,20,12\nB,20,14\n", "utf-8")
    assert [run.wall_stress for run in rheo.profile(path)] == [10, 14]
    first, second = rheo.profile(path, wall_stress=16)
    assert (first.wall_stress, second.wall_stress) == (16, 16)
    said = [(d.code, d.source) for run in (first, second) for d in run.diagnostics[:1]]
    assert said == [("column-overruled", str(path)), ("header-overruled", str(listed))]


def test_runs_in_several_pipes_keep_their_own_bores(write):
    runs = rheo.profile(write(two_runs(**{"diameter [mm]": [20, 30]})), **WALL)
    assert [run.diameter for run in runs] == near([0.02, 0.03])
    assert ["several-pipes" in codes(run) for run in runs] == [False, True]


def test_a_run_that_cannot_be_reduced_is_named_by_the_others(write):
    (run,) = rheo.profile(write(two_runs(**{"diameter [mm]": [20, None]})), friction_velocity=0.1)
    assert run.run == "A" and above_notes(run)[-1] == "row-unusable" and "run B" in run.warnings[-1]
