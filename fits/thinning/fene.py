"""One FENE-P mode fitted to all the thinning after the corner.

With the chains well stretched and their stress equal to the capillary pressure,
``(t_b - t) / lambda = 3 ln(1 + x) + x / (1 + x)``, where ``x = D / D*``.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fits.thinning.bins import Bins
from fits.thinning.drops import Array

_FEWEST_BINS = 8  # for three parameters, and a misfit that can be told from noise
_ROUNDED = 0.08  # fall in ln D after the corner, in which the first regime dies away
_FIRST_X = np.geomspace(0.05, 1e4, 1200)  # from linear thinning to exponential, in steps of 1 %
_LEAST_SCATTER = 0.001  # in ln D: the closed form is no closer to the force balance
_MISFIT = 2.0  # scatter about the model over that from bin to bin, up to which it fits
_LOOSEST = 0.025  # relative uncertainty, so that the value holds to 5 %


@dataclass(frozen=True, slots=True, kw_only=True)
class FeneFit:
    relaxation_time: float
    relaxation_time_u: float
    crossover_diameter: float | None  # D*; these two are None if the chains never near full length
    breakup_time: float | None
    rms: float  # of ln D, weighted

    def shortfall(self, onset: float, widest: float, narrowest: float) -> float:
        """The local time at the onset's diameter, over its mean between the other two, less one."""
        if self.crossover_diameter is None:
            return 0.0
        diameters = np.geomspace(widest, narrowest, 20)
        mean = np.average(local_time(diameters / self.crossover_diameter), weights=diameters)
        return max(float(local_time(np.array(onset / self.crossover_diameter)) / mean) - 1, 0)


def time_left(x: Array) -> Array:
    """Until break-up, in relaxation times."""
    return 3 * np.log1p(x) + x / (1 + x)


def local_time(x: Array) -> Array:
    """``-1 / (3 d ln D / dt)``, in relaxation times."""
    return x * (4 + 3 * x) / (3 * (1 + x) ** 2)


def fit_fene(bins: Bins, shared: Array, onset_time: float) -> FeneFit | None:
    """None where the model does not fit, or does not fix the relaxation time.

    For a given D* the time is linear in the other two parameters, so D* alone is searched.
    """
    after = (bins.time > onset_time) & (
        bins.log < np.interp(onset_time, bins.time, bins.log) - _ROUNDED
    )
    time, log = bins.time[after], bins.log[after]
    if len(time) < _FEWEST_BINS:
        return None
    times, ends, residuals = _profile(time, log)
    squares = (residuals**2).sum(axis=1)
    best = int(np.argmin(squares))
    variance = squares[best] / (len(time) - 3)
    noise, start = _noise(residuals[best]), residuals[best, :_FEWEST_BINS]
    # The noise of the thin end could hide the rounded top that a spectrum of chains gives.
    if variance > _MISFIT**2 * noise or np.mean(start**2) > _MISFIT**2 * _noise(start):
        return None
    # Residuals that neighbours share count for less: (1 + r) / (1 - r) = 2 variance / noise - 1.
    variance = max(variance, noise) * max(2 * variance / noise - 1, 1)
    allowed = squares <= squares[best] + 4 * variance
    shifted, _, others = _profile(time, log + shared[after])
    u = math.hypot(
        np.abs(times[allowed] - times[best]).max() / 2,
        times[best]
        * math.sqrt(variance / np.sum(np.exp(2 * (log - log[0])) * (log - log[0]) ** 2)),
        shifted[np.argmin((others**2).sum(axis=1))] - times[best],
    )
    if allowed[0] or not u < _LOOSEST * times[best]:
        return None
    return FeneFit(
        relaxation_time=float(times[best]),
        relaxation_time_u=u,
        crossover_diameter=None if allowed[-1] else float(np.exp(log[0]) / _FIRST_X[best]),
        breakup_time=None if allowed[-1] else float(ends[best]),
        rms=math.sqrt(squares[best] / np.exp(2 * (log - log[0])).sum()),
    )


def _noise(residuals: Array) -> float:
    return float(np.mean(np.diff(residuals) ** 2) / 2 + _LEAST_SCATTER**2)


def _profile(time: Array, log: Array) -> tuple[Array, Array, Array]:
    """For each D*: the relaxation time, the break-up time, and residuals in D over the first D."""
    ratio = np.exp(log - log[0])
    x = _FIRST_X[:, None] * ratio
    left, slope = time_left(x), ratio / (3 * local_time(x))
    weights = slope**2 / (slope**2).sum(axis=1, keepdims=True)
    mean_left, mean_time = (weights * left).sum(axis=1), weights @ (time - time[0])
    left, elapsed = left - mean_left[:, None], time - time[0] - mean_time[:, None]
    times = -(weights * elapsed**2).sum(axis=1) / (weights * left * elapsed).sum(axis=1)
    residuals = slope * (elapsed / times[:, None] + left)
    return times, time[0] + mean_time + times * mean_left, residuals
