"""The filament stage's options, checked and in SI."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rheo.errors import UsageError
from rheo.units import Quantity, positive_si, to_si

Region = str | Sequence[int]
Interval = str | tuple[Quantity | None, Quantity | None]

# Kind, least and greatest believable value, and an example. Beyond these, a unit is missing.
_RANGES = {
    "--fps": ("rate", 1e-3, 1e9, "4000"),
    "--pixel-size": ("length", 1e-9, 5e-3, "4.6 um"),
    "--nozzle": ("length", 1e-6, 0.05, "1.27 mm"),
    "--surface-tension": ("surface_tension", 1e-6, 2.0, "72 mN/m"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    fps: float | None = None  # overrides the recording's own
    default_fps: float | None = None  # for a recording that has none
    pixel_size: float | None = None
    nozzle: float | None = None
    roi: tuple[int, int, int, int] | None = None
    window: tuple[float | None, float | None] | None = None
    surface_tension: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None

    @classmethod
    def parse(
        cls,
        *,
        fps: Quantity | None = None,
        default_fps: Quantity | None = None,
        pixel_size: Quantity | None = None,
        nozzle: Quantity | None = None,
        roi: Region | None = None,
        window: Interval | None = None,
        surface_tension: Quantity | None = None,
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
    ) -> Settings:
        return cls(
            fps=_believable(fps, "--fps"),
            default_fps=_believable(default_fps, "--fps"),
            pixel_size=_believable(pixel_size, "--pixel-size"),
            nozzle=_believable(nozzle, "--nozzle"),
            roi=None if roi is None else _region(roi),
            window=None if window is None else _window(window),
            surface_tension=_believable(surface_tension, "--surface-tension"),
            columns=dict(columns or {}),
            decimal=decimal,
        )

    @property
    def time_limits(self) -> tuple[float, float]:
        start, end = self.window or (None, None)
        return -math.inf if start is None else start, math.inf if end is None else end


def _believable(quantity: Quantity | None, option: str) -> float | None:
    if quantity is None:
        return None
    kind, least, greatest, example = _RANGES[option]
    value = positive_si(quantity, kind, option)
    if not least <= value <= greatest:
        raise UsageError(
            f"{option} {quantity} is not believable. A bare number is in SI units; write a value "
            f"such as '{example}'."
        )
    return value


def _region(roi: Region) -> tuple[int, int, int, int]:
    try:
        x, y, width, height = map(int, roi.split(",") if isinstance(roi, str) else roi)
    except (TypeError, ValueError):
        x = y = width = height = 0
    if min(x, y) < 0 or min(width, height) < 1:
        raise UsageError(
            f"--roi '{roi}': write it as X,Y,W,H in whole pixels from the top left corner, "
            "such as 100,0,200,400."
        )
    return x, y, width, height


def _window(window: Interval) -> tuple[float | None, float | None]:
    ends = [end.strip() or None for end in window.split(":")] if isinstance(window, str) else window
    if len(ends) != 2:
        raise UsageError(f"--window '{window}': write it as two times, such as '12 ms:20 ms'.")
    start, end = (None if end is None else to_si(end, "time", "--window") for end in ends)
    if start is not None and end is not None and start >= end:
        raise UsageError(
            f"--window starts at {start:g} s but ends at {end:g} s. Put the earlier time first, "
            "and give each its unit, as in '12 ms:20 ms'."
        )
    return start, end
