"""Splits a sweep into the fluid's own curve and what the instrument added at either end.

An account of a sweep is a kind of fluid, with a way in which each end may be spoilt. Accounts are
weighed by their Bayesian evidence, so the result allows for all that the data cannot tell apart.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fits.descent import descend
from fits.sweep.ends import End, spoilt_end
from fits.sweep.fluids import Fluid, candidate_fluids
from fits.viscosity.fit import NOISE_FLOOR
from fits.viscosity.models import Array

_ROUNDS = 4
_HOPELESS = 40.0  # in -2 ln(evidence) behind the best fluid, after two rounds
_WAYS_KEPT = 14  # for each end
_ACCOUNTS_KEPT = 60
_NOISE_SPREAD = 0.5  # how far ln(noise) may lie from its first estimate


@dataclass(frozen=True, slots=True, kw_only=True)
class Artefacts:
    """How the points depart from the fluid's own ln(viscosity)."""

    departure: Array  # the best estimate, noise included
    root: Array  # its covariance is root @ root.T
    low: Array  # for each point, the chance that the low end's artefact reaches it
    high: Array
    noise: float  # of a sound point
    stress_offset: float  # Pa; zero unless the likeliest account has one
    is_newtonian: bool
    sensitivity: Array  # d ln(viscosity) / d parameter of the fluid, a row for each point
    sensitivity_beyond: Array  # the same at ten times the highest rate, where pipe walls are


def find_artefacts(rate: Array, viscosity: Array, low_reach: int, high_reach: int) -> Artefacts:
    """For a dozen or more positive points in ascending order of rate.

    An artefact can begin only within ``low_reach`` points of the first or ``high_reach`` of the
    last. The two must leave a point between them.
    """
    x = np.log(rate).round(3)
    split = max(rate.size - high_reach - 1, 1)
    ends = (
        spoilt_end(tuple(-x[:split]), split - low_reach, True),
        spoilt_end(tuple(x[split:]), 1, False),
    )
    with np.errstate(all="ignore"):
        noise = smooth_noise(rate, viscosity)
        searches = [
            _Search(fluid, *ends, noise)
            for fluid in candidate_fluids(rate, viscosity, low_reach, high_reach)
        ]
        for done in range(_ROUNDS):
            for search in searches:
                search.improve()
            searches.sort(key=lambda search: search.cost)
            if done:
                searches = [s for s in searches if s.cost <= searches[0].cost + _HOPELESS]
        return _combine(searches)


def roughness(rate: Array, viscosity: Array) -> Array:
    """For each five neighbours, the part of ln(viscosity) that no cubic follows."""
    x = sliding_window_view(np.log(rate), 5)
    cubics = (x - x.mean(axis=1, keepdims=True))[..., None] ** np.arange(4)
    stencils = np.linalg.svd(cubics)[0][..., -1]  # each is blind to any cubic through its points
    return np.sum(stencils * sliding_window_view(np.log(viscosity), 5), axis=1)


def smooth_noise(rate: Array, viscosity: Array) -> float:
    """A first estimate of the noise, from the smoother part of the curve."""
    return max(1.8 * float(np.quantile(np.abs(roughness(rate, viscosity)), 0.35)), NOISE_FLOOR)


