"""What the pages of a TIFF stack are, by the description that ImageJ, OME or tifffile wrote."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from imaging.formats.footage import FootageError, damaged

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "min": 60.0, "ms": 1e-3}
_SECONDS |= {"msec": 1e-3, "us": 1e-6, "usec": 1e-6, "µs": 1e-6, "\\u00b5s": 1e-6, "ns": 1e-9}
_WORDS = {"C": "channels", "Z": "slices", "T": "frames"}


@dataclass(frozen=True, slots=True)
class Axes:
    writer: str = ""
    sizes: tuple[tuple[str, int], ...] = ()  # each axis's letter and length, the slowest first
    promised: int = 0  # pages that the file must hold
    interval: float | None = None  # s
    pages: dict[int, int] = field(default_factory=dict)  # by place, where they are out of order
    stamps: dict[int, float] = field(default_factory=dict)  # s, by page

    def places(self, path: Path, held: int) -> NDArray[np.intp]:
        """The page of each channel (rows) at each moment (columns)."""
        sizes = [(letter, size) for letter, size in self.sizes if size > 1]
        letters, lengths = [letter for letter, _ in sizes], [size for _, size in sizes]
        # One axis is time whatever it is called, as writers often mislabel it.
        if len(sizes) > 1 and (len(sizes) > 2 or letters.count("C") != 1):
            named = (f"{size} {_WORDS.get(letter, 'unnamed steps')}" for letter, size in sizes)
            raise FootageError(
                f"{path} interleaves {' by '.join(named)}, so which pictures follow each other "
                "is not known. Save one slice or channel as a stack of its own."
            )
        if len(sizes) > 1 and math.prod(lengths) != held:
            raise FootageError(
                f"{path} holds {held} pictures, but describes {math.prod(lengths)} in several "
                "channels. Save one channel of the whole recording as a stack of its own."
            )
        order = np.array([self.pages.get(place, place) for place in range(held)])
        if not np.array_equal(np.sort(order), np.arange(held)):
            raise damaged(path, "its description does not fit its pictures")
        if len(sizes) < 2:
            return order[None]
        return np.moveaxis(order.reshape(lengths), letters.index("C"), 0)


def read_axes(path: Path, description: bytes, held: int) -> Axes:
    try:
        if description.startswith(b"ImageJ="):
            return _imagej(description.decode("latin-1").replace("Âµ", "µ"))
        if description.startswith(b'{"shape"'):
            return _tifffile(description, held)
        if start := re.search(rb"<(\w+:)?OME[ >]", description[:2000]):
            # Starting at the root leaves out any entity definitions.
            return _ome(path, description[start.start() :].rstrip(b"\0"), held)
    except (KeyError, TypeError, ValueError, SyntaxError):
        raise damaged(path, "the description of its pictures makes no sense") from None
    return Axes()


def _imagej(description: str) -> Axes:
    """Its ``finterval`` is the capture interval; its ``fps`` is only a playback rate."""
    notes = dict(re.findall(r"(?m)^(\w+)=([^\r\n\0]*)", description))
    return Axes(
        "ImageJ",
        tuple((letter, int(notes.get(_WORDS[letter], 1))) for letter in "TZC"),
        int(notes.get("images", 0)),
        _interval(notes.get("finterval"), notes.get("tunit")),
    )


def _tifffile(description: bytes, held: int) -> Axes:
    """The array's shape. Its last axes lie within a page: rows, columns and perhaps colours."""
    notes = json.loads(description.rstrip(b"\0"))
    shape = [int(size) for size in notes["shape"]]
    letters = str(notes.get("axes", "")).upper().ljust(len(shape), "Q")
    if notes.get("truncated"):
        leading = len(shape) - (3 if letters[-1] != "X" and shape[-1] == 3 else 2)
        held = math.prod(shape[:leading])
    count = next((n for n in range(len(shape)) if math.prod(shape[:n]) == held), 0)
    sizes = tuple(zip(letters, shape[:count], strict=False))
    return Axes("tifffile", sizes, held if notes.get("truncated") else 0)


def _ome(path: Path, description: bytes, held: int) -> Axes:
    from xml.etree import ElementTree

    root = ElementTree.fromstring(description.decode(errors="replace"))
    images = root.findall(".//{*}Pixels")
    if not images:
        raise FootageError(
            f"{path} is one file of an OME set, and another says which of its pictures are "
            "channels. Save one channel as a stack of its own."
        )
    if len(images) > 1 and held > 1:
        raise FootageError(f"{path} holds {len(images)} series. Export one recording to each file.")
    pixels = images[0]
    lengths = {letter: int(pixels.get(f"Size{letter}", 1)) for letter in "TZC"}
    if (channel := pixels.find("{*}Channel")) is not None:  # colours share a page
        lengths["C"] = max(lengths["C"] // max(int(channel.get("SamplesPerPixel", 1)), 1), 1)
    sizes = tuple((letter, lengths[letter]) for letter in pixels.attrib["DimensionOrder"][:1:-1])
    # Converters write an increment of 1 s where they know none.
    interval = _interval(pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit"))
    interval = None if interval == 1 else interval
    if math.prod(lengths.values()) != held:  # a part of a set of files
        runs = [run for run in pixels if run.findtext("{*}UUID", "") == root.get("UUID")]
        planes = {(run.get("FirstC", "0"), run.get("FirstZ", "0")) for run in runs}
        of_one_plane = len(planes) == 1 and held == lengths["T"]
        return Axes("OME", () if of_one_plane else sizes, interval=interval)

    def place(element: Element, prefix: str) -> int:
        found = 0
        for letter, length in sizes:
            found = found * length + int(element.get(prefix + letter, 0))
        return found

    pages = {
        place(run, "First") + offset: int(run.get("IFD", 0)) + offset
        for run in pixels.findall("{*}TiffData")
        for offset in range(min(int(run.get("PlaneCount", 1)), held))
    }
    stamps = {
        pages.get(at := place(plane, "The"), at): _seconds(
            plane.get("DeltaT"), plane.get("DeltaTUnit")
        )
        for plane in pixels.findall("{*}Plane")
    }
    pages = {at: page for at, page in pages.items() if at != page}
    return Axes("OME", sizes, interval=interval, pages=pages, stamps=stamps)


def _interval(number: str | None, unit: str | None) -> float | None:
    seconds = _seconds(number, unit)
    return seconds if 1e-12 < seconds < 1e6 else None


def _seconds(number: str | None, unit: str | None) -> float:
    try:
        return float(number or "nan") * _SECONDS[(unit or "s").lower()]
    except (KeyError, ValueError):
        return math.nan
