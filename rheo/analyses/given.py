"""Arguments that users give, checked and turned into SI numbers that keep their uncertainty."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from rheo.analyses.conditions import gas_density
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError, UsageError
from rheo.physics.pipe import Pipe
from rheo.physics.solvent import Solvent
from rheo.resolver import ROOM_TEMPERATURE
from rheo.spelling import option
from rheo.uncertain import Number, nominal, uncertain
from rheo.units import Quantity, to_si, to_si_with_uncertainty

# From a light gas to mercury, and from a gas to pitch.
_DENSITIES, _VISCOSITIES = (0.05, 25_000.0), (1e-6, 1e8)
_SLOWEST, FASTEST = 1e-12, 300.0  # m/s


def positive(quantity: Quantity, kind: str, name: str) -> Number:
    """A value above zero, with the uncertainty that it states, if any."""
    value, u = to_si_with_uncertainty(quantity, kind, name)
    if value <= 0:
        raise UsageError(f"{name} must be above zero, but is {quantity}")
    return uncertain(value, u)


def signed(quantity: Quantity | None, kind: str, name: str) -> Number | None:
    """As :func:`positive`, for an optional value of either sign."""
    return None if quantity is None else uncertain(*to_si_with_uncertainty(quantity, kind, name))


def dimension(pipe: Pipe, name: str) -> Number:
    """A pipe's ``"diameter"`` or ``"length"``, with its stated or default uncertainty."""
    return uncertain(getattr(pipe, name), pipe.uncertainty(name))


def choice(text: str, choices: Collection[str], name: str) -> str:
    key = re.sub(r"[\s_–-]+", "-", text.strip().lower())
    if key not in choices:
        raise UsageError(f"{name} '{text}' is not known; choose from {', '.join(choices)}.")
    return key


def require(why: str, **arguments: object) -> None:
    """UsageError that names each of these arguments that is None."""
    if missing := [option(name) for name, value in arguments.items() if value is None]:
        raise UsageError(f"{why} needs {' and '.join(missing)}.")


def refuse(why: str, **arguments: object) -> None:
    """UsageError that names each of these arguments that was given, so that none is ignored."""
    if unused := [option(name) for name, value in arguments.items() if value not in (None, {})]:
        raise UsageError(f"{' and '.join(unused)} cannot be used {why}.")


def reynolds_window(window: str | tuple[Any, Any] | None) -> tuple[float, float]:
    """The ends of ``"3000:20000"`` or of a pair; an end that is left out is open."""
    ends = window.split(":") if isinstance(window, str) else window or (None, None)
    if len(ends) != 2:
        raise UsageError(f"--window '{window}': write two Reynolds numbers, as in 3000:20000")
    low, high = (
        default if end is None or not str(end).strip() else to_si(end, "number", "--window")
        for end, default in zip(ends, (0.0, float("inf")), strict=True)
    )
    if low >= high:
        raise UsageError(f"--window '{window}': put the lower Reynolds number first")
    return low, high


def check_speed(velocity: Number) -> None:
    if not _SLOWEST < nominal(velocity) <= FASTEST:
        raise UsageError(
            f"This flow would move at {nominal(velocity):.3g} m/s, which no liquid does in a "
            "tube. Check the units of the diameter, flow and viscosity: a bare number is SI."
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Liquid:
    """A Newtonian liquid; each number may carry an uncertainty."""

    density: Number
    viscosity: Number
    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def parse(
        cls, density: Quantity | None, viscosity: Quantity | None, temperature: Quantity | None
    ) -> "Liquid":
        """Water at the temperature, or at 20 °C, but for the properties that are given."""
        kelvin: Number = ROOM_TEMPERATURE
        if temperature is not None:
            kelvin = positive(temperature, "temperature", "--temperature")
        given = Solvent(
            density=_within(density, "density", _DENSITIES, "kg/m^3"),
            viscosity=_within(viscosity, "viscosity", _VISCOSITIES, "Pa*s"),
        )
        try:
            rho, mu = given.density_at(kelvin), given.viscosity_at(kelvin)
        except DataError as error:
            raise UsageError(str(error)) from None
        return cls(density=rho, viscosity=mu, diagnostics=gas_density(nominal(rho)))


def _within(quantity: Quantity | None, kind: str, ends: tuple[float, float], unit: str) -> Any:
    if quantity is None:
        return None
    value = positive(quantity, kind, f"--{kind}")
    if not ends[0] <= nominal(value) <= ends[1]:
        raise UsageError(f"No fluid has a {kind} of {nominal(value):g} {unit}; check the unit.")
    return value


def flag(name: str) -> str:
    return option(name)
