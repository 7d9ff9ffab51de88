"""From the frames' time stamps, rounded or jittery as they may be, to their even or uneven pace."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from imaging.formats.findings import RateChanges, StampGaps, Trait
from imaging.formats.footage import Footage

Array = NDArray[np.float64]

_JITTER = 0.3  # intervals off a line; one lost frame puts some stamp at least 0.5 off
_OFF_BY_ROUNDING = 0.75  # of the stamps' unit: a half, and the line's own error
_SUSTAINED = 8  # long steps in a row: a slower rate, as frames are seldom lost so steadily


def follow_stamps(
    footage: Footage, stamps: Array, unit: float = 0.0, nominal: float = 0.0
) -> float | None:
    """Sets the ticks, if uneven, and returns the length of one; None if the stamps say nothing.

    ``unit`` is what the format rounds its stamps to, and ``nominal`` the interval that it states.
    """
    steps = np.diff(stamps)
    if len(steps) == 0 or not (steps.min() >= 0 and 0 < steps.max() < np.inf):
        return None
    stamps = stamps - stamps[0]
    nominal = nominal if nominal < 3 * unit else 0  # it is needed only where rounding hides a gap
    unit = max(unit, _common_unit(steps))
    if interval := _interval(np.arange(len(stamps), dtype=float), stamps, unit):
        return interval
    if steps.min() == 0:
        footage.findings.append(Trait.COARSE_TIME_STAMPS)
        return None
    ticks = _whole_ticks(stamps, nominal)
    if not (interval := _interval(ticks, stamps, unit)):
        paces = _paces(stamps)
        interval = float(paces[paces < 1.1 * paces.min()].mean())
        ticks = stamps / interval
    footage.ticks = ticks
    whole = np.diff(ticks) == 1
    if whole.mean() > 0.5 and _paces(np.cumsum(whole)).min() > 0:
        footage.findings.append(StampGaps(int(ticks[-1]) + 1 - len(ticks)))
    else:
        footage.findings.append(RateChanges(float(_paces(ticks).max())))
    return interval


def _interval(ticks: Array, stamps: Array, unit: float) -> float | None:
    """The slope of a line through the stamps, if rounding and jitter explain their scatter."""
    interval, origin = np.polyfit(ticks, stamps, 1)
    off_line = np.abs(stamps - origin - interval * ticks).max()
    return float(interval) if off_line <= max(_JITTER * interval, _OFF_BY_ROUNDING * unit) else None


def _common_unit(steps: Array) -> float:
    """The tick of a clock that the steps straddle, as 2 and 3 six-hundredths do at 240 fps."""
    sizes = np.unique(np.round(steps / steps.max(), 7)) * steps.max()
    unit = np.diff(sizes).min(initial=np.inf)
    counts = sizes / unit
    straddled = counts[0] > 1.5 and np.allclose(counts, np.rint(counts), rtol=0, atol=0.01)
    return float(unit) if straddled else 0.0


def _whole_ticks(stamps: Array, nominal: float) -> Array:
    """Each frame's number, if the shortest common step is one interval and the rest are gaps."""
    steps = np.diff(stamps)
    if nominal:
        phase = np.angle(np.exp(2j * np.pi * stamps / nominal).sum()) / (2 * np.pi)
        advances = np.diff(np.rint(stamps / nominal - phase))
    else:
        short = np.quantile(steps, 0.1, method="lower")
        advances = np.rint(steps / steps[steps < 1.6 * short].mean())
    return np.concatenate([[0], np.cumsum(np.maximum(advances, 1))])


def _paces(values: NDArray[np.float64] | NDArray[np.intp]) -> Array:
    """The mean step over each sustained stretch."""
    span = min(_SUSTAINED, len(values) - 1)
    return np.asarray((values[span:] - values[:-span]) / span, dtype=float)
