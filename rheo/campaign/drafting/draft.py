"""A first campaign file for a folder. What only the user knows is marked, as is each guess."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from rheo.campaign.drafting import guesses
from rheo.campaign.drafting.survey import Find, survey
from rheo.campaign.file.schema import FORMAT
from rheo.campaign.file.values import FILL_IN
from rheo.campaign.points.pairing import flow_text
from rheo.campaign.points.patterns import matches, recordings
from rheo.errors import DataError, UsageError

Files = dict[str, list[list[str]]]  # a test's sweeps and videos: for each point, its repeats

_NO_LOG = Find(name=f"{FILL_IN}: the pipe log, as in logs/water.csv", role="log")

_HEADER = f"""\
# Drafted by 'rheo init'. Replace each "{FILL_IN}", check the lines marked "check", and then:
#     rheo run campaign.toml
# Paths are relative to this file. Quantities take units; a bare number is SI.
format = {FORMAT}

[fluid]
solvent = "water"  # or: density = "843 kg/m^3" and viscosity = "3.44 mPa*s"
"""


def init(folder: str | os.PathLike[str] = ".") -> Path:
    """Draft ``campaign.toml`` from the logs, sweeps and recordings in a folder.

    What only the user knows is marked "FILL IN", and each guess "check". An existing campaign
    file is never overwritten: that is a DataError.

    Parameters
    ----------
    folder
        The folder to look through, with all folders under it.

    Returns
    -------
    Path
        The file written.
    """
    root = Path(folder)
    if not root.is_dir():
        raise UsageError(
            f"{root} is not a folder. Give the folder that holds the campaign's files."
        )
    path = root / "campaign.toml"
    if os.path.lexists(path):
        raise DataError(f"{path} already exists, and is left as it is. Rename it to draft another.")
    content = _draft(root, survey(root)).encode("utf-8", errors="replace")
    with path.open("xb", buffering=0) as file:
        try:
            while content:
                content = content[file.write(content) :]
        except BaseException:
            file.close()
            path.unlink()
            raise
    return path


def _draft(root: Path, finds: Sequence[Find]) -> str:
    logs = [find for find in finds if find.role == "log"] or [_NO_LOG]
    samples = [find for find in finds if find.role in ("sweep", "video")]
    owners = {find.name: guesses.owner(find, logs) or _by_time(find, logs) for find in samples}
    files = {
        log.name: {
            key: guesses.by_point(
                log,
                [find.name for find in samples if owners[find.name] is log and find.role == role],
            )
            for key, role in (("sweeps", "sweep"), ("videos", "video"))
        }
        for log in logs
    }
    names = dict(zip((log.name for log in logs), _test_names(logs), strict=True))
    calibrations = [find.name for find in finds if find.role == "calibration"]
    pipes, tests = [], []
    for pipe, members in guesses.pipes(logs).items():
        mixing = any(_one_plateau_too_many(log, files[log.name]) for log in members)
        pipes.append(_pipe(pipe, members, mixing, calibrations))
        for log in members:
            points = len(log.readings) - (mixing and guesses.has_mixing_stage(log))
            tests.append(_test(root, names[log.name], pipe, log, files[log.name], points))
    notes = [
        _listing(
            "check: no log has a name like these. Add each to its test's sweeps or videos.",
            [f"{find.name} ({find.role})" for find in samples if owners[find.name] is None],
        ),
        _listing(
            "check: these were not recognised. 'rheo inspect FILE' shows what was read, and why.\n"
            '# Pressure and flow in separate files go together: log = ["dp.csv", "flow.csv"].',
            [find.name for find in finds if find.role == "unknown"],
        ),
        _listing("check: these cannot be read.", [find.note for find in finds if find.note]),
    ]
    return "\n".join(filter(None, [_HEADER, _camera(samples), *pipes, *tests, *notes]))


def _by_time(sample: Find, logs: Sequence[Find]) -> Find | None:
    """The one log with this file's degradation time, as ``PAM 50s`` has that of ``drip_50s-1``."""
    time = guesses.degradation(sample)
    alike = [log for log in logs if time and guesses.degradation(log) == time]
    return alike[0] if len(alike) == 1 else None


def _one_plateau_too_many(log: Find, files: Files) -> bool:
    counts = {len(groups) for groups in files.values() if len(groups) > 1}
    return guesses.has_mixing_stage(log) and counts == {len(log.readings) - 1}


