"""Drag reduction against time of pumping, from a table or from a campaign's results."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from rheo.errors import DataError
from rheo.readers.columns import roles
from rheo.readers.columns.assignment import Found, Role, assign
from rheo.readers.columns.matching import names
from rheo.readers.results import ResultPoint, read_points
from rheo.readers.steady_rows import is_solvent, rows_of
from rheo.readers.tables.table import read_table
from rheo.readers.tables.text import FilePath, first_bytes

SAME_FLOW = 0.03

_TURBULENT_POWER = 1.8  # of the flow in the solvent's pressure drop, to bridge nearly equal flows
_TIME = replace(
    roles.DEGRADATION_TIME,
    vague=(*roles.TIME.aliases, *names("time, pumping time, shear time, circulation time, age")),
    assume="s",
    by_unit=True,
    unless=names("relax, break, start, end, collect"),
)
_DESCRIPTION = (
    *(_TIME, roles.PIPE, roles.DIAMETER, roles.MASS_FLOW, roles.FLUID),
    *(Role("polymer"), Role("concentration"), Role("baseline"), Role("synthetic")),
)
_ROLES = (
    *_DESCRIPTION,
    Role(
        "DR",
        ("number",),
        names("drag reduction, drag red, reported DR, percent DR, DR percent, DR pct"),
    ),
    Role("DR_u", ("number",)),
    roles.PRESSURE_DROP,
    roles.VOLUME_FLOW,
)


def read_degradation(
    source: Any, columns: Mapping[str, str] | None = None, decimal: str | None = None
) -> tuple[list[ResultPoint], tuple[str, ...]]:
    """Every point, solvent runs included, and the warnings about how they were read."""
    if isinstance(source, str | os.PathLike) and not _holds_results(Path(source)):
        return _from_table(source, columns, decimal)
    return read_points(source), ()


def _holds_results(path: Path) -> bool:
    if path.is_dir() or path.suffix.lower() == ".json":
        return True
    return first_bytes(path).lstrip().startswith(b"{")


def _from_table(
    path: FilePath, columns: Mapping[str, str] | None, decimal: str | None
) -> tuple[list[ResultPoint], tuple[str, ...]]:
    found = assign(read_table(path, decimal=decimal), _ROLES, columns)
    found.need(_TIME.name)
    measure = found.need("DR", "pressure_drop")
    used = [role.name for role in _DESCRIPTION] + [measure.role]
    used += ["DR_u"] if measure.role == "DR" else ["volume_flow"]
    rows = rows_of(found, used)
    concentration = found.get("concentration")
    amounts = concentration.values if concentration else np.full(len(rows), np.nan)
    points = [_point(row, amount) for row, amount in zip(rows, amounts.tolist(), strict=True)]
    if measure.role == "DR":
        scale = _to_percent(measure, found.table.source)
        points = [
            replace(p, DR=row["DR"] and scale * row["DR"], DR_u=row["DR_u"] and scale * row["DR_u"])
            for p, row in zip(points, rows, strict=True)
        ]
    else:
        runs = list(zip(points, rows, strict=True))
        points = [
            point
            if point.baseline
            else _against_solvent(point, row, runs, found.table.place(index))
            for index, (point, row) in enumerate(runs)
        ]
    return points, found.warnings_for(used)


def _point(row: dict[str, Any], concentration: float) -> ResultPoint:
    def marked(name: str) -> bool:
        return (row[name] or "").lower() in ("true", "yes", "1")

    bore = f"{1e3 * row['diameter']:.4g} mm" if row["diameter"] else ""
    # With no name, time or drag reduction, it can only be the run that the others are compared to.
    bare = (
        not any(row.get(name) for name in ("fluid", "baseline", "DR")) and row[_TIME.name] is None
    )
    return ResultPoint(
        pipe=row["pipe"] or bore,
        polymer=row["polymer"] or row["fluid"] or "",
        concentration=None if np.isnan(concentration) else concentration,
        baseline=marked("baseline") or is_solvent(row["fluid"]) or bare or concentration == 0,
        synthetic=marked("synthetic"),
        degradation=row[_TIME.name],
        mass_flow=row["mass_flow"],
    )


def _to_percent(reduction: Found, source: str) -> float:
    """The factor from the column's SI values to per cent."""
    if reduction.unit == "%":
        return 100.0
    if np.nanmax(np.abs(reduction.values)) > 1:
        return 1.0
    if reduction.column.unit or reduction.chosen:
        return 100.0
    name = reduction.column.name
    raise DataError(
        f"{source}: '{name}' has no unit and no value above 1, so it could be a fraction or per "
        f'cent. Give --column "DR={name} [-]" or --column "DR={name} [%]".'
    )


def _against_solvent(
    point: ResultPoint, row: dict[str, Any], runs: list[tuple[ResultPoint, Any]], place: str
) -> ResultPoint:
    if row["pressure_drop"] is None:
        return point
    matched = [
        other["pressure_drop"] * ratio**_TURBULENT_POWER
        for solvent, other in runs
        if solvent.baseline and solvent.pipe == point.pipe and other["pressure_drop"]
        if abs((ratio := _flow_ratio(row, other)) - 1) <= SAME_FLOW
    ]
    if not matched:
        raise DataError(
            f"{place}: there is no DR column, and no water row for this pipe and flow to work it "
            "out from. Add a row whose fluid is 'water', or a DR column."
        )
    return replace(point, DR=100 * (1 - row["pressure_drop"] / fmean(matched)))


def _flow_ratio(row: dict[str, Any], other: dict[str, Any]) -> float:
    ratios = (row[n] / other[n] for n in ("mass_flow", "volume_flow") if row[n] and other[n])
    return next(ratios, 1.0)
