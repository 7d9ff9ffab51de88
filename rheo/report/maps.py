"""The lines, meshes and limits behind the page's maps, and its baseline charts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rheo.plots.maps.geometry import (
    colour_levels,
    is_drawable,
    prandtl_karman,
    prandtl_karman_view,
    reference_lines,
    reynolds_span,
)
from rheo.plots.maps.mesh import contour_mesh
from rheo.readers.results import ResultPoint
from rheo.record import Json
from rheo.report.charts import Spec, axis, chart, layer, rounded

_QUANTITIES = ("Wi", "Wi_bulk")


def shared_levels(points: Sequence[ResultPoint]) -> Spec:
    """One colour scale for all pipes, since their maps stand side by side."""
    known = {q: [getattr(p, q) for p in points if getattr(p, q) is not None] for q in _QUANTITIES}
    return {
        quantity: rounded(colour_levels(values)) for quantity, values in known.items() if values
    }


def pipe_maps(points: Sequence[ResultPoint]) -> Spec | None:
    """All that one pipe's maps show besides their points; None if no point can be drawn."""
    drawn = [point for point in points if is_drawable(point)]
    if not drawn:
        return None
    span = reynolds_span(drawn)
    lines = [
        layer("line", line.kind, line.label, x=line.Re, y=line.Cf)
        for line in reference_lines(drawn, span)
    ]
    wide_lines, x_limits, y_limits = prandtl_karman_view(drawn)
    straight = [
        layer("line", line.kind, line.label, x=x, y=y)
        for line in wide_lines
        for x, y in [prandtl_karman(line.Re, line.Cf)]
    ]
    return {
        "friction": chart("", axis("Re", log=True, limits=span), axis("Cf", log=True), lines),
        "prandtlKarman": chart(
            "", axis("Re √Cf", log=True, limits=x_limits), axis("1/√Cf", limits=y_limits), straight
        ),
        "meshes": {quantity: _mesh(drawn, quantity) for quantity in _QUANTITIES},
    }


def baseline_chart(baseline: Json) -> Spec:
    """The baseline's departure from its line, with the whole uncertainty of each flow."""
    departure = 100 * (np.array(baseline["ratio"]) - 1)
    u = np.maximum(100 * np.array(baseline["ratio_u"]), baseline["departure_u"])
    span = (min(baseline["Re"]) / 1.12, max(baseline["Re"]) * 1.12)
    reach = 1.1 * max(7.0, float(np.max(np.abs(departure) + u)))
    layers = [
        layer("band", "tolerance", "Careful water data", x=span, low=[-5, -5], high=[5, 5]),
        layer("line", "zero", x=span, y=[0, 0]),
        layer("dots", "used", "Measured", x=baseline["Re"], y=departure, u=u),
    ]
    return chart(
        "Departure from the line",
        axis("Re", log=True, limits=span),
        axis("Departure [%]", limits=(-reach, reach)),
        layers,
        height=200,
    )


def _mesh(points: Sequence[ResultPoint], quantity: str) -> Spec | None:
    mesh = contour_mesh(points, quantity)
    if mesh is None:
        return None
    nodes = layer("mesh", "bands", x=mesh.Re, y=mesh.Cf, value=mesh.value)
    return nodes | {"triangles": mesh.triangles.tolist()}
