"""How far a prediction may be out: its law's own error, and that of each input."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rheo.physics import power_law
from rheo.physics.drag_laws import OWOLABI_CEILING, SLOPE_LIMITS, Array, Flow, pivot_cf
from rheo.physics.friction import newtonian_cf
from rheo.physics.prediction import Case, solve

COVERAGE = 2.0  # standard uncertainties each way: about 95 %

_SMOOTH_SCATTER = 0.019  # of McKeon's (2004) and Stanton and Pannell's (1914) water data
# Shaver's law misses 90 % of his polymer runs by under 9.4 %, and Dodge and Metzner's misses as
# many of his Newtonian runs in steel tubes by under 8.9 %. A rough wall's 5 % is a judgement.
_LAW_ERRORS = {"shaver": 0.057, "dodge-metzner": 0.054, "laminar": 0.0, "rough": 0.05}
# A judgement: half of the 14 points by which Singh's fresh polymer beats Owolabi's ceiling.
_OWOLABI_POINTS = 7.0

POLYMER_METHODS = ("owolabi", "calibrated")


def outcomes(case: Case, flow: Flow) -> dict[str, float]:
    """The results that carry an interval; ``share`` is the friction left by drag reduction."""
    values = {name: getattr(flow, name) for name in ("Re", "Cf", "pressure_gradient", "mass_flow")}
    return values | {"share": flow.Cf / reference_cf(case, flow)}


def solvent_cf(case: Case, flow: Flow) -> float:
    """Of the solvent alone, at the same flow."""
    re = case.reynolds(flow.velocity, case.solvent_viscosity)
    return float(newtonian_cf(re, case.roughness / case.diameter))


def reference_cf(case: Case, flow: Flow) -> float:
    """What drag reduction is against: the solvent at equal flow, or for a power-law fluid Dodge
    and Metzner's law at equal Re. An inelastic fluid, and laminar flow, is its own reference.
    """
    if flow.method in POLYMER_METHODS:
        return solvent_cf(case, flow)
    if case.power is not None and flow.method == "shaver":
        return float(power_law.dodge_metzner_cf(flow.Re, case.power.flow_index))
    return flow.Cf


def law_error(case: Case, flow: Flow, held_out: float = 0.0) -> tuple[float, float]:
    """The law's standard uncertainty of ln Cf, downward and upward.

    ``held_out`` is a calibration's error on points that it did not see.
    """
    line = _LAW_ERRORS["rough"] if case.roughness else _SMOOTH_SCATTER
    if flow.method == "owolabi":
        least, most = case.bounds(flow.Re)
        share = flow.Cf / most
        up = math.log1p(COVERAGE * _OWOLABI_POINTS / 100 / share) / COVERAGE
        # At high Re real solutions go on to Virk's line, far past the curve's ceiling.
        to_virk = math.log(flow.Cf / least) * 100 * (1 - share) / OWOLABI_CEILING
        return max(up, to_virk / COVERAGE), up
    if flow.method != "calibrated" or case.slope is None:
        return (_LAW_ERRORS.get(flow.method, line),) * 2
    x = case.elasticity(flow.velocity, flow.wall_shear_rate)
    spread = COVERAGE * min(case.slope.relative_uncertainty(x), 1) * np.array([-1, 1])
    slopes = np.clip(case.slope.a * x**case.slope.b * np.exp(spread), *SLOPE_LIMITS)
    ends = pivot_cf(case.reynolds(flow.velocity, case.solvent_viscosity), slopes)
    return (math.hypot(max(held_out, line), math.log(ends[0] / ends[1]) / (2 * COVERAGE)),) * 2


def intervals(
    case: Case, flow: Flow, law: tuple[float, float], inputs: Mapping[str, float]
) -> dict[str, tuple[float, float]]:
    """The low and high end of each outcome. ``inputs`` are relative uncertainties of the case's
    fields. Each source is moved both ways and solved again, since the laws are far from linear.
    """
    centre = outcomes(case, flow)
    shifts = [_law_shifts(case, flow, law)]
    for name, relative_u in inputs.items():
        if relative_u:
            moved = [
                replace(case, **{name: getattr(case, name) * f})
                for f in _factors(relative_u, relative_u)
            ]
            shifts.append(np.array([_log_ratios(outcomes(c, solve(c)), centre) for c in moved]))
    down = np.linalg.norm([np.minimum(shift.min(axis=0), 0) for shift in shifts], axis=0)
    up = np.linalg.norm([np.maximum(shift.max(axis=0), 0) for shift in shifts], axis=0)
    ends = {
        name: (value * math.exp(-below), value * math.exp(above))
        for (name, value), below, above in zip(centre.items(), down, up, strict=True)
    }
    low, high = np.clip(ends["Cf"], *_cf_limits(case, flow))
    return ends | {"Cf": (float(low), float(high))}


def _factors(down: float, up: float) -> Array:
    return np.exp(COVERAGE * np.clip([-down, up], -1, 1))


def _log_ratios(moved: Mapping[str, float], centre: Mapping[str, float]) -> list[float]:
    """Rounded, so that the solver's last digits do not pass for an uncertainty."""
    return [round(math.log(moved[name] / value), 8) for name, value in centre.items()]


def _cf_limits(case: Case, flow: Flow) -> tuple[float, float]:
    if flow.method not in POLYMER_METHODS:
        return 0.0, math.inf
    least, most = case.bounds(flow.Re)
    return min(least, flow.Cf, flow.Cf_laminar or least), max(most, flow.Cf)


def _law_shifts(case: Case, flow: Flow, law: tuple[float, float]) -> Array:
    """The outcomes' shifts if the law's friction is too high or too low, or the regime is wrong."""
    factors = np.clip(_factors(*law), *np.divide(_cf_limits(case, flow), flow.Cf))
    if flow.regime == "uncertain" and flow.Cf_laminar:
        turbulent = flow.Cf_turbulent or float(newtonian_cf(flow.Re))
        factors = np.array([min(factors[0], flow.Cf_laminar / flow.Cf), factors[1]])
        factors[1] = max(factors[1], turbulent / flow.Cf)
    centre, shifts = outcomes(case, flow), []
    for factor in factors:
        if case.gradient is None:
            moved = dict(centre)
        else:
            moved = outcomes(case, solve(replace(case, gradient=case.gradient / factor)))
        for name in ("Cf", "pressure_gradient", "share"):
            moved[name] *= factor
        if flow.method not in (*POLYMER_METHODS, "shaver"):
            moved["share"] = 1.0
        shifts.append(_log_ratios(moved, centre))
    return np.array(shifts)
