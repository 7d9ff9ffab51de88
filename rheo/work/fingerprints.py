"""Telling whether a file, or the code, has changed since the last run."""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rheo.work.software import own_software

_WHOLE_UP_TO = 4 * 2**20  # bytes; larger inputs are sampled
_SAMPLES, _SAMPLE_SIZE = 64, 4096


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


def versions() -> dict[str, str]:
    """The versions of everything that a number or a figure depends on."""
    return dict(own_software().versions)


def code_version() -> str:
    """Changes with any edit to the source, released or not, and with any library's version."""
    return key_of(own_software())


def _samples(path: Path, count: int) -> bytes:
    """Blocks spread evenly through a file, from its first byte to its last."""
    blocks = []
    with path.open("rb", buffering=0) as file:
        span = max(file.seek(0, os.SEEK_END) - _SAMPLE_SIZE, 0)
        for index in range(count):
            file.seek(span * index // (count - 1))
            blocks.append(file.read(_SAMPLE_SIZE))
    return b"".join(blocks)
