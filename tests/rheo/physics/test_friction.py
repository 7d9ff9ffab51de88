import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.physics import friction


@pytest.mark.parametrize(
    ("line", "reynolds", "expected"),
    [
        (friction.prandtl_karman_cf, 8e4, 0.0047173),
        (friction.prandtl_karman_cf, 1e4, 0.007727),
        (friction.virk_cf, 8e4, 0.00096880),
        (friction.virk_cf, 1e4, 0.002709),
        (friction.blasius_cf, 1e4, 0.00791),
        (friction.newtonian_cf, 1600, 0.01),
    ],
)
def test_check_values(line, reynolds, expected):
    assert line(reynolds) == pytest.approx(expected, rel=2e-4)


@given(st.floats(4e3, 1e8), st.floats(1e-7, 0.05))
def test_lines_satisfy_their_implicit_equations(reynolds, roughness):
    root = friction.virk_cf(reynolds) ** 0.5
    assert 1 / root == pytest.approx(19 * np.log10(reynolds * root) - 32.4)
    root = friction.turbulent_cf(reynolds, roughness) ** 0.5
    assert 1 / root == pytest.approx(-4 * np.log10(roughness / 3.7 + 1.255 / (reynolds * root)))


def test_prandtl_karman_follows_mckeons_measurements(corpus):
    rows = pd.read_csv(corpus / "pipe/friction/mckeon_2004_smooth.csv")
    rows = rows[rows.reynolds.between(4e3, 1e6)]
    error = rows.cf_fanning / friction.prandtl_karman_cf(rows.reynolds) - 1
    assert np.sqrt(np.mean(error**2)) == pytest.approx(0.0193, abs=1e-4)
