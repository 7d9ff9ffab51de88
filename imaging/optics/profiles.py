"""Measuring cuts across a neck: its outer edges, and the light that it removes.

Every function takes many cuts at once, one in each row of an array.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Readings = NDArray[np.void]

READING = np.dtype(
    [
        ("row", "f8"),
        ("left", "f8"),  # columns of the outer edges
        ("right", "f8"),
        ("light", "f8"),  # the width of an opaque thread that would remove as much light
        ("light_u", "f8"),
        ("noise", "f8"),  # in the shadow, which is 1 inside the liquid and 0 outside
        ("depth", "f8"),  # of the shadow at its darkest
        ("blur", "f8"),  # standard deviation of the edges' spread
        ("rim", "f8"),  # from an edge to the bright core, or to the middle if there is none
        ("fringe", "f8", 2),  # on each side, the shadow's sum outside some border between pixels
        ("inset", "f8", 2),  # and how far inside that border the edge lies
        ("blemish", "f8"),  # width that dirt beside the neck could add or hide
    ]
)
FLANK = 14  # px of background on each side that a cut is compared with
EDGE_REACH = 1.5  # px on each side of an edge over which its shadow is summed
FAINTEST = 0.02  # shadow that still counts as a thread
_FULL_DEPTH = 0.85
_FRINGE = 0.15  # of the blur: the shadow's sum this far out is untouched by the core


@dataclass(frozen=True, slots=True)
class Optics:
    opacity: float  # share of the light that the liquid stops
    blur: float  # px, standard deviation
    clipped: bool = False  # the background saturates, which takes the faint part off every shadow

    @property
    def halo(self) -> int:
        """How far beyond an edge the shadow reaches."""
        return math.ceil(1 + 3 * self.blur)

    @property
    def resolved(self) -> float:
        """The thinnest dark rim that has sound edges.

        Its far side must stay out of the sum across an edge, and it must reach its full depth:
        blur leaves nine tenths of that in a rim of 3.3 standard deviations.
        """
        return max(EDGE_REACH + 2 * self.blur, 3.3 * self.blur)


def no_readings(count: int) -> Readings:
    return np.full((count, READING.itemsize // 8), np.nan).view(READING)[:, 0]


def measure(cuts: Array, zone: slice, level: float, optics: Optics) -> Readings:
    """Read cuts of transmitted light whose edges lie within ``zone``.

    ``level`` stands in for the background if the liquid leaves none of it in view.
    """
    ends = np.full(len(cuts), zone.start), np.full(len(cuts), zone.stop - 1)
    background, _ = _background(cuts, *ends, level, optics)
    shadow = (1 - cuts[:, zone] / background) / optics.opacity
    left, right = outermost(shadow, _top(shadow.max(axis=1)) / 2) + zone.start
    background, scatter = _background(cuts, left, right, level, optics)
    shadow = (1 - cuts / background) / optics.opacity
    depth = shadow[:, zone].max(axis=1)
    top, noise = _top(depth), scatter / optics.opacity
    first, last = left - optics.halo, right + optics.halo
    reach = EDGE_REACH
    places = [first, last, left - reach, left + reach, right - reach, right + reach]
    sums = _sums_up_to(shadow, np.column_stack(places)).T
    readings = no_readings(len(cuts))
    # Summing the shadow across an edge places it without favouring the pixels' centres.
    readings["left"] = left + reach - (sums[3] - sums[2]) / top
    readings["right"] = right - reach + (sums[5] - sums[4]) / top
    readings["light"] = sums[1] - sums[0]
    span = last - first
    readings["light_u"] = noise * np.sqrt(span + span**2 / (1.3 * FLANK))
    readings["noise"], readings["depth"] = noise, depth
    readings["blur"] = _blur(shadow[:, max(zone.start - 1, 0) : zone.stop + 1], top)
    readings["rim"] = _rim(shadow[:, zone], left - zone.start, right - zone.start, noise)
    least = _FRINGE * optics.blur + 4 * noise
    fringe, border = _fringe(shadow, left, least, optics)
    readings["fringe"][:, 0], readings["inset"][:, 0] = fringe, readings["left"] - border
    end = cuts.shape[1] - 1
    fringe, border = _fringe(shadow[:, ::-1], end - right, least, optics)
    readings["fringe"][:, 1], readings["inset"][:, 1] = fringe, end - readings["right"] - border
    readings["light"][depth < np.maximum(FAINTEST, 3 * noise)] = np.nan
    return readings


def outermost(values: Array, level: Array) -> Array:
    """The first and the last place at which each row crosses its level."""
    last = values.shape[1] - 1
    return np.array(
        [_first_crossing(values, level), last - _first_crossing(values[:, ::-1], level)]
    )


def without_core(shadow: Array) -> Array:
    """The shadow with any bright core filled in to the depth of the rims."""
    from_left = np.maximum.accumulate(shadow, axis=1)
    return np.minimum(from_left, np.maximum.accumulate(shadow[:, ::-1], axis=1)[:, ::-1])


def row_medians(values: Array) -> Array:
    """As numpy's median along rows, without the overhead that dominates on small arrays."""
    ordered, count = np.sort(values, axis=1), values.shape[1]
    return (ordered[:, count // 2] + ordered[:, (count - 1) // 2]) / 2


def _top(depth: Array) -> Array:
    return np.where(depth > _FULL_DEPTH, 1, np.maximum(depth, FAINTEST))


def _first_crossing(values: Array, level: Array) -> Array:
    each = np.arange(len(values))
    after = (values >= level[:, None]).argmax(axis=1)
    high, low = values[each, after], values[each, np.maximum(after - 1, 0)]
    return after - np.where(after > 0, (high - level) / np.maximum(high - low, 1e-9), 0)


def _background(
    cuts: Array, left: Array, right: Array, level: float, optics: Optics
) -> tuple[Array, Array]:
    """The level behind the neck, as a column, and its relative scatter, from both flanks."""
    each, last = np.arange(len(cuts))[:, None], cuts.shape[1] - 1
    outwards = optics.halo + 1 + np.arange(FLANK)
    before, after = left.astype(int)[:, None] - outwards, right.astype(int)[:, None] + 1 + outwards
    room_before, room_after = before[:, :1] >= 0, after[:, :1] <= last
    before, after = cuts[each, np.maximum(before, 0)], cuts[each, np.minimum(after, last)]
    before = np.where(room_before, before, np.where(room_after, after, level))
    # Mirrored pairs cancel a slope in the light; their median ignores specks.
    pairs = (before + np.where(room_after, after, before)) / 2
    background = np.maximum(row_medians(pairs), 0.05 * level)[:, None]
    return background, 2.1 * row_medians(np.abs(pairs / background - 1))


def _sums_up_to(values: Array, places: Array) -> Array:
    """Each row's integral from its start up to each of its places, pixels being flat."""
    each, count = np.arange(len(values))[:, None], values.shape[1]
    places = np.minimum(np.maximum(places + 0.5, 0), count)
    pixel = np.minimum(places.astype(int), count - 1)
    return values.cumsum(axis=1)[each, pixel] - (pixel + 1 - places) * values[each, pixel]


def _fringe(shadow: Array, edge: Array, least: Array, optics: Optics) -> tuple[Array, Array]:
    """Sum the shadow from outside until it reaches ``least``. Gives the sum and where it stops."""
    each = np.arange(len(shadow))
    columns = edge.astype(int)[:, None] + np.arange(1 - optics.halo, optics.halo + 1)
    sums = shadow[each[:, None], columns.clip(0, shadow.shape[1] - 1)].cumsum(axis=1)
    stop = (sums >= least[:, None]).argmax(axis=1)
    return np.where(sums[each, stop] >= least, sums[each, stop], np.nan), columns[each, stop] + 0.5


def _blur(shadow: Array, top: Array) -> Array:
    steps = shadow[:, 1:] - shadow[:, :-1]
    steepest = (steps.max(axis=1, initial=0) - steps.min(axis=1, initial=0)) / 2
    return top / (math.sqrt(2 * math.pi) * np.maximum(steepest, 1e-3))


def _rim(shadow: Array, left: Array, right: Array, noise: Array) -> Array:
    core = without_core(shadow) - shadow
    brightest = core.max(axis=1)
    core_left, core_right = outermost(core, brightest / 2)
    visible = brightest > 0.05 + 5 * noise
    return (right - left - np.where(visible, core_right - core_left, 0)) / 2
