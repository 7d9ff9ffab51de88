"""A log's steady stages, at rest or flowing, each averaged over its settled part."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from rheo.errors import DataError
from rheo.logs.means import SteadyMean, decay_limit, settled_window, steady_mean
from rheo.logs.splitting import find_stages
from rheo.physics.readings import Channels

# A flat stretch this long was meant, however long the others are.
_AMPLE_HOLD, _AMPLE_ROWS = 20.0, 10
_METER_OFFSET = 0.02  # of the highest flow, at most
_NO_SIGNAL = SteadyMean(mean=0, u=math.inf, scatter=0, trend=0, trend_u=0, count=0, spikes=0)


@dataclass(frozen=True, slots=True, kw_only=True)
class LogStage:
    rows: slice
    window: slice  # the rows averaged
    flow: SteadyMean
    pressure: SteadyMean

    @property
    def length(self) -> int:
        return self.rows.stop - self.rows.start


def rests_and_flows(log: Channels) -> tuple[list[LogStage], list[LogStage]]:
    """The stages at rest that give a zero, and the stages that flow, each in time order."""
    stages = _stages(log)
    if lost := [s.rows for index, s in enumerate(stages) if _meter_dropped_out(stages, index)]:
        log = _without(log, lost)
        stages = _stages(log)
    resting = _resting(stages)
    rests = [
        _after_coasting(log, stage, stages[i - 1]) if i and not resting[i - 1] else stage
        for i, stage in enumerate(stages)
        if resting[i] and stage.pressure.count
    ]
    if stages and not resting[-1]:
        rests += _unfinished_rest(log, stages[-1])
    flowing = [stage for stage, rest in zip(stages, resting, strict=True) if not rest]
    return _undisturbed(rests, flowing), flowing


def without_blackouts(log: Channels) -> Channels:
    """A logger that loses its instruments writes exact zeros, which are no rest."""
    blank = (log.flow == 0) & (log.pressure == 0)
    if not blank.any() or blank[:5].all():  # in this log, a rest reads so too
        return log
    moving = np.abs(log.flow) > _METER_OFFSET * np.nanquantile(np.abs(log.flow), 0.95)
    runs = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2)
    lost = [slice(a, b) for a, b in runs if a and b < blank.size and moving[a - 1] and moving[b]]
    return _without(log, lost)


def chosen_stage(log: Channels, window: tuple[float, float]) -> LogStage:
    """All of a window of time that the user gave."""
    start, stop = log.time.searchsorted(window[0]), log.time.searchsorted(window[1], "right")
    stage = _averaged(log, slice(int(start), int(stop)))
    if stage is None or not stage.pressure.count:
        raise DataError(
            f"{log.file}: the window {window[0]:g}:{window[1]:g} holds no readings; the log runs "
            f"from {log.time[0]:g} to {log.time[-1]:g}."
        )
    return stage


def _stages(log: Channels) -> list[LogStage]:
    duration = float(np.ptp(log.time)) if log.timed else 0.0
    ample = max(_AMPLE_HOLD * log.time.size / duration, _AMPLE_ROWS) if duration else math.inf
    found = (_settled(log, rows) for rows in find_stages(log.flow, log.pressure, ample))
    stages: list[LogStage] = []
    for stage in filter(None, found):
        if stages and _continues(stages[-1], stage):
            stages[-1] = _settled(log, slice(stages[-1].rows.start, stage.rows.stop)) or stage
        else:
            stages.append(stage)
    return _without_fragments(stages, ample)


def _continues(first: LogStage, second: LogStage) -> bool:
    """Whether two stages are one that a glitch has cut."""
    near = _gap(first, second) <= 0.35 * (first.length + second.length)
    pairs = ((first.flow, second.flow, 0.004), (first.pressure, second.pressure, 0.02))
    return near and all(abs(a.mean - b.mean) < x * a.mean for a, b, x in pairs)


def _without_fragments(stages: list[LogStage], ample: float) -> list[LogStage]:
    """Drop the scraps of flow that a glitch, an overshoot or a valve leaves beside a stage."""
    resting = _resting(stages)
    lengths = [s.length for s, rest in zip(stages, resting, strict=True) if not rest]
    typical, long = np.quantile(lengths or [0], (0.5, 0.75), method="higher")
    brief = min(0.15 * long, 0.75 * ample)

    def is_scrap(stage: LogStage, beside: list[LogStage]) -> bool:
        return stage.length < brief or any(
            stage.length < min(0.35 * other.length, 0.35 * typical, 2 * ample)
            and abs(stage.flow.mean - other.flow.mean) < 0.03 * abs(other.flow.mean)
            and _gap(stage, other) < stage.length
            for other in beside
        )

    return [
        stage
        for i, stage in enumerate(stages)
        if resting[i] or not is_scrap(stage, stages[max(i - 1, 0) : i + 2])
    ]


def _gap(one: LogStage, other: LogStage) -> int:
    return max(one.rows.start - other.rows.stop, other.rows.start - one.rows.stop)


def _averaged(log: Channels, window: slice) -> LogStage | None:
    flow, pressure = steady_mean(log.flow[window]), steady_mean(log.pressure[window])
    if flow is None:
        return None
    return LogStage(rows=window, window=window, flow=flow, pressure=pressure or _NO_SIGNAL)


def _settled(log: Channels, rows: slice) -> LogStage | None:
    part = settled_window([log.flow[rows], log.pressure[rows]])
    stage = _averaged(log, slice(rows.start + part.start, rows.start + part.stop))
    if stage is None:
        return None
    if stage.pressure.count < 0.1 * stage.length * np.isfinite(log.pressure).mean():
        stage = replace(stage, pressure=_NO_SIGNAL)  # a few samples from the stage next door
    # The plateau was found with a wide band, which takes in the ends of the ramps.
    flow, window = stage.flow, stage.window
    close = np.abs(log.flow[rows] - flow.mean) <= max(0.01 * abs(flow.mean), flow.scatter)
    on_level = rows.start + np.flatnonzero(close)
    start, last = on_level.min(initial=window.start), on_level.max(initial=window.stop - 1)
    return replace(stage, rows=slice(int(start), int(last) + 1))


def _resting(stages: list[LogStage]) -> list[bool]:
    flows = [abs(stage.flow.mean) for stage in stages]
    fastest = max(flows, default=0.0)
    # A flow meter has an offset too: a log that starts or ends just off zero shows how much. The
    # slowest of a wide range of flows is no offset, and has another not far above it.
    offsets = [
        end
        for end in flows[:1] + flows[-1:]
        if end < _METER_OFFSET * fastest and not any(1.5 * end < x < 6 * end for x in flows[1:-1])
    ]
    still = max([0.002 * fastest, *(1.5 * offset for offset in offsets)])
    return [flow <= max(still, s.flow.scatter / 2) for flow, s in zip(flows, stages, strict=True)]


def _meter_dropped_out(stages: list[LogStage], index: int) -> bool:
    """Whether the pressure shows that the liquid flowed on while the flow read zero."""
    resting = _resting(stages)
    if not 0 < index < len(stages) - 1 or resting[index - 1 : index + 2] != [False, True, False]:
        return False
    before, own, after = (stage.pressure for stage in stages[index - 1 : index + 2])
    zeros = [s.pressure for i, s in enumerate(stages) if resting[i] and i != index]
    to_flowing = min(abs(own.mean - before.mean), abs(own.mean - after.mean))
    return to_flowing < min((abs(own.mean - zero.mean) for zero in zeros), default=abs(own.mean))


def _undisturbed(rests: list[LogStage], flowing: list[LogStage]) -> list[LogStage]:
    """Drop a rest so full of spikes or surges that it would spoil the zero that another gives."""
    if not rests or not flowing:
        return rests
    best = min((rest.pressure for rest in rests), key=lambda pressure: pressure.u)
    drop = float(np.median([abs(stage.pressure.mean - best.mean) for stage in flowing]))
    return [
        r for r in rests if r.pressure.u <= 0.01 * drop or r.pressure.scatter <= 5 * best.scatter
    ]


def _without(log: Channels, lost: list[slice]) -> Channels:
    flow, pressure = log.flow.copy(), log.pressure.copy()
    for rows in lost:
        flow[rows] = pressure[rows] = np.nan
    return replace(log, flow=flow, pressure=pressure)


def _coasting(after: LogStage, stop: int) -> slice:
    """The rows from a stage's end, less the first quarter, when the pump may still be pushing."""
    return slice(after.rows.stop + (stop - after.rows.stop) // 4, stop)


def _after_coasting(log: Channels, rest: LogStage, before: LogStage) -> LogStage:
    """A loop coasts, so a short rest may end before the pressure has fallen to its zero."""
    pressure, rows = rest.pressure, _coasting(before, rest.window.stop)
    falling = pressure.trend < -pressure.trend_u or rest.flow.trend < -2 * rest.flow.trend_u
    if falling and rest.window.start > rows.start and (limit := decay_limit(log.pressure[rows])):
        return replace(rest, pressure=replace(pressure, mean=limit[0], u=limit[1]))
    if pressure.drifts(0):
        return replace(rest, pressure=replace(pressure, u=math.hypot(pressure.u, pressure.trend)))
    return rest


def _unfinished_rest(log: Channels, last: LogStage) -> list[LogStage]:
    """A final rest that the loop was still coasting through, if its zero can be told well."""
    rows = _coasting(last, log.time.size)
    flow, zero = decay_limit(log.flow[rows]), decay_limit(log.pressure[rows])
    stage = _averaged(log, rows)
    if not (flow and zero and stage) or abs(flow[0]) > _METER_OFFSET * last.flow.mean:
        return []
    if zero[1] > 0.002 * (last.pressure.mean - zero[0]):
        return []
    return [
        replace(
            stage,
            flow=replace(stage.flow, mean=flow[0], u=flow[1]),
            pressure=replace(stage.pressure, mean=zero[0], u=zero[1], scatter=0.0),
        )
    ]
