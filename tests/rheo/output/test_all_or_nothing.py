"""A locked file, a failure or Ctrl-C at any step leaves the folder exactly as it was."""

import builtins
import errno
import io
import os
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from rheo import DataError
from rheo.campaign.publishing import check_output
from rheo.output.folder import OutputFolder

OLD = ["figures/kept.png", "figures/outdated.png", "report.html", "results.csv", "results.json"]
NEW = ["figures/kept.png", "more/new.png", "report.html", "results.csv", "results.json"]
LEDGER = ".rheomap-files"
CALLS = {"replace": [os], "rename": [os], "unlink": [os], "open": [io, builtins]}


@pytest.fixture
def folder(tmp_path):
    write(tmp_path, OLD, "old")
    return tmp_path


def write(path, names, text, meanwhile=lambda: None):
    with OutputFolder(path) as folder:
        for name in names:
            folder.write_text(name, f"{text} {name}")
        folder.remove_outdated("figures/")
        meanwhile()


def state(folder):
    """Everything in it, hidden or not, with each file's content and date."""
    return {
        path: path.is_file() and (path.read_bytes(), path.stat().st_mtime)
        for path in folder.rglob("*")
    }


@contextmanager
def locked(path, calls=tuple(CALLS)):
    """As Windows treats a file that Excel has open."""

    def refusing(real):
        def call(*given, **options):
            if any(isinstance(one, str | Path) and Path(one) == path for one in given[:2]):
                raise PermissionError(errno.EACCES, "Permission denied")
            return real(*given, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in calls:
            for module in CALLS[name]:
                patch.setattr(module, name, refusing(getattr(module, name)))
        yield


@pytest.mark.parametrize("name", [*OLD, LEDGER])
@pytest.mark.parametrize("calls", [tuple(CALLS), ("replace", "rename", "unlink")])
def test_a_locked_file_is_named_and_nothing_changes(folder, name, calls):
    before = state(folder)
    with locked(folder / name, calls), pytest.raises(DataError, match="Close it") as refusal:
        write(folder, NEW, "new")
    assert str(folder / name) in str(refusal.value)
    assert state(folder) == before
    write(folder, NEW, "new")
    assert (folder / "results.csv").read_bytes() == b"new results.csv"
    assert not (folder / "figures/outdated.png").exists()


@pytest.mark.parametrize("name", ["results.csv", "figures/outdated.png"])
def test_a_file_that_is_locked_at_the_last_moment(folder, name):
    before, lock = state(folder), locked(folder / name, ("replace", "rename", "unlink"))
    with pytest.raises(DataError, match="Close it"):
        try:
            write(folder, NEW, "new", meanwhile=lock.__enter__)
        finally:
            lock.__exit__(None, None, None)
    assert state(folder) == before


@pytest.mark.skipif(os.name != "nt", reason="elsewhere an open file can be replaced")
@pytest.mark.parametrize("name", [*OLD, LEDGER])
@pytest.mark.parametrize("late", [False, True])
def test_a_file_that_is_really_open(folder, name, late):
    before, held = state(folder), []

    def hold():
        held.append((folder / name).open("rb"))

    with pytest.raises(DataError, match="Close it") as refusal:
        if late:
            write(folder, NEW, "new", meanwhile=hold)
        else:
            hold()
            check_output(folder)
    held[0].close()
    assert str(folder / name) in str(refusal.value)
    assert state(folder) == before


@pytest.mark.parametrize("name", [*OLD, LEDGER])
@pytest.mark.parametrize("call", ["replace", "open"])
def test_a_run_finds_a_locked_file_before_its_work(folder, name, call):
    with locked(folder / name, [call]), pytest.raises(DataError, match="Close it") as refusal:
        check_output(folder)
    assert str(folder / name) in str(refusal.value)


def test_a_folder_that_takes_a_files_place_at_the_last_moment(folder):
    def swap():
        (folder / "results.csv").unlink()
        (folder / "results.csv").mkdir()

    expected = state(folder) | {folder / "results.csv": False}
    with pytest.raises(DataError, match=r"results\.csv"):
        write(folder, NEW, "new", meanwhile=swap)
    assert state(folder) == expected


@pytest.mark.parametrize("done_first", [False, True])
@pytest.mark.parametrize(
    ("fault", "times", "raised"),
    [
        (KeyboardInterrupt, 1, KeyboardInterrupt),
        (KeyboardInterrupt, 3, KeyboardInterrupt),
        (OSError, 1, DataError),
    ],
)
def test_a_fault_at_each_move_is_undone(folder, monkeypatch, fault, times, raised, done_first):
    before, real = state(folder), os.replace

    def replace(source, target):
        failing = source != target and 0 <= next(moves) - step < times
        if done_first or not failing:
            real(source, target)
        if failing:
            raise fault

    monkeypatch.setattr(os, "replace", replace)
    for step in range(len([LEDGER, *NEW])):
        moves = count()
        with pytest.raises(raised):
            write(folder, NEW, "new")
        assert state(folder) == before, step


def test_what_cannot_be_put_back_is_named_and_the_next_run_mends_it(folder, monkeypatch):
    real, placed = os.replace, []

    def replace(source, target):
        if source != target:
            if target.name == "results.csv" or (target.name == "report.html" and target in placed):
                raise PermissionError
            placed.append(target)
        real(source, target)

    with monkeypatch.context() as patch, pytest.raises(DataError, match=r"report\.html.*mixed"):
        patch.setattr(os, "replace", replace)
        write(folder, NEW, "new")
    write(folder, NEW, "newer")


def test_a_failed_first_write_leaves_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError):
        write(tmp_path / "a/b", NEW, "new", meanwhile=lambda: 1 / 0)
    assert state(tmp_path) == {}


def test_a_figure_whose_name_changes_only_in_case_is_not_lost(folder):
    with OutputFolder(folder) as output:
        output.write_text("figures/Kept.png", "old figures/kept.png")
        output.remove_outdated("figures/")
    assert [path.name.lower() for path in (folder / "figures").iterdir()] == ["kept.png"]


def test_what_a_killed_run_left_is_cleared_once_it_is_old(folder):
    for name in ("old", "young"):
        (folder / f".rheomap-part-{name}").mkdir()
        (folder / f".rheomap-part-{name}/0").touch()
    os.utime(folder / ".rheomap-part-old", (1e9, 1e9))
    write(folder, NEW, "new")
    assert [path.name for path in folder.glob(".rheomap-part-*")] == [".rheomap-part-young"]
