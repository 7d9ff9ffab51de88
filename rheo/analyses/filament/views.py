"""Which part of a result is worth drawing, for the figures and the report alike."""

from __future__ import annotations

import numpy as np

from fits.thinning.drops import Rows
from rheo.analyses.filament.result import FilamentResult

_LEAD_IN = 0.15  # of the time after the onset
_HEADROOM = 1.5


def local_time_view(result: FilamentResult) -> tuple[Rows, float]:
    """The frames of the leading drop in which to show the local time, and the top of its axis.

    A neck at rest has an endless local time, so the view starts shortly before the regime.
    """
    local, drops = result.local_relaxation_time, result.drops
    drop = next((drop for drop in drops if drop.window), drops[0] if drops else None)
    if drop is None:
        return np.empty(0, np.intp), 1.0
    rows = np.flatnonzero((result.time >= drop.start) & (result.time <= drop.end) & (local > 0))
    if not len(rows):
        return rows, 1.0
    time, diameter = result.time[rows], result.diameter[rows]
    halved = time[np.argmax(diameter < diameter.max() / 2)]
    start = halved if drop.onset_time is None else drop.onset_time
    start = min(start, drop.window[0]) if drop.window else start
    usual = drop.relaxation_time or float(np.quantile(local[rows[time >= start]], 0.9))
    return rows[time >= start - _LEAD_IN * (drop.end - start)], _HEADROOM * usual
