"""``rheo.profile``: velocity or impact-probe traverses, in wall units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from rheo.errors import DataError, RheoError, UsageError
from rheo.physics.manometer import gauge_density, manometer_pressure, probe_velocity
from rheo.physics.pipe import check_diameter
from rheo.physics.power_law import PowerLaw
from rheo.physics.profile import Profile, Traverse, reduce_traverse
from rheo.physics.readings import Array
from rheo.physics.solvent import Solvent
from rheo.readers.tables.text import FilePath
from rheo.readers.traverses import RunTable, TraverseRows, read_runs, read_traverses
from rheo.resolver import ROOM_TEMPERATURE
from rheo.units import Quantity, positive_si

__all__ = ["Profile", "profile"]

_RUNS_BESIDE = "profile_runs.csv"
_SHAVER_TIP = 0.025 * 0.0254  # m
_ALTERNATIVES = (("wall_stress", "friction_velocity"), ("viscosity", "consistency", "flow_index"))


def profile(
    path: FilePath,
    *,
    runs: FilePath | None = None,
    run: str | None = None,
    diameter: Quantity | None = None,
    wall_stress: Quantity | None = None,
    friction_velocity: Quantity | None = None,
    density: Quantity | None = None,
    temperature: Quantity | None = None,
    viscosity: Quantity | None = None,
    consistency: Quantity | None = None,
    flow_index: float | None = None,
    laminar: bool = False,
    manometer: Quantity | None = None,
    probe_tip: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> list[Profile]:
    """Turn velocity or impact-probe traverses into wall units, mixing length and eddy viscosity.

    A run's conditions come from the arguments, else the file's columns, else the table ``runs``.
    A quantity is a number in SI or text with a unit.

    Parameters
    ----------
    path : path
        A table of positions, and of velocities, probe readings or velocity gradients.
    runs : path, optional
        A table with a row of conditions for each run; by default any ``profile_runs.csv`` beside
        ``path``.
    run : str, optional
        Reduce only the run of this name.
    diameter : quantity, optional
        The bore.
    wall_stress, friction_velocity : quantity, optional
        Either gives the wall units.
    density, temperature, viscosity : quantity, optional
        Of a Newtonian liquid; water at 20 °C by default.
    consistency : quantity, optional
        Of a power-law fluid.
    flow_index : float, optional
        Of a power-law fluid.
    laminar : bool
        Whether the flow is laminar, and so has no mixing length.
    manometer : quantity, optional
        The liquid in the probe's manometer, by name or density.
    probe_tip : quantity, optional
        Readings nearer the wall than this are kept out of the gradients; 0.025 in for a probe.
    columns : dict, optional
        Which column plays which role.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it in doubt.

    Returns
    -------
    list of Profile
        One for each run.

    Raises
    ------
    DataError
        If the file cannot be read, or its positions lie outside the pipe.
    UsageError
        If an argument is missing or impossible.
    """
    arguments = {
        "diameter": (diameter, "length"),
        "wall_stress": (wall_stress, "pressure"),
        "friction_velocity": (friction_velocity, "velocity"),
        "density": (density, "density"),
        "temperature": (temperature, "temperature"),
        "viscosity": (viscosity, "viscosity"),
        "consistency": (consistency, "consistency"),
        "flow_index": (flow_index, "number"),
        "probe_tip": (probe_tip, "length"),
    }
    given = {n: positive_si(q, kind, n) for n, (q, kind) in arguments.items() if q is not None}
    _check(given)
    if manometer is not None:
        given["manometer_density"] = gauge_density(manometer)
    traverses = _chosen(read_traverses(path, columns=columns, decimal=decimal), run, path)
    table = _run_table(path, runs, traverses, decimal)
    profiles, failures = [], []
    for rows in traverses:
        listed = table.conditions.get(rows.run or "", {})
        is_laminar = laminar or rows.laminar or rows.run in table.laminar
        try:
            traverse, doubts = _traverse(rows, _merged(listed, rows.conditions, given), is_laminar)
            reduced = reduce_traverse(traverse)
        except RheoError as error:
            failures.append(type(error)(f"{path}{f', run {rows.run}' * bool(rows.run)}: {error}"))
            continue
        diagnostics = (*rows.diagnostics, *table.diagnostics, *doubts, *reduced.diagnostics)
        profiles.append(replace(reduced, diagnostics=diagnostics))
    if not profiles:
        raise failures[0]
    lost = tuple(f"Left out {failure}" for failure in failures)
    return [replace(result, diagnostics=(*result.diagnostics, *lost)) for result in profiles]


def _check(given: dict[str, float]) -> None:
    if "diameter" in given:
        check_diameter(given["diameter"])
    if {"wall_stress", "friction_velocity"} <= given.keys():
        raise UsageError("Give either --wall-stress or --friction-velocity, not both.")
    if {"viscosity", "consistency"} <= given.keys():
        raise UsageError("Give either --viscosity or --consistency, not both.")
    if ("consistency" in given) != ("flow_index" in given):
        raise UsageError("A power-law fluid needs both --consistency and --flow-index.")


def _chosen(traverses: list[TraverseRows], run: str | None, path: FilePath) -> list[TraverseRows]:
    if run is None:
        return traverses
    chosen = [rows for rows in traverses if (rows.run or "").casefold() == run.casefold()]
    if not chosen:
        names = ", ".join(rows.run or "one with no name" for rows in traverses[:40])
        raise UsageError(f"{path} has no run '{run}'; it has {names}.")
    return chosen


def _run_table(
    path: FilePath, runs: FilePath | None, traverses: list[TraverseRows], decimal: str | None
) -> RunTable:
    beside = Path(path).with_name(_RUNS_BESIDE)
    if runs is None and traverses[0].run and beside.is_file():
        runs = beside
    return RunTable() if runs is None else read_runs(runs, decimal=decimal)


def _merged(*sources: Mapping[str, float]) -> dict[str, float]:
    """Later sources win, and displace other ways of saying the same thing."""
    merged: dict[str, float] = {}
    for source in sources:
        displaced = {name for group in _ALTERNATIVES if source.keys() & group for name in group}
        merged = {name: x for name, x in merged.items() if name not in displaced} | dict(source)
    return merged


def _traverse(
    rows: TraverseRows, known: dict[str, float], laminar: bool
) -> tuple[Traverse, list[str]]:
    if "diameter" not in known:
        raise UsageError("the diameter is not known; give --diameter, or a table of --runs.")
    if wrong := [name for name, value in known.items() if value <= 0 and "manometer" not in name]:
        raise DataError(f"the {wrong[0].replace('_', ' ')} must be above zero.")
    diameter, kelvin = check_diameter(known["diameter"]), known.get("temperature", ROOM_TEMPERATURE)
    solvent = Solvent(density=known.get("density"), viscosity=known.get("viscosity"))
    density, doubts = solvent.density_at(kelvin), []
    if "consistency" in known and "flow_index" in known:
        fluid = PowerLaw(consistency=known["consistency"], flow_index=known["flow_index"])
    else:
        fluid = PowerLaw(consistency=solvent.viscosity_at(kelvin), flow_index=1.0)
        if solvent.is_water:
            doubts.append("No viscosity was given, so y+ and the eddy ratios use water's.")
    friction = known.get("friction_velocity")
    by_probe = rows.reading_kind in ("manometer_reading", "impact_pressure")
    distance = {
        "y": rows.position,
        "y_over_R": rows.position * diameter / 2,
        "r": diameter / 2 - np.abs(rows.position),
        "r_over_R": diameter / 2 * (1 - np.abs(rows.position)),
    }
    return Traverse(
        run=rows.run,
        y=distance[rows.position_kind],
        u=_velocity(rows, density, known.get("manometer_density")),
        gradient=rows.gradient,
        diameter=diameter,
        density=density,
        fluid=fluid,
        wall_stress=known.get("wall_stress", friction and density * friction**2),
        u_max=known.get("u_max"),
        laminar=laminar,
        probe_tip=known.get("probe_tip", _SHAVER_TIP * by_probe),
    ), doubts


def _velocity(rows: TraverseRows, density: float, gauge: float | None) -> Array:
    if rows.reading_kind == "u":
        return rows.reading
    pressure = rows.reading
    if rows.reading_kind == "manometer_reading":
        if gauge is None:
            raise UsageError("name the manometer's liquid, as in --manometer mercury.")
        pressure = manometer_pressure(rows.reading, gauge, density)
    if np.count_nonzero(pressure < 0) > np.count_nonzero(pressure > 0):
        raise DataError("the probe reads below the wall tap; its lines may be swapped.")
    return probe_velocity(np.where(pressure >= 0, pressure, math.nan), density)
