"""A log's stages: the plateaus of its flow, cut again wherever the pressure changes character."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fits.plateau_means import Array, robust_std
from fits.plateaus import find_plateaus

_PRESSURE_STEP = 0.12  # of the level
_SCATTER_STEP = 6.0
_SCATTER_BLOCKS = 48


def find_stages(flow: Array, pressure: Array) -> list[slice]:
    """The rows of each stage. A valve to the transducer may open or shut at a constant flow."""
    plateaus = find_plateaus(flow)
    if not plateaus:
        return []
    shortest = max(int(np.median([p.length for p in plateaus])) // 4, 8)
    fastest = max(abs(p.level) for p in plateaus)
    stages = []
    for plateau in plateaus:
        rows = slice(plateau.start, plateau.stop)
        if abs(plateau.level) < 0.02 * fastest or plateau.length < 2 * shortest:
            stages.append(rows)
            continue
        for part in _by_scatter(pressure, rows, shortest):
            stages += _by_level(pressure, part, shortest)
    return stages


def _by_scatter(pressure: Array, rows: slice, shortest: int) -> list[slice]:
    values = pressure[rows]
    count = min(_SCATTER_BLOCKS, np.count_nonzero(np.isfinite(values)) // 8)
    if count < 4:
        return [rows]
    blocks = np.array_split(np.flatnonzero(np.isfinite(values)), count)
    floor = 0.002 * abs(float(np.nanmedian(values))) + np.finfo(float).tiny
    logs = np.log([robust_std(np.diff(values[block])) + floor for block in blocks])
    before = np.arange(1, count)
    total = np.cumsum(logs)[:-1]
    step = total / before - (logs.sum() - total) / (count - before)
    best = int(np.argmax(step**2 * before * (count - before)))
    # The block in which the change falls belongs to neither side.
    stop, start = rows.start + int(blocks[best][0]), rows.start + int(blocks[best + 1][-1])
    brief = min(stop - rows.start, rows.stop - start) < shortest
    if brief or abs(step[best]) < np.log(_SCATTER_STEP):
        return [rows]
    return [slice(rows.start, stop), slice(start, rows.stop)]


def _by_level(pressure: Array, rows: slice, shortest: int) -> Iterator[slice]:
    values = pressure[rows]
    levels = [p for p in find_plateaus(values) if p.length >= shortest]
    start = rows.start
    for first, second in pairwise(levels):
        quiet = min(np.nanstd(values[p.start : p.stop]) for p in (first, second))
        least = max(_PRESSURE_STEP * max(abs(first.level), abs(second.level)), float(quiet))
        if abs(first.level - second.level) > least:
            yield slice(start, rows.start + first.stop)
            start = rows.start + second.start
    yield slice(start, rows.stop)
