"""A first campaign file for a folder. What only the user knows is marked, never guessed."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from rheo.campaign.pairing import flow_text
from rheo.campaign.patterns import matches, recordings
from rheo.campaign.schema import FORMAT
from rheo.campaign.survey import Find, survey
from rheo.campaign.values import FILL_IN
from rheo.errors import DataError, UsageError

_SOLVENT_WORDS = {"water", "baseline", "solvent", "newtonian", "wasser", "eau", "agua"}
_ROLE_WORDS = {"log", "logs", "pipe", "data"}  # they say what a file is, not whose
_SAME_FLOW = 0.03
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
    """Draft ``campaign.toml`` from the logs, sweeps and recordings in a folder; return its path."""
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
    owners = {find.name: _owner(find, logs) for find in samples}
    pipes = _pipes(logs)
    tables = [_HEADER, _camera(samples), *(_pipe(*pipe) for pipe in pipes.items())]
    for log, name in zip(logs, _test_names(logs), strict=True):
        pipe = next(pipe for pipe, members in pipes.items() if log in members)
        own = [find for find in samples if owners[find.name] is log]
        tables.append(_test(root, name, pipe, log, own))
    tables += [
        _listing(
            "check: no log has a name like these. Add each to its test's sweeps or videos.",
            [f"{find.name} ({find.role})" for find in samples if owners[find.name] is None],
        ),
        _listing(
            "check: these were not recognised. 'rheo inspect FILE' shows what was read, and why.",
            [find.name for find in finds if find.role == "unknown"],
        ),
        _listing("check: these cannot be read.", [find.note for find in finds if find.note]),
    ]
    return "\n".join(table for table in tables if table)


def _camera(samples: Sequence[Find]) -> str:
    needed = next((find.name for find in samples if find.needs_fps), None)
    fps = f'fps = "{FILL_IN}"  # frames captured per second: {_line(needed)} does not say'
    return (
        "[camera]  # fills in what the footage does not say\n"
        f"{fps if needed else '# fps = 4000'}\n"
        '# pixel_size = "4.6 um"\n'
        '# nozzle = "1.27 mm"\n'
    )


def _pipes(logs: Sequence[Find]) -> dict[str, list[Find]]:
    """Logs that reach the same highest flow were most likely run in the same pipe."""
    groups: dict[float, list[Find]] = {}
    for log in logs:
        top = max((reading.flow for reading in log.readings), default=0.0)
        alike = (flow for flow in groups if math.isclose(flow, top, rel_tol=_SAME_FLOW))
        groups.setdefault(next(alike, top), []).append(log)
    return {f"pipe{number}": groups[flow] for number, flow in enumerate(sorted(groups), 1)}


def _pipe(name: str, logs: Sequence[Find]) -> str:
    lines = [
        f"[pipes.{name}]",
        f'diameter = "{FILL_IN}"  # the bore, as in "26.7 mm" or "26.7 +/- 0.1 mm"',
        f'length = "{FILL_IN}"  # between the pressure taps, as in "1.75 m"',
        '# entry_length = "4 m"  # also optional: roughness, coil_diameter',
    ]
    flows = [flow_text(reading) for reading in logs[0].readings if reading.start is not None]
    if flows:
        lines += [
            f"# check: these are the plateaus of {_line(logs[0].name)}. If one is no measurement,",
            "# such as a mixing stage, take it out of the list and remove the '#' before 'flows'.",
            f"# flows = {_toml(list(dict.fromkeys(flows)))}",
        ]
    return "\n".join([*lines, ""])


def _test(root: Path, name: str, pipe: str, log: Find, own: Sequence[Find]) -> str:
    lines = [
        "[[tests]]",
        f"name = {_toml(name)}",
        f'pipe = "{pipe}"  # check',
        f"log = {_toml(log.name)}" + (f"  # {len(log.readings)} points" if log.readings else ""),
    ]
    is_solvent = log is not _NO_LOG and not _SOLVENT_WORDS.isdisjoint(_words(log.name))
    if is_solvent:
        lines.append("baseline = true  # check: the solvent alone, to judge by its name")
    else:
        lines.append('# degradation = "30 s"  # optional, as are polymer and concentration')
    for key, role in (("sweeps", "sweep"), ("videos", "video")):
        names = [find.name for find in own if find.role == role]
        if names:
            lines += _files(root, key, names, len(log.readings))
        elif not is_solvent:
            lines.append(f'# {key} = "{key}/{_line(name)}-*"  # none found')
    return "\n".join([*lines, ""])


def _files(root: Path, key: str, names: list[str], points: int) -> list[str]:
    if len(names) == 1:
        return [f"{key} = {_toml(names[0])}  # check: one file for all points"]
    note = "one per point, in this order"
    if len(names) != points:
        note = f"{len(names)} files for {points} points; set 'flows', or give one entry per point"
    suffix = PurePosixPath(names[0]).suffix
    start = os.path.commonprefix(names)  # noqa: RUF071 (letter by letter is what is wanted)
    pattern = re.sub(r"\d+$", "", start) + "*" + suffix
    if recordings(matches(root, pattern)) == names:
        return [f"{key} = {_toml(pattern)}  # check: {note}", *(f"#   {_line(n)}" for n in names)]
    return [f"{key} = [  # check: {note}", *(f"    {_toml(name)}," for name in names), "]"]


def _owner(sample: Find, logs: Sequence[Find]) -> Find | None:
    """The one log whose name says most about this file's, if there is one."""
    words = _words(sample.name)
    fitting = [log for log in logs if _contains(words, _words(PurePosixPath(log.name).name))]
    if not fitting:
        polymer = [log for log in logs if _SOLVENT_WORDS.isdisjoint(_words(log.name))]
        return (polymer or logs)[0] if len(polymer or logs) == 1 else None
    shared = [sum(word in words for word in _words(log.name)) for log in fitting]
    best = [log for log, count in zip(fitting, shared, strict=True) if count == max(shared)]
    return best[0] if len(best) == 1 else None


def _words(name: str) -> list[str]:
    stem = re.sub(r"\.[^\W\d]\w*$", "", name.lower())
    return [word for word in re.findall(r"\d+|[^\W\d_]+", stem) if word not in _ROLE_WORDS]


def _contains(words: list[str], part: list[str]) -> bool:
    return any(words[start : start + len(part)] == part for start in range(len(words)))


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
