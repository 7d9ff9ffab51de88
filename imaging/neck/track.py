"""Footage in, the neck's width in every frame out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imaging.formats import Footage
from imaging.neck.follow import follow_neck
from imaging.neck.survey import Survey, Unsuitable, survey
from imaging.neck.widths import NeckWidths, combine
from imaging.optics.cuts import graded_cuts
from imaging.optics.overexposure import Restored, restore
from imaging.optics.profiles import Array
from imaging.optics.tones import GAMMA, Linearised, Negative
from imaging.scene.view import Box

_PLAIN = 8  # px: in usable footage, a neck this wide is hardly ever unreliable
_SUSPECT, _AGREED = 0.02, 0.01  # relative mismatch between light and fringes
_OTHER_CURVE = 0.15  # share of the correction by which the camera's curve may differ


@dataclass(frozen=True, slots=True)
class Distortions:
    """What the camera was found to have done to the picture."""

    negative: bool = False  # the liquid is brighter than its background
    gamma: float | None = None  # of a curve that was undone
    exposure: float = 1.0  # the background over full scale; 1 if any excess is harmless
    never_sharp: bool = False  # so all the widths may be off by a common factor
    too_faint: bool = False  # thin threads remove less light than their width calls for


@dataclass(frozen=True, slots=True, kw_only=True)
class NeckTrack:
    """The neck in every frame of a recording. Lengths are in pixels, NaN where there is no neck."""

    width: NDArray[np.float64]
    width_shift: NDArray[np.float64]  # one standard error that all frames share, with its sign
    reliable: NDArray[np.bool_]  # good enough to fit
    edges: NDArray[np.float64]  # [frame, side, (x, y)] in the whole frame; the neck lies midway
    needle_width: float | None = None
    distortions: Distortions = Distortions()
    unsuitable: Unsuitable | None = None  # why nothing could be measured


def track_neck(
    footage: Footage,
    roi: tuple[int, int, int, int] | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
) -> NeckTrack:
    """Measure the neck in every frame, within ``roi`` (x, y, width, height) if one is given.

    The region must lie within the frames. ``progress`` is called with each count of frames done.
    """
    box = Box(*(roi or (0, 0, footage.width, footage.height)))
    measured = _measure(footage, box, threads, progress or (lambda _: None))
    if isinstance(measured, Unsuitable):
        return _nothing(footage.frames, measured)
    return _track(*(_without_gamma(footage, box, threads, measured) or measured))


class _Measured(NamedTuple):
    restored: Restored
    widths: NeckWidths
    scene: Survey


def _measure(
    footage: Footage, box: Box, threads: int, progress: Callable[[int], None]
) -> _Measured | Unsuitable:
    if isinstance(scene := survey(footage, box), Unsuitable):
        return scene
    readings = follow_neck(scene.footage, scene.setting, threads, progress)
    restored = restore(readings, graded_cuts(scene.footage, readings, scene.setting), scene.setting)
    widths = combine(restored.readings, restored.shift, scene.setting.optics)
    return _Measured(restored, widths, scene)


def _without_gamma(footage: Footage, box: Box, threads: int, plain: _Measured) -> _Measured | None:
    """A second measurement, if undoing a gamma curve is what makes light and fringes agree."""
    mismatch = plain.widths.mismatch or 0
    if mismatch < _SUSPECT or plain.scene.footage is not footage:
        return None
    excess = _excess_power(plain)
    if not excess > _AGREED or footage.read_rows(0, 0, 1).dtype != np.uint8:
        return None
    linear = _measure(Linearised(footage), box, threads, lambda _: None)
    if isinstance(linear, Unsuitable):
        return None
    left = linear.widths.mismatch
    if (
        left is None
        or left > min(_AGREED, mismatch / 4)
        or not abs(_excess_power(linear)) < excess / 3
    ):
        return None
    error = _OTHER_CURVE * np.nan_to_num(linear.widths.width - plain.widths.width)
    return linear._replace(widths=replace(linear.widths, shift=linear.widths.shift + error))


def _excess_power(measured: _Measured) -> float:
    """The power of the width with which sharp necks remove light, less one; NaN if unknown."""
    width, light = measured.widths.width, measured.restored.readings["light"]
    floor = measured.widths.floor or np.inf
    sharp = measured.widths.reliable & (width > floor) & (width < 4 * floor)
    if sharp.sum() < 4:
        return np.nan
    return float(np.polyfit(np.log(width[sharp]), np.log(light[sharp]), 1)[0]) - 1


def _track(restored: Restored, widths: NeckWidths, scene: Survey) -> NeckTrack:
    readings = restored.readings
    if _is_unclean(widths, readings["depth"]):
        return _nothing(len(readings), Unsuitable.UNCLEAN)
    middle = (readings["left"] + readings["right"]) / 2
    sides = middle[:, None] + widths.width[:, None] * (-0.5, 0.5)
    return NeckTrack(
        width=widths.width.astype(float),
        width_shift=widths.shift.astype(float),
        reliable=widths.reliable,
        edges=scene.setting.view.to_frame(readings["row"][:, None], sides),
        needle_width=scene.needle,
        distortions=Distortions(
            negative=isinstance(scene.footage, Negative),
            gamma=GAMMA if isinstance(scene.footage, Linearised) else None,
            exposure=restored.exposure,
            never_sharp=widths.floor is None,
            too_faint=widths.too_faint,
        ),
    )


def _is_unclean(widths: NeckWidths, depth: Array) -> bool:
    """Whether wide necks are mostly unreliable, or jump about in width and in darkness too."""
    wide = widths.width > _PLAIN
    if wide.sum() < 3:
        return False
    jumps = np.abs(np.diff(np.log(widths.width[wide]), 2)) > 0.1
    pale, dark = np.percentile(depth[wide], (20, 80))
    return bool(widths.reliable[wide].mean() < 0.5 or (jumps.mean() > 0.15 and dark > 1.6 * pale))


def _nothing(frames: int, reason: Unsuitable) -> NeckTrack:
    missing = np.full(frames, np.nan)
    return NeckTrack(
        width=missing,
        width_shift=missing,
        reliable=np.zeros(frames, dtype=bool),
        edges=np.full((frames, 2, 2), np.nan),
        unsuitable=reason,
    )
