"""A porous tube's operating conditions: which of flow, pressure and suction are given."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, fields, replace
from typing import Any

from uncertainties import nominal_value, std_dev

from rheo.analyses.given import Liquid, check_speed, positive, refuse, require, signed, uncertain
from rheo.analyses.porous.model import PorousModel
from rheo.errors import UsageError
from rheo.physics.porous.profile import PorousTube, Profile, WallLaw
from rheo.units import Quantity, to_si

_STEEPEST_WALL_LAW = 5.0
_MOST_INJECTION = 10.0  # outlet over inlet flow


@dataclass(frozen=True, slots=True, kw_only=True)
class Conditions:
    """SI numbers, with uncertainties until :meth:`exact` is called. None is to be solved for."""

    diameter: Any
    length: Any
    density: Any
    viscosity: Any
    rise: Any
    mass_flow: Any
    inlet_pressure: Any
    outlet_fraction: Any
    wall_coefficient: Any  # V_w = coefficient * p**exponent
    wall_exponent: float
    friction_factor: Any = 1.0  # with the next, carries the doubt about the model itself
    recovery_offset: Any = 0.0

    def exact(self) -> Conditions:
        return replace(self, **{name: nominal_value(value) for name, value in self._given()})

    def nudged(self, share: float) -> list[Conditions]:
        """One copy for each uncertain input, with that input moved by a share of its u."""
        variables = {
            variable for _, x in self._given() for variable in getattr(x, "derivatives", ())
        }
        return [
            replace(
                self,
                **{
                    name: nominal_value(x)
                    + share * std_dev(variable) * getattr(x, "derivatives", {}).get(variable, 0.0)
                    for name, x in self._given()
                },
            )
            for variable in sorted(variables, key=std_dev)
        ]

    def reynolds(self, velocity: Any) -> Any:
        return self.density * velocity * self.diameter / self.viscosity

    def solve(self, model: PorousModel, local_friction: bool) -> tuple[PorousTube, Profile]:
        """For exact conditions: the tube, and the flow along it."""
        pressure, velocity = self.inlet_pressure or 0.0, math.nan
        if self.mass_flow is not None:
            velocity = 4 * self.mass_flow / (self.density * math.pi * self.diameter**2)
            check_speed(velocity)
        tube = self._tube(model, local_friction, velocity)
        if self.mass_flow is None:
            velocity = tube.inlet_velocity(pressure, self.outlet_fraction)
            check_speed(velocity)
        elif self.wall_exponent and self.inlet_pressure is None:
            pressure = tube.inlet_pressure(velocity, self.outlet_fraction)
        return tube, tube.profile(velocity, pressure)

    def _tube(self, model: PorousModel, local_friction: bool, velocity: float) -> PorousTube:
        coefficient = self.wall_coefficient
        if coefficient is None:
            coefficient = velocity * (1 - self.outlet_fraction) * self.diameter / (4 * self.length)
        roughness = (model.roughness or 0.0) / self.diameter

        def cf(local: float, inlet: float) -> float:
            reynolds = self.reynolds(local if local_friction else inlet)
            return self.friction_factor * model.cf(reynolds, roughness)

        return PorousTube(
            diameter=self.diameter,
            length=self.length,
            density=self.density,
            wall=WallLaw(coefficient, self.wall_exponent),
            cf=cf,
            recovery=lambda inlet: model.k(self.reynolds(inlet)) + self.recovery_offset,
            rise=self.rise,
        )

    def _given(self) -> list[tuple[str, Any]]:
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return [(name, value) for name, value in pairs if value is not None]


def parse_wall(
    liquid: Liquid,
    *,
    wall_velocity: Quantity | None,
    wall_exponent: Quantity | None,
    permeability: Quantity | None,
    wall_thickness: Quantity | None,
) -> tuple[Any, float]:
    """The wall law's coefficient and exponent: (None, 0) if only an outlet fraction can set it."""
    if permeability is not None or wall_thickness is not None:
        require("Darcy's law", permeability=permeability, wall_thickness=wall_thickness)
        refuse("with --permeability", wall_velocity=wall_velocity, wall_exponent=wall_exponent)
        assert wall_thickness is not None
        area = re.sub(r"\s*m(\^?2|²)$", "", str(permeability).strip())
        kappa = positive(area, "number", "--permeability (in m^2)")
        return kappa / (
            liquid.viscosity * positive(wall_thickness, "length", "--wall-thickness")
        ), 1
    speed, at, pressure = str(wall_velocity).lower().partition(" at ")
    if not at:
        refuse("without a wall law such as '3.4 mm/s at 20 psi'", wall_exponent=wall_exponent)
        return signed(wall_velocity, "velocity", "--wall-velocity"), 0
    exponent = 1.0 if wall_exponent is None else to_si(wall_exponent, "number", "--wall-exponent")
    if not 0 < exponent <= _STEEPEST_WALL_LAW:
        raise UsageError(f"--wall-exponent must be above 0 and at most 5, but is {wall_exponent}")
    reference = positive(str(wall_velocity)[-len(pressure) :], "pressure", "--wall-velocity")
    return positive(speed, "velocity", "--wall-velocity") / reference**exponent, exponent


def parse_conditions(
    *,
    diameter: Any,
    length: Any,
    liquid: Liquid,
    model: PorousModel,
    wall: tuple[Any, float],
    mass_flow: Quantity | None,
    inlet_pressure: Quantity | None,
    outlet_fraction: Quantity | None,
    rise: Quantity | None,
) -> Conditions:
    """UsageError unless exactly enough is given to fix the flow."""
    conditions = Conditions(
        diameter=diameter,
        length=length,
        density=liquid.density,
        viscosity=liquid.viscosity,
        rise=signed(rise, "length", "--rise") or 0.0,
        mass_flow=_positive(mass_flow, "mass_flow", "--mass-flow"),
        inlet_pressure=_positive(inlet_pressure, "pressure", "--inlet-pressure"),
        outlet_fraction=signed(outlet_fraction, "number", "--outlet-fraction"),
        wall_coefficient=wall[0],
        wall_exponent=wall[1],
        friction_factor=uncertain(1.0, model.friction_u),
        recovery_offset=uncertain(0.0, model.recovery_u),
    )
    _check(conditions.exact())
    if wall[0] is None and outlet_fraction is None:
        return replace(conditions, outlet_fraction=1.0)
    return conditions


def _check(given: Conditions) -> None:
    fraction = given.outlet_fraction
    if fraction is not None and not 0 <= fraction <= _MOST_INJECTION:
        raise UsageError(
            f"--outlet-fraction is the outlet flow over the inlet flow: from 0, a closed end, to "
            f"1, no suction. It cannot be {fraction:g}."
        )
    if abs(given.rise) > given.length:
        raise UsageError(f"--rise cannot exceed the tube's length, but is {given.rise:g} m.")
    if not given.wall_exponent:
        require("A prediction with even suction", mass_flow=given.mass_flow)
        if given.wall_coefficient is not None:
            refuse("with an even --wall-velocity, which fixes it", outlet_fraction=fraction)
    elif [given.mass_flow, given.inlet_pressure, fraction].count(None) != 1:
        raise UsageError(
            "With suction driven by pressure, give exactly two of --mass-flow, --inlet-pressure "
            "and --outlet-fraction (0 for a closed end); the third is solved for."
        )
    elif fraction is not None and fraction >= 1:
        raise UsageError("With suction driven by pressure, --outlet-fraction must be below 1.")


def _positive(quantity: Quantity | None, kind: str, name: str) -> Any:
    return None if quantity is None else positive(quantity, kind, name)
