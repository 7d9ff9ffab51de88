"""Footage whose grey levels follow the usual gamma curve, made proportional to the light again."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from imaging.formats import Footage, Frame

GAMMA = 2.2
_LIGHT = (255 * np.linspace(0, 1, 256) ** GAMMA).astype(np.float32)


class Linearised(Footage):
    """The same 8-bit frames without their gamma curve."""

    def __init__(self, footage: Footage) -> None:
        super().__init__(footage.path, footage.kind, footage.frames, footage.height, footage.width)
        self.sequential = footage.sequential
        self._footage = footage

    def iterate(self, start: int = 0, stop: int | None = None, step: int = 1) -> Iterator[Frame]:
        return map(_light, self._footage.iterate(start, stop, step))

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        return _light(self._footage.read_rows(index, start, stop))

    def close(self) -> None:
        """The footage belongs to whoever opened it."""


def _light(frame: Frame) -> Frame:
    return _LIGHT.take(frame)
