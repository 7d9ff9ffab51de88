"""The kinds of fluid that may lie behind a spoilt sweep, with what is plausible for each."""

from typing import NamedTuple

import numpy as np

from fits.viscosity.models import MODELS, Array

_LEVEL, _DROP, _TIME, _EXPONENT, _SHARPNESS, _OFFSET, _ONSET = range(7)
_CROSS = (_LEVEL, _DROP, _TIME, _EXPONENT)


class Kind(NamedTuple):
    free: tuple[int, ...]
    price: float  # -2 ln(prior probability)
    is_carreau: bool = False  # Yasuda's a is near 2, rather than near the exponent as for Cross
    starts_low: bool = False  # the search begins by trusting the low end


_KINDS = (
    Kind((_LEVEL,), 0),
    Kind((_LEVEL, _OFFSET), 2),
    Kind(_CROSS, 0),
    Kind((*_CROSS, _OFFSET), 2),
    Kind((*_CROSS, _OFFSET, _ONSET), 1),
    Kind(_CROSS, 4, is_carreau=True),
    Kind((*_CROSS, _SHARPNESS), 4),
    Kind((*_CROSS, _SHARPNESS), 5, is_carreau=True, starts_low=True),
)


class Fluid:
    """A Carreau-Yasuda fluid, Cross or Newtonian as special cases, that can only thin.

    The instrument may add a constant stress, to every point or only below an onset. Variables
    count standard deviations of their priors.
    """

    def __init__(self, rate: Array, viscosity: Array, core: slice, kind: Kind) -> None:
        self.rate, self.log_viscosity = rate, np.log(viscosity)
        self.price, self._free, self._is_carreau = kind.price, list(kind.free), kind.is_carreau
        self.thins, self.has_offset = _DROP in kind.free, _OFFSET in kind.free
        self._unit = float(viscosity[core].min())
        start = _rough_start(rate, viscosity, core, self.thins)
        x = np.log(rate)
        offset_size = max(2 * abs(start[_OFFSET]), rate[0] * self._unit)
        mean, spread, lower, upper = np.transpose(
            [
                (0.8, 0.5, 0, 1e3),  # the lower plateau, over the least viscosity
                (start[_DROP], 2, -5, 30),  # ln of the rise to the upper plateau, likewise
                (-x.mean(), 3, -x[-1] - 5, 12 - x[0]),  # ln(time constant)
                (0.6 if kind.is_carreau else 0.8, 0.25, 0.1, 2),
                (0, 1, -1.5, 2.5),  # ln(Yasuda's a), relative to its usual value
                (0, offset_size, -np.inf, np.inf),
                (start[_ONSET], 0.7, x[0], start[_ONSET] + 1),  # ln(rate)
            ]
        )
        self._mean, self._spread = mean, spread[self._free]
        self.start, low, high = (((v - mean) / spread)[self._free] for v in (start, lower, upper))
        self.limits = low, high
        beyond = np.maximum(x[core][0] - x, x - x[core][-1])
        self.start_distrust = 0.003 + np.maximum(beyond, 0) * (0.1 if self.has_offset else 1)

    def _values(self, variables: Array) -> Array:
        values = np.tile(self._mean, (len(variables), 1))
        values[:, self._free] += variables * self._spread
        return values

    def _viscosity(self, variables: Array, rate: Array) -> tuple[Array, Array]:
        """The fluid's own viscosity [row, point], and its gradient [row, value, point]."""
        level, log_drop, log_time, exponent, log_sharpness = self._values(variables).T[:5, :, None]
        inf, drop = level * self._unit, self.thins * np.exp(log_drop) * self._unit
        time = np.exp(log_time)
        yasuda = (2 if self._is_carreau else exponent) * np.exp(log_sharpness)
        viscosity, (by_zero, by_inf, by_time, by_index, by_yasuda) = MODELS[
            "carreau-yasuda"
        ].evaluate(rate, inf + drop, inf, time, 1 - exponent, yasuda)
        gradient = [
            (by_zero + by_inf) * self._unit,
            by_zero * drop,
            by_time * time,
            by_yasuda * yasuda / exponent * (not self._is_carreau) - by_index,
            by_yasuda * yasuda,
            *np.zeros((2, *viscosity.shape)),
        ]
        return viscosity, np.stack(gradient, axis=1)

    def _by_variable(self, gradient: Array, viscosity: Array) -> Array:
        return gradient[:, self._free] * self._spread[:, None] / viscosity[:, None]

    def evaluate(self, variables: Array) -> tuple[Array, Array]:
        """ln(reading / data) [row, point], and its Jacobian [row, variable, point]."""
        viscosity, gradient = self._viscosity(variables, self.rate)
        offset, log_onset = self._values(variables).T[_OFFSET:, :, None]
        if _ONSET in self._free:  # a factor on the reading, which is 1 at the onset
            past = np.maximum(1 / self.rate - np.exp(-log_onset), 0)
            by_offset = past * viscosity / self._unit
            gradient *= (1 + offset * past / self._unit)[:, None]
            gradient[:, _ONSET] = (past > 0) * offset * np.exp(-log_onset) * viscosity / self._unit
        else:
            by_offset = 1 / self.rate
        gradient[:, _OFFSET] = by_offset
        reading = viscosity + offset * by_offset
        reading = np.fmax(reading, 1e-3 * viscosity)
        return np.log(reading) - self.log_viscosity, self._by_variable(gradient, reading)

    def own_departure(self, variables: Array) -> tuple[Array, Array]:
        """ln(data / fluid) with no constant stress, and the Jacobian of ln(fluid)."""
        viscosity, gradient = self._viscosity(variables[None], self.rate)
        return self.log_viscosity - np.log(viscosity[0]), self._by_variable(gradient, viscosity)[0]

    def sensitivity(self, variables: Array) -> Array:
        """d ln(fluid) / d variable, a row for each point and one for ten times the last rate."""
        rate = np.append(self.rate, 10 * self.rate[-1])
        viscosity, gradient = self._viscosity(variables[None], rate)
        return self._by_variable(gradient, viscosity)[0].T

    def stress_offset(self, variables: Array) -> float:
        """The stress added to every point."""
        return 0.0 if _ONSET in self._free else float(self._values(variables[None])[0, _OFFSET])


