"""The power law ``Cf = A k^B Re^C`` through each fluid's points, k being the curvature ratio."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fits.linear import fit_power_law, root_mean_square
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.given import reynolds_window
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.record import Result, finite, grouped, shared_diagnostics

_POOR_RMS = 0.05
_DISTINCT_CURVATURES = 1.05


@dataclass(frozen=True, slots=True, kw_only=True)
class CoilFit(Result):
    """Least squares on ln Cf. The coefficients are None if the points cannot fix them."""

    test: str | None
    fluid: str | None
    concentration: float | None
    count: int
    A: float | None = None
    A_u: float | None = None
    B: float | None = None  # None for a single coil, whose curvature is then part of A
    B_u: float | None = None
    C: float | None = None
    C_u: float | None = None
    r_squared: float | None = None
    rms: float | None = None  # of ln Cf, so about the relative error
    Re_range: tuple[float, float] | None = None
    curvature_range: tuple[float, float] | None = None
    residuals: tuple[float, ...] = ()  # ln(measured / fitted), for each point used
    points: tuple[CoilPoint, ...] = field(default=(), repr=False)
    diagnostics: tuple[Diagnostic, ...] = ()


def fit_coil(
    points: Sequence[CoilPoint], *, window: str | tuple[Any, Any] | None = None
) -> list[CoilFit]:
    """Fit ``Cf = A k^B Re^C`` to each fluid and concentration, by least squares on ln Cf.

    Parameters
    ----------
    points : list of CoilPoint
        As :func:`rheo.coil` gives them.
    window : str or pair, optional
        The Reynolds numbers to use, as ``"3000:20000"``. Without it, the turbulent points.

    Returns
    -------
    list of CoilFit
        With R², residuals, and the ranges of Re and k that each fit covers.
    """
    low, high = reynolds_window(window)
    coiled = [point for point in points if point.curvature_ratio and point.Re and point.Cf]
    if not coiled:
        raise DataError(
            "No row is of a coil, so there is no curvature to fit. Give --coil-diameter, or a "
            "coil_diameter or curvature_ratio column."
        )

    def wanted(point: Any) -> bool:
        return point.regime == "turbulent" if window is None else low <= point.Re <= high

    fits = [
        _fit(group[0], list(filter(wanted, group))) for group in grouped(coiled, lambda p: p.test)
    ]
    unusable = [point.diagnostics[0] for point in points if not point.Cf]
    return [replace(fit, diagnostics=(*fit.diagnostics, *unusable)) for fit in fits]


def _fit(first: CoilPoint, points: list[CoilPoint]) -> CoilFit:
    names: dict[str, Any] = {n: getattr(first, n) for n in ("test", "fluid", "concentration")}
    re, k, cf = (np.array([getattr(p, n) for p in points]) for n in ("Re", "curvature_ratio", "Cf"))
    several_coils = bool(points) and k.max() > _DISTINCT_CURVATURES * k.min()
    factors = [re, k] if several_coils else [re]
    fit = fit_power_law(factors, cf) if len(points) > len(factors) + 1 else None
    if fit is None:
        too_few = (
            f"Only {len(points)} points are in the window, too few or too alike to fit. Widen "
            "--window; without it, only turbulent points are used."
        )
        return CoilFit(**names, count=len(points), diagnostics=(too_few,))
    (log_a, c, *b), (log_a_u, c_u, *b_u) = fit.coefficients.tolist(), fit.uncertainties.tolist()
    rms = root_mean_square(fit.residuals)
    return CoilFit(
        **names,
        count=len(points),
        A=math.exp(log_a),
        A_u=math.exp(log_a) * log_a_u,
        B=b[0] if b else None,
        B_u=b_u[0] if b else None,
        C=c,
        C_u=c_u,
        r_squared=finite(fit.r_squared),
        rms=rms,
        Re_range=(float(re.min()), float(re.max())),
        curvature_range=(float(k.min()), float(k.max())),
        residuals=tuple(fit.residuals.tolist()),
        points=tuple(points),
        diagnostics=tuple(_doubts(points, several_coils, rms)),
    )


def _doubts(points: list[CoilPoint], several_coils: bool, rms: float) -> list[str]:
    doubts = [text for text in shared_diagnostics(points) if not text.startswith("Drag reduction")]
    if not several_coils:
        doubts.append("All the points are of one curvature, so B cannot be fitted: Cf = A Re^C.")
    if any(point.regime == "laminar" for point in points):
        doubts.append("The window takes in laminar points, which follow another law.")
    if flags := dict.fromkeys(point.flags for point in points if point.flags):
        doubts.append(f"The fit includes rows that the table flags: {', '.join(flags)}.")
    if rms > _POOR_RMS:
        doubts.append(f"The points scatter by over {100 * _POOR_RMS:.0f} % about the power law.")
    return doubts
