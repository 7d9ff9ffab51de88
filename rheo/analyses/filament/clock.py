"""When each row of a table of diameters was taken, and in what order the rows run."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fits.thinning.drops import Array, Rows
from rheo.analyses.filament.columns import CLOCKS
from rheo.analyses.filament.settings import Settings
from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.readers.columns.assignment import Assignment, Found
from rheo.readers.tables.tabular import Table, quoted
from rheo.spelling import option

_TIME_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6}
_MIN_ROWS = 3
_SAME_RATE = 0.02
_COUNTS_DOWN = re.compile(r"(?i)(before|to|until).(break|pinch|rupt)|^\(?t_?\w+ ?[-−] ?t\b|^tau|^τ")
_CLEAR_RISE = math.log(2)


@dataclass(frozen=True, slots=True)
class Clock:
    rows: Rows  # those that have a time, earliest first
    time: Array  # theirs
    fps: float
    source: str  # in words
    diagnostics: tuple[Diagnostic, ...]


def read_clock(found: Assignment, diameter: Array, settings: Settings) -> Clock:
    column = found.first_of(*CLOCKS)
    time, source, diagnostics = _time(found, column, settings.frame_rate().number("fps"))
    rows = _in_order(found.table, time)
    if column and _only_widens(diameter[rows]):
        rows, time, name = rows[::-1], 0 - time, column.column.header
        code = "time-counts-down" if _COUNTS_DOWN.search(name) else "time-reversed"
        diagnostics.append(diagnose(code, column=quoted(name)))
    fps = _rate(time[rows])
    numbers = found.found.get("frame")
    # Numbered rows may skip frames, and the rate given is then the camera's.
    step = 1 / _rate(np.sort(numbers.values[rows])) if numbers else 1.0
    if column is numbers and step > 1 + _SAME_RATE:
        source += f": {fps * step:.6g} fps, one frame in {step:.3g} listed"
    elif settings.fps and not any(
        math.isclose(rate, settings.fps, rel_tol=_SAME_RATE) for rate in (fps, fps * step)
    ):
        gap = math.log(fps / settings.fps)
        diagnostics.append(diagnose("table-rate-differs", fps=fps, gap=gap))
    return Clock(rows, time[rows], fps, source, tuple(diagnostics))


def _time(
    found: Assignment, column: Found | None, fps: float | None
) -> tuple[Array, str, list[Diagnostic]]:
    """Seconds, where they came from, and diagnostics."""
    table = found.table
    if column and column.role == "time":
        if column.kind == "time" and column.unit != "1":
            return column.values, "the table's times", []
        return _unitless_time(column, fps)
    if fps:
        return (column.values if column else np.arange(len(table))) / fps, "the user", []
    if column:
        raise UsageError(
            f"{table.source} has frame numbers but no times. Give the camera's rate with "
            f"{option('fps')}: that of the frames as numbered, even if the table skips some."
        )
    if len(table.columns) == 1:
        raise UsageError(
            f"{table.source} has no times. Give the rate of its rows with {option('fps')}."
        )
    raise DataError(f"{table.source}: {found.lack('time')}")


def _unitless_time(column: Found, fps: float | None) -> tuple[Array, str, list[Diagnostic]]:
    """A frame rate, if one was given, shows which unit the times are in."""
    steps = np.abs(np.diff(column.values[np.isfinite(column.values)]))
    if fps and len(steps):
        for name, seconds in (_TIME_UNITS | {"frames": 1 / fps}).items():
            if math.isclose(float(np.median(steps)) * seconds * fps, 1, rel_tol=_SAME_RATE):
                source = f"the table's times, in {name} by the rate given"
                return column.values * seconds, source, []
    assumed = diagnose("time-unit-guessed", name=column.column.name)
    return column.values, "the table's times, taken as seconds", [assumed]


def _in_order(table: Table, time: Array) -> Rows:
    rows = np.flatnonzero(np.isfinite(time))
    if len(rows) < _MIN_ROWS:
        raise DataError(f"{table.source} has only {len(rows)} rows with a time; it is no trace.")
    steps = np.diff(time[rows])
    newest_first = np.median(steps) < 0
    if len(astray := np.flatnonzero(steps >= 0 if newest_first else steps <= 0)):
        raise DataError(
            f"{table.place(rows[astray[0] + 1])}: the time does not "
            f"{'fall' if newest_first else 'rise'} from the row before. Keep one trace in each "
            "file, in time order, with enough digits to tell frames apart."
        )
    return rows[::-1] if newest_first else rows


def _only_widens(diameter: Array) -> bool:
    """Whether a thread grows gradually and hardly ever narrows, as none does in forward time."""
    level = np.log(diameter[diameter > 0])
    if len(level) < 2 * _MIN_ROWS:
        return False
    level = np.median(sliding_window_view(level, _MIN_ROWS), axis=1)
    rise = (level - np.minimum.accumulate(level)).max()
    fall = (np.maximum.accumulate(level) - level).max()
    return bool(rise > max(_CLEAR_RISE, 3 * fall) and np.diff(level).max() < rise / 2)


def _rate(time: Array) -> float:
    """The usual step, averaged so that rounded times and missing rows do not move it."""
    steps = np.diff(time)
    steps = steps[steps > 0]
    if len(steps) == 0:
        return 1.0
    usual = np.sort(steps)[len(steps) // 2]
    return float(1 / steps[steps < 1.6 * usual].mean())
