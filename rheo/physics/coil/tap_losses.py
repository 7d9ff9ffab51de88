"""Taking the loss in the pressure taps' fittings out of a reading, in Kravitz's (1960) two ways."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from fits.linear import fit_polynomial


@dataclass(frozen=True, slots=True, kw_only=True)
class TapCorrection:
    """In the readings' own unit."""

    corrected: float
    corrected_u: float
    loss: float
    loss_u: float


def by_fitting_count(counts: Sequence[int], readings: Sequence[float], u: float) -> TapCorrection:
    """A line through the readings at two or more counts of fittings, taken at none.

    The loss is that of one fitting. ``u`` is a reading's uncertainty, unless the scatter is larger.
    """
    fit = fit_polynomial(counts, readings, 1)
    assert fit is not None  # the counts are distinct
    design = np.vander(np.asarray(counts, dtype=float), 2, increasing=True)
    from_reading = u * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    corrected_u, loss_u = np.fmax(fit.uncertainties, from_reading).tolist()
    corrected, loss = fit.coefficients.tolist()
    return TapCorrection(corrected=corrected, corrected_u=corrected_u, loss=loss, loss_u=loss_u)


def reading_scatter(counts: Sequence[int], runs: Sequence[Sequence[float | None]]) -> float | None:
    """The readings' relative scatter about their lines, pooled over the runs that show any.

    One run of three readings has a single degree of freedom, and often lies on a line by luck.
    """
    squares, freedom = 0.0, 0
    for run in runs:
        read = {n: h for n, h in zip(counts, run, strict=True) if h is not None and h > 0}
        if len(read) > 2 and (fit := fit_polynomial(list(read), list(read.values()), 1)):
            squares += float(fit.residuals @ fit.residuals) / fmean(read.values()) ** 2
            freedom += len(read) - 2
    return math.sqrt(squares / freedom) if freedom else None


def by_two_lengths(
    long_reading: float, short_reading: float, long: float, short: float, u: float
) -> TapCorrection:
    """Friction over the long tube, from two at equal Re. The loss is that of both taps."""
    scale = long / (long - short)
    corrected = (long_reading - short_reading) * scale
    return TapCorrection(
        corrected=corrected,
        corrected_u=math.sqrt(2) * u * scale,
        loss=long_reading - corrected,
        loss_u=u * math.hypot(scale, scale - 1),
    )
