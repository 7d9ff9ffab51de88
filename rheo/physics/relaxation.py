"""The mean relaxation time of repeats, whether they are drops of one recording or recordings."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence

from rheo.diagnostics import Diagnostic, diagnose
from rheo.resolver import Value

_DISAGREEMENT = 0.15  # relative spread


def mean_relaxation_time(
    repeats: Sequence[Value | None],
) -> tuple[Value | None, tuple[Diagnostic, ...]]:
    """The mean over the repeats that have a relaxation time.

    The fits of repeats err alike, so their uncertainty is not divided by the root of their number.
    """
    found = [repeat for repeat in repeats if repeat]
    if not found:
        return None, ()
    times, errors = [repeat.number for repeat in found], [repeat.u or 0.0 for repeat in found]
    mean = statistics.fmean(times)
    spread = statistics.stdev(times) if len(times) > 1 else 0.0
    u = math.hypot(statistics.fmean(errors), spread / math.sqrt(len(times)))
    diagnostics = []
    if len(found) < len(repeats):
        diagnostics.append(diagnose("repeats-missing", found=len(found), count=len(repeats)))
    if spread > max(_DISAGREEMENT * mean, 2 * max(errors)):
        ends = {"shortest": min(times), "longest": max(times)}
        diagnostics.append(diagnose("relaxation-times-disagree", spread=spread / mean, **ends))
    return Value(mean, u, found[0].origin), tuple(diagnostics)
