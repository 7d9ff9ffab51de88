"""AVI, MP4 and MOV files, decoded by OpenCV. Their own rate is for playback and is never used."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import FileIO
from pathlib import Path
from typing import Any

import cv2

from imaging.formats.findings import UndecodedFrames
from imaging.formats.footage import (
    Footage,
    FootageError,
    Frame,
    check_size,
    damaged,
    truncated,
)
from imaging.formats.raw import read_fields

_NEAR = 64  # frames: decoding this far ahead is quicker than seeking
_MAX_CHUNKS = 100_000


class Video(Footage):
    sequential = True

    def __init__(self, path: Path) -> None:
        _check_complete(path)
        with _capture(path) as capture:
            sides = cv2.CAP_PROP_FRAME_HEIGHT, cv2.CAP_PROP_FRAME_WIDTH
            check_size(path, *(int(capture.get(side)) for side in sides))
            height, width = _next_frame(capture, path, 0).shape
            promised = int(capture.get(cv2.CAP_PROP_FRAME_COUNT))
            if promised > path.stat().st_size:
                raise truncated(path, f"it promises {promised} frames but is far too small")
            self._can_seek = _count(path, decode=False) == promised and _ends_at(capture, promised)
        frames = promised if self._can_seek else _count(path, decode=True)
        super().__init__(path, "video", frames, height, width)
        if frames < promised:
            self.findings.append(UndecodedFrames(promised, frames))
        self._lock = threading.Lock()
        self._open = ExitStack()
        self._capture: cv2.VideoCapture | None = None
        self._position = 0

    def iterate(self, start: int = 0, stop: int | None = None, step: int = 1) -> Iterator[Frame]:
        wanted = range(self.frames)[start:stop:step]
        with _capture(self.path) as capture:
            for index in range(wanted[-1] + 1 if wanted else 0):
                if index in wanted:
                    yield self._checked(_next_frame(capture, self.path, index), index)
                else:
                    capture.grab()

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        with self._lock:
            if self._capture is None or (index < self._position and not self._can_seek):
                self._open.close()
                self._capture, self._position = self._open.enter_context(_capture(self.path)), 0
            if self._can_seek and not 0 <= index - self._position <= _NEAR:
                self._capture.set(cv2.CAP_PROP_POS_FRAMES, index)
            else:
                for _ in range(index - self._position):
                    self._capture.grab()
            self._position = index + 1
            return self._checked(_next_frame(self._capture, self.path, index), index)[start:stop]

    def close(self) -> None:
        self._open.close()
        self._capture = None

    def _checked(self, frame: Frame, index: int) -> Frame:
        if frame.shape != (self.height, self.width):
            raise damaged(self.path, f"frame {index} is not the size of the first")
        return frame


@contextmanager
def _capture(path: Path) -> Iterator[cv2.VideoCapture]:
    # FFmpeg and OpenCV write to the terminal themselves; faults are reported here instead.
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    name = str(path.absolute())  # FFmpeg would read a relative "take:1.avi" as a protocol
    with ExitStack() as stack:
        if name.isascii():
            capture = cv2.VideoCapture(name, cv2.CAP_FFMPEG)
        else:  # OpenCV cannot open every such name on Windows, but Python can
            stream: Any = stack.enter_context(path.open("rb"))  # OpenCV's stubs lack files
            capture = cv2.VideoCapture(stream, cv2.CAP_FFMPEG, [])
        stack.callback(capture.release)
        if not capture.isOpened():
            raise FootageError(
                f"{path} cannot be decoded as a video: it is truncated, damaged or in an unknown "
                "codec. Export it again, ideally as TIFF or in the camera's raw format."
            )
        yield capture


def _next_frame(capture: cv2.VideoCapture, path: Path, index: int) -> Frame:
    decoded, frame = capture.read()
    if not decoded:
        raise damaged(path, f"frame {index} cannot be decoded")
    return cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if frame.ndim == 3 else frame


def _count(path: Path, decode: bool) -> int:
    with _capture(path) as capture:
        if not decode:
            capture.set(cv2.CAP_PROP_FORMAT, -1)
        return sum(1 for _ in iter(capture.grab, False))


def _ends_at(capture: cv2.VideoCapture, frames: int) -> bool:
    return (
        capture.set(cv2.CAP_PROP_POS_FRAMES, frames - 1) and capture.grab() and not capture.grab()
    )


def _check_complete(path: Path) -> None:
    """Decoders play a cut file as far as it goes; the sizes of its outer chunks show the cut."""
    size, position = path.stat().st_size, 0
    with FileIO(path) as file:
        avi = file.read(4) == b"RIFF"
        for _ in range(_MAX_CHUNKS):
            if position + 16 > size:
                return
            length, name, long_length = read_fields(file, position, ">I4sQ")
            if avi:
                name, length = read_fields(file, position, "<4sI")
                length += 8
            elif length == 1:
                length = long_length
            if length < 8 or not name.isalnum():
                return
            position += length
            if position > size and name in (b"RIFF", b"mdat", b"moov", b"moof"):
                raise truncated(path, f"it should have {position} bytes but has {size}")
