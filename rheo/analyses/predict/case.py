"""From the arguments of ``predict`` to its fluid, its method and what drives the flow."""

from __future__ import annotations

from dataclasses import dataclass

from rheo.analyses import given
from rheo.analyses.conditions import Liquid
from rheo.errors import UsageError
from rheo.physics import power_law
from rheo.physics.prediction_error import POLYMER_METHODS
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.readers.tables.text import FilePath
from rheo.resolver import Conditions, Resolver
from rheo.uncertain import Number, nominal, std
from rheo.units import Quantity

METHODS = ("newtonian", "owolabi", "calibrated", *power_law.METHODS)


@dataclass(frozen=True, slots=True, kw_only=True)
class Fluid:
    """The solution and its solvent."""

    rheology: Rheology
    solvent: Liquid  # the solution has its density
    power: power_law.PowerLaw | None  # if that is its model
    is_solvent: bool  # whether no viscosity was given but the solvent's
    in_water: bool  # whether the solvent's viscosity is water's, for want of another
    sweep: FilePath | None

    @classmethod
    def of(cls, conditions: Conditions, rheology: Rheology | None, sweep: FilePath | None) -> Fluid:
        solvent = Liquid.of(conditions, "solvent_viscosity")
        known = Solvent(viscosity=conditions.number("solvent_viscosity"))
        if rheology is not None:
            rheology = rheology.at_temperature(conditions["temperature"].number, known)
        fit = rheology.curves[0].fit if rheology and len(rheology.curves) == 1 else None
        power = None
        if rheology and fit and fit.model == "power-law":
            index = fit.parameters["flow_index"]
            power = power_law.PowerLaw(consistency=float(rheology.viscosity(1.0)), flow_index=index)
        plain = Rheology.constant(nominal(solvent.viscosity), std(solvent.viscosity))
        return cls(
            rheology=rheology or plain,
            solvent=solvent,
            power=power,
            is_solvent=rheology is None,
            in_water=known.is_water,
            sweep=sweep,
        )


def stated_rheology(viscosity: Quantity | None, resolver: Resolver) -> Rheology | None:
    """From a value, a model or a power law; None if none of them was given."""
    k, n = resolver.given.get("consistency"), resolver.given.get("flow_index")
    if viscosity is not None:
        given.refuse("with --viscosity", consistency=k, flow_index=n)
        return Rheology.parse(viscosity, "--viscosity")
    if k is None and n is None:
        return None
    given.require("A power-law fluid", consistency=k, flow_index=n)
    stated = {name: resolver.given[name] for name in ("consistency", "flow_index")}
    return Rheology.given("power-law", {n: (x.number, x.u or 0.0) for n, x in stated.items()})


def choose_method(method: str | None, fluid: Fluid, time: float | None, calibrated: bool) -> str:
    """The method asked for, if the arguments suit it; else the one that they imply.

    A relaxation time of zero describes a fluid with no elasticity.
    """
    if time is None and (calibrated or method == "owolabi"):
        asker = "--calibration" if calibrated else "--method owolabi"
        raise UsageError(f"{asker} needs the fluid's --relaxation-time.")
    if time:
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
    return implied if method in POLYMER_METHODS and not time else method


def parse_drive(
    mass_flow: Quantity | None,
    volume_flow: Quantity | None,
    pressure_drop: Quantity | None,
    length: float | None,
    density: float,
) -> tuple[str, Number]:
    """Which field of the case drives the flow, and its value."""
    if [mass_flow, volume_flow, pressure_drop].count(None) != 2:
        raise UsageError("Give exactly one of --mass-flow, --volume-flow and --pressure-drop.")
    if mass_flow is not None:
        return "mass_flow", given.positive(mass_flow, "mass_flow", "--mass-flow")
    if volume_flow is not None:
        return "mass_flow", density * given.positive(volume_flow, "volume_flow", "--volume-flow")
    given.require("--pressure-drop", length=length)
    assert pressure_drop is not None and length is not None
    return "gradient", given.positive(pressure_drop, "pressure", "--pressure-drop") / length
