"""Warnings about a thinning fit, each with what would do better."""

from __future__ import annotations

import math

import numpy as np

from fits.thinning.fit import ExponentialFit, NoRegime
from rheo.analyses.filament.trace import Thread, Trace

_FEW_POINTS, _ENOUGH_POINTS = 15, 30
_FEW_PIXELS, _ENOUGH_PIXELS = 6, 15  # across the thread where the regime starts
_FEW_PIXELS_AT_REST, _ENOUGH_PIXELS_AT_REST = 30, 150
_THIN = 1 / 3  # of the first width
_SHORT_FALL, _LONG_FALL = 0.5, 1.6  # in ln D
_LOOSE = 0.03  # relative uncertainty
_BENT = 0.25  # relative change of rate along a window
_REPEATED = 0.15  # share of frames
_VISIBLE_STEP = 0.03  # pixels of thinning that change a frame


def doubts_about_fit(fit: ExponentialFit, thread: Thread, trace: Trace) -> list[str]:
    doubts = []
    (widest, narrowest), points = fit.diameters, len(fit.rows)
    if points < _FEW_POINTS:
        doubts.append(
            f"Only {points} frames lie in the fitted window. A frame rate of "
            f"{_rounded_up(trace.fps * _ENOUGH_POINTS / points)} fps would give {_ENOUGH_POINTS}."
        )
    pixel = trace.pixel or fit.step
    if widest < _FEW_PIXELS * pixel:
        higher = _rounded_up(_ENOUGH_PIXELS * pixel / widest)
        doubts.append(
            f"The thread is only {widest / pixel:.1f} to {narrowest / pixel:.1f} pixels wide in "
            f"the fitted window. A magnification {higher} times higher would resolve it."
        )
    first_width = trace.diameter[thread.rows].max()
    if narrowest > _THIN * first_width:
        doubts.append(
            f"The fit ends while the neck still has {100 * narrowest / first_width:.0f} % of its "
            "first width. A slow start can look straight too: check that this is the thread."
        )
    elif math.log(widest / narrowest) < _SHORT_FALL:
        doubts.append(
            f"The thread narrows by only {100 * (1 - narrowest / widest):.0f} % in the fitted "
            "window, which is weak evidence of exponential thinning."
        )
    elif fit.late and points < _ENOUGH_POINTS:
        doubts.append(
            f"The straight stretch lasts only {points} frames, and no corner comes before it. The "
            "blurred end of a Newtonian pinch-off can look the same: film it faster to be sure."
        )
    elif fit.late and math.log(widest / narrowest) < _LONG_FALL:
        doubts.append(
            "No corner comes before the straight stretch, and the thread narrows only "
            f"{widest / narrowest:.1f}-fold in it. A Newtonian thread that slows near its end can "
            "look the same: compare with the solvent alone."
        )
    if trace.video and not fit.step and (share := _repeated_share(fit, trace)) > _REPEATED:
        doubts.append(
            f"{100 * share:.0f} % of the fitted frames repeat the one before. If the video was "
            "slowed down by repeating frames, the relaxation time is too long: export it again."
        )
    if trace.video:
        doubts.append(
            "A video does not say whether a gamma curve was applied to it. One that goes unnoticed "
            "shortens the relaxation time by up to 16 %, so export without one."
        )
    if abs(fit.drift) > _BENT:
        doubts.append(
            f"The thinning is not exponential in the window given: its rate "
            f"{'rises' if fit.drift > 0 else 'falls'} by about {100 * abs(fit.drift):.0f} % of its "
            "mean, so the value is not a true relaxation time."
        )
    elif fit.relaxation_time_u > _LOOSE * fit.relaxation_time:
        doubts.append(
            "The relaxation time is uncertain by "
            f"{100 * fit.relaxation_time_u / fit.relaxation_time:.0f} %, from scatter and from the "
            "choice of window. Look at the ln D plot before using it."
        )
    doubts += [
        f"Another straight stretch would give a relaxation time of {1e3 * rival:.3g} ms. Look at "
        "the ln D plot, and choose with --window if that one is the elastic regime."
        for rival in fit.rivals
    ]
    return doubts


def explain_absence(failure: NoRegime, thread: Thread, trace: Trace) -> list[str]:
    sentences = [
        f"No exponential regime was found, so there is no relaxation time: {failure.reason}."
    ]
    diameter = trace.diameter[thread.rows]
    later = trace.diameter[thread.rows[-1] + 1 : thread.last_row + 1]
    unused = int(np.count_nonzero(later < diameter.min()))
    if trace.pixel and unused >= _FEW_POINTS:
        sentences.append(
            f"The last {unused} frames, with a thread under {diameter.min() / trace.pixel:.1f} "
            "pixels, were too doubtful to fit and may hold a regime. Try a higher magnification."
        )
    thin_points = int(np.count_nonzero(diameter < _THIN * diameter.max())) + unused
    if thin_points < _FEW_POINTS and (thread.broke or thin_points):
        faster = _rounded_up(trace.fps * min(_ENOUGH_POINTS / max(thin_points, 1), 10))
        sentences.append(
            f"Too few frames ({thin_points}) show the neck below a third of its first width to "
            f"reveal a short regime. If the liquid is elastic, try a frame rate of {faster} fps."
        )
    if trace.pixel and diameter.max() < _FEW_PIXELS_AT_REST * trace.pixel:
        pixels = diameter.max() / trace.pixel
        sentences.append(
            f"The neck is at most {pixels:.0f} pixels wide, too few to resolve a thin thread. Try "
            f"a magnification {_rounded_up(_ENOUGH_PIXELS_AT_REST / pixels)} times higher."
        )
    return sentences


def _repeated_share(fit: ExponentialFit, trace: Trace) -> float:
    """Of the frames in which the thread should have narrowed visibly, those in which it did not."""
    diameter = trace.diameter[fit.rows]
    expected = diameter[1:] * np.diff(trace.time[fit.rows]) / (3 * fit.relaxation_time)
    visible = expected > _VISIBLE_STEP * (trace.pixel or 0)
    still = np.abs(np.diff(diameter)) < 0.05 * expected
    return float(still[visible].mean()) if visible.sum() >= _FEW_POINTS else 0.0


def _rounded_up(value: float) -> str:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(value / unit) * unit:.10g}"
