"""Which stretch of a thinning trace is exponential, if any."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fits.thinning.drops import Array
from fits.thinning.windows import (
    MIN_BINS,
    Bins,
    Windows,
    all_windows,
    bin_variance,
    fit_windows,
    power_law_misfit,
)

Mask = NDArray[np.bool_]

# Spans are falls in ln D. A corner, where thinning slows abruptly, shows elasticity taking over;
# a stretch without one could be a slow start or an inflection, and has more to prove.
_CORNER_RATIO = 1.5  # of the rate just before a stretch to its own
_CORNER_REACH = 0.8  # the span before a stretch in which to look
_SHARP_RATIO, _SHARP_REACH = 2.5, 0.1  # the same for a sharp corner
_SPAN_AFTER_CORNER, _SPAN_ALONE = 0.4, 1.2
# A short stretch between a rounded corner and a long fall may be only the turn between them.
_SPAN_PER_LATER_FALL, _SPAN_PER_LATER_FALL_IF_SHARP = 0.25, 0.08
# So may one that starts within this span of the top, where a stretched bridge is still settling.
_STOUT, _SPAN_IF_STOUT = 1.6, 1.0
_DRIFT_AFTER_CORNER, _DRIFT_ALONE = 0.25, 0.12  # relative change of rate along a stretch
_BEND_AFTER_CORNER, _BEND_ALONE = 0.7, 0.3  # however noisy; linear thinning has 1
# By which linear thinning must be ruled out; least for all that follows a sharp corner.
_SIGMAS_AFTER_CORNER, _SIGMAS_ALONE, _SIGMAS_TO_THE_END = 2.5, 4.0, 1.5
_LONGEST_MIMIC = 1.8  # span of an inertial fall or of the pull of the plates
_LATE_ENOUGH = 1.0  # span before a stretch from which to tell a power law
_THREAD = 2.5  # span from the top
_BEND_IF_SETTLED = 0.2
_STILL = 0.05  # span within which a neck is still at rest
_WIGGLE = 0.009  # rms departure from the line beyond noise, as a share of the span
_WHOLE_TRACE = 0.9  # share of the whole fall that leaves no room for another regime
# The last few frames of any pinch-off, blurred and smeared, can fall in a line.
_POINTS_AFTER_CORNER, _POINTS_ALONE = 6, 16
_SLOWER, _SLOWER_FALL = 0.6, 0.4  # share of a stretch's rate, and the span for which it lasts
_WANDER, _SPAN_IF_WANDERING = 0.015, 1.0
_KINK_RATIO, _SPAN_AFTER_KINK, _DRIFT_AFTER_KINK, _TOP = 0.93, 0.8, 0.1, 0.4
# Of two stretches, the later wins with this share of the earlier's span, by which follow a corner.
_SPAN_TO_WIN = {(False, True): 0.3, (False, False): 0.8, (True, True): 0.8, (True, False): 2.5}


@dataclass(frozen=True, slots=True)
class Stretch:
    first: int
    last: int
    rate: float
    span: float
    after_corner: bool
    on_curve: bool = False  # the straightest part of one steady bend
    wander: float = 0.0  # in ln D, beyond the noise, that had to be allowed


def straight_stretches(bins: Bins) -> list[Stretch]:
    """The separate stretches that pass as exponential, in time order."""
    variance = bin_variance(bins, 0, len(bins.time) - 1, robust=True)
    if stretches := _stretches(bins, variance):
        return stretches
    # Widths can wander smoothly by a few percent, as where a bright core closes.
    whole = max(_WHOLE_TRACE * (bins.log[0] - bins.log[-1]), _SPAN_IF_WANDERING / 2)
    return [
        replace(stretch, wander=_WANDER)
        for stretch in _stretches(bins, variance + _WANDER**2)
        if stretch.span > min(whole, _SPAN_IF_WANDERING if stretch.after_corner else np.inf)
        and _beats_power_laws(bins, variance + _WANDER**2, stretch)
    ]


def _stretches(bins: Bins, variance: Array) -> list[Stretch]:
    windows = all_windows(bins, variance, 0, len(bins.time) - 1)
    corner, sharp = (
        _rate_before(bins, variance, reach)[windows.first] > ratio * windows.rate
        for ratio, reach in ((_CORNER_RATIO, _CORNER_REACH), (_SHARP_RATIO, _SHARP_REACH))
    )
    passing = _is_straight(bins, windows, corner, sharp) & _is_long(bins, windows, corner, sharp)
    stretches = []
    while passing.any():
        best = int(np.argmax(np.where(passing, windows.span, 0)))
        start, end = int(windows.first[best]), int(windows.last[best])
        overlap = np.minimum(windows.last, end) - np.maximum(windows.first, start)
        passing &= overlap <= 0
        stretch = Stretch(start, end, windows.rate[best], windows.span[best], bool(corner[best]))
        if not stretch.after_corner:
            stretch = replace(stretch, on_curve=_is_part_of_a_curve(bins, variance, stretch))
        most_bend = abs(windows.bend[best]) + 2 * windows.bend_u[best]
        if not _is_a_mimic(bins, variance, stretch, most_bend):
            stretches.append(stretch)
    stretches.sort(key=lambda stretch: stretch.first)
    return stretches + _slower_sequel(bins, windows, stretches[-1]) if stretches else []


def _slower_sequel(bins: Bins, windows: Windows, stretch: Stretch) -> list[Stretch]:
    """A slower line beyond a kink too slight to count as a corner, or to end the stretch."""
    passing = (
        (windows.rate < _KINK_RATIO * stretch.rate)
        & (windows.span > _SPAN_AFTER_KINK)
        & (windows.first > stretch.first)
        & (bins.log[stretch.last] - bins.log[windows.last] > _SPAN_AFTER_KINK / 2)
        & ((np.abs(windows.bend) + windows.bend_u) * windows.span < _DRIFT_AFTER_KINK)
        & (excess_misfit(windows, 2) <= _WIGGLE / 2 * windows.span)
    )
    if not passing.any():
        return []
    best = int(np.argmax(np.where(passing, windows.span, 0)))
    # What starts at the very top is the first regime, however straight.
    corner = bool(bins.log[0] - bins.log[stretch.first] < _TOP)
    first, last = int(windows.first[best]), int(windows.last[best])
    return [Stretch(first, last, windows.rate[best], windows.span[best], corner)]


def _beats_power_laws(bins: Bins, variance: Array, stretch: Stretch) -> bool:
    """Whether a line in ln D fits far better than a Newtonian law, and as well as an S-bend."""
    window = fit_windows(bins, variance, np.array([stretch.first]), np.array([stretch.last]))
    if np.hypot(window.bend / window.bend_u, window.twist)[0] > 2.5:
        return False
    part = slice(stretch.first, stretch.last + 1)
    line, *others = power_law_misfit(bins, variance, part, np.array([1e-3, -0.5, 0.5, 1]))
    return bool(min(others) > 1.5 * line + 9)


def elastic_stretch(stretches: list[Stretch]) -> Stretch:
    """The elastic regime follows the slow start and the fall, and is longer than the fast end."""
    chosen = stretches[0]
    for later in stretches[1:]:
        if later.span > chosen.span * _SPAN_TO_WIN[chosen.after_corner, later.after_corner]:
            chosen = later
    return chosen


def excess_misfit(windows: Windows, sigmas: float) -> Array:
    """The rms departure from the line that noise cannot explain."""
    noise = windows.freedom + sigmas * np.sqrt(2 * windows.freedom)
    return np.sqrt(np.maximum(windows.chi_squared - noise, 0) / windows.weight)


def _is_straight(bins: Bins, windows: Windows, corner: Mask, sharp: Mask) -> Mask:
    drift = (np.abs(windows.bend) - 2 * windows.bend_u) * windows.span
    sigmas = np.where(corner, _SIGMAS_AFTER_CORNER, _SIGMAS_ALONE)
    sigmas[sharp & (windows.last == len(bins.time) - 1)] = _SIGMAS_TO_THE_END
    return (
        (drift <= np.where(corner, _DRIFT_AFTER_CORNER, _DRIFT_ALONE))
        & (excess_misfit(windows, 2) <= _WIGGLE * windows.span)
        & (np.abs(windows.bend) < np.where(corner, _BEND_AFTER_CORNER, _BEND_ALONE))
        & (windows.bend + sigmas * windows.bend_u < 1)
    )


def _is_long(bins: Bins, windows: Windows, corner: Mask, sharp: Mask) -> Mask:
    later_fall = bins.log[windows.last] - bins.log[-1]
    extra = later_fall * np.where(sharp, _SPAN_PER_LATER_FALL_IF_SHARP, _SPAN_PER_LATER_FALL)
    needed = np.where(corner, _SPAN_AFTER_CORNER + extra, _SPAN_ALONE)
    stout = (bins.log[0] - bins.log[windows.first] < _STOUT) & (~sharp | (later_fall > 1))
    needed = np.where(stout, np.maximum(needed, _SPAN_IF_STOUT), needed)
    whole = windows.span >= _WHOLE_TRACE * (bins.log[0] - bins.log[-1])
    needed = np.where(whole, _SPAN_AFTER_CORNER, np.minimum(needed, _SPAN_ALONE))
    points = bins.edges[windows.last + 1] - bins.edges[windows.first]
    enough_points = points >= np.where(corner | whole, _POINTS_AFTER_CORNER, _POINTS_ALONE)
    return (windows.span >= needed) & enough_points


def _rate_before(bins: Bins, variance: Array, reach: float) -> Array:
    """The fastest thinning, beyond the noise, that ends within ``reach`` above each bin."""
    fall = bins.log[:, None] - bins.log  # from the bin of the row to that of the column
    lapse = bins.time - bins.time[:, None]
    sure_fall = fall - 2 * np.sqrt(variance[:, None] + variance)
    rates = np.where((lapse > 0) & (fall > 0.15), sure_fall / np.where(lapse > 0, lapse, 1), 0)
    arriving = rates.max(axis=0)
    near = (lapse >= 0) & (fall <= reach)
    return np.where(near, arriving[:, None], 0).max(axis=0)


def _is_a_mimic(bins: Bins, variance: Array, stretch: Stretch, most_bend: float) -> bool:
    if _is_newtonian(bins, variance, stretch):
        return True
    if stretch.after_corner:
        return _ends_a_power_law(bins, variance, stretch)
    if _is_within_a_power_law(bins, variance, stretch):
        return True
    # A viscous polymer solution bends steadily into its regime: as a thin thread, or all the way.
    settled = bins.log[0] - bins.log[stretch.first] > _THREAD or most_bend < _BEND_IF_SETTLED
    return (stretch.on_curve and not settled) or _slows_later(bins, stretch)


def _is_part_of_a_curve(bins: Bins, variance: Array, stretch: Stretch) -> bool:
    """Whether one steady bend runs through the stretch and as much again before it."""
    top = min(bins.log[stretch.first] + stretch.span, bins.log[0] - _STILL)
    start = min(int(np.argmax(bins.log <= top)), stretch.first)
    wider = fit_windows(bins, variance, np.array([start]), np.array([stretch.last]))
    bend = wider.bend / wider.bend_u
    left_over = wider.chi_squared - bend**2
    steady = left_over < wider.freedom + 3 * np.sqrt(2 * wider.freedom) + 0.02 * bend**2
    return bool((steady & (np.abs(bend) > 4) & (np.abs(wider.bend) * wider.span > 0.25))[0])


def _slows_later(bins: Bins, stretch: Stretch) -> bool:
    """Whether much slower thinning follows, as after an inertial fall or once the plates stop."""
    later = np.flatnonzero(bins.log <= bins.log[stretch.last] - _SLOWER_FALL)
    if len(later) == 0 or stretch.span > _LONGEST_MIMIC:
        return False
    rates = (bins.log[stretch.last] - bins.log[later]) / (
        bins.time[later] - bins.time[stretch.last]
    )
    return bool(rates.min() < _SLOWER * stretch.rate)


def _is_within_a_power_law(bins: Bins, variance: Array, stretch: Stretch) -> bool:
    """Whether one law ``D ~ (t0 - t)**n`` holds from well above the stretch to its end."""
    start = int(np.argmax(bins.log <= bins.log[stretch.first] + _LONGEST_MIMIC))
    if bins.log[start] - bins.log[stretch.first] < _LATE_ENOUGH:
        return False
    misfit = power_law_misfit(
        bins, variance, slice(start, stretch.last + 1), np.linspace(0.45, 1.6, 116)
    )
    count = stretch.last + 1 - start
    return bool(misfit.min() < count + 3 * np.sqrt(2 * count))


def _ends_a_power_law(bins: Bins, variance: Array, stretch: Stretch) -> bool:
    """Whether thinning has only slowed steadily from the start, so that there was no corner."""
    if stretch.first < 3:
        return False
    powers = np.linspace(-3, -0.4, 131)
    misfit = power_law_misfit(bins, variance, slice(1, stretch.last + 1), powers)
    return bool(misfit.min() < 3 * stretch.last)


def _is_newtonian(bins: Bins, variance: Array, stretch: Stretch) -> bool:
    """Whether viscous or inertial thinning, seen beside the stretch, runs on well into it.

    Such thinning looks exponential for a moment where it leaves a fast start or meets a blur floor.
    """
    top, bottom = bins.log[stretch.first], bins.log[stretch.last]
    if stretch.after_corner and stretch.span > _SPAN_ALONE:
        return False
    if stretch.after_corner:
        high, low = top - 0.45 * stretch.span, bottom - 1.2
    else:
        high, low = top + 0.8, top - 0.45 * stretch.span
    inside = np.flatnonzero((bins.log <= high) & (bins.log >= low))
    if len(inside) < MIN_BINS:
        return False
    beside = bottom - bins.log[inside[-1]] if stretch.after_corner else bins.log[inside[0]] - top
    if beside < 0.5:
        return False
    powers = np.array([1.0] if stretch.after_corner else [1.0, 1.5])
    misfit = power_law_misfit(
        bins, variance + 0.003**2, slice(inside[0], inside[-1] + 1), powers
    ).min()
    return bool(misfit < len(inside) + 2 * np.sqrt(2 * len(inside)))
