"""Changing several files as one: every change is made, or none."""

from __future__ import annotations

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path

from rheo.errors import DataError

_STAGING_PREFIX = ".rheomap-part-"
_ABANDONED_AFTER = 3600.0  # seconds; what is younger may belong to another run
_IN_USE = (errno.EBUSY, errno.ETXTBSY)  # how a lock on a network share can look from Linux or macOS


@dataclass(frozen=True, slots=True, kw_only=True)
class _Change:
    target: Path
    new: Path | None  # None to remove the target
    backup: Path | None  # None if there was no such file

    def make(self) -> None:
        if self.new:
            self.new.replace(self.target)
        else:
            self.target.unlink(missing_ok=True)

    def undo(self) -> None:
        """Asks the disk what is left to undo, since Ctrl-C may come between any two lines."""
        if (self.new or self.target).exists():
            return
        if self.backup is None:
            self.target.unlink(missing_ok=True)
        elif os.path.lexists(self.backup):
            self.backup.replace(self.target)


class Transaction:
    """Changes to the files under a folder, which wait in a hidden folder there until ``commit``.

    Old files are copied aside rather than moved, so each name holds a whole file at every moment,
    and a file that turns out to be locked has not been touched.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._staging = folder / f"{_STAGING_PREFIX}{os.urandom(8).hex()}"
        self._slots = (self._staging / str(number) for number in count())
        self._waiting: dict[Path, Path | None] = {}
        self._new_folders: list[Path] = []

    def write(self, target: Path, content: bytes) -> None:
        new = next(self._slots)
        try:
            self._make_folder(self._staging)
            self._make_folder(target.parent)
            with new.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as failure:
            raise _cannot_write(self._folder, failure) from None
        self._waiting[target] = new

    def remove(self, target: Path) -> None:
        """Unless it is also written, as it may be on Windows under a name in another case."""
        self._waiting.setdefault(target, None)

    def commit(self, first: Path) -> None:
        """Make the changes, starting with that to ``first``; undo them on any failure."""
        # Removals go before writes: on macOS, Small.png and small.png are one file.
        order = sorted(self._waiting, key=lambda path: (path != first, bool(self._waiting[path])))
        changes = [
            _Change(target=target, new=self._waiting[target], backup=self._back_up(target))
            for target in order
        ]
        try:
            for change in changes:
                with touching(change.target):
                    change.make()
        except BaseException:
            while True:
                with suppress(KeyboardInterrupt):  # a second Ctrl-C must not leave it half done
                    _undo(changes)
                    break
            raise
        for path in self._folder.glob(f"{_STAGING_PREFIX}*"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                    (shutil.rmtree if path.is_dir() else os.remove)(path)

    def close(self) -> None:
        """Clear away what was waiting, and any folder that was made for nothing."""
        shutil.rmtree(self._staging, ignore_errors=True)
        for folder in sorted(self._new_folders, reverse=True):
            with suppress(OSError):
                folder.rmdir()

    def _make_folder(self, folder: Path) -> None:
        self._new_folders += takewhile(lambda path: not path.exists(), (folder, *folder.parents))
        folder.mkdir(parents=True, exist_ok=True)

    def _back_up(self, target: Path) -> Path | None:
        if not os.path.lexists(target):
            return None
        backup = next(self._slots)
        with touching(target):
            shutil.copy2(target, backup, follow_symlinks=False)
        return backup


def check_unlocked(target: Path) -> None:
    """Refuse a file that could not be replaced just now. The file is left as it is."""
    with touching(target):
        if not target.is_file():
            return
        target.replace(target)  # changes nothing, but Windows refuses it while the file is open
        try:
            target.open("r+b").close()
        except PermissionError as failure:
            # Outside Windows a file's own mode does not stop its replacement: a colleague's, say.
            if os.name == "nt" or failure.errno != errno.EACCES or os.access(target, os.W_OK):
                raise


@contextmanager
def touching(target: Path) -> Iterator[None]:
    """Turn a failure to read or change this file into a message that names it."""
    try:
        yield
    except OSError as failure:
        if isinstance(failure, PermissionError) or failure.errno in _IN_USE:
            raise DataError(
                f"{target} is open in another program, or is write-protected. Close it and run "
                "again, or choose another folder with -o. No result was changed."
            ) from None
        raise _cannot_write(target, failure) from None


def _undo(changes: list[_Change]) -> None:
    stuck: list[str] = []
    for change in reversed(changes):
        # The first goes back only with all the rest, as it may be the record of them.
        if not (stuck and change is changes[0]):
            try:
                change.undo()
            except OSError:
                stuck.append(str(change.target))
    if stuck:
        raise DataError(
            f"Writing failed, and {', '.join(stuck)} could not be put back, so old and new results "
            "are mixed. Close any program that has a result open, and run again."
        ) from None


def _cannot_write(path: Path, failure: OSError) -> DataError:
    return DataError(
        f"Cannot write to {path}: {failure.strerror or failure}. Free some space, or choose "
        "another folder with -o. No result was changed."
    )
