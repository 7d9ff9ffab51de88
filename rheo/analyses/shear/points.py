"""Which points of a flow curve are fitted, and the reasons for the rest, in words."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fits.sweep.spikes import spikes
from fits.sweep.window import SUSPECT_STRESS, Mask, Window, find_window, newtonian_window, start_up
from fits.viscosity.fit import KnownErrors
from fits.viscosity.models import Array
from rheo.analyses.shear.limits import MIN_TORQUE, beyond_inertia_limit, torque_of
from rheo.diagnostics import Diagnostic
from rheo.errors import UsageError
from rheo.readers.rheometers.flow_curves import FlowCurve
from rheo.units import Quantity, kinds_of, to_si

WindowLike = str | Sequence[Quantity | None]

_NOT_POSITIVE, _OUTSIDE = "not positive", "outside the window"
_LOW_TORQUE, _START_UP, _INERTIA, _SPIKE = "low torque", "start-up", "vortices", "outlier"

_FEWEST_FOR_SHAPE = 6  # with fewer points left, their own scatter says more than the dropped ones


@dataclass(frozen=True, slots=True, kw_only=True)
class Selection:
    dropped: tuple[str | None, ...]
    diagnostics: tuple[Diagnostic, ...]
    errors: KnownErrors | None = None
    stress_offset: float = 0.0


@dataclass(frozen=True, slots=True)
class GivenWindow:
    """The user's range of shear rate, or of stress."""

    low: float
    high: float
    of_stress: bool

    @classmethod
    def parse(cls, window: WindowLike) -> GivenWindow:
        ends = window.split(":") if isinstance(window, str) else list(window)
        if len(ends) != 2:
            raise UsageError(f"window '{window}': write it as LO:HI, such as 4:200 or '5:20 Pa'")
        texts = ["" if end is None else str(end).strip() for end in ends]
        units = [re.sub(r"^(?:[-+\d.,]+(?:[eE][-+]?\d+)?|inf)\s*", "", text) for text in texts]
        of_stress = any("pressure" in kinds_of(unit) for unit in units if unit)
        low, high = (
            open_end
            if text in ("", "inf")
            else to_si(
                f"{text} {'' if unit else max(units)}",
                "pressure" if of_stress else "rate",
                "window",
            )
            for text, unit, open_end in zip(texts, units, (0.0, math.inf), strict=True)
        )
        if not 0 <= low < high:
            raise UsageError(f"window {':'.join(texts)}: LO must be zero or more, and below HI")
        return cls(low, high, of_stress)

    def holds(self, rate: Array, viscosity: Array) -> Mask:
        values = rate * viscosity if self.of_stress else rate
        return (values >= self.low * (1 - 1e-9)) & (values <= self.high * (1 + 1e-9))


class _Sieve:
    """The points still in play, and what has been said about the others."""

    def __init__(self, curve: FlowCurve) -> None:
        self.curve = curve
        self.kept = np.ones(curve.shear_rate.size, bool)
        self.reasons = np.full(self.kept.size, None, dtype=object)
        self.diagnostics: list[Diagnostic] = []

    def points(self) -> tuple[Array, Array]:
        return self.curve.shear_rate[self.kept], self.curve.viscosity[self.kept]

    def drop(self, rows: Mask, reason: str, why: str | None) -> None:
        rows = rows & self.kept
        self.reasons[rows], self.kept = reason, self.kept & ~rows
        if rows.any() and why:
            self.diagnostics.append(f"Dropped {self.describe(rows)}: {why}.")

    def describe(self, rows: Mask) -> str:
        rates = self.curve.shear_rate[rows]
        if rates.size == 1:
            return f"the point at {rates[0]:.4g} 1/s"
        return f"{rates.size} points from {rates.min():.4g} to {rates.max():.4g} 1/s"

    def finish(self, errors: KnownErrors | None = None, stress_offset: float = 0.0) -> Selection:
        return Selection(
            dropped=tuple(self.reasons),
            diagnostics=tuple(self.diagnostics),
            errors=errors,
            stress_offset=stress_offset,
        )


