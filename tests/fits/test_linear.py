import numpy as np
import pytest
from scipy.stats import linregress

from fits.linear import fit_polynomial, fit_power_law


def test_a_line_and_its_uncertainties_agree_with_scipys():
    x = np.linspace(1e5, 2e5, 12)
    y = 3 + 2e-5 * x + np.random.default_rng(0).normal(0, 0.1, x.size)
    fit, expected = fit_polynomial(x, y, 1), linregress(x, y)
    assert fit.coefficients == pytest.approx([expected.intercept, expected.slope])
    assert fit.uncertainties == pytest.approx([expected.intercept_stderr, expected.stderr])
    assert fit.r_squared == pytest.approx(expected.rvalue**2)


def test_points_that_cannot_fix_the_coefficients_give_no_fit():
    assert fit_power_law([[2, 2, 2]], [1, 2, 3]) is None
    assert np.isnan(fit_polynomial([1, 2], [3, 5], 1).uncertainties).all()
