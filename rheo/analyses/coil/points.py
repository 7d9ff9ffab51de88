"""All the rows of a coil's table: each coil's baseline first, then every point against it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fits.linear import Array
from rheo.analyses.coil.reducer import CoilReducer
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.table_rows import clashes, column, each_row, sole, unusable_rows
from rheo.diagnostics import Diagnostic, about, diagnose
from rheo.errors import DataError
from rheo.physics.drag import Baseline, measure_baseline, reference_cf
from rheo.physics.friction import newtonian_cf
from rheo.physics.pipe import Pipe
from rheo.readers.steady_rows import Cells
from rheo.record import grouped

_WITHIN_SCATTER = 0.02


class _Run(NamedTuple):
    """A row that could be reduced."""

    row: Cells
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
    stated = [run.point.solvent_viscosity for run in runs if run.row.numbers.get("viscosity")]
    viscosity = fmean(filter(None, stated)) if any(stated) else None

    def reduce(row: Cells) -> CoilPoint:
        baseline = baselines.get(_coil_of(tests.pipe(row)))
        point = tests.point(row, baseline, viscosity)
        return _with(point, baseline.diagnostics if baseline else ())

    points = each_row(rows, reduce, tests.unusable)
    if not runs and not any(point.test for point in points):
        points = _checked_as_solvent(tests, points)
    return [_with(point, whole) for point in points]


def _runs(reducer: CoilReducer, rows: list[Cells], points: list[CoilPoint]) -> list[_Run]:
    pairs = zip(rows, points, strict=True)
    return [_Run(row, reducer.pipe(row), point) for row, point in pairs if point.Cf]


def _coil_of(pipe: Pipe) -> tuple[str, str]:
    """The same for one coil in two tables, whatever their units."""
    return f"{pipe.diameter:.3g}", f"{pipe.coil_diameter or 0:.3g}"


def _baselines(runs: list[_Run]) -> dict[tuple[str, str], Baseline | None]:
    coils = grouped(runs, lambda run: _coil_of(run.pipe))
    return {_coil_of(coil[0].pipe): _baseline(coil, runs) for coil in coils}


def _baseline(own: list[_Run], every: list[_Run]) -> Baseline | None:
    """Of one coil's Newtonian runs, with the signs that the rig reads wrong."""
    pipe, points = own[0].pipe, [replace(run.point, Re_solvent=run.point.Re) for run in own]
    baseline = measure_baseline(points, pipe)
    if baseline is None:
        return None
    found, turbulent = list(baseline.diagnostics), [p for p in points if p.regime == "turbulent"]
    if turbulent and pipe.coil_diameter:
        uncoiled = _coil_of(replace(pipe, coil_diameter=None))
        straight = [run.point for run in every if _coil_of(run.pipe) == uncoiled]
        found += _against_straight(turbulent, straight)
    if baseline.flagged and turbulent:
        ratio = _mean_ratio(turbulent, lambda re: reference_cf(re, pipe))
        # At a given mass flow, Cf over its line goes as the bore to the power 4.75.
        bore = abs(ratio ** (-1 / 4.75) - 1)
        side, size = ("high", "narrower") if ratio > 1 else ("low", "wider")
        found.append(
            diagnose("coil-baseline-biased", gap=abs(ratio - 1), side=side, bore=bore, size=size)
        )
    return replace(baseline, diagnostics=about(sole({point.file for point in points}), found))


def _against_straight(turbulent: list[CoilPoint], straight: list[CoilPoint]) -> list[Diagnostic]:
    """Coiling a tube always adds to a Newtonian liquid's friction."""
    coiled = _mean_ratio(turbulent, newtonian_cf)
    measured = [point for point in straight if point.regime == "turbulent"]
    if measured and coiled < _mean_ratio(measured, newtonian_cf) * (1 - _WITHIN_SCATTER):
        return [diagnose("coil-below-straight.measured")]
    return [diagnose("coil-below-straight.smooth")] if coiled < 1 - _WITHIN_SCATTER else []


def _mean_ratio(points: list[CoilPoint], line: Callable[[Array], Array]) -> float:
    return float(np.mean(column(points, "Cf") / line(column(points, "Re"))))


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
