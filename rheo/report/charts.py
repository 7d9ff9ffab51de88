"""Charts as plain data, which ``chart.js`` draws in the page.

A chart is ``{"title", "x", "y", "layers"}``. A layer is a ``line``, ``dots``, a ``band`` between
two curves or a ``span`` of x; its ``style`` names a class in ``charts.css``.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rheo.record import Json

Spec = Json


def chart(title: str, x: Spec, y: Spec, layers: list[Spec], height: int = 220) -> Spec:
    return {"title": title, "x": x, "y": y, "layers": layers, "height": height}


def axis(label: str, *, log: bool = False, limits: ArrayLike | None = None) -> Spec:
    """Without limits, the axis fits the data."""
    return {"label": label, "log": log, "limits": None if limits is None else rounded(limits)}


def layer(kind: str, style: str, label: str | None = None, **columns: ArrayLike) -> Spec:
    spec = {"kind": kind, "style": style, "label": label}
    return spec | {name: rounded(values) for name, values in columns.items()}


def rounded(values: ArrayLike) -> list[float | None]:
    """As few digits as a screen can show, however narrow the range; None where not finite."""
    array = np.asarray(values, dtype=float)
    finite = array[np.isfinite(array)]
    spread = np.ptp(finite) if finite.size else 0.0
    extra = math.ceil(math.log10(np.abs(finite).max() / spread)) if spread else 1
    digits = 4 + max(extra, 0)
    return [float(f"{v:.{digits}g}") if math.isfinite(v) else None for v in array.tolist()]


def envelope(values: NDArray[np.float64], most: int) -> NDArray[np.intp]:
    """The indices of at most ``most`` samples that keep each stretch's extremes, and so spikes."""
    if len(values) <= most:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), most // 2)
    order = [stretch[np.argsort(values[stretch])] for stretch in stretches]
    return np.unique(
        [(ranked[0], ranked[np.isfinite(values[ranked]).sum() - 1]) for ranked in order]
    )


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """At most ``most`` indices spread over ``count``, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