def select_points(
    curve: FlowCurve, window: GivenWindow | None, min_torque: float | None
) -> Selection:
    """The user's window if there is one; else the instrument's limits, then the curve's shape."""
    sieve, rate, viscosity = _Sieve(curve), curve.shear_rate, curve.viscosity
    if window is not None:
        sieve.drop(~window.holds(rate, viscosity), _OUTSIDE, None)
    positive = (rate > 0) & (viscosity > 0) & np.isfinite(rate * viscosity)
    sieve.drop(~positive, _NOT_POSITIVE, "the viscosity or the shear rate is not above zero")
    torque = torque_of(curve)
    if min_torque is not None and torque is None:
        sieve.diagnostics.append(
            "The least torque was not applied: the file gives neither torque nor geometry."
        )
    limits = _beyond_limits(curve, torque, min_torque)
    if window is None and sieve.kept.any():
        why = "far off the smooth curve of the points beside it"
        sieve.drop(_spread(spikes(*sieve.points()), sieve.kept), _SPIKE, why)
        # The shape is judged with the worst points still in, as they show an artefact best.
        in_play, suspect = sieve.kept, _suspect_stress(curve, torque, min_torque)
        found = None if torque is None else newtonian_window(*sieve.points(), suspect)
        found = found or find_window(*sieve.points(), suspect)
        for limit in limits:
            sieve.drop(*limit)
        return _drop_by_shape(sieve, found, in_play)
    for rows, reason, why in limits:
        if reason == _LOW_TORQUE and min_torque is not None:
            sieve.drop(rows, reason, why)
        elif (rows & sieve.kept).any():
            kept = sieve.describe(rows & sieve.kept)
            sieve.diagnostics.append(f"The window keeps {kept}, where {why}.")
    return sieve.finish()


def _suspect_stress(curve: FlowCurve, torque: Array | None, min_torque: float | None) -> float:
    """The stress below which the curve's shape may still show low torque."""
    if torque is None:
        return SUSPECT_STRESS
    if min_torque is not None:
        return 0.0  # the user has said where the limit is
    return float(10 * MIN_TORQUE * np.nanmax(np.abs(curve.stress)) / np.nanmax(torque))


def _beyond_limits(
    curve: FlowCurve, torque: Array | None, min_torque: float | None
) -> list[tuple[Mask, str, str]]:
    limits = []
    if torque is not None:
        least = MIN_TORQUE if min_torque is None else min_torque
        why = f"the torque is below {1e6 * least:.3g} µN·m, too small to measure (see --min-torque)"
        limits.append((torque < least, _LOW_TORQUE, why))
    why = "in this geometry inertia sets up vortices, which raise the torque"
    limits.append((beyond_inertia_limit(curve), _INERTIA, why))
    return limits


def _drop_by_shape(sieve: _Sieve, found: Window, judged: Mask) -> Selection:
    low_torque, inertia = _spread(found.low_torque, judged), _spread(found.inertia, judged)
    why = "the torque is too small to measure, to judge by the curve's shape"
    if found.false_stress > 0:
        why += (
            f". A real yield stress of about {1e3 * found.false_stress:.2g} mPa would look much "
            "the same; set the window to keep them"
        )
    sieve.drop(low_torque, _LOW_TORQUE, why)
    sieve.drop(
        inertia,
        _INERTIA,
        "the viscosity turns upward, as it does with Taylor vortices or secondary flow. Real "
        "shear thickening would look the same; set the window to keep them",
    )
    if found.stress_offset:
        sieve.diagnostics.append(
            f"The lowest points show a constant stress of {1e3 * found.stress_offset:.2g} mPa, "
            "taken as an error of the torque's zero and subtracted before fitting."
        )
    why = "the sweep starts there, and the stress was still building up"
    if sieve.kept.any():
        sieve.drop(_spread(start_up(*sieve.points()), sieve.kept), _START_UP, why)
    errors = found.errors if sieve.kept.sum() >= _FEWEST_FOR_SHAPE else None
    return sieve.finish(errors, found.stress_offset)


def _spread(some: Mask, among: Mask) -> Mask:
    """A mask over some of the rows, as one over all of them."""
    rows = np.zeros_like(among)
    rows[among] = some
    return rows
