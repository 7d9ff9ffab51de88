"""Taking the loss in the pressure taps' fittings out of a reading, in Kravitz's (1960) two ways.

Each gives the corrected reading and the loss, in the readings' own unit.
"""

import math
from collections.abc import Iterable, Mapping
from statistics import fmean

import numpy as np

from fits.linear import fit_polynomial
from rheo.uncertain import Number, uncertain


def by_fitting_count(readings: Mapping[int, float], u: float) -> tuple[Number, Number]:
    """A line through the readings at two or more counts of fittings, taken at none.

    The loss is that of one fitting. ``u`` is a reading's uncertainty, unless the scatter is larger.
    """
    fit = fit_polynomial(list(readings), list(readings.values()), 1)
    assert fit is not None  # the counts are distinct
    design = np.vander(np.array(list(readings), dtype=float), 2, increasing=True)
    from_reading = u * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    larger = np.fmax(fit.uncertainties, from_reading)
    corrected, loss = map(uncertain, fit.coefficients.tolist(), larger.tolist())
    return corrected, loss


def reading_scatter(runs: Iterable[Mapping[int, float]]) -> float | None:
    """The readings' relative scatter about their lines, pooled over the runs that show any.

    One run of three readings has a single degree of freedom, and often lies on a line by luck.
    """
    squares, freedom = 0.0, 0
    for run in runs:
        read = {n: h for n, h in run.items() if h > 0}
        if len(read) > 2 and (fit := fit_polynomial(list(read), list(read.values()), 1)):
            squares += float(fit.residuals @ fit.residuals) / fmean(read.values()) ** 2
            freedom += len(read) - 2
    return math.sqrt(squares / freedom) if freedom else None


def by_two_lengths(
    on_long: Number, on_short: Number, long: float, short: float
) -> tuple[Number, Number]:
    """Friction over the long tube, from two at equal Re. The loss is that of both taps."""
    corrected = (on_long - on_short) * (long / (long - short))
    return corrected, on_long - corrected
