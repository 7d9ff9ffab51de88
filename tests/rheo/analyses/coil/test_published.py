"""All of Sukkuea's and Kravitz's rows, against their printed results and separate calculations."""

import numpy as np
import pandas as pd
import pytest

import rheo
from rheo.physics.coil.line import CoilLine
from rheo.physics.friction import blasius_cf, laminar_cf, virk_cf
from tests.diagnosed import codes, values

RIG = {"diameter": "7.14 mm", "length": "3.77 m", "density": 998.2}
PRINTED = {"Re": "reynolds_printed", "Cf": "fanning_printed"}
INCH = 0.0254
path, load = rheo.datasets.path, rheo.datasets.load


@pytest.fixture(scope="module")
def water():
    return rheo.coil(path("sukkuea-water"), **RIG)


@pytest.fixture(scope="module")
def polymer():
    return rheo.coil(path("sukkuea-polymer"), baseline=path("sukkuea-water"), **RIG)


@pytest.fixture(scope="module")
def fits():
    points = rheo.coil(path("sukkuea-polymer"), columns=PRINTED)
    return {fit.test: fit for fit in rheo.fit_coil(points, window="3000:20000")}


@pytest.fixture(scope="module")
def tees():
    points = rheo.coil(path("kravitz-tees"), diameter="0.497 in")
    return {point.labels["run"]: point for point in points}


def column(points, name):
    return np.array([getattr(point, name) for point in points], dtype=float)


def test_a_water_row(water):
    point = water[9]  # mercury legs at 65.4 and 26.6 cm; 1.10 kg in 10 s
    found = (point.velocity, point.pressure_drop, point.Re, point.Cf)
    assert found == pytest.approx((2.752, 47696, 19616, 0.005973), rel=1e-3)


def test_a_polymer_row(polymer):
    (point,) = (
        p
        for p in polymer
        if p.test == "anionic PAM 0.07 vol%" and p.mass_flow == pytest.approx(0.192)
    )
    assert (point.head_loss, point.Re, point.Cf) == pytest.approx(
        (6.553, 10784, 0.002638), rel=1e-3
    )


def test_all_rows_give_back_the_printed_re_and_cf(water, polymer):
    table = pd.concat([load("sukkuea-water"), load("sukkuea-polymer")])
    sound = ~table["flag"].fillna("").str.contains("mass_rounded").to_numpy()
    assert sound.sum() == 832
    re, cf = (column(water + polymer, name)[sound] for name in ("Re", "Cf"))
    assert re == pytest.approx(table["reynolds_printed [-]"].to_numpy()[sound], abs=2)
    assert cf == pytest.approx(table["fanning_printed [-]"].to_numpy()[sound], rel=1e-3)


@pytest.mark.parametrize(
    ("method", "regime", "count", "ratio"),
    [
        ("ramana-rao", "turbulent", 18, 0.997),
        ("ito", "turbulent", 18, 0.87),
        ("srinivasan", "turbulent", 18, 0.83),
        ("mishra-gupta", "turbulent", 18, 0.83),
        ("white", "laminar", 15, 0.76),
    ],
)
def test_sukkueas_water_against_each_correlation(method, regime, count, ratio):
    points = rheo.coil(path("sukkuea-water"), method=method, columns=PRINTED)
    points = [point for point in points if point.regime == regime]
    ratios = column(points, "Cf") / column(points, "Cf_predicted")
    assert len(points) == count
    assert ratios.mean() == pytest.approx(ratio, abs=0.006)
    if method == "ramana-rao":
        assert (ratios.min(), ratios.max()) == pytest.approx((0.983, 1.023), abs=1e-3)


def test_sukkueas_low_baseline_is_noticed_on_every_row(water, polymer):
    assert all(values(p, "baseline-off-line")["side"] == "below" for p in water + polymer)
    assert {d.source for d in polymer[0].diagnostics if d.code == "baseline-off-line"} == {
        str(path("sukkuea-water"))
    }
    assert "coil-below-straight" in codes(water[0])


def test_rows_beyond_the_limits_warn_but_are_kept(polymer):
    assert all(point.Cf for point in polymer)
    assert any("beyond-virk" in codes(point) for point in polymer if point.Re > 3000)
    assert any("friction-off-line" in codes(p) for p in polymer if p.Cf < laminar_cf(p.Re))


def test_how_far_sukkueas_rows_fall_under_the_straight_tube_lines():
    points = rheo.coil(path("sukkuea-polymer"), columns=PRINTED)
    re, cf = column(points, "Re"), column(points, "Cf")
    over_virk = (cf / virk_cf(re))[re > 3000]
    assert ((cf < laminar_cf(re)).sum(), (over_virk < 1).sum()) == (77, 12)
    assert over_virk.min() == pytest.approx(0.92, abs=0.005)

    water = rheo.coil(path("sukkuea-water"), columns=PRINTED)
    water = [point for point in water if point.regime == "turbulent"]
    over_blasius = column(water, "Cf") / blasius_cf(column(water, "Re"))
    assert over_blasius.mean() == pytest.approx(0.95, abs=0.005)


def rating(polymer, fluid, **at):
    ratings = rheo.best_concentration(polymer, **at)
    return next(r for r in ratings if (r.fluid, r.pipe) == (fluid, "0.6 m coil"))


