"""Footage in, the neck's width in every frame out.

Twelve frames that differ as much as possible give the scene (survey). Key frames are searched, and
the rest read only near the neck (locate, follow). Edges, or the light removed, give each width
(widths). Fringes, a traced outline and any diffraction band then check it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imaging.formats import Footage
from imaging.formats.footage import Tone
from imaging.neck.contours import disagreement
from imaging.neck.follow import follow_neck
from imaging.neck.gallery import Gallery
from imaging.neck.survey import Survey, Unsuitable, survey
from imaging.neck.widths import NeckWidths, combine
from imaging.optics import diffraction
from imaging.optics.cuts import Cuts, graded_cuts
from imaging.optics.overexposure import Restored, restore
from imaging.optics.profiles import Array
from imaging.optics.response import Response, fit_response, has_shot_noise
from imaging.optics.tones import Finite, Linearised
from imaging.scene.view import Box

_PLAIN = 8  # px: in usable footage, a neck this wide is hardly ever unreliable
_JUMP = 0.15  # in ln(width): twice the noise of the worst width that counts as reliable
_USUAL_GAMMA = 2.2
_OTHER_CURVE = 0.2  # share of the correction by which the camera's curve may differ
_DIFFRACTED = 2  # px: in a thinner thread, that correction's error is over 8 % of the width
_CODEC = 0.06  # px: MPEG-4 was seen to widen thin threads by up to 0.15
_DISAGREED = 0.03  # between outline and width; it would move a relaxation time by about as much


class Linearity(Enum):
    """What is known of the grey levels that were measured, after any curve was undone."""

    SOUND = auto()  # stated, or seen to be proportional to the light
    UNKNOWN = auto()
    CURVED = auto()  # seemingly, by ``Distortions.power``


@dataclass(frozen=True, slots=True)
class Distortions:
    """What the camera was found to have done to the picture."""

    negative: bool = False  # the liquid is brighter than its background
    mosaic: bool = False  # of a colour camera, which was evened out
    drawn: bool = False  # still lines were taken out
    tone: Tone | None = None  # a curve that was stated, and used
    gamma: float | None = None  # a curve that was found, and used instead
    linearity: Linearity = Linearity.SOUND
    power: float | None = None  # of a curve that seems to remain
    exposure: float = 1.0  # the background over full scale; 1 if any excess is harmless
    diffraction: float = 0.0  # px that were taken off every width
    sharpened: bool = False
    outline: float | None = None  # the share by which it is wider than the neck, if that is much
    never_sharp: bool = False  # so all the widths may be off by a common factor
    too_faint: bool = False  # thin threads remove less light than their width calls for


@dataclass(frozen=True, slots=True, kw_only=True)
class NeckTrack:
    """The neck in every frame of a recording. Lengths are in pixels, NaN where there is no neck."""

    width: NDArray[np.float64]
    width_shift: NDArray[np.float64]  # one standard error that all frames share, with its sign
    reliable: NDArray[np.bool_]  # good enough to fit
    edges: NDArray[np.float64]  # [frame, side, (x, y)] in the whole frame; the neck lies midway
    unseen_diffraction: float = 0.0  # that the lamp is likely to have added to every width
    needle_width: float | None = None
    distortions: Distortions = Distortions()
    unsuitable: Unsuitable | None = None  # why nothing could be measured
    gallery: Gallery | None = field(default=None, repr=False)  # while the footage is open


def track_neck(
    footage: Footage,
    roi: tuple[int, int, int, int] | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
    tone: Tone | None = None,
) -> NeckTrack:
    """Measure the neck in every frame, within ``roi`` (x, y, width, height) if one is given.

    The region must lie within the frames. ``progress`` is called with each count of frames done.
    ``tone`` is the curve to undo; without one, it is the file's own, or one that the frames show.
    """
    box = Box(*(roi or (0, 0, footage.width, footage.height)))
    if footage.read_rows(0, 0, 1).dtype.kind == "f":
        footage = Finite(footage)
    stated = tone or footage.tone
    measured = _measure(footage, stated, box, threads, progress)
    if isinstance(measured, Unsuitable):
        return _nothing(footage.frames, measured)
    found = None
    # Encoders tag by habit, so plain evidence overrules a tag. It never overrules the user.
    if tone is None and (undone := _with_curve_shown(footage, stated, box, threads, measured)):
        found, measured = undone
    track = _track(measured)
    if track.unsuitable:
        return track
    linearity = _linearity(footage, measured, bool(tone or found) or stated == "linear")
    power = measured.response.power if measured.response and linearity is Linearity.CURVED else None
    distortions = replace(
        track.distortions,
        tone=None if found else stated,
        gamma=found,
        linearity=linearity,
        power=power,
    )
    return replace(track, distortions=distortions)


class _Measured(NamedTuple):
    scene: Survey
    restored: Restored
    cuts: Cuts | None
    response: Response | None
    widths: NeckWidths


def _measure(
    footage: Footage,
    tone: Tone | None,
    box: Box,
    threads: int,
    progress: Callable[[int], None] | None = None,
) -> _Measured | Unsuitable:
    linear = footage if tone is None or tone in ("linear", 1) else Linearised(footage, tone)
    if isinstance(scene := survey(linear, box), Unsuitable):
        return scene
    setting = scene.setting
    readings = follow_neck(scene.footage, setting, threads, progress or (lambda _: None))
    cuts = graded_cuts(scene.footage, readings, setting)
    restored = restore(readings, cuts, setting)
    clipped = restored.exposure > 1  # which bends the response too
    response = None if clipped else fit_response(cuts, setting.optics)
    power = response.power if response else 1
    optics = replace(setting.optics, clipped=clipped)
    widths = combine(restored.readings, restored.shift, optics, power)
    return _Measured(scene, restored, cuts, response, widths)


def _with_curve_shown(
    footage: Footage, stated: Tone | None, box: Box, threads: int, first: _Measured
) -> tuple[float, _Measured] | None:
    """Another measurement and its gamma, if the frames plainly show one that makes them linear."""
    if first.response is None or not first.response.curved or first.scene.negative:
        return None
    if _noise_says_linear(first):
        return None
    gamma = first.response.power * nominal_gamma(stated or 1)
    # A fitted power is rough, so the usual ones are tried first.
    gamma = 1.0 if Response(gamma, 0).linear else _USUAL_GAMMA if gamma > 1 else round(gamma, 1)
    for _ in range(2):
        again = _measure(footage, gamma, box, threads)
        if isinstance(again, Unsuitable) or again.response is None:
            break
        if again.response.linear if gamma == 1 else again.response.settled:
            error = _OTHER_CURVE * np.nan_to_num(again.widths.width - first.widths.width)
            widths = replace(again.widths, shift=again.widths.shift + error * (gamma != 1))
            return gamma, again._replace(widths=widths)
        gamma = round(gamma * again.response.power, 1)
    return None


def nominal_gamma(tone: Tone) -> float:
    """The plain power that is nearest to a curve."""
    return {"linear": 1.0, "srgb": 2.2, "rec709": 2.0}[tone] if isinstance(tone, str) else tone


def _linearity(footage: Footage, measured: _Measured, trusted: bool) -> Linearity:
    response = measured.response
    if (trusted and not (response and response.curved)) or (response and response.linear):
        return Linearity.SOUND
    if not (response or footage.tone) and footage.read_rows(0, 0, 1).dtype != np.uint8:
        return Linearity.SOUND  # curves are for squeezing light into 8 bits
    if _noise_says_linear(measured):
        return Linearity.SOUND
    return Linearity.CURVED if response else Linearity.UNKNOWN


def _noise_says_linear(measured: _Measured) -> bool:
    """Shot noise rules out a curve, but not that too much of one was undone."""
    scene, response = measured.scene, measured.response
    if response.power < 1 if response else scene.footage.tone not in (None, "linear"):
        return False
    index = int(measured.cuts.frames[0]) if measured.cuts else 0
    return scene.footage.frames > 1 and has_shot_noise(scene.footage, index, scene.setting.view.box)


def _track(measured: _Measured) -> NeckTrack:
    scene, restored, cuts, _, widths = measured
    readings, setting = restored.readings, scene.setting
    if _is_unclean(widths, readings["depth"]):
        return _nothing(len(readings), Unsuitable.UNCLEAN)
    gap = None
    if cuts and restored.exposure == 1:
        gap = disagreement(scene.footage, setting, cuts.frames, readings, widths.width)
    video = scene.footage.sequential  # a codec rings beside edges too
    added = 0.0 if video else diffraction.added_width(cuts, readings, setting.optics)
    sharpened = added > setting.optics.blur  # which moves no edge
    unseen = 0.0 if added else diffraction.likely_width(cuts, readings)
    of_diffraction = diffraction.UNCERTAINTY if added else unseen / 2
    shift = widths.shift + np.hypot(of_diffraction, _CODEC * video)
    added = 0.0 if sharpened else added
    # Below twice the gain, a thread's shadow is simply doubled.
    width = np.maximum(widths.width - added, widths.width / 2).astype(float)
    middle = (readings["left"] + readings["right"]) / 2
    sides = middle[:, None] + width[:, None] * (-0.5, 0.5)
    return NeckTrack(
        width=width,
        width_shift=shift.astype(float),
        reliable=widths.reliable & (width > _DIFFRACTED * (added > 0)),
        edges=setting.view.to_frame(readings["row"][:, None], sides),
        unseen_diffraction=unseen,
        needle_width=scene.needle and scene.needle - added,
        distortions=Distortions(
            negative=scene.negative,
            mosaic=scene.mosaic,
            drawn=scene.drawn,
            exposure=restored.exposure,
            diffraction=added,
            sharpened=sharpened,
            outline=gap if gap and abs(gap) > _DISAGREED else None,
            never_sharp=not widths.scaled,
            too_faint=widths.too_faint,
        ),
        gallery=Gallery(scene.footage, setting, readings, width),
    )


def _is_unclean(widths: NeckWidths, depth: Array) -> bool:
    """Whether wide necks are mostly unreliable, or jump about in width and in darkness too."""
    wide = widths.width > _PLAIN
    if wide.sum() < 3:
        return False
    # A sound neck may fall as abruptly, but it widens only for a new drop.
    jumps = np.diff(np.log(widths.width[wide])) > _JUMP
    pale, dark = np.percentile(depth[wide], (10, 90))
    erratic = jumps.sum() > 2 and jumps.mean() > 0.05 and dark > 1.6 * pale
    return bool(widths.reliable[wide].mean() < 0.5 or erratic)


def _nothing(frames: int, reason: Unsuitable) -> NeckTrack:
    missing = np.full(frames, np.nan)
    return NeckTrack(
        width=missing,
        width_shift=missing,
        reliable=np.zeros(frames, dtype=bool),
        edges=np.full((frames, 2, 2), np.nan),
        unsuitable=reason,
    )
