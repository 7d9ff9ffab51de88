"""Which flowing stages of a log are no measurement, since the transducer was shut off.

While a polymer is degraded at a high flow the transducer is isolated. It may then read nothing,
its offset, its last value, its limit or noise, so each stage is judged against the others.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_STEEPEST, _FLATTEST = 2.2, 0.1  # pressure drop goes as flow to a power between these
_TURBULENT_POWER, _LAMINAR_POWER = 1.75, 1.3
_TRANSITION_JUMP = 2.5
_SAME_FLOW = 0.03
_OFF_TREND = "its pressure drop is too"


@dataclass(frozen=True, slots=True, kw_only=True)
class Stage:
    flow: float
    drop: float  # with the zero subtracted
    drop_u: float
    scatter: float
    count: int  # of the samples behind the scatter

    @property
    def is_resolved(self) -> bool:
        return abs(self.drop) > 4 * self.drop_u


def taps_are_swapped(stages: Sequence[Stage]) -> bool:
    """Whether most stages read below zero. The last breaks a tie: degradation comes first."""
    signs = [math.copysign(1, stage.drop) for stage in stages if stage.is_resolved]
    return bool(signs) and sum(signs) + signs[-1] / 2 < 0


def isolation_reasons(stages: Sequence[Stage], rest_scatter: float) -> list[str | None]:
    """For each stage, in time order, why its pressure means nothing; None if it is sound."""
    reasons = [_faulty_signal(stage, stages, rest_scatter) for stage in stages]
    # The set-points come last, so going backwards judges each stage by sound ones.
    for index in reversed(range(len(stages))):
        if reasons[index] is None:
            stage = stages[index]
            earlier = [stages[i] for i in range(index) if reasons[i] is None]
            later = [stages[i] for i in range(index + 1, len(stages)) if reasons[i] is None]
            reasons[index] = (
                _held(stage, earlier)
                or _off_trend(stage, earlier, later)
                or _silent(stage, earlier, later, rest_scatter)
            )
    return reasons


def resembles_degradation(stages: Sequence[Stage], index: int) -> bool:
    """Whether a stage stands where degradation would: the fastest, before the set-points."""
    return index <= 1 and _tops_a_series(stages[index], stages[index + 1 :])


def is_routine(stages: Sequence[Stage], index: int, reason: str) -> bool:
    """Whether both its place and its signal mark a stage as degradation, leaving no doubt."""
    return resembles_degradation(stages, index) and not reason.startswith(_OFF_TREND)


def _tops_a_series(stage: Stage, later: Sequence[Stage]) -> bool:
    """Whether it is faster than a rising series, or too fast to be the start of a falling one."""
    flows = [other.flow for other in later]
    if len(flows) >= 3 and flows == sorted(flows, reverse=True):
        return stage.flow / flows[0] > max(1.3, (flows[0] / flows[1]) ** 3)
    return len(flows) >= 2 and flows == sorted(flows) and stage.flow > flows[-1] * (1 + _SAME_FLOW)


def _faulty_signal(stage: Stage, stages: Sequence[Stage], rest_scatter: float) -> str | None:
    others = [other for other in stages if other is not stage]
    if stage.drop <= 0 or not stage.is_resolved:
        return "the transducer shows no pressure drop"
    # A coarse converter leaves quiet stages constant too, so a stuck one must be the exception.
    live = [other.scatter > 0 for other in others] or [rest_scatter > 0]
    slowest = bool(others) and all(other.flow > stage.flow for other in others)
    if stage.scatter == 0 and 2 * sum(live) > len(live) and not slowest:
        return "the transducer is stuck or saturated"
    usual = [other.scatter / other.drop for other in others if other.drop > 0 and other.scatter]
    loudest = max((other.scatter for other in others), default=math.inf)
    wild = max(0.15, 4 * float(np.median(usual or [math.inf])))
    if stage.scatter / stage.drop > wild and stage.scatter > 4 * loudest:
        return "the transducer shows only noise"
    return None


def _held(stage: Stage, earlier: Sequence[Stage]) -> str | None:
    if not earlier or stage.flow < 1.25 * earlier[-1].flow:
        return None
    if abs(stage.drop - earlier[-1].drop) < 0.015 * stage.drop:
        return "the transducer holds its reading from the stage before"
    return None


def _silent(
    stage: Stage, earlier: Sequence[Stage], later: Sequence[Stage], rest_scatter: float
) -> str | None:
    """Flow shakes a transducer, so the fastest stage cannot be much quieter than slower ones."""
    if not later or stage.flow < 1.1 * max(other.flow for other in (*earlier, *later)):
        return None
    loud = float(np.median([other.scatter for other in later]))
    if stage.count >= 20 and stage.scatter < min(1.3 * rest_scatter, loud / 2):
        return "the transducer is as quiet as at rest"
    return None


def _off_trend(stage: Stage, earlier: Sequence[Stage], later: Sequence[Stage]) -> str | None:
    if later:
        low, high = _expected(stage, later, len(earlier))
    elif earlier and stage.flow > 1.1 * max(other.flow for other in earlier):
        low, high = 0.2 * min(other.drop for other in earlier), math.inf
    else:
        return None
    if low <= stage.drop <= high:
        return None
    side = "low" if stage.drop < low else "high"
    return f"{_OFF_TREND} {side} for its flow, by the other stages"


def _expected(stage: Stage, later: Sequence[Stage], position: int) -> tuple[float, float]:
    """Bounds on a stage's pressure drop, from the later stage nearest to it in flow."""
    nearest = min(later, key=lambda other: abs(math.log(other.flow / stage.flow)))
    ratio = stage.flow / nearest.flow
    powers, margin = (_FLATTEST, _STEEPEST), 2.0
    in_place = position == 1 or (position == 0 and len(later) > 2)  # of a degradation stage
    if in_place and _tops_a_series(stage, later) and _power(later) > _LAMINAR_POWER:
        powers, margin = (_power(later) - 0.15, _power(later) + 0.15), 1.05
    elif stage.flow >= later[0].flow * (1 - _SAME_FLOW):  # the flow is about to be cut back
        power = _power(later)
        margin = 1.25
        if ratio > 1 + _SAME_FLOW:
            powers = (max(min(power, _TURBULENT_POWER) - 0.6, _FLATTEST), _STEEPEST)
            if power < _LAMINAR_POWER:  # this stage may be the first turbulent one
                powers = (powers[0], _STEEPEST + math.log(_TRANSITION_JUMP) / math.log(ratio))
    elif position == 0:  # mixing, when the polymer is fresh or still dissolving
        margin = 6.0
    low, high = sorted(nearest.drop * ratio**power for power in powers)
    return low / margin, high * margin


def _power(stages: Sequence[Stage]) -> float:
    """The median power of flow that the pressure drop follows; the flattest if it is unknown."""
    slopes = [
        math.log(b.drop / a.drop) / math.log(b.flow / a.flow)
        for a in stages
        for b in stages
        if b.flow > a.flow * (1 + _SAME_FLOW)
    ]
    return float(np.median(slopes)) if slopes else _FLATTEST
