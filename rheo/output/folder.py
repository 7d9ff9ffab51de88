"""An output folder that is updated all at once, and never loses a file that someone else made."""

from __future__ import annotations

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any

from rheo.errors import DataError
from rheo.output.formats import csv_bytes, json_text

MAKER = "made by rheomap"
"""Figures, reports and results carry these words near their start, so they are known as ours."""

_LEDGER = ".rheomap-files"
_PART_PREFIX = ".rheomap-part-"
_ABANDONED_AFTER = 3600.0  # seconds; younger parts may belong to another run


class OutputFolder:
    """Collects files in a ``with`` block and moves them into place only if the block succeeds.

    A ledger holds the checksum of each file written. It is extended before the files move, so
    after a crash at any moment both the old and the new version of a file count as ours.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._ledger = self._read_ledger()
        self._parts: dict[str, tuple[Path, str]] = {}

    def __enter__(self) -> OutputFolder:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            if error is None and self._parts:
                self._commit()
        except OSError as failure:
            raise self._cannot_write(failure) from None
        finally:
            for part, _ in self._parts.values():
                part.unlink(missing_ok=True)
            self._parts.clear()

    def check(self, names: Iterable[str]) -> None:
        """Refuse now, before any long work, if writing these would overwrite someone's file."""
        for name in names:
            if not self.may_replace(name):
                raise DataError(
                    f"{self.path / name} exists, and rheomap did not make it or it has been "
                    "edited since. Move it away, or choose another folder with -o."
                )

    def recognise(self, name: str, content: bytes) -> None:
        """Count a file as ours if it holds exactly this, whatever the ledger says."""
        self._ledger.setdefault(name, set()).add(hashlib.sha256(content).hexdigest())

    def write_bytes(self, name: str, content: bytes) -> Path:
        """Add a file; ``name`` is relative, with forward slashes. Returns where it will be."""
        checksum = hashlib.sha256(content).hexdigest()
        if checksum != _checksum(self.path / name):
            self.check([name])
        try:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            if name in self._parts:
                self._parts.pop(name)[0].unlink()
            self._parts[name] = (self._write_part(content), checksum)
        except OSError as failure:
            raise self._cannot_write(failure) from None
        return self.path / name

    def write_text(self, name: str, text: str) -> Path:
        return self.write_bytes(name, text.encode("utf-8", errors="replace"))

    def write_json(self, name: str, value: Any) -> Path:
        return self.write_text(name, json_text(value))

    def write_csv(
        self, name: str, rows: Iterable[Mapping[str, Any]], units: Mapping[str, str]
    ) -> Path:
        return self.write_bytes(name, csv_bytes(rows, units))

    def remove_outdated(self, prefix: str, keep: Iterable[str]) -> None:
        """Delete our unedited files whose names start with ``prefix``, except those to keep."""
        for name in self._ledger.keys() - set(keep):
            inside = (self.path / name).resolve().is_relative_to(self.path.resolve())
            if inside and name.startswith(prefix) and self.may_replace(name):
                (self.path / name).unlink(missing_ok=True)

    def may_replace(self, name: str) -> bool:
        target = self.path / name
        if not target.is_file():
            return not target.exists()
        if name in self._ledger:
            return target.stat().st_size == 0 or _checksum(target) in self._ledger[name]
        with target.open("rb") as file:
            return MAKER.encode() in file.read(2048)

    def _read_ledger(self) -> dict[str, set[str]]:
        ledger: dict[str, set[str]] = {}
        with suppress(OSError):
            text = (self.path / _LEDGER).read_text(encoding="utf-8", errors="replace")
            for line in text.splitlines():
                checksum, _, name = line.partition(" ")
                if len(checksum) == 64 and name.isprintable():
                    ledger.setdefault(name, set()).add(checksum)
        return ledger

    def _write_part(self, content: bytes) -> Path:
        part = self.path / f"{_PART_PREFIX}{os.urandom(8).hex()}"
        try:
            with part.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except BaseException:
            part.unlink(missing_ok=True)
            raise
        return part

    def _commit(self) -> None:
        self._ledger = self._read_ledger()
        for name, (_, checksum) in self._parts.items():
            self._ledger[name] = {checksum, _checksum(self.path / name) or checksum}
        lines = (f"{c} {name}\n" for name, sums in self._ledger.items() for c in sorted(sums))
        self._write_part("".join(lines).encode("utf-8")).replace(self.path / _LEDGER)
        for name, (part, _) in self._parts.items():
            part.replace(self.path / name)
        for part in self.path.glob(f"{_PART_PREFIX}*"):
            with suppress(OSError):
                if time.time() - part.stat().st_mtime > _ABANDONED_AFTER:
                    part.unlink()

    def _cannot_write(self, failure: OSError) -> DataError:
        return DataError(
            f"Cannot write to {self.path}: {failure.strerror or failure}. Free some space, close "
            "any program that has a result open, or choose another folder with -o."
        )


def _checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
