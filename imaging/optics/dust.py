"""A closer look at the backlight beside the thread, with the shadows of any dust."""

from __future__ import annotations

import cv2
import numpy as np

from imaging.formats import Frame
from imaging.optics.lighting import fit_smooth_light
from imaging.optics.setting import Setting
from imaging.scene.outline import Mask, Outline
from imaging.scene.view import Picture, rows_of

_REACH = 64  # px from the axis: wider necks are measured by edges, which dust hardly moves
_FAINTEST = 0.008
_LARGEST, _OFF_AXIS = 30, 1.5  # px
_DARKEST = 0.2  # too little light passes darker specks to see anything through them


def refine_backlight(
    frames: list[Frame], outlines: list[Outline], broken: list[bool], setting: Setting
) -> Picture:
    """The backlight near the axis, specks and all. ``broken`` marks frames with no thread."""
    view = setting.view
    centre = min(max(round(view.centre), 0), view.columns - 1)
    columns = range(max(centre - _REACH, 0), min(centre + _REACH, view.columns))
    patches, clear = _levelled(frames, outlines, columns, setting)
    blurred = np.array([cv2.blur(patch, (3, 3)) for patch in patches])
    count = clear.sum(axis=0, dtype=np.float32)
    mean = (patches * clear).sum(axis=0) * (count >= 2) / np.maximum(count, 1)
    small = cv2.blur(mean, (3, 3))[setting.step // 2 :: 2 * setting.step, ::2]
    residue = fit_smooth_light(small, np.abs(small - 1) < 0.1)
    smooth = residue.picture(*mean.shape) if residue else np.ones_like(mean)
    threshold = smooth * (1 - _FAINTEST - 0.6 * setting.noise)
    dim = (mean > 0) & ((blurred * clear).max(axis=0) < threshold)
    specks = (cv2.dilate(dim.view(np.uint8), np.ones((7, 7))) > 0) & (mean > 0)
    passed = np.where(specks, np.maximum(mean, _DARKEST), smooth)
    if any(broken):
        never_lit = blurred.max(axis=0) < threshold * (1 - setting.noise)  # few frames show these
        hidden = _specks_beside(never_lit, view.centre - columns.start)
        bare = np.maximum(patches[broken].max(axis=0) - 0.5 * setting.noise, _DARKEST)
        passed = np.where(hidden & (mean == 0), np.minimum(bare, smooth), passed)
    # Beyond the strip its outermost correction goes on, so that no step appears there.
    margins = columns.start, view.columns - columns.stop
    factor = cv2.copyMakeBorder(smooth, 0, 0, *margins, cv2.BORDER_REPLICATE)
    factor[:, columns.start : columns.stop] = passed
    return np.asarray(setting.backlight * factor)


def _levelled(
    frames: list[Frame], outlines: list[Outline], columns: range, setting: Setting
) -> tuple[Picture, Mask]:
    """Each frame's share of the backlight without its flicker, and where it is clear of liquid."""
    rows = range(setting.view.rows)
    patches = np.array([setting.patch(rows_of(frame), rows, columns) for frame in frames])
    clear = np.array([_clear_of_liquid(outline, columns, setting) for outline in outlines])
    for patch, mask in zip(patches, clear, strict=True):
        sample = np.sort(patch[::3, ::3][mask[::3, ::3]])
        if len(sample) and (level := sample[len(sample) // 2]) > 0:
            patch /= level
        else:
            mask[:] = False
    return patches, clear


def _specks_beside(never_lit: Mask, centre: float) -> Mask:
    """Small spots that are off the axis. One on it could be a bead, and can only be avoided."""
    _, labels, boxes, middles = cv2.connectedComponentsWithStats(never_lit.view(np.uint8))
    dust = (boxes[:, 2:4].max(axis=1) <= _LARGEST) & (np.abs(middles[:, 0] - centre) > _OFF_AXIS)
    dust[0] = False
    return np.asarray(cv2.dilate(dust[labels].view(np.uint8), np.ones((3, 3))) > 0)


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
