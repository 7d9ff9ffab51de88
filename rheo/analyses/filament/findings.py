"""What a camera file's reader found, as diagnostics. It loads nothing that measures."""

from __future__ import annotations

from collections.abc import Sequence

from imaging.formats import Footage
from imaging.formats.findings import (
    CineTrait,
    Finding,
    Gaps,
    NumberSteps,
    StrayPictures,
    UndecodedFrames,
    UnusablePictures,
)
from rheo.diagnostics import Diagnostic, diagnose

_MOST_NAMED = 5
_CINE_CODES = {
    CineTrait.COLOUR_MOSAIC: "colour-mosaic",
    CineTrait.NO_TIME_STAMPS: "no-time-stamps",
    CineTrait.UNEVEN_TIME_STAMPS: "frames-missing.stamps",
}


def footage_diagnostics(footage: Footage) -> tuple[Diagnostic, ...]:
    """Without a source: the caller knows which of a recording's files the user named."""
    return tuple(map(_diagnostic, footage.findings))


def _diagnostic(finding: Finding) -> Diagnostic:
    match finding:
        case CineTrait():
            return diagnose(_CINE_CODES[finding])
        case UnusablePictures(names, error):
            return diagnose(
                "frames-missing.unusable", missing=len(names), names=_some(names), error=error
            )
        case Gaps(missing, between):
            return diagnose(
                "frames-missing.gaps" if between[1:] else "frames-missing.gap",
                gaps=len(between),
                missing=missing,
                places=_some([f"between {before} and {after}" for before, after in between]),
            )
        case StrayPictures(names):
            return diagnose("stray-pictures", count=len(names), names=_some(names))
        case NumberSteps(step):
            return diagnose("frame-number-steps", step=step)
        case UndecodedFrames(listed, decoded):
            return diagnose(
                "frames-undecoded", listed=listed, decoded=decoded, lost=listed - decoded
            )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
