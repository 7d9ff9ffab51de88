"""The known truth of a synthetic campaign: Singh's pipes and magnitudes, and a model of drag.

Friction follows ``1/sqrt(Cf) = 122/15 + A (log10(Re_s sqrt(Cf)) - 32/15)``, with
``A = a (Wi_bulk beta)**b`` held between 4 and 19. The constants are invented, not measured.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from rheo.physics.friction import log_law_cf
from rheo.physics.solvent import water_density, water_viscosity
from rheo.resolver import ROOM_TEMPERATURE
from rheo.synthetic.sweeps import CrossFluid

MODEL = {"a": 14.0, "b": 0.5}
LENGTH = 1.75  # m, between the taps

_DENSITY, _VISCOSITY = water_density(ROOM_TEMPERATURE), water_viscosity(ROOM_TEMPERATURE)
_FRESH = CrossFluid()
_LOSS_PER_SET_POINT = 0.04  # the pump goes on breaking the polymer during a test


@dataclass(frozen=True, slots=True, kw_only=True)
class Loop:
    name: str
    diameter: float
    relaxation_time: float  # of the solution before any degradation
    degradation_scale: float  # s


SINGH_LOOPS = (
    Loop(name="small", diameter=0.0267, relaxation_time=1.9e-3, degradation_scale=80.0),
    Loop(name="medium", diameter=0.0409, relaxation_time=4.0e-3, degradation_scale=70.0),
    Loop(name="large", diameter=0.0525, relaxation_time=4.6e-3, degradation_scale=100.0),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Truth:
    """One point, named as in the results. Water has no fluid and no relaxation time."""

    mass_flow: float
    pressure_drop: float
    Re: float
    Cf: float
    DR: float
    relaxation_time: float | None
    Wi: float | None
    Wi_bulk: float | None
    fluid: CrossFluid | None


def set_point(loop: Loop, reynolds: float) -> float:
    """The mass flow that gives water this Reynolds number, as it would be dialled in."""
    return round(reynolds * math.pi * loop.diameter * _VISCOSITY / 4, 3)


def true_point(loop: Loop, mass_flow: float, degradation: float | None, order: int) -> Truth:
    """The ``order``-th point of a test; without a degradation time, the fluid is water."""
    velocity = 4 * mass_flow / (_DENSITY * math.pi * loop.diameter**2)
    re_solvent = _DENSITY * velocity * loop.diameter / _VISCOSITY
    time = wi_bulk = fluid = None
    slope = 4.0
    if degradation is not None:
        left = (1 + degradation / loop.degradation_scale) ** -0.75
        left *= (1 - _LOSS_PER_SET_POINT) ** order
        time, fluid = loop.relaxation_time * left, _solution(left)
        wi_bulk = time * 8 * velocity / loop.diameter
        beta = _VISCOSITY / fluid.viscosity_zero
        slope = min(max(MODEL["a"] * (wi_bulk * beta) ** MODEL["b"], 4.0), 19.0)
    cf = _cf(re_solvent, slope)
    stress = cf * _DENSITY * velocity**2 / 2
    viscosity = _wall_viscosity(fluid, stress) if fluid else _VISCOSITY
    return Truth(
        mass_flow=mass_flow,
        pressure_drop=4 * stress * LENGTH / loop.diameter,
        Re=re_solvent * _VISCOSITY / viscosity,
        Cf=cf,
        DR=100 * (1 - cf / _cf(re_solvent, 4.0)),
        relaxation_time=time,
        Wi=time and time * stress / viscosity,
        Wi_bulk=wi_bulk,
        fluid=fluid,
    )


def _cf(re_solvent: float, slope: float) -> float:
    return float(log_law_cf(re_solvent, slope, (122 - 32 * slope) / 15))


def _solution(left: float) -> CrossFluid:
    """Broken chains thicken the water less."""
    share = left**0.25
    return CrossFluid(
        viscosity_zero=_VISCOSITY + share * (_FRESH.viscosity_zero - _VISCOSITY),
        viscosity_inf=_VISCOSITY + share * (_FRESH.viscosity_inf - _VISCOSITY),
    )


def _wall_viscosity(fluid: CrossFluid, stress: float) -> float:
    viscosity = fluid.viscosity_inf
    for _ in range(10):  # it barely depends on the rate out here, so this converges at once
        viscosity = float(fluid.viscosity(stress / viscosity))
    return viscosity
