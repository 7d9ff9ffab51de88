"""From a recording to a trace in physical units, and back to pictures of chosen frames."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable

import numpy as np

from fits.thinning.events import find_events
from imaging.formats import Footage
from imaging.neck.track import track_neck
from imaging.results import NeckTrack, ThinningEvent
from rheo.analyses.filament.findings import footage_diagnostics
from rheo.analyses.filament.result import Snapshot
from rheo.analyses.filament.settings import Settings
from rheo.analyses.filament.trace import Thread, Trace
from rheo.errors import DataError, UsageError

Progress = Callable[[str, int, int], None]  # what, done, total

_SCALE_MISMATCH = 0.1
_BREAKS_BELOW, _NARROWS_BELOW = 0.5, 0.85  # of the first width
_SNAPSHOT_SIDE, _CLOSEST_VIEW = 320, 48  # pixels
_NECKS_IN_VIEW = 4.0  # a snapshot's side over the widest neck that it must show


def trace_footage(
    footage: Footage, settings: Settings, threads: int, progress: Progress | None = None
) -> tuple[Trace, NeckTrack]:
    if footage.frames < 2:
        raise DataError(
            f"{footage.path} is a single picture. Give a whole recording, or the folder that "
            "holds all its frames."
        )
    fps, fps_source, rate_warnings = _frame_rate(footage, settings)
    _check_region(footage, settings)
    track = track_neck(footage, settings.roi, threads, _counter(footage, progress))
    pixel_size, scale_warnings = _pixel_size(track, settings)
    pixel = pixel_size or 1.0
    trace = Trace(
        time=footage.times(fps),
        diameter=track.width * pixel,
        unit="m" if pixel_size else "px",
        fps=fps,
        fps_source=fps_source,
        threads=tuple(filter(None, (_thread(track, event) for event in track.events))),
        pixel=pixel,
        needle=track.needle_width * pixel if track.needle_width else None,
        video=footage.sequential,
        shift=track.width_shift * pixel,
        unsuitable=track.unsuitable,
        diagnostics=(
            *footage_diagnostics(footage),
            *rate_warnings,
            *track.warnings,
            *scale_warnings,
        ),
    )
    return trace, track


def take_snapshots(
    footage: Footage, track: NeckTrack, trace: Trace, frames: Iterable[int]
) -> tuple[Snapshot, ...]:
    """Small pictures: the first of the whole frame, the others close to the neck if it was seen."""
    frames = sorted(set(frames))
    seen = [frame for frame in frames if np.isfinite(track.edges[frame]).all()]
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
        snapshots.append(
            Snapshot(
                frame=frame, time=float(trace.time[frame]), pixels=_small(pixels, shrink), neck=ends
            )
        )
    return tuple(snapshots)


def _counter(footage: Footage, progress: Progress | None) -> Callable[[int], None]:
    done, lock = 0, threading.Lock()

    def advance(frames: int) -> None:
        nonlocal done
        with lock:
            done = min(done + frames, footage.frames)
            if progress:
                progress(footage.path.name, done, footage.frames)

    return advance


def _small(pixels: np.ndarray, shrink: int) -> np.ndarray:
    """Averaged over blocks, with the picture's own white as 255."""
    height, width = (side // shrink for side in pixels.shape)
    blocks = pixels[: height * shrink, : width * shrink].reshape(height, shrink, width, shrink)
    levels = np.nan_to_num(blocks.mean(axis=(1, 3)), posinf=0, neginf=0)
    return np.clip(levels * (255 / max(levels.max(), 1e-30)), 0, 255).astype(np.uint8)


def _thread(track: NeckTrack, event: ThinningEvent) -> Thread | None:
    part = slice(event.start, event.stop)
    falls = find_events(np.where(track.reliable[part], track.width[part], np.nan))
    if not falls:
        return None
    rows = event.start + max((fall.rows for fall in falls), key=len)
    # A neck that vanishes while still wide has left the view or been lost, and has not broken.
    widest = track.width[rows].max()
    thinned = np.nanmin(track.width[part]) < _BREAKS_BELOW * widest
    thinned &= track.width[rows].min() < _NARROWS_BELOW * widest
    return Thread(
        rows=rows,
        first_row=event.start,
        last_row=(event.stop if event.breakup is None else event.breakup) - 1,
        broke=event.breakup is not None and bool(thinned),
    )


def _frame_rate(footage: Footage, settings: Settings) -> tuple[float, str, list[str]]:
    own, given = footage.fps, settings.fps or settings.default_fps
    if own is None:
        if given is None:
            cause = "stores only a playback rate" if footage.sequential else "stores no frame rate"
            raise UsageError(
                f"{footage.path} {cause}. Give the rate at which its frames were captured with "
                "--fps."
            )
        return given, "the user", []
    assert footage.fps_source is not None
    if settings.fps is None:
        return own, footage.fps_source, []
    overruled = (
        f"The frame rate was taken as {settings.fps:g} fps, as given, but the stored frames are at "
        f"{own:.6g} fps by {footage.fps_source}. Every time scales with this choice; leave out "
        "--fps to use the recording's own rate."
    )
    return (
        settings.fps,
        "the user",
        [] if math.isclose(own, settings.fps, rel_tol=0.005) else [overruled],
    )


def _check_region(footage: Footage, settings: Settings) -> None:
    x, y, width, height = settings.roi or (0, 0, 0, 0)
    if x + width > footage.width or y + height > footage.height:
        raise UsageError(
            f"--roi {x},{y},{width},{height} reaches outside the frames of {footage.path}, which "
            f"are {footage.width} pixels wide and {footage.height} high."
        )


def _pixel_size(track: NeckTrack, settings: Settings) -> tuple[float | None, list[str]]:
    given, nozzle, needle = settings.pixel_size, settings.nozzle, track.needle_width
    if nozzle is None or track.unsuitable:
        return given, []
    if needle is None:
        unscaled = (
            "No needle was found in view, so the nozzle size cannot set the scale and diameters "
            "are in pixels; give --pixel-size. The relaxation time does not depend on the scale."
        )
        return given, [] if given else [unscaled]
    if given and abs(given * needle / nozzle - 1) > _SCALE_MISMATCH:
        return given, [
            f"At the pixel size given, the needle is {given * needle * 1e3:.3g} mm wide, not "
            f"{nozzle * 1e3:.3g} mm. The pixel size was used; the relaxation time needs neither."
        ]
    return given or nozzle / needle, []
