"""Uncompressed pixels, read straight from a file so that no frame stays in memory."""

from __future__ import annotations

import struct
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imaging.formats.footage import Footage, FootageError, Frame, truncated


@dataclass(frozen=True, slots=True)
class Layout:
    """How the pixels of one frame lie in a file."""

    height: int
    width: int
    bits: int  # per value: 8, 16, 32 and 64 (floating point), or 10 and 12 (packed, high bit first)
    channels: int = 1
    big_endian: bool = False
    bottom_up: bool = False
    white_is_zero: bool = False
    shift: int = 0  # unused low bits
    row_padding: int = 0  # bytes

    @property
    def row_bits(self) -> int:
        return self.width * self.channels * self.bits + 8 * self.row_padding

    @property
    def size(self) -> int:
        return -(-self.height * self.row_bits // 8)


class RawFootage(Footage):
    """One file that holds every frame uncompressed, each at a known position."""

    def __init__(self, path: Path, kind: str, layout: Layout, positions: Sequence[int]) -> None:
        super().__init__(path, kind, len(positions), layout.height, layout.width)
        self._layout, self._positions = layout, positions
        self._idle: list[FileIO] = []
        self._lock = threading.Lock()

    def _read_rows(self, index: int, start: int, stop: int) -> Frame:
        # Each reader borrows a handle of its own, as Windows cannot read at a position atomically.
        with self._lock:
            file = self._idle.pop() if self._idle else None
        with reading(self.path):
            file = file or FileIO(self.path)
            try:
                return read_rows(file, self._layout, self._positions[index], start, stop)
            finally:
                self._idle.append(file)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns the system's errors into ones that name the file."""
    try:
        yield
    except OSError as error:
        name = error.filename or path
        raise FootageError(f"{name} cannot be read: {error.strerror or error}.") from None


def read_bytes(file: FileIO, position: int, count: int) -> bytes:
    """Exactly ``count`` bytes. The caller bounds ``count``; ``position`` may be anything."""
    data = b""
    if 0 <= position < 2**43:
        file.seek(position)
        data = file.read(count)
    if len(data) < count:
        raise truncated(Path(str(file.name)), f"it ends before byte {position + count}")
    return data


def read_fields(file: FileIO, position: int, fields: str) -> tuple[Any, ...]:
    return struct.unpack(fields, read_bytes(file, position, struct.calcsize(fields)))


def read_rows(file: FileIO, layout: Layout, position: int, start: int, stop: int) -> Frame:
    """Rows ``start:stop`` of the frame at ``position``, as grey levels."""
    rows, values = stop - start, layout.width * layout.channels
    first = layout.height - stop if layout.bottom_up else start
    if layout.bits % 8:
        pixels = _read_packed(file, position, first * values, rows * values, layout.bits)
        pixels = pixels.reshape(rows, values)
    else:
        stride = layout.row_bits // 8
        data = _read_array(file, position + first * stride, rows * stride).reshape(rows, stride)
        native = np.dtype({8: "u1", 16: "u2", 32: "f4", 64: "f8"}[layout.bits])
        stored = native.newbyteorder(">" if layout.big_endian else "<")
        pixels = data[:, : stride - layout.row_padding].view(stored).astype(native, copy=False)
    if layout.channels > 1:
        colours = pixels.reshape(rows, layout.width, layout.channels)
        pixels = colours.mean(axis=2, dtype=np.float32).astype(pixels.dtype)
    if layout.bits == 64:
        pixels = pixels.astype(np.float32)
    if layout.shift:
        pixels >>= layout.shift
    if layout.white_is_zero:
        pixels = ~pixels
    return np.ascontiguousarray(pixels[::-1] if layout.bottom_up else pixels)


def _read_array(file: FileIO, position: int, count: int, spare: int = 0) -> NDArray[np.uint8]:
    data = np.empty(count + spare, np.uint8)
    file.seek(position)
    done = 0
    while done < count:
        more = file.readinto(data.data[done:count])
        if not more:
            raise truncated(Path(str(file.name)), f"it ends before byte {position + count}")
        done += more
    return data


def _read_packed(file: FileIO, position: int, first: int, count: int, bits: int) -> Frame:
    """Values ``first:first + count`` of a bit stream."""
    per_group, group_bytes = (2, 3) if bits == 12 else (4, 5)
    skipped, lead = divmod(first, per_group)
    groups = -(-(lead + count) // per_group)
    needed = -(-(lead + count) * bits // 8)
    data = _read_array(file, position + skipped * group_bytes, needed, spare=group_bytes)
    values = np.empty((groups, per_group), np.uint16)
    for place in range(per_group):
        byte, bit = divmod(place * bits, 8)
        words = np.ndarray(groups, ">u2", data, byte, (group_bytes,)).astype(np.uint16)
        words >>= 16 - bits - bit
        np.bitwise_and(words, (1 << bits) - 1, out=values[:, place])
    return values.reshape(-1)[lead : lead + count]
