"""Threads that thin by a one-dimensional force balance, and their true relaxation times.

The capillary pressure is shared by inertia, viscous and yield stress, and FENE-P dumbbells: Entov
and Hinch (1997), J. Non-Newtonian Fluid Mech. 72, 31. All is SI.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

Array = NDArray[np.float64]

_INERTIA = 9 / (4 * 0.64**3)  # so that R = 0.64 (sigma / rho)**(1/3) (t0 - t)**(2/3)
_DISTURBANCE = 0.02  # of the capillary pressure: a bridge as wide as its nozzle is nearly at rest
_THINNEST = 1e-3  # of the nozzle: there the thread counts as broken


@dataclass(frozen=True, slots=True)
class Mode:
    relaxation_time: float
    modulus: float
    extensibility: float = math.inf  # L**2; infinite for Oldroyd-B


@dataclass(frozen=True, slots=True, kw_only=True)
class Liquid:
    modes: tuple[Mode, ...] = ()
    viscosity: float = 1e-3  # without the polymer; with a flow index, the consistency
    flow_index: float = 1.0
    yield_stress: float = 0.0
    drying: float = 0.0  # m/s, at which the surface recedes; the viscosity grows as solvent is lost
    density: float = 1000.0
    surface_tension: float = 0.06
    nozzle: float = 1e-3


@dataclass(frozen=True, slots=True)
class Solution:
    liquid: Liquid
    time: Array
    log: Array  # ln(D / nozzle)
    rate: Array  # -d ln D / dt
    elastic_share: Array  # of the capillary pressure

    @property
    def breakup_time(self) -> float:
        return float(self.time[-1])

    @property
    def corner_time(self) -> float | None:
        """When the polymer first bears nine tenths of the load."""
        elastic = np.flatnonzero((self.elastic_share > 0.9) & (self.log < -0.5))
        return float(self.time[elastic[0]]) if len(elastic) else None

    def ratio(self, time: ArrayLike) -> Array:
        """Neck over nozzle diameter: one before time zero, and zero after break-up."""
        return np.exp(np.interp(np.asarray(time, float), self.time, self.log, right=-np.inf))

    def relaxation_time(self, thinnest: float = 0.0) -> float | None:
        """The apparent one: the greatest local time after the corner, above this diameter ratio."""
        local = self._local_times(thinnest)[1]
        return float(local.max()) if len(local) else None

    def regime(self, thinnest: float = 0.0, within: float = 0.1) -> tuple[float, float]:
        """The fall in ln D, and the time, for which the local time is so near its greatest."""
        rows, local = self._local_times(thinnest)
        if not len(rows):
            return 0.0, 0.0
        ends = rows[local >= (1 - within) * local.max()][[0, -1]]
        return float(np.ptp(self.log[ends])), float(np.ptp(self.time[ends]))

    def _local_times(self, thinnest: float) -> tuple[NDArray[np.intp], Array]:
        after = self.time >= (self.corner_time or math.inf)
        rows = np.flatnonzero(after & (np.exp(self.log) >= thinnest))
        return rows, 1 / (3 * self.rate[rows])


def solve(liquid: Liquid) -> Solution:
    """From a bridge as wide as the nozzle to break-up, or until it has all but stopped."""
    times, moduli, limits = (
        np.array([getattr(mode, name) for mode in liquid.modes])
        for name in ("relaxation_time", "modulus", "extensibility")
    )
    count, radius = len(times), liquid.nozzle / 2

    def balance(state: Array) -> tuple[float, float, Array]:
        """The strain rate, the polymer's share of the load, and how the state changes."""
        # The state: ln D, ln of the concentration, and for each mode ln(f A_zz) and A_rr.
        ratio, axial, radial = math.exp(state[0]), np.exp(state[2 : 2 + count]), state[2 + count :]
        spring = 1 + axial / limits
        load = liquid.surface_tension / (radius * ratio) * (1 - (1 - _DISTURBANCE) * ratio**4)
        elastic = float(moduli @ (axial - spring * radial))
        strain_rate = _strain_rate(
            load - elastic - math.sqrt(3) * liquid.yield_stress,
            _INERTIA * liquid.density * (radius * ratio) ** 2 / 4,
            3 * liquid.viscosity * math.exp(min(3 * state[1], 50)),
            liquid.flow_index,
        )
        loss = liquid.drying / (radius * ratio) * max(1 - math.exp(state[1]) / 20, 0)
        change = [
            [-strain_rate / 2 - loss, 2 * loss],
            spring * (2 * strain_rate - spring * (1 - 1 / axial) / times),
            -strain_rate * radial - (spring * radial - 1) / times,
        ]
        return strain_rate, elastic / load, np.concatenate(change)

    def broken(_: float, state: Array) -> float:
        return float(state[0] - math.log(_THINNEST))

    broken.terminal = True  # type: ignore[attr-defined]
    start = np.concatenate([np.zeros(2 + count), np.ones(count)])
    longest = 200 / balance(start)[0] * _DISTURBANCE**0.5 + 30 * times.max(initial=0)
    path = solve_ivp(
        lambda _, state: balance(state)[2],
        (0, longest),
        start,
        "LSODA",
        events=broken,
        dense_output=True,
        rtol=1e-7,
        atol=1e-9,
    )
    # Close steps in ln D and in time alike, so that straight lines may join them.
    progress = path.t / path.t[-1] + np.maximum.accumulate(path.y[0] / path.y[0].min())
    time = np.interp(np.linspace(0, progress[-1], 3000), progress, path.t)
    states = path.sol(time)
    axial = np.exp(states[2 : 2 + count])
    elastic = moduli @ (axial - (1 + axial / limits[:, None]) * states[2 + count :])
    share = elastic * radius * np.exp(states[0]) / liquid.surface_tension
    return Solution(liquid, time, states[0], -np.gradient(states[0], time), share)


