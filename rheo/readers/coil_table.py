"""Steady readings in a coil: bucket and manometer, perhaps with runs that find the tap losses."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError
from rheo.readers.columns import roles
from rheo.readers.columns.assignment import Assignment, Found, Role, assign
from rheo.readers.columns.matching import fit, names
from rheo.readers.friction_table import FRICTION_ROLES, fanning_in
from rheo.readers.steady_rows import Cells, cells_of, rounding, timed_flow
from rheo.readers.tables.table import read_table
from rheo.readers.tables.text import FilePath
from rheo.resolver import Row

_HEIGHT_OR_PRESSURE = ("length", "pressure")
_STEMS = ("", "pressure drop", "dp", "h")
_FITTINGS = {
    count: Role(
        f"reading_{count}_fittings",
        _HEIGHT_OR_PRESSURE,
        tuple(
            f"{s} {count} {noun}" for s in _STEMS for noun in ("tee", "tees", "fitting", "fittings")
        ),
    )
    for count in (1, 2, 3, 4)
}


def _also(role: Role, *aliases: str) -> Role:
    return replace(role, aliases=(*role.aliases, *aliases))


_DESCRIPTION = (
    *(role for role in roles.CONDITION_ROLES if role is not roles.LENGTH),
    _also(roles.LENGTH, "length long", "long length"),
    Role("curvature_ratio", ("number",), names("curvature, d/Dc"), ("k",)),
    roles.FLUID,
    Role("concentration", (), ("conc", "c")),
    _also(roles.RUN, "run long"),
    roles.FLAG,
)
_ACCESSORIES = (
    roles.MANOMETER_DENSITY,
    Role(
        "manometer_fluid", (), names("manometer liquid, gauge liquid, gauge fluid"), ("manometer",)
    ),
    Role("fitting_count", (), names("fittings, tees, number of fittings, number of tees")),
    Role("short_length", ("length",), ("length short",)),
    Role("mass_flow_short", ("mass_flow",), ("short mass flow", "flow short")),
)
_ROLES = (
    *_FITTINGS.values(),
    Role("reading_long", _HEIGHT_OR_PRESSURE, tuple(f"{stem} long" for stem in _STEMS)),
    Role("reading_short", _HEIGHT_OR_PRESSURE, tuple(f"{stem} short" for stem in _STEMS)),
    *_ACCESSORIES,
    # Only the size of the legs' difference counts.
    _also(roles.LEG_HIGH, "h1", "leg 1", "left leg", "left"),
    _also(roles.LEG_LOW, "h2", "leg 2", "right leg", "right"),
    *(roles.PRESSURE_DROP, roles.HEAD, replace(roles.MANOMETER_READING, vague=("h",))),
    *(_also(roles.MASS_FLOW, "mass flow long"), roles.VOLUME_FLOW, roles.VELOCITY),
    *(roles.COLLECTED, _also(roles.COLLECTION_TIME, "time", "t")),
    *_DESCRIPTION,
    *FRICTION_ROLES,
)
_FLOWS = ("mass_flow", "volume_flow", "velocity")
_ONLY_IN_TABLES = ("collected", "reading_long", "concentration", "curvature_ratio", "Re")
_SHORTEST_LOG = 12  # distinct times


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilRow:
    """In SI. It holds a flow and readings, or the table's own Re and Cf."""

    place: str
    conditions: Row  # what it states of the tube and the liquid, for the resolver
    curvature_ratio: float | None = None
    fluid: str | None = None
    concentration: float | None = None  # in the table's unit
    run: str | None = None
    flag: str | None = None
    flow: float | None = None
    flow_u: float = 0.0
    mass_flow_short: float | None = None
    # One value; or the long and the short tube's; or one for each count of fittings.
    readings: tuple[float | None, ...] = ()
    manometer_fluid: str | None = None  # only where no density is stated
    Re: float | None = None
    Cf: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilTable:
    rows: list[CoilRow]
    concentration_unit: str | None = None
    has_coil_diameters: bool = False
    diagnostics: tuple[Diagnostic, ...] = ()
    flow_kind: str | None = None  # None if the table's own Re and Cf are used
    reading_kind: str | None = None  # "pressure", "head" of the liquid, or a manometer's "length"
    reading_u: float = 0.0
    fitting_counts: tuple[int, ...] = ()
    two_lengths: bool = False


def coil_columns(
    path: FilePath, columns: Mapping[str, str] | None, decimal: str | None
) -> Assignment:
    return assign(read_table(path, decimal=decimal), _ROLES, columns)


def may_be_log(found: Assignment) -> bool:
    """Whether the rows have a clock, and nothing that only a table of steady readings has."""
    tabular = (*_ONLY_IN_TABLES, *(role.name for role in _FITTINGS.values()))
    clocks = (column for column in found.table.columns if fit(roles.TIME, column))
    # A catch's time repeats from row to row, and a few rows cannot hold a plateau.
    timed = any(np.unique(clock.values).size >= _SHORTEST_LOG for clock in clocks)
    return timed and found.found.keys().isdisjoint(tabular)


