"""Steady readings in a coil: bucket and manometer, with or without runs that find the tap losses."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from rheo.errors import DataError
from rheo.readers import roles
from rheo.readers.columns import Assignment, Found, Role, assign
from rheo.readers.steady_rows import rounding, rows_of, timed_flow
from rheo.readers.table import read_table
from rheo.readers.text import FilePath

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
    Role("curvature_ratio", ("number",), ("curvature", "d/Dc")),
    roles.FLUID,
    Role("concentration", (), ("conc", "c")),
    _also(roles.RUN, "run long"),
    roles.FLAG,
)
_ACCESSORIES = (
    roles.MANOMETER_DENSITY,
    Role("manometer_fluid", (), ("manometer liquid", "gauge liquid", "gauge fluid")),
    Role("short_length", ("length",), ("length short",)),
    Role("mass_flow_short", ("mass_flow",), ("short mass flow", "flow short")),
)
_ROLES = (
    *_FITTINGS.values(),
    Role("reading_long", _HEIGHT_OR_PRESSURE, tuple(f"{stem} long" for stem in _STEMS)),
    Role("reading_short", _HEIGHT_OR_PRESSURE, tuple(f"{stem} short" for stem in _STEMS)),
    *_ACCESSORIES,
    *(roles.PRESSURE_DROP, roles.HEAD, roles.MANOMETER_READING, roles.LEG_HIGH, roles.LEG_LOW),
    *(_also(roles.MASS_FLOW, "mass flow long"), roles.VOLUME_FLOW, roles.VELOCITY),
    *(roles.COLLECTED, _also(roles.COLLECTION_TIME, "time", "t")),
    *_DESCRIPTION,
    Role("Re", ("number",), ("Reynolds", "Reynolds number", "Reynolds printed", "Re printed")),
    Role("Cf", ("number",), ("Fanning", "f Fanning", "Fanning factor", "Fanning printed")),
)
_FLOWS = ("mass_flow", "volume_flow", "velocity")


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilTable:
    """Each row maps a role to its SI value or None, and has its ``place`` in the file.

    Rows of readings also hold ``flow``, ``flow_u`` and ``readings``: one value, the long and the
    short tube's, or one for each of ``fitting_counts``. Other rows hold ``Re`` and ``Cf``.
    """

    rows: list[dict[str, Any]]
    concentration_unit: str | None
    has_coil_diameters: bool
    warnings: tuple[str, ...]
    flow_kind: str | None = None  # None if the table's own Re and Cf are used
    reading_kind: str | None = None  # "pressure", "head" of the liquid, or a manometer's "length"
    reading_u: float = 0.0
    fitting_counts: tuple[int, ...] = ()
    two_lengths: bool = False


def read_coil_table(
    path: FilePath,
    *,
    diameter_given: bool,
    manometer_given: bool,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> CoilTable:
    """The raw readings, or the table's own Re and Cf if chosen or if the readings cannot be used."""
    found = assign(read_table(path, decimal=decimal), _ROLES, columns)
    names = [role.name for role in _DESCRIPTION]
    concentration = found.get("concentration")
    described: dict[str, Any] = {
        "concentration_unit": concentration.column.unit if concentration else None,
        "has_coil_diameters": found.get("coil_diameter") is not None,
    }
    if _takes_own_results(found, diameter_given):
        names += [found.need("Re").role, found.need("Cf").role]
        as_they_are = (
            f"The table's own Re and Cf ({found.taken['Re']}, {found.taken['Cf']}) were used as "
            "they are, with no uncertainty. Reducing its readings, if it has any, needs --diameter."
        )
        warnings = (*found.warnings_for(names), as_they_are)
        return CoilTable(rows=_rows(found, names), **described, warnings=warnings)
    flow = _flow_columns(found)
    readings = _reading_columns(found, manometer_given)
    names += [role.name for role in _ACCESSORIES] + [column.role for column in (*flow, *readings)]
    rows = _rows(found, names)
    legs, flow_rounding = readings[0].role == "leg_high", rounding(flow[0])
    for row in rows:
        row |= _flow(row, flow, flow_rounding)
        values = [row[column.role] for column in readings]
        row["readings"] = (
            [None if None in values else abs(values[0] - values[1])] if legs else values
        )
    return CoilTable(
        rows=rows,
        **described,
        warnings=found.warnings_for(names),
        flow_kind=f"{flow[0].kind}_flow" if flow[1:] else flow[0].role,
        reading_kind="head" if readings[0].role == "head" else readings[0].kind,
        reading_u=math.hypot(*map(rounding, readings)) if legs else min(map(rounding, readings)),
        fitting_counts=tuple(
            n for n, r in _FITTINGS.items() if r.name in (c.role for c in readings)
        ),
        two_lengths=readings[0].role == "reading_long",
    )


def _takes_own_results(found: Assignment, diameter_given: bool) -> bool:
    if _chosen(found, "Re", "Cf"):
        return True
    has_readings = any(role in found.found for role in (*_FLOWS, "collected"))
    has_results = {"Re", "Cf"} <= found.found.keys()
    if has_readings:
        return has_results and not diameter_given and "diameter" not in found.found
    return "Re" in found.found


def _chosen(found: Assignment, *names: str) -> bool:
    return any(found.found[name].chosen for name in names if name in found.found)


def _rows(found: Assignment, names: list[str]) -> list[dict[str, Any]]:
    rows = rows_of(found, names)
    for index, row in enumerate(rows):
        row["place"] = found.table.place(index)
        if row["concentration"] is not None:
            row["concentration"] = float(found.need("concentration").values[index])
            if not 0 <= row["concentration"] < math.inf:
                raise DataError(
                    f"{row['place']}: the concentration should be a number, zero or more, with its "
                    "unit in the header. Mend it, or give --column concentration=none."
                )
    return rows


def _flow_columns(found: Assignment) -> list[Found]:
    """A timed catch is preferred to a flow worked out from it, since its rounding is known."""
    if not _chosen(found, *_FLOWS) and found.get("collected") and found.get("collection_time"):
        return [found.need("collected"), found.need("collection_time")]
    return [found.need(*_FLOWS)]


def _flow(row: dict[str, Any], columns: list[Found], u: float) -> dict[str, Any]:
    flow = row[columns[0].role]
    if columns[1:]:
        flow, u = timed_flow(flow, u, row["collection_time"])
    return {"flow": flow, "flow_u": u}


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
