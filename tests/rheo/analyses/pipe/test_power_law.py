"""Shaver's (1957) friction runs and flow curves, through the commands."""

import numpy as np
import pandas as pd
import pytest

import rheo

POLYMER = "regime == 'turbulent' and s < 1"
NEWTONIAN = "regime == 'turbulent' and s == 1"


@pytest.fixture(scope="module")
def points(published):
    return rheo.pipe(published / "power-law-pipe/friction_runs.csv")


@pytest.fixture(scope="module")
def runs(published, points):
    table = pd.read_csv(published / "power-law-pipe/friction_runs.csv")
    table = table.rename(columns=lambda name: name.split(" ")[0])
    reduced = pd.DataFrame([point.to_row() for point in points])
    return table.join(reduced.filter(regex="^(Re|Cf|DR_Re|departure_.*)$"))


def scatter(rows, law):
    """Mean and 90th percentile of |predicted / measured - 1|, in %."""
    errors = 100 * np.abs(1 / (1 + rows[f"departure_{law}"].to_numpy() / 100) - 1)
    return errors.mean(), np.quantile(errors, 0.9)


def test_all_runs_give_the_printed_friction_and_reynolds_number(runs):
    assert len(runs) == 302
    assert runs.Cf.tolist() == pytest.approx(runs.f_printed.tolist(), rel=0.031)
    assert runs.Re.tolist() == pytest.approx(runs.Re_printed.tolist(), rel=0.031)
    row = runs.query("run == 'F-2' and point == 11").iloc[0]
    assert (row.Re, row.Cf) == pytest.approx((13122, 0.002857), rel=2e-3)
    assert row.DR_Re == pytest.approx(100 * (1 - 0.002857 / 0.005331), rel=2e-3)


@pytest.mark.parametrize(
    ("query", "count", "expected"),
    [
        ("regime == 'turbulent'", 161, (5.4, 10.0, 30.8, 92.5)),
        (POLYMER, 111, (4.5, 9.4, 41.1, 105.2)),
        (f"{POLYMER} and s >= 0.82", 31, (4.8, 10.0, 8.1, 22.6)),
        (f"{POLYMER} and 0.7 <= s <= 0.78", 38, (5.6, 9.6, 14.6, 30.0)),
        (f"{POLYMER} and s <= 0.64", 42, (3.4, 6.5, 89.4, 117.2)),
        (NEWTONIAN, 50, (7.4, 22.3, 7.9, 23.7)),
        (f"{NEWTONIAN} and diameter > 0.2", 43, (4.8, 7.5, 5.1, 8.9)),
    ],
)
def test_scatter_of_the_turbulent_laws(runs, query, count, expected):
    rows = runs.query(query)
    assert len(rows) == count
    found = (*scatter(rows, "shaver"), *scatter(rows, "dodge-metzner"))
    assert found == pytest.approx(expected, abs=0.06)


def test_scatter_of_the_laminar_law(runs):
    rows = runs.query("regime == 'laminar'")
    assert (len(rows), *scatter(rows, "laminar")) == pytest.approx((44, 8.2, 17.2), abs=0.06)


def test_the_figure_compares_each_law_with_measurement(points):
    ax = rheo.plot_power_laws(points)
    bias = {c.get_label(): np.mean(c[0].get_ydata() / c[0].get_xdata()) for c in ax.containers}
    assert bias["Shaver"] == pytest.approx(1, abs=0.06) and bias["Dodge-Metzner"] > 1.3


def test_manometer_reading_of_run_j2(cli, tmp_path):
    path = tmp_path / "j2.csv"
    path.write_text("manometer [cm],velocity [cm/s]\n21.5,471\n", encoding="utf-8")
    rig = ("--diameter", "0.462 cm", "--length", "30.5 cm", "--density", "1 g/cm^3")
    assert "--manometer mercury" in cli("pipe", path, *rig).stderr
    (point,) = cli("pipe", path, *rig, "--manometer", "mercury", "--json").json
    assert (point["wall_stress"], point["Cf"]) == pytest.approx((100.14, 0.009028), rel=2e-3)


def test_run_j1_with_the_fluid_given_as_options(cli, tmp_path):
    path = tmp_path / "j1.csv"
    path.write_text("flow [gal/min],wall_stress [dyn/cm^2]\n3.69,60\n", encoding="utf-8")
    fluid = ("--consistency", "0.422 dyn*s^n/cm^2", "--flow-index", 0.82, "--density", 1000)
    (point,) = cli("pipe", path, "--diameter", "0.709 in", *fluid, "--json").json
    assert point["velocity"] == pytest.approx(2.9986 * 0.3048, rel=2e-3)
    assert point["Re"] == pytest.approx(1100, rel=5e-3)
    assert point["DR_reference"] == "laminar"


def test_low_shear_fit_of_the_alginate(published):
    path = published / "power-law-pipe/viscometer_low_shear.csv"
    fit = rheo.shear(path, model="power-law", curve=3)[0].to_dict()
    assert sum(fit["used"]) == 7
    assert fit["parameters"]["flow_index"] == pytest.approx(0.784, abs=0.002)
    assert fit["parameters"]["consistency"] == pytest.approx(0.1216, rel=2e-3)
