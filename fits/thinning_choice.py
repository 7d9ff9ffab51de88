"""The best window inside an exponential stretch, and the uncertainty that choosing it adds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fits.thinning_regime import Stretch, excess_misfit
from fits.thinning_windows import MIN_BINS, Bins, Windows, all_windows, bin_variance

P = dict(
    k=2.0, floor=0.001, trim=0.08, ub=1.0, us=1.0, near=4.0, minshare=0.35, z0=2.0, inflate=1.15
)


@dataclass(frozen=True, slots=True)
class Choice:
    windows: Windows
    index: int
    rate_u: float  # relative


def choose_window(bins: Bins, stretch: Stretch) -> Choice:
    variance = bin_variance(bins, stretch.first, stretch.last, robust=False)
    w = all_windows(bins, variance, stretch.first, stretch.last)
    bend = w.bend / w.bend_u
    shape = np.maximum(bend**2 + w.twist**2 - P["z0"], 0)
    span = np.maximum(w.span, 1e-9)
    error = (
        w.rate_u**2 * (1 + P["k"] ** 2 * shape)
        + (P["floor"] / span) ** 2
        + (2 * excess_misfit(w, 2) / span) ** 2
    )
    error[w.span < min(P["minshare"] * stretch.span, w.span.max())] = np.inf
    best = int(np.argmin(error))
    first, last = w.first[best], w.last[best]
    trim = int(round(P["trim"] * (last - first)))
    f2 = first + trim * (first > 0)
    l2 = last - trim * (last < len(bins.time) - 1)
    if l2 - f2 >= MIN_BINS - 1:
        best = int(np.flatnonzero((w.first == f2) & (w.last == l2))[0])
    near = error <= P["near"] * max(error.min(), error[best] if np.isfinite(error[best]) else 0)
    spread = np.sqrt(np.mean((w.rate[near] / w.rate[best] - 1) ** 2))
    birge = max(1, w.chi_squared[best] / w.freedom[best])
    u = np.sqrt(
        P["inflate"] ** 2 * birge * w.rate_u[best] ** 2
        + P["us"] * spread**2
        + P["ub"] * shape[best] * w.rate_u[best] ** 2
        + (P["floor"] / span[best]) ** 2
    )
    return Choice(w, best, float(u))
