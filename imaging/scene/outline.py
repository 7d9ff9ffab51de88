"""The silhouette to the nearest pixel, row by row, and the rows in which it has a neck."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Widths = NDArray[np.float64]

DARK = 0.35  # of the liquid's opacity: low, so that the thin rims beside a bright core count
PALE = 0.03  # the same for a liquid that is nearly all core: water's two surfaces reflect 4 %
_SMALLEST_BODY = 6  # px
_SPECK = 0.15  # of the widest body: anything narrower is dust, a bead or a satellite


@dataclass(frozen=True, slots=True)
class Outline:
    """The outermost dark columns of each row. An empty row has ``left`` beyond ``right``."""

    left: Indices
    right: Indices

    @property
    def width(self) -> Widths:
        return np.maximum(self.right - self.left + 1.0, 0)

    @property
    def middle(self) -> NDArray[np.float64]:
        return (self.left + self.right) / 2


def trace_outline(dark: Mask, centre: float) -> Outline:
    """The outline of what lies on the axis, leaving out dust and text that stand apart from it."""
    rows, columns = dark.shape
    left, right = np.full(rows, columns), np.full(rows, -1)
    mask = np.ascontiguousarray(dark).view(np.uint8)
    kept = []
    for contour in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]:
        x, _, width, height = cv2.boundingRect(contour)
        # A bright core can split a body into two long halves, neither of them on the axis.
        reach = 3 + (min(2 * width, height / 2) if height > rows / 10 else 0)
        if x - reach <= centre <= x + width + reach:
            kept.append(contour[:, 0])
    if kept:
        xs, ys = np.concatenate(kept).astype(np.intp).T
        np.minimum.at(left, ys, xs)
        np.maximum.at(right, ys, xs)
    return Outline(left, right)


def bridge_gaps(outline: Outline, longest: int, least_width: float) -> Outline:
    """Carry a wide outline across a few rows in which one or both of its rims are too pale."""
    sides = np.column_stack([-outline.left, outline.right]).astype(np.float32)
    closed, widely = (
        cv2.morphologyEx(sides, cv2.MORPH_CLOSE, np.ones((rows | 1, 1))).astype(np.intp)
        for rows in (longest, 3 * longest)
    )
    width = closed.sum(axis=1) + 1
    gap = (width >= least_width) & (outline.width < 0.5 * width)
    gap &= widely.sum(axis=1) < 1.1 * width + 1  # a short, true neck flares on both sides
    return Outline(
        np.where(gap, -closed[:, 0], outline.left), np.where(gap, closed[:, 1], outline.right)
    )


def runs(mask: Mask) -> list[slice]:
    """The stretches in which a mask is true."""
    padded = np.concatenate([[False], mask, [False]])
    changes = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return [slice(start, stop) for start, stop in zip(changes[::2], changes[1::2], strict=True)]


def flanking_width(width: Widths, columns: int, step: int = 1) -> Widths:
    """For rows in a neck, the width of the lesser of the two bodies that it joins; else zero.

    The tip of a drop has a body on one side only. ``step`` is the distance between rows.
    """
    flanking, clear = np.zeros(len(width)), width < columns
    speck = _SPECK * width.max(where=clear, initial=0)
    for run in runs(width > 0):
        above = _body_before(width[run], run.start == 0, speck, step)
        below = _body_before(width[run][::-1], run.stop == len(width), speck, step)[::-1]
        flanking[run] = np.minimum(np.minimum(above, below), width.max() + _SMALLEST_BODY)
    necked = clear & (flanking >= np.maximum(1.02 * width + 2, _SMALLEST_BODY))
    return np.where(necked, flanking, 0)


def _body_before(width: Widths, at_border: bool, speck: float, step: int) -> Widths:
    widest = np.maximum.accumulate(width)
    if not at_border:
        return np.where(widest > speck, widest, 0)
    # A thread that runs out of the picture has a body out there; the cap of a drop does not.
    length = int(max(2 * width[0], 8) / step)
    if length < len(width) and np.all(np.abs(width[:length] - width[0]) <= 0.3 * width[0] + 3):
        return np.full(len(width), np.inf)
    return widest
