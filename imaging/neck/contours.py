"""The liquid's outline to a fraction of a pixel, by marching squares: a second measure of the neck.

It shares neither its edges nor its sums with the fast measure, and is traced in a few frames only.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray
from skimage.measure import find_contours

from imaging.formats import Footage
from imaging.optics.lighting import brightness
from imaging.optics.profiles import FAINTEST, Readings, without_core
from imaging.optics.setting import Setting
from imaging.scene.outline import Indices
from imaging.scene.samples import shrink
from imaging.scene.view import Box, Picture

Contour = NDArray[np.float64]

_OPAQUE = 0.85  # blur moves the outline of a paler neck outwards
_SHORTEST = 12  # points; shorter contours go round noise and dust
_ROWS = 2  # on each side of the neck
_SLACK = 0.3  # of the blur, by which two sound definitions of an edge may differ


def trace_contours(
    footage: Footage, setting: Setting, index: int, depth: float, box: Box, factor: int
) -> list[Contour]:
    """The outline within a box of one frame, as runs of (x, y), seen in blocks of ``factor`` px.

    A thread too thin to be dark is outlined at half its own ``depth``.
    """
    view = setting.view
    rows, columns = view.covering(box)
    if min(len(rows), len(columns)) < 2 * factor:
        return []
    shadow = shrink(_shadow(footage, setting, index, rows)[:, columns.start : columns.stop], factor)
    level = min(max(depth, 2 * FAINTEST + 6 * setting.noise), 1) / 2
    corner = np.add((rows.start, columns.start), (factor - 1) / 2)
    contours = [contour for contour in _contours(shadow, level) if len(contour) >= _SHORTEST]
    return [view.to_frame(*(factor * contour + corner).T) for contour in contours]


def disagreement(
    footage: Footage,
    setting: Setting,
    frames: Indices,
    readings: Readings,
    width: NDArray[np.floating],
) -> float | None:
    """The share by which the outline is wider than ``width``, beyond what blur accounts for.

    It is the median over the thinner half of those ``frames`` whose neck is still opaque.
    """
    opaque = frames[
        (readings["depth"][frames] > _OPAQUE) & (width[frames] > 3 * setting.optics.blur)
    ]
    if len(opaque) < 2:
        return None
    thinner = opaque[np.argsort(width[opaque])][: len(opaque) // 2 + 1]
    gaps = (
        np.array([_neck_width(footage, setting, i, readings[i]) for i in thinner]) - width[thinner]
    )
    beyond = np.sign(gaps) * np.maximum(np.abs(gaps) - _SLACK * setting.optics.blur, 0)
    return float(np.median(beyond / width[thinner]))


def _neck_width(footage: Footage, setting: Setting, index: int, reading: np.void) -> float:
    """Between the outermost contours, where they cross the rows at the neck. Zero if none does."""
    row = round(reading["row"])
    rows = range(max(row - _ROWS, 0), min(row + _ROWS + 1, setting.view.rows))
    halo = setting.optics.halo
    columns, zone = setting.around(reading["left"] - halo, reading["right"] + halo)
    shadow = _shadow(footage, setting, index, rows)[:, columns.start : columns.stop][:, zone]
    points = np.concatenate([np.empty((0, 2)), *_contours(without_core(shadow), 0.5)])
    crossings = (points[points[:, 0] == place, 1] for place in range(len(rows)))
    return float(np.median([np.ptp(places) if len(places) else 0 for places in crossings]))


def _shadow(footage: Footage, setting: Setting, index: int, rows: range) -> Picture:
    patch = setting.patch(partial(footage.read_rows, index), rows, range(setting.view.columns))
    return np.asarray((1 - patch / brightness(patch)) / setting.optics.opacity, dtype=np.float32)


def _contours(shadow: NDArray[np.floating], level: float) -> list[Contour]:
    return list(find_contours(shadow, level)) if min(shadow.shape) > 1 else []
