"""Which pictures in a folder make up the recording, and in what order."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from imaging.formats.footage import FootageError

PICTURE_SUFFIXES = (".tif", ".tiff", ".png", ".bmp", ".jpg", ".jpeg")
_DIGITS = re.compile(r"[0-9]+")
_STRAY_SHARE = 0.2  # a series this much smaller than the largest is not a second recording


@dataclass(frozen=True, slots=True)
class Series:
    names: list[str]  # in time order
    numbers: list[int]
    left_out: list[str]


def find_series(folder: Path) -> Series:
    """The pictures whose names differ only in a frame number."""
    groups: dict[str, list[str]] = defaultdict(list)
    with os.scandir(folder) as entries:
        for entry in entries:
            name = entry.name
            wanted = name.lower().endswith(PICTURE_SUFFIXES)
            if wanted and not name.startswith(".") and not entry.is_dir():
                groups[_DIGITS.sub("/", name.lower())].append(name)
    if not groups:
        raise FootageError(
            f"{folder} holds no TIFF, PNG, BMP or JPEG frames. Give the folder that holds the "
            "frames themselves, or the recording's own file."
        )
    pattern = max(sorted(groups), key=lambda key: len(groups[key]))
    numbered = _take_signed(groups, pattern) or _numbered(folder, groups.pop(pattern))
    numbered.sort()
    for others in groups.values():
        if len(others) > max(_STRAY_SHARE * len(numbered), 1):
            raise _two_series(folder, numbered[0][1], min(others))
    for (number, name), (next_number, next_name) in pairwise(numbered):
        if number == next_number:
            raise _two_series(folder, name, next_name)
    return Series(
        names=[name for _, name in numbered],
        numbers=[number for number, _ in numbered],
        left_out=sorted(name for others in groups.values() for name in others),
    )


def _take_signed(groups: dict[str, list[str]], pattern: str) -> list[tuple[int, str]]:
    """Frames before the trigger have negative numbers: Img-002, Img-001, Img000, Img001."""
    head, _, tail = pattern.rpartition("/")
    after, before = (f"{head.removesuffix('-')}{sign}/{tail}" for sign in ("", "-"))
    if after not in groups or before not in groups:
        return []
    return [
        (sign * int(_DIGITS.findall(name)[-1]), name)
        for sign, key in ((-1, before), (1, after))
        for name in groups.pop(key)
    ]


def _numbered(folder: Path, names: list[str]) -> list[tuple[int, str]]:
    """Of the numbers in the names, the counter is the one that differs for every frame."""
    if len(names) == 1:
        return [(0, names[0])]
    names = sorted(names)
    columns = list(zip(*(map(int, _DIGITS.findall(name)) for name in names), strict=True))
    counters = [column for column in columns if len(set(column)) == len(names)]
    if not counters:
        counter = max(columns, key=lambda column: len(set(column)), default=(0,) * len(names))
        return list(zip(counter, names, strict=True))  # its repeats are reported by the caller
    counter = min(counters, key=lambda column: max(column) - min(column))
    # Digits after a decimal point can all differ too, but they leave holes and start again.
    rows = [row for _, row in sorted(zip(counter, zip(*columns, strict=True), strict=True))]
    if max(counter) - min(counter) >= len(names) and rows != sorted(rows):
        raise FootageError(
            f"{folder}: names such as {names[0]} and {names[-1]} hold no frame number that gives "
            "their order. Export the frames with whole numbers that count them."
        )
    return list(zip(counter, names, strict=True))


def _two_series(folder: Path, one: str, other: str) -> FootageError:
    return FootageError(
        f"{folder} holds more than one series of pictures, such as {one} and {other}. "
        "Put each recording in a folder of its own."
    )
