"""Which window of a thinning trace gives the relaxation time: the slowest after the corner.

benchmarks/thinning_rules.py removes each rule in turn, and fails if no trace needs one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fits.thinning.bins import Bins
from fits.thinning.corners import MILD, SHARP, STOUT, Chords, Corner
from fits.thinning.doubts import Doubt, doubts_after_corner, doubts_without_corner, if_slower_later
from fits.thinning.windows import EVEN, LINEAR, LONG, SIGMAS, STRAIGHT, Mask, Windows

_LATE = 0.04  # for each unit of ln D: beads and blur slow the measured thinning, more as it thins
_WHOLE = 0.9  # share of the whole fall that leaves no room for another regime


@dataclass(frozen=True, slots=True)
class Regime:
    window: int
    rivals: Mask  # the windows that it was chosen from
    corner: Corner | None
    doubts: Doubt


def find_regime(bins: Bins, windows: Windows, chords: Chords) -> Regime | None:
    """Plates that stop make a corner too, so a bridge that is settling yields to a later regime."""
    settling = None
    for regime in _regimes(bins, windows, chords):
        if Doubt.SETTLING not in regime.doubts:
            return regime
        settling = settling or regime
    return settling


def _regimes(bins: Bins, windows: Windows, chords: Chords) -> Iterator[Regime]:
    """The one after each sharp corner, unless it is linear or comes to a stop; then any other."""
    start = 0
    while (windows.usable & ((slowing := chords.slowing(windows, start)) > SHARP)).any():
        after = windows.usable & (slowing > MILD)
        best = _slowest(bins, windows, after)
        corner = chords.corner_before(windows, best, start)
        doubts = doubts_after_corner(bins, windows, best, after)
        if slowing[best] <= SHARP:
            doubts |= if_slower_later(windows, best)
        linear = Doubt.LINEAR in doubts and windows.bend[windows.context[best]] > LINEAR
        if not linear and windows.flattening[best] <= STRAIGHT:
            yield Regime(best, after, corner, doubts)
        start = corner.last
    # A viscous solution can bend smoothly into its regime, and a trace can start within it.
    if (straight := _long_and_straight(bins, windows, start)).any():
        best = _straightest(windows, straight)
        mild = chords.corner_before(windows, best, start) if slowing[best] > MILD else None
        doubts = doubts_without_corner(bins, windows, best, straight, mild is not None)
        yield Regime(best, np.zeros_like(straight), mild, doubts)


def _slowest(bins: Bins, windows: Windows, among: Mask) -> int:
    """The window whose rate has the least upper bound, of those that faster thinning follows.

    If none does, the trace may be levelling out on a floor, and the straightest window is safer.
    """
    margin = SIGMAS * windows.scatter_u + windows.shared_u
    upper, lower = np.log(windows.rate) + margin, np.log(windows.rate) - margin
    fastest_later = windows.greatest_within(np.where(windows.usable, lower, -np.inf))[:, -1]
    tops = among & (fastest_later[windows.last] > upper)
    if not tops.any():
        return _straightest(windows, among)
    cost = upper + windows.flattening - _LATE * bins.log[windows.first]
    return int(np.argmin(np.where(tops, cost, np.inf)))


def _straightest(windows: Windows, among: Mask) -> int:
    """The window whose rate is least in doubt, from its scatter and from its bend."""
    margin = np.hypot(SIGMAS * windows.scatter_u, windows.shared_u)
    error = np.hypot(margin, windows.bend * windows.span / 2)
    return int(np.argmin(np.where(among, error, np.inf)))


def _long_and_straight(bins: Bins, windows: Windows, start: int) -> Mask:
    """The windows that are exponential beyond doubt, with no corner to speak for them."""
    ends, log_rate = (windows.first, windows.last), np.log(windows.rate)
    fastest, slowest = windows.extreme_rates
    return (
        windows.usable
        & (windows.span >= min(LONG, _WHOLE * np.ptp(bins.log)))
        & ((windows.first >= start) | (windows.span > STOUT))  # or else it is the plates' pull
        & (np.abs(windows.bend) + 2 * windows.bend_u < STRAIGHT)
        & (np.maximum(fastest[ends] - log_rate, log_rate - slowest[ends]) < math.log(EVEN))
    )
