"""One width from two measures: edges where blur leaves them sharp, light removed below that.

Blur spreads a shadow without changing its sum, and a bright core takes a fixed share of a thread,
so the light removed is proportional to the width. The factor comes from the narrowest sharp frames.
The shadow's fringes check that proportion, and take over where it fails.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imaging.optics.fringes import Check, check_light
from imaging.optics.profiles import EDGE_REACH, Array, Optics, Readings
from imaging.scene.outline import Indices, Mask

_HANDOVER = 1.4  # the two measures are blended from the floor up to this many times the floor
_FEWEST_FRAMES = 4
_THINNEST = 1.0  # px
_LARGEST_ERROR = 0.08  # relative, in a width that is fit for use
_EDGE_OFFSET = 0.02  # px
_LIGHT_OFFSET = 0.01  # px of light, from a background that is known to a thousandth
_LIGHT_DRIFT = 0.001  # of the width, for each factor of e below the floor
# A tone curve of 2.2 makes that drift 0.16. Glare acts alike, and is fitted as a curve too.
_CURVE_DRIFT = 0.2  # for each unit of ln(power)
_POWERS = (0.1, 0.35)  # ln(power): linear frames scatter by the first; over the second it is warned
_LEAST_JUMP, _AROUND_JUMP = 0.1, 6  # relative, and frames on each side
_LEAST_PROPORTION = 0.8  # power of the width with which the light removed must grow
_PALE_OFFSET = 0.8  # of the blur
_LARGEST_FACTOR = 1.5  # of width over light removed, where no sharp frame tells it


@dataclass(frozen=True, slots=True)
class NeckWidths:
    width: Array
    shift: Array
    reliable: Mask
    scaled: bool  # by frames in which both edges are seen
    too_faint: bool  # thin threads remove less light than their width calls for


def combine(readings: Readings, known_shift: Array, optics: Optics, power: float = 1) -> NeckWidths:
    """``known_shift`` is any error in the widths that the readings are already known to share.

    ``power`` is that of the tone curve at which the frames still hint.
    """
    light = np.where(readings["light"] > 0, readings["light"], np.nan)
    edge = np.where(light > 0, readings["right"] - readings["left"], np.nan)
    floor = _floor(edge, readings, optics)
    if floor is None and (hollow := _from_pale_rims(edge, light, readings, optics)):
        return hollow
    clear = None if floor else _clear_factor(edge, light, optics)
    factor = clear or _light_factor(edge, light, floor)
    from_light = factor * _with_core_kept(light, factor, floor)
    if floor is None:
        check, from_edges = Check(from_light, np.zeros(len(light))), np.zeros(len(light))
    else:
        check = check_light(readings, from_light, floor, optics)
        from_edges = np.clip(np.log(np.maximum(edge, 1e-3) / floor) / np.log(_HANDOVER), 0, 1)
    width = edge * from_edges + check.width * (1 - from_edges)
    edge_u = 2 * np.sqrt(EDGE_REACH) * readings["noise"]
    noise = _steadied(edge_u * from_edges + factor * readings["light_u"] * (1 - from_edges))
    width_u = np.hypot(noise, 0.002 * width)
    offset = np.minimum(width / (floor or np.inf), 1) * _EDGE_OFFSET + 0.2 * noise
    offset += factor * _LIGHT_OFFSET
    drift = _LIGHT_DRIFT + _CURVE_DRIFT * (np.clip(abs(np.log(power)), *_POWERS) - _POWERS[0])
    offset += drift * width * np.log(np.maximum((floor or np.nanmax(width, initial=1)) / width, 1))
    error = np.hypot(width_u, factor * readings["blemish"])
    reliable = (width >= max(_THINNEST, check.limit)) & (error < _LARGEST_ERROR * width)
    shift = offset + check.shift + known_shift + _overreach(edge, readings)
    return NeckWidths(width, shift, reliable, bool(floor or clear), check.too_faint)


def _overreach(edge: Array, readings: Readings) -> float:
    """What the edges may gain if the opacity came from blurred rims, as a darker thread shows."""
    seen = edge > 0
    if seen.sum() < 4 * _FEWEST_FRAMES:
        return 0.0
    depth = (readings["depth"] - 2 * readings["noise"])[seen]
    darkest = np.argsort(depth)[-_FEWEST_FRAMES:]
    wider = edge[seen] > 1.5 * edge[seen][darkest].max()
    if not wider.any() or np.median(depth[wider]) > depth[darkest[0]] - 0.05:
        return 0.0
    return 2 * EDGE_REACH * float(np.clip(depth[darkest[0]] - 1, 0, 0.3))


def _floor(edge: Array, readings: Readings, optics: Optics) -> float | None:
    """The width below which blur lets the core, or the other edge, disturb an edge."""
    needed = optics.resolved
    sharp = np.flatnonzero((readings["rim"] >= needed) & (edge > 0) & (readings["depth"] > 0.7))
    # Noise may make one frame look just sharp, but not twice as much as that.
    if np.sum(readings["rim"][sharp]) < 2 * needed:
        return None
    narrowest = _narrowest(edge, sharp)
    return needed / float(np.median(readings["rim"][narrowest] / edge[narrowest]))


def _from_pale_rims(
    edge: Array, light: Array, readings: Readings, optics: Optics
) -> NeckWidths | None:
    """Widths from the edges alone, if the rims are thin lines that do not scale with the neck."""
    floor = 2.5 * optics.resolved
    apart = edge > floor
    if apart.sum() < 3 * _FEWEST_FRAMES or np.ptp(np.log(edge[apart])) < 0.5:
        return None
    if np.polyfit(np.log(edge[apart]), np.log(light[apart]), 1)[0] > _LEAST_PROPORTION:
        return None
    # Half the depth of a pale rim lies outside the edge. Thinner necks are all rim, and opaque.
    offset = _PALE_OFFSET * optics.blur
    width = np.where(apart, edge - offset, np.minimum(edge - offset, 1.3 * light)).clip(min=0.1)
    return NeckWidths(width, np.full(len(edge), offset / 2), apart, True, False)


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


def _clear_factor(edge: Array, light: Array, optics: Optics) -> float | None:
    """The factor for a liquid that is nearly all core, from necks whose rims are well apart."""
    apart = np.flatnonzero(edge > 2.5 * optics.resolved)
    if not len(apart):
        return None
    outside = _PALE_OFFSET * optics.blur
    factor = float(np.median((edge - 2 * outside)[apart] / light[apart]))
    return factor if factor > _LARGEST_FACTOR else None


def _with_core_kept(light: Array, factor: float, floor: float | None) -> Array:
    """Undo the jump in the light removed where a core closes from one frame to the next."""
    if floor is None or factor < 1 + _LEAST_JUMP:
        return light
    log, kept = np.log(light), light.copy()
    thin = factor * light < _HANDOVER * floor
    offsets = np.arange(-_AROUND_JUMP, _AROUND_JUMP)
    terms = np.column_stack([offsets >= 0, offsets, np.ones(len(offsets))])
    done = 0
    for after in np.flatnonzero(thin[:-1] & (np.diff(log) > _LEAST_JUMP / 2)) + 1:
        near = log[max(after - _AROUND_JUMP, 0) : after + _AROUND_JUMP]
        if after < done or len(near) < len(offsets) or not np.isfinite(near).all():
            continue
        (jump, *_), misfit, *_ = np.linalg.lstsq(terms, near, rcond=None)
        if abs(jump / np.log(factor) - 1) < 0.25 and misfit[0] < len(near) * (0.1 * jump) ** 2:
            done = int(after + np.argmax(np.append(light[after:] > 1.5 * light[after], True)))
            kept[after:done] /= np.exp(jump)
    return kept


def _steadied(noise: Array) -> Array:
    """A running mean, since one frame's own estimate of its noise is rough."""
    known, window = np.isfinite(noise), np.ones(9)
    sums = np.convolve(np.where(known, noise, 0), window)[4:-4]
    return np.where(known, sums / np.convolve(known, window)[4:-4].clip(min=1), np.nan)
