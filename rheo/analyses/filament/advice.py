"""The diagnostics of a thinning fit or of its absence, each with what would do better."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fits.thinning.doubts import Doubt
from fits.thinning.drops import Thread
from fits.thinning.fit import ExponentialFit, NoRegime, Reason
from rheo.analyses.filament.trace import Trace
from rheo.diagnostics import Diagnostic, diagnose

_FEW_POINTS, _ENOUGH_POINTS = 15, 30
_FEW_PIXELS, _ENOUGH_PIXELS = 6, 15  # across the thread where the regime starts
_FEW_PIXELS_IN_WINDOW = 4  # where that starts: a fifth of a pixel is then 5 % of lambda
_FEW_PIXELS_AT_REST, _ENOUGH_PIXELS_AT_REST = 30, 150
_THIN = 1 / 3  # of the first width
_LOOSE = 0.1  # relative uncertainty; sound real threads have up to half of it
_BENT = 0.7  # relative change of rate along a window: it doubles
_OFF_REGIME = 0.2  # in ln(lambda); papers' fixed windows lie up to 0.15 below the slowest
# Relaxation times, in s. A thread of water 0.1 mm wide dries in some ten seconds. That is a tenth
# of a usual nozzle, and a thinner thread dries sooner in proportion.
_DRYING, _DRYING_WITHOUT_CORNER = 3.0, 0.3
_NO_REGIME = {
    Reason.FEW_FRAMES: "no-regime.frames",
    Reason.FEW_VALUES: "no-regime.values",
    Reason.HARDLY_THINS: "no-regime.fall",
    Reason.ONLY_A_CORNER: "no-regime.corner",
    Reason.NOT_STRAIGHT: "no-regime.bent",
    Reason.VISCOUS: "no-regime.viscous",
    Reason.INERTIAL: "no-regime.inertial",
    Reason.POWER_LAW: "no-regime.power",
}
_BAD_WINDOW = {
    Reason.WINDOW_EMPTY: "no-fit-in-window.outside",
    Reason.WINDOW_SHORT: "no-fit-in-window.short",
    Reason.WINDOW_UNSTEADY: "no-fit-in-window.unsteady",
}


def drop_diagnostics(
    fit: ExponentialFit | NoRegime, thread: Thread, trace: Trace
) -> Iterator[Diagnostic]:
    if isinstance(fit, ExponentialFit):
        yield from _resolution(fit, trace)
        yield from _evidence(fit, trace.diameter[thread.rows].max())
    elif fit.reason in _BAD_WINDOW:
        start, end = trace.time[thread.rows[[0, -1]]] - trace.repeat_of(thread).shift
        fold = trace.diameter[thread.rows].max() / trace.diameter[thread.rows].min()
        yield diagnose(_BAD_WINDOW[fit.reason], start=start, end=end, fold=fold)
    else:
        yield diagnose(_NO_REGIME[fit.reason], number=fit.number)
        yield from _unresolved(thread, trace)


def _resolution(fit: ExponentialFit, trace: Trace) -> Iterator[Diagnostic]:
    if (points := fit.frames) < _FEW_POINTS:
        faster = _rounded_up(trace.fps * _ENOUGH_POINTS / points)
        yield diagnose("few-frames", points=points, fps=faster, enough=_ENOUGH_POINTS)
    if not (pixel := trace.pixel or fit.step):
        return
    widest, narrowest = (diameter / pixel for diameter in fit.diameters)
    start = max(widest, fit.onset.diameter / pixel if fit.onset else 0)
    # The errors of widths that were measured here are in the uncertainty. A table's are not known.
    if widest < _FEW_PIXELS_IN_WINDOW or (start < _FEW_PIXELS and trace.shift is None):
        higher = _rounded_up(_ENOUGH_PIXELS / widest)
        yield diagnose("few-pixels", widest=widest, narrowest=narrowest, higher=higher)
    if (share := trace.unseen_diffraction / math.sqrt(widest * narrowest)) > _LOOSE:
        yield diagnose("could-be-diffracted", added=trace.unseen_diffraction, share=share)


def _evidence(fit: ExponentialFit, first_width: float) -> Iterator[Diagnostic]:
    """The strongest reason, if any, why the window may not hold the elastic regime."""
    widest, narrowest = fit.diameters
    if abs(fit.drift) > _BENT:
        way = "rises" if fit.drift > 0 else "falls"
        yield diagnose("not-exponential", way=way, drift=abs(fit.drift))
    elif Doubt.SETTLING in fit.doubts or narrowest > _THIN * first_width:
        yield diagnose("neck-still-wide", share=widest / first_width)
    elif fit.unaided and abs(gap := math.log(fit.relaxation_time / fit.unaided)) > _OFF_REGIME:
        yield diagnose("window-off-regime", unaided=fit.unaided, gap=gap)
    elif Doubt.LINEAR in fit.doubts:
        yield diagnose("could-be-linear")
    elif Doubt.SLOWING in fit.doubts:
        yield diagnose("could-be-slowing")
    elif Doubt.PASSING in fit.doubts:
        yield diagnose("no-corner", fold=widest / narrowest)
    elif fit.relaxation_time > _drying_time(fit, first_width):
        yield diagnose("could-be-drying", time=3 * fit.relaxation_time)
    elif (share := fit.relaxation_time_u / fit.relaxation_time) > _LOOSE:
        yield diagnose("loose-relaxation-time", share=share)


def _drying_time(fit: ExponentialFit, first_width: float) -> float:
    if not fit.onset:
        return _DRYING_WITHOUT_CORNER
    return _DRYING * min(10 * fit.onset.diameter / first_width, 1)


def _unresolved(thread: Thread, trace: Trace) -> Iterator[Diagnostic]:
    """Why this recording could not have shown a regime."""
    diameter = trace.diameter[thread.rows]
    later = trace.diameter[thread.rows[-1] + 1 : thread.last_row + 1]
    unused = int(np.count_nonzero(later < diameter.min()))
    if trace.pixel and unused >= _FEW_POINTS:
        pixels = diameter.min() / trace.pixel
        yield diagnose("thread-unresolved.faint", frames=unused, pixels=pixels)
    thin = int(np.count_nonzero(diameter < _THIN * diameter.max())) + unused
    if thin < _FEW_POINTS and (thread.broke or thin):
        faster = _rounded_up(trace.fps * min(_ENOUGH_POINTS / max(thin, 1), 10))
        yield diagnose("thread-unresolved.fast", frames=thin, fps=faster)
    if trace.pixel and (pixels := diameter.max() / trace.pixel) < _FEW_PIXELS_AT_REST:
        higher = _rounded_up(_ENOUGH_PIXELS_AT_REST / pixels)
        yield diagnose("thread-unresolved.small", pixels=pixels, higher=higher)


def _rounded_up(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit) * unit
