"""Runs on a porous tube: timed volumes and a manometer's head, or results already reduced."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError
from rheo.readers.columns import roles
from rheo.readers.columns.assignment import Assignment, Found, Role, assign
from rheo.readers.columns.matching import Fit, fit, names
from rheo.readers.steady_rows import Cells, cells_of, rounding, timed_flow
from rheo.readers.tables.table import read_table
from rheo.readers.tables.tabular import quoted
from rheo.readers.tables.text import FilePath
from rheo.resolver import Row, Value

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
    Role("Re_wall", _NUMBER, names("wall Re, Re w, Re wall recomputed")),
    Role("length_ratio", _NUMBER, names("L/D, L over D")),
    Role("Cp", _NUMBER, names("pressure coefficient")),
)
# Each of these stands for Cp in a run with no suction.
_FRICTIONS = (
    Role("loss_coefficient", _NUMBER),
    Role("Cf", _NUMBER, names("Fanning, f Fanning")),
    Role("f_darcy", _NUMBER, names("Darcy, Darcy f")),
)
_AS_CP_OR_CF = {"loss_coefficient": ("Cp", -1), "Cf": ("Cf", 1), "f_darcy": ("Cf", 1 / 4)}
_AMOUNT, _FLOW = ("volume", "mass"), ("volume_flow", "mass_flow")
_STREAMS = ("wall", "outlet", "inlet")
_READINGS = (
    Role("wall_volume", _AMOUNT, names("wall mass, permeate volume, permeate mass")),
    Role("wall_time", ("time",), names("permeate time")),
    Role("outlet_volume", _AMOUNT, names("outlet mass")),
    Role("outlet_time", ("time",)),
    replace(roles.COLLECTION_TIME, vague=names("time, t")),
    Role("wall_flow", _FLOW, names("Qw, Q wall, permeate flow, permeate")),
    Role(
        "outlet_flow", _FLOW, names("Q out, Q outlet, outflow, flow out, retentate, retentate flow")
    ),
    Role(
        "inlet_flow",
        _FLOW,
        names("Q in, Q inlet, inflow, flow in, feed, feed flow"),
        names("mass flow, flow"),
    ),
    Role("head_rise", ("length", "pressure"), names("pressure rise, pressure change")),
    Role("head_loss", ("length", "pressure"), names("pressure drop")),
    Role("outlet_pressure", ("pressure",), names("p out, p outlet")),
)
_ROLES = (*_DESCRIPTION, *_RESULTS, *_FRICTIONS, *_READINGS)
_YES, _NO = names("1, yes, y, true"), names("0, no, n, false")


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousRow:
    """In SI, without what is empty."""

    place: str
    conditions: Row  # what it states of the tube and the liquid, for the resolver
    series: str | None
    run: str | None
    flag: str | None
    recommended: bool
    Re_nominal: float | None
    inlet_pressure: float | None
    results: dict[str, float]  # the table's own, by role
    flows: dict[str, Value] = field(default_factory=dict)  # by stream
    rise: Value | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousTable:
    rows: list[PorousRow]
    rise_kind: str | None  # "length", "water column" or "pressure"; None if no readings are used
    taken: frozenset[str]  # the table's own results that are to be used as they are
    diagnostics: tuple[Diagnostic, ...]
    # Two of wall, outlet and inlet, or the inlet beside an outlet fraction: "mass" or "volume".
    streams: dict[str, str] = field(default_factory=dict)


def read_porous_table(
    path: FilePath,
    *,
    diameter_given: bool,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> PorousTable:
    """The raw readings if there is a bore to reduce them with, else the table's own results."""
    found = assign(read_table(path, decimal=decimal), _ROLES, columns)
    has_readings = any(_flow_column(found, stream) for stream in _STREAMS)
    has_results = "Re" in found.found and found.first_of("Cp", *(r.name for r in _FRICTIONS))
    if has_results and not (has_readings and (diameter_given or found.get("diameter"))):
        return _own_results(found)
    used = [role.name for role in (*_DESCRIPTION, *_RESULTS, *_READINGS)]
    cells = cells_of(found, used)
    rows, streams = list(map(_row, cells)), {}
    for stream in _measured_streams(found):
        streams[stream], flows = _flows(cells, found, stream)
        for row, flow in zip(rows, flows, strict=True):
            row.flows.update({stream: flow} if flow else {})
    rise_kind, rises = _rises(cells, found)
    return PorousTable(
        rows=[replace(row, rise=rise) for row, rise in zip(rows, rises, strict=True)],
        streams=streams,
        rise_kind=rise_kind,
        taken=frozenset(r.name for r in _RESULTS if (c := found.get(r.name)) and c.chosen),
        diagnostics=found.diagnostics_for(used),
    )


