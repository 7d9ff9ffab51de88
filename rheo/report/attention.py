"""What needs attention: a run's many warnings, grouped by topic, the most serious first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

LEVELS = ("serious", "check", "note")

# The first pattern that matches names the topic. A sentence that matches none is shown under its
# own words as one to check, so that a new or reworded warning can never sink among the notes.
_TOPICS = (
    ("serious", "A baseline is off its line", r"The baseline lies|baseline, which is off"),
    ("check", "Flow still laminar", r"seems still laminar"),
    ("serious", "Beyond Virk’s asymptote", r"beyond Virk"),
    ("serious", "Friction far from the Newtonian line", r"Cf is \S+ % (above|below) the .*line"),
    ("serious", "Impossible values", r"is impossible|No liquid with|no solution reaches"),
    ("serious", "Points that lack a file", r"has no usable|baseline could not be used"),
    ("serious", "Relaxation times from different nozzles", r"mix relaxation times"),
    ("check", "Repeats that disagree", r"(repeats?|sweeps)( at Re = \d+)? disagree"),
    ("check", "Plateaus that had not settled", r"had not settled"),
    ("check", "Zero drift", r"zero drifted"),
    ("check", "No zero reading", r"no zero was subtracted"),
    ("check", "Entry length too short", r"entry length is too short"),
    ("check", "Transitional flow", r"flow is transitional"),
    ("check", "No relaxation time", r"so there is no relaxation time"),
    ("check", "Doubtful thinning fits", r"Look at the ln D|weak evidence|is not exponential"),
    ("check", "Doubtful thinning fits", r"slow start can look|[Nn]o corner comes before"),
    ("check", "Poor flow-curve fits", r"fit is poor|fits decisively better"),
    ("check", "Sweeps far short of the wall", r"sweep is too short"),
    ("check", "Re is the solvent’s", r"Re is the solvent's"),
    ("check", "Flows outside the measured baseline", r"outside the measured baseline"),
    ("check", "Points left off the maps", r"are not on the maps"),
    ("check", "Spikes in the log", r"dropped as spikes"),
    ("check", "Large uncertainties", r"^(Cf|Re|Wi) is uncertain by"),
    ("check", "Footage too coarse or too slow", r"A (magnification|frame rate) .* would"),
    ("note", "Wall viscosity extrapolated", r"wall viscosity is extrapolated"),
    ("note", "Videos that may hold a gamma curve", r"does not say whether a gamma"),
    ("note", "Points dropped from sweeps", r"Dropped \d+ points? "),
    ("note", "Sweeps scaled to the loop’s temperature", r"scaled by water's ratio"),
    ("note", "Flow-curve parameters not determined", r"not determined by the data"),
    ("note", "Zero read on one side only", r"at rest on only one side"),
    ("note", "Zero taken from a row at no flow", r"was subtracted as the zero"),
    ("note", "Flow curves averaged", r"flow curves that agree"),
    ("note", "Widths without a scale", r"The relaxation time does not depend on it"),
    ("note", "Maps without contours or Wi", r"but no contours|No point has a Weissenberg"),
)
_LARGE_UNCERTAINTY = {"Cf": 0.05, "Re": 0.10, "Wi": 0.20}
_UNUSABLE = ("serious", "Files that could not be used")


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    sentence: str
    points: tuple[int, ...]  # indices
    pipes: tuple[str, ...]  # empty if it concerns the whole campaign


@dataclass(frozen=True, slots=True, kw_only=True)
class Topic:
    level: str
    title: str
    entries: tuple[Entry, ...]

    @property
    def points(self) -> set[int]:
        return {index for entry in self.entries for index in entry.points}


def topics(results: Mapping[str, Any]) -> list[Topic]:
    """Every warning and problem of a run, each sentence once."""
    grouped: dict[tuple[str, str], dict[str, list[tuple[int | None, str | None]]]] = {}
    for topic, sentence, index, pipe in _findings(results):
        grouped.setdefault(topic, {}).setdefault(sentence, []).append((index, pipe))
    order = [_UNUSABLE[1], *(title for _, title, _ in _TOPICS)]
    found = [
        Topic(
            level=level,
            title=_opening(next(iter(entries)))
            if len(entries) == 1 and title not in order
            else title,
            entries=tuple(map(_entry, entries, entries.values())),
        )
        for (level, title), entries in grouped.items()
    ]
    return sorted(found, key=lambda t: (LEVELS.index(t.level), [*order, t.title].index(t.title)))


def point_warnings(results: Mapping[str, Any]) -> list[list[tuple[str, str]]]:
    """For each point, its warnings with their levels, the most serious first."""
    levelled: list[list[tuple[str, str]]] = [[] for _ in results["points"]]
    for (level, _), sentence, index, _ in _findings(results):
        if index is not None:
            levelled[index].append((level, sentence))
    return [sorted(pairs, key=lambda pair: LEVELS.index(pair[0])) for pairs in levelled]


def _findings(
    results: Mapping[str, Any],
) -> Iterator[tuple[tuple[str, str], str, int | None, str | None]]:
    """Topic, sentence, point and pipe. A point that repeats its pipe's words joins that entry."""
    problems = [problem["message"] for problem in results.get("problems", ())]
    for message in problems:
        yield _UNUSABLE, message, None, None
    of_pipes = {
        (name, sentence): f"{name}: {sentence}"
        for name, pipe in results.get("pipes", {}).items()
        for sentence in pipe.get("warnings", ())
    }
    for (name, sentence), named in of_pipes.items():
        yield _topic(sentence), named, None, name
    for sentence in results.get("warnings", ()):
        if not any(own in sentence for _, own in of_pipes):
            yield _topic(sentence), sentence, None, None
    for index, point in enumerate(results["points"]):
        pipe = point.get("pipe") or ""
        for sentence in (*point.get("warnings", ()), *_large_uncertainties(point)):
            topic = _UNUSABLE if sentence in problems else _topic(sentence)
            yield topic, of_pipes.get((pipe, sentence), sentence), index, pipe


def _large_uncertainties(point: Mapping[str, Any]) -> Iterator[str]:
    for key, limit in _LARGE_UNCERTAINTY.items():
        if point.get(key) and (share := (point.get(f"{key}_u") or 0) / point[key]) > limit:
            yield f"{key} is uncertain by {100 * share:.0f} %; its budget shows why."


def _topic(sentence: str) -> tuple[str, str]:
    for level, title, pattern in _TOPICS:
        if re.search(pattern, sentence):
            return level, title
    # Sentences that differ only in their numbers or file names are one topic.
    return "check", _opening(sentence, numbers=False)


def _opening(sentence: str, numbers: bool = True) -> str:
    general = re.sub(r"^(?:(?:Sweep|Video) .+?|\S*[./\\]\S*): ", "", sentence)
    if not numbers:
        general = re.sub(r"[-+]?\d+([.,]\d+)*(e[-+]?\d+)?", "…", general)
    opening = re.split(r"[.:;] |\.$", general)[0]
    return opening if len(opening) <= 80 else f"{opening[:79].rsplit(' ', 1)[0]} …"


def _entry(sentence: str, carriers: list[tuple[int | None, str | None]]) -> Entry:
    pipes = [pipe for _, pipe in carriers]
    return Entry(
        sentence=sentence,
        points=tuple(sorted({index for index, _ in carriers if index is not None})),
        pipes=() if None in pipes else tuple(dict.fromkeys(map(str, pipes))),
    )
