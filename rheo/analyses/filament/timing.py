"""The frame rate by which a recording is timed."""

from __future__ import annotations

from dataclasses import dataclass

from imaging.formats import Footage
from rheo.analyses.filament.settings import Settings
from rheo.diagnostics import Diagnostic
from rheo.errors import UsageError
from rheo.spelling import option


@dataclass(frozen=True, slots=True)
class Timing:
    fps: float
    source: str  # of the rate, in words
    diagnostics: tuple[Diagnostic, ...]


def frame_rate(footage: Footage, settings: Settings) -> Timing:
    conditions = settings.frame_rate(footage.fps)
    if (fps := conditions.values.get("fps")) is None:
        cause = "stores only a playback rate" if footage.sequential else "stores no frame rate"
        raise UsageError(
            f"{footage.path} {cause}. Give the rate at which its frames were captured with "
            f"{option('fps')}."
        )
    source = footage.fps_source if fps.origin == "header" else None
    return Timing(fps.number, source or "the user", conditions.diagnostics)
