"""Finished work, kept in the output folder as one checksummed JSON file per task."""

from __future__ import annotations

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from rheo.errors import DataError

FOLDER = ".rheomap-cache"
_KEEP_UNUSED = 14 * 86400.0  # seconds: long enough to undo an edit without paying for it again


class Cache:
    """An entry that is missing, cut short or altered reads as None, and is simply made again."""

    def __init__(self, output: Path) -> None:
        self._folder = output / FOLDER
        self._used: set[str] = set()

    def get(self, key: str) -> str | None:
        try:
            content = self._path(key).read_text(encoding="ascii")
        except (OSError, ValueError):
            return None
        value = content.partition('"value": ')[2].removesuffix("}")
        return value if content == _entry(key, value) else None

    def put(self, key: str, value: str) -> None:
        part = self._folder / f"{os.urandom(8).hex()}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            part.write_text(_entry(key, value), encoding="ascii")
            part.replace(self._path(key))
        except OSError as error:
            raise DataError(
                f"Cannot write to {self._folder.parent}: {error.strerror or error}. Free some "
                "space or choose another folder with -o. The next run resumes from here."
            ) from None
        finally:
            with suppress(OSError):
                part.unlink(missing_ok=True)

    def remove_unused(self) -> None:
        """Delete old entries that this run had no use for."""
        for path in (*self._folder.glob("?" * 64 + ".json"), *self._folder.glob("*.part")):
            with suppress(OSError):
                if (
                    path.stem not in self._used
                    and time.time() - path.stat().st_mtime > _KEEP_UNUSED
                ):
                    path.unlink()

    def _path(self, key: str) -> Path:
        self._used.add(key)
        return self._folder / f"{key}.json"


def _entry(key: str, value: str) -> str:
    # The key is in the checksum so that an entry under another's name counts as damaged.
    checksum = hashlib.sha256((key + value).encode("ascii")).hexdigest()
    return f'{{"sha256": "{checksum}", "value": {value}}}'
