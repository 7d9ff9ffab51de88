"""Which points of a sweep are sound, judged from its shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fits.sweep_artefacts import Artefacts, find_artefacts
from fits.viscosity_fit import KnownErrors, fit_model
from fits.viscosity_models import Array

Mask = NDArray[np.bool_]

# Shape alone cannot tell low torque from a yield stress, or vortices from thickening. Size can.
_LARGEST_STRESS_ERROR = 5e-3  # Pa: 0.05 uN m on a 35 mm cone
_LARGEST_DEPARTURE = 0.1  # Pa: the same for an error that is not constant
_INERTIAL_BELOW = 5e-4  # viscosity / rate, Pa s^2: ten times the limit of a 2 mm Couette gap

_VISIBLE = 0.03  # a smaller departure at the very end may be the model's fault
_FEWEST_TO_JUDGE, _MOST_TO_JUDGE, _FEWEST_KEPT = 12, 120, 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Window:
    """Why points are unsound, and the errors left in the others. Arrays follow the input."""

    low_torque: Mask
    inertia: Mask
    errors: KnownErrors | None = None
    stress_offset: float = 0.0  # Pa, to take off the points that are kept
    false_stress: float = 0.0  # Pa: the yield stress that the dropped points would suggest


def find_window(rate: Array, viscosity: Array, *, judge_torque: bool = True) -> Window:
    """The sound range of positive data. A curve with no sign of an artefact keeps every point."""
    nothing = np.zeros(rate.size, bool)
    suspect = (rate * viscosity).min() < 2 * _LARGEST_DEPARTURE or _may_be_inertial(rate, viscosity)
    if np.unique(rate).size < _FEWEST_TO_JUDGE or not suspect:
        return Window(low_torque=nothing, inertia=nothing)
    places = np.linspace(0, rate.size - 1, min(rate.size, _MOST_TO_JUDGE)).round().astype(int)
    judged = np.argsort(rate, kind="stable")[places]
    x, y = rate[judged], viscosity[judged]
    found = find_artefacts(x, y)
    low, stress_noise = _low_torque(found, x * y) if judge_torque else (0 * x, 0 * x)
    high = found.high * (found.high[-1] > _VISIBLE and _may_be_inertial(x, y))
    if not np.any([low, high, stress_noise]) or _is_a_plain_fluid(found, x, y):
        return Window(low_torque=nothing, inertia=nothing)
    scatter = np.hypot(found.noise, stress_noise)

    first, last, error = _best_range(found, low, high, scatter)
    offset = 0.0
    if found.stress_offset and low.any():
        # A constant stress reaches every point, so it may be better taken off than fled from.
        reach = np.clip(abs(low[np.searchsorted(x, x[last] / 50)]), 0.01, 0.1)
        *corrected, smaller = _best_range(found, low * (np.abs(low) > reach), high, scatter)
        if error > 1.3 * smaller and (error > 0.005 or not found.is_newtonian):
            (first, last), offset, low = corrected, found.stress_offset, 0 * low
    return Window(
        low_torque=rate < x[first],
        inertia=rate > x[last],
        errors=KnownErrors(rate=x, scatter=scatter, bias=low + high),
        stress_offset=offset,
        false_stress=float(np.median(_excess_stress(found.low, x * y)[: max(first, 1)])),
    )


def start_up(rate: Array, viscosity: Array) -> Mask:
    """The first points of a rising sweep, taken before the stress of a thinning fluid settled."""
    peak = int(np.argmax(viscosity))
    rising = rate[0] < rate[peak] < rate[-1] and peak <= rate.size / 3
    # Above 1 1/s a few seconds give strain enough, so a rise there is the fluid's own.
    if rising and rate[peak] <= 1 and viscosity[-1] < 0.7 * viscosity[peak]:
        unsettled = np.flatnonzero(viscosity[:peak] < 0.88 * viscosity[peak])
        return np.arange(rate.size) <= unsettled.max(initial=-1)
    return np.zeros(rate.size, bool)


def _is_a_plain_fluid(found: Artefacts, rate: Array, viscosity: Array) -> bool:
    """Whether a model that the accounts lack fits every point as well as the best of them."""
    if found.stress_offset:
        models = ["power-law"]  # the others can mimic the offset itself
    else:
        models = ["herschel-bulkley"] + ["carreau-yasuda"] * (not found.high.any())
    fits = (fit_model(model, rate, viscosity) for model in models)
    return any(fit is not None and fit.rms < 1.1 * found.noise for fit in fits)


def _may_be_inertial(rate: Array, viscosity: Array) -> bool:
    return bool((viscosity / rate).min() < _INERTIAL_BELOW)


def _excess_stress(departure: Array, stress: Array) -> Array:
    return -stress * np.expm1(-departure)


def _low_torque(found: Artefacts, stress: Array) -> tuple[Array, Array]:
    """The low end's departure and noise; zero unless visible, and small enough to be false."""
    visible = np.abs(found.low) > min(_VISIBLE, 8 * found.noise)
    limit = _LARGEST_STRESS_ERROR if found.stress_offset else _LARGEST_DEPARTURE
    departs = (
        visible.any() and np.median(np.abs(_excess_stress(found.low, stress))[visible]) < limit
    )
    noisy = found.stress_noise[0] > _VISIBLE / 2
    noisy &= np.median(found.stress_noise * stress) < _LARGEST_STRESS_ERROR
    return found.low * departs, found.stress_noise * noisy


def _best_range(
    found: Artefacts, low: Array, high: Array, scatter: Array
) -> tuple[int, int, float]:
    """The first and last point of the fit that would extrapolate best, and its expected error.

    Keeping a point trades the bias of its artefact against the information in it.
    """
    size, noise = low.size, found.noise
    rows, bias = found.sensitivity, low + high
    firsts = _cuts(
        np.maximum(np.abs(low), np.sqrt(scatter**2 - noise**2) / 4) / noise, np.abs(low) / scatter
    )
    lasts = size - 1 - _cuts(high[::-1] / noise, high[::-1] / noise)
    first, last = (ends.ravel() for ends in np.meshgrid(firsts, lasts))
    enough = last - first + 1 >= _FEWEST_KEPT
    if not enough.any():
        return 0, size - 1, np.inf
    first, last = first[enough], last[enough]
    kept = (first[:, None] <= np.arange(size)) & (np.arange(size) <= last[:, None])
    normal = (
        np.einsum("wp,pi,pj->wij", kept, rows, rows) + np.eye(rows.shape[1]) * (noise / 10) ** 2
    )
    gain = np.linalg.pinv(normal, hermitian=True) @ found.sensitivity_beyond
    influence = kept * (gain @ rows.T)
    variance = noise**2 * (gain @ found.sensitivity_beyond) + influence**2 @ (scatter**2 - noise**2)
    error = np.sqrt(variance + (np.abs(influence) @ np.abs(bias)) ** 2)
    best = np.argmax((error <= 1.1 * error.min()) * (last - first))  # the widest that is as good
    return int(first[best]), int(last[best]), float(error[best])


def _cuts(size: Array, significance: Array) -> NDArray[np.intp]:
    """How many points may go from an end: all that are plainly wrong, none that are untouched."""
    must = int(np.sum(significance > 3))
    return np.arange(must, max(int(np.sum(size > 0.2)), must) + 1)
