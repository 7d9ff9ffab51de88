"""Splits a diameter trace into thinning events, one for each drop, and removes stray points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

_RISE = 0.7  # in ln D: a neck that has grown this much belongs to something else
_MIN_RISE_SHARE = 0.03  # of the widest neck; smaller rises are the noise of a faint thread
_MIN_FALL = 0.7  # in ln D, for an event to count as a further drop
_MIN_PEAK_SHARE = 0.35  # of the main event's peak; smaller events are satellites
_MIN_POINTS = 8
_BLOCK = 10_000  # rows sorted at once, which bounds the memory used
_JUMP = 0.3  # in ln D, from one row to the next
_GAP = 3  # rows without a thread that show it has broken


@dataclass(frozen=True, slots=True)
class Event:
    rows: Rows  # from the widest neck to the narrowest, without strays
    last_row: int  # the last with this thread in it
    broke: bool  # False if the trace ends first


def find_events(diameter: Array) -> list[Event]:
    """The drops in a trace. Rows that are zero, negative or NaN hold no thread."""
    rows = np.flatnonzero(np.isfinite(diameter) & (diameter > 0))
    if len(rows) == 0:
        return []
    level = running_median(np.log(diameter[rows]), 7)
    spans = _falling_spans(level)
    falls = [level[peak] - level[peak:stop].min() for peak, stop in spans]
    # The main event is the one that loses the most width, as a satellite has little to lose.
    losses = [-np.exp(level[p]) * np.expm1(-f) * f for (p, _), f in zip(spans, falls, strict=True)]
    main = int(np.argmax(losses))
    smallest_peak = level[spans[main][0]] + np.log(_MIN_PEAK_SHARE)
    return [
        _event(diameter, rows[peak:stop], level[peak:stop])
        for number, ((peak, stop), fall) in enumerate(zip(spans, falls, strict=True))
        if number == main
        or (
            fall >= max(_MIN_FALL, 0.3 * falls[main])
            and level[peak] >= smallest_peak
            and _is_gradual(level[peak:stop], fall)
        )
    ]


def running_median(values: Array, width: int) -> Array:
    """Leaves a falling trace as it is, however sharp its corners."""
    half = width // 2
    windows = sliding_window_view(np.pad(values, half, mode="edge"), 2 * half + 1)
    blocks = np.array_split(windows, len(windows) // _BLOCK + 1)
    return np.concatenate([np.partition(b, half, axis=1)[:, half].copy() for b in blocks])


def without_strays(diameter: Array, rows: Rows) -> Rows:
    """Leaves out dropouts and spikes: points far from their neighbours' median."""
    if len(rows) < _MIN_POINTS:
        return rows
    log = np.log(diameter[rows])
    thinning = np.count_nonzero(log < log.max() - 0.5)
    width = int(np.clip(thinning // 8, 7, 41))
    steps = np.abs(np.diff(log, append=2 * log[-1] - log[-2]))
    trend = running_median(log, width)
    # A stray shifts the median by a step or so for each point that it lasts.
    allowed = 6 * running_median(steps, 2 * width + 1) + 0.01
    return rows[np.abs(log - trend) <= allowed]


def _is_gradual(level: Array, fall: float) -> bool:
    """A thread thins over several frames; a jump to some other feature takes one."""
    share = (level[0] - level) / fall
    return int(np.count_nonzero((share > 0.05) & (share < 0.95))) >= _MIN_POINTS / 2


def _falling_spans(level: Array) -> list[tuple[int, int]]:
    """From each peak to the point where the trace has clearly risen again."""
    values = level.tolist()
    least_rise = _MIN_RISE_SHARE * float(np.exp(level.max()))
    widths = np.exp(level).tolist()
    spans, peak, low = [], 0, 0
    for index, value in enumerate(values):
        if value > values[low] + _RISE and widths[index] > widths[low] + least_rise:
            spans.append((peak, index))
            peak = low = index
        elif value > values[peak]:
            peak = low = index
        elif value < values[low]:
            low = index
    return [*spans, (peak, len(values))]


def _event(diameter: Array, rows: Rows, level: Array) -> Event:
    stop = _before_debris(rows[: _before_noise(np.log(diameter[rows]))])
    rows, level = rows[:stop], level[:stop]
    lowest = len(level) - 1 - int(np.argmin(level[::-1]))
    gaps = np.flatnonzero(np.diff(rows[lowest:]) > _GAP)
    last_row = int(rows[lowest + gaps[0]] if len(gaps) else rows[-1])
    broke = last_row < len(diameter) - 1 and level[0] - level[lowest] > _MIN_FALL / 2
    return Event(without_strays(diameter, rows[: lowest + 1]), last_row, bool(broke))


def _before_noise(log: Array) -> int:
    """Drops an end in which the readings jump about, as when nothing is left to measure."""
    jumps = np.abs(np.diff(log, prepend=log[0])) > _JUMP
    share = np.cumsum(jumps[::-1] - 0.5)[::-1]  # peaks where most rows from there on jump
    start = int(np.argmax(share))
    level = abs(np.median(log[start:][:_MIN_POINTS]) - np.median(log[-_MIN_POINTS:])) < 1
    long = len(log) - start >= 3 * _MIN_POINTS and start >= _MIN_POINTS
    return start if share[start] > 0 and long and level else len(log)


def _before_debris(rows: Rows) -> int:
    """Drops the few readings that follow a gap longer than they are, at the end of an event."""
    stop = len(rows)
    for start in (np.flatnonzero(np.diff(rows) > _GAP) + 1)[::-1]:
        if stop - start >= min(rows[start] - rows[start - 1], _MIN_POINTS):
            break
        stop = start
    return stop
