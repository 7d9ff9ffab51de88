import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rheo
from tests.diagnosed import codes


@pytest.mark.parametrize(
    ("bore", "flows"),
    [
        ("26.7 mm", [1.261, 1.471, 1.681, 1.891, 2.101]),
        ("40.9 mm", [1.932, 2.253, 2.575, 2.897, 3.219]),
        ("52.5 mm", [2.480, 2.893, 3.306, 3.720, 4.133]),
    ],
)
def test_singhs_set_points(cli, bore, flows):
    points = cli(
        "plan", "--diameter", bore, "--re", "6e4", 70000, "8e4", "9e4", "1e5", "--json"
    ).json
    assert [point["Re"] for point in points] == [6e4, 7e4, 8e4, 9e4, 1e5]
    assert [point["mass_flow"] for point in points] == pytest.approx(flows, rel=1e-3)


def test_singhs_diesel_loop():
    points = rheo.plan(diameter="26.65 mm", re=[5000, 30000], viscosity="3.44 mPa*s", density=843)
    assert [point.mass_flow for point in points] == pytest.approx([0.360, 2.160], rel=1e-3)


def test_the_pressure_drops_bracket_what_singh_measured():
    (point,) = rheo.plan(diameter="26.7 mm", length="1.75 m", re=80000)
    assert (point.Cf_newtonian, point.Cf_virk) == pytest.approx((0.0047173, 0.00096880), rel=1e-4)
    psi = 6894.757
    assert point.pressure_drop_newtonian == pytest.approx(0.816 * psi, rel=0.01)
    assert point.pressure_drop_virk < 0.194 * psi < 1.2 * point.pressure_drop_virk


@given(re=st.floats(10, 3e5), coil=st.sampled_from([None, 1.0]))
def test_virk_is_never_above_the_newtonian_line(re, coil):
    (point,) = rheo.plan(diameter=0.02, re=re, viscosity=1e-3, coil_diameter=coil)
    assert point.mass_flow == pytest.approx(re * math.pi * 0.02 * 1e-3 / 4)
    assert point.pressure_gradient_virk <= point.pressure_gradient_newtonian


def test_laminar_flow_gets_poiseuilles_law_and_a_note():
    laminar, transitional = rheo.plan(diameter=0.02, re=[1000, 3000], viscosity=1e-3)
    assert laminar.pressure_gradient_virk == pytest.approx(32e-3 * laminar.velocity / 0.02**2)
    assert (codes(laminar), codes(transitional)) == (
        ["laminar-no-reduction"],
        ["transitional-flow"],
    )


def test_a_rough_coil_and_a_viscosity_without_its_unit():
    (coil,) = rheo.plan(diameter=0.02, re=3e4, coil_diameter=1, roughness="10 um")
    assert codes(coil) == ["virk-in-coil", "roughness-unused"]
    assert codes(rheo.plan(diameter=0.02, re=3e4, viscosity=1.2)[0]) == ["set-point-too-fast"]


def test_the_summary_and_the_files(cli, tmp_path):
    outcome = cli(
        "plan", "--diameter", "26.7 mm", "--length", 1.75, "--re", 6e4, 1e5, "-o", tmp_path
    )
    assert "The transducer must read from" in outcome.stdout
    assert {"plan.json", "plan.csv", "plan.png"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(("bore", "re"), [("26.7", "1e4"), ("26.7 mm", "0"), ("26.7 kg", "1e4")])
def test_bad_usage(cli, bore, re):
    assert cli("plan", "--diameter", bore, "--re", re).code == 2
