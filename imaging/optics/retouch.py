"""Footage with a pattern taken out that is not the liquid's: a colour mosaic, or still lines."""

from __future__ import annotations

import cv2
import numpy as np

from imaging.formats import Footage, Frame
from imaging.optics.tones import Mapped
from imaging.scene.outline import Mask
from imaging.scene.view import Box, Picture

_UNEVEN = 0.03  # between the four pixels of a square; a monochrome sensor's differ by about 1 %


class Balanced(Mapped):
    """A raw colour mosaic as grey levels. A clear liquid shades every colour alike."""

    def __init__(self, footage: Footage, black: float, gains: Picture) -> None:
        super().__init__(footage)
        self._black = np.float32(black)
        self._gains = np.tile(gains, (footage.height // 2 + 1, footage.width // 2 + 1))

    def mapped(self, rows: Frame, first: int = 0, column: int = 0) -> Frame:
        gains = self._gains[first : first + len(rows), column : column + rows.shape[1]]
        return np.asarray((rows - self._black) * gains + self._black)


def without_mosaic(footage: Footage, samples: list[Frame], box: Box) -> tuple[Footage, list[Frame]]:
    """The footage and its samples, which are cropped to ``box``, with any mosaic evened out."""
    step = 2 * (min(box.width, box.height) // 100 + 1)
    rows, columns = box.height // 2 * 2, box.width // 2 * 2
    corners = [(y, x) for y in (0, 1) for x in (0, 1)]
    squares = np.array(
        [[frame[y:rows:step, x:columns:step] for frame in samples[::4]] for y, x in corners], float
    ).reshape(4, -1)
    grey = squares.mean(axis=0)
    low, high = np.percentile(grey, (2, 90))
    lit = squares[:, grey >= high - 0.3 * (high - low)]
    # Medians of differences within a square, which neither an edge nor uneven light moves.
    levels = np.median(lit - lit.mean(axis=0), axis=1) + np.median(lit.mean(axis=0))
    if not np.ptp(levels) > _UNEVEN * levels.max() > 0:
        return footage, samples
    # The sensor's black level is where the colours would be equal.
    darks = squares[:, grey <= low + 0.05 * (high - low)].mean(axis=1)
    share = float(np.clip(np.polyfit(levels - levels.mean(), darks, 1)[0], 0, 0.9))
    black = float(np.clip((darks.mean() - share * levels.mean()) / (1 - share), 0, darks.min()))
    if (levels - black).min() < 0.05 * (levels - black).max():
        return footage, samples  # a colour without light has nothing to scale up
    gains = ((levels.max() - black) / (levels - black)).reshape(2, 2).astype(np.float32)
    balanced = Balanced(footage, black, np.roll(gains, (box.y, box.x), (0, 1)))
    return balanced, [balanced.mapped(frame, box.y, box.x) for frame in samples]


class Retouched(Mapped):
    """Each pixel of ``lines``, a mask of ``box``, takes the level of the nearest one outside it."""

    def __init__(self, footage: Footage, lines: Mask, box: Box) -> None:
        super().__init__(footage)
        self._box = box
        mask = np.ascontiguousarray(lines & ~lines.all()).view(np.uint8)
        distance, nearest = cv2.distanceTransformWithLabels(
            mask, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
        )
        self._targets = np.argwhere(mask)
        self._sources = np.argwhere(mask == 0)[nearest[mask > 0].astype(int) - 1]
        self._reach = int(distance.max()) + 2

    def within_box(self, pixels: Frame) -> Frame:
        return self._filled(pixels, (0, 0))

    def mapped(self, rows: Frame, first: int = 0) -> Frame:
        return self._filled(rows, (self._box.y - first, self._box.x))

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        first = max(start - self._reach, 0)
        rows = self.mapped(self._footage.read_rows(index, first, stop + self._reach), first)
        return rows[start - first : stop - first]

    def _filled(self, pixels: Frame, corner: tuple[int, int]) -> Frame:
        targets, sources = self._targets + corner, self._sources + corner
        rows = np.array([targets[:, 0], sources[:, 0]])
        read = ((rows >= 0) & (rows < len(pixels))).all(axis=0)
        filled = pixels.copy()
        filled[tuple(targets[read].T)] = pixels[tuple(sources[read].T)]
        return filled