def test_the_best_concentration_differs_between_equal_re_and_equal_flow(polymer):
    anionic = rating(polymer, "anionic PAM", re=1e4, mass_flow=0.11)
    assert anionic.concentration == (0.01, 0.03, 0.05, 0.07, 0.1)
    assert anionic.DR_Re[3] == pytest.approx(60.5, abs=0.5)
    assert pytest.approx((49.4, 52.5, 48.7, 40.8, 28.5), abs=0.5) == anionic.DR
    assert (anionic.best_at_equal_Re, anionic.best_at_equal_flow) == (0.07, 0.03)
    assert anionic.DR_Re[4] is None  # that series ends below Re 10 000
    assert values(anionic, "concentration-unrated") == {"basis": "Re", "missing": "0.1"}
    assert rating(polymer, "cationic PAM", mass_flow=0.11).DR[2] == pytest.approx(51.2, abs=0.5)


@pytest.mark.parametrize(
    ("fluid", "best"), [("PAM", 0.1), ("PVA", 0.03), ("anionic PAM", 0.07), ("cationic PAM", 0.05)]
)
def test_sukkueas_own_best_concentrations(polymer, fluid, best):
    assert rating(polymer, fluid).best_at_equal_Re == best


@pytest.mark.parametrize(
    ("test", "expected", "r_squared", "count"),
    [
        ("PAM 0.1 vol%", (0.2633, 0.1889, -0.3522), 0.991, 20),
        ("PVA 0.03 vol%", (0.7733, 0.6505, -0.2506), 0.950, 20),
        ("anionic PAM 0.07 vol%", (1.2161, 0.3465, -0.4948), 0.993, 15),
        ("cationic PAM 0.05 vol%", (0.5270, 0.2993, -0.3984), 0.977, 20),
    ],
)
def test_refits(fits, test, expected, r_squared, count):
    fit = fits[test]
    assert pytest.approx(expected, abs=1e-4) == (fit.A, fit.B, fit.C)
    assert fit.r_squared == pytest.approx(r_squared, abs=1e-3)
    assert fit.count == len(fit.residuals) == count
    assert fit.curvature_range == (0.012, 0.024)
    assert "laminar-runs-used" in codes(fit)


@pytest.mark.parametrize(
    ("test", "method", "k", "ratio"),
    [
        ("PAM 0.1 vol%", "sukkuea-pam", None, 0.988),
        ("anionic PAM 0.07 vol%", "sukkuea-anionic-pam", None, 0.988),  # 9.88 as misprinted
        ("cationic PAM 0.05 vol%", "sukkuea-cationic-pam", None, 0.998),
        ("PVA 0.03 vol%", "sukkuea-pva", 0.012, 0.74),
        ("PVA 0.03 vol%", "sukkuea-pva", 0.018, 1.00),
        ("PVA 0.03 vol%", "sukkuea-pva", 0.024, 1.01),
    ],
)
def test_the_rows_over_sukkueas_printed_fits(fits, test, method, k, ratio):
    points = [p for p in fits[test].points if k is None or p.curvature_ratio == pytest.approx(k)]
    ratios = [p.Cf / CoilLine(p.curvature_ratio, method).cf(p.Re) for p in points]
    assert np.mean(ratios) == pytest.approx(ratio, abs=0.006)


def test_kravitzs_run_117_as_he_corrected_it(tmp_path):
    table = tmp_path / "run.csv"
    table.write_text("mass_flow [lb/min],reading [in]\n1.79,6.5\n", encoding="utf-8")
    liquid = {"viscosity": "1.28 cP", "density": "62.4 lb/ft^3", "manometer": "54.0 lb/ft^3"}
    (point,) = rheo.coil(table, diameter="0.497 in", length="20.6 ft", **liquid)
    assert (point.Re, point.Cf) == pytest.approx((1066, 0.01874), rel=3e-3)


def test_tap_losses_by_the_count_of_tees(tees):
    assert tees["117"].reading / INCH == pytest.approx(6.47, abs=0.005)
    assert tees["117"].Cf_uncorrected / tees["117"].Cf == pytest.approx(8.3 / 6.467, rel=1e-3)
    assert tees["117"].tap_loss / tees["117"].pressure_drop == pytest.approx(1.85 / 6.467, rel=1e-3)
    printed = load("kravitz-tees").set_index("run")["fanning_0_tees_printed [-]"].drop([151, 157])
    found = [tees[str(run)].Cf for run in printed.index]  # the two dropped are flagged as misprints
    assert found == pytest.approx(printed.tolist(), rel=0.04)  # he drew his lines by eye


def test_readings_that_lie_on_a_line_by_luck_share_the_scatter_of_the_rest(tees):
    for run in ("116", "159"):  # 14, 17 and 20 in; and only two readings
        assert tees[run].pressure_drop_u / tees[run].pressure_drop > 0.03


def failed_checks(point):
    """Of a baseline, which rows that name no fluid get too."""
    return {d.values["check"]: d.values for d in point.diagnostics if d.code == "unnamed-liquid"}


def test_kravitzs_baseline_is_noticed(tees):
    assert failed_checks(tees["160"])["baseline-off-line"]["side"] == "above"
    assert "coil-below-straight" in failed_checks(tees["145"])
    assert tees["145"].Cf > blasius_cf(tees["145"].Re)  # so by the same hose, laid straight


def test_tap_losses_by_two_lengths(cli):
    sizes = ["--diameter", "0.497 in", "--length", "246.5 in", "--short-length", "145.5 in"]
    points = cli(
        "coil", path("kravitz-two-lengths"), *sizes, "--viscosity", "1.18 cP", "--json"
    ).json
    assert points[3]["reading"] / INCH == pytest.approx(2.56, abs=0.005)
    assert points[6]["reading"] / INCH == pytest.approx(11.96, abs=0.005)  # misprinted as 12.3
    printed = load("kravitz-two-lengths")["fanning_corrected_printed [-]"].to_numpy()
    assert [point["Cf"] for point in points] == pytest.approx(printed, rel=0.04)
    assert all("unnamed-liquid" in codes(point) for point in points)
