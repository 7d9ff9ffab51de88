"""What a reader can find amiss in a recording that it could still open."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto


class CineTrait(Enum):
    COLOUR_MOSAIC = auto()  # read as grey levels
    NO_TIME_STAMPS = auto()  # so the rate is the header's
    UNEVEN_TIME_STAMPS = auto()  # so each frame has its own time


@dataclass(frozen=True, slots=True)
class UnusablePictures:
    """Left out of a sequence, whose other frames keep their times."""

    names: tuple[str, ...]
    first_error: str


@dataclass(frozen=True, slots=True)
class StrayPictures:
    """In the folder, but not of the numbered series."""

    names: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class NumberSteps:
    """The pictures' numbers rise by more than one."""

    step: float


@dataclass(frozen=True, slots=True)
class Gaps:
    missing: int  # frames, in all
    between: tuple[tuple[str, str], ...]  # the pictures before and after each gap


@dataclass(frozen=True, slots=True)
class UndecodedFrames:
    listed: int
    decoded: int


Finding = CineTrait | UnusablePictures | StrayPictures | NumberSteps | Gaps | UndecodedFrames
