"""Drag reduction against time of pumping: ``DR = a exp(b t) + c exp(d t)``, and its inverse.

The amplitudes are linear, so only the rates are searched: on a grid that covers every time scale
the data can show, and then from the grid's best places. No starting values are needed.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, least_squares, nnls

from fits.linear import Array, covariance_from_scatter, root_mean_square

_FASTEST = 6.0  # e-folds within the first interval: anything faster looks the same
_FASTEST_GROWTH = 2.0  # e-folds over the whole record
_STARTS = 4
_DECISIVE = 9.0  # fall in the squared residuals that justifies a term which is not a decay


@dataclass(frozen=True, slots=True, kw_only=True)
class DecayFit:
    """A sum of one or two exponentials, the faster first."""

    amplitudes: Array
    rates: Array
    covariance: Array  # of the amplitudes, then the rates; NaN if no point is to spare
    residuals: Array  # measured minus fitted

    @property
    def rms(self) -> float:
        return root_mean_square(self.residuals)

    def value(self, time: ArrayLike) -> Array:
        return _terms(time, self.rates) @ self.amplitudes

    def value_u(self, time: ArrayLike) -> Array:
        gradient = _jacobian(time, self.amplitudes, self.rates)
        return np.sqrt(np.abs(np.sum(gradient @ self.covariance * gradient, axis=-1)))

    def time_of(self, target: float, latest: float) -> tuple[float, float] | None:
        """When the curve first meets ``target``, and its uncertainty; None if after ``latest``."""
        times = np.append(0, np.geomspace(1e-7 * latest, latest, 400))
        gap = self.value(times) - target
        if abs(gap[0]) <= 1e-9 * abs(target):
            return 0.0, 0.0
        crossings = np.flatnonzero(gap[:-1] * gap[1:] <= 0)
        if not crossings.size:
            return None
        time = brentq(lambda t: self.value(t) - target, *times[crossings[0] : crossings[0] + 2])
        slope = _terms(time, self.rates) @ (self.amplitudes * self.rates)
        return time, float(self.value_u(time) / abs(slope)) if slope else np.nan


def fit_decay(time: ArrayLike, value: ArrayLike, least_u: float = 0.0) -> DecayFit | None:
    """Two terms from four distinct times up, one from two or three, else None.

    Both terms are decays unless the data decisively ask for something else: left free, a term
    tends to grow just to pass through the last point. ``least_u`` is the points' own uncertainty,
    which counts where their scatter about the curve is smaller.
    """
    t, y = np.asarray(time, dtype=float), np.asarray(value, dtype=float)
    distinct = np.unique(t).size
    if distinct < 2:
        return None
    if distinct < 4:
        return _search(t, y, least_u, count=1, decaying=False)
    decay, free = (_search(t, y, least_u, count=2, decaying=held) for held in (True, False))
    noise_floor = 1e-6 * np.abs(y).max()
    if distinct > 5 and decay.rms**2 > _DECISIVE * free.rms**2 + noise_floor**2:
        return free
    single = _search(t, y, least_u, count=1, decaying=False)
    return single if single.rms <= decay.rms * 1.001 + noise_floor else decay


def _search(t: Array, y: Array, least_u: float, count: int, decaying: bool) -> DecayFit:
    span = t.max()
    fastest = _FASTEST * span / np.unique(t)[1]
    growth = 0.0 if decaying else _FASTEST_GROWTH

    def amplitudes(e_folds: Array) -> Array:
        terms = _terms(t, e_folds / span)
        best = nnls(terms, y)[0] if decaying else np.linalg.lstsq(terms, y, rcond=1e-7)[0]
        return np.asarray(best, dtype=float)

    def residuals(e_folds: Array) -> Array:
        return y - _terms(t, e_folds / span) @ amplitudes(e_folds)

    grid = np.append(-np.geomspace(0.99 * fastest, 0.02, 24), [] if decaying else growth / 4)
    starts = sorted(map(np.array, combinations(grid, count)), key=lambda x: sum(residuals(x) ** 2))
    polished = [
        least_squares(residuals, start, bounds=(-fastest, growth), xtol=1e-12, gtol=1e-12)
        for start in starts[:_STARTS]
    ]
    e_folds = np.sort(min(polished, key=lambda result: result.cost).x)
    jacobian = _jacobian(t, amplitudes(e_folds), e_folds / span)
    return DecayFit(
        amplitudes=amplitudes(e_folds),
        rates=e_folds / span,
        covariance=covariance_from_scatter(jacobian, residuals(e_folds), least_u),
        residuals=residuals(e_folds),
    )


def _terms(time: ArrayLike, rates: Array) -> Array:
    return np.exp(np.multiply.outer(np.asarray(time, dtype=float), rates))


def _jacobian(time: ArrayLike, amplitudes: Array, rates: Array) -> Array:
    terms = _terms(time, rates)
    return np.concatenate([terms, terms * np.multiply.outer(time, amplitudes)], axis=-1)
