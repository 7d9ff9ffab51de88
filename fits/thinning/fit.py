"""The relaxation time of a thinning thread, from ``D ~ exp(-t / (3 lambda))``.

Entov and Hinch (1997), J. Non-Newtonian Fluid Mech. 72, 31.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from fits.thinning.choice import choose_window
from fits.thinning.drops import Array, Rows
from fits.thinning.regime import elastic_stretch, straight_stretches
from fits.thinning.windows import (
    MIN_BINS,
    Bins,
    bin_trace,
    bin_variance,
    fit_windows,
    power_law_misfit,
)

_MIN_FALL = 0.4  # in ln D, below which a neck has hardly thinned
_MIN_POINTS = 6
_LOOSEST = 0.15  # relative uncertainty beyond which a line is no evidence of a regime
_ROUGHEST_IF_LATE = 0.1  # rms in ln D; where noise rivals the width, any end looks straight
_LATE = 0.8  # fall in ln D before a stretch
_POWER_LAW_SCATTER = 0.04  # in ln D, within which a power law is named as the reason


@dataclass(frozen=True, slots=True, kw_only=True)
class ExponentialFit:
    relaxation_time: float
    relaxation_time_u: float
    rows: Rows
    diameters: tuple[float, float]  # on the line, at the first and the last row
    rms: float  # of ln D
    drift: float  # relative change of the rate along the window; 0 if noise explains it
    step: float  # between the values that the diameter can take; 0 if it can take any
    late: bool = False  # the end of ever faster thinning, with no corner to mark a change
    rivals: tuple[float, ...] = ()  # relaxation times of other long, straight stretches


class Reason(Enum):
    FEW_FRAMES = auto()  # the number is their count
    FEW_VALUES = auto()  # the number is the count of different diameters
    HARDLY_THINS = auto()  # the number is the share of its width that the neck loses
    SCATTER = auto()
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
    if len(bins.time) < MIN_BINS:
        return NoRegime(Reason.FEW_VALUES, len(bins.time))
    stretches = straight_stretches(bins)
    if not stretches:
        return _other_law(bins)
    stretch = elastic_stretch(stretches)
    shared = _relative(shift, diameter, rows)
    choice = choose_window(bins, stretch, np.interp(bins.time, time[rows], shared))
    inside = rows[bins.edges[choice.first] : bins.edges[choice.last + 1]]
    rate_u = math.hypot(choice.rate_u, _tilt(time, diameter, inside, shift) / choice.rate)
    late = not stretch.after_corner and bool(bins.log[0] - bins.log[stretch.first] > _LATE)
    fit = _fit(time, diameter, inside, bins, choice.rate, rate_u)
    if choice.rate_u > _LOOSEST or (late and fit.rms > _ROUGHEST_IF_LATE and choice.rate_u > 0.05):
        return NoRegime(Reason.SCATTER)
    rivals = (other for other in stretches if other is not stretch)
    return replace(
        fit,
        late=late,
        rivals=tuple(1 / (3 * r.rate) for r in rivals if r.span > 0.6 * stretch.span),
    )


def fit_rows(
    time: Array, diameter: Array, rows: Rows, shift: Array | None = None
) -> ExponentialFit | NoRegime:
    """Fit all of ``rows``, which the user has chosen. A bend adds to the uncertainty."""
    if len(rows) == 0:
        return NoRegime(Reason.WINDOW_EMPTY)
    bins = bin_trace(time[rows], np.log(diameter[rows]))
    if len(bins.time) < 4:
        return NoRegime(Reason.WINDOW_SHORT)
    last = len(bins.time) - 1
    variance = bin_variance(bins, 0, last, robust=False)
    line = fit_windows(bins, variance, np.array([0]), np.array([last]))
    scatter = float(np.sqrt(max(1, line.chi_squared[0] / line.freedom[0])) * line.rate_u[0])
    if line.span[0] <= 0 or scatter > 1 / 3:
        return NoRegime(Reason.WINDOW_UNSTEADY)
    drift = float(line.bend[0] * line.span[0]) if abs(line.bend[0]) > 2 * line.bend_u[0] else 0.0
    rate = float(line.rate[0])
    rate_u = math.hypot(scatter, drift / math.sqrt(12), _tilt(time, diameter, rows, shift) / rate)
    return replace(_fit(time, diameter, rows, bins, rate, rate_u), drift=drift)


def local_rate(time: Array, diameter: Array, rows: Rows) -> Array:
    """``-d ln D / dt`` at each of the rows, smoothed over about a twentieth of the whole fall."""
    bins = bin_trace(time[rows], np.log(diameter[rows]))
    if len(bins.time) < MIN_BINS:
        return np.full(len(rows), np.nan)
    place = np.arange(len(bins.time))
    before, after = np.maximum(place - 2, 0), np.minimum(place + 2, place[-1])
    rates = (bins.log[before] - bins.log[after]) / (bins.time[after] - bins.time[before])
    return np.interp(time[rows], bins.time, rates)


def _relative(shift: Array | None, diameter: Array, rows: Rows) -> Array:
    return np.zeros(len(rows)) if shift is None else np.nan_to_num(shift[rows] / diameter[rows])


def _tilt(time: Array, diameter: Array, rows: Rows, shift: Array | None) -> float:
    """The change in the thinning rate that shifting the diameters would make."""
    return float(np.polyfit(time[rows] - time[rows[0]], _relative(shift, diameter, rows), 1)[0])


def _fit(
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
        drift=0.0,
        step=bins.step,
    )


def _other_law(bins: Bins) -> NoRegime:
    """The law ``D ~ (t0 - t)**n`` that the thinning follows instead, if it follows one."""
    share = (bins.log[0] - bins.log) / (bins.log[0] - bins.log[-1])
    middle = np.flatnonzero((share > 0.25) & (share < 0.8))
    if len(middle) < MIN_BINS:
        return NoRegime(Reason.NOT_STRAIGHT)
    exponents = np.linspace(0.15, 2.5, 236)
    part = slice(middle[0], middle[-1] + 1)
    misfit = power_law_misfit(bins, np.ones_like(bins.log), part, 1 / exponents)
    exponent = float(exponents[np.argmin(misfit)])
    if misfit.min() > _POWER_LAW_SCATTER**2 * len(middle) or exponent > 2:
        return NoRegime(Reason.NOT_STRAIGHT)
    if 0.83 < exponent < 1.25:
        return NoRegime(Reason.VISCOUS, exponent)
    return NoRegime(Reason.INERTIAL if abs(exponent - 2 / 3) < 0.12 else Reason.POWER_LAW, exponent)