class _Search:
    """The likeliest accounts with one kind of fluid, best first."""

    def __init__(self, fluid: Fluid, low: End, high: End, noise: float) -> None:
        self.fluid, self.low, self.high = fluid, low, high
        self.noise = self.first_noise = noise
        self.split = low.values.shape[1]
        self.variables, self.cost, self.is_settled = fluid.start, np.inf, False
        trust = 1 / np.hypot(noise, fluid.start_distrust)
        self._fit_fluid(np.diag(trust))
        above = (self._columns() * trust[:, None])[self.split :]
        self.rank_ends(above.T @ above)

    def improve(self) -> None:
        """Fit the fluid and the noise to the likeliest ends, then rank the ends again."""
        if self.is_settled:
            return
        before, (low, high) = self.cost, self.ways[0]
        modes = np.zeros((self.fluid.rate.size,) * 2)
        modes[: self.split, : self.split] = self.low.vectors[low]
        modes[self.split :, self.split :] = self.high.vectors[high]
        variances = np.append(self.low.values[low], self.high.values[high])
        self._fit_fluid(modes / np.sqrt(variances + self.noise**2)[:, None])

        columns = modes @ self._columns()
        noises = np.maximum(self.noise * np.geomspace(1 / 4, 4, 25), NOISE_FLOOR)
        total = variances + noises[:, None] ** 2
        costs = _evidence((columns.T / total[:, None]) @ columns) + np.log(total).sum(axis=1)
        costs += (np.log(noises / self.first_noise) / _NOISE_SPREAD) ** 2
        self.noise = float(noises[np.argmin(costs)])
        self.cost = costs.min() + self.low.price[low] + self.high.price[high] + self.fluid.price
        self.rank_ends()
        self.is_settled = abs(before - self.cost) < 0.3 or (self.ways[0] == (low, high)).all()

    def rank_ends(self, above: Array | None = None) -> None:
        """With the fluid linearised where it stands. ``above`` stands for an unknown high end."""
        columns = self._columns()
        low = self.low.weigh(columns[: self.split], self.noise)
        high = self.high.weigh(columns[self.split :], self.noise)
        if self.fluid.has_offset:
            low = low[~self.low.is_biased]  # two biases could cancel into any shape at all
        above = high[self.ways[0, 1]] if above is None else above
        lows = np.argsort(_evidence(low + above))[:_WAYS_KEPT]
        highs = np.argsort(_evidence(high + low[lows[0]]))[:_WAYS_KEPT]
        pairs = np.stack(np.meshgrid(lows, highs), axis=-1).reshape(-1, 2)
        products = low[pairs[:, 0]] + high[pairs[:, 1]]
        costs = _evidence(products)
        order = np.argsort(costs)[:_ACCOUNTS_KEPT]
        self.ways: NDArray[np.intp] = pairs[order]
        self.products, self.costs = products[order], costs[order]

    def accounts(self) -> tuple[Array, Array, NDArray[np.bool_], NDArray[np.bool_]]:
        """For each account: the departures, their covariance, and the points each end touches."""
        covariance = np.linalg.inv(self.products[:, :-1, :-1] + np.eye(self.variables.size))
        shift = (covariance @ self.products[:, :-1, -1:])[..., 0] - self.variables
        departure, jacobian = self.fluid.own_departure(self.variables)
        low, high = np.zeros((2, len(self.ways), departure.size))
        low[:, : self.split] = self.low.variance[self.ways[:, 0]]
        high[:, self.split :] = self.high.variance[self.ways[:, 1]]
        low += (departure + self.fluid.evaluate(self.variables[None])[0][0]) ** 2  # the offset
        felt = (0.2 * self.noise) ** 2
        spread = jacobian.T @ covariance @ jacobian
        return departure - shift @ jacobian, spread, low > felt, high > felt

    def _columns(self) -> Array:
        """The Jacobian, and beside it the data that a fluid linear in its variables must match."""
        residuals, jacobian = self.fluid.evaluate(self.variables[None])
        return np.column_stack([jacobian[0].T, self.variables @ jacobian[0] - residuals[0]])

    def _fit_fluid(self, whiten: Array) -> None:
        prior = np.eye(self.variables.size)[None]

        def evaluate(variables: Array) -> tuple[Array, Array]:
            residuals, jacobian = self.fluid.evaluate(variables)
            return (
                np.concatenate([residuals @ whiten.T, variables], axis=-1),
                np.concatenate([jacobian @ whiten.T, prior], axis=-1),
            )

        self.variables = descend(evaluate, self.variables[None], self.fluid.limits, steps=15)[0][0]


def _evidence(products: Array) -> Array:
    """-2 ln(evidence), with the variables integrated out."""
    normal, right = products[:, :-1, :-1] + np.eye(products.shape[1] - 1), products[:, :-1, -1:]
    explained = np.sum(right * np.linalg.solve(normal, right), axis=(1, 2))
    return np.nan_to_num(products[:, -1, -1] - explained + np.linalg.slogdet(normal)[1], nan=np.inf)


def _combine(searches: list[_Search]) -> Artefacts:
    # The last ranking is only linear, so each fluid is held to the cost that it really reached.
    costs = np.concatenate([s.costs - s.costs[0] + s.cost for s in searches])
    weights = np.exp((costs.min() - costs) / 2)
    weights /= weights.sum()
    departures, covariances, low, high = map(
        np.concatenate, zip(*(search.accounts() for search in searches), strict=True)
    )
    departure = weights @ departures
    apart = departures - departure
    values, vectors = np.linalg.eigh(
        np.tensordot(weights, covariances, axes=1) + (weights * apart.T) @ apart
    )
    best = searches[0]
    sensitivity = best.fluid.sensitivity(best.variables)
    return Artefacts(
        departure=departure,
        root=(vectors * np.sqrt(np.abs(values)))[:, -8:],
        low=weights @ low,
        high=weights @ high,
        noise=best.noise,
        stress_offset=best.fluid.stress_offset(best.variables),
        is_newtonian=not best.fluid.thins,
        sensitivity=sensitivity[:-1],
        sensitivity_beyond=sensitivity[-1],
    )
