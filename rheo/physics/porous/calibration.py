"""Friction, roughness and recovery of a porous tube, from its measured pressure coefficients."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fits.linear import Array, covariance_from_scatter, fit_linear, fit_polynomial
from rheo.physics.friction import colebrook_cf
from rheo.physics.porous.even_suction import friction_part, recovery_part

_FRACTIONS = np.linspace(0, 1, 11)
_ROUGHEST = 0.1


def zero_suction_cp(wall_reynolds: ArrayLike, cp: ArrayLike) -> tuple[float, float] | None:
    """Cp at no suction, with its uncertainty; None from fewer than four runs.

    A parabola, since even suction makes Cp one. A straight line reads Heidarpour's friction some
    15 % low.
    """
    fit = fit_polynomial(wall_reynolds, cp, 2) if np.size(cp) > 3 else None
    return None if fit is None else (float(fit.coefficients[0]), float(fit.uncertainties[0]))


def fit_roughness(reynolds: Array, cf: Array) -> tuple[float, float, Array]:
    """Colebrook's e/D by least squares on Cf, its uncertainty, and the line's Cf at the points.

    It may come out negative, which shows friction below a smooth tube's.
    """
    from scipy.optimize import least_squares

    least = -20 / reynolds.max()  # well short of where Colebrook's logarithm fails
    fit = least_squares(
        lambda e: (colebrook_cf(reynolds, e[0]) - cf) / cf.mean(),
        [1e-3],
        bounds=(least, _ROUGHEST),
        x_scale=1e-3,
    )
    variance = math.nan if fit.active_mask[0] else covariance_from_scatter(fit.jac, fit.fun)[0, 0]
    return float(fit.x[0]), math.sqrt(variance), colebrook_cf(reynolds, fit.x[0])


def fit_recovery(
    fraction: Array, cp: Array, cf: Array, length_ratio: Array, series: Array
) -> tuple[float, float] | None:
    """The k that best fits ``Cp = k (1 - r²) - F``, with its uncertainty; None without suction.

    Runs of one series share their errors, so the series' disagreement counts where it is larger
    than the runs' scatter.
    """
    share = recovery_part(1.0, fraction)
    fit = fit_linear([share], cp - friction_part(cf, length_ratio, fraction))
    if fit is None:
        return None
    pulls = np.array([share[series == s] @ fit.residuals[series == s] for s in np.unique(series)])
    count = len(pulls)
    between = math.sqrt(count / (count - 1) * pulls @ pulls) / (share @ share) if count > 1 else 0
    return float(fit.coefficients[0]), float(np.maximum(fit.uncertainties[0], between))


def recovery_from_lengths(tubes: Sequence[tuple[float, Array, Array]]) -> float | None:
    """Heidarpour's way to k at one Re, which needs no friction law but two or more lengths.

    Each tube is (L/D, its runs' r, their Cp). Its Cp is a parabola in r; at each r those are
    extrapolated along a line in L/D to a tube of no length, which has no friction.
    """
    fits = [(ratio, fit_polynomial(r, cp, 2)) for ratio, r, cp in tubes if len(r) > 3]
    ratios = [ratio for ratio, fit in fits if fit]
    if not ratios or max(ratios) < 1.5 * min(ratios):
        return None
    curves = [np.polyval(fit.coefficients[::-1], _FRACTIONS) for _, fit in fits if fit]
    return recovery_from_intercepts(_FRACTIONS, np.polyfit(ratios, curves, 1)[1])


def recovery_from_intercepts(fraction: Array, intercept: Array) -> float:
    """The k of ``intercept = k (1 - r²)``, by least squares."""
    share = recovery_part(1.0, fraction)
    return float(share @ intercept / (share @ share))
