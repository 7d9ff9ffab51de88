"""The relaxation time of a thinning thread, from ``D ~ exp(-t / (3 lambda))``.

Entov and Hinch (1997), J. Non-Newtonian Fluid Mech. 72, 31.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from fits.thinning.bins import MIN_BINS, Bins, bin_trace
from fits.thinning.corners import Chords, Corner
from fits.thinning.doubts import Doubt
from fits.thinning.drops import Array, Rows
from fits.thinning.fene import FeneFit, fit_fene
from fits.thinning.regime import find_regime
from fits.thinning.uncertainty import floor_u, gap_u, top_at_corner
from fits.thinning.windows import LINEAR, all_windows

_MIN_FALL = 0.4  # in ln D, below which a neck has hardly thinned
_MIN_POINTS = 5
_UNSTEADY = 1 / 3  # relative error of a rate that may as well be zero
_POWER_LAW_SCATTER = 0.04  # in ln D, within which a power law is named as the reason
_ON_A_FLOOR = 0.1  # in ln D: thinning that ends so soon after a corner has only met a floor
_SMOOTHING = 0.1  # in ln D, to either side of a local rate


@dataclass(frozen=True, slots=True)
class Onset:
    """The corner at which thinning slows abruptly, as elasticity takes over."""

    time: float
    diameter: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ExponentialFit:
    relaxation_time: float
    relaxation_time_u: float
    rows: Rows
    diameters: tuple[float, float]  # on the line, at the first and the last row
    rms: float  # of ln D
    step: float  # between the values that the diameter can take; 0 if it can take any
    frames: int  # that bear the regime out, in the window and after it
    drift: float = 0.0  # relative change of the rate along a given window, beyond the noise
    unaided: float | None = None  # the relaxation time found without the given window
    doubts: Doubt = Doubt.NONE
    onset: Onset | None = None
    fene: FeneFit | None = None


class Reason(Enum):
    FEW_FRAMES = auto()  # the number is their count
    FEW_VALUES = auto()  # the number is the count of different diameters
    HARDLY_THINS = auto()  # the number is the share of its width that the neck loses
    ONLY_A_CORNER = auto()  # what follows it is linear, too brief or ever slower
    NOT_STRAIGHT = auto()
    VISCOUS = auto()  # these three follow D ~ (t0 - t)**number
    INERTIAL = auto()
    POWER_LAW = auto()
    WINDOW_EMPTY = auto()  # these three are about a window that the user chose
    WINDOW_SHORT = auto()
    WINDOW_UNSTEADY = auto()


@dataclass(frozen=True, slots=True)
class NoRegime:
    """There is no relaxation time to be had."""

    reason: Reason
    number: float | None = None
    onset: Onset | None = None
    fene: FeneFit | None = None


def fit_thinning(
    time: Array, diameter: Array, rows: Rows, shift: Array | None = None
) -> ExponentialFit | NoRegime:
    """Find and fit the exponential regime among the ``rows`` of one drop.

    ``shift`` is one standard error of the diameters that they all share, with its sign.
    """
    log = np.log(diameter[rows])
    if len(rows) < _MIN_POINTS:
        return NoRegime(Reason.FEW_FRAMES, len(rows))
    if np.ptp(log) < _MIN_FALL:
        return NoRegime(Reason.HARDLY_THINS, -math.expm1(-np.ptp(log)))
    bins = bin_trace(time[rows], log)
    if len(bins.time) < _MIN_POINTS:
        return NoRegime(Reason.FEW_VALUES, len(bins.time))
    shared = np.interp(bins.time, time[rows], _relative(shift, diameter, rows))
    windows, chords = all_windows(bins, shared), Chords(bins)
    regime = find_regime(bins, windows, chords)
    corner = regime.corner if regime else chords.corner_alone(shared)
    onset = _onset(time[rows], log, bins, corner) if corner else None
    if onset and math.log(onset.diameter) - bins.log[-1] < _ON_A_FLOOR:
        onset = None
    fene = fit_fene(bins, shared, onset.time) if onset else None
    if regime is None:
        return NoRegime(Reason.ONLY_A_CORNER, None, onset, fene) if onset else _other_law(bins)
    best = regime.window
    first, last = windows.first[best], windows.last[best]
    inside = rows[bins.edges[first] : bins.edges[last + 1]]
    rate_u = math.hypot(windows.rate_u[best], floor_u(bins, windows, best))
    line = _line(time, diameter, inside, bins, float(windows.rate[best]), rate_u)
    shortfall, top_u = 0.0, 0.0
    if onset:
        widest = line.diameters[0]
        shortfall, top_u = top_at_corner(bins, windows, best, fene, onset.diameter, widest)
    relaxation_time = line.relaxation_time * (1 + shortfall)
    return replace(
        line,
        relaxation_time=relaxation_time,
        relaxation_time_u=relaxation_time * math.hypot(rate_u, max(gap_u(windows, regime), top_u)),
        frames=len(rows) - int(bins.edges[first]),
        doubts=regime.doubts,
        onset=onset,
        fene=fene,
    )


def fit_rows(
    time: Array, diameter: Array, rows: Rows, shift: Array | None = None
) -> ExponentialFit | NoRegime:
    """A plain line through ln D, as papers fit it, over ``rows`` that the user has chosen."""
    if len(rows) == 0:
        return NoRegime(Reason.WINDOW_EMPTY)
    elapsed, log = time[rows] - time[rows[0]], np.log(diameter[rows])
    bins = bin_trace(elapsed, log)
    if len(bins.time) < MIN_BINS:
        return NoRegime(Reason.WINDOW_SHORT)
    windows = all_windows(bins, np.interp(bins.time, elapsed, _relative(shift, diameter, rows)))
    whole = len(bins.time) - MIN_BINS
    rate = -float(np.polyfit(elapsed / elapsed[-1], log, 1)[0] / elapsed[-1])
    if rate <= 0 or windows.rate_u[whole] > _UNSTEADY:
        return NoRegime(Reason.WINDOW_UNSTEADY)
    bend, bend_u = windows.bend[whole], windows.bend_u[whole]
    drift = float(bend * windows.span[whole]) if abs(bend) > 2 * bend_u else 0.0
    # Unweighted, the line also takes in the full noise of the thin end.
    steps = np.diff(log + rate * elapsed)
    noise = math.sqrt(np.mean(steps**2) / 2 / len(rows)) / (rate * elapsed.std())
    rate_u = math.hypot(windows.rate_u[whole], noise)
    return replace(
        _line(time, diameter, rows, bins, rate, rate_u),
        drift=drift,
        doubts=Doubt.LINEAR if bend + 2 * bend_u > 1 or bend > LINEAR else Doubt.NONE,
    )


def compared(
    given: ExponentialFit | NoRegime, found: ExponentialFit | NoRegime
) -> ExponentialFit | NoRegime:
    """The fit of a given window, with what the whole drop shows."""
    given = replace(given, onset=found.onset, fene=found.fene)
    if isinstance(given, NoRegime) or isinstance(found, NoRegime):
        return given
    return replace(given, doubts=given.doubts & found.doubts, unaided=found.relaxation_time)


def local_rate(time: Array, diameter: Array, rows: Rows) -> Array:
    """``-d ln D / dt`` at each of the rows, smoothed over a fifth of the diameter."""
    bins = bin_trace(time[rows], np.log(diameter[rows]))
    if len(bins.time) < MIN_BINS:
        return np.full(len(rows), np.nan)
    place, fall = np.arange(len(bins.time)), np.maximum.accumulate(-bins.log)
    before = np.clip(np.searchsorted(fall, fall - _SMOOTHING), 0, np.maximum(place - 1, 0))
    after = np.clip(np.searchsorted(fall, fall + _SMOOTHING) - 1, place + 1, None).clip(
        0, place[-1]
    )
    rates = (bins.log[before] - bins.log[after]) / (bins.time[after] - bins.time[before])
    return np.interp(time[rows], bins.time, rates)


def _relative(shift: Array | None, diameter: Array, rows: Rows) -> Array:
    return np.zeros(len(rows)) if shift is None else np.nan_to_num(shift[rows] / diameter[rows])


def _onset(time: Array, log: Array, bins: Bins, corner: Corner) -> Onset:
    """The frame at which the thinning rate falls through the corner's."""
    part = slice(bins.edges[corner.first], bins.edges[corner.last + 1])
    knee = int(np.argmin(log[part] + corner.rate * (time[part] - time[0])))
    return Onset(float(time[part][knee]), float(np.exp(log[part][knee])))


