"""Heidarpour's runs, against his printed results and values worked out separately."""

import numpy as np
import pytest

import rheo
from rheo.physics.porous.calibration import recovery_from_intercepts
from tests.diagnosed import codes, values

path, load = rheo.datasets.path, rheo.datasets.load
SWOLLEN = {"diameter": "10.325 mm", "swelling": 0.03877}
THESIS = {"roughness": "23.01 um", "recovery": "heidarpour"}


@pytest.fixture(scope="module")
def reduced():
    return rheo.porous(path("heidarpour-suction"), **SWOLLEN)


@pytest.fixture(scope="module")
def fit():
    runs = rheo.porous(path("heidarpour-suction"), **THESIS)
    return rheo.fit_porous(runs, window="5000:", keep_friction=True)


def column(runs, name):
    return np.array([getattr(run, name) for run in runs], dtype=float)


def test_table_a2_run_6(reduced):
    (run,) = (run for run in reduced if (run.series, run.run) == ("A2", "6"))
    found = (run.outlet_fraction, run.Re_wall, run.Re)
    assert found == pytest.approx((0.8189, 53.63, 30271), rel=1e-3)


def test_the_timed_volumes_give_back_the_table(reduced):
    table = load("heidarpour-suction")
    close = np.isclose(column(reduced, "outlet_fraction"), table["velocity_ratio [-]"], atol=5e-4)
    assert close.sum() == 524
    assert np.isclose(column(reduced, "Re"), table["Re_inlet [-]"], rtol=1e-3).sum() >= 519
    taps = table["Cp_taps_recomputed [-]"].to_numpy()
    assert column(reduced, "Cp") == pytest.approx(taps, abs=1e-3, rel=1e-3)
    assert values(reduced[0], "table-disagrees")["name"] == "Cp"


def test_a_fixed_bore_is_noticed():
    runs = rheo.porous(path("heidarpour-suction"), diameter="11.28 mm")
    assert "Re" in [d.values["name"] for d in runs[0].diagnostics if d.code == "table-disagrees"]


def test_the_thesiss_model_on_the_recommended_runs(fit):
    every, *tubes = fit.residuals
    assert every.count == 225
    assert (every.bias, every.rms) == pytest.approx((0.19, 0.25), abs=0.005)
    assert every.within_10_percent == pytest.approx(0.35, abs=0.005)
    assert (tubes[0].rms, tubes[-1].rms) == pytest.approx((0.09, 0.41), abs=0.007)


def test_the_best_recovery_is_more_than_momentum_allows(fit):
    assert fit.recovery == pytest.approx(2.84, abs=0.005)
    assert fit.fitted_residuals[0].rms == pytest.approx(0.168, abs=1e-3)
    assert fit.recovery in [found.values.get("recovery") for found in fit.diagnostics]
    assert "recovery-above-momentum" in codes(fit)
    assert {found.source for found in fit.diagnostics} == {str(path("heidarpour-suction"))}


def test_allowing_for_the_narrow_taps_brings_it_within():
    printed = {"Re": "Re_inlet", "Cp": "Cp", "length_ratio": "L/D"}
    options = {"tap_diameter": "9.5 mm", "columns": printed, "roughness": "23.01 um"}
    runs = rheo.porous(path("heidarpour-suction"), **SWOLLEN, **options)
    fit = rheo.fit_porous(runs, window="5000:", keep_friction=True)
    assert fit.recovery == pytest.approx(1.64, abs=0.01)
    assert fit.fitted_residuals[0].rms == pytest.approx(0.117, abs=3e-3)


def test_extrapolation_to_zero_suction_is_near_the_authors(fit):
    table = load("heidarpour-friction")
    ratios = []
    for series in fit.series:
        apart = abs(np.log(table["Re [-]"] / series.Re))
        apart += abs(np.log(table["L/D [-]"] / series.length_ratio))
        ratios.append(4 * series.Cf / table["f_darcy [-]"][apart.idxmin()])
    assert ratios == pytest.approx([1] * 20, abs=0.09)


def test_roughness_and_power_law_from_the_48_friction_points(cli):
    fit = cli("porous", path("heidarpour-friction"), "--fit", "--json").json
    assert fit["relative_roughness"] == pytest.approx(0.002206, abs=2e-5)
    assert 4 * fit["friction_coefficient"] == pytest.approx(0.1983, abs=1e-3)
    assert fit["friction_exponent"] == pytest.approx(-0.1890, abs=1e-3)


@pytest.mark.parametrize(
    ("law", "within"), [({"roughness": 0.00204 * 0.01128}, 46), ({"friction": "heidarpour"}, 45)]
)
def test_not_all_of_those_points_are_within_5_percent(law, within):
    runs = rheo.porous(path("heidarpour-friction"), diameter=0.01128, **law)
    errors = abs(column(runs, "Cp") / column(runs, "Cp_predicted") - 1)
    assert (errors <= 0.05).sum() == within
    assert errors.max() < 0.07


def test_the_named_recovery_law_is_the_fit_to_his_intercepts():
    for re, lines in load("heidarpour-regressions").groupby("Re_nominal [-]"):
        r, z = (lines[name].to_numpy() for name in ("velocity_ratio [-]", "intercept [-]"))
        flow = {"mass_flow": re * np.pi * 0.01 * 1e-3 / 4, "viscosity": 1e-3}
        result = rheo.porous(diameter=0.01, length=1, recovery="heidarpour", **flow)
        assert result.recovery == pytest.approx(recovery_from_intercepts(r, z), abs=1e-3)
