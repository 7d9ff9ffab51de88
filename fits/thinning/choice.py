"""The best window inside an exponential stretch, and the uncertainty that choosing it adds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fits.thinning.drops import Array
from fits.thinning.regime import Stretch, excess_misfit
from fits.thinning.windows import MIN_BINS, Bins, Windows, all_windows, bin_variance

# Set on synthetic traces; benchmarks/thinning_accuracy.py measures the outcome.
_SHAPE_BY_CHANCE = 3.0  # chi-squared of the quadratic and cubic terms that noise often gives
_BIAS_PER_SHAPE = 1.5  # a bend at one end tilts the line more than it curves it
_LEAST_ERROR = 0.001  # in ln D across a window, however straight
_UNSEEN_BEND = 0.003  # the same, from neighbouring regimes that die away smoothly
_STILL_DRIFTING = 0.06  # relative error of a rate that has not quite settled
_LEAST_SHARE = 0.4  # of the stretch's span
_MARGIN = 0.05  # share of a window given up where a bend too small to see may reach in
_NEARLY_AS_GOOD = 4.0  # ratio of squared errors


@dataclass(frozen=True, slots=True)
class Choice:
    first: int  # bins
    last: int
    rate: float
    rate_u: float  # relative


def choose_window(bins: Bins, stretch: Stretch, shared: Array) -> Choice:
    """The window whose rate has the least expected error, from noise and from bending together.

    ``shared`` is each bin's error in ln D that does not average out; it only steers the choice.
    The uncertainty adds the spread of the rates of all windows that are nearly as good.
    """
    variance = bin_variance(bins, stretch.first, stretch.last, robust=False) + stretch.wander**2
    windows = all_windows(bins, variance, stretch.first, stretch.last)
    shape = np.maximum(
        (windows.bend / windows.bend_u) ** 2 + windows.twist**2 - _SHAPE_BY_CHANCE, 0
    )
    span = np.maximum(windows.span, 1e-9)
    least = (_LEAST_ERROR / span) ** 2
    error = windows.rate_u**2 * (1 + _BIAS_PER_SHAPE**2 * shape) + least
    error += (2 * excess_misfit(windows, 2) / span) ** 2
    long_enough = span >= _LEAST_SHARE * span.max()
    tilt = (shared[windows.last] - shared[windows.first]) / span
    cost = np.where(long_enough, error + tilt**2, np.inf)
    best = _with_margin(windows, int(np.argmin(cost)), bins)

    rivals: Array = windows.rate[long_enough & (error <= _NEARLY_AS_GOOD * error[best])]
    spread = np.sum((rivals / windows.rate[best] - 1) ** 2) / max(len(rivals), 1)
    scatter = max(1.0, windows.chi_squared[best] / windows.freedom[best])
    variance_of_rate = (scatter + shape[best]) * windows.rate_u[best] ** 2 + spread
    variance_of_rate += (_UNSEEN_BEND / span[best]) ** 2 + stretch.on_curve * _STILL_DRIFTING**2
    variance_of_rate += (1.5 * stretch.wander / span[best]) ** 2
    return Choice(
        int(windows.first[best]),
        int(windows.last[best]),
        float(windows.rate[best]),
        float(np.sqrt(variance_of_rate)),
    )


def _with_margin(windows: Windows, index: int, bins: Bins) -> int:
    """The same window, drawn in at each end beyond which the trace goes on."""
    first, last = int(windows.first[index]), int(windows.last[index])
    margin = round(_MARGIN * (last - first))
    first += margin if first > 0 else 0
    last -= margin if last < len(bins.time) - 1 else 0
    if last - first + 1 < MIN_BINS:
        return index
    return int(np.flatnonzero((windows.first == first) & (windows.last == last))[0])
