"""Velocity and pressure along a porous tube, by integrating continuity and momentum together.

``dU/dx = -4 V_w / D`` and ``dp/dx = rho (4 k V_w U - 2 Cf U²) / D - rho g sin(slope)``. The second
is the exact derivative of the end-to-end law; the gradient that the thesis prints is not.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import OptimizeResult, brentq, minimize_scalar

from rheo.errors import UsageError
from rheo.physics.pipe import check_speed
from rheo.physics.porous.laws import PorousModel
from rheo.uncertain import Numeric
from rheo.units import GRAVITY

_STATIONS = 101
_CLOSURE = 1e-6  # of the inlet flow: how nearly a shot must meet the outlet's condition
_RUNAWAY = 100.0  # times the inlet velocity: a shot that is drawing liquid in without bound


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    x: NDArray[np.float64]
    velocity: NDArray[np.float64]
    pressure: NDArray[np.float64]
    wall_velocity: NDArray[np.float64]
    lowest_at: float  # where the pressure is lowest
    lowest_pressure: float

    @property
    def emission_variation(self) -> float:
        """``(V_max - V_min) / V_max``: 0 for perfectly even emission; NaN without suction."""
        highest = self.wall_velocity.max()
        return float(np.ptp(self.wall_velocity) / highest) if highest > 0 else math.nan


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousTube:
    """A tube and what is known of its flow, as exact SI numbers. None is to be solved for."""

    model: PorousModel
    diameter: float
    length: float
    density: float
    viscosity: float
    friction_factor: float  # with the next, carries the uncertainty of the model itself
    recovery_offset: float
    rise: float = 0.0  # of the outlet above the inlet
    mass_flow: float | None = None
    inlet_pressure: float | None = None
    outlet_fraction: float | None = None
    wall_coefficient: float = 0.0  # V_w = coefficient * p**exponent, p measured from outside
    wall_exponent: float = 0.0  # zero is even suction, which an outlet fraction sets, if given

    def reynolds(self, velocity: Numeric) -> Numeric:
        return self.density * velocity * self.diameter / self.viscosity

    def cf(self, velocity: float) -> float:
        roughness = self.model.roughness / self.diameter
        return self.friction_factor * self.model.cf(self.reynolds(velocity), roughness)

    def recovery(self, inlet_velocity: float) -> float:
        return self.model.k(self.reynolds(inlet_velocity)) + self.recovery_offset

    def solve(self) -> Profile:
        pressure, fraction = self.inlet_pressure or 0.0, self.outlet_fraction
        if self.mass_flow is None:
            velocity = self._inlet_velocity(pressure, fraction or 0.0)
        else:
            velocity = 4 * self.mass_flow / (self.density * math.pi * self.diameter**2)
        check_speed(velocity)
        if self.mass_flow is None or fraction is None:
            return self._profile(velocity, pressure)
        even = velocity * (1 - fraction) * self.diameter / (4 * self.length)
        if not self.wall_exponent:
            return replace(self, wall_coefficient=even)._profile(velocity, pressure)
        pressure = _root(  # that which drives all but this fraction through the wall
            lambda trial: fraction - self._shoot(velocity, trial),
            guess=(even / self.wall_coefficient) ** (1 / self.wall_exponent),
        )
        return self._profile(velocity, pressure)

    def _wall_velocity(self, pressure: ArrayLike) -> NDArray[np.float64]:
        direction = np.sign(pressure) if self.wall_exponent else 1.0
        return self.wall_coefficient * direction * np.abs(pressure) ** self.wall_exponent

    def _profile(self, inlet_velocity: float, inlet_pressure: float) -> Profile:
        """UsageError if the wall would take more than flows in."""
        solution = self._integrate(inlet_velocity, inlet_pressure)
        if self._outlet_fraction(solution, inlet_velocity) < -_CLOSURE:
            raise UsageError(
                f"The wall takes the whole inflow within {solution.t[-1]:.4g} m of a tube "
                f"{self.length:.4g} m long. Raise the flow, lower the suction, or close the end "
                "with --outlet-fraction 0."
            )
        if solution.t_events[1].size:
            raise _no_steady_flow()
        x = np.linspace(0, self.length, _STATIONS)
        velocity, gain = solution.sol(x)
        lowest_at = _lowest(lambda at: solution.sol(at)[1], x)
        return Profile(
            x=x,
            velocity=np.where(velocity > _CLOSURE * inlet_velocity, velocity, 0.0),
            pressure=inlet_pressure + gain,
            wall_velocity=self._wall_velocity(inlet_pressure + gain),
            lowest_at=lowest_at,
            lowest_pressure=inlet_pressure + float(solution.sol(lowest_at)[1]),
        )

    def _inlet_velocity(self, inlet_pressure: float, outlet_fraction: float) -> float:
        """The inflow of which this fraction reaches the outlet; 0 is a closed end."""
        even = 4 * float(self._wall_velocity(inlet_pressure)) * self.length / self.diameter
        return _root(
            lambda velocity: self._shoot(velocity, inlet_pressure) - outlet_fraction,
            guess=even / (1 - outlet_fraction),
        )

    def _shoot(self, inlet_velocity: float, inlet_pressure: float) -> float:
        solution = self._integrate(inlet_velocity, inlet_pressure)
        return self._outlet_fraction(solution, inlet_velocity)

    def _outlet_fraction(self, solution: OptimizeResult, inlet_velocity: float) -> float:
        """Negative, by the share of the tube left dry, if the flow stops short of the outlet."""
        dry = 1 - solution.t[-1] / self.length if solution.t_events[0].size else 0.0
        return solution.y[0, -1] / inlet_velocity - dry

    def _integrate(self, inlet_velocity: float, inlet_pressure: float) -> OptimizeResult:
        recovery = self.recovery(inlet_velocity)

        def slopes(_: float, state: NDArray[np.float64]) -> tuple[float, float]:
            velocity, gain = state
            suction = float(self._wall_velocity(inlet_pressure + gain))
            speed = abs(velocity)
            taken_at = speed if self.model.local_friction else inlet_velocity
            friction = 2 * self.cf(taken_at) * speed if speed else 0.0
            acceleration = (4 * recovery * suction - friction) * velocity / self.diameter
            weight = GRAVITY * self.rise / self.length
            return -4 * suction / self.diameter, self.density * (acceleration - weight)

        scales = np.array([inlet_velocity, self.density * inlet_velocity**2])
        return solve_ivp(
            slopes,
            (0, self.length),
            (inlet_velocity, 0.0),
            # Just past zero, which a closed end touches: rounding there would defeat the search.
            events=[_StopAt(-2 * _CLOSURE * inlet_velocity), _StopAt(_RUNAWAY * inlet_velocity)],
            dense_output=True,
            rtol=1e-10,
            atol=1e-11 * scales,
        )


@dataclass(frozen=True, slots=True)
class _StopAt:
    """An event that ends the integration at this velocity."""

    velocity: float
    terminal: bool = True

    def __call__(self, _: float, state: NDArray[np.float64]) -> float:
        return state[0] - self.velocity


def _root(miss: Callable[[float], float], guess: float) -> float:
    """The positive root, nearest the guess, of a function that rises through zero."""
    step = 0.5 if miss(guess) > 0 else 1.25
    for _ in range(40):
        if (miss(guess * step) > 0) == (step > 1):
            root = brentq(miss, guess, guess * step, xtol=1e-13 * guess, rtol=1e-12)
            if abs(miss(root)) <= _CLOSURE:
                return root
            break
        guess *= step
    raise _no_steady_flow()


def _no_steady_flow() -> UsageError:
    return UsageError(
        "No steady flow meets these conditions: the pressure is spent long before the outlet, or "
        "the wall is too open to hold any. Check the wall law's units, or try a shorter or wider "
        "tube."
    )


def _lowest(function: Callable[[ArrayLike], NDArray[np.float64]], x: NDArray[np.float64]) -> float:
    index = int(np.argmin(function(x)))
    bounds = x[max(index - 1, 0)], x[min(index + 1, x.size - 1)]
    found = minimize_scalar(function, bounds=bounds, options={"xatol": 1e-9 * x[-1]})
    return float(found.x if found.fun < function(x[index]) else x[index])
