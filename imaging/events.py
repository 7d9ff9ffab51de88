"""Telling apart the drops of one recording, and dropping what follows each break-up."""

from __future__ import annotations

import numpy as np

from imaging.optics.profiles import Array
from imaging.results import ThinningEvent
from imaging.scene.outline import Indices

_LONGEST_DROPOUT = 5  # frames
_FEWEST_FRAMES = 4
_LEAST_THINNING = 1.5  # widest over narrowest
_SATELLITE = 0.4  # a neck that starts this much narrower than the widest belongs to debris


def find_events(width: Array) -> tuple[ThinningEvent, ...]:
    """The stretches in which one neck thins, each up to its narrowest."""
    thinning = [kept for frames in _separate_necks(width) if len(kept := _thinning(frames, width))]
    widest = [_smooth(width[frames]).max() for frames in thinning]
    events = []
    for frames, start_width in zip(thinning, widest, strict=True):
        if start_width >= _SATELLITE * max(widest):
            stop = int(frames[-1]) + 1
            broke = stop < len(width) and width[stop - 1] < 0.5 * start_width
            breakup = stop if broke else None
            events.append(ThinningEvent(start=int(frames[0]), stop=stop, breakup=breakup))
    return tuple(events)


def _separate_necks(width: Array) -> list[Indices]:
    """Frames with a neck, split wherever a thinned one gives way to a much wider one."""
    frames = np.flatnonzero(np.isfinite(width))
    if not len(frames):
        return []
    level = _smooth(width[frames])
    paused = np.diff(frames) > _LONGEST_DROPOUT + 1
    wider = level[1:] > np.where(paused, 1.2 * level[:-1] + 0.5, 1.5 * level[:-1] + 2)
    return np.split(frames, np.flatnonzero(wider) + 1)


def _thinning(frames: Indices, width: Array) -> Indices:
    """These frames without a widening end, or none if the neck hardly thins."""
    level = _smooth(width[frames])
    fall = np.maximum.accumulate(level) / level
    narrowest = int(fall.argmax())
    if len(frames) < _FEWEST_FRAMES or fall[narrowest] < _LEAST_THINNING:
        return frames[:0]
    ended = level[narrowest + 1 :] > 1.5 * level[narrowest] + 1
    ended |= np.diff(frames[narrowest:]) > _LONGEST_DROPOUT + 1
    return frames[: narrowest + 1 + int(np.argmax(np.append(ended, True)))]


def _smooth(values: Array) -> Array:
    """A running median of five, which ignores stray frames and keeps steps."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, mode="edge"), 5)
    return np.sort(windows, axis=1)[:, 2]
