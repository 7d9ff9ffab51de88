"""A power law that is held between two limits, fitted by weighted least squares."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fits.linear import Array, covariance_from_scatter, fit_power_law


@dataclass(frozen=True, slots=True, kw_only=True)
class BoundedPower:
    """``y = a x**b``, held within ``limits``."""

    a: float
    b: float
    covariance: Array  # of ln a and b
    limits: tuple[float, float]

    def __call__(self, x: ArrayLike) -> Array:
        return np.clip(self.a * np.asarray(x, dtype=float) ** self.b, *self.limits)

    def relative_uncertainty(self, x: float) -> float:
        """Of the power law before it is held; it grows away from the data."""
        gradient = np.array([1.0, np.log(x)])
        return float(np.sqrt(gradient @ self.covariance @ gradient))


def fit_bounded_power(
    x: Array, y: Array, weights: Array, limits: tuple[float, float]
) -> BoundedPower | None:
    """None unless three points between the limits, at different x, determine both constants.

    Points on a limit say only that the law has reached it, so they do not bend the rest.
    """
    from scipy.optimize import least_squares

    low, high = limits
    margin = 0.02 * (high - low)
    between = (low + margin < y) & (y < high - margin)
    if between.sum() < 3 or np.ptp(np.log(x[between])) < 0.05:
        return None
    start = fit_power_law([x[between]], y[between])
    assert start is not None

    def residuals(constants: Array) -> Array:
        exponent = np.clip(constants[0] + constants[1] * np.log(x), *np.log(limits))
        return weights * (np.exp(exponent) - y)

    best = least_squares(residuals, start.coefficients)
    if np.linalg.matrix_rank(best.jac) < 2 or abs(best.x[0]) > 100:
        return None
    return BoundedPower(
        a=float(np.exp(best.x[0])),
        b=float(best.x[1]),
        covariance=covariance_from_scatter(best.jac, best.fun),
        limits=limits,
    )
