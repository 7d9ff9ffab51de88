"""From a table of diameter against time to a trace."""

from __future__ import annotations

import math

import numpy as np

from fits.thinning.drops import Array, find_drops
from rheo.analyses.filament.columns import CLOCKS, WIDTHS, find_columns
from rheo.analyses.filament.settings import Settings
from rheo.analyses.filament.trace import Trace
from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.readers.columns.assignment import Assignment, Found
from rheo.readers.tables.table import read_table
from rheo.readers.tables.tabular import Table, quoted
from rheo.spelling import option

_TIME_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6}
_WIDEST_THREAD = 0.02  # m
_MIN_ROWS = 3


def trace_table(path: str, settings: Settings) -> Trace:
    table = read_table(path, decimal=settings.decimal)
    found, of_columns = find_columns(table, settings.columns)
    size = found.need(*WIDTHS)
    time, fps_source, of_time = _time(found, settings)
    timed = np.flatnonzero(np.isfinite(time))
    time = time[timed]
    _check_order(table, time, timed)
    diameter, unit, pixel, of_size = _diameter(table, size, settings)
    diameter = diameter[timed]
    fps = _rate(time)
    if settings.fps and not math.isclose(fps, settings.fps, rel_tol=0.02):
        of_time.append(diagnose("table-rate-differs", fps=fps, gap=math.log(fps / settings.fps)))
    return Trace(
        time=time,
        diameter=diameter,
        unit=unit,
        fps=fps,
        fps_source=fps_source,
        threads=tuple(find_drops(diameter)),
        pixel=pixel,
        diagnostics=(*of_columns, *found.diagnostics_for(["time", size.role]), *of_time, *of_size),
    )


def _time(found: Assignment, settings: Settings) -> tuple[Array, str, list[Diagnostic]]:
    """Seconds, where they came from, and diagnostics."""
    table, fps = found.table, settings.frame_rate().number("fps")
    column = found.first_of(*CLOCKS)
    if column and column.role == "time":
        if column.kind == "time" and column.unit != "1":
            return column.values, "the table's times", []
        return _unitless_time(column, fps)
    if fps is None and (column or len(table.columns) == 1):
        raise UsageError(
            f"{table.source} has no times. Give the rate of its rows with {option('fps')}."
        )
    if fps is None:
        raise DataError(f"{table.source}: {found.lack('time')}")
    return (column.values if column else np.arange(len(table))) / fps, "the user", []


def _unitless_time(column: Found, fps: float | None) -> tuple[Array, str, list[Diagnostic]]:
    """A frame rate, if one was given, shows which unit the times are in."""
    steps = np.diff(column.values[np.isfinite(column.values)])
    if fps and len(steps):
        for name, seconds in (_TIME_UNITS | {"frames": 1 / fps}).items():
            if math.isclose(float(np.median(steps)) * seconds * fps, 1, rel_tol=0.02):
                return (
                    column.values * seconds,
                    f"the table's times, in {name} by the rate given",
                    [],
                )
    assumed = diagnose("time-unit-guessed", name=column.column.name)
    return column.values, "the table's times, taken as seconds", [assumed]


def _check_order(table: Table, time: Array, rows: np.ndarray) -> None:
    if len(time) < _MIN_ROWS:
        raise DataError(f"{table.source} has only {len(time)} rows with a time; it is no trace.")
    backwards = np.flatnonzero(np.diff(time) <= 0)
    if len(backwards):
        raise DataError(
            f"{table.place(rows[backwards[0] + 1])}: the time does not rise from the row before. "
            "Keep one trace in each file, in time order, with enough digits to tell frames apart."
        )


def _rate(time: Array) -> float:
    """The usual step, averaged so that rounded times and missing rows do not move it."""
    steps = np.diff(time)
    usual = np.sort(steps)[len(steps) // 2]
    return float(1 / steps[steps < 1.6 * usual].mean())


def _diameter(
    table: Table, size: Found, settings: Settings
) -> tuple[Array, str, float | None, list[Diagnostic]]:
    """The diameters, their unit, the size of a pixel in that unit, and diagnostics."""
    values = np.where(size.values > 0, size.values, np.nan) * (2 if size.role == "radius" else 1)
    name = quoted(size.column.header)
    if np.isnan(values).all():
        raise DataError(f"{table.source}: {name} holds no diameter above zero.")
    widest = float(np.nanmax(values))
    if size.kind == "pixels":
        if scale := settings.pixel_size:
            return values * scale, "m", scale, []
        return values, "px", 1.0, [diagnose("no-scale.table")] if settings.nozzle else []
    if size.kind == "length" and size.unit != "1":
        too_wide = diagnose("diameter-too-wide", widest=widest, column=name)
        return values, "m", settings.pixel_size, [too_wide] if widest > _WIDEST_THREAD else []
    if size.role != "ratio" and settings.pixel_size and widest > _WIDEST_THREAD:
        pixels = diagnose("diameter-unit-assumed.pixels", column=name)
        return values * settings.pixel_size, "m", settings.pixel_size, [pixels]
    if size.role != "ratio":
        named = {"role": size.role, "name": size.column.name}
        if widest < _WIDEST_THREAD:
            return values, "m", None, [diagnose("diameter-unit-assumed.metres", **named)]
        return values / widest, "D0", None, [diagnose("diameter-unit-assumed.ratio", **named)]
    if settings.nozzle:
        return values * settings.nozzle, "m", settings.pixel_size, []
    return values, "D0", None, []
