"""Splits a sweep into a smooth flow curve and what the instrument added at either end.

Competing accounts are fitted side by side: a Newtonian, Cross or Carreau-Yasuda fluid; at low
rates nothing, a constant stress, or a departure that sets in; at high rates nothing, or a rise
that sets in. The likeliest account wins, after each has paid for its freedom.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fits.descent import descend
from fits.sweep_noise import residual_noise, rough_variance
from fits.sweep_ramps import high_ramp, low_ramp
from fits.viscosity_fit import NOISE_FLOOR
from fits.viscosity_models import MODELS, Array

_ZERO, _INF, _TIME, _EXPONENT, _YASUDA, _OFFSET = range(6)
_LOW_RAMP, _HIGH_RAMP = [6, 7, 8, 9], [10, 11, 12, 13]
_SIZES = [_OFFSET, _LOW_RAMP[0], *_HIGH_RAMP[:2]]  # an artefact is absent when these are zero

# Each part of an account: the variables that it frees, and its price in -2 ln(likelihood).
_FLUIDS = (([_ZERO], 0), ([_ZERO, _INF, _TIME, _EXPONENT], 18), (list(range(_OFFSET)), 28))
_HIGH_ENDS = (([], 0), (_HIGH_RAMP, 22))
# Low ends also say where to start looking: at what share of the points the sound ones begin.
_LOW_ENDS = (
    ([], 0, 0.0),
    ([_OFFSET], 11, 0.35),
    *((_LOW_RAMP, 22, at) for at in (0.2, 0.33, 0.42)),
)

_ROUNDS = ((12, 10), (12, 5), (12, 1))  # steps taken, and accounts kept after them


@dataclass(frozen=True, slots=True, kw_only=True)
class Artefacts:
    """What was added to each point's ln(viscosity), and how much the point scatters."""

    low: Array
    high: Array
    stress_offset: float  # Pa; if not zero, the cause of ``low``
    is_newtonian: bool
    noise: float
    stress_noise: Array
    sensitivity: Array  # d ln(viscosity) / d parameter of the fluid, a row for each point
    sensitivity_beyond: Array  # the same at ten times the highest rate, where pipe walls are


def find_artefacts(rate: Array, viscosity: Array) -> Artefacts:
    """The best account of a dozen or more positive points in ascending order of rate."""
    with np.errstate(all="ignore"):
        variance = rough = rough_variance(rate, viscosity)
        accounts = _Accounts(rate, viscosity)
        for steps, survivors in _ROUNDS:
            accounts.improve(variance, steps, survivors)
            noise, stress_noise = residual_noise(
                rate, viscosity, *accounts.best_residuals(variance)
            )
            # A poor first account must not blind the next round with its own misfit.
            variance = np.minimum(noise**2 + stress_noise**2, 4 * rough)
        return accounts.describe_best(noise, stress_noise)


