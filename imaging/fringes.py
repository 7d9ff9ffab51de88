"""Checking that the light a thread removes is proportional to its width.

The faint outer fringe of a shadow keeps its distance from the edge, whatever the core does, down to
less than half the width at which edges blur. That distance is learnt from the sharp frames.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from imaging.profiles import EDGE_REACH, Array, Optics, Readings

_FEWEST_FRAMES = 4
_STEPS = 3  # in which the two measures are compared
_AGREE, _DISAGREE = 0.02, 0.035  # relative differences between them


@dataclass(frozen=True, slots=True)
class Check:
    width: Array  # for frames below the floor
    doubt: Array  # px, shared by all frames
    limit: float | None  # where the fringes give out, if the light cannot go on from there


def check_light(readings: Readings, from_light: Array, floor: float, optics: Optics) -> Check:
    """Move the widths from the light towards those from the fringes, as far as they disagree."""
    unchecked = Check(from_light, np.zeros(len(from_light)), None)
    fringed = _fringe_widths(readings, floor)
    limit = floor * max(1.5 * optics.blur, 1.2) / (EDGE_REACH + 2 * optics.blur)
    difference = np.log(fringed / from_light)
    steps = [
        difference[inside]
        for low, high in pairwise(np.geomspace(limit, floor, _STEPS + 1))
        if (inside := (fringed >= low) & (fringed < high) & (from_light > 0)).sum() >= 2
    ]
    if sum(map(len, steps)) < 2 * _FEWEST_FRAMES:
        return unchecked
    noise = float(np.abs(np.concatenate([np.diff(step) for step in steps])).mean())
    mismatch = max(0, *(abs(np.median(step)) - 1.5 * noise / len(step) ** 0.5 for step in steps))
    trust = float(np.clip((mismatch - _AGREE) / (_DISAGREE - _AGREE), 0, 1))
    moved = np.where(fringed >= limit, difference, np.median(steps[0]))
    width = from_light * np.exp(trust * moved)
    # What the two measures disagree by over their common range may go on at the same rate.
    rate = 0.5 * min(mismatch, _DISAGREE) / np.log(floor / limit)
    doubt = rate * width * np.log(floor / width.clip(max=floor))
    return Check(width, doubt, limit if trust == 1 else None)


def _fringe_widths(readings: Readings, floor: float) -> Array:
    """NaN throughout if too few frames are sharp."""
    edge, fringe, inset = (
        readings["right"] - readings["left"],
        readings["fringe"],
        readings["inset"],
    )
    sharp = np.flatnonzero((edge >= floor) & (readings["light"] > 0) & (fringe > 0).all(axis=1))
    ordered = sharp[np.argsort(edge[sharp])]
    teachers = ordered[: max(int(np.searchsorted(edge[ordered], 2.5 * floor)), 3 * _FEWEST_FRAMES)]
    terms = np.sqrt(fringe.clip(min=0))[..., None] ** np.arange(3)
    known = terms[teachers].reshape(-1, 3)
    if len(teachers) < _FEWEST_FRAMES or np.linalg.matrix_rank(known, tol=0.003) < 3:
        return np.full(len(edge), np.nan)
    law = np.linalg.lstsq(known, inset[teachers].ravel(), rcond=None)[0]
    width = edge + (inset - terms @ law).sum(axis=1)
    return np.where(width > 0, width, np.nan)