def candidate_fluids(rate: Array, viscosity: Array, low_reach: int, high_reach: int) -> list[Fluid]:
    """Each kind of fluid, started on the middle of the sweep, up to where it turns upward."""
    y, first, stop = np.log(viscosity), min(low_reach, int(0.4 * rate.size)), rate.size
    if high_reach:
        half = max(rate.size - high_reach - 1, rate.size // 2)
        bends = np.append((y[4:] - 2 * y[2:-2] + y[:-4])[half - 2 :], -np.inf)
        stop = half + int(min(np.argmax(bends), np.argmin(y[half:])))
    stop = max(stop, first + 5)
    return [Fluid(rate, viscosity, slice(first * (not k.starts_low), stop), k) for k in _KINDS]


def _rough_start(rate: Array, viscosity: Array, core: slice, thins: bool) -> Array:
    """A Cross curve that bends within the core, and the constant stress left at the low end."""
    x, y = rate[core], viscosity[core]
    first, last = np.mean(y[:2]), np.mean(y[-2:])
    halfway = x[np.argmin(np.abs(y - (first + last) / 2))]
    stretch = np.clip(first / last, 1.02, 4) ** 0.2
    inf = last / stretch if thins else np.median(y)
    drop = max(first * stretch - inf, 0.02 * inf)
    offset = np.median((rate * (viscosity - inf - thins * drop))[:3])
    shape = -np.log(halfway), 0.85, 0
    return np.array([inf / y.min(), np.log(drop / y.min()), *shape, offset, np.log(x[0]) - 0.3])
