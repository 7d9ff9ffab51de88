"""Ordinary least squares with its covariance: lines, polynomials and power laws."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True, kw_only=True)
class LinearFit:
    coefficients: Array
    covariance: Array  # from the scatter; NaN if there are no more points than coefficients
    residuals: Array  # measured minus fitted
    r_squared: float

    @property
    def uncertainties(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


def fit_linear(terms: Sequence[ArrayLike], y: ArrayLike) -> LinearFit | None:
    """``y = sum(coefficient * term)``; None if the points do not determine every coefficient."""
    values = np.asarray(y, dtype=float)
    design = np.column_stack([np.broadcast_to(term, values.shape) for term in terms]).astype(float)
    scales = np.linalg.norm(design, axis=0)
    if not scales.all() or np.linalg.matrix_rank(design / scales, tol=1e-9) < len(terms):
        return None
    coefficients = np.linalg.lstsq(design / scales, values, rcond=None)[0] / scales
    residuals = values - design @ coefficients
    total = np.sum((values - values.mean()) ** 2)
    return LinearFit(
        coefficients=coefficients,
        covariance=covariance_from_scatter(design, residuals),
        residuals=residuals,
        r_squared=float(1 - residuals @ residuals / total) if total else np.nan,
    )


def fit_polynomial(x: ArrayLike, y: ArrayLike, degree: int) -> LinearFit | None:
    """Coefficients from the constant upward."""
    return fit_linear([np.asarray(x, dtype=float) ** power for power in range(degree + 1)], y)


def fit_power_law(factors: Sequence[ArrayLike], y: ArrayLike) -> LinearFit | None:
    """``y = A x1^B x2^C ...``, fitted on logarithms. The coefficients are ln A, B, C..."""
    return fit_linear([1.0, *map(np.log, factors)], np.log(y))


def covariance_from_scatter(jacobian: Array, residuals: Array, least_u: float = 0.0) -> Array:
    """Of least-squares parameters, from the points' scatter, or from ``least_u`` if larger."""
    count, parameters = jacobian.shape
    variance = residuals @ residuals / (count - parameters) if count > parameters else np.nan
    variance = np.fmax(variance, least_u**2) if least_u else variance
    scales = np.linalg.norm(jacobian, axis=0)
    inverse = np.linalg.pinv(jacobian / np.where(scales > 0, scales, 1), rcond=1e-12)
    inverse /= np.where(scales > 0, scales, 1)[:, None]
    return variance * inverse @ inverse.T


def root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def near_repeats(
    items: Iterable[_Item], key: Callable[[_Item], float], span: float
) -> list[list[_Item]]:
    """In order of key, as groups whose highest is at most ``span`` times their lowest."""
    groups: list[list[_Item]] = []
    for item in sorted(items, key=key):
        if groups and key(item) <= span * key(groups[-1][0]):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def averaged_repeats(
    x: Array, y: Array, *, absolute: float = 0.0, relative: float = 0.0
) -> tuple[Array, Array]:
    """In order of x, with points averaged where their x is the same within these tolerances."""
    order = np.argsort(x)
    starts = [0]
    for position, row in enumerate(order):
        if x[row] - x[order[starts[-1]]] * (1 + relative) > absolute:
            starts.append(position)
    counts = np.diff([*starts, order.size])
    places, means = (np.add.reduceat(values[order], starts) / counts for values in (x, y))
    return places, means
