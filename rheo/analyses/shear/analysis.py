"""The shear stage: from a rheometer's export to fitted flow curves."""

import os
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from fits.viscosity.choice import DECISIVE, choose, fit_all
from fits.viscosity.fit import ViscosityFit
from fits.viscosity.models import MODELS, UNITS, Array
from rheo.analyses.shear.points import GivenWindow, Selection, WindowLike, select_points
from rheo.analyses.shear.result import ShearResult
from rheo.errors import DataError, UsageError
from rheo.physics.rheology import Rheology, ViscosityCurve
from rheo.physics.viscosity_text import model_name
from rheo.readers.rheometers.flow_curves import FlowCurve, read_flow_curves
from rheo.units import ZERO_CELSIUS, Quantity, to_si

__all__ = ["UNITS", "read_rheology", "rheology_of", "shear"]

_POOR_RMS = 0.05
_REPEATS_AGREE = 0.1  # in ln(viscosity)
_REPEATS_TEMPERATURE = 1.0  # K


def shear(
    path: str | os.PathLike[str],
    *,
    model: str = "auto",
    window: WindowLike | None = None,
    curve: int | None = None,
    min_torque: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> list[ShearResult]:
    """Fit each flow curve in a rheometer's export or a plain table.

    Parameters
    ----------
    path : path
        The file; its layout is recognised by content.
    model : str
        ``auto``, ``newtonian``, ``power-law``, ``herschel-bulkley``, ``cross``, ``carreau`` or
        ``carreau-yasuda``.
    window : str or pair, optional
        The shear rates to fit, ``(4, 200)`` or ``"4:200"``, or the stresses, ``"5:20 Pa"``. An
        end that is left out has no limit. Without a window the unsound ends are found and dropped.
    curve : int, optional
        The one curve to fit, counted from 1.
    min_torque : quantity, optional
        The least torque to trust, where the file gives the torque or the geometry.
    columns : mapping, optional
        The column for a role, as in ``{"viscosity": "eta [mPa*s]"}``.
    decimal : str, optional
        The decimal mark, where the file leaves that open.

    Returns
    -------
    list of ShearResult
        One for each flow curve, including any that could not be fitted.
    """
    model = "auto" if model.strip().lower() == "auto" else model_name(model)
    given = None if window is None else GivenWindow.parse(window)
    torque = None if min_torque is None else to_si(min_torque, "torque", "the least torque")
    if torque is not None and torque < 0:
        raise UsageError(f"the least torque cannot be negative, but is {min_torque}")
    if curve is not None and curve < 1:
        raise UsageError(f"curves are counted from 1, so there is no curve {curve}")
    curves = read_flow_curves(path, columns=columns, decimal=decimal)
    if curve is not None and curve > len(curves):
        held = "one flow curve" if len(curves) == 1 else f"curves 1 to {len(curves)}"
        raise UsageError(f"{os.fspath(path)} holds {held}, so there is no curve {curve}")
    return [
        _fit_curve(os.fspath(path), number, found, model, select_points(found, given, torque))
        for number, found in enumerate(curves, 1)
        if curve in (None, number)
    ]


def read_rheology(path: str | os.PathLike[str], **options: Any) -> Rheology:
    """The fluid of one sweep file; the options are those of :func:`shear`."""
    return rheology_of(shear(path, **options))


def rheology_of(results: Sequence[ShearResult]) -> Rheology:
    """The fluid that one file's fits describe.

    Several curves are averaged, with a warning, if they repeat one measurement. If they differ,
    the DataError lists them, for the user to choose.
    """
    repeats = [_rheology(result) for result in results]
    if len(repeats) == 1:
        return repeats[0]
    file = results[0].file
    if not _are_repeats([repeat.curves[0] for repeat in repeats]):
        raise DataError(
            f"{file} holds {len(results)} flow curves that differ: "
            f"{'; '.join(map(_describe, results))}. Choose one by its number, with --curve."
        )
    note = f"{PurePath(file).name} holds {len(results)} flow curves that agree; their mean is used."
    mean = Rheology.average(repeats)
    return Rheology(curves=mean.curves, diagnostics=(note, *mean.diagnostics))


def _rheology(result: ShearResult) -> Rheology:
    curve = result.fitted_curve()
    source = f"Sweep {PurePath(result.file).name}"
    return Rheology(
        curves=(curve,), diagnostics=tuple(f"{source}: {w}" for w in result.diagnostics)
    )


def _are_repeats(curves: list[ViscosityCurve]) -> bool:
    ranges = np.array([curve.rate_range for curve in curves])
    temperatures = [curve.temperature for curve in curves if curve.temperature is not None]
    low, high = ranges[:, 0].max(), ranges[:, 1].min()
    if low > high or (temperatures and np.ptp(temperatures) > _REPEATS_TEMPERATURE):
        return False
    rates = np.geomspace(max(low, high / 10), high, 5)  # nearest to a pipe's wall
    logs = np.log([curve.viscosity(rates) for curve in curves])
    return bool(np.ptp(logs, axis=0).max() <= _REPEATS_AGREE)


def _describe(result: ShearResult) -> str:
    at = f" at {result.temperature - ZERO_CELSIUS:.1f} °C" if result.temperature else ""
    return f"{result.curve}, '{result.name}'{at}"


def _fit_curve(
    file: str, number: int, curve: FlowCurve, model: str, selection: Selection
) -> ShearResult:
    used = np.array([reason is None for reason in selection.dropped], dtype=bool)
    rate = curve.shear_rate[used]
    viscosity = curve.viscosity[used] - selection.stress_offset / rate
    fits = fit_all(rate, viscosity, selection.errors)
    fit = choose(fits, rate) if model == "auto" and fits else fits.get(model)
    rivals = sorted((rival for rival in fits.values() if rival is not fit), key=lambda r: r.aic)
    overruled = [] if model == "auto" else rivals
    doubts = _doubts(fit, overruled, rate, viscosity) if fit else [_no_fit(model, rate)]
    return ShearResult(
        file=file,
        curve=number,
        name=curve.name,
        temperature=curve.temperature,
        geometry=curve.geometry.name if curve.geometry else None,
        shear_rate=curve.shear_rate,
        viscosity=curve.viscosity,
        dropped=selection.dropped,
        stress_offset=selection.stress_offset,
        fit=fit,
        runners_up=tuple(rivals) if fit else (),
        diagnostics=(*curve.diagnostics, *selection.diagnostics, *doubts),
    )


def _no_fit(model: str, rate: Array) -> str:
    simplest = MODELS["newtonian" if model == "auto" else model]
    needed = len(simplest.parameters) + 1
    return (
        f"The curve could not be fitted: it has {rate.size} usable points at "
        f"{np.unique(rate).size} shear rates, and a {simplest.title} fit needs at least {needed} "
        "sound ones. Widen the window, or choose a simpler model."
    )


def _doubts(
    fit: ViscosityFit, rivals: list[ViscosityFit], rate: Array, viscosity: Array
) -> list[str]:
    title, doubts = MODELS[fit.model].title, []
    if fit.undetermined:
        doubts.append(
            f"In the {title} fit, {', '.join(fit.undetermined)} "
            f"{'is' if len(fit.undetermined) == 1 else 'are'} not determined by the data: quote "
            "the fitted curve within its range, not such a value."
        )
    if fit.turns_negative:
        doubts.append(
            f"The best {title} fit is not physical: with a flow index above 1 it falls through "
            "zero at high shear rates. Do not extrapolate it; choose another model."
        )
    if fit.rms > _POOR_RMS:
        doubts.append(
            f"The {title} fit is poor: it misses the points by {100 * fit.rms:.2g} % rms."
        )
    rivals = [rival for rival in rivals if not rival.turns_negative]
    if rivals and rivals[0].aic < fit.aic - DECISIVE:
        doubts.append(
            f"The {MODELS[rivals[0].model].title} model fits decisively better than the {title} "
            f"model (ΔAIC {fit.aic - rivals[0].aic:.0f})."
        )
    return doubts + _thickening(rate, viscosity)


def _thickening(rate: Array, viscosity: Array) -> list[str]:
    """A lasting rise among the points kept, which most of the models cannot follow."""
    order = np.argsort(rate)
    logs = np.log(viscosity[order])
    if logs.size < 6:
        return []
    smooth = np.median([logs[:-2], logs[1:-1], logs[2:]], axis=0)
    rise = smooth - np.minimum.accumulate(smooth)
    end = int(np.argmax(rise))
    if rise[end] < max(0.13, 4 * np.median(np.abs(np.diff(logs, 2)))):
        return []
    start = int(np.argmin(smooth[: end + 1]))
    return [
        f"The viscosity rises by {100 * np.expm1(rise[end]):.0f} % between "
        f"{rate[order][start + 1]:.3g} and {rate[order][end + 1]:.3g} 1/s. These points were kept "
        "as shear thickening; if the rise is an artefact, set the window."
    ]
