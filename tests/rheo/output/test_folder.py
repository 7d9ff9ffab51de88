import errno
import os

import pytest

from rheo import DataError
from rheo.output.folder import MAKER, OutputFolder


def write(path, files):
    with OutputFolder(path) as folder:
        for name, text in files.items():
            folder.write_text(name, text)


def contents(path):
    files = (file for file in path.rglob("*") if file.is_file() and file.name != ".rheomap-files")
    return {file.relative_to(path).as_posix(): file.read_text(encoding="utf-8") for file in files}


def test_our_own_files_are_replaced(tmp_path):
    write(tmp_path, {"a.csv": "1", "figures/b.svg": "1"})
    write(tmp_path, {"a.csv": "2"})
    assert contents(tmp_path) == {"a.csv": "2", "figures/b.svg": "1"}


@pytest.mark.parametrize("first_made_by_us", [False, True])
def test_a_users_file_or_edit_is_kept_and_nothing_else_changes(tmp_path, first_made_by_us):
    if first_made_by_us:
        write(tmp_path, {"a.csv": "1"})
    (tmp_path / "a.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(DataError, match=r"a\.csv"):
        write(tmp_path, {"b.csv": "2", "a.csv": "2"})
    assert contents(tmp_path) == {"a.csv": "mine"}


def test_marked_or_identical_files_survive_a_lost_ledger(tmp_path):
    write(tmp_path, {"a.json": f"{MAKER} 1", "a.csv": "1"})
    (tmp_path / ".rheomap-files").write_bytes(b"\xff\x00damaged")
    write(tmp_path, {"a.json": f"{MAKER} 2", "a.csv": "1"})
    assert contents(tmp_path) == {"a.json": f"{MAKER} 2", "a.csv": "1"}


def test_an_interrupt_leaves_the_last_good_files(tmp_path):
    write(tmp_path, {"a.csv": "1"})
    with pytest.raises(KeyboardInterrupt), OutputFolder(tmp_path) as folder:
        folder.write_text("a.csv", "2")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"a.csv": "1"}


def test_a_full_disk_leaves_the_last_good_files(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(tmp_path, {"a.csv": "1"})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DataError, match="No space left"):
        write(tmp_path, {"a.csv": "2"})
    assert contents(tmp_path) == {"a.csv": "1"}


def test_only_our_outdated_files_are_removed(tmp_path):
    write(tmp_path, {"figures/old": "1", "figures/kept": "1", "figures/edited": "1", "a": "1"})
    for name in ("edited", "theirs"):
        (tmp_path / "figures" / name).write_text("mine", encoding="utf-8")
    with OutputFolder(tmp_path) as folder:
        folder.remove_outdated("figures/")
        folder.write_text("figures/kept", "2")
    assert set(contents(tmp_path)) == {"figures/kept", "figures/edited", "figures/theirs", "a"}
