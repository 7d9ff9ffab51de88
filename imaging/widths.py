"""One width from two measures: edges where blur leaves them sharp, light removed below that.

Blur spreads a shadow without changing its sum, and a bright core takes a fixed share of a thread,
so the light removed is proportional to the width. The factor comes from the narrowest sharp frames.
The shadow's fringes check that proportion, and take over where it fails.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imaging.fringes import Check, check_light
from imaging.outline import Indices, Mask
from imaging.profiles import EDGE_REACH, Array, Optics, Readings

_HANDOVER = 1.4  # the two measures are blended from the floor up to this many times the floor
_FEWEST_FRAMES = 4
_THINNEST = 1.0  # px
_LARGEST_ERROR = 0.08  # relative, in a width that is fit for use
_EDGE_OFFSET = 0.02  # px
_LIGHT_OFFSET = 0.005  # px
_LIGHT_DRIFT = 0.001  # of the width, for each factor of e below the floor
_LARGEST_FACTOR = 1.5  # of width over light removed, where no sharp frame tells it


@dataclass(frozen=True, slots=True)
class NeckWidths:
    width: Array
    width_u: Array
    shift: Array
    reliable: Mask
    floor: float | None  # None if no frame has sharp edges
    too_faint: bool  # thin threads remove less light than their width calls for


def combine(readings: Readings, doubt: Array, optics: Optics) -> NeckWidths:
    """``doubt`` is any error in the widths that the readings are already known to share."""
    light = np.where(readings["light"] > 0, readings["light"], np.nan)
    edge = np.where(light > 0, readings["right"] - readings["left"], np.nan)
    floor = _floor(edge, readings, optics)
    factor = _light_factor(edge, light, floor)
    from_light = factor * light
    if floor is None:
        check, from_edges = Check(from_light, np.zeros(len(light))), np.zeros(len(light))
    else:
        check = check_light(readings, from_light, floor, optics)
        from_edges = np.clip(np.log(np.maximum(edge, 1e-3) / floor) / np.log(_HANDOVER), 0, 1)
    width = edge * from_edges + check.width * (1 - from_edges)
    edge_u = 2 * np.sqrt(EDGE_REACH) * readings["noise"]
    noise = _steadied(edge_u * from_edges + factor * readings["light_u"] * (1 - from_edges))
    width_u = np.hypot(noise, 0.002 * width)
    offset = np.minimum(width / (floor or np.inf), 1) * _EDGE_OFFSET + _LIGHT_OFFSET + 0.2 * noise
    offset += (
        _LIGHT_DRIFT * width * np.log(np.maximum((floor or np.nanmax(width, initial=1)) / width, 1))
    )
    error = np.sqrt(width_u**2 + (factor * readings["blemish"]) ** 2 + doubt**2)
    reliable = (width >= max(_THINNEST, check.limit)) & (error < _LARGEST_ERROR * width)
    return NeckWidths(
        width, width_u, offset + check.doubt + doubt, reliable, floor, check.too_faint
    )


def _floor(edge: Array, readings: Readings, optics: Optics) -> float | None:
    """The width below which blur lets the core, or the other edge, disturb an edge."""
    needed = EDGE_REACH + 2 * optics.blur
    sharp = np.flatnonzero((readings["rim"] >= needed) & (edge > 0) & (readings["depth"] > 0.7))
    if len(sharp) < 2:
        return None
    narrowest = _narrowest(edge, sharp)
    return needed / float(np.median(readings["rim"][narrowest] / edge[narrowest]))


def _narrowest(edge: Array, among: Indices) -> Indices:
    """Those of these frames that are within the handover of the narrowest, and at least a few."""
    ordered = among[np.argsort(edge[among])]
    limit = _HANDOVER * edge[ordered[min(1, len(ordered) - 1)]]
    return ordered[: max(int(np.searchsorted(edge[ordered], limit)), _FEWEST_FRAMES)]


def _light_factor(edge: Array, light: Array, floor: float | None) -> float:
    best = np.flatnonzero(edge >= (floor or 0.9 * np.nanmax(edge, initial=1)))
    if not len(best):
        return 1.0
    narrowest = _narrowest(edge, best)
    factor = float(np.median(edge[narrowest] / light[narrowest]))
    return factor if floor else min(factor, _LARGEST_FACTOR)


def _steadied(noise: Array) -> Array:
    """A running mean, since one frame's own estimate of its noise is rough."""
    known, window = np.isfinite(noise), np.ones(9)
    sums = np.convolve(np.where(known, noise, 0), window)[4:-4]
    return np.where(known, sums / np.convolve(known, window)[4:-4].clip(min=1), np.nan)
