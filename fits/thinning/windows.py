"""Straight lines through ln D over every possible window, with how far each is from straight."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fits.thinning.drops import Array, Rows
from fits.thinning.treads import level_treads, pixel_step

MIN_BINS = 5
_LEVELS = 72
_NOISE_FLOOR = 1e-5  # in ln D, so that noise-free traces have weights too
_RELATIVE_SHARES = (0.0, 0.1, 0.3, 1.0, 3.0, 1e3)  # of the noise that scales with the diameter


@dataclass(frozen=True, slots=True)
class Bins:
    """A trace averaged in about equal steps of ln D.

    A still lead-in, a blur floor or a pixel step then makes one bin, however long it lasts, and
    noise that neighbouring frames share shows in the scatter of the bins.
    """

    time: Array
    log: Array
    edges: Rows  # bin k holds the points edges[k]:edges[k + 1]
    step: float  # between the values that the diameter can take; 0 if it can take any

    @property
    def count(self) -> Array:
        return np.diff(self.edges).astype(float)


@dataclass(frozen=True, slots=True)
class Windows:
    """One entry for each window, which holds the bins ``first`` to ``last``."""

    first: Rows
    last: Rows
    rate: Array  # -d ln D / dt
    rate_u: Array  # relative, from noise alone
    span: Array  # the fall in ln D
    bend: Array  # d ln(rate) / d(-ln D): 0 if exponential, 1 if linear, 1.5 if inertial
    bend_u: Array
    twist: Array  # the cubic term, in standard deviations
    chi_squared: Array  # about the line
    weight: Array  # the sum of 1 / variance

    @property
    def freedom(self) -> Array:
        return self.last - self.first - 1.0


def bin_trace(time: Array, log: Array) -> Bins:
    step = pixel_step(np.exp(np.sort(log)))
    if not step:
        log, step = level_treads(log)
    ordered = np.sort(log)
    levels = np.linspace(ordered[-1], ordered[0], _LEVELS + 1)[1:-1]
    above = len(log) - np.searchsorted(ordered, levels, side="right")
    edges = np.unique(np.concatenate([[0], above, [len(log)]]))
    mean_time, mean_log = (np.add.reduceat(x, edges[:-1]) / np.diff(edges) for x in (time, log))
    if step:
        mean_log -= _tread_offsets(time, log, edges, np.diff(mean_log) / np.diff(mean_time))
    if len(edges) > MIN_BINS + 1 and edges[-1] - edges[-2] > 1:  # a floor, or part of a pixel step
        mean_time, mean_log, edges = mean_time[:-1], mean_log[:-1], edges[:-1]
    return Bins(mean_time, mean_log, edges, step)


def _tread_offsets(time: Array, log: Array, edges: Rows, slopes: Array) -> Array:
    """How far a rounded diameter lies above the true one halfway through the time that it lasts.

    It is the mean of the two diameters at which it changes, and the true one their geometric mean.
    """
    starts, ends = edges[1:-1], edges[2:] - 1
    flat = (log[starts] == log[ends]) & (ends < len(log) - 1)
    falls = np.minimum(-slopes * (time[ends] - time[starts - 1]), 1) * flat * (ends > starts)
    return np.append(0, np.log(np.cosh(np.maximum(falls, 0) / 2)))


def bin_variance(bins: Bins, first: int, last: int, robust: bool) -> Array:
    """The variance of each bin, from the roughness of the bins ``first`` to ``last``.

    Noise is taken as part absolute (pixels) and part relative, in the likeliest proportion.
    """
    index = np.arange(first, last - 2)[:, None] + np.arange(4)
    if robust:  # a steep fall, seen in few frames, is rough without any noise
        falls = np.ptp(bins.log[index], axis=1)
        index = index[falls <= 1.7 * np.quantile(falls, 0.4)]
    gaps = bins.time[index][:, :, None] - bins.time[index][:, None, :]
    gaps /= gaps[:, -1:, :1]
    stencil = 1 / (gaps + np.eye(4)).prod(axis=2)  # third differences are blind to curvature
    roughness = (stencil * bins.log[index]).sum(axis=1) ** 2
    absolute = np.exp(-2 * np.clip(bins.log - np.median(bins.log[first : last + 1]), -20, 20))
    best_cost, best = np.inf, absolute
    for share in _RELATIVE_SHARES:
        shape = (absolute + share) / bins.count
        expected = (stencil**2 * shape[index]).sum(axis=1)
        ratio = roughness / expected
        scale = _scale(ratio, robust) + 1e-30
        cost = np.sum(np.log(scale * expected) + 5 * np.log1p(ratio / scale / 4))
        if cost < best_cost:
            best_cost, best = cost, scale * shape
    # Rounding errors can line up over several frames and so look smooth.
    rounding = (bins.step / np.exp(bins.log)) ** 2 / (12 * bins.count**1.5)
    return np.maximum(best, rounding) + _NOISE_FLOOR**2


def _scale(squares: Array, robust: bool) -> float:
    """The mean of squared normal deviates, of which a few may be corners rather than noise."""
    scale = float(np.median(squares) / 0.455 if robust else squares.mean())
    for _ in range(3):
        scale = float(squares[squares <= 10 * scale].mean())
    return scale


def fit_windows(bins: Bins, variance: Array, first: Rows, last: Rows) -> Windows:
    """Weighted fits of orthogonal polynomials, so that each term can be judged by itself."""
    place = np.arange(len(bins.time))
    inside: NDArray[np.bool_] = (place >= first[:, None]) & (place <= last[:, None])
    weights = inside / variance
    duration = bins.time[last] - bins.time[first]
    x = inside * (bins.time - bins.time[first, None]) / duration[:, None]
    total = weights.sum(axis=1)
    mean = weights @ bins.log / total
    residual = bins.log - mean[:, None]
    previous, current = np.zeros_like(x), np.ones_like(x)
    norms, terms = [np.ones_like(total), total], []
    for _ in range(3):
        centre = np.einsum("ij,ij,ij->i", weights * x, current, current) / norms[-1]
        following = (x - centre[:, None]) * current
        following -= (norms[-1] / norms[-2])[:, None] * previous
        previous, current = current, following
        weighted = weights * current
        norms.append(np.einsum("ij,ij->i", weighted, current) + 1e-300)
        terms.append(np.einsum("ij,ij->i", weighted, residual) / norms[-1])
        if len(terms) == 1:
            residual -= terms[0][:, None] * current
    span = -terms[0]
    safe_span = np.maximum(span, 1e-9)
    return Windows(
        first=first,
        last=last,
        rate=span / duration,
        rate_u=norms[2] ** -0.5 / safe_span,
        span=span,
        bend=-2 * terms[1] / safe_span**2,
        bend_u=2 * norms[3] ** -0.5 / safe_span**2,
        twist=terms[2] * norms[4] ** 0.5,
        chi_squared=np.einsum("ij,ij,ij->i", weights, residual, residual),
        weight=total,
    )


def all_windows(bins: Bins, variance: Array, first: int, last: int) -> Windows:
    """Every window of at least ``MIN_BINS`` bins between ``first`` and ``last``."""
    starts, ends = np.triu_indices(last - first + 1, MIN_BINS - 1)
    return fit_windows(bins, variance, starts + first, ends + first)


def power_law_misfit(bins: Bins, variance: Array, part: slice, powers: Array) -> Array:
    """Chi-squared of ``D**power`` about a straight line in time, for each power but zero."""
    log, time = bins.log[part] - bins.log[part].mean(), bins.time[part]
    value = np.exp(np.clip(powers[:, None] * log, -50, 50))
    weights = 1 / (variance[part] * (powers[:, None] * value) ** 2)
    x, y = (
        v - (weights * v).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        for v in (time - time[0], value)
    )
    slope = (weights * x * y).sum(axis=1) / (weights * x * x).sum(axis=1)
    return (weights * (y - slope[:, None] * x) ** 2).sum(axis=1)
