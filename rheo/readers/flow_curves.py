"""The steady flow curves in a rheometer export or a plain table, in SI."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from rheo.errors import DataError
from rheo.readers.columns import Assignment, assign
from rheo.readers.overrides import applies_to
from rheo.readers.rheometers import sweeps
from rheo.readers.rheometers.export import read_steps
from rheo.readers.rheometers.geometry import Geometry
from rheo.readers.rheometers.headerless import guess_columns
from rheo.readers.rheometers.roles import FLOW_CURVE_ROLES, SAMPLE, STEP
from rheo.readers.rheometers.steps import Step
from rheo.readers.tabular import Floats, Table
from rheo.readers.text import FilePath
from rheo.units import kinds_of

__all__ = ["FlowCurve", "Geometry", "Survey", "read_flow_curves", "survey"]

_SEGMENT_AND_POINT = re.compile(r"(\d+)[|-]\d+")  # as HAAKE numbers its rows


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class FlowCurve:
    """Every row in which rate and viscosity are both numbers, in file order, negative ones too."""

    name: str
    shear_rate: Floats
    viscosity: Floats
    stress: Floats
    torque: Floats | None = None
    temperature: float | None = None  # the median
    geometry: Geometry | None = None
    columns: dict[str, str] = field(default_factory=dict)  # role to header
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Survey:
    """What each step of a file turned out to be."""

    curves: list[FlowCurve]
    tables: list[Table]  # of every step
    others: Counter[str]  # what the steps that are not flow curves are instead
    lacks: list[str]  # for steps without the columns of a flow curve, what to tell the user


def read_flow_curves(
    path: FilePath, *, columns: Mapping[str, str] | None = None, decimal: str | None = None
) -> list[FlowCurve]:
    """All the flow curves in a file. If it has none, the DataError says what it holds instead."""
    found = survey(path, columns=columns, decimal=decimal)
    if found.curves:
        return found.curves
    if not found.others:
        raise DataError(f"{path}: no flow curve, because {found.lacks[0]}")
    raise DataError(
        f"{path}: no flow curve; it holds {'; '.join(described(found.others))}. Export a "
        "steady-shear step in which the shear rate sweeps"
    )


def described(others: Counter[str]) -> list[str]:
    return [
        what if count == 1 else f"{what} ({count} times)" for what, count in others.most_common(8)
    ]


def survey(
    path: FilePath, *, columns: Mapping[str, str] | None = None, decimal: str | None = None
) -> Survey:
    steps, file_warnings = read_steps(path, decimal)
    overrides = dict(columns or {})
    fitting = [s for s in steps if all(applies_to(s.table, c) for c in overrides.values())]
    curves: list[FlowCurve] = []
    others, lacks = Counter[str](), []
    for part in (part for step in fitting or steps for part in _parts(step, overrides)):
        if part.calculated and not all(step.calculated for step in steps):
            others["a table that an analysis calculated"] += 1
        elif sweeps.oscillatory_rows(part.table).mean() > 0.5:
            others["an oscillatory measurement"] += 1
        elif isinstance(whole := _curve(part, overrides), str):
            lacks.append(whole)
        else:
            for branch in _branches(whole):
                timed = len(steps) > 1 or _has_time(part.table)
                if reason := sweeps.why_no_sweep(branch.shear_rate, branch.stress, timed):
                    others[reason] += 1
                else:
                    curves.append(replace(branch, warnings=branch.warnings + file_warnings))
    tables = [step.table for step in steps]
    return Survey(curves=_distinctly_named(curves), tables=tables, others=others, lacks=lacks)


def _parts(step: Step, overrides: Mapping[str, str]) -> Iterator[Step]:
    """A flat table cut wherever its step or its sample changes."""
    choices = {role: overrides[role] for role in (STEP.name, SAMPLE.name) if role in overrides}
    labels = [
        _step_labels(role, found.labels)
        for role, found in assign(step.table, (SAMPLE, STEP), choices).found.items()
    ]
    # A label that changes with nearly every row numbers the points, not the steps.
    labels = [cells for cells in labels if 2 * sum(1 for _ in groupby(cells)) <= len(cells)]
    start = 0
    for key, rows in groupby(zip(*labels, strict=True) if labels else [()] * len(step.table)):
        end = start + sum(1 for _ in rows)
        name = " / ".join(filter(None, (step.name, *key)))
        yield replace(step, name=name, table=step.table.take(slice(start, end)))
        start = end


def _step_labels(role: str, cells: Sequence[str]) -> list[str]:
    """A label that is written only once holds for the rows below it."""
    labels = [""]
    for cell in cells:
        segment = _SEGMENT_AND_POINT.fullmatch(cell) if role == STEP.name else None
        labels.append(f"segment {segment[1]}" if segment else cell or labels[-1])
    return labels[1:]


def _has_time(table: Table) -> bool:
    return any("time" in kinds_of(column.unit or "") for column in table.columns)


def _curve(step: Step, overrides: Mapping[str, str]) -> FlowCurve | str:
    """The step's rows as a curve, whether or not it sweeps; or which column it lacks."""
    guess, notes = ({}, ()) if step.table.headed or overrides else guess_columns(step.table)
    found = assign(step.table, FLOW_CURVE_ROLES, overrides or guess)
    rate, measure = found.get("shear_rate"), found.first_of("viscosity", "stress")
    if rate is None or measure is None:
        return found.lack("shear_rate") if rate is None else found.lack("viscosity", "stress")
    stress = found.found.get("stress")
    with np.errstate(all="ignore"):
        viscosity = measure.values if measure is not stress else measure.values / rate.values
        rows = np.isfinite(rate.values) & np.isfinite(viscosity)
        product = rate.values[rows] * viscosity[rows]
    stresses = (
        product
        if stress is None
        else np.where(np.isnan(stress.values[rows]), product, stress.values[rows])
    )
    torque = found.found.get("torque")
    used = ["shear_rate", measure.role, "temperature"]
    return FlowCurve(
        name=step.name or "table",
        shear_rate=rate.values[rows],
        viscosity=viscosity[rows],
        stress=stresses,
        torque=None if torque is None else torque.values[rows],
        temperature=_temperature(found, rows),
        geometry=step.geometry,
        columns=found.taken,
        warnings=notes + found.warnings_for(used) + _disagreement(stresses, product),
    )


