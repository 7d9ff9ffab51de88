"""Tables as a user would type them. The rows follow from formulas, so they are synthetic."""

import math

import numpy as np
import pytest

import rheo
from tests.diagnosed import above_notes, codes, values

SIZES = {"diameter": 0.01, "coil_diameter": 0.5, "length": 4.0}
OPTIONS = ["--diameter", "10 mm", "--coil-diameter", "0.5", "--length", "4"]
WATER = {"density": 1000.0, "viscosity": 1e-3}


def drop(flow, viscosity=1e-3, k=0.02):
    """By Mishra and Gupta's turbulent law."""
    cf = 0.0791 * (4 * flow / (math.pi * 0.01 * viscosity)) ** -0.25 + 0.0075 * math.sqrt(k)
    return 32 * cf * 4 * flow**2 / (math.pi**2 * 1000 * 0.01**5)


@pytest.fixture
def table(tmp_path):
    def write(header, *rows, name="runs.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def additive(table):
    """Water, and solutions with 20, 40 and 30 % less friction at equal Re."""
    rows = [
        (name, c, viscosity, flow, round(kept * drop(flow, viscosity), 1))
        for name, c, viscosity, kept in [
            ("water", 0, 1e-3, 1.0),
            ("=1+2 $_{", 10, 1e-3, 0.8),
            ("=1+2 $_{", 20, 1e-3, 0.6),
            ("=1+2 $_{", 40, 2e-3, 0.7),
        ]
        for flow in (0.1001, 0.1502, 0.2003, 0.3004)
    ]
    return table("fluid,concentration [ppm],viscosity [Pa*s],flow [kg/s],dp [Pa]", *rows)


HEIGHT = drop(0.1) / (12546 * 9.80665)  # of mercury under water


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("mass_flow [kg/s],pressure_drop [Pa]", (0.1, drop(0.1))),
        ("Q (L/min),dP (kPa)", (6, drop(0.1) / 1e3)),
        ("Mass (kg),Time (s),h1 (cm),h2 (cm)", (1, 10, 20, 20 + 100 * HEIGHT)),
        ("flow [kg/s],time [s],h1 [m],h2 [m]", (0.1, 10, HEIGHT, 0)),
        ("volume [mL],time [s],reading [mm]", (2000, 20, 1e3 * HEIGHT)),
        ("flow [g/s],head loss [m]", (100, drop(0.1) / 9806.65)),
        (
            "flow [kg/s],dp 1 fitting [Pa],dp 2 fittings [Pa]",
            (0.1, drop(0.1) + 500, drop(0.1) + 1000),
        ),
    ],
)
def test_each_way_of_writing_one_reading(table, header, row):
    (point,) = rheo.coil(table(header, row), manometer="Hg", **SIZES, **WATER)
    assert (point.Re, point.De) == pytest.approx((12732.4, 1800.6), rel=1e-4)
    assert point.Cf == pytest.approx(0.0085071, rel=1e-4)
    assert point.DR_Re == pytest.approx(0, abs=0.01)
    assert set(above_notes(point)) <= {"tap-scatter-unknown"}


def test_a_time_log_gives_a_point_for_each_plateau(table):
    noise = np.random.default_rng(1).normal(1, 0.002, (800, 2))
    flows = np.repeat([0.1, 0.2], 400)
    rows = zip(range(800), flows * noise[:, 0], drop(flows) * noise[:, 1], strict=True)
    points = rheo.coil(table("time [s],flow [kg/s],dp [Pa]", *rows), **SIZES, **WATER)
    assert [point.mass_flow for point in points] == pytest.approx([0.1, 0.2], rel=1e-3)
    assert [point.DR_Re for point in points] == pytest.approx([0, 0], abs=0.2)


