"""From a time log to steady readings: stages, the zero at rest, and what to leave out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fits.plateau_means import Array, SteadyMean, settled_window, steady_mean
from fits.plateau_stages import find_stages
from rheo.errors import DataError
from rheo.physics import isolation
from rheo.physics.readings import LeftOut, MeasuredLog, Reading, Trace

FLOW_UNITS = {"mass_flow": "kg/s", "volume_flow": "m^3/s", "velocity": "m/s"}

_LISTED_WITHIN = 0.03
_UNSETTLED = 0.005  # change in Cf across the averaged window
_NOTABLE_DRIFT = 0.01  # of the pressure drop
_THINNED_STRETCHES = 600
_NO_REST = (
    "The log has no stage at rest, so no zero was subtracted: any offset of the transducer is "
    "in the pressure drop."
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Channels:
    """A log in SI, on shared rows in time order; NaN where a channel was not sampled."""

    file: str
    time: Array
    flow: Array
    flow_kind: str
    pressure: Array
    temperature: Array | None = None
    timed: bool = True  # False if ``time`` only counts rows

    def span(self, rows: slice) -> tuple[float, float]:
        return float(self.time[rows.start]), float(self.time[rows.stop - 1])

    def describe(self, start: float, end: float, flow: float) -> str:
        when = f"{start:.6g} to {end:.6g} s" if self.timed else f"row {start:.0f} to {end:.0f}"
        return f"from {when} at {flow:.4g} {FLOW_UNITS[self.flow_kind]}"


@dataclass(frozen=True, slots=True, kw_only=True)
class _Stage:
    rows: slice
    window: slice
    flow: SteadyMean
    pressure: SteadyMean


def steady_readings(
    log: Channels, flows: Sequence[float] = (), windows: Sequence[tuple[float, float]] = ()
) -> MeasuredLog:
    """One reading for each steady plateau at one of the ``flows``, or for each time window."""
    found = [_average(log, rows, settle=True) for rows in find_stages(log.flow, log.pressure)]
    rests, flowing = _part_rests([stage for stage in found if stage])
    if windows:
        flowing = [_chosen(log, window) for window in windows]
    readings = [_reading(log, stage, rests) for stage in flowing]
    judged = [_for_judging(r, stage) for r, stage in zip(readings, flowing, strict=True)]
    _refuse_reversed(log, judged)
    rest_scatter = max((rest.pressure.scatter for rest in rests), default=0.0)
    reasons = [None] * len(judged) if windows else isolation.isolation_reasons(judged, rest_scatter)
    kept, left_out, warnings = _select(log, readings, judged, reasons, () if windows else flows)
    left_out += [
        _left_out(*log.span(rest.rows), rest.flow.mean, "rest", "at rest: it gives the zero")
        for rest in rests
    ]
    return MeasuredLog(
        file=log.file,
        readings=tuple(kept),
        left_out=tuple(sorted(left_out, key=lambda stage: stage.start)),
        flow=_thinned(log.time, log.flow),
        pressure=_thinned(log.time, log.pressure),
        flow_kind=log.flow_kind,
        timed=log.timed,
        warnings=tuple(warnings),
    )


def _average(log: Channels, rows: slice, *, settle: bool) -> _Stage | None:
    window = rows
    if settle:
        part = settled_window([log.flow[rows], log.pressure[rows]])
        window = slice(rows.start + part.start, rows.start + part.stop)
    flow, pressure = steady_mean(log.flow[window]), steady_mean(log.pressure[window])
    if flow is None:
        return None
    if pressure is None:  # listed all the same, as a stage with no pressure drop
        pressure = SteadyMean(mean=0, u=math.inf, scatter=0, trend=0, trend_u=0, count=0, spikes=0)
    # The plateau was found with a wide band, which takes in the ends of the ramps.
    close = np.abs(log.flow[rows] - flow.mean) <= max(0.01 * abs(flow.mean), flow.scatter)
    on_level = rows.start + np.flatnonzero(close)
    start, last = on_level.min(initial=window.start), on_level.max(initial=window.stop - 1)
    return _Stage(
        rows=slice(int(start), int(last) + 1), window=window, flow=flow, pressure=pressure
    )


def _chosen(log: Channels, window: tuple[float, float]) -> _Stage:
    rows = slice(*(int(row) for row in np.searchsorted(log.time, window, side="left")))
    rows = slice(rows.start, rows.stop + int(window[1] in log.time[rows.stop : rows.stop + 1]))
    stage = _average(log, rows, settle=False)
    if stage is None or not stage.pressure.count:
        raise DataError(
            f"{log.file}: the window {window[0]:g}:{window[1]:g} holds no readings; the log runs "
            f"from {log.time[0]:g} to {log.time[-1]:g}."
        )
    return stage


def _part_rests(stages: list[_Stage]) -> tuple[list[_Stage], list[_Stage]]:
    """The stages at rest that give a zero, and those that flow."""
    fastest = max((abs(stage.flow.mean) for stage in stages), default=0.0)
    ends = [abs(stage.flow.mean) for stage in stages[:1] + stages[-1:]]
    # A flow meter has an offset too: a log that starts or ends just off zero shows how much.
    still = max([0.002 * fastest, *(1.5 * flow for flow in ends if flow < 0.02 * fastest)])

    def rests(stage: _Stage) -> bool:
        return abs(stage.flow.mean) <= max(still, stage.flow.scatter / 2)

    def meter_dropped_out(index: int) -> bool:
        beside = [s for s in stages[max(index - 1, 0) : index + 2] if not rests(s)]
        zeros = [s.pressure.mean for s in stages if rests(s) and s is not stages[index]]
        reading = stages[index].pressure.mean
        to_zero = min((abs(reading - zero) for zero in zeros), default=abs(reading))
        return len(beside) == 2 and min(abs(reading - s.pressure.mean) for s in beside) < to_zero

    at_rest = [s for i, s in enumerate(stages) if rests(s) and not meter_dropped_out(i)]
    return [s for s in at_rest if s.pressure.count], [s for s in stages if not rests(s)]


def _reading(log: Channels, stage: _Stage, rests: list[_Stage]) -> Reading:
    start, end = log.span(stage.rows)
    window = log.span(stage.window)
    zero, zero_u, drift, warnings = _zero(log, sum(window) / 2, rests)
    drop = stage.pressure.mean - (zero or 0.0)
    if drift and abs(drift) > _NOTABLE_DRIFT * abs(drop) > 0 and not warnings:
        warnings = [
            f"The transducer's zero drifted by {drift:+.3g} Pa between the rests, "
            f"{100 * abs(drift / drop):.2g} % of this pressure drop. It was interpolated in time, "
            "and the drift is in the uncertainty."
        ]
    unsettled = _unsettled(stage, drop)
    temperature = None
    if log.temperature is not None:
        temperature = steady_mean(log.temperature[stage.window]) or steady_mean(log.temperature)
    return Reading(
        flow=stage.flow.mean,
        flow_u=stage.flow.u,
        flow_kind=log.flow_kind,
        pressure_drop=drop,
        pressure_drop_u=math.hypot(stage.pressure.u, stage.pressure.trend / 2 if unsettled else 0),
        temperature=temperature.mean if temperature else None,
        temperature_u=temperature.u if temperature else 0.0,
        start=start,
        end=end,
        window=window,
        zero=zero,
        zero_u=zero_u,
        zero_drift=drift,
        settled=not unsettled,
        warnings=(*warnings, *unsettled, *_spikes(stage)),
    )


def _zero(
    log: Channels, time: float, rests: list[_Stage]
) -> tuple[float | None, float, float | None, list[str]]:
    """The zero at a time, its uncertainty, its drift between the rests around it, and doubts."""
    if not rests:
        return None, 0.0, None, [_NO_REST]
    times = [sum(log.span(rest.window)) / 2 for rest in rests]
    after = int(np.searchsorted(times, time))
    if after in (0, len(rests)):
        nearest = rests[min(after, len(rests) - 1)].pressure
        side = "before" if after == 0 else "after"
        doubt = f"The log has no rest {side} this plateau, so the transducer's zero is unchecked."
        return nearest.mean, nearest.u, None, [doubt]
    first, second = rests[after - 1].pressure, rests[after].pressure
    weight = (time - times[after - 1]) / (times[after] - times[after - 1])
    drift = second.mean - first.mean
    real = abs(drift) > 3.5 * math.hypot(first.u, second.u)
    # The drift may have come at any moment, so the zero lies anywhere between the two.
    u = math.hypot((1 - weight) * first.u, weight * second.u, real * drift / 12**0.5)
    return first.mean + weight * drift, u, drift if real else 0.0, []


def _unsettled(stage: _Stage, drop: float) -> list[str]:
    channels = (
        ("pressure drop", stage.pressure, drop, _UNSETTLED),
        ("flow", stage.flow, stage.flow.mean, _UNSETTLED / 2),
    )
    changes = [
        f"the {name} {'rose' if mean.trend > 0 else 'fell'} by {100 * abs(mean.trend / level):.2g} %"
        for name, mean, level, limit in channels
        if level and mean.drifts(limit * abs(level))
    ]
    if not changes:
        return []
    return [
        f"The plateau had not settled: {' and '.join(changes)} across the averaged window. Hold "
        "it longer; a pressure drop that rises at a constant flow suggests a degrading polymer."
    ]


def _spikes(stage: _Stage) -> list[str]:
    return [
        f"{mean.spikes} of {mean.spikes + mean.count} {name} samples were dropped as spikes; check "
        "for air in the lines or a loose wire."
        for name, mean in (("pressure", stage.pressure), ("flow", stage.flow))
        if mean.spikes > max(0.1 * mean.count, 3)
    ]


def _for_judging(reading: Reading, stage: _Stage) -> isolation.Stage:
    assert reading.pressure_drop is not None
    return isolation.Stage(
        flow=reading.flow,
        drop=reading.pressure_drop,
        drop_u=math.hypot(stage.pressure.u, reading.zero_u),
        scatter=stage.pressure.scatter,
    )


def _refuse_reversed(log: Channels, stages: list[isolation.Stage]) -> None:
    if not stages:
        raise DataError(
            f"{log.file}: no steady plateau of flow was found. Check that the right column is the "
            "flow (--column), or give the times to average with --window T0:T1."
        )
    if any(stage.flow <= 0 for stage in stages):
        raise DataError(
            f"{log.file}: the flow is {min(stage.flow for stage in stages):.4g} "
            f"{FLOW_UNITS[log.flow_kind]} on a plateau, but must be above zero. Check the flow "
            "meter's direction, or give the times to average with --window T0:T1."
        )
    if isolation.taps_are_swapped(stages):
        raise DataError(
            f"{log.file}: the pressure drop is negative while the liquid flows "
            f"({min(stage.drop for stage in stages):.4g} Pa), so the pressure taps are probably "
            "swapped. Swap the lines, or change the sign of the pressure column."
        )


def _select(
    log: Channels,
    readings: list[Reading],
    judged: list[isolation.Stage],
    reasons: Sequence[str | None],
    flows: Sequence[float],
) -> tuple[list[Reading], list[LeftOut], list[str]]:
    kept, left_out, warnings = [], [], []
    for index, (reading, reason) in enumerate(zip(readings, reasons, strict=True)):
        assert reading.start is not None and reading.end is not None
        place = (reading.start, reading.end, reading.flow)
        listed = not flows or any(_matches(reading.flow, flow) for flow in flows)
        if reason:
            left_out.append(_left_out(*place, "isolated", f"{reason}, as in a degradation stage"))
            if listed:
                warnings.append(
                    f"The stage {log.describe(*place)} was left out: {left_out[-1].reason}."
                )
        elif not listed:
            left_out.append(_left_out(*place, "unlisted", "its flow is not one of those listed"))
        elif not flows and isolation.resembles_degradation(judged, index):
            doubt = (
                "This plateau stands where a degradation stage would, but its pressure drop is "
                "plausible. If it is no measurement, list the flows that are."
            )
            kept.append(replace(reading, warnings=(*reading.warnings, doubt)))
        else:
            kept.append(reading)
    if not kept:
        stages = "; ".join(f"{log.describe(s.start, s.end, s.flow)} ({s.reason})" for s in left_out)
        raise DataError(
            f"{log.file}: no plateau is a measurement. Found: {stages}. Check the listed flows "
            "and the pressure column, or give the times to average with --window T0:T1."
        )
    warnings += [
        f"No plateau was found within {100 * _LISTED_WITHIN:.0f} % of the listed flow "
        f"{flow:.4g} {FLOW_UNITS[log.flow_kind]}."
        for flow in flows
        if not any(_matches(reading.flow, flow) for reading in kept)
    ]
    return kept, left_out, warnings


def _matches(flow: float, listed: float) -> bool:
    return abs(flow - listed) <= _LISTED_WITHIN * listed


def _left_out(start: float, end: float, flow: float, kind: str, reason: str) -> LeftOut:
    return LeftOut(start=start, end=end, flow=flow, kind=kind, reason=reason)


def _thinned(time: Array, values: Array) -> Trace:
    rows = np.flatnonzero(np.isfinite(values))
    if rows.size > 2 * _THINNED_STRETCHES:
        stretches = np.array_split(rows, _THINNED_STRETCHES)
        rows = np.unique([s[pick(values[s])] for s in stretches for pick in (np.argmin, np.argmax)])
    return Trace(time=time[rows], values=values[rows])
