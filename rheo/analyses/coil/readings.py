"""One row of a coil's table as a steady reading: manometer to pressure, tap losses removed."""

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from rheo.analyses.rig import Rig
from rheo.errors import DataError, UsageError
from rheo.physics.coil import tap_losses
from rheo.physics.manometer import gauge_density, manometer_pressure
from rheo.physics.readings import Reading
from rheo.readers.coil_table import CoilTable
from rheo.units import GRAVITY, Quantity

_HANDBOOK_DENSITY_U = 5.0  # kg/m3: what a few kelvin do to mercury, CCl4 or toluene
_LEAST_CONTRAST = 0.01
_MATCHED_FLOWS = 0.02
_LARGE_CORRECTION = 0.2


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilReading:
    reading: Reading
    height: float | None = None  # of the manometer, corrected
    tap_loss: float | None = None  # Pa
    tap_loss_u: float | None = None
    uncorrected_share: float | None = None  # the pressure drop as read, over the corrected one


def coil_reading(
    row: dict[str, Any],
    table: CoilTable,
    rig: Rig,
    *,
    density: float,
    manometer: Quantity | None,
    scatter: float | None,
) -> CoilReading:
    """DataError if the row lacks a value. ``scatter`` is that of readings with several fittings."""
    if plateau := row.get("plateau"):
        if "temperature" in rig.given:
            plateau = replace(plateau, temperature=rig.value("temperature", {}), temperature_u=0.0)
        return CoilReading(reading=replace(plateau, conditions={}))
    values = [value for value in row["readings"] if value is not None]
    if row["flow"] is None or not values or (table.two_lengths and len(values) < 2):
        raise DataError("The flow or the pressure reading is missing.")
    pascals, pascals_u = _pascals_per_unit(row, table, density, manometer)
    correction, diagnostics = _correct(row, table, rig, scatter)
    value, u = (
        (correction.corrected, correction.corrected_u)
        if correction
        else (values[0], table.reading_u)
    )
    if correction and value <= 0:
        raise DataError(
            "Removing the tap losses leaves no pressure drop; check the readings' order."
        )
    return CoilReading(
        reading=Reading(
            flow=row["flow"],
            flow_u=row["flow_u"],
            flow_kind=table.flow_kind or "mass_flow",
            pressure_drop=value * pascals,
            pressure_drop_u=math.hypot(u * pascals, value * pascals_u),
            temperature=rig.value("temperature", row),
            temperature_u=getattr(rig.get("temperature", row), "std_dev", 0.0),
            diagnostics=tuple(diagnostics),
        ),
        height=value if table.reading_kind == "length" else None,
        tap_loss=correction.loss * pascals if correction else None,
        tap_loss_u=math.hypot(correction.loss_u * pascals, correction.loss * pascals_u)
        if correction
        else None,
        uncorrected_share=values[0] / value if correction else None,
    )


def gauge_of(row: dict[str, Any]) -> Quantity | None:
    return row.get("manometer_density") or row.get("manometer_fluid")


def _pascals_per_unit(
    row: dict[str, Any], table: CoilTable, density: float, manometer: Quantity | None
) -> tuple[float, float]:
    if table.reading_kind != "length":
        return density * GRAVITY if table.reading_kind == "head" else 1.0, 0.0
    liquid = manometer or gauge_of(row)
    if liquid is None:
        raise UsageError(
            "A manometer's reading needs its liquid: give --manometer, as a name such as mercury "
            "or as a density, or a manometer_fluid or manometer_density column."
        )
    try:
        gauge = gauge_density(liquid)
    except UsageError as error:
        raise error if liquid is manometer else DataError(str(error)) from None
    if abs(gauge - density) < _LEAST_CONTRAST * density:
        raise DataError(
            "The manometer's liquid is as dense as the flowing one, so it could show nothing. For "
            "columns of the flowing liquid under air, give --manometer air."
        )
    from_handbook = str(liquid).strip()[:1].isalpha() and gauge > density / 2
    u = _HANDBOOK_DENSITY_U * GRAVITY if from_handbook else 0.0
    return manometer_pressure(1.0, gauge, density), u


def _correct(
    row: dict[str, Any], table: CoilTable, rig: Rig, scatter: float | None
) -> tuple[tap_losses.TapCorrection | None, list[str]]:
    doubts = []
    if table.two_lengths:
        long, short = rig.value("length", row), rig.value("short_length", row)
        if short is None or short >= long:
            raise DataError(
                "The short tube's length must be given, and be less than the long one's."
            )
        on_long, on_short = row["readings"]
        correction = tap_losses.by_two_lengths(on_long, on_short, long, short, table.reading_u)
        other = row["mass_flow_short"] if table.flow_kind == "mass_flow" else None
        if other and abs(other - row["flow"]) > _MATCHED_FLOWS * other:
            doubts.append("The two lengths ran at flows over 2 % apart, but must have equal Re.")
    elif table.fitting_counts:
        read = {
            n: h
            for n, h in zip(table.fitting_counts, row["readings"], strict=True)
            if h is not None
        }
        if len(read) < 2:
            return None, ["One count of fittings cannot give their loss, so it is still in Cf."]
        u = max(table.reading_u, (scatter or 0) * fmean(read.values()))
        correction = tap_losses.by_fitting_count(list(read), list(read.values()), u)
        if scatter is None:
            doubts.append("Two counts of fittings show no scatter, so the uncertainty is too low.")
    else:
        return None, []
    if correction.loss < -2 * correction.loss_u:
        doubts.append(
            "The tap loss comes out negative, which no fitting gives; check the readings."
        )
    elif correction.loss > _LARGE_CORRECTION * correction.corrected:
        doubts.append("The tap loss is over 20 % of the friction, so Cf leans on its correction.")
    return correction, doubts
