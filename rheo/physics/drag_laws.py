"""Laws for the friction of drag-reduced turbulent flow, and the flow that any law predicts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fits.linear import Array
from rheo.diagnostics import Diagnostic
from rheo.physics.friction import laminar_cf, log_law_cf, turbulent_cf, virk_cf

OWOLABI_CEILING = 64.0  # % of drag reduction
SLOPE_LIMITS = (4.0, 19.0)  # Prandtl-Karman's and Virk's

# Where those two lines cross: log10(Re sqrt(Cf)), and 1/sqrt(Cf).
_PIVOT_X, _PIVOT_Y = 32 / 15, 122 / 15


@dataclass(frozen=True, slots=True, kw_only=True)
class Flow:
    """A predicted flow. Where the regime is uncertain, ``Cf`` is the turbulent branch, if any."""

    method: str  # the law that gave Cf
    regime: str  # "laminar", "uncertain" or "turbulent"
    velocity: float
    mass_flow: float
    pressure_gradient: float
    Re: float  # at the wall viscosity; Metzner and Reed's for laminar flow and power-law methods
    Cf: float
    Cf_laminar: float | None
    Cf_turbulent: float | None
    wall_stress: float
    wall_shear_rate: float
    diagnostics: tuple[Diagnostic, ...] = ()


def owolabi_reduction(weissenberg: ArrayLike) -> Array:
    """Drag reduction at equal Re [%], ``2 * 64 * (1 / (1 + exp(0.5 - Wi)) - 0.5)`` from Wi = 0.5.

    Owolabi, Dennis and Poole (2017), J. Fluid Mech. 827, R4, measured it on polyacrylamide alone.
    """
    excess = np.maximum(np.asarray(weissenberg, dtype=float) - 0.5, 0)
    return OWOLABI_CEILING * np.tanh(excess / 2)


def pivot_cf(reynolds: ArrayLike, slope: ArrayLike) -> Array:
    """The line of slope A through the crossing of Prandtl-Karman's line and Virk's.

    ``1/sqrt(Cf) = 122/15 + A (log10(Re sqrt(Cf)) - 32/15)``, with the solvent's Re.
    """
    return log_law_cf(reynolds, slope, _PIVOT_Y - _PIVOT_X * np.asarray(slope, dtype=float))


def pivot_slope(reynolds: Array, cf: Array) -> Array:
    """The slope A of the line through a measured point."""
    return (cf**-0.5 - _PIVOT_Y) / (np.log10(reynolds * np.sqrt(cf)) - _PIVOT_X)


def pivot_sensitivity(reynolds: ArrayLike, slope: ArrayLike) -> Array:
    """The fraction by which Cf falls as the slope rises by one."""
    step = 1e-3
    return np.log(pivot_cf(reynolds, slope) / pivot_cf(reynolds, np.add(slope, step))) / step


def friction_bounds(reynolds: ArrayLike, relative_roughness: float = 0.0) -> tuple[Array, Array]:
    """The least and the most friction of a turbulent polymer solution: Virk's, and Newtonian."""
    least = np.maximum(virk_cf(reynolds), laminar_cf(reynolds))
    return least, np.maximum(turbulent_cf(reynolds, relative_roughness), least)
