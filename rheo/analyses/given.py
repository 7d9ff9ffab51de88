"""Arguments that users give, checked and turned into SI numbers that keep their uncertainty."""

import re
from collections.abc import Collection

from rheo.errors import UsageError
from rheo.spelling import option
from rheo.uncertain import Number, uncertain
from rheo.units import Quantity, to_si_with_uncertainty


def positive(quantity: Quantity, kind: str, name: str) -> Number:
    """A value above zero, with the uncertainty that it states, if any."""
    value, u = to_si_with_uncertainty(quantity, kind, name)
    if value <= 0:
        raise UsageError(f"{name} must be above zero, but is {quantity}")
    return uncertain(value, u)


def positive_if_given(quantity: Quantity | None, kind: str, name: str) -> Number | None:
    return None if quantity is None else positive(quantity, kind, name)


def signed(quantity: Quantity | None, kind: str, name: str) -> Number | None:
    """As :func:`positive`, for an optional value of either sign."""
    return None if quantity is None else uncertain(*to_si_with_uncertainty(quantity, kind, name))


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
