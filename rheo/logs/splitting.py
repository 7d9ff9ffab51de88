"""A log's holds: the plateaus of its flow, cut again wherever the pressure changes character."""

from __future__ import annotations

import numpy as np

from rheo.logs.means import Array, robust_std
from rheo.logs.plateaus import find_plateaus

_PRESSURE_STEP = 0.12  # of the level
_SCATTER_STEP = 6.0
_MOST_BLOCKS, _SHORTEST_BLOCK = 64, 6


def find_holds(flow: Array, pressure: Array, ample: float) -> list[slice]:
    """The rows of each hold. A valve to the transducer may open or shut at a constant flow."""
    plateaus = find_plateaus(flow, ample)
    if not plateaus:
        return []
    shortest = int(np.median([p.length for p in plateaus])) // 4
    fastest = max(abs(p.level) for p in plateaus)
    holds = []
    for plateau in plateaus:
        rows = slice(plateau.start, plateau.stop)
        parts = [rows] if abs(plateau.level) < 0.02 * fastest else _cut(pressure, rows, shortest)
        # A cut near either end may leave a part that holds only the ramp.
        level = [part for part in parts if _is_near(flow[part], plateau.level)]
        holds += level or [rows]
    return _with_brief_rests(holds, flow, fastest)


def _with_brief_rests(holds: list[slice], flow: Array, fastest: float) -> list[slice]:
    """Add the few still samples at either end that were too brief to count as a plateau."""
    moving = np.flatnonzero(np.abs(flow) > 0.005 * fastest)
    if moving.size == 0:
        return holds
    lead = slice(0, min(int(moving[0]), holds[0].start))
    tail = slice(max(int(moving[-1]) + 1, holds[-1].stop), flow.size)
    before = [lead] if lead.stop >= 3 and moving[0] <= holds[0].start else []
    after = [tail] if tail.stop - tail.start >= 3 and moving[-1] >= holds[-1].stop - 1 else []
    return before + holds + after


def _is_near(values: Array, level: float) -> bool:
    finite = values[np.isfinite(values)]
    return finite.size > 0 and abs(float(np.median(finite)) - level) <= 0.01 * abs(level)


def _cut(pressure: Array, rows: slice, shortest: int) -> list[slice]:
    sampled = rows.start + np.flatnonzero(np.isfinite(pressure[rows]))
    count = min(_MOST_BLOCKS, sampled.size // _SHORTEST_BLOCK)
    if count < 5:
        return [rows]
    blocks = np.array_split(sampled, count)
    levels = np.array([np.median(pressure[block]) for block in blocks])
    scatters = np.array([robust_std(np.diff(pressure[block])) for block in blocks])
    for change in (_scatter_change(scatters, levels), _level_change(levels)):
        if change is None:
            continue
        # The blocks on either side of the change may hold a part of it.
        stop, start = int(blocks[change - 1][0]), int(blocks[change][-1]) + 1
        if min(stop - rows.start, rows.stop - start) >= max(shortest, _SHORTEST_BLOCK):
            parts = (slice(rows.start, stop), slice(start, rows.stop))
            return [piece for part in parts for piece in _cut(pressure, part, shortest)]
    return [rows]


def _scatter_change(scatters: Array, levels: Array) -> int | None:
    floor = 0.002 * float(np.abs(levels).max()) + np.finfo(float).tiny
    logs = np.log(scatters + floor)
    change = _best_split(logs)
    step = abs(np.median(logs[:change]) - np.median(logs[change:]))
    return change if step > np.log(_SCATTER_STEP) else None


def _level_change(levels: Array) -> int | None:
    change = _best_split(levels)
    sides = (levels[:change], levels[change:])
    first, second = (float(np.median(side)) for side in sides)
    # The halves of a steady drift differ by 2.7 of their own robust deviations.
    least = max(_PRESSURE_STEP * max(abs(first), abs(second)), 5 * max(map(robust_std, sides)))
    return change if abs(first - second) > least else None


def _best_split(values: Array) -> int:
    """How many values lie before the single step that fits them best."""
    before = np.arange(1, values.size)
    excess = np.cumsum(values - values.mean())[:-1]
    return 1 + int(np.argmax(excess**2 / (before * (values.size - before))))
