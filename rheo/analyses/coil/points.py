"""All the rows of a coil's table: each coil's baseline first, then every point against it."""

from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from rheo.analyses.coil.baseline import coil_baseline
from rheo.analyses.coil.reducer import CoilReducer
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.table_rows import clashes, each_row, unusable_rows
from rheo.diagnostics import Diagnostic, about, diagnose
from rheo.errors import DataError
from rheo.physics.drag import Baseline
from rheo.physics.pipe import Pipe
from rheo.readers.coil_table import CoilRow
from rheo.record import grouped


class _Run(NamedTuple):
    """A row that could be reduced."""

    row: CoilRow
    pipe: Pipe
    point: CoilPoint


def coil_points(tests: CoilReducer, solvent: CoilReducer | None) -> list[CoilPoint]:
    """A point for each row of ``tests``; ``solvent`` is a second table, all of baseline runs."""
    rows, whole = tests.table.rows, tests.diagnostics
    own = [row for row in rows if tests.is_baseline(row)]
    try:
        runs = _runs(tests, own, each_row(own, tests.point, tests.unusable))
    except DataError:  # these rows come round again with the rest, and say what is wrong
        runs = []
    if solvent:
        alone = each_row(solvent.table.rows, solvent.point, solvent.unusable)
        runs += _runs(solvent, solvent.table.rows, alone)
        found = (*solvent.table.diagnostics, *unusable_rows(alone), *clashes(alone))
        whole += about(solvent.file, found)
    baselines = _baselines(runs)
    stated = [run.point.solvent_viscosity for run in runs if run.row.conditions.get("viscosity")]
    viscosity = fmean(filter(None, stated)) if any(stated) else None

    def reduce(row: CoilRow) -> CoilPoint:
        baseline = baselines.get(_coil_of(tests.pipe(row)))
        return _with(
            tests.point(row, baseline, viscosity), baseline.diagnostics if baseline else ()
        )

    points = each_row(rows, reduce, tests.unusable)
    if not runs and not any(point.test for point in points):
        points = _checked_as_solvent(tests, points)
    return [_with(point, whole) for point in points]


def _runs(reducer: CoilReducer, rows: list[CoilRow], points: list[CoilPoint]) -> list[_Run]:
    pairs = zip(rows, points, strict=True)
    return [_Run(row, reducer.pipe(row), point) for row, point in pairs if point.Cf]


def _coil_of(pipe: Pipe) -> tuple[str, str]:
    """The same for one coil in two tables, whatever their units."""
    return f"{pipe.diameter:.3g}", f"{pipe.coil_diameter or 0:.3g}"


def _baselines(runs: list[_Run]) -> dict[tuple[str, str], Baseline | None]:
    coils = {_coil_of(group[0].pipe): group for group in grouped(runs, lambda r: _coil_of(r.pipe))}
    return {
        key: coil_baseline(
            [run.point for run in group],
            group[0].pipe,
            straight=[run.point for run in coils.get((key[0], "0"), [])],
        )
        for key, group in coils.items()
    }


def _checked_as_solvent(reducer: CoilReducer, points: list[CoilPoint]) -> list[CoilPoint]:
    """Rows that do not name their fluid may well be of water, so they get a baseline's checks."""
    baselines = _baselines(_runs(reducer, reducer.table.rows, points))
    checked = []
    for row, point in zip(reducer.table.rows, points, strict=True):
        baseline = baselines[_coil_of(reducer.pipe(row))] if point.Cf else None
        found = baseline.diagnostics if baseline else ()
        hedged = (
            diagnose("unnamed-liquid", **d.values, check=d.code, finding=d.message) for d in found
        )
        checked.append(_with(point, hedged))
    return checked


def _with(point: CoilPoint, more: Iterable[Diagnostic]) -> CoilPoint:
    return replace(point, diagnostics=about(point.file, (*point.diagnostics, *more)))
