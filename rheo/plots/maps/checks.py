"""What a reader of the maps must be told: points left off, and points that should not be mixed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rheo.physics.friction import newtonian_cf
from rheo.physics.nozzles import nozzle_warnings
from rheo.plots.maps.geometry import is_drawable
from rheo.plots.maps.mesh import contour_mesh
from rheo.readers.results import ResultPoint, read_points

_LIKE_DARCY = (3.4, 4.6)  # times the Newtonian Fanning factor


def map_warnings(results: Any) -> tuple[str, ...]:
    points = read_points(results)
    drawn = [point for point in points if is_drawable(point)]
    diagnostics = list(dict.fromkeys(remark for point in points for remark in point.remarks))
    if len(drawn) < len(points):
        diagnostics.append(
            f"{len(points) - len(drawn)} of the {len(points)} points have no Re or no Cf above "
            "zero, and are not on the maps."
        )
    if drawn:
        diagnostics += _missing_wi(drawn) + _looks_like_darcy(drawn)
        diagnostics += nozzle_warnings(point.nozzle for point in drawn if point.Wi_bulk)
    return tuple(diagnostics)


def unshown_warnings(points: Sequence[ResultPoint]) -> list[str]:
    """For maps drawn apart from the run that warned of their points."""
    count = sum(point.has_warnings for point in points if is_drawable(point))
    sentence = f"The results hold warnings on {count} of these points, which the maps do not show."
    return [sentence] if count else []


def _missing_wi(points: Sequence[ResultPoint]) -> list[str]:
    with_wi = [point for point in points if point.Wi is not None or point.Wi_bulk is not None]
    if not with_wi:
        return ["No point has a Weissenberg number, so only the maps of Cf and Re are drawn."]
    bare = [
        f"'{name}'" if name else "the pipe"
        for name in dict.fromkeys(point.pipe for point in with_wi)
        if not any(
            contour_mesh([point for point in with_wi if point.pipe == name], quantity)
            for quantity in ("Wi", "Wi_bulk")
        )
    ]
    if not bare:
        return []
    return [
        f"The maps of {', '.join(bare)} show points but no contours, which need neighbouring "
        "points in both Re and Cf. Add tests at other flows or degradation times."
    ]


def _looks_like_darcy(points: Sequence[ResultPoint]) -> list[str]:
    smooth = [(p.Re, p.Cf) for p in points if not p.roughness and not p.coil_diameter]
    if not smooth:
        return []
    re, cf = np.array(smooth, dtype=float).T
    ratio = float(np.median(cf / newtonian_cf(re)))
    if not _LIKE_DARCY[0] < ratio < _LIKE_DARCY[1]:
        return []
    return [
        f"Cf is typically {ratio:.1f} times that of a Newtonian fluid in a smooth pipe. If these "
        "are Darcy factors, name the column 'f_darcy' and they will be divided by four."
    ]
