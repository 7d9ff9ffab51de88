"""A pipe and a liquid from the conditions that the resolver settled."""

from __future__ import annotations

from dataclasses import dataclass

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.physics.pipe import Pipe
from rheo.physics.solvent import Solvent
from rheo.resolver import Conditions
from rheo.uncertain import Number, nominal

_LIGHTEST_LIQUID = 400.0  # kg/m3: liquid methane is a little heavier


def pipe_of(conditions: Conditions) -> Pipe:
    """UsageError if the sizes are impossible together; DataError if a table gave any of them."""
    diameter, length = conditions["diameter"], conditions.get("length")
    try:
        return Pipe(
            diameter=diameter.number,
            diameter_u=diameter.u,
            length=length.number if length else None,
            length_u=length.u if length else None,
            roughness=conditions["roughness"].number,
            entry_length=conditions.number("entry_length"),
            coil_diameter=conditions.number("coil_diameter"),
        )
    except UsageError as error:
        sizes = (diameter, length, conditions.get("coil_diameter"))
        if any(size and size.origin == "column" for size in sizes):
            raise DataError(str(error)) from None
        raise


@dataclass(frozen=True, slots=True, kw_only=True)
class Liquid:
    """A Newtonian liquid."""

    density: Number
    viscosity: Number
    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def of(cls, conditions: Conditions, viscosity: str = "viscosity") -> Liquid:
        """Water at the temperature, but for the density and the named viscosity, if stated."""
        stated = Solvent(
            density=conditions.uncertain("density"), viscosity=conditions.uncertain(viscosity)
        )
        temperature = conditions["temperature"]
        kelvin = temperature.uncertain("temperature")
        try:
            density, mu = stated.density_at(kelvin), stated.viscosity_at(kelvin)
        except DataError as error:
            raise (UsageError(str(error)) if temperature.origin == "given" else error) from None
        return cls(density=density, viscosity=mu, diagnostics=gas_density(nominal(density)))


def gas_density(density: float) -> tuple[Diagnostic, ...]:
    return (diagnose("gas-density", density=density),) if density < _LIGHTEST_LIQUID else ()
