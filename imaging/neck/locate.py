"""Searching one whole frame for the neck: coarsely at first, then row by row near it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from imaging.formats import Frame
from imaging.optics.profiles import FAINTEST, Array, Readings, row_medians, without_core
from imaging.optics.setting import Setting
from imaging.scene.outline import Indices, Mask, Outline, Widths, flanking_width
from imaging.scene.view import Picture, ReadRows, rows_of

_BAND_LENGTHS = (2, 4, 8, 16, 32, 48)  # rows
_PRECISE = 0.001  # relative noise at which more rows are not worth reading
_FAINT_ROWS = 7  # coarse rows averaged to see a faint thread
_FAINT_WIDTH = 0.5  # px, nominal
_LESSER_BODIES = 0.25  # a neck between bodies this much smaller than another's is not the one
_OUTLINED, _DIMMED = 0.5, 0.08  # shadow


@dataclass(frozen=True, slots=True)
class Neck:
    """A neck found in one frame."""

    band: range  # the rows that were averaged to measure it
    reading: Readings  # just one
    level: float  # of the background
    stretch: range  # the rows that were compared
    thickness: Array  # of each of those, in px
    scatter: float  # of one row's thickness

    def is_narrowest_in(self, band: range) -> bool:
        """Whether another band would have done as well."""
        if band.start < self.stretch.start or band.stop > self.stretch.stop:
            return False
        noise = 2 * self.scatter / math.sqrt(len(band))
        return self._mean(band) <= 1.004 * self._mean(self.band) + noise

    def _mean(self, band: range) -> float:
        start = band.start - self.stretch.start
        return float(self.thickness[start : start + len(band)].sum()) / len(band)


def locate_neck(frame: Frame, setting: Setting) -> Neck | None:
    transmitted, level = setting.coarse(frame)
    outline = setting.outline(transmitted, level)
    width, middle = _with_faint_threads(outline, transmitted, level, setting)
    flanking = flanking_width(width, setting.view.columns, setting.step)
    if setting.rigid is not None:
        flanking[setting.rigid] = 0
    necked = flanking > _LESSER_BODIES * flanking.max()
    if not necked.any():
        return None
    narrow = _narrowest_stretch(width, necked, setting)
    centre = np.sort(middle[narrow])[[len(narrow) // 10, -1 - len(narrow) // 10]]
    half = width[narrow].max() / 2 + 2 + 2 * setting.optics.blur
    step = setting.step
    stretch = range(
        max((narrow[0] - 1) * step + 1, 0), min((narrow[-1] + 1) * step, setting.view.rows)
    )
    return _refine(rows_of(frame), stretch, centre[0] - half, centre[1] + half, level, setting)


def _with_faint_threads(
    outline: Outline, transmitted: Picture, level: float, setting: Setting
) -> tuple[Widths, Array]:
    """Each row's width and middle, counting threads too thin to be dark."""
    width = outline.width
    empty = width == 0
    if not empty.any():
        return width, outline.middle
    reach = max(setting.view.columns // 12, 3 * setting.optics.halo)
    centre = min(max(round(setting.view.centre), 0), setting.view.columns - 1)
    start = max(centre - reach, 0)
    strip = transmitted[:, start : centre + reach + 1] / (level * setting.optics.opacity)
    depth, column = _faint_ridge(strip, empty, setting)
    width = np.where(depth > 0, _FAINT_WIDTH, width)
    # A sensor's stripe, or a drop's tip averaged out to the border, could pass for a thread there.
    for inwards, depths in ((width, depth), (width[::-1], depth[::-1])):
        length = int(np.argmin(np.append(inwards == _FAINT_WIDTH, False)))
        tip = length <= _FAINT_ROWS and inwards[: _FAINT_ROWS + 2].max() > 4 * setting.optics.halo
        if tip or depths[:length].sum() < _DIMMED * length:
            inwards[:length] = 0
    return width, np.where(empty, start + column, outline.middle)


def _faint_ridge(strip: Picture, empty: Mask, setting: Setting) -> tuple[Array, Array]:
    """The depth of a dark line in the empty rows that one crosses, else zero, and its column."""
    ground, noise = row_medians(strip), setting.noise
    shadow = np.asarray(cv2.GaussianBlur((ground[:, None] - strip) * empty[:, None], (3, 1), 0))
    sums = cv2.boxFilter(shadow, -1, (1, _FAINT_ROWS), normalize=False, borderType=0)
    count = np.convolve(empty, np.ones(_FAINT_ROWS))[_FAINT_ROWS // 2 :][: len(empty)].clip(min=1)
    each, column = np.arange(len(strip)), sums.argmax(axis=1)
    depth = sums[each, column] / count
    seen = empty & (depth > np.maximum(FAINTEST, 2.5 * noise / np.sqrt(count)))
    # Averaging must not carry the tips of a broken thread across the gap between them.
    seen &= shadow.max(axis=1) > 0.25 * depth - noise
    # The blurred face of a plate hides the foot of a thread.
    beside_body = np.convolve(~empty, np.ones(5))[2:-2] > 0
    seen |= empty & beside_body & (ground < 1 / setting.optics.opacity - _DIMMED)
    return seen * np.maximum(depth, FAINTEST), column


def _narrowest_stretch(width: Array, necked: Mask, setting: Setting) -> Indices:
    """The coarse rows of one unbroken body that could hold the narrowest place."""
    narrowest = int(np.where(necked, width, np.inf).argmin())
    body = np.cumsum(width == 0)
    slack = 0.1 * width[narrowest] + 2 + 2 * setting.optics.blur
    return np.flatnonzero(necked & (body == body[narrowest]) & (width <= width[narrowest] + slack))


def _refine(
    read: ReadRows, stretch: range, left: float, right: float, level: float, setting: Setting
) -> Neck | None:
    columns, zone = setting.around(left, right)
    patch = setting.patch(read, stretch, columns)
    background, blemish = _flanks(patch, zone, level, setting)
    shadow = (1 - patch[:, zone] / background[:, None]) / setting.optics.opacity
    # A core lets light through a dark neck, so only its outline tells which row is narrowest.
    wide = np.sort(shadow.max(axis=1))[len(shadow) // 10] > _OUTLINED + 2 * setting.noise
    outlined = without_core(shadow).clip(max=_OUTLINED) / _OUTLINED if wide else shadow
    thickness = outlined.sum(axis=1, dtype=float)
    summed = zone.stop - zone.start
    scatter = max(_scatter(thickness), 0 if wide else setting.noise * math.sqrt(1.5 * summed))
    thickness += blemish
    _spare_ends(thickness, scatter, setting.optics.halo + 2)
    rows = _best_band(thickness, scatter)
    band = stretch[rows]
    reading = setting.read_across([read], band, left, right, level)
    reading["blemish"] = blemish[rows].mean()
    if not reading["light"][0] > 0:
        return None
    return Neck(band, reading, level, stretch, thickness, scatter)


def _flanks(patch: Picture, zone: slice, level: float, setting: Setting) -> tuple[Array, Array]:
    """Each row's background, and the width that dirt in it could add or hide."""
    sides = patch[:, : zone.start], patch[:, zone.stop :]
    blocks = [
        half.mean(axis=1)
        for side in sides
        if side.shape[1] >= 8
        for half in (side[:, : side.shape[1] // 2], side[:, side.shape[1] // 2 :])
    ]
    if not blocks:
        return np.full(len(patch), level), np.zeros(len(patch))
    means = np.asarray(cv2.blur(np.column_stack(blocks), (1, 5)), dtype=np.float32)
    background = row_medians(means)
    # Flanks darkened by a body beside them would make the row look thin.
    usual = np.sort(background)[len(background) // 2]
    background = np.maximum(background, max(0.99 * usual, 0.05 * level))
    spread = (means.max(axis=1) - means.min(axis=1)) / (level * setting.optics.opacity)
    return background, 2 * setting.optics.halo * np.maximum(spread - 0.01 - setting.noise, 0)


def _scatter(thickness: Array) -> float:
    bends = np.sort(np.abs(thickness[2:] - 2 * thickness[1:-1] + thickness[:-2]))
    return 0.6 * float(bends[len(bends) // 2]) if len(bends) else 0.0


def _spare_ends(thickness: Array, scatter: float, rows: int) -> None:
    """Rule out the ends of an even thread, where the blur of a body can falsify the light."""
    if len(thickness) >= 6 * rows:
        usual = np.sort(thickness)[len(thickness) // 2]
        for inwards in (thickness, thickness[::-1]):
            if inwards[rows : 2 * rows].mean() > 0.97 * usual - scatter:
                inwards[:rows] = np.maximum(inwards[:rows], 2 * usual)


def _best_band(thickness: Array, scatter: float) -> slice:
    """The rows with the lowest upper bound on their mean.

    The thinnest single row of a noisy thread is too thin, and the mean of a curved neck too thick.
    """
    sums = np.concatenate([[0], thickness.cumsum()])
    best, lowest = slice(0, len(thickness)), np.inf
    for length in _BAND_LENGTHS:
        if length <= len(thickness):
            totals = sums[length:] - sums[:-length]
            mean = totals.min() / length
            bound = mean - 0.002 * abs(mean) * math.log2(length) + 4 * scatter / math.sqrt(length)
            if bound < lowest:
                ties = np.flatnonzero(totals <= totals.min() + 2.5 * scatter * math.sqrt(length))
                start = int(ties[len(ties) // 2])
                best, lowest = slice(start, start + length), bound
            if length >= 32 and scatter < _PRECISE * mean * math.sqrt(length):
                break
    return best
