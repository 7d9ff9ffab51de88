"""Which points of a sweep are sound, judged from its shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fits.sweep_artefacts import Artefacts, find_artefacts
from fits.viscosity_fit import KnownErrors, fit_model
from fits.viscosity_models import Array

Mask = NDArray[np.bool_]

# Shape alone cannot tell low torque from a yield stress, or vortices from thickening. Size can.
SUSPECT_STRESS = 0.1  # Pa: above this even a small cone has torque enough
_STRESS_ERROR_SHARE = 0.05  # the largest constant error or noise, as a share of that stress
_INERTIAL_BELOW = 5e-4  # viscosity / rate, Pa s^2: ten times the limit of a 2 mm Couette gap
_INERTIAL_ABOVE = 15.0  # 1/s: half the limit for water in that gap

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


def find_window(rate: Array, viscosity: Array, suspect_stress: float = SUSPECT_STRESS) -> Window:
    """The sound range of positive data. A curve with no sign of an artefact keeps every point.

    Low torque is blamed only for what happens below ``suspect_stress`` [Pa].
    """
    nothing = np.zeros(rate.size, bool)
    suspect = (rate * viscosity).min() < suspect_stress or _may_be_inertial(rate, viscosity).any()
    if np.unique(rate).size < _FEWEST_TO_JUDGE or not suspect:
        return Window(low_torque=nothing, inertia=nothing)
    places = np.linspace(0, rate.size - 1, min(rate.size, _MOST_TO_JUDGE)).round().astype(int)
    judged = np.argsort(rate, kind="stable")[places]
    x, y = rate[judged], viscosity[judged]
    found = find_artefacts(x, y)
    low, stress_noise = _low_torque(found, x * y, suspect_stress)
    risen = found.high > _VISIBLE
    high = found.high * (risen[-1] and _may_be_inertial(x, y)[risen].all())
    if not np.any([low, high, stress_noise]) or _is_a_plain_fluid(found, x, y):
        return Window(low_torque=nothing, inertia=nothing)
    scatter = np.hypot(found.noise, stress_noise)

    first, last, error = _best_range(found, low, high, scatter)
    offset = 0.0
    if found.stress_offset and low.any():
        # A constant stress reaches every point, so it may be better taken off than fled from.
        reach = np.clip(abs(low[np.searchsorted(x, x[last] / 50)]), 0.01, 0.1)
        *corrected, smaller = _best_range(found, low * (np.abs(low) > reach), high, scatter)
        if error > 1.3 * smaller and (error > 0.02 or not found.is_newtonian):
            (first, last), offset, low = corrected, found.stress_offset, 0 * low
    return Window(
        low_torque=rate < x[first],
        inertia=rate > x[last],
        errors=KnownErrors(rate=x, scatter=scatter, bias=low + high),
        stress_offset=offset,
        false_stress=float(np.median(_excess_stress(found.low, x * y)[: max(first, 1)])),
    )


def newtonian_window(rate: Array, viscosity: Array, suspect_stress: float) -> Window | None:
    """The window of a curve that is flat but for errors of a size known to be the instrument's.

    Such errors drift rather than scatter, so by shape alone they can pass for thinning.
    """
    sound = rate * viscosity > suspect_stress / 2
    if np.unique(rate[sound]).size < _FEWEST_KEPT or rate[sound].max() < 5 * rate[sound].min():
        return None
    level = np.median(viscosity[sound])
    departure = np.abs(viscosity / level - 1)
    allowed = 0.01 + 2 * _STRESS_ERROR_SHARE * suspect_stress / (rate * level)
    if np.any(departure > allowed):
        return None
    spoilt = rate <= rate[(departure > _VISIBLE / 2) & ~sound].max(initial=0)
    return Window(low_torque=spoilt, inertia=np.zeros_like(spoilt))


def start_up(rate: Array, viscosity: Array) -> Mask:
    """The first points of a rising sweep, taken before the stress of a thinning fluid settled."""
    peak = int(np.argmax(viscosity))
    rising = rate[0] < rate[peak] < np.sqrt(rate[0] * rate[-1])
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


def _may_be_inertial(rate: Array, viscosity: Array) -> Mask:
    return (viscosity < _INERTIAL_BELOW * rate) & (rate > _INERTIAL_ABOVE)


def _excess_stress(departure: Array, stress: Array) -> Array:
    return -stress * np.expm1(-departure)


def _low_torque(found: Artefacts, stress: Array, suspect: float) -> tuple[Array, Array]:
    """The low end's departure and noise; zero unless visible, and small enough to be false."""
    size, largest_error = np.abs(found.low), _STRESS_ERROR_SHARE * suspect
    if found.stress_offset:
        false = abs(found.stress_offset) < largest_error
    else:
        false = stress[size > _VISIBLE].max(initial=stress[0]) < suspect
    # Where even the least stress is well measured, a slight departure is the model's fault.
    least = min(_VISIBLE, 8 * found.noise) if stress[0] < largest_error else 3 * _VISIBLE
    noisy = found.stress_noise[0] > _VISIBLE / 2
    noisy &= np.median(found.stress_noise * stress) < largest_error
    return found.low * (false and size[0] > least), found.stress_noise * noisy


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
