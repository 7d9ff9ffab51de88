"""What names and flows suggest about a folder's files. A draft marks each guess for checking."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from rheo.campaign.drafting.survey import Find
from rheo.campaign.points.pairing import flow_text
from rheo.physics.readings import Reading
from rheo.readers import steady_rows

_ROLE_WORDS = {"log", "logs", "pipe", "data"}  # they say what a file is, not whose
_SAME_FLOW = 0.03
_MIXING_BELOW = 0.75  # of the next flow
_DURATION = re.compile(r"(?i)(?<![\d.])(\d+) ?(s|min)(?:ec)?(?![^\W\d_])")


def is_solvent(log: Find) -> bool:
    return any(map(steady_rows.is_solvent, _words(log.name)))


def degradation(log: Find) -> str | None:
    """The one duration in a log's name, as in ``30s.csv``."""
    found = _DURATION.findall(PurePosixPath(log.name).stem)
    return f"{int(found[0][0])} {found[0][1].lower()}" if len(found) == 1 else None


def pipes(logs: Sequence[Find]) -> dict[str, list[Find]]:
    """Logs that reach the same highest flow were most likely run in the same pipe."""
    by_flow: dict[float, list[Find]] = {}
    for log in logs:
        top = max((reading.flow for reading in log.readings), default=0.0)
        alike = (flow for flow in by_flow if math.isclose(flow, top, rel_tol=_SAME_FLOW))
        by_flow.setdefault(next(alike, top), []).append(log)
    groups = [by_flow[flow] for flow in sorted(by_flow)]
    return {_own_word(group, logs) or f"pipe{n}": group for n, group in enumerate(groups, 1)}


def owner(sample: Find, logs: Sequence[Find]) -> Find | None:
    """The one log whose name says most about this file's, if there is one."""
    words = _words(sample.name)
    fitting = [log for log in logs if _after(words, _words(_base(log))) is not None]
    if not fitting:
        polymer = [log for log in logs if not is_solvent(log)] or logs
        return polymer[0] if len(polymer) == 1 else None
    shared = [sum(word in words for word in _words(log.name)) for log in fitting]
    best = [log for log, count in zip(fitting, shared, strict=True) if count == max(shared)]
    return best[0] if len(best) == 1 else None


def by_point(log: Find, names: Sequence[str]) -> list[list[str]]:
    """Files with one number after their log's name, as ``30s-2-a`` and ``30s-2-b``, are repeats."""
    groups: dict[str, list[str]] = {}
    for name in names:
        rest = _after(_words(name), _words(_base(log))) or []
        number = next((word for word in rest if word.isdecimal()), name)
        is_decimal = re.search(r"\d\.\d", PurePosixPath(name).name)  # a flow, perhaps
        groups.setdefault(name if is_decimal else number, []).append(name)
    grouped = list(groups.values())
    points = len(log.readings) - has_mixing_stage(log)
    return grouped if len(grouped) in (points, len(log.readings)) else [[name] for name in names]


def has_mixing_stage(log: Find) -> bool:
    """Whether the first plateau is much slower than all that follow."""
    flows = [reading.flow for reading in log.readings if reading.start is not None]
    return len(flows) > 1 and flows[0] < _MIXING_BELOW * min(flows[1:])


def set_points(logs: Sequence[Find]) -> list[str]:
    """The distinct flows of these logs, without their mixing stages."""
    distinct: list[Reading] = []
    for reading in (r for log in logs for r in log.readings[has_mixing_stage(log) :]):
        if not any(math.isclose(reading.flow, r.flow, rel_tol=_SAME_FLOW) for r in distinct):
            distinct.append(reading)
    return [flow_text(reading) for reading in distinct]


def _own_word(group: Sequence[Find], logs: Sequence[Find]) -> str | None:
    """A word in the names of all these logs and of no others."""
    others = {word for log in logs if log not in group for word in _words(log.name)}
    shared = (w for w in _words(group[0].name) if all(w in _words(log.name) for log in group))
    own = (w for w in shared if w not in others and w.isascii() and w.isalpha() and len(w) > 1)
    return next(own, None) if others and len(group) > 1 else None


def _base(find: Find) -> str:
    return PurePosixPath(find.name).name


def _words(name: str) -> list[str]:
    stem = re.sub(r"\.[^\W\d]\w*$", "", name.lower())
    return [word for word in re.findall(r"\d+|[^\W\d_]+", stem) if word not in _ROLE_WORDS]


def _after(words: list[str], part: list[str]) -> list[str] | None:
    """The words that follow ``part``; None if it is not among them."""
    starts = (n for n in range(len(words)) if words[n : n + len(part)] == part)
    return next((words[start + len(part) :] for start in starts), None)
