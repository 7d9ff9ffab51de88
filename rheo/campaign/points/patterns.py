"""The files that a name or pattern in a campaign file stands for."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path, PurePosixPath

from rheo.diagnostics import Diagnostic, diagnose

_LITTER = re.compile(r"(?i)~\$.*|thumbs\.db|desktop\.ini|.*\.tdms_index")  # left by other programs
_PHOTRON_HEADERS = (".cihx", ".cih")


def natural_key(name: str) -> tuple[list[int | str], str]:
    """Sorts 2 before 10, whatever the letter case, and "a.csv" before "a-2.csv"."""
    stem, suffix = os.path.splitext(name.lower())  # noqa: PTH122
    if suffix[1:].isdecimal():
        stem += suffix
    parts = re.split(r"([0-9]+)", stem)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def check_order(names: Sequence[str]) -> list[Diagnostic]:
    """Natural order puts 1.5 before 1.25, which is right for a serial number but not for a flow."""
    for first, second in pairwise(names):
        a, b = (re.split(r"([0-9]+(?:\.[0-9]+)?)", name) for name in (first, second))
        if a[::2] == b[::2] and [*map(float, a[1::2])] > [*map(float, b[1::2])]:
            return [diagnose("pairing-order", first=first, second=second)]
    return []


def is_pattern(folder: Path, name: str) -> bool:
    """A name with wildcards, unless a file is really called that."""
    return glob.escape(name) != name and not os.path.lexists(folder / name)


def matches(folder: Path, name: str) -> list[str]:
    """What exists, in natural order, named relative to the folder unless ``name`` is absolute."""
    if not is_pattern(folder, name):
        return [name] if os.path.lexists(folder / name) else []
    # Brackets are more often part of a folder's name than a choice of characters.
    for pattern in (name.replace("[", "[[]"), name):
        found = [Path(path) for path in glob.glob(pattern, root_dir=folder)]  # noqa: PTH207
        if names := [path.as_posix() for path in found if not is_litter(path.name)]:
            return sorted(names, key=natural_key)
    return []


def is_litter(name: str) -> bool:
    return name.startswith(".") or _LITTER.fullmatch(name) is not None


def recordings(names: Iterable[str]) -> list[str]:
    """One name for each recording: a Photron header stands for the pixels that share its stem."""
    names = list(names)
    headers: dict[str, str] = {}
    for suffix in _PHOTRON_HEADERS:
        for name in names:
            if name.lower().endswith(suffix):
                headers.setdefault(_without_suffix(name), name)
    return list(dict.fromkeys(headers.get(_without_suffix(name), name) for name in names))


def _without_suffix(name: str) -> str:
    return name.removesuffix(PurePosixPath(name).suffix).lower()
