"""Just enough of TIFF's directories to find each frame's pixels.

General TIFF libraries take several times longer to parse a page than to read its pixels.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from io import FileIO
from operator import add
from pathlib import Path
from typing import NamedTuple

import numpy as np

from imaging.formats.findings import Trait
from imaging.formats.footage import Footage, Tone, check_count, check_size, damaged, truncated
from imaging.formats.raw import Layout, read_bytes, read_fields
from imaging.formats.tone_tags import tone_of_profile, tone_of_table

_SUBFILE, _WIDTH, _HEIGHT, _BITS, _COMPRESSION, _PHOTOMETRIC = 254, 256, 257, 258, 259, 262
_DESCRIPTION, _OFFSETS, _SAMPLES, _COUNTS, _PLANAR = 270, 273, 277, 279, 284
_TILE_OFFSETS, _TILE_COUNTS, _FORMAT = 324, 325, 339
_NUMBERS = {_SUBFILE, _WIDTH, _HEIGHT, _BITS, _COMPRESSION, _PHOTOMETRIC, _OFFSETS, _SAMPLES}
_NUMBERS |= {_COUNTS, _PLANAR, _TILE_OFFSETS, _TILE_COUNTS, _FORMAT}
_TRANSFER, _PROFILE, _MOSAIC_PATTERN = 301, 34675, 33422
_DESCRIBING = {_DESCRIPTION: 1, _TRANSFER: 2, _PROFILE: 1, _MOSAIC_PATTERN: 1}  # bytes a value
_FILTER_ARRAY = 32803  # a photometric interpretation
_INTEGER_TYPES = {1: ("B", 1), 3: ("H", 2), 4: ("I", 4), 16: ("Q", 8)}
_MAX_ENTRIES, _MAX_VALUES, _MAX_DESCRIBING = 4096, 300_000, 100_000_000


class Notes(NamedTuple):
    description: bytes
    tone: Tone | None
    mosaic: bool

    def apply_to(self, footage: Footage) -> None:
        footage.tone = self.tone
        if self.mosaic:
            footage.findings.append(Trait.COLOUR_MOSAIC)


class Page(NamedTuple):
    number: int  # in the file, thumbnails included
    shape: tuple[int, int]
    layout: Layout | None  # None if a decoder is needed
    position: int
    directory: tuple[int, int]  # position and length
    notes: Notes | None  # of the first page only


@dataclass(slots=True)
class _Directory:
    span: tuple[int, int]  # position and length
    following: int
    tags: dict[int, tuple[int, ...]]
    described: dict[int, bytes]


def is_tiff(head: bytes) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def pages(file: FileIO, path: Path) -> Iterator[Page]:
    """Each full-size picture, checked to lie wholly inside the file."""
    directories = _DirectoryReader(file, path)
    position, seen, describe = directories.first, set(), True
    twins: _Twins | None = None
    while position:
        if position in seen:
            raise damaged(path, "its list of frames runs in a circle")
        seen.add(position)
        check_count(path, len(seen))
        if twins and (found := twins.read(len(seen) - 1, position)):
            page, position = found
            yield page
            continue
        directory = directories.read(position, describe)
        if not directory.tags.get(_SUBFILE, (0,))[0] & 1:
            yield (page := directories.page(len(seen) - 1, directory))
            describe = False
            if len(seen) == 2:  # the first often has more tags than the others
                twins = directories.twins_of(page)
        position = directory.following


class _Twins:
    """Reads, at one stroke, the directories that differ from a known one only in their places."""

    def __init__(self, file: FileIO, page: Page, fields: struct.Struct, lead: int) -> None:
        self._file, self._page, self._fields, self._lead = file, page, fields, lead
        known = fields.unpack(read_bytes(file, page.directory[0] - lead, fields.size))
        self._place = next(i for i, field in enumerate(known) if isinstance(field, int))
        self._known = known[: self._place], known[self._place + 1 : -1]
        assert page.layout is not None
        self._last_start = os.fstat(file.fileno()).st_size - page.layout.size

    def read(self, number: int, position: int) -> tuple[Page, int] | None:
        """The page and the position of the next; None if it must be parsed in full."""
        if position >= 2**43:
            return None
        self._file.seek(position)
        if len(block := self._file.read(self._fields.size)) < self._fields.size:
            return None
        fields, place, page = self._fields.unpack(block), self._place, self._page
        if (fields[:place], fields[place + 1 : -1]) != self._known:
            return None
        if fields[place] > self._last_start:
            return None
        span = position + self._lead, page.directory[1]
        return Page(number, page.shape, page.layout, fields[place], span, None), fields[-1]


class _DirectoryReader:
    def __init__(self, file: FileIO, path: Path) -> None:
        self._file, self._path, self._size = file, path, os.fstat(file.fileno()).st_size
        head = read_bytes(file, 0, 4)
        self._order = order = "<" if head[:2] == b"II" else ">"
        big = b"+" in head
        self._count = order + ("Q" if big else "H")
        self._pointer = struct.Struct(order + ("Q" if big else "I"))
        self._entry = struct.Struct(order + ("HHQ8s" if big else "HHI4s"))
        self._known: dict[int, tuple[tuple[object, ...], tuple[int, ...]]] = {}
        (self.first,) = read_fields(file, self._pointer.size, self._pointer.format)

    def read(self, position: int, describe: bool) -> _Directory:
        (count,) = read_fields(self._file, position, self._count)
        if count > _MAX_ENTRIES:
            raise damaged(self._path, f"the directory at byte {position} makes no sense")
        length = count * self._entry.size
        position += struct.calcsize(self._count)
        block = read_bytes(self._file, position, length + self._pointer.size)
        tags: dict[int, tuple[int, ...]] = {}
        described: dict[int, bytes] = {}
        for entry in self._entry.iter_unpack(block[:length]):
            tag, kind, values, field = entry
            if tag in _NUMBERS and kind in _INTEGER_TYPES and 0 < values <= _MAX_VALUES:
                if tag not in self._known or self._known[tag][0] != entry:  # most pages repeat
                    code, size = _INTEGER_TYPES[kind]
                    content = self._content(field, values * size)
                    self._known[tag] = entry, struct.unpack(f"{self._order}{values}{code}", content)
                tags[tag] = self._known[tag][1]
            elif describe and tag in _DESCRIBING and tag not in described:
                size = min(values * _DESCRIBING[tag], _MAX_DESCRIBING)
                described[tag] = self._content(field, size)
        (following,) = self._pointer.unpack_from(block, length)
        return _Directory((position, len(block)), following, tags, described)

    def page(self, number: int, directory: _Directory) -> Page:
        tags = directory.tags
        shape = tags.get(_HEIGHT, (0,))[0], tags.get(_WIDTH, (0,))[0]
        check_size(self._path, *shape)
        offsets = tags.get(_OFFSETS) or tags.get(_TILE_OFFSETS, ())
        counts = tags.get(_COUNTS) or tags.get(_TILE_COUNTS, ())
        if not offsets or len(offsets) != len(counts):
            raise damaged(self._path, f"frame {number} does not say where its pixels are")
        ends = tuple(map(add, offsets, counts))
        if max(ends) > self._size:
            raise truncated(self._path, f"frame {number} lies beyond its end")
        layout = self._layout(tags, shape) if offsets[1:] == ends[:-1] else None
        if layout and ends[-1] - offsets[0] < layout.size:
            raise damaged(self._path, f"frame {number} holds fewer pixels than it claims")
        return Page(number, shape, layout, offsets[0], directory.span, self._notes(directory))

    def _notes(self, directory: _Directory) -> Notes | None:
        described = directory.described
        mosaic = _MOSAIC_PATTERN in described or directory.tags.get(_PHOTOMETRIC) == (
            _FILTER_ARRAY,
        )
        if not (described or mosaic):
            return None
        tone = tone_of_profile(described[_PROFILE]) if _PROFILE in described else None
        if tone is None and described.get(_TRANSFER):
            table = np.frombuffer(described[_TRANSFER], f"{self._order}u2") / 65535
            tone = tone_of_table(table if len(table) % 3 else table[: len(table) // 3])
        return Notes(described.get(_DESCRIPTION, b""), tone, mosaic)

    def twins_of(self, page: Page) -> _Twins | None:
        """None unless the page is one plain strip, with every number held in its own entry."""
        lead, size, pointer = struct.calcsize(self._count), self._entry.size, self._pointer.size
        entries = read_bytes(self._file, *page.directory)[:-pointer]
        fields = f"{self._order}{lead}s"
        for tag, kind, values, _ in self._entry.iter_unpack(entries):
            code, length = _INTEGER_TYPES.get(kind, ("", pointer + 1))
            if tag not in _NUMBERS:
                fields += f"2s{size - 2}x"
            elif values * length > pointer or (tag == _OFFSETS and values != 1):
                return None
            elif tag == _OFFSETS:
                fields += f"{size - pointer}s{code}{pointer - length}x"
            else:
                fields += f"{size}s"
        unpacker = struct.Struct(fields + self._pointer.format[-1])
        return _Twins(self._file, page, unpacker, lead) if page.layout else None

    def _content(self, field: bytes, size: int) -> bytes:
        if size <= len(field):
            return field[:size]
        return read_bytes(self._file, self._pointer.unpack(field)[0], size)

    def _layout(self, tags: dict[int, tuple[int, ...]], shape: tuple[int, int]) -> Layout | None:
        compression, photometric, samples, planar, number_format, bits = (
            tags.get(tag, (1,))[0]
            for tag in (_COMPRESSION, _PHOTOMETRIC, _SAMPLES, _PLANAR, _FORMAT, _BITS)
        )
        whole = number_format == 1 and bits in (8, 16)
        grey = samples == 1 and (photometric in (1, _FILTER_ARRAY) or (photometric == 0 and whole))
        colour = samples == 3 and photometric == 2 and planar == 1
        plain = compression == 1 and _OFFSETS in tags and (grey or colour)
        if not (plain and (whole or (number_format == 3 and bits in (32, 64)))):
            return None
        return Layout(*shape, bits, samples, self._order == ">", white_is_zero=photometric == 0)
