"""Pictures by which to judge a recording's trace: chosen frames, and the thread over time."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from imaging.formats import Footage
from imaging.neck.track import NeckTrack
from imaging.scene.view import Box
from rheo.analyses.filament.result import Snapshot, SpaceTime
from rheo.analyses.filament.trace import Trace

_SNAPSHOT_SIDE, _CLOSEST_VIEW = 320, 48  # pixels
_NECKS_IN_VIEW = 4.0  # a snapshot's side over the widest neck that it must show
_MOMENTS = 240  # in the space-time picture: about as many as a printed column can show


def take_snapshots(
    footage: Footage, track: NeckTrack, trace: Trace, frames: Iterable[int]
) -> tuple[Snapshot, ...]:
    """Small pictures: the first of the whole frame, the others close to the neck if it was seen."""
    frames = sorted(set(frames))
    seen = [
        frame for frame in frames if np.isfinite(track.edges[frame] + trace.diameter[frame]).all()
    ]
    snapshots: list[Snapshot] = []
    for frame in frames:
        pixels, neck = footage.read(frame), track.edges[frame]
        corner = np.zeros(2, dtype=int)
        if seen and snapshots:
            nearest = min(seen, key=lambda other: abs(other - frame))
            side = int(max(_NECKS_IN_VIEW * track.width[nearest], _CLOSEST_VIEW))
            last_corner = np.maximum(np.array(pixels.shape[::-1]) - side, 0)
            corner = np.clip(track.edges[nearest].mean(axis=0) - side / 2, 0, last_corner)
            left, top = corner = corner.astype(int)
            pixels = pixels[top : top + side, left : left + side]
        shrink = min(math.ceil(max(pixels.shape) / _SNAPSHOT_SIDE), min(pixels.shape))
        ends = (neck - corner + 0.5) / shrink - 0.5 if frame in seen else np.empty((0, 2))
        outline = _outline(track, frame, Box(*corner.tolist(), *pixels.shape[::-1]), shrink)
        snapshots.append(
            Snapshot(
                frame=frame,
                time=float(trace.time[frame]),
                pixels=_small(pixels, shrink),
                neck=ends,
                outline=((outline - corner + 0.5) / shrink - 0.5).astype(np.float32),
            )
        )
    return tuple(snapshots)


def space_time(track: NeckTrack, trace: Trace, fitted: np.ndarray) -> SpaceTime | None:
    """The liquid's width along its axis, through the first drop that has frames ``fitted``."""
    if track.gallery is None or not trace.threads:
        return None
    thread = next((t for t in trace.threads if fitted[t.rows].any()), trace.threads[0])
    # From when the neck has begun to narrow, to a little after its end.
    widths = trace.diameter[thread.rows]
    first = int(thread.rows[max(int(np.argmax(widths < 0.9 * widths.max())) - 1, 0)])
    last = min(thread.last_row + 2 + (thread.last_row - first) // 20, len(trace.time) - 1)
    frames = np.unique(np.linspace(first, last, _MOMENTS).astype(int))
    along = np.array([track.gallery.widths_along(frame) for frame in frames])
    pixel = trace.pixel or 1.0
    return SpaceTime(
        time=trace.time[frames],
        place=np.arange(along.shape[1], dtype=float) * track.gallery.setting.step * pixel,
        width=along * np.float32(pixel),
        neck=track.gallery.readings["row"][frames] * pixel,
    )


def _outline(track: NeckTrack, frame: int, box: Box, shrink: int) -> np.ndarray:
    """The outline's points, with a row of NaN wherever the pen lifts."""
    lift = np.full((1, 2), np.nan)
    contours = track.gallery.outline(frame, box, shrink) if track.gallery else []
    return np.concatenate([lift, *(part for contour in contours for part in (contour, lift))])


def _small(pixels: np.ndarray, shrink: int) -> np.ndarray:
    """Averaged over blocks, with the picture's own white as 255."""
    height, width = (side // shrink for side in pixels.shape)
    blocks = pixels[: height * shrink, : width * shrink].reshape(height, shrink, width, shrink)
    levels = np.nan_to_num(blocks.mean(axis=(1, 3)), posinf=0, neginf=0)
    return np.clip(levels * (255 / max(levels.max(), 1e-30)), 0, 255).astype(np.uint8)