class _Accounts:
    """The accounts, as the rows of one array."""

    def __init__(self, rate: Array, viscosity: Array) -> None:
        self.rate, self.x, self.y = rate, np.log(rate), np.log(viscosity)
        self.viscosity_unit = float(np.quantile(viscosity, 0.15))
        self.stress_unit = float(rate[0] * np.median(viscosity[: rate.size // 2]))
        first, last = self.x[[0, -1]]
        middle = (first + last) / 2
        fluid_limits = [(-50, 50), (0, 50), (-last - 5, 12 - first), (0.1, 2), (-1.5, 2.5)]
        low_limits = [(-1e6, 1e6), (-3, 3), (-5, 3), (first, middle), (2.3, 4)]
        high_limits = [(0, 4), (-1, 4), (middle - 1, last), (0.7, 4)]
        lower, upper = np.transpose(fluid_limits + low_limits + high_limits)
        self.limits = lower, upper

        starts = {share: self._start(int(share * rate.size)) for *_, share in _LOW_ENDS}
        rows = list(product(_FLUIDS, _LOW_ENDS, _HIGH_ENDS))
        self.variables = np.array([starts[low[2]] for _, low, _ in rows])
        self.price = np.array([fluid[1] + low[1] + high[1] for fluid, low, high in rows])
        self.free = np.zeros(self.variables.shape, bool)
        for free, (fluid, low, high) in zip(self.free, rows, strict=True):
            free[fluid[0] + low[0] + high[0]] = True
        self.variables[:, _SIZES] *= self.free[:, _SIZES]
        self.variables[~self.free[:, _INF], _ZERO] = np.median(self.y)

    def _start(self, first: int) -> Array:
        """Variables for a sweep that is sound from point ``first`` to where it turns upward."""
        x, y, half = self.x, self.y, self.x.size // 2
        bends = (y[4:] - 2 * y[2:-2] + y[:-4])[half - 2 :]
        turn = half + int(min(np.argmax(bends), np.argmin(y[half:])))
        core = slice(first, max(turn, first + 5))
        zero, inf, time, exponent = guess = _rough_cross(self.rate[core], np.exp(y[core]))
        fluid = MODELS["cross"].evaluate(self.rate, *guess)[0]
        excess = y - np.log(fluid)
        offset = self.rate[0] * fluid[0] * np.expm1(excess[0]) / self.stress_unit
        low_slope = np.mean(excess[:3]) / max(x[first] - x[1], 0.1)
        high_slope = max(excess[-1], 0.01) / max(x[-1] - x[turn], 0.1)
        return np.array(
            [
                *(np.log(zero), inf / self.viscosity_unit, np.log(time), exponent, 0, offset),
                *(low_slope, 0, x[first], 2.5, high_slope, high_slope, x[turn], 2.5),
            ]
        )

    def _fluid(self, variables: Array, rate: Array) -> tuple[Array, list[Array]]:
        """Viscosity and its derivatives. With _YASUDA at zero, Carreau-Yasuda is Cross."""
        log_zero, inf, log_time, exponent, log_ratio = variables.T[:_OFFSET, :, None]
        zero, time, yasuda = np.exp(log_zero), np.exp(log_time), exponent * np.exp(log_ratio)
        thins = self.free[:, _INF, None]
        inf = np.where(thins, inf * self.viscosity_unit, zero)
        viscosity, gradient = MODELS["carreau-yasuda"].evaluate(
            rate, zero, inf, time, 1 - exponent, yasuda
        )
        by_zero, by_inf, by_time, by_index, by_yasuda = gradient
        return viscosity, [
            np.where(thins, by_zero * zero, zero),
            by_inf * self.viscosity_unit,
            by_time * time,
            by_yasuda * yasuda / exponent - by_index,
            by_yasuda * yasuda,
        ]

    def _evaluate(self, variables: Array) -> tuple[Array, Array]:
        """Residuals [account, point] and their Jacobian [account, variable, point]."""
        viscosity, gradient = self._fluid(variables, self.rate)
        unit_offset = self.stress_unit / self.rate
        total = np.fmax(viscosity + variables[:, _OFFSET, None] * unit_offset, 1e-3 * viscosity)
        low, by_low = low_ramp(self.x, variables[:, _LOW_RAMP])
        high, by_high = high_ramp(self.x, variables[:, _HIGH_RAMP])
        parts = [part / total for part in (*gradient, unit_offset)] + by_low + by_high
        return np.log(total) + low + high - self.y, np.stack(parts, axis=1)

    def _ramps(self) -> tuple[Array, Array]:
        low, high = self.variables[:, _LOW_RAMP], self.variables[:, _HIGH_RAMP]
        return low_ramp(self.x, low)[0], high_ramp(self.x, high)[0]

    def _allowances(self) -> Array:
        """A variance for each ramp, which need only be roughly right, above all far out."""
        sizes = np.abs(self._ramps())
        return (sizes * (0.03 + 0.2 * sizes)) ** 2

    def improve(self, variance: Array, steps: int, survivors: int) -> None:
        """Move every account towards the data, then keep the likeliest, best first."""
        weight = 1 / (variance + self._allowances().sum(axis=0))
        self.variables, residuals = descend(
            self._evaluate, self.variables, self.limits, steps=steps, free=self.free, weight=weight
        )
        # Each is judged at the level of noise, and the share of its allowances, that suit it best.
        levels = np.maximum(np.geomspace(1e-2, 1e3, 16)[:, None, None] * variance, NOISE_FLOOR**2)
        shares = np.array(list(product((1e-3, 0.03, 1), repeat=2)))
        total = levels[:, None] + np.tensordot(shares, self._allowances(), axes=1)
        cost = np.sum(residuals**2 / total + np.log(total), axis=-1).min(axis=(0, 1))
        # The fluid may only thin: whether a rise is real is decided later, from its size.
        zero, inf = self.variables[:, _ZERO], self.variables[:, _INF] * self.viscosity_unit
        cost[self.free[:, _INF] & (inf > np.exp(zero))] = np.inf
        kept = np.argsort(cost + self.price, kind="stable")[:survivors]
        self.variables, self.free, self.price = (
            self.variables[kept],
            self.free[kept],
            self.price[kept],
        )

    def best_residuals(self, variance: Array) -> tuple[Array, Array]:
        """Residuals restored by the share of error that fitting absorbs, and their allowance."""
        residuals, jacobian = self._evaluate(self.variables)
        allowance = self._allowances()[:, 0].sum(axis=0)
        rows = (jacobian[0, self.free[0]] / np.sqrt(variance + allowance)).T
        inverse = np.linalg.pinv(rows.T @ rows + np.eye(rows.shape[1]), hermitian=True)
        leverage = np.clip(np.sum(rows @ inverse * rows, axis=1), 0, 0.99)
        return residuals[0] / np.sqrt(1 - leverage), allowance

    def describe_best(self, noise: float, stress_noise: Array) -> Artefacts:
        viscosity, gradient = self._fluid(self.variables, np.append(self.rate, 10 * self.rate[-1]))
        sensitivity = (np.array(gradient) / viscosity)[self.free[0, :_OFFSET], 0].T
        offset = float(self.variables[0, _OFFSET] * self.stress_unit)
        from_offset = np.log(np.fmax(1 + offset / (self.rate * viscosity[0, :-1]), 1e-3))
        low, high = self._ramps()
        return Artefacts(
            low=low[0] + from_offset,
            high=high[0],
            stress_offset=offset,
            is_newtonian=not self.free[0, _INF],
            noise=noise,
            stress_noise=stress_noise,
            sensitivity=sensitivity[:-1],
            sensitivity_beyond=sensitivity[-1],
        )


def _rough_cross(rate: Array, viscosity: Array) -> tuple[float, float, float, float]:
    """A Cross curve that bends within these points, and so leaves the ends to the artefacts."""
    first, last = np.mean(viscosity[:2]), np.mean(viscosity[-2:])
    halfway = rate[np.argmin(np.abs(viscosity - (first + last) / 2))]
    stretch = np.clip(first / last, 0.5, 4) ** 0.2
    return first * stretch, last / stretch, 1 / halfway, 0.85
