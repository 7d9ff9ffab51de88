"""The viscosity models, one entry each. All values are SI."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Value = float | Array
Evaluated = tuple[Array, tuple[Array, ...]]
"""A viscosity, and its derivative with respect to each of the model's parameters."""


@dataclass(frozen=True, slots=True)
class Model:
    """A law for viscosity against shear rate. It is linear in its first one or two parameters."""

    title: str
    parameters: tuple[str, ...]
    evaluate: Callable[..., Evaluated]  # (rate, *parameters); broadcasts

    def viscosity(self, rate: ArrayLike, values: Mapping[str, float]) -> Array:
        return self.evaluate(np.asarray(rate, float), *(values[p] for p in self.parameters))[0]

    def log_gradient(self, rate: ArrayLike, values: Mapping[str, float]) -> Array:
        """d ln(viscosity) / d parameter, with the parameters along the last axis."""
        ordered = (values[name] for name in self.parameters)
        viscosity, gradient = self.evaluate(np.asarray(rate, float), *ordered)
        return np.stack([part / viscosity for part in gradient], axis=-1)


def _newtonian(rate: Array, viscosity: Value) -> Evaluated:
    one = np.ones_like(rate)
    return viscosity * one, (one,)


def _power_law(rate: Array, consistency: Value, index: Value) -> Evaluated:
    """K rate^(n - 1)."""
    shape = rate ** (index - 1)
    return consistency * shape, (shape, consistency * shape * np.log(rate))


def _herschel_bulkley(
    rate: Array, yield_stress: Value, consistency: Value, index: Value
) -> Evaluated:
    """tau_0 / rate + K rate^(n - 1)."""
    flowing, gradient = _power_law(rate, consistency, index)
    return yield_stress / rate + flowing, (1 / rate, *gradient)


def _cross(rate: Array, zero: Value, inf: Value, time: Value, exponent: Value) -> Evaluated:
    """mu_inf + (mu_0 - mu_inf) / (1 + (c rate)^n)."""
    reduced = np.log(time * rate)
    power = np.exp(np.minimum(exponent * reduced, 600))
    left = 1 / (1 + power)
    gone = power * left
    change = (inf - zero) * left * gone
    return zero * left + inf * gone, (left, gone, change * exponent / time, change * reduced)


def _carreau_yasuda(
    rate: Array, zero: Value, inf: Value, time: Value, index: Value, a: Value
) -> Evaluated:
    """mu_inf + (mu_0 - mu_inf) (1 + (c rate)^a)^((n - 1) / a)."""
    reduced = np.log(time * rate)
    bend = np.logaddexp(0, a * reduced) / a
    past = np.exp(a * (reduced - bend))
    left = np.exp((index - 1) * bend)
    excess = (zero - inf) * left
    by_time = excess * (index - 1) * past / time
    by_a = excess * (index - 1) * (past * reduced - bend) / a
    return inf + excess, (left, 1 - left, by_time, excess * bend, by_a)


def _carreau(rate: Array, zero: Value, inf: Value, time: Value, index: Value) -> Evaluated:
    """Carreau-Yasuda with a = 2."""
    viscosity, gradient = _carreau_yasuda(rate, zero, inf, time, index, 2.0)
    return viscosity, gradient[:-1]


_PLATEAUS = ("viscosity_zero", "viscosity_inf", "time_constant")

# From the simplest to the most flexible: the automatic choice prefers the earlier.
MODELS = {
    "newtonian": Model("Newtonian", ("viscosity",), _newtonian),
    "power-law": Model("power law", ("consistency", "flow_index"), _power_law),
    "herschel-bulkley": Model(
        "Herschel–Bulkley", ("yield_stress", "consistency", "flow_index"), _herschel_bulkley
    ),
    "cross": Model("Cross", (*_PLATEAUS, "exponent"), _cross),
    "carreau": Model("Carreau", (*_PLATEAUS, "flow_index"), _carreau),
    "carreau-yasuda": Model(
        "Carreau–Yasuda", (*_PLATEAUS, "flow_index", "yasuda"), _carreau_yasuda
    ),
}

UNITS = {
    "viscosity": "Pa*s",
    "viscosity_zero": "Pa*s",
    "viscosity_inf": "Pa*s",
    "time_constant": "s",
    "consistency": "Pa*s^n",
    "yield_stress": "Pa",
}
"""The SI unit of each parameter that has one."""

MAY_BE_ZERO = ("viscosity_inf", "yield_stress")