def coil_table(found: Assignment, *, diameter_given: bool, manometer_given: bool) -> CoilTable:
    """The raw readings; or the table's own Re and Cf, if chosen or if there is no bore."""
    if _takes_own_results(found, diameter_given):
        return _own_results(found)
    flow, readings = _flow_columns(found), _reading_columns(found, manometer_given)
    used = [role.name for role in _ACCESSORIES] + [column.role for column in (*flow, *readings)]
    table, cells = _described(found, used)
    legs, flow_rounding = readings[0].role == "leg_high", rounding(flow[0])

    def measured(row: CoilRow, cell: Cells) -> CoilRow:
        rate, rate_u = cell.numbers.get(flow[0].role), flow_rounding
        if flow[1:]:
            rate, rate_u = timed_flow(rate, rate_u, cell.numbers.get("collection_time"))
        values = tuple(cell.numbers.get(column.role) for column in readings)
        if legs:
            high, low = values
            values = (None if high is None or low is None else abs(high - low),)
        liquid = cell.labels.get("manometer_fluid")
        return replace(
            row,
            flow=rate,
            flow_u=rate_u,
            readings=values,
            mass_flow_short=cell.numbers.get("mass_flow_short"),
            manometer_fluid=None if cell.numbers.get("manometer_density") else liquid,
        )

    counted = any("fitting_count" in cell.labels for cell in cells)
    uncorrected = [diagnose("fittings-uncorrected.in-rows")] if counted else []
    return replace(
        table,
        rows=list(map(measured, table.rows, cells)),
        diagnostics=(*table.diagnostics, *uncorrected),
        flow_kind=f"{flow[0].kind}_flow" if flow[1:] else flow[0].role,
        reading_kind="head" if readings[0].role == "head" else readings[0].kind,
        reading_u=math.hypot(*map(rounding, readings)) if legs else min(map(rounding, readings)),
        fitting_counts=tuple(
            n for n, r in _FITTINGS.items() if r.name in (c.role for c in readings)
        ),
        two_lengths=readings[0].role == "reading_long",
    )


def _takes_own_results(found: Assignment, diameter_given: bool) -> bool:
    if _chosen(found, *(role.name for role in FRICTION_ROLES)):
        return True
    has_readings = any(role in found.found for role in (*_FLOWS, "collected"))
    if has_readings and (diameter_given or "diameter" in found.found):
        return False
    has_friction = any(role in found.found for role in ("Cf", "darcy"))
    return "Re" in found.found and (has_friction or not has_readings)


def _own_results(found: Assignment) -> CoilTable:
    table, cells = _described(found, [found.need("Re").role])
    factors, converted = fanning_in(found)
    rows = [
        replace(row, Re=cell.numbers.get("Re"), Cf=cf if math.isfinite(cf) else None)
        for row, cell, cf in zip(table.rows, cells, factors.tolist(), strict=True)
    ]
    as_they_are = diagnose("results-as-stated", name="friction factor")
    return replace(table, rows=rows, diagnostics=(*table.diagnostics, *converted, as_they_are))


def _chosen(found: Assignment, *wanted: str) -> bool:
    return any(found.found[name].chosen for name in wanted if name in found.found)


def _described(found: Assignment, more: list[str]) -> tuple[CoilTable, list[Cells]]:
    """The table without its measurements, and each row's cells with those of ``more`` roles."""
    used = [*(role.name for role in _DESCRIPTION), *more]
    cells, amounts = cells_of(found, used), found.get("concentration")
    rows = []
    for index, (place, numbers, labels) in enumerate(cells):
        amount = float(amounts.values[index]) if amounts and "concentration" in labels else None
        if amount is not None and not 0 <= amount < math.inf:
            raise DataError(
                f"{place}: the concentration should be a number, zero or more, with its unit in "
                "the header. Mend it, or give --column concentration=none."
            )
        rows.append(
            CoilRow(
                place=place,
                conditions=numbers,
                curvature_ratio=numbers.get("curvature_ratio"),
                fluid=labels.get("fluid"),
                concentration=amount,
                run=labels.get("run"),
                flag=labels.get("flag"),
            )
        )
    return CoilTable(
        rows=rows,
        concentration_unit=amounts.column.unit if amounts else None,
        has_coil_diameters=found.get("coil_diameter") is not None,
        diagnostics=found.diagnostics_for(used),
    ), cells


def _flow_columns(found: Assignment) -> list[Found]:
    """A timed catch is preferred to a flow worked out from it, since its rounding is known."""
    if not _chosen(found, *_FLOWS) and found.get("collected") and found.get("collection_time"):
        return [found.need("collected"), found.need("collection_time")]
    return [found.need(*_FLOWS)]


def _reading_columns(found: Assignment, manometer_given: bool) -> list[Found]:
    single = ("pressure_drop", "head", "manometer_reading")
    if not _chosen(found, *single):
        fittings = [column for role in _FITTINGS.values() if (column := found.get(role.name))]
        if fittings:
            return _alike(found, fittings)
        if found.get("reading_long") or found.get("reading_short"):
            return _alike(found, [found.need("reading_long"), found.need("reading_short")])
        gauge_known = manometer_given or found.first_of("manometer_density", "manometer_fluid")
        if found.get("leg_high") and (gauge_known or not found.first_of(*single)):
            return [found.need("leg_high"), found.need("leg_low")]
    return [found.need(*single)]


def _alike(found: Assignment, columns: list[Found]) -> list[Found]:
    if len({column.kind for column in columns}) > 1:
        headers = ", ".join(column.column.header for column in columns)
        raise DataError(
            f"{found.table.source}: {headers} mix heights and pressures; give them all as one kind."
        )
    return columns
