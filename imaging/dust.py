"""A closer look at the backlight beside the thread, with the shadows of any dust."""

from __future__ import annotations

import cv2
import numpy as np

from imaging.formats import Frame
from imaging.lighting import fit_smooth_light
from imaging.outline import Mask, Outline
from imaging.setting import Setting
from imaging.view import Picture, rows_of

_REACH = 64  # px from the axis: wider necks are measured by edges, which dust hardly moves
_FAINTEST = 0.008
_DARKEST = 0.2  # too little light passes darker specks to see anything through them


def refine_backlight(frames: list[Frame], outlines: list[Outline], setting: Setting) -> Picture:
    """The backlight near the axis, specks and all. Specks on the axis can only be avoided."""
    view = setting.view
    centre = min(max(round(view.centre), 0), view.columns - 1)
    columns = range(max(centre - _REACH, 0), min(centre + _REACH, view.columns))
    mean, brightest = _clear_levels(frames, outlines, columns, setting)
    small = cv2.blur(mean, (3, 3))[setting.step // 2 :: 2 * setting.step, ::2]
    residue = fit_smooth_light(small, np.abs(small - 1) < 0.1)
    smooth = residue.picture(*mean.shape) if residue else np.ones_like(mean)
    dim = (mean > 0) & (brightest < smooth * (1 - _FAINTEST - 0.6 * setting.noise))
    specks = (cv2.dilate(dim.view(np.uint8), np.ones((7, 7))) > 0) & (mean > 0)
    passed = np.where(specks, np.maximum(mean, _DARKEST), smooth)
    # Beyond the strip its outermost correction goes on, so that no step appears there.
    margins = columns.start, view.columns - columns.stop
    factor = cv2.copyMakeBorder(smooth, 0, 0, *margins, cv2.BORDER_REPLICATE)
    factor[:, columns.start : columns.stop] = passed
    return np.asarray(setting.backlight * factor)


def _clear_levels(
    frames: list[Frame], outlines: list[Outline], columns: range, setting: Setting
) -> tuple[Picture, Picture]:
    """Each pixel's mean and highest share of the backlight; zero if it is hardly ever clear."""
    rows = range(setting.view.rows)
    total, count, brightest = np.zeros((3, len(rows), len(columns)), np.float32)
    for frame, outline in zip(frames, outlines, strict=True):
        clear = _clear_of_liquid(outline, columns, setting)
        patch = setting.patch(rows_of(frame), rows, columns)
        sample = np.sort(patch[::3, ::3][clear[::3, ::3]])
        if len(sample) and (level := sample[len(sample) // 2]) > 0:
            patch /= level
            total += patch * clear
            count += clear
            np.maximum(brightest, cv2.blur(patch, (3, 3)) * clear, out=brightest)
    return total * (count >= 2) / np.maximum(count, 1), brightest


def _clear_of_liquid(outline: Outline, columns: range, setting: Setting) -> Mask:
    """Pixels away from the outline, and from wherever a faint thread could join its parts."""
    rows = np.arange(len(outline.left))
    filled = outline.width > 0
    centre = setting.view.centre
    path = np.interp(rows, rows[filled], outline.middle[filled]) if filled.any() else centre
    left = np.minimum(outline.left, np.minimum(path, centre) - 1)
    right = np.maximum(outline.right, np.maximum(path, centre) + 1)
    places = np.array(columns)
    liquid = (places >= left[:, None]) & (places <= right[:, None])
    halo = setting.optics.halo
    spread = np.ones((2 * (halo // setting.step) + 3, 2 * halo + 1))
    clear = cv2.dilate(liquid.view(np.uint8), spread) == 0
    return np.repeat(clear, setting.step, axis=0)[: setting.view.rows]
