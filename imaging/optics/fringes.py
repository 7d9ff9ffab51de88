"""Checking that the light a thread removes is proportional to its width.

The faint outer fringe of a shadow keeps its distance from the edge, whatever the core does, down to
less than half the width at which edges blur. That distance is learnt from the sharp frames.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from imaging.optics.profiles import Array, Optics, Readings
from imaging.optics.ramps import ramp_ends

_FEWEST_FRAMES = 4
_PRIOR = 0.2  # the noise of an edge, 0.05 px, over what another shape of blur moves it by
_STEPS = 3  # in which the two measures are compared
# Relative differences. A thread is too dark if its core fades, and too faint under a gamma curve.
# Glare makes real threads seem 3 to 5 % too faint, yet there the light gives the straighter trace.
_ALWAYS = 0.005
_TOO_DARK = (0.055, 0.09)
_TOO_FAINT = (0.05, 0.08)


@dataclass(frozen=True, slots=True)
class Check:
    width: Array  # for frames below the floor
    shift: Array  # px: one standard error that all frames share
    limit: float = 0  # where the fringes give out, if the light cannot go on from there
    too_faint: bool = False


def check_light(readings: Readings, from_light: Array, floor: float, optics: Optics) -> Check:
    """Compare the widths from the light with those from the fringes, below ``floor``."""
    unchecked = Check(from_light, np.zeros(len(from_light)))
    fringed = _fringe_widths(readings, floor, optics)
    limit = _thinnest(fringed, readings["light"], floor, optics)
    difference = np.log(fringed / from_light)
    steps = [
        difference[inside]
        for low, high in pairwise(np.geomspace(limit, floor, _STEPS + 1))
        if (inside := (fringed >= low) & (fringed < high) & (from_light > 0)).sum() >= 2
    ]
    if sum(map(len, steps)) < 2 * _FEWEST_FRAMES:
        return unchecked
    noise = float(np.abs(np.concatenate([np.diff(step) for step in steps])).mean())
    middles = np.array([np.median(step) for step in steps])
    # A neck caught only in its first fall has a dimmer core than the thread, and scales it wrongly.
    if np.count_nonzero((fringed >= floor) & (fringed < 2 * floor)) < _FEWEST_FRAMES:
        offset = middles[-1]
        from_light, difference = from_light * np.exp(offset), difference - offset
        middles = middles - offset
    sure = np.abs(middles) - 1.5 * noise / np.sqrt([len(step) for step in steps])
    mismatch, too_dark = max(float(sure.max()), 0), middles[sure.argmax()] < 0
    # What the two measures disagree by may go on growing, and faster where nothing checks it.
    rate = 0.3 * np.clip(mismatch - _ALWAYS, 0, _TOO_DARK[0]) / np.log(floor / limit)
    below = np.log(floor / from_light.clip(max=floor)) + np.log(limit / from_light.clip(max=limit))
    shift = rate * from_light * below
    too_faint = not too_dark and mismatch > _TOO_FAINT[0]
    trust = float(np.interp(mismatch, _TOO_DARK if too_dark else _TOO_FAINT, (0, 1)))
    width = from_light * np.exp(trust * np.where(fringed >= limit, difference, middles[0]))
    return Check(width, shift, limit if too_dark and trust == 1 else 0, too_faint)


def _thinnest(fringed: Array, light: Array, floor: float, optics: Optics) -> float:
    """The width at which the rims grow too thin to keep the core out of the fringes."""
    rim = max(1.7 * optics.blur, 1.2)
    in_proportion = floor * rim / optics.resolved
    # Each rim removes half of the light, so a core that fades leaves them thick for longer.
    thick = fringed[(light > 2 * rim) & (fringed > 2 * rim)]
    return in_proportion if optics.clipped else min(in_proportion, float(thick.min(initial=np.inf)))


def _fringe_widths(readings: Readings, floor: float, optics: Optics) -> Array:
    """NaN throughout if the sharp frames cannot tell where the fringes lie."""
    edge, fringe, inset = (
        readings["right"] - readings["left"],
        readings["fringe"],
        readings["inset"],
    )
    sharp = np.flatnonzero((edge >= floor) & (readings["light"] > 0) & (fringe > 0).all(axis=1))
    ordered = sharp[np.argsort(edge[sharp])]
    teachers = ordered[: max(int(np.searchsorted(edge[ordered], 2.5 * floor)), 3 * _FEWEST_FRAMES)]
    if len(teachers) < (_FEWEST_FRAMES if optics.clipped else 1):
        return np.full(len(edge), np.nan)
    # The sharp frames correct the law of a Gaussian blur, as far as they can tell its shape.
    excess = inset + ramp_ends(fringe, optics.blur)
    # One at the picture's border, with no background beside it, lies far from the others.
    alike = np.abs(excess[teachers] - np.median(excess[teachers[:2]])) < optics.blur / 2
    terms = np.sqrt(fringe.clip(min=0))[..., None] ** np.arange(3)
    prior = _PRIOR / 10 if optics.clipped else _PRIOR  # a clipped fringe is far from Gaussian
    known = np.vstack([terms[teachers][alike], np.diag([0, prior, prior])])
    law = np.linalg.lstsq(known, np.append(excess[teachers][alike], np.zeros(3)), rcond=None)[0]
    width = edge + (excess - terms @ law).sum(axis=1)
    return np.where(width > 0, width, np.nan)
