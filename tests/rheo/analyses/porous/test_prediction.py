"""Closed forms, and values worked out separately for Heidarpour's tube. His factors are Darcy's."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rheo
from tests.diagnosed import codes, values

BORE, DENSITY, VISCOSITY = 0.01128, 1000.0, 1e-3
LIQUID = {"density": DENSITY, "viscosity": VISCOSITY}
IRRIGRO = {"roughness": 0.00204 * BORE, "recovery": "heidarpour"}
ARGUMENTS = ["--diameter", "11.28 mm", "--length", "0.9 m", "--mass-flow", "0.2 kg/s"]


def at(re, length_ratio=79.8, r=None, **options):
    flow = re * math.pi * BORE * VISCOSITY / 4 if re else None
    sizes = {"diameter": BORE, "length": length_ratio * BORE}
    return rheo.porous(**sizes, mass_flow=flow, outlet_fraction=r, **LIQUID, **options)


@pytest.mark.parametrize(("re", "darcy"), [(5495, 0.03870), (22693, 0.02929), (38318, 0.02735)])
def test_friction_is_colebrooks_at_the_inlet(re, darcy):
    assert 4 * at(re, r=0.5, **IRRIGRO).Cf == pytest.approx(darcy, abs=1e-5)


@pytest.mark.parametrize(
    "law", ["barr-1972", "barr-1975", "churchill", "swamee-jain", "haaland", "heidarpour"]
)
def test_the_other_friction_laws_are_near_colebrooks(law):
    assert 4 * at(22693, r=1, friction=law, **IRRIGRO).Cf == pytest.approx(0.02929, rel=0.025)


@pytest.mark.parametrize(("gravity", "constant"), [(9.81, 1.5630e-2), (32.2, 4.7618e-3)])
def test_the_constant_of_heidarpours_head_loss_formula(gravity, constant):
    result = at(2e4, r=1, friction="heidarpour")
    head, flow = -result.pressure_change / (DENSITY * gravity), result.mass_flow / DENSITY
    rest = (VISCOSITY / DENSITY) ** 0.189 * flow**1.811 * BORE**-4.811 * 79.8 * BORE
    assert head / rest == pytest.approx(constant, rel=1e-3)


@pytest.mark.parametrize(("r", "slope"), [(1, 0.02929), (0.5, 0.01708), (0, 0.00976)])
def test_the_slope_of_cp_with_length(r, slope):
    short, long = (at(22693, ratio, r, **IRRIGRO).Cp for ratio in (50, 150))
    assert (short - long) / 100 == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize(("local", "cp"), [(False, 1.0892), (True, 1.0360)])
def test_cp(local, cp):
    result = at(22693, r=0.5, local_friction=local, **IRRIGRO | {"recovery": 3.27})
    assert result.Cp == pytest.approx(cp, abs=1e-3)


@pytest.mark.parametrize(
    ("re", "length_ratio", "r"), [(5495, 26.6, 0.838), (38318, 26.6, 0.895), (5495, 206.4, 0.085)]
)
def test_the_break_even_fraction(re, length_ratio, r):
    found = at(re, length_ratio, 0.5, **IRRIGRO).break_even_fraction
    assert found == pytest.approx(r, abs=1e-3)
    assert at(re, length_ratio, found, **IRRIGRO).Cp == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("re", "heidarpour", "momentum"), [(11260, 15, 23), (20000, 23, 37), (41840, 43, 69)]
)
def test_the_break_even_wall_reynolds_number(re, heidarpour, momentum):
    for recovery, expected in (("heidarpour", heidarpour), ("momentum", momentum)):
        result = at(re, r=0.5, **IRRIGRO | {"recovery": recovery})
        assert result.break_even_Re_wall == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(("extracted", "ratio"), [(0.016, 1.43), (0.13, 4.49)])
def test_wall_shear_with_suction(extracted, ratio):
    result = at(17250, 135 / 50, 1 - extracted, friction="blasius")
    assert result.suction_shear_ratio == pytest.approx(ratio, abs=0.005)


@pytest.mark.parametrize(("law", "k"), [(None, 2.04), ("suction-shear", 1.04)])
def test_the_closures(law, k):
    assert at(2e4, r=0.6, friction=0, recovery=law).Cp == pytest.approx(k * 0.64, abs=1e-9)


@settings(max_examples=25)
@given(
    r=st.sampled_from([0.0, 1.0]) | st.floats(0.001, 1),
    k=st.just(0.0) | st.floats(0.01, 4),
    cf=st.just(0.0) | st.floats(1e-4, 0.02),
    length_ratio=st.floats(5, 2000),
)
def test_even_suction_follows_the_closed_form_all_along(r, k, cf, length_ratio):
    result = at(2e4, length_ratio, r, friction=cf, recovery=k)
    dynamic = DENSITY * result.velocity[0] ** 2 / 2
    s = 1 - (1 - r) * result.x / result.x[-1]
    cp = k * (1 - s**2) - 4 * cf / 3 * result.x / BORE * (1 + s + s**2)
    assert result.pressure / dynamic == pytest.approx(cp, abs=1e-7)
    assert result.Cp == pytest.approx(cp[-1], abs=1e-9, rel=1e-9)
    assert result.velocity == pytest.approx(result.velocity[0] * s, abs=1e-6)
    assert result.pressure_change_recovery == pytest.approx(k * (1 - r**2) * dynamic)


def test_a_closed_end_breaks_even_at_3k_over_f_diameters():
    assert at(2e4, 3 * 2 / 0.03, 0, friction=0.03 / 4, recovery=2).Cp == pytest.approx(0, abs=1e-9)


def test_the_pressure_is_lowest_where_friction_and_recovery_balance():
    result = at(2e4, 300, 0.1, friction=0.007, recovery=2)
    velocity = np.interp(result.pressure_minimum_x, result.x, result.velocity)
    assert velocity == pytest.approx(8 * 2 * result.wall_velocity[0] / 0.028, rel=1e-5)


def test_a_linear_wall_law_without_friction_gives_a_hyperbolic_tangent():
    law = {"wall_velocity": "3 mm/s at 10 kPa", "inlet_pressure": 1e4}
    result = at(2e4, friction=0, recovery=2, **law)
    inlet = result.velocity[0]
    head = 1e4 + DENSITY * inlet**2
    top = math.sqrt(head / DENSITY)
    expected = top * np.tanh(np.arctanh(inlet / top) - 4 * 3e-7 * head * result.x / (BORE * top))
    assert result.velocity == pytest.approx(expected, rel=1e-6)
    assert result.Cp == pytest.approx(2 * (1 - result.outlet_fraction**2), abs=1e-6)
    assert result.emission_variation == pytest.approx(1 - 1e4 / result.pressure[-1])


def test_a_closed_lateral_emits_all_its_inflow_and_either_unknown_can_be_solved_for():
    law = {"wall_velocity": "0.3 mm/s at 20 psi", "wall_exponent": 1.6}
    result = at(None, 1500, 0, inlet_pressure="20 psi", **law)
    mean_suction = np.mean((result.wall_velocity[1:] + result.wall_velocity[:-1]) / 2)
    emitted = DENSITY * mean_suction * math.pi * BORE * result.x[-1]
    assert emitted == pytest.approx(result.mass_flow, rel=1e-4)
    assert result.velocity[-1] == 0
    assert at(result.Re, 1500, 0, **law).inlet_pressure == pytest.approx(137895.1, rel=1e-6)


def test_darcys_law_for_heidarpours_wall():
    wall = {"permeability": "3.38e-16 m^2", "wall_thickness": "15 um", "inlet_pressure": "20 psi"}
    result = rheo.porous(diameter=BORE, length=0.3, mass_flow=0.2, temperature="24 degC", **wall)
    assert result.wall_velocity[0] == pytest.approx(3.4e-3, abs=5e-5)


def test_a_rising_tube_loses_its_hydrostatic_pressure():
    level, rising = (at(2e4, r=0.5, rise=rise).pressure_change for rise in (0, 0.5))
    assert level - rising == pytest.approx(DENSITY * 9.80665 * 0.5)


@pytest.mark.parametrize(
    ("re", "options", "code", "expected"),
    [
        (2e4, {"r": 1.2}, "porous-model-range", {}),
        (2e4, {"r": 0}, "slow-end", {"limit": 4000}),
        (6000, {"r": 0}, "slow-end-friction", {"friction": pytest.approx(8 / 27, abs=0.01)}),
        (3000, {"r": 0.9}, "friction-law-range", {"low": 4000}),
        (1000, {"r": 0.9}, "friction-law-range", {"low": 4000}),
        (9e4, {"r": 0.1}, "porous-model-range", {"limit": 135}),
        (2e5, {"r": 1, "friction": "blasius"}, "friction-law-range", {"high": 1e5}),
        (2e4, {"r": 1, "friction": "blasius", "roughness": 1e-5}, "roughness-unused", {}),
        (5e4, {"r": 0.9, "recovery": "heidarpour"}, "porous-model-range", {"high": 38318}),
        (2e4, {"r": 0.9, "inlet_pressure": "5 kPa"}, "suction-uneven", {"limit": 0.1}),
        (2e4, {"r": 0.9, "inlet_pressure": "1 kPa"}, "pressure-below-outside", {}),
    ],
)
def test_outside_its_range_the_model_names_the_range(re, options, code, expected):
    found = values(at(re, **options), code)
    assert {name: found[name] for name in expected} == expected


def test_a_laminar_inlet_takes_the_laminar_friction():
    result = at(1000)
    assert result.Cf == pytest.approx(0.016)
    assert codes(result) == ["no-suction", "friction-law-range"]


def test_the_command(cli, tmp_path):
    more = ["--outlet-fraction", 0.5, "--recovery", 3.27, "--roughness", "23 um"]
    result = cli("porous", *ARGUMENTS, *more, "--json", "-o", tmp_path).json
    assert result["Re"] == pytest.approx(22539, rel=1e-3)
    assert result["Cp"] == pytest.approx(1.088, abs=2e-3)
    assert result["pressure_change"] == pytest.approx(
        result["pressure"][-1] - result["pressure"][0]
    )
    assert (result["x"][0], result["x"][-1], result["warnings"]) == (0, 0.9, [])
    assert {"porous.json", "porous.csv", "porous.png"} <= {p.name for p in tmp_path.iterdir()}
    assert "no net change" in cli("porous", *ARGUMENTS, *more).stdout


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--outlet-fraction", "-0.1"], "--outlet-fraction"),
        (["--length", "0"], "above zero"),
        (["--diameter", "-1 mm"], "above zero"),
        (["--wall-velocity", "20 mm/s"], "whole inflow"),
        (["--wall-velocity", "1 mm/s at 1 bar"], "exactly two"),
        (["--recovery", "bernoulli"], "momentum"),
        (["--swelling", "0.04"], "without a table"),
    ],
)
def test_bad_usage(cli, more, cause):
    outcome = cli("porous", *ARGUMENTS, *more)
    assert outcome.code == 2
    assert cause in outcome.stderr
