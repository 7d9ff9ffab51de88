"""Footage whose grey levels must be mapped first: negatives, and those under a gamma curve."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from imaging.formats import Footage, Frame
from imaging.scene.samples import shrink

GAMMA = 2.2
FULL_SCALES = 2.0 ** np.array([0, 8, 10, 12, 14, 16]) - (0, 1, 1, 1, 1, 1)
_LIGHT = (255 * np.linspace(0, 1, 256) ** GAMMA).astype(np.float32)
_PARTLY_DARK, _MOSTLY_DARK = 0.25, 0.55  # shares that are never lit


class _Mapped(Footage):
    def __init__(self, footage: Footage) -> None:
        super().__init__(footage.path, footage.kind, footage.frames, footage.height, footage.width)
        self.sequential = footage.sequential
        self._footage = footage

    @abstractmethod
    def mapped(self, frame: Frame) -> Frame: ...

    def iterate(self, start: int = 0, stop: int | None = None, step: int = 1) -> Iterator[Frame]:
        return map(self.mapped, self._footage.iterate(start, stop, step))

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        return self.mapped(self._footage.read_rows(index, start, stop))

    def close(self) -> None:
        """The footage belongs to whoever opened it."""


class Linearised(_Mapped):
    """The same 8-bit frames without the usual gamma curve, proportional to the light again."""

    def mapped(self, frame: Frame) -> Frame:
        return _LIGHT.take(frame)


class Negative(_Mapped):
    """Bright liquid on a dark ground made the usual kind: each pixel is taken from ``white``."""

    def __init__(self, footage: Footage, white: float) -> None:
        super().__init__(footage)
        self._white = np.float32(white)

    def mapped(self, frame: Frame) -> Frame:
        return self._white - frame.astype(np.float32)


def either_way(footage: Footage, samples: list[Frame]) -> Iterator[tuple[Footage, list[Frame]]]:
    """The footage and its samples as they are, and as negatives if need be: the likelier first.

    A dark border may be the ground behind bright liquid, or only a mask around the light.
    """
    step = max(min(samples[0].shape) // 100, 1)
    brightest = np.max([shrink(frame[::step, ::step], 2) for frame in samples], axis=0)
    low, high = np.sort(brightest, axis=None)[[brightest.size // 100, -1 - brightest.size // 100]]
    border = np.concatenate([brightest[0], brightest[-1], brightest[:, 0], brightest[:, -1]])
    dark = low + 0.25 * (high - low)
    never_lit = np.mean(border < dark)
    darkens = samples[-1][::step, ::step].mean() < samples[0][::step, ::step].mean()
    negative_first = never_lit > _MOSTLY_DARK and darkens
    if not negative_first:
        yield footage, samples
    if negative_first or min(never_lit, np.mean(brightest < dark)) > _PARTLY_DARK:
        negative = Negative(footage, 1.1 * high)
        yield negative, [negative.mapped(frame) for frame in samples]
    if negative_first:
        yield footage, samples
