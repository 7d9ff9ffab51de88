"""What a table's rows and the user's options together say about the rig and the liquid."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from uncertainties import nominal_value

from rheo.errors import DataError, UsageError
from rheo.physics.pipe import Pipe
from rheo.stages.given import Liquid, positive, require
from rheo.units import Quantity

_Result = TypeVar("_Result")
_KINDS = {name: name for name in ("density", "viscosity", "temperature")}


@dataclass(frozen=True, slots=True)
class Rig:
    """The options that were given, in SI. A row's own value comes first."""

    given: dict[str, Any]  # each may carry an uncertainty

    @classmethod
    def parse(cls, **options: Quantity | None) -> Rig:
        """Density, viscosity and temperature, and any number of lengths."""
        Liquid.parse(*map(options.get, _KINDS))
        return cls(
            {
                name: positive(quantity, _KINDS.get(name, "length"), f"--{name}".replace("_", "-"))
                for name, quantity in options.items()
                if quantity is not None
            }
        )

    def get(self, name: str, row: Mapping[str, Any]) -> Any:
        """With its uncertainty, if it is an option that states one; None if neither has it."""
        if row.get(name) is None:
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

    def overruled(self, rows: Sequence[Mapping[str, Any]]) -> list[str]:
        """A sentence for each option that a column contradicts."""
        return [
            f"The table's {name.replace('_', ' ')} column was used, and it differs from "
            f"--{name.replace('_', '-')}. To use that instead, give --column {name}=none."
            for name, value in self.given.items()
            if any(
                row.get(name) and not math.isclose(row[name], nominal_value(value), rel_tol=1e-3)
                for row in rows
            )
        ]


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