def _line(
    time: Array, diameter: Array, rows: Rows, bins: Bins, rate: float, rate_u: float
) -> ExponentialFit:
    elapsed = time[rows] - time[rows[0]]
    levels = np.log(diameter[rows]) + rate * elapsed
    start = float(np.exp(levels.mean()))
    return ExponentialFit(
        relaxation_time=1 / (3 * rate),
        relaxation_time_u=rate_u / (3 * rate),
        rows=rows,
        diameters=(start, start * math.exp(-rate * elapsed[-1])),
        rms=float(levels.std()),
        step=bins.step,
        frames=len(rows),
    )


def _other_law(bins: Bins) -> NoRegime:
    """The law ``D ~ (t0 - t)**n`` that the thinning follows instead, if it follows one."""
    share = (bins.log[0] - bins.log) / max(bins.log[0] - bins.log[-1], 1e-9)
    middle = (share > 0.25) & (share < 0.8)
    if middle.sum() < _MIN_POINTS:
        return NoRegime(Reason.NOT_STRAIGHT)
    exponents = np.linspace(0.15, 2.5, 236)
    misfit = _power_law_misfit(bins.time[middle], bins.log[middle], 1 / exponents)
    exponent = float(exponents[np.argmin(misfit)])
    if misfit.min() > _POWER_LAW_SCATTER**2 or exponent > 2:
        return NoRegime(Reason.NOT_STRAIGHT)
    if 0.83 < exponent < 1.25:
        return NoRegime(Reason.VISCOUS, exponent)
    return NoRegime(Reason.INERTIAL if abs(exponent - 2 / 3) < 0.12 else Reason.POWER_LAW, exponent)


def _power_law_misfit(time: Array, log: Array, powers: Array) -> Array:
    """The mean square in ln D of ``D**power`` about a straight line in time, for each power."""
    value = np.exp(np.clip(powers[:, None] * (log - log.mean()), -50, 50))
    weights = 1 / (powers[:, None] * value) ** 2
    x, y = (
        v - (weights * v).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        for v in (time - time[0], value)
    )
    slope = (weights * x * y).sum(axis=1) / (weights * x * x).sum(axis=1)
    return (weights * (y - slope[:, None] * x) ** 2).mean(axis=1)
