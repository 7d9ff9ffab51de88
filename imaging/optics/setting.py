"""What stays the same throughout a recording, and reading frames in its light."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from imaging.formats import Frame
from imaging.optics.lighting import brightness
from imaging.optics.profiles import FLANK, Optics, Readings, measure
from imaging.scene.outline import DARK, PALE, Mask, Outline, bridge_gaps, trace_outline
from imaging.scene.view import Picture, ReadRows, View

_COARSE_ROWS = 300
_CURVATURE_REMOVED = 0.8  # all of it would overshoot where a uniform thread flares into a drop
_LONGEST_GAP, _WITH_TWO_RIMS = 6, 7  # px
_NOISY = 0.07  # shadow noise above which single pixels would pass for liquid


@dataclass(frozen=True, slots=True)
class Setting:
    view: View
    backlight: Picture  # in the view
    optics: Optics
    noise: float  # of one pixel's shadow
    rigid: Mask | None = None  # rows of the coarse picture that a needle or plate fills
    pale: bool = False  # the liquid shows only as faint rims, as it does before a very wide lamp

    @property
    def step(self) -> int:
        """The coarse search looks at one row in this many."""
        return -(-self.view.rows // _COARSE_ROWS)

    def coarse(self, frame: Frame) -> tuple[Picture, float]:
        """The share of the backlight that reaches the coarse rows, and its level where clear."""
        transmitted = self.view.whole(frame, self.step).astype(np.float32, order="C")
        transmitted /= self.backlight[:: self.step]
        return transmitted, brightness(transmitted)

    def outline(self, transmitted: Picture, level: float) -> Outline:
        if self.noise > _NOISY:
            transmitted = np.asarray(cv2.blur(transmitted, (3, 3)))
        elif self.pale:
            transmitted = np.asarray(cv2.blur(transmitted, (1, 3)))
        shadow = min(max(PALE, 3 * self.noise), DARK) if self.pale else DARK
        dark = transmitted < level * (1 - shadow * self.optics.opacity)
        outline = trace_outline(dark, self.view.centre)
        return bridge_gaps(outline, max(_LONGEST_GAP // self.step, 2), _WITH_TWO_RIMS)

    def around(self, left: float, right: float) -> tuple[range, slice]:
        """The columns needed to measure edges in ``left:right``, and that zone within them."""
        last, margin = self.view.columns, self.optics.halo + FLANK + 1
        start = min(max(int(left), 0), last - 1)
        stop = min(max(int(right) + 2, start + 1), last)
        columns = range(max(start - margin, 0), min(stop + margin, last))
        return columns, slice(start - columns.start, stop - columns.start)

    def patch(self, read: ReadRows, rows: range, columns: range) -> Picture:
        pixels = self.view.cut(read, rows, columns).astype(np.float32, order="C")
        return pixels / self.backlight[rows.start : rows.stop, columns.start : columns.stop]

    def read_across(
        self, frames: Sequence[ReadRows], rows: range, left: float, right: float, level: float
    ) -> Readings:
        """Measure the mean of ``rows`` in each frame, whose edges lie within ``left:right``."""
        columns, zone = self.around(left, right)
        weights = _row_weights(len(rows))
        cuts = (self.view.cut(read, rows, columns).astype(np.float32) for read in frames)
        with np.errstate(invalid="ignore"):  # BLAS can raise this flag on finite numbers
            sums = [weights @ cut for cut in cuts]
            lit = weights @ self.backlight[rows.start : rows.stop, columns.start : columns.stop]
        readings = measure(np.array(sums, dtype=float) / lit, zone, level, self.optics)
        readings["left"] += columns.start
        readings["right"] += columns.start
        readings["row"] = (rows.start + rows.stop - 1) / 2
        return readings


@cache
def _row_weights(count: int) -> Picture:
    """A mean that a neck's curvature hardly raises: nearly Savitzky and Golay's for a parabola."""
    squares = (np.arange(count) - (count - 1) / 2) ** 2
    bend = squares - squares.mean()
    lift = squares.mean() * bend / (bend @ bend) if count > 2 else 0
    return (np.full(count, 1 / count) - _CURVATURE_REMOVED * lift).astype(np.float32)
