"""How drag reduction decays with pumping, and how long to pump for a target."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from statistics import fmean
from typing import Any

import numpy as np

from fits.degradation import DecayFit, fit_decay
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError, UsageError
from rheo.readers.degradation_table import SAME_FLOW, read_degradation
from rheo.record import Result, finite, grouped
from rheo.units import Quantity, positive_si, to_si

UNITS = {"mass_flow": "kg/s", "target": "%", "time": "s", "rms": "%"}
UNITS |= {"a": "%", "b": "1/s", "c": "%", "d": "1/s"}

_DEFAULT_STEPS, _MOST_STEPS = 6, 1000
_FURTHEST = 2.0  # times the longest run: how far the curve is followed
_POOR_RMS = 5.0  # points of DR


@dataclass(frozen=True, slots=True, kw_only=True)
class Degradation(Result):
    """``DR = a exp(b t) + c exp(d t)`` for one pipe, in % and seconds; b is the faster rate."""

    pipe: str | None
    polymer: str | None
    concentration: float | None
    mass_flow: float | None
    parameters: dict[str, float | None] | None  # a, b, c, d and their _u; None without a fit
    rms: float | None
    targets: tuple[float, ...]
    times: tuple[float | None, ...]  # one for each target; None if the curve does not reach it
    times_u: tuple[float | None, ...]
    time: tuple[float, ...]  # the points that were fitted
    DR: tuple[float, ...]
    DR_u: tuple[float | None, ...]
    residuals: tuple[float, ...]  # measured minus fitted
    synthetic: bool
    diagnostics: tuple[Diagnostic, ...]
    name: str = field(repr=False)  # tells this result from the others of its file
    fit: DecayFit | None = field(repr=False, compare=False)


def degradation(
    path: Any,
    *,
    target: Quantity | Iterable[Quantity] | None = None,
    steps: int | None = None,
    mass_flow: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> list[Degradation]:
    """Fit drag reduction against time of pumping, and give the times that reach target values.

    Parameters
    ----------
    path : path or results
        A table, a campaign's ``results.json`` or folder, or what :func:`rheo.run` returned.
    target : number or list of numbers, optional
        Drag reductions to reach, in per cent.
    steps : int, optional
        Without ``target``: how many to space evenly from the first time to the last; 6 by default.
    mass_flow : quantity, optional
        Which of a test's several flows to fit. By default the middle one.
    columns : dict, optional
        The column for a role, as in ``{"DR": "reduction [%]"}``.
    decimal : str, optional
        The decimal mark, where the file is ambiguous.

    Returns
    -------
    list of Degradation
        One for each pipe, or for each polymer and concentration in it.
    """
    targets = _targets(target, steps)
    flow = None if mass_flow is None else positive_si(mass_flow, "mass_flow", "--mass-flow")
    points, notes = read_degradation(path, columns, decimal)
    source = path if isinstance(path, str | PathLike) else "The results"
    timed: list[Any] = [p for p in points if not p.baseline and p.degradation is not None]
    if not any(point.DR is not None for point in timed):
        raise DataError(
            f"{source}: no point has both a degradation time and a drag reduction. In a campaign, "
            'give each test its time, as in degradation = "30 s".'
        )
    if any(point.degradation < 0 or (point.DR or 0) >= 100 for point in timed):
        raise DataError(f"{source}: a time is negative or a drag reduction is 100 % or more.")
    if untimed := sum(not point.baseline and point.degradation is None for point in points):
        notes += (f"Points with no degradation time are left out: {untimed} of them.",)
    groups = grouped(timed, lambda point: (point.pipe, point.polymer, point.concentration))
    apart = len(groups) > len({point.pipe for point in timed})
    return [_result(group, apart, targets, flow, notes) for group in groups]


def _targets(target: Any, steps: int | None) -> list[float] | int:
    """The targets in per cent, or how many to space evenly."""
    several = isinstance(target, Iterable) and not isinstance(target, str)
    given = list(target) if several else [] if target is None else [target]
    if given and steps is not None:
        raise UsageError("Give either --target or --steps, not both.")
    if steps is not None and not 2 <= steps <= _MOST_STEPS:
        raise UsageError(f"--steps must be from 2 to {_MOST_STEPS}, but is {steps}")
    percents = [to_si(str(text).strip().removesuffix("%"), "number", "--target") for text in given]
    return percents or steps or _DEFAULT_STEPS


def _result(
    group: list[Any], apart: bool, wanted: list[float] | int, flow: float | None, notes: Any
) -> Degradation:
    first, measured = group[0], [point for point in group if point.DR is not None]
    points, doubts = _at_one_flow(sorted(measured, key=lambda point: point.degradation), flow)
    if len(measured) < len(group):
        doubts.append(
            f"Points with no drag reduction are left out: {len(group) - len(measured)} of them."
        )
    time, reduction = (tuple(getattr(p, name) for p in points) for name in ("degradation", "DR"))
    fit = fit_decay(time, reduction, least_u=fmean([point.DR_u or 0 for point in points] or [0]))
    targets = wanted if isinstance(wanted, list) else []
    if fit and isinstance(wanted, int):
        targets = np.linspace(fit.value(time[0]), fit.value(time[-1]), wanted).tolist()
    found = [fit.time_of(value, _FURTHEST * time[-1]) if fit else None for value in targets]
    doubts += _fit_doubts(fit, time)
    if fit:
        doubts += filter(
            None, (_target_doubt(fit, time, *pair) for pair in zip(targets, found, strict=True))
        )
    solution = [first.polymer, first.concentration and f"{first.concentration:g}"] if apart else []
    flows = [point.mass_flow for point in points if point.mass_flow]
    return Degradation(
        pipe=first.pipe or None,
        polymer=first.polymer or None,
        concentration=first.concentration,
        mass_flow=fmean(flows) if flows else None,
        parameters=_parameters(fit) if fit else None,
        rms=fit.rms if fit else None,
        targets=tuple(targets),
        times=tuple(pair[0] if pair else None for pair in found),
        times_u=tuple(finite(pair[1]) if pair else None for pair in found),
        time=time,
        DR=reduction,
        DR_u=tuple(point.DR_u for point in points),
        residuals=tuple(fit.residuals.tolist()) if fit else (),
        synthetic=first.synthetic,
        diagnostics=(*notes, *doubts),
        name=" ".join(filter(None, (first.pipe, *solution))),
        fit=fit,
    )


def _at_one_flow(points: list[Any], wanted: float | None) -> tuple[list[Any], list[str]]:
    """Drag reduction depends on the flow, so a campaign's set-points are never pooled."""
    if not all(point.mass_flow for point in points):
        if wanted:
            raise UsageError("--mass-flow cannot be used: not every point has a mass flow.")
        return points, []

    def near(flow: float) -> list[Any]:
        return [point for point in points if abs(point.mass_flow / flow - 1) <= SAME_FLOW]

    flows: list[float] = []
    for flow in sorted(point.mass_flow for point in points):
        flows += [flow] if not flows or flow > flows[-1] * (1 + SAME_FLOW) else []
    listed = ", ".join(f"{flow:.4g}" for flow in flows)
    if wanted:
        absent = [] if near(wanted) else [f"The flows are {listed} kg/s, not {wanted:g}."]
        return near(wanted), absent
    if len(flows) < 2:
        return points, []
    times = [len({point.degradation for point in near(flow)}) for flow in flows]
    if sum(times) <= len({point.degradation for point in points}):
        return points, [
            f"The times were run at different flows ({listed} kg/s), which blurs the fit."
        ]
    fullest = [flow for flow, count in zip(flows, times, strict=True) if count == max(times)]
    middle = fullest[len(fullest) // 2]
    return near(middle), [
        f"Of the flows {listed} kg/s, {middle:.4g} was fitted; --mass-flow picks another."
    ]


def _parameters(fit: DecayFit) -> dict[str, float | None]:
    """A single exponential has c = d = 0."""
    count, u = fit.rates.size, np.sqrt(np.diag(fit.covariance))
    parameters: dict[str, float | None] = {}
    for term, (amplitude, rate) in enumerate([("a", "b"), ("c", "d")]):
        fitted = term < count
        for name, values, offset in ((amplitude, fit.amplitudes, 0), (rate, fit.rates, count)):
            parameters[name] = float(values[term]) if fitted else 0.0
            parameters[f"{name}_u"] = finite(u[term + offset]) if fitted else None
    return parameters


def _fit_doubts(fit: DecayFit | None, time: tuple[float, ...]) -> list[str]:
    if fit is None:
        return ["A fit needs at least two degradation times, and a double exponential five."]
    doubts, distinct = [], len(set(time))
    if fit.rates.size == 1:
        why = f"{distinct} times are too few for two" if distinct < 4 else "a second adds nothing"
        doubts.append(f"One exponential was fitted, so c and d are zero: {why}.")
    if distinct <= 2 * fit.rates.size:
        doubts.append("The curve has a parameter for each time, so nothing tests it between them.")
    if fit.value(time[-1]) >= fit.value(time[0]) - 2 * fit.rms:
        doubts.append(
            "The drag reduction does not clearly fall with time, so the times mean little."
        )
    if fit.rms > _POOR_RMS:
        doubts.append(f"The fit is poor: its rms is {fit.rms:.1f} points of drag reduction.")
    return doubts


def _target_doubt(
    fit: DecayFit, time: tuple[float, ...], target: float, found: tuple[float, float] | None
) -> str | None:
    latest, label = _FURTHEST * time[-1], f"{target:.4g} %"
    if found is None:
        return (
            f"{label} is not reached: the fit runs from {fit.value(0):.1f} % when fresh to "
            f"{fit.value(latest):.1f} % at {latest:.0f} s, twice the longest time measured."
        )
    if not time[0] * (1 - 1e-6) <= found[0] <= time[-1] * (1 + 1e-6):
        return f"The time for {label} is extrapolated outside {time[0]:g} to {time[-1]:g} s."
    return None
