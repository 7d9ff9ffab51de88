"""Points that repeat one another, by their labels and their flow, but differ in friction."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from rheo.physics.drag import GEOMETRY

Point = Mapping[str, Any]

_SAME_FLOW = 0.01
_SAME_TEMPERATURE = 2.0  # K: about 1 % of Cf
_TOLERATED = 0.05  # of Cf: separately mixed batches differ by this much
_LABELS = ("pipe", "diameter", "polymer", "concentration", "degradation")


def disagreeing_repeats(points: Sequence[Point]) -> dict[int, str]:
    """A sentence for each point, by index, that is at odds with a repeat of it.

    Baselines are left out, since their repeats are compared when they are averaged.
    """
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, point in enumerate(points):
        if point.get("Cf") and point.get("mass_flow") and not point.get("baseline"):
            # Two tests hold the same fluid only if both say how far it was degraded.
            test = point.get("test") if point.get("degradation") is None else None
            groups.setdefault((test, *map(point.get, _LABELS)), []).append(index)
    sentences = {}
    for first, second in (pair for group in groups.values() for pair in combinations(group, 2)):
        if gap := _excess_gap(points[first], points[second]):
            sentences[first] = sentences[second] = (
                f"Points #{first + 1} and #{second + 1} have the same pipe, flow and fluid labels, "
                f"but these repeats disagree by {100 * gap:.0f} % in Cf. The solution may have "
                "degraded between them."
            )
    return sentences


def _excess_gap(one: Point, other: Point) -> float:
    """Their relative difference in Cf; zero if they are not repeats, or agree."""
    warmer = abs((one.get("temperature") or 0) - (other.get("temperature") or 0))
    if abs(one["mass_flow"] / other["mass_flow"] - 1) > _SAME_FLOW or warmer > _SAME_TEMPERATURE:
        return 0.0
    gap = 2 * abs(one["Cf"] - other["Cf"]) / (one["Cf"] + other["Cf"])
    return gap if gap > max(_TOLERATED, 3 * math.hypot(_own_u(one), _own_u(other))) else 0.0


def _own_u(point: Point) -> float:
    shares = (point.get("budget") or {}).get("Cf", {})
    return math.hypot(*(u for source, u in shares.items() if source not in GEOMETRY))
