"""Footage whose grey levels must be mapped first: negatives, and those under a tone curve."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from imaging.formats import Footage, Frame
from imaging.formats.footage import Tone
from imaging.scene.samples import shrink
from imaging.scene.view import Picture

FULL_SCALES = np.array([1, 255, 1023, 4095, 16383, 65535])
_PARTLY_DARK, _MOSTLY_DARK = 0.25, 0.55  # shares that are never lit


class Mapped(Footage):
    """Other footage, with each frame changed as it is read."""

    def __init__(self, footage: Footage) -> None:
        super().__init__(footage.path, footage.kind, footage.frames, footage.height, footage.width)
        self.sequential = footage.sequential
        self.tone = footage.tone
        self._footage = footage

    @abstractmethod
    def mapped(self, rows: Frame, first: int = 0) -> Frame:
        """These rows of a frame, which begin at its row ``first``."""

    def iterate(self, start: int = 0, stop: int | None = None, step: int = 1) -> Iterator[Frame]:
        return map(self.mapped, self._footage.iterate(start, stop, step))

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        return self.mapped(self._footage.read_rows(index, start, stop), start)

    def close(self) -> None:
        """The footage belongs to whoever opened it."""


class Finite(Mapped):
    """Floating-point frames in which a pixel that is no number takes its neighbour's level."""

    def mapped(self, rows: Frame, first: int = 0) -> Frame:
        if (known := np.isfinite(rows)).all():
            return rows
        return np.nan_to_num(np.where(known, rows, np.roll(rows, 1, axis=1)), posinf=0, neginf=0)


class Linearised(Mapped):
    """The same frames without their tone curve, proportional to the light again."""

    def __init__(self, footage: Footage, tone: Tone) -> None:
        super().__init__(footage)
        self._tone = tone
        frames = np.array([footage.read(index) for index in {0, footage.frames - 1}])
        # Files do not always say how many of their bits are used.
        brightest = 255 if frames.dtype == np.uint8 else frames.max()
        self._white = float(next(iter(FULL_SCALES[brightest <= FULL_SCALES]), brightest))
        self._table = self._light(np.arange(2**16 if frames.itemsize > 1 else 2**8))

    def mapped(self, rows: Frame, first: int = 0) -> Frame:
        return self._light(rows) if rows.dtype.kind == "f" else self._table.take(rows)

    def _light(self, levels: Frame) -> Picture:
        level = np.clip(levels / self._white, 0, 16)
        if self._tone == "srgb":  # IEC 61966-2-1
            light = np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)
        elif self._tone == "rec709":  # ITU-R BT.709
            light = np.where(level < 0.081, level / 4.5, ((level + 0.099) / 1.099) ** (1 / 0.45))
        else:
            light = level ** (1 if self._tone == "linear" else self._tone)
        return np.asarray(self._white * light, dtype=np.float32)


class Negative(Mapped):
    """Bright liquid on a dark ground made the usual kind: each pixel is taken from ``white``."""

    def __init__(self, footage: Footage, white: float) -> None:
        super().__init__(footage)
        self._white = np.float32(white)

    def mapped(self, rows: Frame, first: int = 0) -> Frame:
        return self._white - rows.astype(np.float32)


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
