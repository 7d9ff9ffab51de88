"""Choosing the few frames from which the scene is learnt."""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from imaging.formats import Footage, Frame
from imaging.scene.view import Box, Picture

_SAMPLES = 12
_BISECTIONS = 8
_THUMBNAIL_SIDE = 64
_CHANGE = 0.2  # of the background's level: more than noise and flicker do
_CACHE_PIXELS = 24_000_000


def pick_samples(footage: Footage, box: Box, probes: int) -> list[Frame]:
    """Frames that differ as much as possible, however briefly the liquid moves."""

    @lru_cache(maxsize=_CACHE_PIXELS // (footage.height * footage.width))
    def read(index: int) -> Frame:
        return box.crop(footage.read(index))

    spread = np.unique(np.linspace(0, footage.frames - 1, probes).astype(int)).tolist()
    thumbnails = {index: thumbnail(read(index)) for index in spread}

    @cache
    def change(gap: tuple[int, int]) -> int:
        return int(changed_pixels(thumbnails[gap[0]], thumbnails[gap[1]]))

    for _ in range(_BISECTIONS):
        gaps = [(a, b) for a, b in pairwise(sorted(thumbnails)) if b - a > 1]
        if gaps:
            first, last = max(gaps, key=change)
            middle = (first + last) // 2
            thumbnails[middle] = thumbnail(read(middle))
    return [read(index) for index in _most_varied(thumbnails)]


def shrink(frame: Frame, factor: int) -> Picture:
    """Means over squares of ``factor`` pixels a side."""
    height, width = (max(side // factor, 1) for side in frame.shape)
    whole_squares = frame[: height * factor, : width * factor].astype(np.float32)
    return np.asarray(cv2.resize(whole_squares, (width, height), interpolation=cv2.INTER_AREA))


def thumbnail(frame: Frame) -> Picture:
    step = max(max(frame.shape) // (2 * _THUMBNAIL_SIDE), 1)
    small = shrink(frame[::step, ::step], 2)
    bright = np.sort(np.abs(small), axis=None)[[int(0.95 * small.size), -1]]
    return small / (max(bright[0], bright[1] / 1000) or 1)


def changed_pixels(one: Picture, other: Picture) -> NDArray[np.intp]:
    return (np.abs(one - other) > _CHANGE).sum(axis=(-2, -1))


def _most_varied(thumbnails: dict[int, Picture]) -> list[int]:
    indices = sorted(thumbnails)
    stack = np.array([thumbnails[index] for index in indices])
    distance = np.full(len(indices), np.inf)
    chosen: list[int] = []
    for _ in range(min(_SAMPLES, len(indices))):
        place = int(distance.argmax()) if chosen else -1  # the last is likeliest to be bare
        chosen.append(indices[place])
        distance = np.minimum(distance, changed_pixels(stack, stack[place]))
        distance[place] = -1
    return sorted(chosen)
