"""From a window's mean local time to the greatest, and how uncertain that is.

All values are shares of the window's relaxation time.
"""

from __future__ import annotations

import math

import numpy as np

from fits.thinning.bins import Bins
from fits.thinning.fene import FeneFit
from fits.thinning.regime import Regime
from fits.thinning.windows import LONG, SIGMAS, STRAIGHT, SWING, Windows

_AT_THE_CORNER = 0.1  # in ln D, from the corner to the start of a window


def gap_u(windows: Windows, regime: Regime) -> float:
    """For a rounded top that lies inside the window, or in an earlier one."""
    index = regime.window
    both = [index, windows.context[index]]
    # A bend that the noise hides may be there all the same, up to half of what passes for straight.
    hidden = np.minimum(windows.bend_u[both], STRAIGHT / 2)
    # A steady bend puts the least rate bend * span / 2 from the mean; this covers that at 1.5u.
    inside = np.hypot(windows.bend[both], hidden).min() * windows.span[index] / 3
    return math.hypot(inside, _rival(windows, regime))


def _rival(windows: Windows, regime: Regime) -> float:
    """How far an earlier window, with as good a claim, lies from the chosen one."""
    index = regime.window
    change = np.log(windows.rate / windows.rate[index])
    # One that is surely slower may have lost only by its scatter.
    slower = -change - 2 * windows.rate_u
    # After one that is level, the slowing may come from beads, and either may be right.
    level = (windows.span > SWING) & (np.abs(windows.bend) + 2 * windows.bend_u < STRAIGHT / 2)
    level &= windows.last <= windows.first[index]
    earlier = regime.rivals & (windows.first <= windows.first[index])
    return float(np.maximum(slower, level * change / 2)[earlier].max(initial=0))


def floor_u(bins: Bins, windows: Windows, index: int) -> float:
    """For a trace that goes on to level out, as it would on a floor under the measured width.

    Blur adds a floor f in quadrature, which takes (f / D)**2 off the rate; a clip takes nothing.
    """
    later = windows.usable & (windows.first >= windows.last[index])
    lost = 1 - windows.rate * (1 + SIGMAS * windows.rate_u) / windows.rate[index]
    twice_log = bins.log[windows.first] + bins.log[windows.last]
    return float((lost * np.exp(twice_log - twice_log[index]))[later].max(initial=0)) / 2


def top_at_corner(
    bins: Bins, windows: Windows, index: int, fene: FeneFit | None, onset: float, widest: float
) -> tuple[float, float]:
    """The window's shortfall and its uncertainty, where the top may lie at the corner itself.

    With finite extensibility the local time falls steadily from the corner on, so that every
    window's mean is short of it. ``onset`` and ``widest`` are the diameters at the corner and at
    the window's start.
    """
    first, span = int(windows.first[index]), windows.span[index]
    reach = span / 2 + max(math.log(onset / widest), 0)  # from the corner to the window's middle
    at_corner = bins.log[max(first - 1, 0)] > math.log(onset) - _AT_THE_CORNER
    if at_corner and fene:
        model = fene.shortfall(onset, widest, widest * np.exp(-span))
        # No more is added than the window itself shows; the rest is uncertain.
        shown = (windows.bend[index] + windows.bend_u[index] / 2) * reach
        shortfall = float(np.clip(shown, 0, model))
        return shortfall, model - 2 * shortfall / 3
    bend = _steady_bend(windows, first, span)
    if not at_corner:  # ringing or noise may have kept it away; a rounded top bends the other way
        corner = min(int(np.argmax(bins.log <= math.log(onset))), first)
        from_corner = _steady_bend(windows, corner, span)
        bend = min(from_corner, (from_corner + bend) / 2)
    return 0.0, max(bend, 0) * reach / 1.5


def _steady_bend(windows: Windows, first: int, span: float) -> float:
    """Over a long window, since a short one's own bend is the pick of many."""
    onward = np.flatnonzero(windows.first == first)
    return float(windows.bend[onward[np.argmin(np.abs(windows.span[onward] - max(LONG, span)))]])
