"""Synthetic flow sweeps like Singh's, of a fluid whose true viscosity is known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fits.linear import Array
from rheo.units import ZERO_CELSIUS


@dataclass(frozen=True, slots=True, kw_only=True)
class CrossFluid:
    """The truth behind a sweep, in SI. The defaults are Singh's 50 ppm polyacrylamide."""

    viscosity_zero: float = 1.47788e-3
    viscosity_inf: float = 1.16535e-3
    time_constant: float = 0.0371144
    exponent: float = 0.852258

    def viscosity(self, rate: ArrayLike) -> Array:
        thinning = 1 + (self.time_constant * np.asarray(rate, float)) ** self.exponent
        return self.viscosity_inf + (self.viscosity_zero - self.viscosity_inf) / thinning


def synthetic_sweep(
    fluid: CrossFluid, *, seed: int, noise: float = 1e-3, artefacts: bool = True
) -> tuple[Array, Array]:
    """41 shear rates from 0.1 to 1000 1/s, and the viscosities that a rheometer would report.

    The artefacts are a false, noisy rise below 3 1/s, and Taylor vortices above 250 1/s.
    """
    random = np.random.default_rng(seed)
    rate = np.geomspace(0.1, 1000, 41)
    error = noise * random.standard_normal(rate.size)
    if artefacts:
        low_torque = np.maximum(np.log(3 / rate), 0)
        error += low_torque * (0.25 + 0.03 * random.standard_normal(rate.size))
        error += 0.45 * np.maximum(np.log(rate / 250), 0)
    return rate, fluid.viscosity(rate) * np.exp(error)


def sweep_csv(rate: Array, viscosity: Array, temperature: float | None = None) -> str:
    """A sweep as a plain table whose title says that it is synthetic. ``temperature`` is in K."""
    header, ending = "Shear rate [1/s],Viscosity [Pa.s]", ""
    if temperature is not None:
        header, ending = f"{header},Temperature [degC]", f",{temperature - ZERO_CELSIUS:.2f}"
    rows = (f"{x:.6g},{y:.6g}{ending}" for x, y in zip(rate, viscosity, strict=True))
    return "\n".join(["Synthetic flow sweep", header, *rows, ""])
