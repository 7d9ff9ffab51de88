"""A pressure transducer's zero, from what it read at rest."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rheo.logs.means import SteadyMean
from rheo.physics.readings import Reading

_NOTABLE_DRIFT = 0.005  # of the pressure drop
_LARGEST_TABLE_ZERO = 0.3  # of the least drop; a larger one is more likely a mistyped flow


@dataclass(frozen=True, slots=True, kw_only=True)
class Zero:
    value: float | None = None  # Pa; None if the log has no rest
    u: float = 0.0
    drift: float | None = None  # between the rests on either side, zero if within their noise
    rate: float = 0.0  # Pa/s

    def diagnostics(self, drop: float) -> list[str]:
        if self.value is None:
            return [
                "The log has no stage at rest, so no zero was subtracted: any offset of the "
                "transducer is in the pressure drop."
            ]
        if self.drift is None:
            return [
                "The log is at rest on only one side of this plateau, so the transducer's zero "
                "was taken to be constant."
            ]
        if drop and abs(self.drift) > _NOTABLE_DRIFT * abs(drop):
            return [
                f"The transducer's zero drifted by {self.drift:+.3g} Pa between the rests, "
                f"{100 * abs(self.drift / drop):.1f} % of this pressure drop. It was interpolated "
                "in time, and the drift is in the uncertainty."
            ]
        return []


def zero_at(time: float, rests: Sequence[tuple[float, SteadyMean]]) -> Zero:
    """Interpolated between the rests, given in order as (time, pressure), around ``time``."""
    if not rests:
        return Zero()
    after = bisect([when for when, _ in rests], time)
    if after in (0, len(rests)):
        _, nearest = rests[min(after, len(rests) - 1)]
        return Zero(value=nearest.mean, u=nearest.u)
    (start, first), (end, second) = rests[after - 1 : after + 1]
    weight, change = (time - start) / (end - start), second.mean - first.mean
    drift = change if abs(change) > 3.5 * math.hypot(first.u, second.u) else 0.0
    return Zero(
        value=first.mean + weight * change,
        # The drift may have come at any moment, so the zero may lie anywhere between the two.
        u=math.hypot((1 - weight) * first.u, weight * second.u, drift / 12**0.5),
        drift=drift,
        rate=drift / (end - start),
    )


def less_zero_rows(rows: Sequence[Reading]) -> list[Reading]:
    """A table's rows, less what the transducer read in the rows of their pipe that have no flow."""

    def rig(row: Reading) -> tuple[object, ...]:
        return row.labels.get("pipe"), row.labels.get("test"), row.conditions.get("diameter")

    drops = [abs(row.pressure_drop) for row in rows if row.flow > 0 and row.pressure_drop]
    largest = _LARGEST_TABLE_ZERO * min(filter(math.isfinite, drops), default=0.0)
    rests: dict[tuple[object, ...], list[int]] = {}
    for number, row in enumerate(rows):
        if row.flow == 0 and abs(row.pressure_drop) <= largest:
            rests.setdefault(rig(row), []).append(number)

    def corrected(number: int, row: Reading) -> Reading:
        own = rests.get(rig(row), [])
        after = bisect(own, number)
        zeros = [rows[rest].pressure_drop for rest in own[max(after - 1, 0) : after + 1]]
        if not any(zeros) or not row.flow > 0:
            return row
        zero = sum(zeros) / len(zeros)
        return replace(
            row,
            pressure_drop=row.pressure_drop - zero,
            zero=zero,
            zero_u=abs(zeros[-1] - zeros[0]) / 12**0.5,
            diagnostics=(f"The reading at no flow, {zero:.4g} Pa, was subtracted as the zero.",),
        )

    return [corrected(number, row) for number, row in enumerate(rows)]
