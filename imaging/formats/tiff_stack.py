"""TIFF files that hold a whole recording, ImageJ's included."""

from __future__ import annotations

import re
import threading
from collections.abc import Sequence
from io import FileIO
from pathlib import Path

from imaging.formats.footage import Footage, FootageError, Frame, damaged, truncated
from imaging.formats.pictures import decoding, grey_levels, open_picture
from imaging.formats.raw import RawFootage
from imaging.formats.tiff_directory import Page, pages

_KIND = "TIFF stack"
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "min": 60.0, "ms": 1e-3}
_SECONDS |= {"msec": 1e-3, "us": 1e-6, "usec": 1e-6, "µs": 1e-6, "\\u00b5s": 1e-6, "ns": 1e-9}


class _CompressedStack(Footage):
    def __init__(self, path: Path, found: list[Page]) -> None:
        super().__init__(path, _KIND, len(found), *found[0].shape)
        self._numbers = [page.number for page in found]
        self._picture = open_picture(path)
        self._lock = threading.Lock()

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        with self._lock, decoding(self.path):
            self._picture.seek(self._numbers[index])
            pixels = grey_levels(self._picture, self.path)
        if pixels.shape != (self.height, self.width):
            raise damaged(self.path, f"frame {index} is not the size that it claims")
        return pixels[start:stop]

    def close(self) -> None:
        self._picture.close()


def open_tiff_stack(path: Path) -> Footage:
    with FileIO(path) as file:
        found = list(pages(file, path))
    if not found:
        raise damaged(path, "it holds no picture")
    first = found[0]
    for page in found:
        if page.shape != first.shape:
            raise FootageError(
                f"{path}: frame {page.number} is not the size of the first. Export one recording "
                "to each file."
            )
    notes = _imagej_notes(first.description)
    # A stack with one axis is a recording whatever it calls that axis; writers often mislabel it.
    axes = [axis for axis in ("channels", "slices", "frames") if notes.get(axis, "1") != "1"]
    if len(axes) > 1:
        raise FootageError(f"{path} interleaves {' and '.join(axes)}. Save one series of frames.")
    promised = _promised_frames(first.description)
    footage: Footage
    if first.layout and [page.layout for page in found].count(first.layout) == len(found):
        footage = RawFootage(path, _KIND, first.layout, _positions(path, found, promised))
    else:
        footage = _CompressedStack(path, found)
    if footage.frames < promised:
        footage.close()
        raise truncated(path, f"it promises {promised} frames but holds {footage.frames}")
    _set_rate(footage, notes)
    return footage


def _positions(path: Path, found: list[Page], promised: int) -> Sequence[int]:
    """A large ImageJ stack lists only its first frame; the others follow it directly."""
    first = found[0]
    if len(found) > 1 or promised <= 1 or first.layout is None:
        return [page.position for page in found]
    held = min(promised, (path.stat().st_size - first.position) // first.layout.size)
    return range(first.position, first.position + held * first.layout.size, first.layout.size)


def _imagej_notes(description: str) -> dict[str, str]:
    if not description.startswith("ImageJ="):
        return {}
    return dict(re.findall(r"(?m)^(\w+)=([^\r\n\0]*)", description))


def _promised_frames(description: str) -> int:
    """The count in a description by ImageJ, or by tifffile where it wrote one directory only."""
    by_imagej = r"(?ms)\AImageJ=.*?^images=(\d{1,15})"
    by_tifffile = r'\A\{"shape": \[(\d{1,15}), .*"truncated": true'
    match = re.search(by_imagej, description) or re.search(by_tifffile, description)
    return int(match[1]) if match else 0


def _set_rate(footage: Footage, notes: dict[str, str]) -> None:
    """ImageJ's ``finterval`` is the capture interval; its ``fps`` is only a playback rate."""
    try:
        interval = float(notes["finterval"]) * _SECONDS[notes.get("tunit", "s").lower()]
    except (KeyError, ValueError):
        return
    if 1e-12 < interval < 1e6:
        footage.fps, footage.fps_source = 1 / interval, "the ImageJ frame interval"
