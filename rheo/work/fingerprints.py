"""Telling whether a file, or the code, has changed since the last run."""

from __future__ import annotations

import hashlib
import os
import platform
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path

from rheo.version import __version__

_WHOLE_UP_TO = 4 * 2**20  # bytes; larger inputs are sampled
_SAMPLES, _SAMPLE_SIZE = 64, 4096
_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "lmfit",
    "uncertainties",
    "fluids",
    "matplotlib",
    "opencv-python-headless",
    "pillow",
    "python-calamine",
)
_SOURCE_SUFFIXES = (".py", ".html", ".css", ".js", ".toml")


@dataclass(frozen=True, slots=True, kw_only=True)
class Fingerprint:
    size: int
    digest: str  # of the content, or of samples of it; the same for any copy
    stamp: str  # of what the file system records, where the content was only sampled


def fingerprint(files: Sequence[Path]) -> Fingerprint:
    """The fingerprint of the files that make up one input.

    Gigabytes cannot be read on every rerun. Any write to a file, or its replacement, changes its
    inode or change time, which unlike the modification time cannot be set back; the samples
    cover file systems that keep neither.
    """
    states = [file.stat() for file in files]
    for file, state in zip(files, states, strict=True):
        if not stat.S_ISREG(state.st_mode):
            raise OSError(0, "not an ordinary file", os.fspath(file))
    size = sum(state.st_size for state in states)
    digest = hashlib.sha256()
    if size <= _WHOLE_UP_TO:
        for file in files:
            digest.update(file.read_bytes())
        names = [(file.name, state.st_size) for file, state in zip(files, states, strict=True)]
        return Fingerprint(size=size, digest=f"sha256:{digest.hexdigest()}", stamp=key_of(names))
    step = -(-len(files) // _SAMPLES)
    for file in files[::step]:
        digest.update(_samples(file, max(2, _SAMPLES // len(files))))
    records = [
        (file.name, state.st_size, state.st_mtime_ns, state.st_ctime_ns, state.st_ino)
        for file, state in zip(files, states, strict=True)
    ]
    return Fingerprint(size=size, digest=f"sampled:{digest.hexdigest()}", stamp=key_of(records))


def key_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode("ascii")).hexdigest()


@cache
def versions() -> dict[str, str]:
    """The versions of everything that a number or a figure depends on."""
    found = {"rheomap": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # OpenCV also comes under other names
            found[name] = "unknown"
    return found


@cache
def code_version() -> str:
    """Changes with any edit to the source, released or not, and with any library's version."""
    specs = (util.find_spec(package) for package in ("fits", "imaging", "rheo"))
    folders = [Path(spec.origin).parent for spec in specs if spec and spec.origin]
    return key_of(versions(), [source_digest(folder) for folder in folders])


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(folder.rglob("*")):
        if file.suffix in _SOURCE_SUFFIXES:
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _samples(path: Path, count: int) -> bytes:
    """Blocks spread evenly through a file, from its first byte to its last."""
    blocks = []
    with path.open("rb", buffering=0) as file:
        span = max(file.seek(0, os.SEEK_END) - _SAMPLE_SIZE, 0)
        for index in range(count):
            file.seek(span * index // (count - 1))
            blocks.append(file.read(_SAMPLE_SIZE))
    return b"".join(blocks)
