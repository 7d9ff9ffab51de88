"""Measuring every frame while searching few.

Key frames are searched in full. Where two of them agree on the neck's place, the frames between
are read only there; where they do not, the frame midway becomes a key frame too.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from imaging.formats import Footage, Frame
from imaging.neck.locate import Neck, locate_neck
from imaging.optics.profiles import Readings, no_readings
from imaging.optics.setting import Setting
from imaging.scene.samples import changed_pixels, thumbnail
from imaging.scene.view import Picture

ReadFrameRows = Callable[[int, int, int], Frame]

_KEY_SPACING = (6, 192)  # frames, in the shortest and the longest recordings
_KEYS_PER_TASK = 6
_LONGEST_UNSEEN = 48  # frames skipped between two with no neck, if nothing has moved
_HELD_PIXELS = 64_000_000  # of decoded video
_LARGEST_CHANGE = 2.0  # in the neck's width between two key frames that agree
_SWAYS = (4, 32)  # px that an edge may stray beyond its places in the key frames: usually, at most
_SLOW_READ = 1e-4  # s
_MOVED = 0.02  # share of a picture


def follow_neck(
    footage: Footage, setting: Setting, threads: int, progress: Callable[[int], None]
) -> Readings:
    """One reading for each frame. The number of threads makes no difference to them."""
    spacing = int(np.clip(footage.frames // 28, *_KEY_SPACING))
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
    starts = range(0, max(len(keys) - 1, 1), _KEYS_PER_TASK)
    stretches = [keys[start : start + _KEYS_PER_TASK + 1] for start in starts]
    if threads < 2 or not _is_slow_to_read(footage):
        yield from map(follower.follow, stretches)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(follower.follow, stretches)
    finally:
        pool.shutdown(cancel_futures=True)


def _is_slow_to_read(footage: Footage) -> bool:
    """Threads gain on decoding and on waiting for a disk; else they just wait for each other."""
    delays = []
    for share in (0.13, 0.31, 0.47, 0.67, 0.89):
        start = time.perf_counter()
        footage.read_rows(int(share * footage.frames), footage.height // 2, footage.height // 2 + 8)
        delays.append(time.perf_counter() - start)
    return sorted(delays)[2] > _SLOW_READ


def _follow_in_order(
    footage: Footage, setting: Setting, keys: list[int], readings: Readings
) -> Iterator[int]:
    frames = enumerate(footage.iterate())
    held = dict(islice(frames, 1))
    follower = _Follower(
        lambda index, start, stop: held[index][start:stop], footage.height, setting, readings
    )
    key = follower.search(0)
    for first, last in pairwise(keys):
        held.update(islice(frames, last - first))
        key = follower.advance(key, last)
        for index in range(first, last):
            del held[index]
        yield last - first


@dataclass(frozen=True, slots=True)
class _Key:
    index: int
    neck: Neck | None
    picture: Picture | None  # a thumbnail, if there is no neck


class _Follower:
    """Fills in ``readings``. Threads may share one, each following its own frames."""

    def __init__(
        self, read: ReadFrameRows, height: int, setting: Setting, readings: Readings
    ) -> None:
        self._read, self._height, self._setting, self._readings = read, height, setting, readings

    def follow(self, keys: list[int]) -> int:
        key = self.search(keys[0])
        for index in keys[1:]:
            key = self.advance(key, index)
        return keys[-1] - keys[0]

    def search(self, index: int) -> _Key:
        frame = self._read(index, 0, self._height)
        neck = locate_neck(frame, self._setting)
        self._readings[index] = neck.reading[0] if neck else no_readings(1)[0]
        return _Key(index, neck, None if neck else thumbnail(frame))

    def advance(self, before: _Key, index: int) -> _Key:
        after = self.search(index)
        self._fill(before, after)
        return after

    def _fill(self, before: _Key, after: _Key) -> None:
        between = range(before.index + 1, after.index)
        if not between or _nothing_happens(before, after):
            return
        if before.neck and after.neck and (band := _shared_band(before.neck, after.neck)):
            self._read_band(np.array(between), band, before.neck, after.neck)
        else:
            self._fill(self.advance(before, between[len(between) // 2]), after)

    def _read_band(self, indices: NDArray[np.intp], band: range, before: Neck, after: Neck) -> None:
        ends = np.concatenate([before.reading, after.reading])
        for sway in _SWAYS:
            left, right = ends["left"].min() - sway, ends["right"].max() + sway
            frames = [partial(self._read, index) for index in indices.tolist()]
            readings = self._setting.read_across(frames, band, left, right, before.level)
            readings["blemish"] = ends["blemish"].max()
            self._readings[indices] = readings
            astray = (readings["left"] < left + 1) | (readings["right"] > right - 1)
            astray &= (left > 0) & (right < self._setting.view.columns)
            thinnest, thickest = np.sort(ends["light"]) * (1 / _LARGEST_CHANGE, _LARGEST_CHANGE)
            alike = (readings["light"] > thinnest - 0.5) & (readings["light"] < thickest + 0.5)
            if not len(indices := indices[astray | ~alike]):
                return
        for index in indices.tolist():
            self.search(index)


def _nothing_happens(before: _Key, after: _Key) -> bool:
    """Whether two frames without a neck are too near or too alike to have one between them."""
    if before.picture is None or after.picture is None:
        return False
    gap = after.index - before.index
    moved = changed_pixels(before.picture, after.picture) > _MOVED * before.picture.size
    return gap <= (_KEY_SPACING[0] if moved else _LONGEST_UNSEEN)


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