def _camera(samples: Sequence[Find]) -> str:
    needed = next((find.name for find in samples if find.needs_fps), None)
    fps = f'fps = "{FILL_IN}"  # frames captured per second: {_line(needed)} does not say'
    return (
        "[camera]  # fills in what the footage does not say\n"
        f"{fps if needed else '# fps = 4000'}\n"
        '# pixel_size = "4.6 um"\n'
        '# nozzle = "1.27 mm"\n'
    )


def _pipe(name: str, logs: Sequence[Find], mixing: bool, calibrations: list[str]) -> str:
    lines = [
        f"[pipes.{name}]",
        f'diameter = "{FILL_IN}"  # the bore, as in "26.7 mm" or "26.7 +/- 0.1 mm"',
        f'length = "{FILL_IN}"  # between the pressure taps, as in "1.75 m"',
        '# entry_length = "4 m"  # also optional: roughness, coil_diameter',
    ]
    if any(log.in_volts for log in logs):
        only = calibrations[0] if len(calibrations) == 1 else FILL_IN
        lines.append(f"calibration = {_toml(only)}  # check: pressures and volts of the transducer")
    timed = [log for log in logs if log.readings and log.readings[0].start is not None]
    if mixing:
        lines += [
            "# check: each log's first, slow plateau has no sample, so it is left out as mixing.",
            f"flows = {_toml(guesses.set_points(logs))}",
        ]
    elif timed:
        flows = dict.fromkeys(map(flow_text, timed[0].readings))
        lines += [
            f"# check: these are the plateaus of {_line(timed[0].name)}. If one is no measurement,",
            "# such as a mixing stage, take it out of the list and remove the '#' before 'flows'.",
            f"# flows = {_toml(list(flows))}",
        ]
    return "\n".join([*lines, ""])


def _test(root: Path, name: str, pipe: str, log: Find, files: Files, points: int) -> str:
    lines = [
        "[[tests]]",
        f"name = {_toml(name)}",
        f'pipe = "{pipe}"  # check',
        f"log = {_toml(log.name)}" + (f"  # {points} points" if points else ""),
    ]
    is_solvent = log is not _NO_LOG and guesses.is_solvent(log)
    if is_solvent:
        lines.append("baseline = true  # check: the solvent alone, to judge by its name")
    elif time := guesses.degradation(log):
        lines.append(f'degradation = "{time}"  # check: to judge by its name')
    else:
        lines.append('# degradation = "30 s"  # optional, as are polymer and concentration')
    for key, groups in files.items():
        if groups:
            lines += _files(root, key, groups, points)
        elif not is_solvent:
            lines.append(f'# {key} = "{key}/{_line(name)}-*"  # none found')
    return "\n".join([*lines, ""])


def _files(root: Path, key: str, groups: list[list[str]], points: int) -> list[str]:
    names = [name for group in groups for name in group]
    if len(names) == 1:
        return [f"{key} = {_toml(names[0])}  # check: one file for all points"]
    note = "one per point, in this order"
    if points and len(groups) != points:
        note = f"{len(groups)} files for {points} points; set 'flows', or give one entry per point"
    suffix = PurePosixPath(names[0]).suffix
    start = os.path.commonprefix(names)  # noqa: RUF071 (letter by letter is what is wanted)
    pattern = re.sub(r"\d+$", "", start) + "*" + suffix
    if len(groups) == len(names) and recordings(matches(root, pattern)) == names:
        return [f"{key} = {_toml(pattern)}  # check: {note}", *(f"#   {_line(n)}" for n in names)]
    entries = (
        f"    {_toml(group)},  # repeats" if len(group) > 1 else f"    {_toml(group[0])},"
        for group in groups
    )
    return [f"{key} = [  # check: {note}", *entries, "]"]


def _test_names(logs: Sequence[Find]) -> list[str]:
    stems = ["test 1" if log is _NO_LOG else PurePosixPath(log.name).stem for log in logs]
    return [s if stems.count(s) == 1 else log.name for s, log in zip(stems, logs, strict=True)]


def _listing(title: str, items: Sequence[str]) -> str:
    return "".join([f"# {title}\n", *(f"#   {_line(item)}\n" for item in items)]) if items else ""


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _line(text: str | None) -> str:
    """Text that cannot break out of a comment."""
    return "".join(c if c.isprintable() else "?" for c in text or "")
