"""Diameters that a table gives as logarithms, whether it says so or not."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from fits.thinning.drops import Array
from rheo.errors import DataError
from rheo.readers.columns.found import column_option
from rheo.readers.tables.headers import split_header
from rheo.readers.tables.tabular import Column, Table, quoted

BASES = {"ln": math.e, "log10": 10.0}  # also the roles by which a user says so

_FUNCTION = re.compile(r"([-−]?) ?(?i:(ln|log_?e|log_?10|lg|log))(?![a-z]{2})[ _]*(.*)")
_NAMED_BASES = {"ln": math.e, "loge": math.e, "log10": 10.0, "lg": 10.0}
_LARGEST = 10.0  # ln of 22 mm in µm
_FEWEST = 5  # values that make a trend


@dataclass(frozen=True, slots=True)
class Logarithm:
    of: Column  # the same cells, under the name and unit of the logarithm's argument
    base: float | None  # None for a bare "log", which is used for both
    sign: int = 1

    def undone(self, table: Table, header: str) -> Column:
        if self.base is None:
            raise DataError(
                f"{table.source}: {quoted(header)} is a logarithm, whose base changes the "
                f"relaxation time 2.3-fold. Say which, with {_either(table, self.of.values)}."
            )
        with np.errstate(over="ignore"):
            return replace(self.of, values=self.base ** (self.sign * self.of.values), text=None)


def logarithm_in(column: Column) -> Logarithm | None:
    """By a header such as ``ln(D/D0)``, ``log10 D [mm]`` or ``-ln(R/R0)``."""
    if not (column.numeric and (match := _FUNCTION.fullmatch(column.name))):
        return None
    minus, function, argument = match.groups()
    if argument[:1] + argument[-1:] in ("()", "[]"):
        argument = argument[1:-1]
    # In ln(D/D0), the reader took the brackets for a unit's.
    name, unit = split_header(argument or column.unit or "")
    of = replace(column, name=name, unit=unit or (column.unit if argument else None))
    return Logarithm(of, _NAMED_BASES.get(function.lower().replace("_", "")), -1 if minus else 1)


def refuse_negative(table: Table, column: Column) -> None:
    """A mark for no thread is one value, and noise about zero is small: logarithms are neither."""
    values = column.values[np.isfinite(column.values)]
    far_below = values[values < -0.25 * max(values.max(initial=0), 0)]
    if len(np.unique(far_below)) >= _FEWEST and values.min() > -2 * _LARGEST:
        raise DataError(
            f"{table.source}: {quoted(column.header)} runs below zero, as no diameter does. If "
            f"it holds logarithms, say so with {_either(table, column.values)}."
        )


def may_be_logarithms(time: Array, values: Array) -> bool:
    """Whether numbers without a unit could be ln D or log D, and end in a line as those would."""
    time, values = time[len(time) // 2 :], values[len(time) // 2 :]
    # Below 1 they are ratios or millimetres far more often than logarithms of a few pixels.
    if len(values) < _FEWEST or not 1 < values.max() < _LARGEST:
        return False
    plain, logged = (abs(np.corrcoef(time, one)[0, 1]) for one in (values, np.log(values)))
    return bool(plain > logged)


def _either(table: Table, values: Array) -> str:
    place = next((n for n, c in enumerate(table.columns, 1) if c.values is values), "NAME")
    return " or ".join(column_option(role, place) for role in BASES)
