"""Runs on a porous tube: timed volumes and a manometer's head, or results already reduced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rheo.errors import DataError
from rheo.readers import roles
from rheo.readers.columns import Assignment, Found, Role, assign
from rheo.readers.matching import names
from rheo.readers.steady_rows import rounding, rows_of, timed_flow
from rheo.readers.table import read_table
from rheo.readers.text import FilePath

_NUMBER = ("number",)
_DESCRIPTION = (
    *(roles.DIAMETER, roles.LENGTH, roles.TEMPERATURE, roles.DENSITY, roles.VISCOSITY),
    Role("inlet_pressure", ("pressure",), names("p in, p inlet, gauge pressure")),
    Role("Re_nominal", _NUMBER, names("nominal Re")),
    Role("series", (), names("table, tube, test")),
    Role("recommended", (), names("use, keep")),
    roles.RUN,
    roles.FLAG,
)
_RESULTS = (
    Role("Re", _NUMBER, names("Re inlet, inlet Re, Reynolds, Reynolds number")),
    Role("outlet_fraction", _NUMBER, names("velocity ratio, flow ratio, r")),
    Role("length_ratio", _NUMBER, names("L/D, L over D")),
    Role("Cp", _NUMBER, names("pressure coefficient")),
)
# Each of these stands for Cp in a run with no suction.
_FRICTIONS = (
    Role("loss_coefficient", _NUMBER),
    Role("Cf", _NUMBER, names("Fanning, f Fanning")),
    Role("f_darcy", _NUMBER, names("Darcy, Darcy f")),
)
_READINGS = (
    Role("wall_volume", ("volume",), names("permeate volume")),
    Role("wall_time", ("time",), names("permeate time")),
    Role("outlet_volume", ("volume",)),
    Role("outlet_time", ("time",)),
    Role("wall_flow", ("volume_flow",), names("Qw, Q wall, permeate flow")),
    Role("outlet_flow", ("volume_flow",), names("Q out, Q outlet")),
    Role("head_rise", ("length", "pressure"), names("pressure rise, pressure change")),
    Role("head_loss", ("length", "pressure"), names("pressure drop")),
)
_ROLES = (*_DESCRIPTION, *_RESULTS, *_FRICTIONS, *_READINGS)
_YES, _NO = names("1, yes, y, true"), names("0, no, n, false")


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousTable:
    """Each row maps a role to its SI value or None, and has its ``place`` in the file.

    Rows of readings hold ``wall_flow``, ``outlet_flow`` and ``rise``, each with a ``_u``.
    """

    rows: list[dict[str, Any]]
    rise_kind: str | None  # "length", "water column" or "pressure"; None if no readings are used
    taken: frozenset[str]  # the table's own results that are to be used as they are
    warnings: tuple[str, ...]


def read_porous_table(
    path: FilePath,
    *,
    diameter_given: bool,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> PorousTable:
    """The raw readings if there is a bore to reduce them with, else the table's own results."""
    found = assign(read_table(path, decimal=decimal), _ROLES, columns)
    has_readings = found.first_of("wall_volume", "wall_flow") is not None
    has_results = "Re" in found.found and found.first_of("Cp", *(r.name for r in _FRICTIONS))
    if has_results and not (has_readings and (diameter_given or found.get("diameter"))):
        return _own_results(found)
    used = [role.name for role in (*_DESCRIPTION, *_RESULTS, *_READINGS)]
    rows = _rows(found, used)
    for stream in ("wall", "outlet"):
        _add_flow(rows, found, stream)
    head = found.need("head_rise", "head_loss")
    sign, u = 1 if head.role == "head_rise" else -1, rounding(head)
    for row in rows:
        row |= {"rise": None if row[head.role] is None else sign * row[head.role], "rise_u": u}
    return PorousTable(
        rows=rows,
        rise_kind="water column" if _is_water_column(head) else head.kind,
        taken=frozenset(r.name for r in _RESULTS if (c := found.get(r.name)) and c.chosen),
        warnings=found.warnings_for(used),
    )


def _own_results(found: Assignment) -> PorousTable:
    source = found.need("Cp", *(role.name for role in _FRICTIONS))
    used = [role.name for role in (*_DESCRIPTION, *_RESULTS)] + [source.role]
    if source.role == "Cp":
        found.need("outlet_fraction")
    rows = _rows(found, used)
    for row in rows if source.role != "Cp" else ():
        row["outlet_fraction"] = 1.0 if row["outlet_fraction"] is None else row["outlet_fraction"]
        if row[source.role] is not None and source.role == "loss_coefficient":
            row["Cp"] = -row[source.role]
        elif row[source.role] is not None:
            row["Cf"] = row[source.role] / (4 if source.role == "f_darcy" else 1)
    as_they_are = (
        f"The table's own Re and {source.column.name} were used as they are, with no uncertainty. "
        "Reducing its readings, if it has any, needs --diameter."
    )
    return PorousTable(
        rows=rows,
        rise_kind=None,
        taken=frozenset(role.name for role in _RESULTS),
        warnings=(*found.warnings_for(used), as_they_are),
    )


def _rows(found: Assignment, used: list[str]) -> list[dict[str, Any]]:
    rows = rows_of(found, used)
    for index, row in enumerate(rows):
        row["place"] = found.table.place(index)
        mark = (row["recommended"] or "1").lower()
        if mark not in _YES + _NO:
            raise DataError(f"{row['place']}: 'recommended' should be 1 or 0, but is '{mark:.20}'.")
        row["recommended"] = mark in _YES
    return rows


def _add_flow(rows: list[dict[str, Any]], found: Assignment, stream: str) -> None:
    amount = found.need(f"{stream}_volume", f"{stream}_flow")
    timed = amount.kind == "volume" and found.need(f"{stream}_time")
    u = rounding(amount)
    for row in rows:
        value = row[amount.role]
        flow = (
            timed_flow(value, u, row[f"{stream}_time"]) if timed else (value, u if value else 0.0)
        )
        row[f"{stream}_flow"], row[f"{stream}_flow_u"] = flow


def _is_water_column(head: Found) -> bool:
    return head.kind == "pressure" and "h2o" in (head.unit or "").lower().replace("₂", "2")