def _temperature(found: Assignment, rows: np.ndarray) -> float | None:
    column = found.found.get("temperature")
    values = column.values[rows] if column else np.empty(0)
    return float(np.nanmedian(values)) if np.isfinite(values).any() else None


def _disagreement(stress: Floats, product: Floats) -> tuple[str, ...]:
    """A wrong unit shows as a steady factor between the stress and rate times viscosity."""
    usable = (stress > 0) & (product > 0)
    ratio = float(np.median(product[usable] / stress[usable])) if usable.any() else 1.0
    if 0.7 < ratio < 1.4:  # parallel-plate corrections stay within this
        return ()
    return (
        f"The viscosity column, which was used, is {ratio:.3g} times stress over shear rate; "
        "check the units in the header.",
    )


def _branches(curve: FlowCurve) -> list[FlowCurve]:
    cuts = sweeps.branches(curve.shear_rate)
    return [
        replace(
            curve,
            name=curve.name if len(cuts) == 1 else f"{curve.name} / branch {number}",
            shear_rate=curve.shear_rate[rows],
            viscosity=curve.viscosity[rows],
            stress=curve.stress[rows],
            torque=None if curve.torque is None else curve.torque[rows],
        )
        for number, rows in enumerate(cuts, 1)
    ]


def _distinctly_named(curves: list[FlowCurve]) -> list[FlowCurve]:
    counts = Counter(curve.name for curve in curves)
    return [
        curve if counts[curve.name] == 1 else replace(curve, name=f"{curve.name} ({number})")
        for number, curve in enumerate(curves, 1)
    ]
