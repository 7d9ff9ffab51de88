"""The needle or plate: the straight part of the outline that never moves."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from imaging.formats import Frame
from imaging.outline import Mask, Outline, Widths, runs
from imaging.setting import Setting
from imaging.view import rows_of

_EDGE_ERROR = 0.3  # px: how far a real edge may lie from half contrast, on both sides together


def still_rows(outlines: list[Outline]) -> Mask:
    """The rows whose width is the same in all frames, or in all but one of many."""
    widths = np.array([outline.width for outline in outlines])
    usual = np.median(widths, axis=0)
    changes = (np.abs(widths - usual) > 1 + 0.005 * usual).sum(axis=0)
    return (usual > 0) & (changes <= len(outlines) // 10)


def find_needle(outlines: list[Outline], neck_row: int, setting: Setting) -> slice | None:
    """The coarse rows of the narrower of the straight parts nearest to the neck on each side."""
    width = np.median([outline.width for outline in outlines], axis=0)
    left = np.median([outline.left for outline in outlines], axis=0)
    usable = still_rows(outlines) & (left > 0) & (left + width < setting.view.columns) & (width > 5)
    straight = [part for run in runs(usable) for part in _straight_parts(width, run, setting.step)]
    above = [part for part in straight if part.stop <= neck_row and _held(width[part.start :: -1])]
    below = [part for part in straight if part.start > neck_row and _held(width[part.stop - 1 :])]
    return min(above[-1:] + below[:1], key=lambda part: np.median(width[part]), default=None)


def measure_needle(
    frames: list[Frame], outlines: list[Outline], rows: slice, setting: Setting
) -> tuple[float, float]:
    """Its width and the uncertainty of that. Medians ignore liquid that wets part of it."""
    left = np.median([outline.left[rows] for outline in outlines])
    right = np.median([outline.right[rows] for outline in outlines])
    halo, reads = setting.optics.halo, [rows_of(frame) for frame in frames]
    level = setting.coarse(frames[0])[1]
    ends = np.unique(np.linspace(rows.start, rows.stop - 1, 6).astype(int)) * setting.step
    readings = np.concatenate(
        [
            setting.read_across(reads, range(start, stop), left - halo, right + halo, level)
            for start, stop in pairwise(ends)
        ]
    )
    widths = readings["right"] - readings["left"]
    width = float(np.median(widths))
    return width, math.hypot(1.5 * float(np.median(np.abs(widths - width))), _EDGE_ERROR)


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
