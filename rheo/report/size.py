"""Keeping the page small enough to email, however many repeats stand behind its points."""

from __future__ import annotations

import json
from collections.abc import Sequence

from rheo.report.charts import Spec, evenly

_BYTES, _PER_POINTS = 8e6, 105  # leaves 2 MB of the promised 10 for the rest of the page
# Frames of each recording and samples of each layer to keep, tried in turn.
_STEPS = ((4, 200), (3, 120), (2, 80), (1, 50), (0, 30))


def within_size(items: Sequence[bytes], points: int) -> list[bytes]:
    """The items of evidence, with fewer frames and dots if together they are too large."""
    allowed = _BYTES * max(1, points / _PER_POINTS)
    thinned = list(items)
    for frames, dots in _STEPS:
        if sum(map(len, thinned)) <= allowed:
            break
        thinned = [_thinned(item, frames, dots) for item in items]
    return thinned


def _thinned(encoded: bytes, frames: int, dots: int) -> bytes:
    item = json.loads(encoded)
    if "frames" not in item:
        return encoded
    measured = [frame for frame in item["frames"] if frame["neck"]] or item["frames"]
    item["frames"] = _spread(measured, frames)
    for layer in (layer for chart in item["charts"] for layer in chart["layers"]):
        layer |= {name: _spread(layer[name], dots) for name in ("x", "y")}
    return json.dumps(item, separators=(",", ":")).encode("ascii")


def _spread(values: list[Spec], most: int) -> list[Spec]:
    return [values[index] for index in evenly(len(values), most)]
