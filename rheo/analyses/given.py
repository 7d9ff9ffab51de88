"""Arguments that users give, checked and turned into SI numbers that keep their uncertainty."""

import re
from collections.abc import Collection

from rheo.errors import UsageError
from rheo.physics.pipe import Pipe
from rheo.spelling import option
from rheo.uncertain import Number, nominal, uncertain
from rheo.units import Quantity, to_si_with_uncertainty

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


def check_speed(velocity: Number) -> None:
    if not _SLOWEST < nominal(velocity) <= FASTEST:
        raise UsageError(
            f"This flow would move at {nominal(velocity):.3g} m/s, which no liquid does in a "
            "tube. Check the units of the diameter, flow and viscosity: a bare number is SI."
        )
