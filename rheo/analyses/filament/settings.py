"""The filament analysis's options, checked and in SI."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rheo.errors import BadValue
from rheo.resolver import Conditions, Resolver, Value, given_value
from rheo.spelling import option
from rheo.units import Ends, Quantity, interval

Region = str | Sequence[int]


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    fps: float | None = None  # overrides the recording's own
    default_fps: float | None = None  # stands in for a recording that has none
    pixel_size: float | None = None
    nozzle: float | None = None
    roi: tuple[int, int, int, int] | None = None
    window: tuple[float, float] | None = None  # an open end is infinite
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
        window: Ends | None = None,
        surface_tension: Quantity | None = None,
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
    ) -> Settings:
        """BadValue if any of them cannot be meant."""
        return cls(
            fps=_number("fps", fps),
            default_fps=_number("fps", default_fps),
            pixel_size=_number("pixel_size", pixel_size),
            nozzle=_number("nozzle", nozzle),
            roi=None if roi is None else _region(roi),
            window=None if window is None else interval(window, "time", option("window")),
            surface_tension=_number("surface_tension", surface_tension),
            columns=dict(columns or {}),
            decimal=decimal,
        )

    def frame_rate(self, recorded: float | None = None) -> Conditions:
        """The ``fps`` that wins, if there is any, where the file's header states this one."""
        given, stand_ins = ({"fps": Value(x)} if x else {} for x in (self.fps, self.default_fps))
        return Resolver(given=given, stand_ins=stand_ins).at(header={"fps": recorded})


def _number(name: str, quantity: Quantity | None) -> float | None:
    return None if quantity is None else given_value(name, quantity).number


def _region(roi: Region) -> tuple[int, int, int, int]:
    try:
        x, y, width, height = map(int, roi.split(",") if isinstance(roi, str) else roi)
    except (TypeError, ValueError):
        x = y = width = height = 0
    if min(x, y) < 0 or min(width, height) < 1:
        raise BadValue(
            option("roi"),
            f"write '{roi}' as X,Y,W,H in whole pixels from the top left corner, such as "
            "100,0,200,400",
        )
    return x, y, width, height
