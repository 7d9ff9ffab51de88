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
from rheo.physics.readings import Channels, LeftOut, MeasuredLog, Reading, Trace
from rheo.physics.stage_selection import refuse_reversed, select
from rheo.physics.zero import zero_at

_UNSETTLED = 0.005  # change in Cf across the averaged window
_THINNED_STRETCHES = 600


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
    refuse_reversed(log, judged)
    rest_scatter = max((rest.pressure.scatter for rest in rests), default=0.0)
    kept, left_out, warnings = (
        (readings, [], []) if windows else select(log, readings, judged, rest_scatter, flows)
    )
    for rest in rests:
        start, end = log.span(rest.rows)
        reason = "at rest, it gives the zero"
        left_out.append(LeftOut(start=start, end=end, flow=0.0, kind="rest", reason=reason))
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
    start, stop = log.time.searchsorted(window[0]), log.time.searchsorted(window[1], "right")
    stage = _average(log, slice(int(start), int(stop)), settle=False)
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
    zero = zero_at(sum(window) / 2, [(sum(log.span(r.window)) / 2, r.pressure) for r in rests])
    drop = stage.pressure.mean - (zero.value or 0.0)
    trend = stage.pressure.trend - zero.rate * (window[1] - window[0])
    unsettled = _unsettled(stage.flow, replace(stage.pressure, mean=drop, trend=trend))
    temperature = None
    if log.temperature is not None:
        temperature = steady_mean(log.temperature[stage.window]) or steady_mean(log.temperature)
    return Reading(
        flow=stage.flow.mean,
        flow_u=stage.flow.u,
        flow_kind=log.flow_kind,
        pressure_drop=drop,
        pressure_drop_u=math.hypot(stage.pressure.u, trend / 2 if unsettled else 0),
        temperature=temperature.mean if temperature else None,
        temperature_u=temperature.u if temperature else 0.0,
        start=start,
        end=end,
        window=window,
        zero=zero.value,
        zero_u=zero.u,
        zero_drift=zero.drift,
        settled=not unsettled,
        warnings=(*zero.warnings(drop), *unsettled, *_spikes(stage)),
    )


def _unsettled(flow: SteadyMean, drop: SteadyMean) -> list[str]:
    changes = [
        f"the {name} changed by {100 * channel.trend / channel.mean:+.2g} %"
        for name, channel, power in (("pressure drop", drop, 1), ("flow", flow, 2))
        if channel.mean and channel.drifts(_UNSETTLED / power * abs(channel.mean))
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
    return isolation.Stage(
        flow=reading.flow,
        drop=reading.pressure_drop,
        drop_u=math.hypot(stage.pressure.u, reading.zero_u),
        scatter=stage.pressure.scatter,
    )


def _thinned(time: Array, values: Array) -> Trace:
    rows = np.flatnonzero(np.isfinite(values))
    if rows.size > 2 * _THINNED_STRETCHES:
        stretches = np.array_split(rows, _THINNED_STRETCHES)
        rows = np.unique([s[pick(values[s])] for s in stretches for pick in (np.argmin, np.argmax)])
    return Trace(time=time[rows], values=values[rows])
