"""Many results' diagnostics by code: the most serious code first, and in each the worst case."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rheo.diagnostics.diagnostic import Diagnostic
from rheo.diagnostics.table import LEVELS, Level, entry


@dataclass(frozen=True, slots=True)
class Case:
    diagnostic: Diagnostic
    results: tuple[int, ...]  # the indices of those that carry it; none if it is about the whole


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    code: str
    level: Level
    title: str
    cases: tuple[Case, ...]
    ranked: bool  # False where the cases have no size, and stand as they came

    @property
    def results(self) -> list[int]:
        return sorted({index for case in self.cases for index in case.results})


def groups(
    of_results: Iterable[Iterable[Diagnostic]], of_whole: Iterable[Diagnostic] = ()
) -> list[Group]:
    carriers: dict[Diagnostic, list[int]] = {diagnostic: [] for diagnostic in of_whole}
    for index, diagnostics in enumerate(of_results):
        for diagnostic in diagnostics:
            carriers.setdefault(diagnostic, []).append(index)
    cases: dict[str, list[Case]] = {}
    for diagnostic, indices in carriers.items():
        cases.setdefault(diagnostic.code, []).append(Case(diagnostic, tuple(indices)))
    found = [_group(code, alike) for code, alike in cases.items()]
    return sorted(found, key=lambda group: (rank(group.level), -len(group.results)))


def rank(level: Level) -> int:
    """Zero for the most serious."""
    return list(LEVELS).index(level)


def _group(code: str, cases: list[Case]) -> Group:
    listed = entry(code)
    worst = listed.worst if listed else None

    def mildness(case: Case) -> float:
        size = case.diagnostic.values.get(worst.lstrip("-")) if worst else None
        if not worst or not isinstance(size, int | float):
            return 0.0
        return abs(size) if worst.startswith("-") else -abs(size)

    return Group(
        code=code,
        level=cases[0].diagnostic.level,
        title=listed.title if listed else code,
        cases=tuple(sorted(cases, key=mildness)),
        ranked=worst is not None,
    )
