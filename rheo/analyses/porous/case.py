"""One case of flow in a porous tube: which of flow, pressure and suction are given."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from rheo.analyses.conditions import Liquid
from rheo.analyses.given import check_speed, dimension, positive, refuse, require, signed
from rheo.analyses.porous.model import PorousModel
from rheo.errors import UsageError
from rheo.physics.pipe import Pipe
from rheo.physics.porous.profile import PorousTube, Profile, WallLaw
from rheo.uncertain import Number, Numeric, nominal, std, uncertain
from rheo.units import Quantity, to_si

_STEEPEST_WALL_LAW = 5.0
_MOST_INJECTION = 10.0  # outlet over inlet flow

Inputs = dict[str, Number]
"""Fields of a ``Case`` by name, with their uncertainties."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Case:
    """Exact SI numbers. None is to be solved for."""

    diameter: float
    length: float
    density: float
    viscosity: float
    friction_factor: float  # with the next, carries the uncertainty of the model itself
    recovery_offset: float
    rise: float = 0.0
    mass_flow: float | None = None
    inlet_pressure: float | None = None
    outlet_fraction: float | None = None
    wall_coefficient: float | None = None  # V_w = coefficient * p**exponent
    wall_exponent: float = 0.0

    @classmethod
    def of(cls, inputs: Inputs) -> Case:
        return cls(**{name: nominal(value) for name, value in inputs.items()})

    def reynolds(self, velocity: Numeric) -> Numeric:
        return self.density * velocity * self.diameter / self.viscosity

    def solve(self, model: PorousModel, local_friction: bool) -> tuple[PorousTube, Profile]:
        """The tube, and the flow along it."""
        pressure, velocity = self.inlet_pressure or 0.0, math.nan
        fraction = self.outlet_fraction or 0.0  # it is given wherever it is used
        if self.mass_flow is not None:
            velocity = 4 * self.mass_flow / (self.density * math.pi * self.diameter**2)
            check_speed(velocity)
        coefficient = self.wall_coefficient
        if coefficient is None:
            coefficient = velocity * (1 - fraction) * self.diameter / (4 * self.length)
        tube = self._tube(model, local_friction, WallLaw(coefficient, self.wall_exponent))
        if self.mass_flow is None:
            velocity = tube.inlet_velocity(pressure, fraction)
            check_speed(velocity)
        elif self.wall_exponent and self.inlet_pressure is None:
            pressure = tube.inlet_pressure(velocity, fraction)
        return tube, tube.profile(velocity, pressure)

    def _tube(self, model: PorousModel, local_friction: bool, wall: WallLaw) -> PorousTube:
        def cf(local: float, inlet: float) -> float:
            reynolds = self.reynolds(local if local_friction else inlet)
            return self.friction_factor * model.cf(reynolds, model.roughness / self.diameter)

        return PorousTube(
            diameter=self.diameter,
            length=self.length,
            density=self.density,
            wall=wall,
            cf=cf,
            recovery=lambda inlet: model.k(self.reynolds(inlet)) + self.recovery_offset,
            rise=self.rise,
        )


def nudged(inputs: Inputs, share: float) -> list[Case]:
    """A case for each independent source of error, moved by a share of its uncertainty."""
    slopes = {name: getattr(value, "derivatives", {}) for name, value in inputs.items()}
    sources = {source for by_source in slopes.values() for source in by_source}
    return [
        Case.of({n: x + share * std(source) * slopes[n].get(source, 0) for n, x in inputs.items()})
        for source in sorted(sources, key=std)
    ]


def parse_wall(
    liquid: Liquid,
    *,
    wall_velocity: Quantity | None,
    wall_exponent: Quantity | None,
    permeability: Quantity | None,
    wall_thickness: Quantity | None,
) -> Inputs:
    """The wall law: no exponent for even suction, and empty if an outlet fraction must set it."""
    if permeability is not None or wall_thickness is not None:
        require("Darcy's law", permeability=permeability, wall_thickness=wall_thickness)
        refuse("with --permeability", wall_velocity=wall_velocity, wall_exponent=wall_exponent)
        assert wall_thickness is not None
        area = re.sub(r"\s*m(\^?2|²)$", "", str(permeability).strip())
        kappa = positive(area, "number", "--permeability (in m^2)")
        thickness = positive(wall_thickness, "length", "--wall-thickness")
        return {"wall_coefficient": kappa / (liquid.viscosity * thickness), "wall_exponent": 1.0}
    speed, at, pressure = str(wall_velocity).lower().partition(" at ")
    if not at:
        refuse("without a wall law such as '3.4 mm/s at 20 psi'", wall_exponent=wall_exponent)
        even = signed(wall_velocity, "velocity", "--wall-velocity")
        return {} if even is None else {"wall_coefficient": even}
    exponent = 1.0 if wall_exponent is None else to_si(wall_exponent, "number", "--wall-exponent")
    if not 0 < exponent <= _STEEPEST_WALL_LAW:
        raise UsageError(f"--wall-exponent must be above 0 and at most 5, but is {wall_exponent}")
    reference = positive(str(wall_velocity)[-len(pressure) :], "pressure", "--wall-velocity")
    coefficient = positive(speed, "velocity", "--wall-velocity") / reference**exponent
    return {"wall_coefficient": coefficient, "wall_exponent": exponent}


def parse_inputs(
    pipe: Pipe,
    liquid: Liquid,
    model: PorousModel,
    wall: Inputs,
    *,
    mass_flow: Quantity | None,
    inlet_pressure: Quantity | None,
    outlet_fraction: Quantity | None,
    rise: Quantity | None,
) -> Inputs:
    """UsageError unless exactly enough is given to fix the flow."""
    stated = {
        "diameter": dimension(pipe, "diameter"),
        "length": dimension(pipe, "length"),
        "density": liquid.density,
        "viscosity": liquid.viscosity,
        "rise": signed(rise, "length", "--rise"),
        "mass_flow": _positive(mass_flow, "mass_flow", "--mass-flow"),
        "inlet_pressure": _positive(inlet_pressure, "pressure", "--inlet-pressure"),
        "outlet_fraction": signed(outlet_fraction, "number", "--outlet-fraction"),
        "friction_factor": uncertain(1.0, model.friction_u),
        "recovery_offset": uncertain(0.0, model.recovery_u),
    }
    inputs = wall | {name: value for name, value in stated.items() if value is not None}
    _check(Case.of(inputs))
    return inputs if wall else {"outlet_fraction": 1.0, **inputs}


def _check(given: Case) -> None:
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


def _positive(quantity: Quantity | None, kind: str, name: str) -> Number | None:
    return None if quantity is None else positive(quantity, kind, name)
