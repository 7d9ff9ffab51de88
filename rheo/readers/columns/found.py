"""A column converted to SI for a role."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.readers.columns.matching import Role, kind_of
from rheo.readers.tables.cells import clock_column
from rheo.readers.tables.clock import is_layout, is_stamp
from rheo.readers.tables.numbers import (
    AmbiguousNumber,
    is_missing,
    is_number,
    marks_shown,
    to_numbers,
)
from rheo.readers.tables.tabular import Column, Floats, quoted
from rheo.spelling import option
from rheo.units import LARGEST, conversion, example_unit, is_unit_of, kinds_of, same_unit

_SURELY_CELSIUS = 45.0  # as many °F are colder than a laboratory's liquid


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Found:
    """A column in its role."""

    role: str
    column: Column
    values: Floats  # SI; NaN where a cell is empty
    kind: str | None = None
    unit: str | None = None  # as written, given or assumed
    chosen: bool = False  # by the user
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        if self.column.text is not None:
            return tuple(self.column.text)
        return tuple("" if np.isnan(value) else f"{value:.12g}" for value in self.column.values)

    def noting(self, *diagnostics: Diagnostic) -> Self:
        return replace(self, diagnostics=(*self.diagnostics, *diagnostics))


def column_option(role: str, choice: str | int, unit: str | None = None) -> str:
    """``--column "ROLE=NAME [UNIT]"``, or the campaign's key for it."""
    return option("column", f"{role}={choice} [{unit}]" if unit else f"{role}={choice}")


def first_cell(column: Column) -> str:
    return next((cell for cell in column.text or () if not is_missing(cell)), "")


def unit_in_cells(column: Column) -> str | None:
    match = re.fullmatch(r"[-+\d.,]++(?:[eE][-+]?\d+)? ?(.+)", first_cell(column))
    return match[1] if match and kinds_of(match[1]) else None


def in_role(role: Role, column: Column, given_unit: str | None) -> Found:
    """The column in SI; DataError, without the file's name, if that cannot be done."""
    if not role.kinds:
        return Found(role=role.name, column=column, values=column.values)
    if given_unit and is_layout(given_unit):
        column, given_unit = clock_column(column, given_unit), None
    if not column.numeric:
        column = _with_units_in_cells(column)
    if not column.numeric:
        raise DataError(_not_numbers(role, column))
    unit, diagnostics = given_unit or column.unit, list(column.diagnostics)
    example = column_option(role.name, column.name, example_unit(role.kinds[0]))
    if unit is None and role.assume is None and "number" not in role.kinds:
        raise DataError(
            f"{quoted(column.name)} has no unit, and none is guessed; write it in the header, "
            f"or give it as in {example}"
        )
    if unit is None and "time" in role.kinds and (likely := _unit_of_dates(column.values)):
        raise DataError(
            f"{quoted(column.name)} has no unit, and its values look like dates in {likely}; "
            f"give {column_option(role.name, column.name, likely)} if they are, or else [s]"
        )
    if unit is None and role.assume not in (None, "1", "-"):
        diagnostics.append(unit_assumed(role, column))
    if (
        given_unit
        and column.unit
        and kinds_of(column.unit)
        and not same_unit(given_unit, column.unit)
    ):
        diagnostics.append(
            diagnose("unit-overruled", column=quoted(column.header), unit=given_unit)
        )
    diagnostics += _misleading_pressure(role, column, (unit or "").lower())
    unit = unit or role.assume or "1"
    kind = kind_of(role, unit) or next(
        (kind for kind in role.kinds if is_unit_of(unit, kind)), role.kinds[0]
    )
    try:
        convert = conversion(unit, kind)
    except UsageError as error:
        raise DataError(f"in {quoted(column.name)}, {error}. Give it as in {example}") from None
    with np.errstate(over="ignore"):
        values = convert(column.values)
    if (huge := (values >= LARGEST) | (values <= -LARGEST)).any():
        first, name = column.values[huge][0], quoted(column.name)
        diagnostics.append(
            diagnose("cells-skipped.overload", value=first, column=name, count=huge.sum())
        )
        values[huge] = np.nan
    values[np.abs(values) < 1 / LARGEST] = 0.0
    return Found(
        role=role.name,
        column=column,
        values=values,
        kind=kind,
        unit=unit,
        diagnostics=tuple(diagnostics),
    )


def unit_assumed(role: Role, column: Column) -> Diagnostic:
    """A note where the assumption is safe, and else a warning."""
    safe = role.safe_to_assume or (
        "temperature" in role.kinds and not (column.values > _SURELY_CELSIUS).any()
    )
    return diagnose(
        "unit-assumed" if safe else "unit-guessed",
        column=quoted(column.name),
        name=column.name,
        role=role.name,
        unit=role.assume,
    )


def _misleading_pressure(role: Role, column: Column, unit: str) -> list[Diagnostic]:
    header = quoted(column.header)
    if role.name == "pressure_drop" and unit in ("psia", "bara"):
        return [diagnose("pressure-absolute", column=header)]
    height = re.fullmatch(r"(mm|cm|in)\W*hg", unit)
    if height and role.name in ("pressure_drop", "impact_pressure"):
        return [diagnose("mercury-height", column=header, name=column.name, unit=height[1])]
    return []


def _unit_of_dates(values: Floats) -> str | None:
    """Spreadsheets count days from 1900, and many loggers milliseconds from 1970."""
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if 30_000 < low <= high < min(80_000, low + 5):
        return "days"
    return "ms" if 1e11 < low <= high else None


def _with_units_in_cells(column: Column) -> Column:
    """Cells such as ``0.82 psi`` as numbers, if all have one unit; else the column unchanged."""
    unit = unit_in_cells(column)
    if unit is None or not same_unit(unit, column.unit or unit):
        return column
    cells = ["" if is_missing(cell) else cell for cell in column.text or ()]
    numbers = [cell.removesuffix(unit).strip() for cell in cells]
    marks = marks_shown(numbers)
    if all(is_number(n) and n != cell for n, cell in zip(numbers, cells, strict=True) if cell):
        with suppress(AmbiguousNumber):
            values = to_numbers(numbers, marks.pop() if len(marks) == 1 else None)
            return replace(column, values=values, unit=unit, numeric=True)
    return column


def _not_numbers(role: Role, column: Column) -> str:
    cell = first_cell(column)
    if is_stamp(cell) and column.start is None:
        return (
            f"dates such as {quoted(cell)} in {quoted(column.name)} are ambiguous, as either the "
            "day or the month could come first; give "
            f"{column_option(role.name, column.name, 'dd/mm/yyyy')} or [mm/dd/yyyy]"
        )
    if role.name == "time":
        return (
            f"times such as {quoted(cell)} in {quoted(column.name)} cannot be read; write them as "
            "seconds or as 2024-03-01 10:00:00, or for steady readings give "
            f"{column_option('time', 'none')}"
        )
    return (
        f"{quoted(column.name)} holds text such as {quoted(cell)}, not numbers; put any unit in "
        f"the header, or leave the column out with {column_option(role.name, 'none')}"
    )
