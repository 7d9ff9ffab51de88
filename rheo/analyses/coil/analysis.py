"""Coiled tubes: predict a flow's pressure drop, or reduce a table of readings."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from uncertainties import nominal_value

from rheo.analyses.coil.prediction import CoilPrediction, predict_coil
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.given import Liquid, choice, dimension, positive, refuse, require
from rheo.analyses.rig import Rig
from rheo.errors import UsageError
from rheo.physics.coil.correlations import TRANSITIONS
from rheo.physics.coil.line import (
    DEFAULT_METHOD,
    DEFAULT_TRANSITION,
    METHODS,
    curvature_diameter,
    helix_length,
)
from rheo.units import Quantity, to_si


def coil(
    path: str | PathLike[str] | None = None,
    *,
    diameter: Quantity | None = None,
    coil_diameter: Quantity | None = None,
    length: Quantity | None = None,
    turns: Quantity | None = None,
    pitch: Quantity | None = None,
    mass_flow: Quantity | None = None,
    method: str = DEFAULT_METHOD,
    transition: str = DEFAULT_TRANSITION,
    density: Quantity | None = None,
    viscosity: Quantity | None = None,
    temperature: Quantity | None = None,
    sweep: str | PathLike[str] | None = None,
    baseline: str | PathLike[str] | None = None,
    manometer: Quantity | None = None,
    short_length: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> CoilPrediction | list[CoilPoint]:
    """Predict the friction in a coiled tube, or reduce readings taken in one.

    Parameters
    ----------
    path : path, optional
        A table of steady readings, a table of Re and Cf, or a time log. Without it, predict.
    diameter, coil_diameter, length, pitch : quantity
        The bore; the coil's diameter between tube centres; the tube's length between the taps;
        the rise in one turn, zero by default.
    turns : number, optional
        In place of ``length``.
    mass_flow : quantity
        The flow to predict for.
    method, transition : str
        The correlations for friction and for the critical Reynolds number.
    density, viscosity, temperature : quantity, optional
        The liquid, which is water at 20 °C by default.
    sweep : path, optional
        The solution's flow curve, in place of ``viscosity``, when reducing.
    baseline : path, optional
        Solvent runs in the same coils.
    manometer : str or quantity, optional
        The gauge liquid's name or density.
    short_length : quantity, optional
        The shorter tube, where two were run to find the tap losses.
    columns : dict, optional
        The column for a role, as in ``{"pressure_drop": "dP2 [psi]"}``.
    decimal : str, optional
        The decimal mark, where the file is ambiguous.

    Returns
    -------
    CoilPrediction or list of CoilPoint
        The prediction; or a point for each row or plateau, in order.
    """
    laws = {
        "method": choice(method, METHODS, "--method"),
        "transition": choice(transition, TRANSITIONS, "--transition"),
    }
    rig = Rig.parse(
        diameter=diameter,
        coil_diameter=coil_diameter,
        length=length,
        short_length=short_length,
        density=density,
        viscosity=viscosity,
        temperature=temperature,
    )
    rise = _pitch(pitch, rig)
    if turns is not None:
        refuse("with --turns, which sets it", length=length)
        require("--turns", coil_diameter=coil_diameter)
        wound = helix_length(positive(turns, "number", "--turns"), rig.given["coil_diameter"], rise)
        rig = Rig(rig.given | {"length": wound})
    if path is not None:
        refuse("with a table, which gives the flows", mass_flow=mass_flow)
        if sweep is not None:
            refuse("with --sweep", viscosity=viscosity)
        settings = {"pitch": rise, "manometer": manometer, **laws}
        return _reduce(path, baseline, sweep, rig, columns, decimal, settings)
    unused = {"baseline": baseline, "manometer": manometer, "short_length": short_length}
    refuse("without a table", **unused, sweep=sweep, column=columns, decimal=decimal)
    needed = {name: rig.given.get(name) for name in ("diameter", "coil_diameter", "length")}
    require("A prediction", **needed, mass_flow=mass_flow)
    assert mass_flow is not None
    pipe = rig.pipe({}, coil_diameter=rig.value("coil_diameter", {}))
    return predict_coil(
        diameter=dimension(pipe, "diameter"),
        curvature_diameter=curvature_diameter(rig.given["coil_diameter"], rise),
        length=dimension(pipe, "length"),
        mass_flow=positive(mass_flow, "mass_flow", "--mass-flow"),
        liquid=Liquid.parse(density, viscosity, temperature),
        **laws,
    )


def _pitch(pitch: Quantity | None, rig: Rig) -> float:
    rise = 0.0 if pitch is None else to_si(pitch, "length", "--pitch")
    if rise < 0:
        raise UsageError(f"--pitch cannot be negative, but is {pitch}")
    if rise > 100 * nominal_value(rig.given.get("coil_diameter", 1.0)):
        raise UsageError(f"A pitch of {rise:g} m is no coil's. A bare number is in metres.")
    return rise


def _reduce(
    path: Any,
    baseline: Any,
    sweep: Any,
    rig: Rig,
    columns: Mapping[str, str] | None,
    decimal: str | None,
    settings: dict[str, Any],
) -> list[CoilPoint]:
    from rheo.analyses.coil.points import coil_points
    from rheo.analyses.coil.reducer import CoilReducer
    from rheo.analyses.coil.source import read_coil_file

    def reducer(file: Any, **role: Any) -> CoilReducer:
        table = read_coil_file(file, rig, settings["manometer"], columns, decimal)
        return CoilReducer(table=table, rig=rig.for_table(table.rows), **settings, **role)

    if sweep is not None:
        from rheo.analyses.shear.analysis import read_rheology

        sweep = read_rheology(sweep)
    solvent = None if baseline is None else reducer(baseline, sweep=None, all_solvent=True)
    return coil_points(reducer(path, sweep=sweep), solvent)
