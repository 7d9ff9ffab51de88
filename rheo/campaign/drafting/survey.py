"""What a folder holds, judged by content: pipe logs, flow sweeps and recordings."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from imaging.formats import FootageError, is_footage, open_footage
from imaging.formats.numbering import PICTURE_SUFFIXES
from rheo.analyses.calibrate import calibrate
from rheo.analyses.filament.settings import Settings
from rheo.analyses.filament.table import trace_table
from rheo.campaign.file.keys import KEYS
from rheo.campaign.points.patterns import is_litter, natural_key, recordings
from rheo.errors import RheoError
from rheo.logs.measuring import read_log
from rheo.output.folder import names_its_maker
from rheo.physics.readings import Reading
from rheo.readers.pipe.log import read_pipe_log
from rheo.readers.rheometers.flow_curves import read_flow_curves
from rheo.spelling import spelled_as

_FEWEST_FRAMES = 8
_TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".asc",
    ".lvm",
    ".tdms",
    ".xls",
    ".xlsx",
    ".json",
)
_OUR_TABLES = ("results", "pipe", "shear", "filament")  # a CSV beside our JSON of the same name


@dataclass(frozen=True, slots=True, kw_only=True)
class Find:
    name: str  # relative, with forward slashes
    role: str  # "log", "sweep", "video", "calibration" or "unknown"
    readings: tuple[Reading, ...] = ()  # of a log
    in_volts: bool = False
    needs_fps: bool = False
    note: str = ""  # why it could not be read


def survey(folder: Path) -> list[Find]:
    """Every file that may be data, in natural order."""
    names = []
    for top, folders, files in os.walk(folder):
        here = Path(top)
        folders[:] = [name for name in folders if not is_litter(name)]
        paths = [here / name for name in files if not is_litter(name)]
        if here != folder and _holds_frames(paths):
            paths = [here]
        names += [path.relative_to(folder).as_posix() for path in paths if not _is_ours(path)]
    finds = (_identify(folder / name, name) for name in recordings(sorted(names, key=natural_key)))
    return [find for find in finds if find]


def _holds_frames(paths: list[Path]) -> bool:
    pictures = sorted(path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES)
    if len(pictures) < _FEWEST_FRAMES or _is_ours(pictures[0]):
        return False
    with suppress(FootageError), open_footage(pictures[0]) as first:
        return first.frames == 1  # otherwise each is a stack, and a recording of its own
    return True


def _is_ours(path: Path) -> bool:
    if path.suffix == ".csv" and path.stem in _OUR_TABLES and path.with_suffix(".json").is_file():
        return True
    with suppress(OSError):
        return path.is_file() and names_its_maker(path)
    return False


def _identify(path: Path, name: str) -> Find | None:
    if not path.is_dir() and not path.is_file():
        return None
    if is_footage(path):
        return _recording(path, name)
    if path.suffix.lower() not in _TABLE_SUFFIXES:
        return None
    readers: list[Callable[[], Find]] = [
        lambda: Find(name=name, role="sweep" if read_flow_curves(path) else "unknown"),
        lambda: _log(path, name),
        lambda: Find(name=name, role="calibration" if calibrate(path) else "unknown"),
        lambda: Find(name=name, role="video" if trace_table(str(path), Settings()) else "unknown"),
    ]
    for read in readers:
        with suppress(RheoError, OSError):
            return read()
    return Find(name=name, role="unknown")


@spelled_as(KEYS["log"])
def _log(path: Path, name: str) -> Find:
    try:
        return Find(name=name, role="log", readings=read_log(path).readings)
    except RheoError as error:
        if read_pipe_log(path).voltage is not None:
            return Find(name=name, role="log", in_volts=True)
        note = str(error).replace(str(path), name)
        return Find(name=name, role="log", note=note)


def _recording(path: Path, name: str) -> Find | None:
    try:
        with open_footage(path) as footage:
            if footage.frames < _FEWEST_FRAMES and path.suffix.lower() in (
                *PICTURE_SUFFIXES,
                ".gif",
            ):
                return None  # a photograph
            return Find(name=name, role="video", needs_fps=footage.fps is None)
    except FootageError as error:
        return Find(name=name, role="video", note=str(error).replace(str(path), name))
