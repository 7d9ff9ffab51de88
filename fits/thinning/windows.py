"""Straight lines through ln D over every possible window, with their errors and their bends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fits.thinning.bins import MIN_BINS, Bins
from fits.thinning.drops import Array, Rows

Mask = NDArray[np.bool_]

SHORTEST = 0.3  # fall in ln D: over less, a line cannot be told from one swing of the noise
LONG = 4 * SHORTEST  # over which no inelastic law stays straight
SIGMAS = 4.0  # the least of some thousand noisy rates lies nearly this far below the truth
LINEAR = 0.8  # bend; linear thinning has 1, less a margin for a rounded corner
STRAIGHT = 0.4  # bend; a power law has 1 / n, and n is at most 2
EVEN = 1.15  # ratio of rates within which real exponential thinning wanders
_LOOSEST = 0.2  # relative error of a rate, beyond which a line is no evidence
# A short window can lie along one swing of a ringing drop or a wandering width, and look smooth.
# So its scatter is judged over this fall in ln D from its start, which holds a whole swing.
SWING = 0.7
_LEAST_SCATTER = 0.002  # in ln D: no width is better, and exact traces need an error too
_UNSEEN_SCATTER = 0.02  # in ln D, which one spare frame could hide by chance; n frames, 1/n of it
_MOST_CORRELATION = 0.7  # of neighbouring bins: beyond it, what they share is shape, not noise


@dataclass(frozen=True)
class Windows:
    """One entry for each window, which holds the bins ``first`` to ``last``."""

    first: Rows
    last: Rows
    span: Array  # the fall in ln D
    rate: Array  # -d ln D / dt
    scatter_u: Array  # the rate's relative error from scatter
    shared_u: Array  # and from the error that all the widths share
    bend: Array  # d ln(rate) / d(-ln D): 0 if exponential, 1 if linear, 1.5 if inertial
    bend_u: Array
    context: Rows  # the window, with the same start, over which the scatter was judged

    @cached_property
    def rate_u(self) -> Array:
        return np.hypot(self.scatter_u, self.shared_u)

    @cached_property
    def usable(self) -> Mask:
        return (self.span >= SHORTEST) & (self.rate_u < _LOOSEST)

    @cached_property
    def flattening(self) -> Array:
        """The share of each rate that a floor may have taken: one that takes b bends ln D by -b."""
        bend, bend_u = self.bend[self.context], self.bend_u[self.context]
        return np.sqrt(np.maximum(np.minimum(bend, 0) ** 2 - bend_u**2, 0))

    @cached_property
    def extreme_rates(self) -> tuple[Array, Array]:
        """At [i, j], ln of the fastest and of the slowest sure rate between the bins i and j."""
        log_rate, parts = np.log(self.rate), self.usable & (self.span >= LONG / 3)
        fastest, slowest = (
            self.greatest_within(np.where(parts, sign * log_rate - self.rate_u, -np.inf))
            for sign in (1, -1)
        )
        return fastest, -slowest

    def greatest_within(self, values: Array) -> Array:
        """At [i, j], the greatest value of any window that lies between the bins i and j."""
        table = np.full((self.last[-1] + 1,) * 2, -np.inf)
        table[self.first, self.last] = values
        return np.maximum.accumulate(np.maximum.accumulate(table, axis=1)[::-1])[::-1]


def all_windows(bins: Bins, shared: Array) -> Windows:
    """Weighted by D**2, as errors are fractions of a pixel. ``shared`` is each bin's, in ln D."""
    count = len(bins.time)
    first, last = np.triu_indices(count, MIN_BINS - 1)
    sums, step_sums = _sums(bins, first, last)
    inverse = np.linalg.inv(sums[:, :3, :3] + 1e-13 * sums[:, :1, :1] * np.eye(3))
    parabola = np.einsum("wij,wj->wi", inverse, sums[:, :3, 3])
    residual = np.column_stack([-parabola, np.ones(len(first))])
    squares, roughness = (
        np.maximum(np.einsum("wi,wij,wj->w", residual, products, residual), 1e-30)
        for products in (sums, step_sums)
    )
    # By Durbin and Watson's statistic, which a fit of three terms raises by about 6 / size.
    size = last - first + 1
    correlation = np.clip(1 - roughness / (2 * squares) + 3 / size, 0, _MOST_CORRELATION)
    scatter = squares / (size - 3) * (1 + correlation) / (1 - correlation)

    reach = np.count_nonzero(bins.log >= bins.log[:, None] - SWING, axis=1) - 1
    end = np.minimum(np.maximum(reach[first], first + MIN_BINS), count - 1)
    context = np.arange(len(first)) + np.maximum(end - last, 0)
    frames = bins.edges[last + 1] - bins.edges[first]
    # Rounding errors can line up over several frames and so look smooth.
    rounding = (bins.step / np.exp(bins.log[first])) ** 2 / 12 * (size / frames) ** 1.5
    unseen = _LEAST_SCATTER**2 + (_UNSEEN_SCATTER / (frames - 3)) ** 2
    variance = (np.maximum(scatter, rounding) + unseen)[context]

    total, along, fall = sums[:, 0, 0], sums[:, 0, 1], sums[:, 0, 3]
    spread = np.maximum(sums[:, 1, 1] - along**2 / total, 1e-30)
    span = np.maximum((sums[:, 1, 3] - along * fall / total) / spread, 1e-9)
    return Windows(
        first=first,
        last=last,
        span=span,
        rate=span / (bins.time[last] - bins.time[first]),
        scatter_u=np.sqrt(variance / spread) / span,
        shared_u=np.abs(shared[last] - shared[first]) / span,
        bend=2 * parabola[:, 2] / span**2,
        bend_u=2 * np.sqrt(variance * np.abs(inverse[:, 2, 2])) / span**2,
        context=context,
    )


def _sums(bins: Bins, first: Rows, last: Rows) -> tuple[Array, Array]:
    """Each window's weighted sums of products of 1, x, x**2 and y, and of their steps.

    x runs from 0 to 1 across the window, and y is the fall in ln D since its start.
    """
    x = np.triu(bins.time - bins.time[:, None]) / np.ptp(bins.time)
    y = np.triu(bins.log[:, None] - bins.log)
    weight = np.exp(-2 * np.clip(y, -1, 20))
    terms = np.stack([np.ones_like(x), x, x * x, y])
    scale = x[first, last, None] ** np.array([0, 1, 2, 0])
    plain, of_steps = (
        np.moveaxis(np.cumsum(weights * values * values[:, None], axis=3)[..., first, last], 2, 0)
        / (scale[:, :, None] * scale[:, None])
        for values, weights in (
            (terms, np.triu(weight)),
            (np.diff(terms, axis=2, prepend=0), np.triu(weight, 1)),
        )
    )
    return plain, of_steps
