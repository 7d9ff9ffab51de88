"""Numbers with an uncertainty: types for the ``uncertainties`` package, which has none."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Uncertain(Protocol):
    """A number that carries its errors, and their correlations, through arithmetic."""

    @property
    def nominal_value(self) -> float: ...
    @property
    def std_dev(self) -> float: ...
    def __add__(self, other: Number, /) -> Uncertain: ...
    def __radd__(self, other: float, /) -> Uncertain: ...
    def __sub__(self, other: Number, /) -> Uncertain: ...
    def __rsub__(self, other: float, /) -> Uncertain: ...
    def __mul__(self, other: Number, /) -> Uncertain: ...
    def __rmul__(self, other: float, /) -> Uncertain: ...
    def __truediv__(self, other: Number, /) -> Uncertain: ...
    def __rtruediv__(self, other: float, /) -> Uncertain: ...
    def __pow__(self, other: Number, /) -> Uncertain: ...
    def __rpow__(self, other: float, /) -> Uncertain: ...
    def __neg__(self) -> Uncertain: ...


Number: TypeAlias = float | Uncertain

Numeric = TypeVar("Numeric", float, Number, "NDArray[np.float64]")
"""For a formula that gives back the kind of number that it is given."""


def uncertain(value: float, u: float | None, source: str | None = None) -> Number:
    """A new, independent variable; a budget lists it under ``source``."""
    if not u:
        return value
    from uncertainties import ufloat

    number: Uncertain = ufloat(value, u, source)
    return number


def nominal(number: Number) -> float:
    return float(getattr(number, "nominal_value", number))  # type: ignore[arg-type]


def std(number: Number) -> float:
    return float(getattr(number, "std_dev", 0.0))


def errors_by_source(number: Number) -> dict[str, float]:
    """The standard uncertainty that each source contributes."""
    errors: dict[str, float] = {}
    for variable, u in getattr(number, "error_components", dict)().items():
        errors[variable.tag] = math.hypot(errors.get(variable.tag, 0.0), u)
    return errors
