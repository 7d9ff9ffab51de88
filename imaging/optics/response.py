"""Whether the grey levels are proportional to the light, judged from the footage itself."""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from imaging.formats import Footage
from imaging.optics.cuts import Cuts, Model
from imaging.optics.profiles import Optics
from imaging.scene.view import Box

# Linear footage gives powers of 0.7 to 1.2, and the standard curves 1.7 to 2.5.
_SETTLED, _LINEAR, _CURVED = (0.85, 1.4), (0.7, 1.3), (0.6, 1.4)
# Misfits beyond the noise, over the background. A curve of 2.2 changes a cut by about 0.02.
_CLOSE, _LOOSE = 0.008, 0.016
_LEAST_RANGE = 2.5  # of the widths in the cuts
_GAP = 2  # between the widths of successive cuts, which are otherwise a third apart
_STEEPEST = 3.5  # no camera has such a curve, so the fit has run away
_SHOT_NOISE = 1.7  # of the background over the liquid; under a usual curve it is 1 or less
_OPAQUE = 0.96  # share of the widest thread that is dark
_CAMERA, _CORE = ("opacity", "blur", "glare", "power"), ("core", "core_light", "core_taper")


@dataclass(frozen=True, slots=True)
class Response:
    """The power to which grey levels must be raised for one thread to explain all the cuts."""

    power: float
    misfit: float

    @property
    def settled(self) -> bool:
        """After the usual curve was undone, whether to keep it: no camera has a steeper one."""
        return _SETTLED[0] < self.power < _SETTLED[1]

    @property
    def linear(self) -> bool:
        return _LINEAR[0] < self.power < _LINEAR[1]

    @property
    def curved(self) -> bool:
        """Beyond question: the power is far from one, and explains the cuts."""
        return self.misfit < _CLOSE and not _CURVED[0] < self.power < _CURVED[1]


def fit_response(cuts: Cuts | None, optics: Optics) -> Response | None:
    """Blur acts on light, so a curve changes a thin thread's shadow otherwise than a wide one's.

    None if the cuts are too few or too alike to tell, or are unlike any blurred thread.
    """
    response = _fit(cuts, optics) if cuts else None
    if cuts is None or response is None or response.linear:
        return response
    # A neck caught in its first fall is short, which dims its core: it must not decide alone.
    widths = np.sort(cuts.threads[:, 1])
    gaps = np.flatnonzero((widths[1:] > _GAP * widths[:-1]) & (widths[:-1] > 2 * optics.blur))
    if not len(gaps):
        return response
    kept = cuts.threads[:, 1] <= widths[gaps[0]]
    return _fit(Cuts(cuts.frames[kept], cuts.light[kept], cuts.threads[kept]), optics)


def _fit(cuts: Cuts, optics: Optics) -> Response | None:
    if len(cuts.frames) < 4:
        return None
    removed = (1 - cuts.light).sum(axis=1) / optics.opacity
    widest = int(removed.argmax())
    if not removed[widest] > _LEAST_RANGE * max(removed.min(), 0):
        return None
    dark = float(np.clip(removed[widest] / max(cuts.threads[widest, 1], 1), 0.05, 1))
    start = Model(optics.opacity, 0.8 * optics.blur, 1 - dark, 0.9, 0.3, 0.02, power=1.3)
    threads = np.column_stack([cuts.threads[:, 0], removed / dark])
    if dark > _OPAQUE:  # a core that is not there could mimic any curve
        model, _, misfit = cuts.fit(start._replace(core_light=0), threads, _CAMERA)
    else:
        model, _, misfit = cuts.fit(start, threads, _CAMERA + _CORE)
    noise = np.diff(cuts.light[:, [range(5), range(-5, 0)]]).var() / 2
    excess = math.sqrt(max(misfit / cuts.light.size - noise, 0))
    return Response(model.power, excess) if excess < _LOOSE and model.power < _STEEPEST else None


def has_shot_noise(footage: Footage, index: int, box: Box) -> bool:
    """Whether the noise grows with the brightness as it does only on a linear scale."""
    if footage.sequential:  # a codec decides what noise remains
        return False
    first = min(index, footage.frames - 2)
    one, other = (box.crop(footage.read(first + step)).astype(np.float32) for step in (0, 1))
    mean, change = cv2.blur(one + other, (5, 5)), np.diff(one - other, axis=1)
    low, high = np.percentile(mean[::4, ::4], (2, 90))
    noises = []
    for region in (mean < low + 0.1 * (high - low), mean > high - 0.2 * (high - low)):
        inside = cv2.erode(region.view(np.uint8), np.ones((9, 9)))[:, 1:] > 0
        if inside.sum() < 100 or np.mean(one[:, 1:][inside] <= 0) > 0.2:  # clipping hides noise
            return False
        steps = np.abs(change[inside])
        noises.append(np.sqrt(np.mean(steps[steps <= 5 * np.percentile(steps, 75)] ** 2)))
    return bool(noises[1] > _SHOT_NOISE * noises[0] > 0)
