"""Reasons to doubt a prediction: what was assumed, and where its law was stretched."""

from __future__ import annotations

from rheo.analyses.predict.calibration import Calibration
from rheo.analyses.predict.case import Fluid
from rheo.analyses.predict.points import is_like_water
from rheo.physics.drag_laws import OWOLABI_CEILING
from rheo.physics.prediction import Case, Flow, law_cf
from rheo.physics.prediction_error import POLYMER_METHODS, solvent_cf

_LONG_RELAXATION = 1.0  # s: far beyond the dilute solutions that these laws describe
# How far beyond its calibrated range each quantity may lie, as a factor, without a warning.
_LEEWAY = {
    "Wi_bulk*beta": 1.02,
    "Re_solvent": 1.02,
    "beta": 1.1,
    "diameter": 1.02,
    "solvent_viscosity": 1.3,
}


def fluid_warnings(case: Case, flow: Flow, fluid: Fluid, solvent_given: bool) -> list[str]:
    diagnostics = [*fluid.diagnostics, *case.rheology.diagnostics]
    diagnostics += case.rheology.warnings_at(flow.wall_shear_rate)
    polymer = case.method in POLYMER_METHODS
    if not is_like_water(case.density) and not solvent_given and (polymer or fluid.is_solvent):
        diagnostics.append(
            "The density is not water's, but the solvent was given water's viscosity. Give "
            f"{'--solvent-viscosity' if polymer else '--viscosity'}."
        )
    if polymer and fluid.is_solvent:
        diagnostics.append(
            "No sweep or viscosity was given, so the solution has its solvent's viscosity: Re and "
            "the wall shear rate are upper limits."
        )
    if polymer and case.viscosity(flow.wall_shear_rate) < 0.97 * case.solvent_viscosity:
        diagnostics.append(
            "The wall viscosity is below the solvent's, which no solution reaches. Check the "
            "temperature and the solvent, or use a model with a high-rate plateau, such as Cross."
        )
    if case.relaxation_time >= _LONG_RELAXATION:
        diagnostics.append(
            f"A relaxation time of {case.relaxation_time:g} s is far beyond a dilute solution's. A "
            "bare number is in seconds: milliseconds need 'ms'."
        )
    return diagnostics


def law_warnings(case: Case, flow: Flow) -> list[str]:
    diagnostics = []
    if flow.method == "owolabi":
        diagnostics.append(
            "Owolabi's curve was measured on one polymer, polyacrylamide, and stops at "
            f"{OWOLABI_CEILING:.0f} % drag reduction: it passes Virk's asymptote below Re = 10,000 "
            "or so, and falls short of it above. Prefer --calibration with your own campaign."
        )
    if flow.method in POLYMER_METHODS:
        if law_cf(case, flow.velocity, flow.wall_shear_rate) < flow.Cf * (1 - 1e-6):
            diagnostics.append("The model goes beyond Virk's asymptote here, so Cf is held at it.")
        if case.roughness:
            diagnostics.append(
                "The model is for smooth pipes. The same fraction was taken off Colebrook's "
                "friction, but roughness usually weakens drag reduction."
            )
    elif flow.method == "dodge-metzner" and case.power and case.power.flow_index < 1:
        diagnostics.append(
            "Dodge and Metzner's law is for inelastic fluids: Shaver's polymer solutions had less "
            "friction, and it overshot them by 41 % on average."
        )
    elif flow.method == "newtonian" and not case.rheology.is_newtonian:
        diagnostics.append(
            "The fluid is taken to be inelastic: this is the Newtonian line at the wall viscosity. "
            "Drag reduction needs a --relaxation-time."
        )
    return diagnostics


def solvent_warnings(case: Case, flow: Flow) -> list[str]:
    """Where the drag reduction alone would mislead about what the polymer gains."""
    if case.method not in POLYMER_METHODS:
        return []
    ratio = flow.Cf / solvent_cf(case, flow)
    compared = f"the solution needs {ratio:.3g} times the solvent's pressure gradient at this flow"
    if flow.method == "laminar":
        rest = f"; {compared}" if abs(ratio - 1) > 0.01 else ""
        return [f"The flow is laminar, where elasticity removes no drag, so DR is zero{rest}."]
    if ratio > 1.001:
        return [f"DR is negative since viscosity outweighs elasticity: {compared}."]
    return []


def range_warnings(case: Case, flow: Flow, calibration: Calibration) -> list[str]:
    elasticity = case.elasticity(flow.velocity, flow.wall_shear_rate)
    values = {
        "Wi_bulk*beta": elasticity,
        "Re_solvent": case.reynolds(flow.velocity, case.solvent_viscosity),
        "beta": elasticity * case.diameter / (8 * flow.velocity * case.relaxation_time),
        "diameter": case.diameter,
        "solvent_viscosity": case.solvent_viscosity,
    }
    return [
        f"{name} = {_shown(values[name])} is outside the calibrated range, {_shown(low)} to "
        f"{_shown(high)}: the prediction is an extrapolation."
        for name, (low, high) in calibration.ranges.items()
        if not low / _LEEWAY[name] <= values[name] <= high * _LEEWAY[name]
    ]


def _shown(value: float) -> str:
    return f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