def test_a_sweep_gives_the_viscosity(table):
    rows = ((rate, 0.002) for rate in np.geomspace(1, 1e4, 20))
    sweep = table("shear rate [1/s],viscosity [Pa*s]", *rows, name="sweep.csv")
    (point,) = rheo.coil(table("flow [kg/s],dp [Pa]", (0.2, 3e4)), sweep=sweep, **SIZES)
    assert point.Re == pytest.approx(12732.4, rel=1e-3)


def test_drag_reduction_at_equal_re_and_at_equal_flow(additive):
    point = rheo.coil(additive, density=1000, **SIZES)[-1]
    assert point.DR_reference == "measured baseline"
    assert point.DR_Re == pytest.approx(30, abs=0.01)
    assert pytest.approx(100 * (1 - 0.7 * drop(0.3004, 2e-3) / drop(0.3004)), abs=0.01) == point.DR


def test_the_command_reduces_rates_and_fits_and_draws_each(cli, additive, tmp_path):
    command = ["coil", additive, *OPTIONS, "--density", 1000, "-o", tmp_path / "out"]
    assert "DR, equal flow" in cli(*command).stdout
    assert "'=1+2" in (tmp_path / "out/coil.csv").read_text(encoding="utf-8-sig")
    assert "40.0" in cli(*command, "--best", "--re", 15000).stdout
    assert "[one-curvature]" in cli(*command, "--fit").stderr
    drawn = {path.name for path in (tmp_path / "out").glob("*.png")}
    assert drawn == {"coil.png", "coil-best.png", "coil-fit.png"}


def test_a_fit_recovers_a_power_law_from_a_table_of_re_and_cf(cli, table):
    rows = [(re, k, 0.3 * k**0.2 * re**-0.35) for re in (8e3, 1e4, 2e4) for k in (0.01, 0.03)]
    (fit,) = cli("coil", table("Re,curvature,Cf", *rows), "--fit", "--json").json
    assert (fit["A"], fit["B"], fit["C"]) == pytest.approx((0.3, 0.2, -0.35))
    assert fit["Re_range"] == [8e3, 2e4]


def test_darcy_factors_are_quartered_and_a_bare_f_is_refused(table):
    (point,) = rheo.coil(table("Reynolds,curvature,Darcy", (1e4, 0.02, 0.036)))
    assert point.Cf == 0.009
    with pytest.raises(rheo.DataError, match="Fanning's friction factor or Darcy's"):
        rheo.coil(table("Reynolds,curvature,f", (1e4, 0.02, 0.036)))


@pytest.mark.parametrize(
    ("coils", "expected", "code"),
    [((0.25, 0.25), [0.02, 0.02], "size-overruled"), ((0.25, 1.0), [0.04, 0.01], "several-pipes")],
)
def test_a_given_size_replaces_a_column_unless_that_varies(table, coils, expected, code):
    rows = ((0.1, drop(0.1), coil) for coil in coils)
    points = rheo.coil(table("flow [kg/s],dp [Pa],coil_diameter [m]", *rows), **SIZES)
    assert [point.curvature_ratio for point in points] == pytest.approx(expected)
    assert code in codes(points[0])


def test_a_given_viscosity_replaces_a_varying_column_but_not_the_solvents(additive):
    water, *_, thick = points = rheo.coil(additive, viscosity=1.5e-3, density=1000, **SIZES)
    assert (water.wall_viscosity, thick.wall_viscosity) == pytest.approx((1e-3, 1.5e-3))
    assert (water.origins["viscosity"], thick.origins["viscosity"]) == ("column", "given")
    assert thick.origins["solvent_viscosity"] == "baseline"
    assert "column-overruled" not in codes(water)
    assert values(thick, "column-overruled")["stated"] == 2e-3
    (rating,) = rheo.best_concentration(points)
    assert values(rating, "column-overruled")["stated"] == 1e-3  # the worst of its rows
    assert {found.source for found in rating.diagnostics} == {str(additive)}


