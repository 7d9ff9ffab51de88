"""Tables as a user would type them. The rows follow from formulas, so they are synthetic."""

import math

import pytest
from fluids.friction import Colebrook

import rheo
from tests.diagnosed import codes, values

SIZES = {"diameter": 0.01, "length": 1.0, "density": 1000.0, "viscosity": 1e-3}
AREA = math.pi * 0.01**2 / 4
RISE = 0.5 * 1000 * (2e-4 / AREA) ** 2 / 2  # Cp = 0.5 at 12 L/min


def write(folder, header, *rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / "runs.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "runs.csv"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "wall_volume [mL],wall_time [s],outlet_volume [L],outlet_time [s],head_rise [cm]",
            (1000, 20, 1.5, 10, RISE / 98.0665),
        ),
        ("wall mass [g],outlet mass [g],time [s],pressure drop [Pa]", (500, 1500, 10, -RISE)),
        ("Q in [L/min],Q out [L/min],p in [Pa],p out [Pa]", (12, 9, 1e5, 1e5 + RISE)),
        ("inlet flow [kg/s],wall flow [L/min],pressure rise [kPa]", (0.2, 3, RISE / 1e3)),
        ("mass_flow [kg/s],outlet_fraction,pressure_change [Pa]", (0.2, 0.75, RISE)),
    ],
)
def test_each_way_of_writing_one_run(tmp_path, header, row):
    (run,) = rheo.porous(write(tmp_path, header, row), fitting_loss=0.2, **SIZES)
    found = (run.Re, run.Re_wall, run.outlet_fraction, run.Cp)
    assert found == pytest.approx((25464.8, 15.9155, 0.75, 0.7), rel=1e-5)
    assert run.warnings == ()


@pytest.fixture
def known(tmp_path):
    """Two tubes with e/D = 0.003, k = 1.8, and a wall whose flow goes as pressure to the 1.5."""
    rows = []
    for length in (0.5, 1.5):
        for flow in (1e-4, 2e-4, 3e-4):
            darcy = Colebrook(flow / AREA * 1e4, 0.003)
            for r in (0.9, 0.7, 0.5, 0.3, 0.0):
                cp = 1.8 * (1 - r**2) - darcy / 3 * length / 0.01 * (1 + r + r**2)
                rise, wall = cp * 500 * (flow / AREA) ** 2, flow * (1 - r)
                pressure = 1e5 * (wall / (math.pi * 0.01 * length) / 2e-3) ** (1 / 1.5) - rise / 2
                rows.append((length, wall, flow * r, rise, pressure))
    flows = "wall_flow [m3/s],outlet_flow [m3/s]"
    return write(tmp_path, f"length [m],{flows},pressure_rise [Pa],inlet_pressure [Pa]", *rows)


def test_a_fit_recovers_the_tube(known):
    fit = rheo.fit_porous(rheo.porous(known, **SIZES | {"length": None}))
    assert (fit.relative_roughness, fit.recovery) == pytest.approx((0.003, 1.8), rel=1e-4)
    assert [at.recovery_from_lengths for at in fit.recovery_by_Re] == pytest.approx([1.8] * 3)
    assert [series.wall_exponent for series in fit.series] == pytest.approx([1.5] * 6)
    assert fit.fitted_residuals[0].rms < 1e-4
    assert fit.warnings == ()


def test_the_command_reduces_and_fits_and_draws_each(cli, known, tmp_path):
    command = ["porous", known, "--diameter", "10 mm", "-o", tmp_path / "out"]
    assert "over 30 recommended runs" in cli(*command).stdout
    assert "k from lengths" in cli(*command, "--fit").stdout
    assert {p.name for p in (tmp_path / "out").glob("*.png")} == {"porous.png", "porous-fit.png"}


def test_a_bad_row_is_kept_empty_and_named(tmp_path):
    header = "inlet flow [L/min],wall flow [L/min],pressure rise [Pa]"
    good, bad = rheo.porous(write(tmp_path, header, (12, 3, 100), (12, 13, 100)), **SIZES)
    assert good.Cp and bad.Cp is None
    assert "line 3" in values(bad, "row-unusable")["why"]


def test_a_given_density_replaces_a_varying_column_and_a_fit_says_so(tmp_path):
    header = "inlet flow [L/min],wall flow [L/min],pressure rise [Pa],density [kg/m3]"
    runs = rheo.porous(write(tmp_path, header, (12, 3, RISE, 1000), (12, 3, RISE, 900)), **SIZES)
    assert [run.Cp for run in runs] == pytest.approx([0.5, 0.5])
    assert [codes(run) for run in runs] == [[], ["column-overruled"]]
    assert {"column-overruled", "zero-suction-missing"} <= set(codes(rheo.fit_porous(runs)))


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("wall flow [L/min],pressure rise [Pa]", (3, 100), "two of the inlet, wall and outlet"),
        ("wall flow [L/min],outlet flow [L/min],head [cm]", (3, 9, 10), "head_rise"),
        ("wall flow [m3/s],outlet flow [m3/s],head rise [cm]", (3, 9, 10), "Check the units"),
        ("wall flow [mL/h],outlet flow [mL/h],head rise [m]", (3, 9, 90), "impossible"),
    ],
)
def test_bad_tables(cli, tmp_path, header, row, cause):
    outcome = cli("porous", write(tmp_path, header, row), "--diameter", "10 mm", "--length", 1)
    assert outcome.code == 1
    assert cause in outcome.stderr


def test_the_sign_of_a_bare_dp_is_asked_for(tmp_path):
    path = write(tmp_path, "Feed (L/min),Permeate (L/min),dp (Pa)", (12, 3, RISE))
    with pytest.raises(rheo.DataError, match="a rise or a drop"):
        rheo.porous(path, **SIZES)
    (run,) = rheo.porous(path, **SIZES, columns={"head_rise": "dp"})
    assert (run.outlet_fraction, run.Cp) == pytest.approx((0.75, 0.5))
