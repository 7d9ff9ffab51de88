"""Which columns of a table hold the time and the size of a thread."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.readers.columns.assignment import Assignment, Role, assign
from rheo.readers.columns.matching import names
from rheo.readers.columns.roles import TIME
from rheo.readers.tables.tabular import Column, Table, quoted
from rheo.units import kinds_of

CLOCKS, WIDTHS = ("time", "frame"), ("diameter", "ratio", "radius")

_SIZES = ("length", "pixels", "number")
_FRAMES = names("frames, frame number, frame no, frame index, image, index")
_DIAMETERS = names(
    "D, D(t), Dmin, D min, Dmid, dia, diam, min diameter, minimum diameter, neck, neck diameter, "
    "neck width, width, min width, filament diameter, thread diameter, midpoint diameter, "
    "Durchmesser, diamètre, diámetro"
)
_RADII = names(
    "R, R(t), Rmin, R min, Rmid, min radius, minimum radius, neck radius, filament radius"
)
_RATIOS = names(
    "D/D0, Dmin/D0, D(t)/D0, R/R0, Rmin/R0, R(t)/R0, D over D0, R over R0, D norm, "
    "normalised diameter, normalized diameter"
)
_ROLES = (
    replace(TIME, kinds=("time", "number"), assume=None),
    Role("frame", ("number",), _FRAMES),
    Role("ratio", ("number",), _RATIOS),
    Role("radius", _SIZES, _RADII),
    Role("diameter", _SIZES, _DIAMETERS, by_unit=True),
)


def find_columns(table: Table, chosen: dict[str, str]) -> tuple[Assignment, list[Diagnostic]]:
    """The columns by role, and diagnostics of any that were known only by their place."""
    found = assign(table, _ROLES, _positions(table, chosen) | chosen)
    if chosen or not table.headed:
        return found, []
    if "diameter" in found.unusable:
        return assign(table, _ROLES, _scaled_twin(table)), []
    places = _unnamed_pair(found)
    diagnostics = [
        diagnose("column-by-place", column=quoted(table.columns[int(place) - 1].header), role=role)
        for role, place in places.items()
    ]
    return (assign(table, _ROLES, places) if places else found), diagnostics


def _positions(table: Table, chosen: dict[str, str]) -> dict[str, str]:
    """Without a header: the diameter alone, or time and diameter, perhaps after a row number."""
    if table.headed:
        return {}
    count = len(table.columns)
    numbered = count == 3 and np.all(np.diff(table.columns[0].values) == 1)
    if count > 2 and not numbered:
        return {}
    positions = {}
    if count > 1 and chosen.keys().isdisjoint(CLOCKS):
        positions["time"] = str(count - 1)
    if chosen.keys().isdisjoint(WIDTHS):
        positions["diameter"] = str(count)
    return positions


def _unnamed_pair(found: Assignment) -> dict[str, str]:
    """Two columns are time and diameter if their units fit, or their names say nothing (x, y)."""
    if len(found.table.columns) != 2 or found.unusable:
        return {}
    taken = [id(role.column) for role in found.found.values()]
    places = {}
    for place, (roles, kind) in enumerate(((CLOCKS, "time"), (WIDTHS, "length"))):
        column = found.table.columns[place]
        free = id(column) not in taken and found.found.keys().isdisjoint(roles)
        if free and (_is_in(column, kind) or (not column.unit and len(column.name) == 1)):
            places[roles[0]] = str(place + 1)
    return places


def _scaled_twin(table: Table) -> dict[str, str]:
    """Where one diameter is given both in pixels and as a length, the length."""
    lengths, pixels = ([c for c in table.columns if _is_in(c, k)] for k in ("length", "pixels"))
    if len(lengths) != 1 or len(pixels) != 1 or lengths[0].name != pixels[0].name:
        return {}
    return {"diameter": str(table.columns.index(lengths[0]) + 1)}


def _is_in(column: Column, kind: str) -> bool:
    return column.numeric and kind in kinds_of(column.unit or "1")
