"""What the filament stage returns, and how repeats are averaged."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rheo.output.formats import jsonable

_DISAGREEMENT = 0.15  # relative spread of repeats that earns a warning


@dataclass(frozen=True, slots=True, kw_only=True)
class Drop:
    """One thread, from its widest to its end. Times are on the clock of the whole trace."""

    start: float
    end: float
    relaxation_time: float | None
    relaxation_time_u: float | None
    window: tuple[float, float] | None
    window_diameter: tuple[float, float] | None  # the fitted line at both ends of the window
    points: int  # in the fit
    rms: float | None  # of ln D about the line
    breakup_time: float | None
    breakup_time_u: float | None

    def to_dict(self) -> dict[str, Any]:
        return {field.name: jsonable(getattr(self, field.name)) for field in fields(self)}


@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    """A small picture of one frame. Positions are (x, y) in its pixels, with y downwards."""

    frame: int
    time: float
    pixels: NDArray[np.uint8]
    neck: NDArray[np.float64]  # the two ends of the measured width; empty if there was none


@dataclass(frozen=True, slots=True, kw_only=True)
class FilamentResult:
    """The thinning of one recording or diameter table.

    With several drops, ``relaxation_time`` is their mean and ``relaxation_time_sd`` their spread,
    while ``window`` and ``breakup_time`` are those of the first drop that has a relaxation time.
    """

    file: str
    frames: int
    fps: float
    fps_source: str
    relaxation_time: float | None
    relaxation_time_u: float | None
    relaxation_time_sd: float | None
    window: tuple[float, float] | None
    breakup_time: float | None
    breakup_time_u: float | None
    drops: tuple[Drop, ...]
    nozzle: float | None
    pixel_size: float | None
    diameter_unit: str  # "m", "px" or "D0"
    time: NDArray[np.float64]
    diameter: NDArray[np.float64]  # NaN where no thread was seen
    used: NDArray[np.bool_]  # by a fit
    hencky_strain: NDArray[np.float64] | None  # these two need a surface tension
    extensional_viscosity: NDArray[np.float64] | None
    snapshots: tuple[Snapshot, ...]  # none for a table
    warnings: tuple[str, ...]

    @property
    def frame_interval(self) -> float:
        return 1 / self.fps

    def to_dict(self) -> dict[str, Any]:
        names = [field.name for field in fields(self) if field.name != "snapshots"]
        names.insert(names.index("fps_source"), "frame_interval")
        return {name: jsonable(getattr(self, name)) for name in names}


def mean_relaxation_time(
    repeats: Sequence[FilamentResult | Drop],
) -> tuple[float | None, float | None, tuple[str, ...]]:
    """The mean over the repeats that have a relaxation time, its uncertainty, and warnings.

    The fits of repeats err alike, so their uncertainty is not divided by the root of their number.
    """
    found = [(r.relaxation_time, r.relaxation_time_u or 0.0) for r in repeats if r.relaxation_time]
    if not found:
        return None, None, ()
    values, uncertainties = zip(*found, strict=True)
    mean = statistics.fmean(values)
    spread = statistics.stdev(values) if len(values) > 1 else 0.0
    u = math.hypot(statistics.fmean(uncertainties), spread / math.sqrt(len(values)))
    warnings = []
    if len(found) < len(repeats):
        warnings.append(
            f"Only {len(found)} of {len(repeats)} repeats gave a relaxation time; the mean "
            "leaves out the others."
        )
    if spread > max(_DISAGREEMENT * mean, 2 * max(uncertainties)):
        warnings.append(
            f"The repeats disagree: their relaxation times run from {min(values) * 1e3:.3g} to "
            f"{max(values) * 1e3:.3g} ms. Check each one before using their mean."
        )
    return mean, u, tuple(warnings)
