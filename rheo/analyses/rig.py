"""What a table's rows and the user's options together say about the rig and the liquid."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from uncertainties import nominal_value

from rheo.analyses.given import Liquid, flag, positive, require
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError, UsageError
from rheo.physics.pipe import Pipe, check_diameter
from rheo.units import Quantity, to_si

_Result = TypeVar("_Result")
_KINDS = {name: name for name in ("density", "viscosity", "temperature")}


@dataclass(frozen=True, slots=True)
class Rig:
    """The options that were given, in SI.

    As in a straight pipe, an option replaces a table's column; but not one that differs from row
    to row, as in a table of several tubes or liquids, which no single value could describe.
    """

    given: dict[str, Any]  # each may carry an uncertainty
    varying: frozenset[str] = frozenset()  # columns that differ between rows
    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def parse(cls, **options: Quantity | None) -> Rig:
        """Density, viscosity and temperature, and any number of lengths."""
        Liquid.parse(*map(options.get, _KINDS))
        if (diameter := options.get("diameter")) is not None:
            check_diameter(to_si(diameter, "length", "--diameter"))
        return cls(
            {
                name: positive(quantity, _KINDS.get(name, "length"), flag(name))
                for name, quantity in options.items()
                if quantity is not None
            }
        )

    def for_table(self, rows: Sequence[Mapping[str, Any]]) -> Rig:
        varying, diagnostics = set(), []
        for name, value in self.given.items():
            cells = {row[name] for row in rows if row.get(name) is not None}
            column, option = f"table's {name.replace('_', ' ')} column", flag(name)
            if len(cells) > 1:
                varying.add(name)
                diagnostics.append(
                    f"The {column} differs from row to row, so it was used and not {option}. To "
                    f"use that for every row, give --column {name}=none."
                )
            elif cells and not math.isclose(cells.pop(), nominal_value(value), rel_tol=1e-3):
                diagnostics.append(f"{option} was used in place of the {column}, which differs.")
        return replace(self, varying=frozenset(varying), diagnostics=tuple(diagnostics))

    def get(self, name: str, row: Mapping[str, Any]) -> Any:
        """With its uncertainty, if it is an option that states one; None if neither has it."""
        if row.get(name) is None or (name in self.given and name not in self.varying):
            return self.given.get(name)
        if row[name] <= 0:
            raise DataError(
                f"The {name.replace('_', ' ')} must be above zero, but is {row[name]:g}."
            )
        return row[name]

    def value(self, name: str, row: Mapping[str, Any]) -> Any:
        return nominal_value(self.get(name, row))

    def pipe(self, row: Mapping[str, Any], **rest: Any) -> Pipe:
        """DataError where a value of the row is at fault, else UsageError."""
        sizes: dict[str, Any] = {}
        for name in ("diameter", "length"):
            size = self.get(name, row)
            if size is None:
                raise DataError(f"The {name} is missing.")
            sizes |= {name: nominal_value(size), f"{name}_u": getattr(size, "std_dev", None)}
        try:
            return Pipe(**sizes, **rest)
        except UsageError as error:
            if not any(row.get(name) for name in ("diameter", "length", "coil_diameter")):
                raise
            raise DataError(str(error)) from None

    def require(self, rows: Sequence[Mapping[str, Any]], *names: str) -> None:
        """UsageError for each quantity that is in no row and no option."""
        lacking = {
            name: None
            for name in names
            if name not in self.given and all(row.get(name) is None for row in rows)
        }
        require("Reducing this table", **lacking)


def each_row(
    rows: Sequence[Mapping[str, Any]],
    reduce: Callable[[Any], _Result],
    unusable: Callable[[Any, str], _Result],
) -> list[_Result]:
    """``reduce(row)``, or ``unusable(row, why)`` for a bad one; DataError if no row is good."""
    results, faults = [], []
    for row in rows:
        try:
            results.append(reduce(row))
        except DataError as error:
            faults.append(f"{row['place']}: {error}")
            results.append(unusable(row, faults[-1]))
    if faults and len(faults) == len(rows):
        raise DataError(faults[0])
    return results