@pytest.mark.parametrize(
    ("header", "cell", "role"),
    [
        ("manometer", "CCl4", "manometer_fluid"),
        ("manometer_density [kg/m3]", 1594, "manometer_density"),
    ],
)
def test_a_given_manometer_liquid_replaces_the_tables(table, header, cell, role):
    path = table(f"flow [kg/s],reading [m],{header}", (0.1, HEIGHT, cell))
    (point,) = rheo.coil(path, manometer="mercury", **SIZES, **WATER)
    assert point.pressure_drop == pytest.approx(drop(0.1))
    assert values(point, "column-overruled")["name"] == role


def test_an_empty_coil_diameter_is_a_straight_tube_whatever_is_given(table):
    path = table("flow [kg/s],dp [Pa],coil_diameter [m]", (0.1, 11000, 0.5), (0.1, 9700, ""))
    assert [point.pipe for point in rheo.coil(path, **SIZES)] == ["0.5 m coil", "straight"]


def test_a_bore_in_the_wrong_unit_is_bad_usage_and_no_fault_of_the_table(cli, table):
    runs = table("flow [kg/s],dp [Pa],coil_diameter [m]", (0.1, 9000, 0.5))
    assert cli("coil", runs, "--diameter", 10, "--length", 4).code == 2


def test_a_bad_row_is_kept_empty_and_named(table):
    good, bad = rheo.coil(table("flow [kg/s],dp [Pa]", (0.1, 11000), (0.1, -5)), **SIZES)
    assert good.Cf and bad.Cf is None
    assert "line 3" in values(bad, "row-unusable")["why"]


@pytest.mark.parametrize(
    ("header", "row", "code"),
    [
        ("flow [kg/s],fittings,dp [Pa]", (0.1, 2, 11000), "fittings-uncorrected"),
        ("flow [kg/s],viscosity [cP],dp [Pa]", (0.1, 50, 90000), "solvent-assumed"),
        ("flow [kg/s],dp [Pa]", (0.1, 5000), "viscosity-assumed"),
        ("flow [kg/s],dp 1 tee [Pa],dp 2 tees [Pa]", (0.1, 11000, 10000), "tap-loss-negative"),
        ("flow [kg/s],dp 1 tee [Pa],dp 2 tees [Pa]", (0.1, 14000, 17000), "tap-loss-large"),
        ("flow [kg/s],dp [Pa],curvature", (0.1, 11000, 0.03), "coil-diameter-unused"),
        ("flow [kg/s],dp [Pa],flag", (0.1, 11000, "bubbles"), "row-flagged"),
    ],
)
def test_diagnostics(table, header, row, code):
    (point,) = rheo.coil(table(header, row), **SIZES)
    assert code in codes(point)


@pytest.mark.parametrize(
    ("header", "row", "code", "cause"),
    [
        ("flow [kg/s],reading [cm]", (0.1, 9), 2, "--manometer"),
        ("flow [kg/s],reading [cm],manometer fluid", (0.1, 9, "water"), 1, "--manometer air"),
        ("flow [kg/s],reading [cm],manometer fluid", (0.1, 9, "gin"), 1, "not known"),
        ("flow [kg/s],colour", (0.1, 9), 1, "pressure drop"),
        ("flow,dp [Pa]", (0.1, 9000), 1, "no unit"),
        ("flow [kg/s],dp [Pa]", (100, 9000), 1, "impossible"),
    ],
)
def test_bad_tables(cli, table, header, row, code, cause):
    outcome = cli("coil", table(header, row), *OPTIONS)
    assert outcome.code == code
    assert cause in outcome.stderr


def test_a_manometer_column_may_name_its_liquid(table):
    height = 100 * drop(0.1) / (12546 * 9.80665)
    path = table("flow (kg/s),Left (cm),Right (cm),manometer", (0.1, 20, 20 + height, "Hg"))
    (point,) = rheo.coil(path, **SIZES, **WATER)
    assert point.pressure_drop == pytest.approx(drop(0.1))
