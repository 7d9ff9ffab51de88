"""Measuring every frame while searching few.

Key frames are searched in full. Where two of them agree on the neck's place, the frames between
are read only there; where they do not, the frame midway becomes a key frame too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice, pairwise

import numpy as np

from imaging.formats import Footage, Frame
from imaging.locate import Neck, locate_neck
from imaging.profiles import Readings, no_readings
from imaging.setting import Setting

ReadFrameRows = Callable[[int, int, int], Frame]

_KEY_SPACING = (6, 32)  # frames, in the shortest and the longest recordings
_HELD_PIXELS = 64_000_000  # of decoded video
_LARGEST_CHANGE = 1.5  # in the neck's width between two key frames that agree
_SWAY = 3  # px that an edge may stray beyond its places in the key frames


def follow_neck(
    footage: Footage, setting: Setting, threads: int, progress: Callable[[int], None]
) -> Readings:
    """One reading for each frame. The number of threads makes no difference to them."""
    spacing = int(np.clip(footage.frames // 64, *_KEY_SPACING))
    if footage.sequential:
        spacing = max(min(spacing, _HELD_PIXELS // (footage.height * footage.width)), 1)
    keys = [*range(0, footage.frames - 1, spacing), footage.frames - 1]
    readings = no_readings(footage.frames)
    if footage.sequential:
        counts = _follow_in_order(footage, setting, keys, readings)
    else:
        counts = _follow_at_once(footage, setting, keys, readings, threads)
    progress(1)
    for count in counts:
        progress(count)
    return readings


def _follow_at_once(
    footage: Footage, setting: Setting, keys: list[int], readings: Readings, threads: int
) -> Iterator[int]:
    follower = _Follower(footage.read_rows, footage.height, setting, readings)
    stretches = [keys[start : start + 17] for start in range(0, max(len(keys) - 1, 1), 16)]
    pool = ThreadPoolExecutor(max(threads, 1))
    try:
        yield from pool.map(follower.follow, stretches)
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_in_order(
    footage: Footage, setting: Setting, keys: list[int], readings: Readings
) -> Iterator[int]:
    frames = enumerate(footage.iterate())
    held = dict(islice(frames, 1))
    follower = _Follower(
        lambda index, start, stop: held[index][start:stop], footage.height, setting, readings
    )
    neck = follower.search(0)
    for first, last in pairwise(keys):
        held.update(islice(frames, last - first))
        neck = follower.advance(first, last, neck)
        for index in range(first, last):
            del held[index]
        yield last - first


class _Follower:
    """Fills in ``readings``. Threads may share one, each following its own frames."""

    def __init__(
        self, read: ReadFrameRows, height: int, setting: Setting, readings: Readings
    ) -> None:
        self._read, self._height, self._setting, self._readings = read, height, setting, readings

    def follow(self, keys: list[int]) -> int:
        neck = self.search(keys[0])
        for first, last in pairwise(keys):
            neck = self.advance(first, last, neck)
        return keys[-1] - keys[0]

    def search(self, index: int) -> Neck | None:
        neck = locate_neck(self._read(index, 0, self._height), self._setting)
        if neck:
            self._readings[index] = neck.reading[0]
        return neck

    def advance(self, first: int, last: int, before: Neck | None) -> Neck | None:
        after = self.search(last)
        self._fill(first, last, before, after)
        return after

    def _fill(self, first: int, last: int, before: Neck | None, after: Neck | None) -> None:
        if last - first < 2 or not (before or after):
            return
        if before and after and (band := _shared_band(before, after)):
            self._read_band(range(first + 1, last), band, before, after)
            return
        middle = (first + last) // 2
        self._fill(middle, last, self.advance(first, middle, before), after)

    def _read_band(self, indices: range, band: range, before: Neck, after: Neck) -> None:
        ends = np.concatenate([before.reading, after.reading])
        left, right = ends["left"].min() - _SWAY, ends["right"].max() + _SWAY
        frames = [partial(self._read, index) for index in indices]
        readings = self._setting.read_across(frames, band, left, right, before.level)
        readings["blemish"] = ends["blemish"].max()
        self._readings[indices.start : indices.stop] = readings
        # A neck that has shaken out of the zone must be searched for.
        astray = (readings["left"] < left + 1) | (readings["right"] > right - 1)
        astray &= (left > 0) & (right < self._setting.view.columns)
        for place in np.flatnonzero(astray | np.isnan(readings["light"])):
            self._readings[indices[place]] = no_readings(1)[0]
            self.search(indices[place])


def _shared_band(before: Neck, after: Neck) -> range | None:
    """Rows that hold the neck in both frames, if the two are alike."""
    thin, thick = sorted(float(neck.reading["light"][0]) for neck in (before, after))
    if thick > _LARGEST_CHANGE * thin:
        return None
    start, stop = before.band.start + after.band.start, before.band.stop + after.band.stop
    for band in (range(start // 2, stop // 2), before.band, after.band):
        if before.is_narrowest_in(band) and after.is_narrowest_in(band):
            return band
    return None
