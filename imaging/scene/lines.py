"""Thin lines that never move: a wire, a scratch, or a frame and axes drawn round the picture."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from imaging.formats import Frame
from imaging.scene.outline import Mask
from imaging.scene.view import Box

_ACROSS = np.ones((15, 15), np.uint8)  # px: wider than any such line
_SHORTEST = 30  # px; shorter marks are dust or letters, which the tracker steps round
_ALIKE = 3  # frames in which a line and its surroundings must look the same
_DEPTH = 0.2  # of the background


def still_lines(frames: list[Frame]) -> Mask | None:
    """The pixels of long, dark lines that no frame shows lit. None if there are none.

    A thread that outlasts the recording is never lit either, but it looks different in each frame.
    """
    brightest = _brightest(frames)
    around = cv2.morphologyEx(brightest, cv2.MORPH_CLOSE, _ACROSS)
    depth = around - brightest
    least = _DEPTH * float(np.percentile(brightest[::8, ::8], 90))
    if np.count_nonzero(deep := depth > least) < _SHORTEST:
        return None
    ys, xs = np.nonzero(deep)
    reach = cv2.distanceTransform(deep.view(np.uint8), cv2.DIST_C, 3)[ys, xs]
    reach = reach.clip(max=len(_ACROSS)).astype(int) + 1
    ys_around = (ys + np.outer([0, 1, -1, 0, 0], reach)).clip(0, deep.shape[0] - 1)
    xs_around = (xs + np.outer([0, 0, 0, 1, -1], reach)).clip(0, deep.shape[1] - 1)
    lit = brightest[ys_around, xs_around] - 0.4 * least
    alike = sum((frame[ys_around, xs_around] > lit).all(axis=0) for frame in frames)
    deep[ys, xs] = alike >= _ALIKE
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(deep.view(np.uint8))
    kept = boxes[:, 2:4].max(axis=1) >= max(_SHORTEST, min(deep.shape) // 8)
    kept[0] = False
    if not kept.any():
        return None
    # The line's blurred flanks belong to it.
    near = cv2.dilate(kept[labels].view(np.uint8), np.ones((5, 5))) > 0
    return np.asarray(near & (depth > 0.15 * least))


def clear_view(lines: Mask, frames: list[Frame]) -> Box | None:
    """What lies within any frame or axes. None if no line is that, nor in the liquid's way."""
    brightest, whole = _brightest(frames), Box(0, 0, *lines.shape[::-1])
    background = np.percentile(brightest[::8, ::8], 90)
    moving = brightest - np.min(frames, axis=0) > _DEPTH * background
    moving = cv2.dilate(cv2.erode(moving.view(np.uint8), np.ones((3, 3))), _ACROSS)
    count, _, parts, _ = cv2.connectedComponentsWithStats(moving)
    if count < 2:
        return None
    # Only the largest part, as a clock in the margin changes too.
    x, y, width, height, _ = parts[1 + parts[1:, 4].argmax()].tolist()
    never_lit = lines | (brightest < 0.5 * background)
    left, right = _sides(lines[y : y + height], never_lit[y : y + height], x + width // 2, width)
    columns = slice(left, right)
    top, bottom = _sides(lines[:, columns].T, never_lit[:, columns].T, y + height // 2, height)
    if right - left < whole.width and bottom - top < whole.height:
        return Box(left, top, right - left, bottom - top)
    # A line to one side may still join two bodies that are wider than what moves.
    beside = Box(max(x - width // 4, 0), max(y - height // 4, 0), 3 * width // 2, 3 * height // 2)
    return whole if beside.crop(lines).any() else None


def touching(lines: Mask, points: NDArray[np.floating]) -> Mask:
    """Whether each (x, y), along the last axis, is on a line or right beside one."""
    near = cv2.dilate(lines.view(np.uint8), np.ones((5, 5))) > 0
    places = np.rint(points).clip(0, np.subtract(lines.shape[::-1], 1)).astype(int)
    return np.asarray(near[places[..., 1], places[..., 0]])


def _sides(lines: Mask, never_lit: Mask, middle: int, extent: int) -> tuple[int, int]:
    """The columns between the nearest lines that are outside this extent about the middle."""
    # A drop may fall past the end of one.
    ruled = np.flatnonzero((never_lit.mean(axis=0) > 0.8) & (lines.mean(axis=0) > 0.1))
    clear = max(extent // 2 - len(_ACROSS), 1)
    before, after = ruled[ruled < middle - clear], ruled[ruled > middle + clear]
    return int(before.max(initial=-2)) + 2, int(after.min(initial=lines.shape[1] + 1)) - 1


def _brightest(frames: list[Frame]) -> Frame:
    brightest = frames[0].copy()
    for frame in frames[1:]:
        np.maximum(brightest, frame, out=brightest)
    return brightest