def _own_results(found: Assignment) -> PorousTable:
    source = found.need("Cp", *(role.name for role in _FRICTIONS))
    used = [role.name for role in (*_DESCRIPTION, *_RESULTS)] + [source.role]
    if source.role == "Cp":
        found.need("outlet_fraction")
    cells = cells_of(found, used)
    rows = list(map(_row, cells))
    if source.role != "Cp":
        key, factor = _AS_CP_OR_CF[source.role]
        for row, cell in zip(rows, cells, strict=True):
            row.results.setdefault("outlet_fraction", 1.0)
            if source.role in cell.numbers:
                row.results[key] = factor * cell.numbers[source.role]
    as_they_are = diagnose("results-as-stated", name=source.column.name)
    return PorousTable(
        rows=rows,
        rise_kind=None,
        taken=frozenset(role.name for role in _RESULTS),
        diagnostics=(*found.diagnostics_for(used), as_they_are),
    )


def _row(cells: Cells) -> PorousRow:
    place, numbers, labels = cells
    mark = labels.get("recommended", "1").lower().removesuffix(".0").removesuffix(",0")
    if mark not in _YES + _NO:
        raise DataError(f"{place}: 'recommended' should be 1 or 0, but is '{mark:.20}'.")
    return PorousRow(
        place=place,
        conditions=numbers,
        series=labels.get("series"),
        run=labels.get("run"),
        flag=labels.get("flag"),
        recommended=mark in _YES,
        Re_nominal=numbers.get("Re_nominal"),
        inlet_pressure=numbers.get("inlet_pressure"),
        results={role.name: numbers[role.name] for role in _RESULTS if role.name in numbers},
    )


def _flow_column(found: Assignment, stream: str) -> Found | None:
    return found.first_of(f"{stream}_volume", f"{stream}_flow")


def _measured_streams(found: Assignment) -> list[str]:
    """Wall and outlet are preferred, since the difference of two large flows is uncertain."""
    measured = [stream for stream in _STREAMS if _flow_column(found, stream)][:2]
    if len(measured) == 2 or (measured == ["inlet"] and found.get("outlet_fraction")):
        return measured
    lacking = "outlet" if measured == ["wall"] else "wall"
    raise DataError(
        f"{found.table.source}: two of the inlet, wall and outlet flows are needed, but "
        + found.lack(f"{lacking}_volume", f"{lacking}_flow")
    )


def _flows(cells: list[Cells], found: Assignment, stream: str) -> tuple[str, list[Value | None]]:
    """Whether the stream was measured by mass or by volume, and each row's flow."""
    amount = found.need(f"{stream}_volume", f"{stream}_flow")
    time = found.need(f"{stream}_time", "collection_time") if amount.kind in _AMOUNT else None
    u = rounding(amount)

    def flow(numbers: dict[str, float]) -> Value | None:
        rate = numbers.get(amount.role)
        rate, rate_u = timed_flow(rate, u, numbers.get(time.role)) if time else (rate, u)
        return None if rate is None else Value(rate, rate_u if rate else 0.0, "column")

    return str(amount.kind).removesuffix("_flow"), [flow(cell.numbers) for cell in cells]


def _rises(cells: list[Cells], found: Assignment) -> tuple[str | None, list[Value | None]]:
    """The kind of head, and each row's: outlet minus inlet."""
    forms = ("head_rise", "head_loss", "outlet_pressure")
    unsigned = [c.name for c in found.table.columns if fit(roles.PRESSURE_DROP, c) == Fit.NAME]
    if unsigned and not found.first_of(*forms):
        raise DataError(
            f"{found.table.source}: {quoted(unsigned[0])} could be a rise or a drop. Give --column "
            f'"head_rise={unsigned[0]}" if it is outlet minus inlet, or else head_loss.'
        )
    head = found.need(*forms)
    terms = [(-1 if head.role == "head_loss" else 1, head)]
    if head.role == "outlet_pressure":
        terms.append((-1, found.need("inlet_pressure")))
    u = math.hypot(*(rounding(column) for _, column in terms))
    sums = (sum(sign * c.numbers.get(term.role, math.nan) for sign, term in terms) for c in cells)
    rises = [Value(rise, u, "column") if math.isfinite(rise) else None for rise in sums]
    return "water column" if _is_water_column(head) else head.kind, rises


def _is_water_column(head: Found) -> bool:
    return head.kind == "pressure" and "h2o" in (head.unit or "").lower().replace("₂", "2")
