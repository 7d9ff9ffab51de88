"""Footage in, the neck's width in every frame out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imaging.events import find_events
from imaging.formats import Footage
from imaging.neck.follow import follow_neck
from imaging.neck.survey import Survey, UnsuitableError, survey
from imaging.neck.widths import NeckWidths, combine
from imaging.optics.overexposure import Restored, restore
from imaging.optics.profiles import Array
from imaging.optics.tones import GAMMA, Linearised, Negative
from imaging.results import NeckTrack
from imaging.scene.view import Box

_PLAIN = 8  # px: in usable footage, a neck this wide is hardly ever unreliable
_SUSPECT, _AGREED = 0.02, 0.01  # relative mismatch between light and fringes
_OTHER_CURVE = 0.15  # share of the correction by which the camera's curve may differ
_UNCLEAN = (
    "The liquid's outline cannot be told from its background, so nothing was measured. Light it "
    "evenly from behind, so that its edges are dark, or choose a clean region with --roi."
)


def track_neck(
    footage: Footage,
    roi: tuple[int, int, int, int] | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
) -> NeckTrack:
    """Measure the neck in every frame, within ``roi`` (x, y, width, height) if one is given.

    ``progress`` is called with each count of frames done. Raises ValueError if ``roi`` misses
    the frame.
    """
    box = _region(footage, roi)
    try:
        measured = _measure(footage, box, threads, progress or (lambda _: None))
    except UnsuitableError as reason:
        return _nothing(footage.frames, str(reason))
    return _track(*(_without_gamma(footage, box, threads, measured) or measured))


class _Measured(NamedTuple):
    restored: Restored
    widths: NeckWidths
    scene: Survey


def _measure(
    footage: Footage, box: Box, threads: int, progress: Callable[[int], None]
) -> _Measured:
    scene = survey(footage, box)
    readings = follow_neck(scene.footage, scene.setting, threads, progress)
    restored = restore(scene.footage, readings, scene.setting)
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
    try:
        linear = _measure(Linearised(footage), box, threads, lambda _: None)
    except UnsuitableError:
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


def _region(footage: Footage, roi: tuple[int, int, int, int] | None) -> Box:
    x, y, width, height = roi or (0, 0, footage.width, footage.height)
    if not (0 <= x < x + width <= footage.width and 0 <= y < y + height <= footage.height):
        raise ValueError(
            f"The region {x},{y},{width},{height} does not lie within the frames, which are "
            f"{footage.width} pixels wide and {footage.height} high."
        )
    return Box(x, y, width, height)


def _track(restored: Restored, widths: NeckWidths, scene: Survey) -> NeckTrack:
    readings = restored.readings
    if _is_unclean(widths, readings["depth"]):
        return _nothing(len(readings), _UNCLEAN)
    events = find_events(widths.width)
    kept = np.full(len(readings), not events)
    for event in events:
        kept[event.start : event.stop] = True
    width = np.where(kept, widths.width, np.nan)
    middle = (readings["left"] + readings["right"]) / 2
    sides = middle[:, None] + width[:, None] * (-0.5, 0.5)
    return NeckTrack(
        width=width,
        width_shift=np.where(kept, widths.shift, np.nan),
        reliable=kept & widths.reliable,
        edges=scene.setting.view.to_frame(readings["row"][:, None], sides),
        events=events,
        needle_width=scene.needle,
        warnings=tuple(_warnings(restored, widths, scene)) if events else (),
    )


def _is_unclean(widths: NeckWidths, depth: Array) -> bool:
    """Whether wide necks are mostly unreliable, or jump about in width and in darkness too."""
    wide = widths.width > _PLAIN
    if wide.sum() < 3:
        return False
    jumps = np.abs(np.diff(np.log(widths.width[wide]), 2)) > 0.1
    pale, dark = np.percentile(depth[wide], (20, 80))
    return bool(widths.reliable[wide].mean() < 0.5 or (jumps.mean() > 0.15 and dark > 1.6 * pale))


def _warnings(restored: Restored, widths: NeckWidths, scene: Survey) -> Iterator[str]:
    if isinstance(scene.footage, Negative):
        yield (
            "The liquid is brighter than its background, so the frames were measured as "
            "negatives. Check the edges in the strip of frames."
        )
    if isinstance(scene.footage, Linearised):
        yield (
            f"The grey levels seem to follow a gamma curve, so one of {GAMMA} was undone; that "
            "lengthens the relaxation time by about a tenth. To be sure, export without the curve."
        )
    if restored.exposure > 1:
        yield (
            f"The background is overexposed, by about {restored.exposure - 1:.0%}, which makes "
            "thin threads look thinner. The result allows for that only as well as a model of the "
            "blur can: dim the light until the background is grey."
        )
    if widths.floor is None:
        yield (
            "The neck is never wide enough to show sharp edges, so all its diameters may be off by "
            "a common factor. The relaxation time does not depend on that factor."
        )
    if widths.too_faint:
        yield (
            "Thin threads look fainter than their outline calls for, which makes a relaxation "
            "time come out too short. If the camera or the export applies a gamma curve or "
            "sharpening, turn that off; otherwise raise the magnification."
        )


def _nothing(frames: int, reason: str) -> NeckTrack:
    missing = np.full(frames, np.nan)
    return NeckTrack(
        width=missing,
        width_shift=missing,
        reliable=np.zeros(frames, dtype=bool),
        edges=np.full((frames, 2, 2), np.nan),
        unsuitable=reason,
    )