def _strain_rate(stress: float, inertia: float, viscosity: float, index: float) -> float:
    """Solves ``inertia e**2 + viscosity e**index = stress``."""
    size = abs(stress) if index == 1 else max(stress, 0)
    if index == 1 or size == 0:
        return 2 * stress / (viscosity + math.sqrt(viscosity**2 + 4 * inertia * size))
    most = 1.001 * (size / viscosity) ** (1 / index)
    return float(brentq(lambda e: inertia * e**2 + viscosity * e**index - size, 0, most))


def _between(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def oldroyd_b(rng: Generator) -> Liquid:
    mode = Mode(_between(rng, 1e-3, 3e-2), _between(rng, 0.01, 0.5))
    viscosity, nozzle = _between(rng, 1e-3, 1e-2), rng.uniform(0.6e-3, 1.6e-3)
    return Liquid(modes=(mode,), viscosity=viscosity, nozzle=nozzle)


def fene_p(rng: Generator) -> Liquid:
    liquid = oldroyd_b(rng)
    return replace(liquid, modes=(replace(liquid.modes[0], extensibility=_between(rng, 1e3, 1e6)),))


def spectrum(rng: Generator) -> Liquid:
    """Chains of five lengths, each half as long as the last; the time goes as length**1.6."""
    liquid = fene_p(rng)
    (mode,), weight = liquid.modes, rng.uniform(0.7, 2)
    modes = (
        Mode(mode.relaxation_time / 3**k, mode.modulus * weight**k / 2, mode.extensibility / 2**k)
        for k in range(5)
    )
    return replace(liquid, modes=tuple(modes))


def viscous_solution(rng: Generator) -> Liquid:
    """A polymer in a syrup, between plates: the corner is rounded, or missing."""
    mode = Mode(_between(rng, 0.03, 1), _between(rng, 0.02, 0.5), _between(rng, 3e4, 1e6))
    viscosity = mode.relaxation_time * _between(rng, 0.3, 6)
    return Liquid(modes=(mode,), viscosity=viscosity, nozzle=rng.uniform(2e-3, 4e-3))


def newtonian(rng: Generator) -> Liquid:
    return Liquid(viscosity=_between(rng, 1e-3, 10), nozzle=rng.uniform(0.6e-3, 4e-3))


def power_law(rng: Generator) -> Liquid:
    return replace(newtonian(rng), viscosity=_between(rng, 0.1, 10), flow_index=rng.uniform(0.3, 1))


def yield_stress(rng: Generator) -> Liquid:
    liquid = power_law(rng)
    most = _DISTURBANCE * 2 * liquid.surface_tension / liquid.nozzle / math.sqrt(3)
    return replace(liquid, yield_stress=most * rng.uniform(0.3, 0.9))


def drying(rng: Generator) -> Liquid:
    """A Newtonian syrup that loses solvent (Tripathi et al. 2000, Rheol. Acta 39, 321)."""
    liquid = replace(newtonian(rng), viscosity=_between(rng, 1, 30))
    thinning = liquid.surface_tension / (6 * liquid.viscosity)
    return replace(liquid, drying=thinning * _between(rng, 0.01, 0.3))


Kind = Callable[[Generator], Liquid]
ELASTIC: tuple[Kind, ...] = (oldroyd_b, fene_p, spectrum, viscous_solution)
INELASTIC: tuple[Kind, ...] = (newtonian, power_law, yield_stress, drying)
