"""A coil's solvent runs as its baseline, and the signs that a rig reads wrong."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rheo.analyses.coil.result import CoilPoint
from rheo.physics.drag import Baseline, measure_baseline, reference_cf
from rheo.physics.friction import newtonian_cf
from rheo.physics.pipe import Pipe

_WITHIN_SCATTER = 0.02


def coil_baseline(
    points: Sequence[CoilPoint], pipe: Pipe, straight: Sequence[CoilPoint]
) -> Baseline | None:
    """The baseline of one coil's Newtonian runs; ``straight`` are the same tube's, uncoiled."""
    runs = [replace(point, Re_solvent=point.Re) for point in points if point.Cf]
    baseline = measure_baseline(runs, pipe)
    if baseline is None:
        return None
    turbulent = [point for point in runs if point.regime == "turbulent"]
    doubts = [*baseline.diagnostics, *_against_straight(turbulent, pipe, straight)]
    if baseline.flagged and turbulent:
        ratio = _mean_ratio(turbulent, lambda re: reference_cf(re, pipe))
        # At a given mass flow, Cf over its line goes as the bore to the power 4.75.
        bore = 100 * (ratio ** (-1 / 4.75) - 1)
        side, size = ("high", "narrower") if ratio > 1 else ("low", "wider")
        doubts.append(
            f"The baseline's turbulent runs are {100 * abs(ratio - 1):.0f} % {side}, as if the "
            f"bore were {abs(bore):.1f} % {size} than stated. Use them for this rig's own drag "
            "reduction, never to test a correlation."
        )
    return replace(baseline, diagnostics=tuple(doubts))


def _against_straight(
    turbulent: list[CoilPoint], pipe: Pipe, straight: Sequence[CoilPoint]
) -> list[str]:
    """Coiling a tube always adds to a Newtonian liquid's friction."""
    if not turbulent or pipe.coil_diameter is None:
        return []
    coiled = _mean_ratio(turbulent, newtonian_cf)
    measured = [point for point in straight if point.regime == "turbulent"]
    if measured and coiled < _mean_ratio(measured, newtonian_cf) * (1 - _WITHIN_SCATTER):
        rival = "the same tube laid straight"
    elif coiled < 1 - _WITHIN_SCATTER:
        rival = "a smooth straight tube"
    else:
        return []
    return [f"The baseline has less friction than {rival}, which cannot be: the rig reads wrong."]


def _mean_ratio(points: Sequence[Any], line: Any) -> float:
    return float(np.mean([point.Cf for point in points] / line([point.Re for point in points])))
