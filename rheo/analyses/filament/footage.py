"""From a recording to a trace in physical units, and back to pictures of chosen frames."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fits.thinning.drops import Thread, find_filmed_drops
from imaging.formats import Footage
from imaging.formats.copies import settle_times
from imaging.neck.survey import Unsuitable
from imaging.neck.track import Distortions, NeckTrack, track_neck
from rheo.analyses.filament.findings import footage_diagnostics
from rheo.analyses.filament.result import Snapshot
from rheo.analyses.filament.settings import Settings
from rheo.analyses.filament.timing import frame_rate
from rheo.analyses.filament.trace import Trace
from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError, UsageError
from rheo.spelling import option

Progress = Callable[[str, int, int], None]  # what, done, total

_SCALE_MISMATCH = 0.1
_SNAPSHOT_SIDE, _CLOSEST_VIEW = 320, 48  # pixels
_NECKS_IN_VIEW = 4.0  # a snapshot's side over the widest neck that it must show
_UNSUITABLE = {
    Unsuitable.TOO_SMALL: "no-neck.small",
    Unsuitable.UNLIT: "no-neck.unlit",
    Unsuitable.NOTHING_DARK: "no-neck.pale",
    Unsuitable.NO_NECK: "no-neck.unseen",
    Unsuitable.UNCLEAN: "no-neck.unclean",
}


def trace_footage(
    footage: Footage, settings: Settings, threads: int, progress: Progress | None = None
) -> tuple[Trace, NeckTrack]:
    if footage.frames < 2:
        raise DataError(
            f"{footage.path} is a single picture. Give a whole recording, or the folder that "
            "holds all its frames."
        )
    timing = frame_rate(footage, settings)
    width, height = _region_size(footage, settings)
    track = track_neck(footage, settings.roi, threads, _counter(footage, progress))
    if settle_times(footage, track.width):
        track = track_neck(footage, settings.roi, threads, _counter(footage, progress))
    drops = find_filmed_drops(track.width, track.reliable)
    code = _UNSUITABLE[track.unsuitable] if track.unsuitable else None
    of_optics = _distortions(track.distortions) if drops else ()
    pixel_size, of_scale = _pixel_size(track, settings)
    pixel = pixel_size or 1.0
    trace = Trace(
        time=footage.times(timing.fps),
        diameter=_without_debris(track.width, drops) * pixel,
        unit="m" if pixel_size else "px",
        fps=timing.fps,
        fps_source=timing.source,
        threads=tuple(drops),
        pixel=pixel,
        needle=track.needle_width * pixel if track.needle_width else None,
        video=footage.sequential,
        shift=track.width_shift * pixel,
        unsuitable=diagnose(code, width=width, height=height) if code else None,
        diagnostics=(
            *footage_diagnostics(footage),
            *timing.diagnostics,
            *of_optics,
            *of_scale,
        ),
    )
    return trace, track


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


def _without_debris(width: np.ndarray, drops: list[Thread]) -> np.ndarray:
    """Leaves out the necks of satellites, and whatever else is seen between the drops."""
    kept = np.full(len(width), not drops)
    for drop in drops:
        kept[drop.first_row : drop.last_row + 1] = True
    return np.where(kept, width, np.nan)


def _distortions(found: Distortions) -> Iterator[Diagnostic]:
    if found.negative:
        yield diagnose("negative-footage")
    if found.gamma:
        yield diagnose("gamma-undone", gamma=found.gamma)
    if found.exposure > 1:
        yield diagnose("overexposed", excess=found.exposure - 1)
    if found.never_sharp:
        yield diagnose("never-sharp")
    if found.too_faint:
        yield diagnose("thread-too-faint")


def _region_size(footage: Footage, settings: Settings) -> tuple[int, int]:
    x, y, width, height = settings.roi or (0, 0, footage.width, footage.height)
    if x + width > footage.width or y + height > footage.height:
        raise UsageError(
            f"{option('roi', f'{x},{y},{width},{height}')} reaches outside the frames of "
            f"{footage.path}, which are {footage.width} pixels wide and {footage.height} high."
        )
    return width, height


def _pixel_size(track: NeckTrack, settings: Settings) -> tuple[float | None, list[Diagnostic]]:
    given, nozzle, needle = settings.pixel_size, settings.nozzle, track.needle_width
    if nozzle is None or track.unsuitable:
        return given, []
    if needle is None:
        return given, [] if given else [diagnose("no-scale.needle")]
    if given and abs(gap := given * needle / nozzle - 1) > _SCALE_MISMATCH:
        return given, [diagnose("scales-disagree", needle=given * needle, nozzle=nozzle, gap=gap)]
    return given or nozzle / needle, []
