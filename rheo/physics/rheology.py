"""A fluid's viscosity against shear rate, with its uncertainty: what the flow stages work from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from uncertainties import nominal_value, ufloat

from fits.viscosity.choice import WITHOUT_PLATEAU
from fits.viscosity.fit import ViscosityFit
from fits.viscosity.models import MODELS, Array
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.physics.solvent import Solvent
from rheo.physics.viscosity_text import parse_viscosity
from rheo.units import ZERO_CELSIUS, Quantity

UNCERTAINTY_TAG = "flow curve"

_SAME_TEMPERATURE = 0.05  # K: what a thermometer can tell apart
_HARMLESS_DIFFERENCE = 0.5  # K: about 1 % in a common liquid's viscosity
# No fit can know of a bend far outside its data. Beyond this factor in rate, the slope of
# ln(viscosity) against ln(rate) is in doubt by this much; see benchmarks/shear_accuracy.py.
_FORESEEN, _SLOPE_DOUBT = 30.0, 0.08
_SEARCHED_RATES = np.geomspace(1e-9, 1e9, 73)


@dataclass(frozen=True, slots=True, kw_only=True)
class ViscosityCurve:
    """One sweep's fitted model with the models that it beat, or one model that was given."""

    fit: ViscosityFit
    rivals: tuple[ViscosityFit, ...] = ()
    rate_range: tuple[float, float] | None = None  # of the points fitted, 1/s
    temperature: float | None = None  # K
    scale: float = 1.0  # from the sweep's temperature to ``temperature``

    def viscosity(self, rate: ArrayLike) -> Array:
        return self.scale * self.fit.viscosity(rate)

    def relative_uncertainty(self, rate: ArrayLike) -> Array:
        """The fit's, each rival's departure weighted by its AIC, and what no model foresees."""
        fits = (self.fit, *(rival for rival in self.rivals if not rival.turns_negative))
        aic = np.array([fit.aic for fit in fits])
        weights = np.exp((aic.min() - aic) / 2)
        with np.errstate(all="ignore"):
            ratios = np.array([fit.viscosity(rate) for fit in fits]) / self.fit.viscosity(rate)
            departures = np.log(np.clip(np.nan_to_num(ratios), 0.1, 10))
        choice = np.average(departures**2, axis=0, weights=weights)
        return np.sqrt(self.fit.relative_uncertainty(rate) ** 2 + choice + self.unseen(rate) ** 2)

    def unseen(self, rate: ArrayLike) -> Array:
        """The relative uncertainty from a bend outside the data, which the model cannot show."""
        low, high = self.rate_range or (0.0, math.inf)
        rate = np.asarray(rate, float)
        beyond = np.maximum(rate / high, low / rate)
        far = _SLOPE_DOUBT * np.log(np.maximum(beyond / _FORESEEN, 1))
        if self.rate_range is None or self.fit.model not in WITHOUT_PLATEAU:
            return far
        slowest, fastest = self.fit.viscosity([low, high])
        if slowest > 2 * fastest:
            return far
        # So slight a slope may as well level off at once as go on for ever.
        return np.hypot(far, np.log(self.fit.viscosity(np.maximum(rate, high)) / fastest) / 2)


