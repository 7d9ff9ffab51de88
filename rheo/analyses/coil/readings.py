"""One row of a coil's table as a steady reading: manometer to pressure, tap losses removed."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.physics.coil import tap_losses
from rheo.physics.manometer import manometer_pressure, unknown_liquid
from rheo.physics.readings import Reading
from rheo.readers.coil_table import CoilRow, CoilTable
from rheo.resolver import Conditions
from rheo.units import GRAVITY, Quantity

_HANDBOOK_DENSITY_U = 5.0  # kg/m3: what a few kelvin do to mercury, CCl4 or toluene
_LEAST_CONTRAST = 0.01
_MATCHED_FLOWS = 0.02
_LARGE_CORRECTION = 0.2


@dataclass(frozen=True, slots=True, kw_only=True)
class PlateauRow(CoilRow):
    """Of a log, and so a reading already."""

    plateau: Reading


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilReading:
    reading: Reading
    height: float | None = None  # of the manometer, corrected
    tap_loss: float | None = None  # Pa
    tap_loss_u: float | None = None
    uncorrected_share: float | None = None  # the pressure drop as read, over the corrected one


def coil_reading(
    row: CoilRow,
    table: CoilTable,
    conditions: Conditions,
    *,
    density: float,
    manometer: Quantity | None,
    scatter: float | None,
) -> CoilReading:
    """DataError if the row lacks a value. ``scatter`` is that of readings with several fittings."""
    temperature = conditions["temperature"]
    kelvin = None if temperature.origin == "default" else temperature.number
    if isinstance(row, PlateauRow):
        if temperature.origin != "given":
            return CoilReading(reading=row.plateau)
        said = tuple(d for d in row.plateau.diagnostics if d.code != "thermometer-dead")
        plateau = replace(row.plateau, temperature=kelvin, temperature_u=0.0, diagnostics=said)
        return CoilReading(reading=plateau)
    values = [value for value in row.readings if value is not None]
    if row.flow is None or not values or (table.two_lengths and len(values) < 2):
        raise DataError("The flow or the pressure reading is missing.")
    pascals, pascals_u = density * GRAVITY if table.reading_kind == "head" else 1.0, 0.0
    if table.reading_kind == "length":
        pascals, pascals_u = _pascals_per_metre(row, conditions, density, manometer)
    correction, diagnostics = _correct(row, table, conditions, scatter)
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
            flow=row.flow,
            flow_u=row.flow_u,
            flow_kind=table.flow_kind or "mass_flow",
            pressure_drop=value * pascals,
            pressure_drop_u=math.hypot(u * pascals, value * pascals_u),
            temperature=kelvin,
            temperature_u=temperature.u or 0.0,
            diagnostics=tuple(diagnostics),
        ),
        height=value if table.reading_kind == "length" else None,
        tap_loss=correction.loss * pascals if correction else None,
        tap_loss_u=math.hypot(correction.loss_u * pascals, correction.loss * pascals_u)
        if correction
        else None,
        uncorrected_share=values[0] / value if correction else None,
    )


def _pascals_per_metre(
    row: CoilRow, conditions: Conditions, density: float, manometer: Quantity | None
) -> tuple[float, float]:
    settled = conditions.get("manometer_density")
    if settled is None and row.manometer_fluid:
        raise DataError(unknown_liquid(row.manometer_fluid))
    if settled is None:
        raise UsageError(
            "A manometer's reading needs its liquid: give --manometer, as a name such as mercury "
            "or as a density, or a manometer_fluid or manometer_density column."
        )
    gauge, liquid = settled.number, manometer if settled.origin == "given" else row.manometer_fluid
    if abs(gauge - density) < _LEAST_CONTRAST * density:
        raise DataError(
            "The manometer's liquid is as dense as the flowing one, so it could show nothing. For "
            "columns of the flowing liquid under air, give --manometer air."
        )
    from_handbook = str(liquid or "").strip()[:1].isalpha() and gauge > density / 2
    u = _HANDBOOK_DENSITY_U * GRAVITY if from_handbook else 0.0
    return manometer_pressure(1.0, gauge, density), u


def _correct(
    row: CoilRow, table: CoilTable, conditions: Conditions, scatter: float | None
) -> tuple[tap_losses.TapCorrection | None, list[Diagnostic]]:
    found = []
    if table.two_lengths:
        long, short = conditions["length"].number, conditions.number("short_length")
        if short is None or short >= long:
            raise DataError(
                "The short tube's length must be given, and be less than the long one's."
            )
        on_long, on_short = (value for value in row.readings if value is not None)
        correction = tap_losses.by_two_lengths(on_long, on_short, long, short, table.reading_u)
        other = row.mass_flow_short if table.flow_kind == "mass_flow" else None
        if other and (gap := abs((row.flow or 0) / other - 1)) > _MATCHED_FLOWS:
            found.append(diagnose("tap-flows-unmatched", gap=gap, limit=_MATCHED_FLOWS))
    elif table.fitting_counts:
        read = {
            n: h for n, h in zip(table.fitting_counts, row.readings, strict=True) if h is not None
        }
        if len(read) < 2:
            return None, [diagnose("fittings-uncorrected.one-count")]
        u = max(table.reading_u, (scatter or 0) * fmean(read.values()))
        correction = tap_losses.by_fitting_count(list(read), list(read.values()), u)
        if scatter is None:
            found.append(diagnose("tap-scatter-unknown"))
    else:
        return None, []
    share = correction.loss / correction.corrected if correction.corrected else 0.0
    if correction.loss < -2 * correction.loss_u:
        found.append(diagnose("tap-loss-negative", share=share))
    elif share > _LARGE_CORRECTION:
        found.append(diagnose("tap-loss-large", share=share, limit=_LARGE_CORRECTION))
    return correction, found
