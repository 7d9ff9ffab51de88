"""Calibrating a porous tube from its runs: roughness, friction power law, recovery, residuals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fits.linear import Array, fit_power_law, root_mean_square
from rheo.analyses.given import reynolds_window
from rheo.analyses.porous.result import PorousRun
from rheo.analyses.porous.series import Series, by_reynolds, column, describe, into_series
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.physics.friction import TURBULENT_LIMIT, colebrook_cf
from rheo.physics.porous import calibration
from rheo.physics.porous.even_suction import pressure_coefficient
from rheo.physics.porous.laws import MOMENTUM_COEFFICIENT
from rheo.record import Record, Result, finite, grouped, shared_diagnostics


@dataclass(frozen=True, slots=True, kw_only=True)
class Residuals(Record):
    """Of Cp, predicted minus measured."""

    length_ratio: float | None  # None for all the tubes together
    count: int
    bias: float
    rms: float
    within_10_percent: float  # the share of runs


@dataclass(frozen=True, slots=True, kw_only=True)
class RecoveryAt(Record):
    Re: float
    count: int
    recovery: float
    recovery_u: float | None
    recovery_from_lengths: float | None  # by extrapolation to L/D = 0, with no friction law


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousFit(Result):
    """A value is None where the runs cannot give it. Friction is Fanning's, at zero suction."""

    count: int
    relative_roughness: float | None = None  # in Colebrook's law
    relative_roughness_u: float | None = None
    roughness: float | None = None
    roughness_u: float | None = None
    roughness_rms: float | None = None  # of Cf, relative
    friction_coefficient: float | None = None  # Cf = coefficient * Re**exponent
    friction_coefficient_u: float | None = None
    friction_exponent: float | None = None
    friction_exponent_u: float | None = None
    friction_rms: float | None = None
    Re_range: tuple[float, float] | None = None  # of both friction fits
    recovery: float | None = None
    recovery_u: float | None = None
    recovery_by_Re: tuple[RecoveryAt, ...] = ()
    residuals: tuple[Residuals, ...] = ()  # of the runs' own prediction: all, then each tube
    fitted_residuals: tuple[Residuals, ...] = ()  # likewise, with the fitted recovery
    series: tuple[Series, ...] = ()
    runs: tuple[PorousRun, ...] = field(default=(), repr=False)
    Cp_fitted: tuple[float, ...] = field(default=(), repr=False)  # for each of the runs
    diagnostics: tuple[Diagnostic, ...] = ()


def fit_porous(
    runs: Sequence[PorousRun],
    *,
    window: str | tuple[Any, Any] | None = None,
    keep_friction: bool = False,
) -> PorousFit:
    """Fit a porous tube's roughness, friction power law, recovery coefficient and wall law.

    Parameters
    ----------
    runs : list of PorousRun
        As :func:`rheo.porous` gives them. Those not recommended are left out.
    window : str or pair, optional
        The Reynolds numbers to use, as ``"5000:"``: nominal ones, if the table has them.
    keep_friction : bool
        Fit the recovery with the friction that the runs were predicted with, and not with
        Colebrook's law at the fitted roughness.

    Returns
    -------
    PorousFit
        With each series' friction at zero suction, and the residuals before and after fitting.
    """
    low, high = reynolds_window(window)
    sound: list[Any] = [run for run in runs if run.recommended and run.Cp is not None]
    used = [run for run in sound if low <= (run.Re_nominal or run.Re) <= high]
    if not used:
        raise DataError("No usable run is left to fit. Check --window and the recommended column.")
    groups = into_series(used)
    used = [run for group in groups for run in group]
    series = tuple(map(describe, groups))
    friction = _friction_fits(series, column(used, "diameter").mean())
    roughness = None if keep_friction else friction.get("relative_roughness")
    cf = column(used, "Cf")
    if roughness is not None:
        cf = colebrook_cf(column(used, "Re"), roughness)
    fits = friction | _recovery_fits(groups, cf)
    return PorousFit(
        count=len(used),
        **fits,
        residuals=_residuals(used, column(used, "Cp_predicted")),
        series=series,
        runs=tuple(used),
        diagnostics=(*_shared_doubts(runs, used, len(sound), series), *_fit_doubts(fits)),
    )


def _friction_fits(series: Sequence[Series], diameter: float) -> dict[str, Any]:
    points = [entry for entry in series if entry.Cf]
    if not points:
        return {}
    re, cf = column(points, "Re"), column(points, "Cf")
    roughness, roughness_u, line = calibration.fit_roughness(re, cf)
    fits = {
        "relative_roughness": roughness,
        "relative_roughness_u": roughness_u,
        "roughness": roughness * diameter,
        "roughness_u": roughness_u * diameter,
        "roughness_rms": root_mean_square(cf / line - 1),
    }
    if re.max() > 1.5 * re.min() and (power := fit_power_law([re], cf)):
        coefficient = math.exp(power.coefficients[0])
        fits |= {
            "friction_coefficient": coefficient,
            "friction_coefficient_u": coefficient * power.uncertainties[0],
            "friction_exponent": power.coefficients[1],
            "friction_exponent_u": power.uncertainties[1],
            "friction_rms": root_mean_square(power.residuals),
        }
    numbers = {name: finite(value) for name, value in fits.items()}
    return numbers | {"Re_range": (float(re.min()), float(re.max()))}


