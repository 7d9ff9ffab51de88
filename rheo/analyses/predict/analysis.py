"""The predict stage: friction from a pipe, a flow and a fluid, with no pressure measurement."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from uncertainties import nominal_value, std_dev

from rheo.analyses import given
from rheo.analyses.predict import case as predict_case
from rheo.analyses.predict import limits as predict_limits
from rheo.analyses.predict.calibration import Calibration, calibrate_law
from rheo.analyses.predict.result import Prediction
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError, UsageError
from rheo.physics import power_law
from rheo.physics.pipe import Pipe
from rheo.physics.prediction import Case, Flow, solve, with_local_power_law
from rheo.physics.prediction_error import COVERAGE, POLYMER_METHODS, intervals, law_error, outcomes
from rheo.readers.results import read_points
from rheo.units import Quantity


def predict(
    *,
    diameter: Quantity,
    mass_flow: Quantity | None = None,
    volume_flow: Quantity | None = None,
    pressure_drop: Quantity | None = None,
    length: Quantity | None = None,
    roughness: Quantity | None = None,
    relaxation_time: Quantity | None = None,
    sweep: str | os.PathLike[str] | None = None,
    viscosity: Quantity | None = None,
    consistency: Quantity | None = None,
    flow_index: Quantity | None = None,
    density: Quantity | None = None,
    solvent_viscosity: Quantity | None = None,
    temperature: Quantity | None = None,
    calibration: Any = None,
    method: str | None = None,
    curve: int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> Prediction:
    """Predict Cf, the pressure gradient and the drag reduction in a straight pipe.

    Quantities are SI numbers or text with a unit, such as ``"26.7 +/- 0.1 mm"``.

    Parameters
    ----------
    diameter, length, roughness : quantity
        The pipe. Its wall is smooth by default, and a length is needed only for a pressure drop.
    mass_flow, volume_flow, pressure_drop : quantity
        Exactly one. With a pressure drop, the flow is solved for.
    relaxation_time : quantity, optional
        The polymer's. Without it the fluid is taken to be inelastic.
    sweep, viscosity, consistency, flow_index : optional
        The solution's viscosity: a rheometer's export, a value or model, or a power law. Without
        any, it is the solvent's.
    density, solvent_viscosity, temperature : quantity, optional
        By default water's, at the sweep's temperature or else at 20 °C.
    calibration : optional
        A campaign's results, or their file, to fit the model to.
    method : str, optional
        ``newtonian``, ``owolabi``, ``calibrated``, ``dodge-metzner``, ``shaver`` or ``laminar``.
        By default, the one that uses all that was given.
    curve, columns, decimal : optional
        How to read the sweep, as in :func:`shear`.

    Returns
    -------
    Prediction
        Its attributes are the keys of ``rheo predict --json``.
    """
    pipe = Pipe.parse(diameter=diameter, length=length, roughness=roughness)
    time = predict_case.parse_relaxation_time(relaxation_time)
    elastic = time is not None and nominal_value(time) > 0
    if method is not None:
        method = given.choice(method, predict_case.METHODS, "--method")
    if sweep is None:
        given.refuse("without --sweep", curve=curve, column=columns, decimal=decimal)
    fluid = predict_case.parse_fluid(
        sweep=sweep,
        sweep_options={"curve": curve, "columns": columns, "decimal": decimal},
        viscosity=viscosity,
        consistency=consistency,
        flow_index=flow_index,
        density=density,
        solvent_viscosity=solvent_viscosity,
        temperature=temperature,
    )
    method = predict_case.choose_method(method, fluid, time, calibration is not None)
    if method in power_law.METHODS and pipe.roughness:
        raise UsageError(f"The {method} law is for smooth pipes: leave out --roughness.")
    drive, size = predict_case.parse_drive(
        mass_flow, volume_flow, pressure_drop, pipe.length, nominal_value(fluid.density)
    )
    inputs = {
        drive: size,
        "diameter": given.dimension(pipe, "diameter"),
        "density": fluid.density,
        "relaxation_time": time if method in POLYMER_METHODS else 0.0,
    }
    fitted = _calibration(calibration, fluid) if method == "calibrated" else None
    case = Case(
        **{name: nominal_value(value) for name, value in inputs.items()},
        method=method,
        roughness=pipe.roughness,
        rheology=fluid.rheology,
        solvent_viscosity=fluid.solvent_viscosity,
        power=fluid.power if method in power_law.METHODS else None,
        slope=fitted.law if fitted else None,
        zero_shear_viscosity=(
            None if fitted and fitted.beta_at_wall else fluid.rheology.zero_shear_viscosity
        ),
    )
    spreads = {name: std_dev(x) / nominal_value(x) for name, x in inputs.items() if std_dev(x)}
    try:
        if method in power_law.METHODS and case.power is None:
            case = with_local_power_law(case)
        flow = solve(case)
        given.check_speed(flow.velocity)
        diagnostics = predict_limits.fluid_warnings(
            case, flow, fluid, solvent_viscosity is not None
        )
        if elastic and method not in POLYMER_METHODS:
            diagnostics.append(f"The {method} method takes no account of the relaxation time.")
        if calibration is not None and fitted is None:
            diagnostics.append(f"The {method} method takes no account of the calibration.")
        return _prediction(case, flow, spreads, pipe.length, fitted, diagnostics)
    except (ArithmeticError, ValueError):
        raise DataError(
            "No steady flow suits these values. Check the units of the flow or pressure drop and "
            "of the viscosity, and that the fluid's stress rises with its shear rate."
        ) from None


def _calibration(results: Any, fluid: predict_case.Fluid) -> Calibration:
    source = os.fspath(results) if isinstance(results, str | os.PathLike) else "The calibration"
    return calibrate_law(read_points(results), source, fluid.rheology.zero_shear_viscosity is None)


def _prediction(
    case: Case,
    flow: Flow,
    spreads: dict[str, float],
    length: float | None,
    calibration: Calibration | None,
    diagnostics: list[Diagnostic],
) -> Prediction:
    rate, viscosity = flow.wall_shear_rate, flow.wall_stress / flow.wall_shear_rate
    spreads = spreads | {"viscosity_scale": float(case.rheology.viscosity_u(rate)) / viscosity}
    ends = intervals(
        case, flow, law_error(case, flow, calibration.error if calibration else 0), spreads
    )
    u = {name: (high - low) / (2 * COVERAGE) for name, (low, high) in ends.items()}
    values = outcomes(case, flow)
    reduction = _percent_removed(values["share"])
    at_equal_re = reduction if case.method not in POLYMER_METHODS else 0.0
    if flow.method in POLYMER_METHODS:
        at_equal_re = _percent_removed(flow.Cf / case.bounds(flow.Re)[1])
    of_law = predict_limits.law_warnings(case, flow) + predict_limits.solvent_warnings(case, flow)
    diagnostics = [*flow.diagnostics, *of_law, *diagnostics]
    calibrated = calibration if flow.method == "calibrated" else None
    if calibrated:
        diagnostics += [
            *predict_limits.range_warnings(case, flow, calibrated),
            *calibrated.diagnostics,
        ]
    return Prediction(
        method=flow.method,
        regime=flow.regime,
        Re=flow.Re,
        Re_u=u["Re"],
        Cf=flow.Cf,
        Cf_u=u["Cf"],
        Cf_interval=ends["Cf"],
        Cf_laminar=flow.Cf_laminar,
        Cf_turbulent=flow.Cf_turbulent,
        pressure_gradient=values["pressure_gradient"],
        pressure_gradient_u=u["pressure_gradient"],
        pressure_gradient_interval=ends["pressure_gradient"],
        pressure_drop=length and length * values["pressure_gradient"],
        pressure_drop_u=length and length * u["pressure_gradient"],
        DR=reduction,
        DR_u=100 * u["share"],
        DR_interval=(_percent_removed(ends["share"][1]), _percent_removed(ends["share"][0])),
        DR_Re=at_equal_re,
        mass_flow=values["mass_flow"],
        mass_flow_u=u["mass_flow"],
        mass_flow_interval=ends["mass_flow"],
        volume_flow=flow.velocity * case.area,
        velocity=flow.velocity,
        wall_stress=flow.wall_stress,
        wall_shear_rate=rate,
        wall_viscosity=viscosity,
        Wi=case.relaxation_time * rate or None,
        Wi_bulk=case.relaxation_time * 8 * flow.velocity / case.diameter or None,
        consistency=case.power.consistency if case.power else None,
        flow_index=case.power.flow_index if case.power else None,
        diameter=case.diameter,
        roughness=case.roughness,
        density=case.density,
        calibration=calibration,
        diagnostics=tuple(dict.fromkeys(diagnostics)),
        curve=_nearby_flows(case, values["mass_flow"]),
        elasticity=case.elasticity(flow.velocity, rate) if calibrated else None,
    )


def _percent_removed(share: float) -> float:
    """Exactly zero, never a tiny negative number, where there is no drag reduction."""
    return 0.0 if abs(1 - share) < 1e-9 else 100 * (1 - share)


def _nearby_flows(case: Case, mass_flow: float) -> np.ndarray:
    cases = (
        replace(case, mass_flow=m, gradient=None) for m in mass_flow * np.geomspace(1 / 3, 3, 25)
    )
    return np.array([(flow.Re, flow.Cf) for flow in map(solve, cases)]).T
