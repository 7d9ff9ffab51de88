"""Learning the scene from a few frames: its light, its axis, its blur and its needle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from imaging.formats import Footage, Frame
from imaging.neck.locate import Neck, locate_neck
from imaging.optics.dust import refine_backlight
from imaging.optics.lighting import brightness, fit_backlight, opacity_of
from imaging.optics.profiles import Array, Optics
from imaging.optics.retouch import Retouched, without_mosaic
from imaging.optics.setting import Setting
from imaging.optics.tones import either_way
from imaging.scene.axis import find_axis, thinning
from imaging.scene.lines import clear_view, still_lines, touching
from imaging.scene.needle import find_needle, still_rows
from imaging.scene.outline import DARK, PALE, Mask, Outline
from imaging.scene.samples import pick_samples, shrink
from imaging.scene.view import Axis, Box, Picture, View, rows_of

_PROBES = (12, 200)  # frames looked at: the second time only if the first showed no thinning
_LONG = 500  # frames, in which the first few could have missed the thinning of a neck they show
_SMALL_SIDE = 200  # px
_SMALLEST_SIDE = 12
_LEAST_OPACITY = 0.15
_FIRST_BLUR = 1.5  # px
_CLEAR_THINNING = 0.6


class Unsuitable(Enum):
    """Why no neck can be measured."""

    TOO_SMALL = auto()
    UNLIT = auto()
    NOTHING_DARK = auto()
    NO_NECK = auto()  # between two bodies of liquid
    UNCLEAN = auto()  # the outline cannot be told from its background


@dataclass(frozen=True, slots=True)
class Survey:
    footage: Footage  # with the liquid dark, and without a mosaic or drawn lines
    setting: Setting
    needle: float | None  # its width
    thins: bool  # whether the few frames already show that
    narrowest: Array  # [frame, side, (x, y)]: the edges of the three narrowest of their necks
    pale: bool  # most of the light passes through the necks
    negative: bool = False
    mosaic: bool = False
    drawn: bool = False  # lines were taken out


Outcome = Survey | Unsuitable


def survey(footage: Footage, box: Box) -> Outcome:
    if min(box.width, box.height) < _SMALLEST_SIDE:
        return Unsuitable.TOO_SMALL
    outcomes: list[Outcome] = []
    for probes in _PROBES:
        grey, samples = without_mosaic(footage, pick_samples(footage, box, probes), box)
        for seen, frames in either_way(grey, samples):
            scene = _without_lines(seen, frames, box)
            if isinstance(scene, Unsuitable):
                outcomes.append(scene)
                continue
            scene = replace(scene, negative=seen is not grey, mosaic=grey is not footage)
            if scene.thins:
                return scene
            if seen is grey:
                outcomes.insert(0, scene)
        if outcomes and isinstance(outcomes[0], Survey) and footage.frames < _LONG:
            break
    return outcomes[0]


def _without_lines(footage: Footage, frames: list[Frame], box: Box) -> Outcome:
    """A thin, still line may be the rim of a glass needle, so it goes only if it is in the way."""
    plain = _dark_or_pale(footage, frames, box)
    if (lines := still_lines(frames)) is None or not (inside := clear_view(lines, frames)):
        return plain
    if min(inside.width, inside.height) < _SMALLEST_SIDE:
        return plain
    framed = inside.width < box.width
    if isinstance(plain, Survey) and plain.thins and not framed:
        held = touching(lines, plain.narrowest - (box.x, box.y))
        if held.any(axis=1).sum() < 2:
            return plain
    retouched = Retouched(footage, inside.crop(lines), inside.within(box))
    cropped = [retouched.within_box(inside.crop(frame)) for frame in frames]
    clean = _dark_or_pale(retouched, cropped, inside.within(box))
    return replace(clean, drawn=True) if isinstance(clean, Survey) and clean.thins else plain


def _dark_or_pale(footage: Footage, frames: list[Frame], box: Box) -> Outcome:
    dark = _survey(footage, frames, box, pale=False)
    if isinstance(dark, Survey) and dark.thins and not dark.pale:
        return dark
    pale = _survey(footage, frames, box, pale=True)
    return pale if isinstance(pale, Survey) and pale.thins and pale.pale else dark


def _survey(footage: Footage, frames: list[Frame], box: Box, pale: bool) -> Outcome:
    if isinstance(first := _first_setting(frames, pale), Unsuitable):
        return first
    setting, inner = first
    outlines = [setting.outline(*setting.coarse(frame)) for frame in frames]
    setting = replace(setting, rigid=still_rows(outlines))
    found = [locate_neck(frame, setting) for frame in frames]
    if not any(found):  # then perhaps the neck itself stands still
        setting = replace(setting, rigid=None)
        found = [locate_neck(frame, setting) for frame in frames]
    if not (necks := [neck for neck in found if neck]):
        return Unsuitable.NO_NECK
    setting = replace(setting, optics=replace(setting.optics, blur=_blur(necks)))
    thinnest = min(necks, key=lambda neck: neck.reading["light"][0])
    rows = find_needle(
        outlines, thinnest.band.start // setting.step, setting.view.columns, setting.step
    )
    needle = None if rows is None else _needle_width(frames, outlines, rows, setting)
    backlight = refine_backlight(frames, outlines, [not neck for neck in found], setting)
    view = replace(setting.view, box=inner.within(box))
    setting = replace(setting, view=view, backlight=backlight)
    readings = np.concatenate([neck.reading for neck in necks])
    light, edge = readings["light"], readings["right"] - readings["left"]
    thins = thinning(light.tolist()) > _CLEAR_THINNING
    apart = edge > 2 * setting.optics.halo
    is_pale = bool(apart.any() and np.median(light[apart] / edge[apart]) < DARK)
    few = readings[np.argsort(edge)[:3]]
    narrowest = view.to_frame(few["row"][:, None], np.column_stack([few["left"], few["right"]]))
    return Survey(footage, setting, needle, thins, narrowest, is_pale)


def _needle_width(
    frames: list[Frame], outlines: list[Outline], rows: slice, setting: Setting
) -> float | None:
    """Medians ignore liquid that wets part of it. None if its edges are not on its outline."""
    left = np.median([outline.left[rows] for outline in outlines])
    right = np.median([outline.right[rows] for outline in outlines])
    halo, reads = setting.optics.halo, [rows_of(frame) for frame in frames]
    level = setting.coarse(frames[0])[1]
    ends = np.unique(np.linspace(rows.start, rows.stop - 1, 6).astype(int)) * setting.step
    readings = np.concatenate(
        [
            setting.read_across(reads, range(start, stop), left - halo, right + halo, level)
            for start, stop in pairwise(ends)
        ]
    )
    width = float(np.median(readings["right"] - readings["left"]))
    return width if width > 0 and abs(width - (right - left)) < 2 * halo else None


def _first_setting(frames: list[Frame], pale: bool) -> tuple[Setting, Box] | Unsuitable:
    """A setting for these cropped frames with a guess at the blur, and the box free of bars."""
    height, width = frames[0].shape
    factor = max(min(round(max(height, width) / _SMALL_SIDE), min(height, width) // 48), 1)
    small = np.array([shrink(frame, factor) for frame in frames])
    backlight = fit_backlight(small.max(axis=0))
    if backlight is None:
        return Unsuitable.UNLIT
    small /= backlight.picture(*small.shape[1:])
    small /= np.array([brightness(frame) for frame in small])[:, None, None]
    opacity = opacity_of(small)
    if opacity < _LEAST_OPACITY:
        return Unsuitable.NOTHING_DARK
    dark = small < 1 - DARK * opacity
    clear = _inside_bars(np.asarray(dark.all(axis=0)))
    if pale:
        dark = small < 1 - 2 * PALE * opacity
    axis = find_axis(np.array([clear.crop(mask) for mask in dark]))
    inner = Box(*(factor * side for side in (clear.x, clear.y, clear.width, clear.height)))
    shift = (factor - 1) / 2
    view = View.along(Axis(factor * axis.x + shift, factor * axis.y + shift, axis.angle), inner)
    light = backlight.picture(height, width)
    noise = _noise(frames[len(frames) // 2], light, opacity)
    upright = np.ascontiguousarray(view.whole(light))
    return Setting(view, upright, Optics(opacity, _FIRST_BLUR), noise, pale=pale), inner


def _inside_bars(always_dark: Mask) -> Box:
    """What is left without the dark bars along the borders: captions, masks or a substrate."""
    box = Box(0, 0, *always_dark.shape[::-1])
    for share in (0.95, 0.5):  # solid bars first, or those at the sides would bar the needle's rows
        dark = box.crop(always_dark)
        top, bottom, left, right = (
            _bar_depth(turned, share) for turned in (dark, dark[::-1], dark.T, dark.T[::-1])
        )
        inner = Box(left, top, box.width - left - right, box.height - top - bottom)
        if min(inner.width, inner.height) >= _SMALLEST_SIDE:
            box = inner.within(box)
    return box


def _bar_depth(dark: Mask, share: float) -> int:
    barred = dark[:, 0] & dark[:, -1] & (dark.mean(axis=1) > share)
    depth = int(np.argmin(np.append(barred[1:], False)))
    return depth + 2 if depth or barred[0] else 0


def _noise(frame: Frame, light: Picture, opacity: float) -> float:
    """Of one pixel's shadow, from the differences between lit pixels a little apart."""
    step = len(frame) // 64 + 1
    transmitted = np.asarray(frame[::step] / light[::step], dtype=np.float32)
    lit = transmitted > brightness(transmitted) * (1 - DARK * opacity)
    steps = np.abs(transmitted[:, 2:] - transmitted[:, :-2])[lit[:, 2:] & lit[:, :-2]]
    return 0.55 * float(np.percentile(steps, 80)) / opacity if len(steps) else 0.0


def _blur(necks: list[Neck]) -> float:
    """From the darker necks, as a faint thread's edges look sharper than they are."""
    readings = np.concatenate([neck.reading for neck in necks])
    dark = readings["depth"] >= 0.85 * min(readings["depth"].max(), 1)
    return float(np.clip(np.median(readings["blur"][dark]), 0.4, 10))