def _recovery_fits(groups: list[list[PorousRun]], cf: Array) -> dict[str, Any]:
    runs = [run for group in groups for run in group]
    labels = np.repeat(np.arange(len(groups), dtype=float), [len(group) for group in groups])
    r, cp, ratio = (column(runs, name) for name in ("outlet_fraction", "Cp", "length_ratio"))
    overall = calibration.fit_recovery(r, cp, cf, ratio, labels)
    if overall is None:
        return {}
    position = {id(run): index for index, run in enumerate(runs)}
    by_re = []
    for alike in by_reynolds(runs):
        rows = np.array([position[id(run)] for run in alike])
        if found := calibration.fit_recovery(*(x[rows] for x in (r, cp, cf, ratio, labels))):
            tubes = [rows[labels[rows] == label] for label in np.unique(labels[rows])]
            from_lengths = calibration.recovery_from_lengths(
                [(ratio[tube].mean(), r[tube], cp[tube]) for tube in tubes]
            )
            by_re.append(
                RecoveryAt(
                    Re=alike[0].Re_nominal or float(column(alike, "Re").mean()),
                    count=len(alike),
                    recovery=found[0],
                    recovery_u=finite(found[1]),
                    recovery_from_lengths=from_lengths,
                )
            )
    fitted = pressure_coefficient(overall[0], cf, ratio, r)
    return {
        "recovery": overall[0],
        "recovery_u": finite(overall[1]),
        "recovery_by_Re": tuple(by_re),
        "fitted_residuals": _residuals(runs, fitted),
        "Cp_fitted": tuple(fitted.tolist()),
    }


def _residuals(runs: list[PorousRun], predicted: Array) -> tuple[Residuals, ...]:
    cp, ratio = column(runs, "Cp"), column(runs, "length_ratio")
    errors = predicted - cp

    def summary(rows: list[int], length_ratio: float | None) -> Residuals:
        return Residuals(
            length_ratio=length_ratio,
            count=len(rows),
            bias=float(errors[rows].mean()),
            rms=root_mean_square(errors[rows]),
            within_10_percent=float(np.mean(np.abs(errors[rows]) <= 0.1 * np.abs(cp[rows]))),
        )

    every = np.argsort(ratio).tolist()
    tubes = grouped(every, lambda row: runs[row].length or runs[row].length_ratio)
    return summary(every, None), *(summary(rows, float(ratio[rows].mean())) for rows in tubes)


def _shared_doubts(
    runs: Sequence[PorousRun], used: list[PorousRun], sound: int, series: Sequence[Series]
) -> list[str]:
    """What was left out, what holds for every run, and each series' own doubts."""
    doubts = shared_diagnostics(used)
    if sound < len(runs):
        doubts.append(
            f"{len(runs) - sound} runs are unusable or not recommended, and are left out."
        )
    if slow := sum(column(used, "Re") < TURBULENT_LIMIT):
        doubts.append(
            f"{slow} runs have Re below {TURBULENT_LIMIT:.0f}, where the turbulent laws do not "
            f"hold. A --window of {TURBULENT_LIMIT:.0f}: leaves them out."
        )
    texts = [text for entry in series for text in entry.diagnostics]
    counted = (f"{texts.count(text)} of {len(series)} series: {text}" for text in texts)
    return [*doubts, *dict.fromkeys(counted)]


def _fit_doubts(fits: dict[str, Any]) -> list[str]:
    doubts = []
    if "relative_roughness" not in fits:
        doubts.append("No series gives a friction factor, so no roughness could be fitted.")
    elif fits["relative_roughness"] < 0:
        doubts.append(
            "The fitted roughness is negative: the friction is below a smooth tube's. Check the "
            "bore and the fitting loss."
        )
    if max(fits.get("roughness_rms") or 0, fits.get("friction_rms") or 0) > 0.05:
        doubts.append("The friction factors scatter by over 5 % about the fitted lines.")
    ceiling = 2 * MOMENTUM_COEFFICIENT
    if fits.get("recovery", 0) - 2 * (fits.get("recovery_u") or 0) > ceiling * 1.001:
        doubts.append(
            f"The fitted recovery is above the {ceiling:g} that momentum allows, so it belongs to "
            "this rig. If the taps sit in a narrower tube, give its bore with --tap-diameter."
        )
    return doubts