@dataclass(frozen=True, slots=True, kw_only=True)
class WallState:
    """The shear rate and viscosity at a pipe's wall, as numbers of the ``uncertainties`` package.

    A step in a calculation, not a result to store.
    """

    shear_rate: Any
    viscosity: Any
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Rheology:
    """A fluid's viscosity [Pa s] at any shear rate [1/s]: the mean of one or more curves."""

    curves: tuple[ViscosityCurve, ...]
    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def from_model(cls, model: str, parameters: dict[str, float]) -> Rheology:
        """A model whose parameters, in SI, are taken as exact."""
        return cls._given(model, {name: (value, 0.0) for name, value in parameters.items()})

    @classmethod
    def constant(cls, viscosity: float, u: float = 0.0) -> Rheology:
        return cls._given("newtonian", {"viscosity": (viscosity, u)})

    @classmethod
    def parse(cls, quantity: Quantity, name: str = "viscosity") -> Rheology:
        """From a value, ``"1.2 +/- 0.05 mPa*s"``, or ``"power-law: consistency=0.1, n=0.6"``.

        ``name`` is what the UsageError calls it.
        """
        return cls._given(*parse_viscosity(quantity, name))

    @classmethod
    def average(cls, repeats: Sequence[Rheology]) -> Rheology:
        """The mean of repeat sweeps of one sample. Their spread enters the uncertainty."""
        return cls(
            curves=tuple(curve for repeat in repeats for curve in repeat.curves),
            diagnostics=tuple(
                dict.fromkeys(text for repeat in repeats for text in repeat.diagnostics)
            ),
        )

    @classmethod
    def _given(cls, model: str, stated: dict[str, tuple[float, float]]) -> Rheology:
        names = MODELS[model].parameters
        fit = ViscosityFit(
            model=model,
            parameters={name: float(stated[name][0]) for name in names},
            covariance=np.diag([float(stated[name][1]) ** 2 for name in names]),
        )
        return cls(curves=(ViscosityCurve(fit=fit),))

    @property
    def is_newtonian(self) -> bool:
        return all(curve.fit.model == "newtonian" for curve in self.curves)

    @property
    def rate_range(self) -> tuple[float, float] | None:
        """The lowest and highest rate fitted; None for a viscosity that was given."""
        ends = [end for curve in self.curves for end in curve.rate_range or ()]
        return (min(ends), max(ends)) if ends else None

    @property
    def zero_shear_viscosity(self) -> float | None:
        """None unless every curve has a low-rate plateau that its data determine."""
        plateaus = [
            curve.scale * curve.fit.parameters[name]
            for curve in self.curves
            for name in ("viscosity", "viscosity_zero")
            if name in curve.fit.parameters and name not in curve.fit.undetermined
        ]
        return float(np.mean(plateaus)) if len(plateaus) == len(self.curves) else None

    def viscosity(self, rate: ArrayLike) -> Any:
        """A float for one rate, an array for several."""
        return sum(curve.viscosity(rate) for curve in self.curves) / len(self.curves)

    def viscosity_u(self, rate: ArrayLike) -> Any:
        """Standard uncertainty from the fit, its extrapolation, the model choice and repeats."""
        values = np.array([curve.viscosity(rate) for curve in self.curves])
        own = values * [curve.relative_uncertainty(rate) for curve in self.curves]
        count = len(self.curves)
        scatter = np.var(values, axis=0, ddof=1) if count > 1 else 0.0
        shared = np.min(values * [curve.unseen(rate) for curve in self.curves], axis=0) ** 2
        return np.sqrt(shared + np.maximum(np.mean(own**2, axis=0) - shared, scatter) / count)

    def at_temperature(self, temperature: float, solvent: Solvent) -> Rheology:
        """The same fluid at the loop's temperature [K], scaled as its solvent is, if that is known.

        A curve that records no temperature is left as it is.
        """
        curves, diagnostics = [], list(self.diagnostics)
        for curve in self.curves:
            moved, warning = _at_temperature(curve, nominal_value(temperature), solvent)
            curves.append(moved)
            diagnostics += [warning] if warning else []
        return Rheology(curves=tuple(curves), diagnostics=tuple(dict.fromkeys(diagnostics)))

    def shear_rate(self, stress: float) -> float:
        """The lowest root of ``viscosity(rate) * rate = stress``; DataError if there is none."""
        from scipy.optimize import brentq

        with np.errstate(all="ignore"):
            first = int(np.argmax(self.viscosity(_SEARCHED_RATES) * _SEARCHED_RATES >= stress))
        if first == 0:
            raise DataError(
                f"No shear rate gives a wall stress of {stress:.4g} Pa on this flow curve: the "
                "stress is below the yield stress, or beyond the model's reach. Check the units "
                "of the pressure drop and of the viscosity."
            )
        low, high = _SEARCHED_RATES[first - 1 : first + 1]
        return float(brentq(lambda x: self.viscosity(x) * x - stress, low, high, xtol=1e-12 * low))

    def wall_state(self, stress: Any) -> WallState:
        """The state at a wall stress [Pa], a float or an ``uncertainties`` number.

        The results stay correlated with the stress and gain one variable, tagged "flow curve".
        The warnings include this rheology's own.
        """
        rate = self.shear_rate(nominal_value(stress))
        viscosity = self.viscosity(rate)
        step = 1e-4
        below, above = self.viscosity(rate * np.exp([-step, step]))
        local_index = 1 + math.log(above / below) / (2 * step)  # d ln(stress) / d ln(rate)
        u = float(self.viscosity_u(rate) / viscosity)
        error = ufloat(0.0, u, UNCERTAINTY_TAG) if u else 0.0
        wall_rate = rate * (1 + (stress / nominal_value(stress) - 1 - error) / local_index)
        return WallState(
            shear_rate=wall_rate,
            viscosity=stress / wall_rate,
            diagnostics=(*self.diagnostics, *self.warnings_at(rate)),
        )

    def warnings_at(self, rate: float) -> tuple[str, ...]:
        """Reasons to doubt the viscosity at a wall shear rate: extrapolation, repeats at odds."""
        return (*self._extrapolation(rate), *self._disagreement(rate))

    def _extrapolation(self, rate: float) -> list[str]:
        low, high = self.rate_range or (0.0, math.inf)
        if low <= rate <= high:
            return []
        where = (
            f"{rate / high:.3g} times the highest rate fitted ({high:.4g} 1/s)"
            if rate > high
            else f"{low / rate:.3g} times below the lowest rate fitted ({low:.4g} 1/s)"
        )
        percent = 100 * self.viscosity_u(rate) / self.viscosity(rate)
        is_far = max(rate / high, low / rate) > 2 * _FORESEEN
        advice = " The sweep is too short to say much of the wall: extend it." * is_far
        return [
            f"The wall shear rate, {rate:.{4 if rate < 9999 else 6}g} 1/s, is {where}: the wall "
            f"viscosity is extrapolated beyond the data, and uncertain by {percent:.2g} %.{advice}"
        ]

    def _disagreement(self, rate: float) -> list[str]:
        if len(self.curves) < 2:
            return []
        # Compared within the data too, where the fits' own uncertainties are smallest.
        for at in (rate, math.sqrt(math.prod(self.rate_range or (rate, rate)))):
            logs = np.log([curve.viscosity(at) for curve in self.curves])
            own = np.mean([curve.relative_uncertainty(at) ** 2 for curve in self.curves]) ** 0.5
            if np.std(logs, ddof=1) > max(3 * own, 0.02):
                return [
                    f"The {len(logs)} repeat sweeps disagree: their viscosities at {at:.4g} 1/s "
                    f"span {100 * math.expm1(np.ptp(logs)):.3g} %. The spread is in the "
                    "uncertainty; check that they are of one sample at one temperature."
                ]
        return []


def _at_temperature(
    curve: ViscosityCurve, temperature: float, solvent: Solvent
) -> tuple[ViscosityCurve, str | None]:
    if curve.temperature is None or abs(curve.temperature - temperature) <= _SAME_TEMPERATURE:
        return curve, None
    difference = (
        f"The sweep was measured at {curve.temperature - ZERO_CELSIUS:.1f} °C and the loop's "
        f"temperature is {temperature - ZERO_CELSIUS:.1f} °C"
    )
    if solvent.is_water and all(
        -1 <= t - ZERO_CELSIUS <= 100 for t in (temperature, curve.temperature)
    ):
        ratio = solvent.viscosity_at(temperature) / solvent.viscosity_at(curve.temperature)
        moved = replace(curve, temperature=temperature, scale=curve.scale * ratio)
        return moved, f"{difference}, so its viscosity was scaled by water's ratio, {ratio:.4f}."
    if abs(curve.temperature - temperature) <= _HARMLESS_DIFFERENCE:
        return curve, None
    return curve, (
        f"{difference}. How this solvent's viscosity changes is not known, so the sweep was used "
        "as it is; measure it at the loop's temperature."
    )
