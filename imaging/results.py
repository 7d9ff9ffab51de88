"""What tracking a neck returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, kw_only=True)
class ThinningEvent:
    """The frames ``start:stop``, in which one neck thins."""

    start: int
    stop: int
    breakup: int | None  # the first frame with no thread; None if the recording ends before it


@dataclass(frozen=True, slots=True, kw_only=True)
class NeckTrack:
    """The neck in every frame of a recording. Lengths are in pixels, NaN where there is no neck."""

    width: NDArray[np.float64]
    width_shift: NDArray[np.float64]  # one standard error that all frames share, with its sign
    reliable: NDArray[np.bool_]  # good enough to fit
    edges: NDArray[np.float64]  # [frame, side, (x, y)] in the whole frame; the neck lies midway
    events: tuple[ThinningEvent, ...] = ()
    needle_width: float | None = None
    unsuitable: str | None = None  # why nothing could be measured, as a sentence
    warnings: tuple[str, ...] = ()
