"""Which flowing stages of a log count as measurements, and why the others do not."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rheo.errors import DataError
from rheo.logs.isolation import (
    Stage,
    is_routine,
    isolation_reasons,
    resembles_degradation,
    taps_are_swapped,
)
from rheo.physics.readings import FLOW_UNITS, Channels, LeftOut, Reading

_LISTED_WITHIN = 0.03
_BY_HAND = "or give the times to average as windows (--window T0:T1)."
_MAYBE_DEGRADATION = (
    "This plateau stands where a degradation stage would, but its pressure drop is plausible. If "
    "it is no measurement, list the flows that are."
)


def refuse_reversed(log: Channels, stages: Sequence[Stage]) -> None:
    """DataError unless the liquid mostly flows forwards, and down the pressure gradient."""
    if not stages:
        raise DataError(
            f"{log.file}: no steady plateau of flow was found. If each row is a steady reading, "
            f"give --column time=none; otherwise check which column is the flow, {_BY_HAND}"
        )
    if sum(stage.flow for stage in stages) <= 0:
        raise DataError(
            f"{log.file}: the flow is {min(stage.flow for stage in stages):.4g} "
            f"{FLOW_UNITS[log.flow_kind]} on a plateau, but must be above zero. Check the flow "
            f"meter's direction, {_BY_HAND}"
        )
    if taps_are_swapped([stage for stage in stages if stage.flow > 0]):
        raise DataError(
            f"{log.file}: the pressure drop is negative while the liquid flows "
            f"({min(stage.drop for stage in stages):.4g} Pa), so the pressure taps are probably "
            "swapped. Swap the lines, or change the sign of the pressure column."
        )


def select(
    log: Channels,
    readings: Sequence[Reading],
    stages: Sequence[Stage],
    rest_scatter: float,
    flows: Sequence[float],
) -> tuple[list[Reading], list[LeftOut], list[str]]:
    """The readings that count, the stages left out, and warnings about the log."""
    kept, diagnostics = [], []
    left_out = [
        _left_out(r, "unlisted", "the flow runs backwards") for r in readings if r.flow <= 0
    ]
    readings, stages = [r for r in readings if r.flow > 0], [s for s in stages if s.flow > 0]
    reasons = isolation_reasons(stages, rest_scatter)
    for index, (reading, reason) in enumerate(zip(readings, reasons, strict=True)):
        listed = is_listed(reading.flow, flows)
        if reason:
            stage = _left_out(reading, "isolated", f"{reason}, as in a degradation stage")
            left_out.append(stage)
            if listed and (flows or not is_routine(stages, index, reason)):
                diagnostics.append(f"The stage {log.describe(stage)} was left out: {stage.reason}.")
        elif not listed:
            left_out.append(_left_out(reading, "unlisted", "its flow is not one of those listed"))
        elif not flows and resembles_degradation(stages, index):
            kept.append(replace(reading, diagnostics=(*reading.diagnostics, _MAYBE_DEGRADATION)))
        else:
            kept.append(reading)
    if not kept:
        found = "; ".join(f"{log.describe(stage)} ({stage.reason})" for stage in left_out)
        raise DataError(
            f"{log.file}: no plateau is a measurement. Found: {found}. Check the listed flows and "
            f"the pressure column, {_BY_HAND}"
        )
    diagnostics += [
        f"No plateau was found within {100 * _LISTED_WITHIN:.0f} % of the listed flow "
        f"{flow:.4g} {FLOW_UNITS[log.flow_kind]}."
        for flow in flows
        if not any(is_listed(reading.flow, [flow]) for reading in kept)
    ]
    return kept, left_out, diagnostics


def is_listed(flow: float, flows: Sequence[float]) -> bool:
    """Whether a flow is one of the set-points; any is if none are listed."""
    return not flows or any(abs(flow - listed) <= _LISTED_WITHIN * listed for listed in flows)


def _left_out(reading: Reading, kind: str, reason: str) -> LeftOut:
    assert reading.start is not None and reading.end is not None
    return LeftOut(
        start=reading.start, end=reading.end, flow=reading.flow, kind=kind, reason=reason
    )
