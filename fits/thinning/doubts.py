"""What else the thinning in a chosen window could be, if it is not the elastic regime."""

from __future__ import annotations

import math
from enum import Flag, auto

import numpy as np

from fits.thinning.bins import Bins
from fits.thinning.corners import is_stout
from fits.thinning.windows import EVEN, LINEAR, LONG, SHORTEST, STRAIGHT, SWING, Mask, Windows


class Doubt(Flag):
    NONE = 0
    LINEAR = auto()
    SETTLING = auto()  # bent, and on a neck that is still wide
    SLOWING = auto()  # the trace ends before the rate has clearly levelled
    PASSING = auto()  # no corner marks it, and the trace does not start in it


def doubts_after_corner(bins: Bins, windows: Windows, best: int, after: Mask) -> Doubt:
    first, context = int(windows.first[best]), windows.context[best]
    most_bend = windows.bend + 2 * windows.bend_u
    change = np.log(windows.rate / windows.rate[best])
    doubts = Doubt.NONE

    covering = (windows.first <= first) & (windows.last >= windows.last[context])
    judged = covering & (windows.first == first)
    if is_stout(bins, first):
        long = judged & (windows.span >= min(LONG, windows.span[judged].max()))
        if most_bend[long].min() > STRAIGHT:
            doubts |= Doubt.SETTLING
    else:  # linear thinning is bent throughout, but a top is straighter with its near side
        near = bins.log[windows.first] < bins.log[first] + SHORTEST
        judged |= covering & after & near & (windows.rate < EVEN * windows.rate[context])
    if most_bend[judged].min() > LINEAR:
        doubts |= Doubt.LINEAR

    level = (windows.span > SWING) & (np.abs(windows.bend) + windows.bend_u < STRAIGHT)
    faster = (windows.first >= first) & (change - 2 * windows.rate_u > math.log(EVEN))
    if not ((level | faster) & (windows.first >= windows.first[after].min())).any():
        doubts |= Doubt.SLOWING
    return doubts


def doubts_without_corner(
    bins: Bins, windows: Windows, best: int, straight: Mask, after_mild_corner: bool
) -> Doubt:
    from_the_top = bins.log[0] - bins.log[windows.first[straight].min()] < SHORTEST
    return if_slower_later(windows, best) if from_the_top or after_mild_corner else Doubt.PASSING


def if_slower_later(windows: Windows, best: int) -> Doubt:
    """Without a sharp corner before it, a window may be only a stretch of a longer slowing."""
    slowest_later = windows.extreme_rates[1][windows.first[best], -1]
    return Doubt.PASSING if slowest_later < math.log(windows.rate[best] / EVEN) else Doubt.NONE
