"""Which concentration of an additive reduces drag most, at equal Re and at equal flow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rheo.analyses.coil.result import CoilPoint
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.physics.drag import MEASURED
from rheo.record import Result, grouped, shared_diagnostics
from rheo.units import Quantity, positive_si

_END_MARGIN = 0.005  # so that a rounded flow still meets the run that it names


@dataclass(frozen=True, slots=True, kw_only=True)
class Rating(Result):
    """One additive in one coil. A drag reduction is None where its runs do not reach the flow."""

    fluid: str | None
    pipe: str | None
    curvature_ratio: float
    concentration_unit: str | None
    concentration: tuple[float, ...]
    Re: float  # where DR_Re is compared
    DR_Re: tuple[float | None, ...]
    DR_Re_u: tuple[float | None, ...]
    best_at_equal_Re: float | None
    mass_flow: float | None  # where DR is compared; None if the table gives no flows
    DR: tuple[float | None, ...]
    DR_u: tuple[float | None, ...]
    best_at_equal_flow: float | None
    diagnostics: tuple[Diagnostic, ...]


def best_concentration(
    points: Sequence[CoilPoint], *, re: Quantity | None = None, mass_flow: Quantity | None = None
) -> list[Rating]:
    """Find each additive's best concentration in each coil, at equal Re and at equal flow.

    Parameters
    ----------
    points : list of CoilPoint
        As :func:`rheo.coil` gives them, from a table with a concentration column.
    re, mass_flow : quantity, optional
        Where to compare. By default, the highest that every concentration reached.

    Returns
    -------
    list of Rating
        Drag reduction against concentration, interpolated in log-log between runs.
    """
    at_re = None if re is None else positive_si(re, "number", "--re")
    at_flow = None if mass_flow is None else positive_si(mass_flow, "mass_flow", "--mass-flow")
    solutions = [p for p in points if p.concentration and not p.baseline and p.DR_Re is not None]
    if not solutions:
        raise DataError(
            "No row has a concentration above zero, so there is nothing to rank. Add a "
            "concentration column, or name it with --column concentration=NAME."
        )
    groups = grouped(solutions, lambda point: (point.pipe, point.fluid))
    unusable = [point.diagnostics[0] for point in points if not point.Cf]
    ratings = (_rate(group, at_re, at_flow) for group in groups)
    return [replace(rating, diagnostics=(*rating.diagnostics, *unusable)) for rating in ratings]


@dataclass(frozen=True, slots=True)
class _Comparison:
    at: Any
    values: tuple[Any, ...]
    uncertainties: tuple[Any, ...]
    best: float | None
    diagnostics: tuple[Diagnostic, ...]


def _rate(points: list[Any], re: float | None, mass_flow: float | None) -> Rating:
    series = grouped(sorted(points, key=lambda p: p.concentration), lambda p: p.concentration)
    by_re = _compare(series, "Re", "DR_Re", re, "At equal Re")
    by_flow = _compare(series, "mass_flow", "DR", mass_flow, "At equal flow")
    first = points[0]
    return Rating(
        fluid=first.fluid,
        pipe=first.pipe,
        curvature_ratio=first.curvature_ratio,
        concentration_unit=first.concentration_unit,
        concentration=tuple(runs[0].concentration for runs in series),
        Re=by_re.at,
        DR_Re=by_re.values,
        DR_Re_u=by_re.uncertainties,
        best_at_equal_Re=by_re.best,
        mass_flow=by_flow.at,
        DR=by_flow.values,
        DR_u=by_flow.uncertainties,
        best_at_equal_flow=by_flow.best,
        diagnostics=(*shared_diagnostics(points), *by_re.diagnostics, *by_flow.diagnostics),
    )


def _compare(
    series: list[list[Any]], across: str, key: str, at: float | None, label: str
) -> _Comparison:
    if any(getattr(point, key) is None for runs in series for point in runs):
        return _Comparison(None, (None,) * len(series), (None,) * len(series), None, ())
    at = at or min(max(getattr(point, across) for point in runs) for runs in series)
    values, uncertainties, used = zip(
        *(_interpolate(runs, across, key, at) for runs in series), strict=True
    )
    concentrations = [runs[0].concentration for runs in series]
    rated = list(zip(values, uncertainties, concentrations, strict=True))
    ranked = sorted((entry for entry in rated if entry[0] is not None), reverse=True)
    missing = [f"{c:g}" for value, _, c in rated if value is None]
    doubts = _ranking_doubts(ranked) + _row_doubts([point for pair in used for point in pair])
    if missing:
        doubts.append(f"the runs at concentration {', '.join(missing)} do not reach this flow")
    best = ranked[0][2] if ranked and ranked[0][0] > 0 else None
    return _Comparison(at, values, uncertainties, best, tuple(f"{label}, {d}." for d in doubts))


def _interpolate(runs: list[Any], across: str, key: str, at: float) -> tuple[Any, Any, list[Any]]:
    """Drag reduction and its uncertainty, log-log between the runs on each side; and those runs."""
    repeats = grouped(sorted(runs, key=lambda p: getattr(p, across)), lambda p: getattr(p, across))
    x = np.log([getattr(group[0], across) for group in repeats])
    if not x[0] - _END_MARGIN <= math.log(at) <= x[-1] + _END_MARGIN:
        return None, None, []
    weights = np.array([np.interp(math.log(at), x, row) for row in np.eye(len(x))])
    kept = [np.mean([100 - getattr(point, key) for point in group]) for group in repeats]
    u = [np.mean([getattr(point, f"{key}_u") or 0.0 for point in group]) for group in repeats]
    used = [
        p for group, weight in zip(repeats, weights, strict=True) if weight > 0.01 for p in group
    ]
    return 100 - math.exp(weights @ np.log(kept)), float(weights @ u) or None, used


def _ranking_doubts(ranked: list[tuple[Any, Any, float]]) -> list[str]:
    if not ranked:
        return []
    (top, top_u, best), *others = ranked
    if top <= 0:
        return ["no concentration reduces the drag"]
    doubts = []
    if all(c < best for *_, c in others) or all(c > best for *_, c in others):
        doubts.append(
            "the best concentration is at an end of those rated, so a better may lie beyond"
        )
    if close := [f"{c:g}" for x, u, c in others if top - x < 2 * math.hypot(top_u or 0, u or 0)]:
        doubts.append(f"{best:g} beats {', '.join(close)} by less than twice the uncertainty")
    return doubts


def _row_doubts(used: list[CoilPoint]) -> list[str]:
    doubts = []
    if any(point.regime == "laminar" for point in used):
        doubts.append("the comparison rests on laminar runs, where polymers do not reduce drag")
    if any(point.DR_reference != MEASURED for point in used):
        doubts.append("the comparison is against a correlation, not the rig's own solvent runs")
    if flags := dict.fromkeys(point.flags for point in used if point.flags):
        doubts.append(f"the comparison rests on rows that the table flags: {', '.join(flags)}")
    return doubts
