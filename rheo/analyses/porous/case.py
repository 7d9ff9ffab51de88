"""From the arguments of ``porous`` to its model, its wall law and what fixes its flow."""

import re
from collections.abc import Collection

from rheo.analyses.conditions import Liquid
from rheo.analyses.given import choice, positive, positive_if_given, refuse, require, signed
from rheo.errors import UsageError
from rheo.physics.pipe import Pipe
from rheo.physics.porous.laws import FRICTION_LAWS, RECOVERY_LAWS, PorousModel
from rheo.physics.porous.profile import PorousTube
from rheo.resolver import given_value
from rheo.uncertain import Number, nominal, uncertain
from rheo.units import Quantity, to_si, to_si_with_uncertainty

_DEFAULT_FRICTION, _DEFAULT_RECOVERY = "colebrook", "momentum"
_FRICTION_LAW_U = 0.025  # relative; Heidarpour's 48 points scatter by this about Colebrook's line
_RECOVERY_LAW_U = 0.5  # half the gap between the two closures of the momentum balance
_HIGHEST_CF, _HIGHEST_RECOVERY = 1.0, 10.0
_ROUGHEST = 0.01  # m
_STEEPEST_WALL_LAW = 5.0
_MOST_INJECTION = 10.0  # outlet over inlet flow

Inputs = dict[str, Number]
"""Fields of a ``PorousTube`` by name, with their uncertainties."""


def tube_of(inputs: Inputs, model: PorousModel) -> PorousTube:
    return PorousTube(model=model, **{name: nominal(value) for name, value in inputs.items()})


def parse_model(
    friction: Quantity | None, recovery: Quantity | None, roughness: Quantity | None
) -> PorousModel:
    cf, cf_u = _law(friction, _DEFAULT_FRICTION, FRICTION_LAWS, "--friction", _HIGHEST_CF)
    k, k_u = _law(recovery, _DEFAULT_RECOVERY, RECOVERY_LAWS, "--recovery", _HIGHEST_RECOVERY)
    if roughness is not None and not isinstance(cf, str):
        raise UsageError("--roughness cannot be used with a number for --friction.")
    height = 0.0 if roughness is None else given_value("roughness", roughness).number
    if height > _ROUGHEST:
        raise UsageError(f"--roughness must be under 10 mm, not {roughness}; a bare number is SI.")
    return PorousModel(
        friction=cf,
        friction_u=_FRICTION_LAW_U if isinstance(cf, str) else cf and cf_u / cf,
        recovery=k,
        recovery_u=_RECOVERY_LAW_U if isinstance(k, str) else k_u,
        roughness=height,
    )


def _law(
    given: Quantity | None, default: str, laws: Collection[str], name: str, highest: float
) -> tuple[str | float, float]:
    """A law's name, or a number with its uncertainty."""
    if given is None or str(given).strip()[:1].isalpha():
        return choice(default if given is None else str(given), laws, name), 0.0
    value, u = to_si_with_uncertainty(given, "number", name)
    if not 0 <= value <= highest:
        raise UsageError(f"{name} must lie between 0 and {highest:g}, but is {given}")
    return value, u or 0.0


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
        "diameter": pipe.size("diameter"),
        "length": pipe.size("length"),
        "density": liquid.density,
        "viscosity": liquid.viscosity,
        "rise": signed(rise, "length", "--rise"),
        "mass_flow": positive_if_given(mass_flow, "mass_flow", "--mass-flow"),
        "inlet_pressure": positive_if_given(inlet_pressure, "pressure", "--inlet-pressure"),
        "outlet_fraction": signed(outlet_fraction, "number", "--outlet-fraction"),
        "friction_factor": uncertain(1.0, model.friction_u),
        "recovery_offset": uncertain(0.0, model.recovery_u),
    }
    inputs = wall | {name: value for name, value in stated.items() if value is not None}
    _check(tube_of(inputs, model), has_wall_law=bool(wall))
    return inputs if wall else {"outlet_fraction": 1.0, **inputs}


def _check(given: PorousTube, has_wall_law: bool) -> None:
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
        if has_wall_law:
            refuse("with an even --wall-velocity, which fixes it", outlet_fraction=fraction)
    elif [given.mass_flow, given.inlet_pressure, fraction].count(None) != 1:
        raise UsageError(
            "With suction driven by pressure, give exactly two of --mass-flow, --inlet-pressure "
            "and --outlet-fraction (0 for a closed end); the third is solved for."
        )
    elif fraction is not None and fraction >= 1:
        raise UsageError("With suction driven by pressure, --outlet-fraction must be below 1.")
