"""The needle or plate: the straight part of the outline that never moves."""

from __future__ import annotations

import math

import numpy as np

from imaging.scene.outline import Mask, Outline, Widths, runs


def still_rows(outlines: list[Outline]) -> Mask:
    """The rows whose width is the same in all frames, or in all but one of many."""
    widths = np.array([outline.width for outline in outlines])
    usual = np.median(widths, axis=0)
    changes = (np.abs(widths - usual) > 1 + 0.005 * usual).sum(axis=0)
    return (usual > 0) & (changes <= len(outlines) // 10)


def find_needle(outlines: list[Outline], neck_row: int, columns: int, step: int) -> slice | None:
    """The coarse rows of the narrower of the straight parts nearest to the neck on each side."""
    width = np.median([outline.width for outline in outlines], axis=0)
    left = np.median([outline.left for outline in outlines], axis=0)
    usable = still_rows(outlines) & (left > 0) & (left + width < columns) & (width > 5)
    straight = [part for run in runs(usable) for part in _straight_parts(width, run, step)]
    above = [part for part in straight if part.stop <= neck_row and _held(width[part.start :: -1])]
    below = [part for part in straight if part.start > neck_row and _held(width[part.stop - 1 :])]
    return min(above[-1:] + below[:1], key=lambda part: np.median(width[part]), default=None)


def _straight_parts(width: Widths, run: slice, step: int) -> list[slice]:
    """Stretches of one width, longer than the equator of a drop that wide could look straight."""
    parts, start = [], run.start
    while start < run.stop:
        ahead = width[start : run.stop]
        spread = np.maximum.accumulate(ahead) - np.minimum.accumulate(ahead)
        length = int(np.searchsorted(spread, 1 + 0.003 * ahead[0], side="right"))
        if length >= 2 and length * step >= max(6, 1.3 * math.sqrt(ahead[0])):
            parts.append(slice(start, start + length))
        start += length
    return parts


def _held(outwards: Widths) -> bool:
    """Whether a straight part runs on to the border or a holder, rather than closing as a drop."""
    beyond = outwards[:30]  # of which text may hide some
    return bool(beyond[len(beyond) // 2 :].max() >= 0.97 * outwards[0] - 2)
