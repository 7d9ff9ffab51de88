"""All the rows of a coil's table: each coil's baseline first, then every point against it."""

from dataclasses import replace
from statistics import fmean
from typing import Any

from rheo.analyses.coil.baseline import coil_baseline
from rheo.analyses.coil.reducer import CoilReducer
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.rig import each_row
from rheo.errors import DataError
from rheo.physics.drag import Baseline
from rheo.record import grouped

_Run = tuple[CoilReducer, dict[str, Any], CoilPoint]


def coil_points(tests: CoilReducer, solvent: CoilReducer | None) -> list[CoilPoint]:
    """A point for each row of ``tests``; ``solvent`` is a second table, all of baseline runs."""
    _require_geometry(tests)
    runs = [run for run in _alone(tests, only_baseline=True) if run[2].Cf]
    notes = tests.diagnostics
    if solvent:
        _require_geometry(solvent)
        more = _alone(solvent, only_baseline=False)
        runs += [run for run in more if run[2].Cf]
        notes += [*solvent.table.diagnostics, *(p.diagnostics[0] for *_, p in more if not p.Cf)]
    baselines = _baselines(runs)
    stated = [point.solvent_viscosity for _, row, point in runs if row["viscosity"]]
    viscosity = fmean(filter(None, stated)) if any(stated) else None

    def reduce(row: dict[str, Any]) -> CoilPoint:
        baseline = baselines.get(_coil_of(tests, row))
        point = tests.point(row, baseline, viscosity)
        return _warned(point, baseline.diagnostics if baseline else ())

    points = each_row(tests.table.rows, reduce, tests.unusable)
    if not runs and not any(point.test for point in points):
        points = _checked_as_solvent(tests, points)
    return [_warned(point, notes) for point in points]


def _require_geometry(reducer: CoilReducer) -> None:
    if reducer.table.flow_kind is not None:
        short = ["short_length"] if reducer.table.two_lengths else []
        reducer.rig.require(reducer.table.rows, "diameter", "length", *short)


def _alone(reducer: CoilReducer, only_baseline: bool) -> list[_Run]:
    """Rows reduced with no baseline."""
    rows = [row for row in reducer.table.rows if reducer.is_baseline(row)]
    try:
        points = each_row(rows, lambda row: reducer.point(row, None, None), reducer.unusable)
    except DataError:
        if only_baseline:  # its rows come round again with the rest, and say what is wrong
            return []
        raise
    return [(reducer, row, point) for row, point in zip(rows, points, strict=True)]


def _coil_of(reducer: CoilReducer, row: dict[str, Any]) -> tuple[str, str]:
    """The same for one coil in two tables, whatever their units."""
    pipe = reducer.pipe(row)
    return f"{pipe.diameter:.3g}", f"{pipe.coil_diameter or 0:.3g}"


def _baselines(runs: list[_Run]) -> dict[tuple[str, str], Baseline | None]:
    coils = {_coil_of(*group[0][:2]): group for group in grouped(runs, lambda r: _coil_of(*r[:2]))}
    return {
        key: coil_baseline(
            [point for *_, point in group],
            group[0][0].pipe(group[0][1]),
            straight=[point for *_, point in coils.get((key[0], "0"), [])],
        )
        for key, group in coils.items()
    }


def _checked_as_solvent(reducer: CoilReducer, points: list[CoilPoint]) -> list[CoilPoint]:
    """Rows that do not name their fluid may well be of water, so they get a baseline's checks."""
    runs = [(reducer, row, point) for row, point in zip(reducer.table.rows, points, strict=True)]
    baselines = _baselines([run for run in runs if run[2].Cf])
    checked = []
    for _, row, point in runs:
        baseline = baselines[_coil_of(reducer, row)] if point.Cf else None
        doubts = baseline.diagnostics if baseline else ()
        checked.append(
            _warned(
                point, [f"{doubt} (This holds if the liquid is the solvent.)" for doubt in doubts]
            )
        )
    return checked


def _warned(point: CoilPoint, diagnostics: Any) -> CoilPoint:
    return replace(point, diagnostics=tuple(dict.fromkeys((*point.diagnostics, *diagnostics))))
