"""From the arguments of ``predict`` to its fluid, its method and what drives the flow."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from uncertainties import nominal_value, std_dev

from rheo.analyses import given
from rheo.diagnostics import Diagnostic
from rheo.errors import UsageError
from rheo.physics import power_law
from rheo.physics.prediction_error import POLYMER_METHODS
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.resolver import ROOM_TEMPERATURE
from rheo.units import Quantity, to_si

METHODS = ("newtonian", "owolabi", "calibrated", *power_law.METHODS)


@dataclass(frozen=True, slots=True, kw_only=True)
class Fluid:
    """The solution and its solvent. Numbers may carry uncertainties."""

    rheology: Rheology
    density: Any
    solvent_viscosity: float
    power: power_law.PowerLaw | None  # if that is its model
    is_solvent: bool  # whether no viscosity was given but the solvent's
    diagnostics: tuple[Diagnostic, ...]


def parse_fluid(
    *,
    sweep: str | os.PathLike[str] | None,
    sweep_options: Mapping[str, Any],
    viscosity: Quantity | None,
    consistency: Quantity | None,
    flow_index: Quantity | None,
    density: Quantity | None,
    solvent_viscosity: Quantity | None,
    temperature: Quantity | None,
) -> Fluid:
    """Without a temperature, the fluid is at its sweep's, or else at 20 °C."""
    rheology = None
    if sweep is not None:
        from rheo.analyses.shear.analysis import read_rheology

        given.refuse(
            "with --sweep", viscosity=viscosity, consistency=consistency, flow_index=flow_index
        )
        rheology = read_rheology(sweep, **sweep_options)
        temperature = rheology.curves[0].temperature if temperature is None else temperature
    elif viscosity is not None:
        given.refuse("with --viscosity", consistency=consistency, flow_index=flow_index)
        rheology = Rheology.parse(viscosity, "--viscosity")
    elif consistency is not None or flow_index is not None:
        rheology = _power_law_rheology(consistency, flow_index)
    solvent = given.Liquid.parse(density, solvent_viscosity, temperature)
    mu = nominal_value(solvent.viscosity)
    if rheology is not None:
        kelvin = to_si(temperature or ROOM_TEMPERATURE, "temperature", "--temperature")
        known = Solvent(viscosity=None if solvent_viscosity is None else mu)
        rheology = rheology.at_temperature(kelvin, known)
    fit = rheology.curves[0].fit if rheology and len(rheology.curves) == 1 else None
    power = None
    if rheology and fit and fit.model == "power-law":
        index = fit.parameters["flow_index"]
        power = power_law.PowerLaw(consistency=float(rheology.viscosity(1.0)), flow_index=index)
    return Fluid(
        rheology=rheology or Rheology.constant(mu, std_dev(solvent.viscosity)),
        density=solvent.density,
        solvent_viscosity=mu,
        power=power,
        is_solvent=rheology is None,
        diagnostics=solvent.diagnostics,
    )


def parse_relaxation_time(quantity: Quantity | None) -> Any:
    """Zero is allowed: it describes a fluid with no elasticity."""
    if quantity is None:
        return None
    if to_si(quantity, "time", "--relaxation-time") == 0:
        return 0.0
    return given.positive(quantity, "time", "--relaxation-time")


def choose_method(method: str | None, fluid: Fluid, time: Any, calibrated: bool) -> str:
    """The method asked for, if the arguments suit it; else the one that they imply."""
    if time is None and (calibrated or method == "owolabi"):
        asker = "--calibration" if calibrated else "--method owolabi"
        raise UsageError(f"{asker} needs the fluid's --relaxation-time.")
    elastic = time is not None and nominal_value(time) > 0
    if elastic:
        implied = "calibrated" if calibrated else "owolabi"
    else:
        implied = power_law.METHODS[0] if fluid.power else "newtonian"
    if method is None:
        return implied
    if method == "laminar" and fluid.power is None:
        raise UsageError(
            "--method laminar holds a power-law fluid laminar above Re = 2100, and needs "
            "--consistency and --flow-index. Any flow below that is laminar without it."
        )
    if method in power_law.METHODS and fluid.is_solvent:
        raise UsageError(f"--method {method} needs --consistency and --flow-index, or a --sweep.")
    if method == "calibrated" and not calibrated:
        raise UsageError("--method calibrated needs --calibration and --relaxation-time.")
    return implied if method in POLYMER_METHODS and not elastic else method


def parse_drive(
    mass_flow: Quantity | None,
    volume_flow: Quantity | None,
    pressure_drop: Quantity | None,
    length: float | None,
    density: float,
) -> tuple[str, Any]:
    """Which field of the case drives the flow, and its value."""
    if [mass_flow, volume_flow, pressure_drop].count(None) != 2:
        raise UsageError("Give exactly one of --mass-flow, --volume-flow and --pressure-drop.")
    if mass_flow is not None:
        return "mass_flow", given.positive(mass_flow, "mass_flow", "--mass-flow")
    if volume_flow is not None:
        return "mass_flow", density * given.positive(volume_flow, "volume_flow", "--volume-flow")
    given.require("--pressure-drop", length=length)
    assert pressure_drop is not None
    return "gradient", given.positive(pressure_drop, "pressure", "--pressure-drop") / length


def _power_law_rheology(consistency: Quantity | None, flow_index: Quantity | None) -> Rheology:
    given.require("A power-law fluid", consistency=consistency, flow_index=flow_index)
    assert consistency is not None and flow_index is not None
    k = given.positive(consistency, "consistency", "--consistency")
    n = given.positive(flow_index, "number", "--flow-index")
    stated = (f"{nominal_value(value)!r} +/- {std_dev(value)!r}" for value in (k, n))
    return Rheology.parse("power-law: consistency={}, flow_index={}".format(*stated))
