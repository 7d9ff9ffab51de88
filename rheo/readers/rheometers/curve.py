"""A flow curve, built from the columns of one step."""

from dataclasses import dataclass, field

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.readers.columns.assignment import Assignment
from rheo.readers.rheometers import sweeps
from rheo.readers.rheometers.geometry import Geometry
from rheo.readers.rheometers.steps import Step
from rheo.readers.tables.tabular import Floats

_STEADY_TEMPERATURE = 2.0  # K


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
    diagnostics: tuple[Diagnostic, ...] = ()


def curves_of(step: Step, columns: Assignment, notes: tuple[Diagnostic, ...]) -> list[FlowCurve]:
    """One curve for each branch, up or down, whether or not its rate sweeps."""
    rate, measure = columns.need("shear_rate").values, columns.need("viscosity", "stress")
    viscosity = measure.values if measure.role == "viscosity" else measure.values / rate
    product = rate * viscosity
    stress, torque, kelvin = (_optional(columns, r) for r in ("stress", "torque", "temperature"))
    stress = np.where(np.isnan(stress), product, stress)
    complete = np.flatnonzero(np.isfinite(product))
    branches = [complete[branch] for branch in sweeps.branches(rate[complete], step.whole_sample)]
    name = step.name or "table"
    notes += columns.diagnostics_for(["shear_rate", measure.role, "temperature"])
    notes += columns.passed_over(["temperature"])
    return [
        FlowCurve(
            name=f"{name} / branch {number}" if branches[1:] else name,
            shear_rate=rate[rows],
            viscosity=viscosity[rows],
            stress=stress[rows],
            torque=torque[rows] if np.isfinite(torque[rows]).any() else None,
            temperature=_median(kelvin[rows]) or step.temperature,
            geometry=step.geometry,
            columns={role: found.column.header for role, found in columns.found.items()},
            diagnostics=notes + _disagreement(stress[rows], product[rows]) + _drift(kelvin[rows]),
        )
        for number, rows in enumerate(branches, 1)
    ]


def _optional(columns: Assignment, role: str) -> Floats:
    found = columns.found.get(role)
    return found.values if found else np.full(len(columns.table), np.nan)


def _median(values: Floats) -> float | None:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else None


def _disagreement(stress: Floats, product: Floats) -> tuple[Diagnostic, ...]:
    """A wrong unit shows as a steady factor between the stress and rate times viscosity."""
    usable = (stress > 0) & (product > 0)
    ratio = _median(product[usable] / stress[usable]) or 1.0
    if 0.7 < ratio < 1.4:  # corrections for parallel plates stay within this
        return ()
    return (diagnose("stress-mismatch", ratio=ratio, gap=np.log(ratio)),)


def _drift(kelvin: Floats) -> tuple[Diagnostic, ...]:
    known = kelvin[np.isfinite(kelvin)]
    if not known.size or np.ptp(known) <= _STEADY_TEMPERATURE:
        return ()
    return (diagnose("sweep-temperature-drift", change=np.ptp(known)),)
