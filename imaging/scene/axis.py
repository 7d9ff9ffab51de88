"""Finding the axis of the liquid bridge, at any angle, in small silhouettes of a few frames."""

from __future__ import annotations

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from imaging.scene.outline import Mask, Outline, flanking_width, trace_outline
from imaging.scene.view import Axis, Box, View

_ROUNDS = 5
_SETTLED = math.radians(0.3)
_ON_AXIS = 1.5  # px of the small silhouettes
_SYMMETRIC = 0.85  # share of rows centred on an axis that settles the matter
_FEWEST_ROWS = 8
_LARGEST_STEP = 0.25


def find_axis(silhouettes: Mask) -> Axis:
    """The line about which the liquid is symmetric, and along which a neck thins."""
    moving = silhouettes.any(axis=0) & ~silhouettes.all(axis=0)
    moments = cv2.moments(np.asarray(moving if moving.sum() > 20 else silhouettes[0], np.uint8))
    area = max(moments["m00"], 1)
    x, y = moments["m10"] / area, moments["m01"] / area
    principal = math.atan2(2 * moments["mu11"], moments["mu02"] - moments["mu20"]) / 2
    quarter = math.pi / 2
    best, best_score = Axis(x, y, 0), 0.0
    for angle in (0, quarter, principal, principal + quarter, quarter / 2, -quarter / 2):
        axis, symmetry, thinned = _settle(silhouettes, Axis(x, y, angle))
        if (score := symmetry**2 * (thinned + 0.01)) > best_score:
            best, best_score = axis, score
        if symmetry > _SYMMETRIC and thinned > 1:
            break
    return best


def _settle(silhouettes: Mask, axis: Axis) -> tuple[Axis, float, float]:
    """Move a guess onto the middles of the rows. Also gives their symmetry and the thinning."""
    height, width = silhouettes.shape[1:]
    box = Box(0, 0, width, height)
    for _ in range(_ROUNDS):
        view = View.along(axis, box)
        outlines = [
            trace_outline(view.whole(mask) > 0.5, view.centre)
            for mask in silhouettes.view(np.uint8)
        ]
        row, middle, weight = _middles(outlines, view)
        if len(row) < _FEWEST_ROWS or np.ptp(row) < _FEWEST_ROWS:
            return axis, 0, 0
        slope, offset = _robust_line(row, middle, weight)
        ends = np.array([row.mean(), row.mean() + 1])
        (x, y), (next_x, next_y) = view.to_frame(ends, offset + slope * ends)
        previous, axis = axis, Axis(x, y, math.atan2(next_x - x, next_y - y))
        if abs(math.sin(axis.angle - previous.angle)) < _SETTLED:
            break
    centred = np.abs(middle - offset - slope * row) < _ON_AXIS
    return axis, float(centred.mean()), _neck_thinning(outlines, view)


def _middles(outlines: list[Outline], view: View) -> tuple[NDArray[np.float64], ...]:
    """Row, middle and weight of every row whose two edges are in the picture."""
    sides = np.array([[outline.left - 1, outline.right + 1] for outline in outlines], dtype=float)
    left, right = sides[:, 0], sides[:, 1]
    row = np.broadcast_to(np.arange(view.rows, dtype=float), left.shape)
    usable = right - left > 1
    for column in (left, right):
        point = view.to_frame(row, column)
        usable &= (column >= 0) & (column < view.columns) & (point.min(axis=-1) >= 0)
        usable &= (point[..., 0] <= view.box.width - 1) & (point[..., 1] <= view.box.height - 1)
    return row[usable], (left + right)[usable] / 2, (right - left + 4)[usable] ** -0.5


def _robust_line(
    x: NDArray[np.float64], y: NDArray[np.float64], weight: NDArray[np.float64]
) -> tuple[float, float]:
    """Slope and offset of the line with nearly the least absolute deviations."""
    trust = weight
    for _ in range(8):
        mean_x, mean_y = trust @ x / trust.sum(), trust @ y / trust.sum()
        slope = trust @ ((x - mean_x) * (y - mean_y)) / (trust @ (x - mean_x) ** 2)
        offset = mean_y - slope * mean_x
        trust = weight / np.maximum(np.abs(y - offset - slope * x), 0.5)
    return float(slope), float(offset)


def _neck_thinning(outlines: list[Outline], view: View) -> float:
    """A bright core can give a drop a neck crosswise, but that one does not thin."""
    widths = []
    for outline in outlines:
        necked = flanking_width(outline.width, view.columns) > 0
        if necked.any():
            widths.append(outline.width[necked].min() + 1)
    return thinning(widths) + 0.005 * len(widths)


def thinning(widths: list[float]) -> float:
    """The range of the widths' logarithms, in which a jump counts as little as a step."""
    return float(np.minimum(np.diff(np.log(sorted(widths))), _LARGEST_STEP).sum())
