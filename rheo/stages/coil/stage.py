"""Coiled tubes: predict a flow's pressure drop, or reduce a table of readings."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from uncertainties import nominal_value

from rheo.errors import UsageError
from rheo.physics.coil import (
    DEFAULT_METHOD,
    DEFAULT_TRANSITION,
    METHODS,
    curvature_diameter,
    helix_length,
)
from rheo.physics.coil_correlations import TRANSITIONS
from rheo.stages.coil.prediction import CoilPrediction, predict_coil
from rheo.stages.coil.result import CoilPoint
from rheo.stages.given import Liquid, choice, dimension, positive, refuse, require
from rheo.stages.rig import Rig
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
    baseline: str | PathLike[str] | None = None,
    manometer: Quantity | None = None,
    short_length: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> CoilPrediction | list[CoilPoint]:
    """Without ``path``, the prediction for ``mass_flow``; with it, a point for each row.

    A table's columns come before the arguments of the same name. ``baseline`` is a table of
    solvent runs, ``manometer`` the gauge liquid's name or density, and ``short_length`` the second
    tube's length where two were run to find the tap losses.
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
        reading = {"columns": columns, "decimal": decimal}
        return _reduce(path, baseline, reading, rig=rig, pitch=rise, manometer=manometer, **laws)
    unused = {"baseline": baseline, "manometer": manometer, "short_length": short_length}
    refuse("without a table", **unused, column=columns, decimal=decimal)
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


def _reduce(path: Any, baseline: Any, reading: dict[str, Any], **settings: Any) -> list[CoilPoint]:
    from rheo.readers.coil_table import read_coil_table
    from rheo.stages.coil.points import coil_points
    from rheo.stages.coil.reducer import CoilReducer

    reading["diameter_given"] = "diameter" in settings["rig"].given
    reading["manometer_given"] = settings["manometer"] is not None
    tests = CoilReducer(table=read_coil_table(path, **reading), **settings)
    if baseline is None:
        return coil_points(tests, None)
    solvent = replace(tests, table=read_coil_table(baseline, **reading), all_solvent=True)
    return coil_points(tests, solvent)
