"""A coil's solvent runs as its baseline, and the signs that a rig reads wrong."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fits.linear import Array
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.table_rows import column, sole
from rheo.diagnostics import Diagnostic, about, diagnose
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
    found = [*baseline.diagnostics, *_against_straight(turbulent, pipe, straight)]
    if baseline.flagged and turbulent:
        ratio = _mean_ratio(turbulent, lambda re: reference_cf(re, pipe))
        # At a given mass flow, Cf over its line goes as the bore to the power 4.75.
        bore = abs(ratio ** (-1 / 4.75) - 1)
        side, size = ("high", "narrower") if ratio > 1 else ("low", "wider")
        found.append(
            diagnose("coil-baseline-biased", gap=abs(ratio - 1), side=side, bore=bore, size=size)
        )
    return replace(baseline, diagnostics=about(sole({point.file for point in runs}), found))


def _against_straight(
    turbulent: list[CoilPoint], pipe: Pipe, straight: Sequence[CoilPoint]
) -> list[Diagnostic]:
    """Coiling a tube always adds to a Newtonian liquid's friction."""
    if not turbulent or pipe.coil_diameter is None:
        return []
    coiled = _mean_ratio(turbulent, newtonian_cf)
    measured = [point for point in straight if point.regime == "turbulent"]
    if measured and coiled < _mean_ratio(measured, newtonian_cf) * (1 - _WITHIN_SCATTER):
        return [diagnose("coil-below-straight.measured")]
    return [diagnose("coil-below-straight.smooth")] if coiled < 1 - _WITHIN_SCATTER else []


def _mean_ratio(points: Sequence[CoilPoint], line: Callable[[Array], Array]) -> float:
    return float(np.mean(column(points, "Cf") / line(column(points, "Re"))))
