"""Reducing a table row by row, and what a fit to the results takes over from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fits.linear import Array
from rheo.analyses.given import require
from rheo.diagnostics import Diagnostic, diagnose
from rheo.diagnostics.groups import groups
from rheo.errors import DataError
from rheo.record import Result, shared_diagnostics
from rheo.resolver import Resolver

if TYPE_CHECKING:
    from rheo.readers.steady_rows import Cells

_OVERRULED = ("size-overruled", "column-overruled", "several-pipes")

_Result = TypeVar("_Result")


def is_stated(name: str, resolver: Resolver, rows: Sequence[Cells]) -> bool:
    """Whether an option, or any row, gives this setting."""
    return name in resolver.given or any(name in row.numbers for row in rows)


def require_stated(resolver: Resolver, rows: Sequence[Cells], *names: str) -> None:
    require("Reducing this table", **{n: None for n in names if not is_stated(n, resolver, rows)})


def each_row(
    rows: Sequence[Cells],
    reduce: Callable[[Cells], _Result],
    unusable: Callable[[Cells, Diagnostic], _Result],
) -> list[_Result]:
    """``reduce(row)``, or ``unusable(row, why)`` for a bad one; DataError if no row is good."""
    results, faults = [], []
    for row in rows:
        try:
            results.append(reduce(row))
        except DataError as error:
            faults.append(f"{row.place}: {error}")
            results.append(unusable(row, diagnose("row-unusable", why=faults[-1])))
    if faults and len(faults) == len(rows):
        raise DataError(faults[0])
    return results


def column(results: Sequence[object], name: str) -> Array:
    """One attribute of each result, with NaN for None."""
    return np.array([getattr(result, name) for result in results], dtype=float)


def unusable_rows(results: Sequence[Result]) -> list[Diagnostic]:
    return [d for result in results for d in result.diagnostics if d.code == "row-unusable"]


def clashes(results: Sequence[Result]) -> list[Diagnostic]:
    """The worst of each kind of clash between an option and any of these results' rows."""
    found = groups([d for d in r.diagnostics if d.code in _OVERRULED] for r in results)
    return [group.cases[0].diagnostic for group in found]


def inherited(results: Sequence[Result]) -> list[Diagnostic]:
    """What bears on anything made of these results."""
    return [*shared_diagnostics(results), *clashes(results)]


def sole(files: set[str | None]) -> str | None:
    """The source of a fit: the one file that its rows are from, if they are."""
    return next(iter(files)) if len(files) == 1 else None
