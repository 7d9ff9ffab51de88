"""Cropping and turning frames, so that the rest of the package sees an upright thread."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from imaging.formats import Frame

Picture = NDArray[np.float32]
ReadRows = Callable[[int, int], Frame]
"""Gives the rows ``start:stop`` of one frame."""

_NEGLIGIBLE_TILT = math.radians(1)  # widens a thread by 0.015 %


def rows_of(frame: Frame) -> ReadRows:
    return lambda start, stop: frame[start:stop]


@dataclass(frozen=True, slots=True)
class Box:
    x: int
    y: int
    width: int
    height: int

    def crop(self, frame: Frame) -> Frame:
        return frame[self.y : self.y + self.height, self.x : self.x + self.width]

    def within(self, outer: Box) -> Box:
        """This box, given relative to ``outer``, in the coordinates that ``outer`` is given in."""
        return Box(outer.x + self.x, outer.y + self.y, self.width, self.height)


@dataclass(frozen=True, slots=True)
class Axis:
    """The line through (x, y) at ``angle`` radians from straight down, towards the right."""

    x: float
    y: float
    angle: float


@dataclass(frozen=True, slots=True)
class View:
    """A grid of pixels laid over a box of the frame, with its columns parallel to the axis."""

    box: Box
    origin: tuple[float, float]  # (x, y) of row 0, column 0, in the box
    down: tuple[float, float]  # (x, y) from one row to the next
    right: tuple[float, float]
    rows: int
    columns: int
    centre: float  # the axis's column

    @classmethod
    def along(cls, axis: Axis, box: Box) -> View:
        cos, sin = math.cos(axis.angle), math.sin(axis.angle)
        if abs(sin) < _NEGLIGIBLE_TILT:
            centre = axis.x + (box.height / 2 - axis.y) * sin / cos
            return cls(box, (0, 0), (0, 1), (1, 0), box.height, box.width, centre)
        if abs(cos) < _NEGLIGIBLE_TILT:
            centre = axis.y + (box.width / 2 - axis.x) * cos / sin
            return cls(box, (0, 0), (1, 0), (0, 1), box.width, box.height, centre)
        xs = np.array([0, box.width - 1]) - axis.x
        ys = np.array([0, box.height - 1]) - axis.y
        first = max(min(xs / sin), min(ys / cos))
        last = min(max(xs / sin), max(ys / cos))
        half = round(min(box.width / abs(cos), box.height / abs(sin)) / 2)
        origin = axis.x + first * sin - half * cos, axis.y + first * cos + half * sin
        rows = max(int(last - first) + 1, 1)
        return cls(box, origin, (sin, cos), (cos, -sin), rows, 2 * half + 1, half)

    def cut(self, read: ReadRows, rows: range, columns: range) -> Frame:
        """Part of the view, reading no more of the frame than it needs."""
        if self.down == (0, 1):
            return self._read(read, rows, columns)
        if self.down == (1, 0):
            return self._read(read, columns, rows).T
        return self._resample(read, rows, columns)

    def whole(self, frame: Frame, step: int = 1) -> Frame:
        return self.cut(rows_of(frame), range(0, self.rows, step), range(self.columns))

    def to_frame(
        self, row: NDArray[np.float64], column: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """The (x, y) of points in the whole frame, along a new last axis."""
        corner = np.add(self.origin, (self.box.x, self.box.y))
        return corner + row[..., None] * self.down + column[..., None] * self.right

    def covering(self, box: Box) -> tuple[range, range]:
        """The rows and the columns of the view that a box of the whole frame touches."""
        x, y = box.x - self.box.x - self.origin[0], box.y - self.box.y - self.origin[1]
        corners = np.array([(x + dx, y + dy) for dx in (0, box.width) for dy in (0, box.height)])
        places = corners @ np.array([self.down, self.right]).T
        low, high = np.clip([places.min(axis=0), places.max(axis=0)], 0, (self.rows, self.columns))
        return range(int(low[0]), math.ceil(high[0])), range(int(low[1]), math.ceil(high[1]))

    def _read(self, read: ReadRows, ys: range, xs: range) -> Frame:
        pixels = read(self.box.y + ys.start, self.box.y + ys.stop)
        return pixels[:: ys.step, self.box.x + xs.start : self.box.x + xs.stop : xs.step]

    def _resample(self, read: ReadRows, rows: range, columns: range) -> Frame:
        ys, xs, matrix = _source(self, rows, columns)
        return cv2.warpAffine(
            self._read(read, ys, xs).astype(np.float32),
            matrix,
            (len(columns), len(rows)),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )


@lru_cache(maxsize=8)
def _source(view: View, rows: range, columns: range) -> tuple[range, range, NDArray[np.float64]]:
    """The pixels of the box that part of a tilted view needs, and the map from it onto them."""
    start = np.add(view.origin, np.dot((rows.start, columns.start), (view.down, view.right)))
    steps = np.array([view.right, np.multiply(view.down, rows.step)]).T
    spans = steps * (len(columns), len(rows))
    last = view.box.width - 1, view.box.height - 1
    low = np.clip(start + spans.clip(max=0).sum(axis=1) - 1, 0, last).astype(int)
    high = np.clip(start + spans.clip(min=0).sum(axis=1) + 2, 0, last).astype(int) + 1
    return range(low[1], high[1]), range(low[0], high[0]), np.column_stack([steps, start - low])
