"""What each series of porous-tube runs gives: its friction at zero suction, and its wall law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fits.linear import fit_power_law, near_repeats
from rheo.analyses.porous.result import PorousRun
from rheo.analyses.table_rows import column
from rheo.diagnostics import Diagnostic, about, diagnose
from rheo.physics.porous.calibration import zero_suction_cp
from rheo.record import Result, finite, grouped

_SAME_REYNOLDS = 1.2  # the most that the inlet Re may span within one series
_FAR_FROM_ZERO_SUCTION = 0.7  # outlet fraction


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousSeries(Result):
    """Runs on one porous tube at about one inlet flow: their friction, and their wall law."""

    series: str | None
    count: int
    length_ratio: float
    Re: float
    Cf: float | None  # at zero suction
    Cf_u: float | None
    # The wall law: V_w = wall_velocity * (p / wall_pressure)**wall_exponent.
    wall_velocity: float | None = None
    wall_pressure: float | None = None
    wall_exponent: float | None = None
    wall_exponent_u: float | None = None
    diagnostics: tuple[Diagnostic, ...] = ()


def by_reynolds(runs: Sequence[PorousRun]) -> list[list[PorousRun]]:
    """Runs that share a nominal Re or, where the table has none, about the same measured one."""
    if all(run.Re_nominal for run in runs):
        return near_repeats(runs, lambda run: run.Re_nominal or 0, span=1)
    return near_repeats(runs, lambda run: run.Re or 0, _SAME_REYNOLDS)


def into_series(runs: Sequence[PorousRun]) -> list[list[PorousRun]]:
    """By the table's label, tube and Re. Runs that are all without suction each stand alone."""
    series = []
    for tube in grouped(runs, lambda run: (run.series, run.length or run.length_ratio)):
        if all(run.outlet_fraction == 1 for run in tube):
            series += [[run] for run in tube]
        else:
            series += by_reynolds(tube)
    return series


def describe(runs: list[PorousRun]) -> PorousSeries:
    length_ratio = float(column(runs, "length_ratio").mean())
    cp, cp_u, found = _zero_suction(runs)
    series = PorousSeries(
        series=runs[0].series,
        count=len(runs),
        length_ratio=length_ratio,
        Re=float(column(runs, "Re").mean()),
        Cf=finite(-cp / (4 * length_ratio)),
        Cf_u=finite(cp_u / (4 * length_ratio)),
        diagnostics=about(runs[0].file, found),
    )
    return _with_wall_law(series, runs)


def _zero_suction(runs: list[PorousRun]) -> tuple[float, float, list[Diagnostic]]:
    fraction, cp = column(runs, "outlet_fraction"), column(runs, "Cp")
    found = zero_suction_cp(column(runs, "Re_wall"), cp)
    if found is None and (fraction == 1).any():
        found = cp[fraction == 1].mean(), column(runs, "Cp_u")[fraction == 1].mean()
    if found is None:
        return math.nan, math.nan, [diagnose("zero-suction-missing.series")]
    if found[0] >= 0:
        return math.nan, math.nan, [diagnose("head-reversed", gain=found[0])]
    if fraction.max() >= _FAR_FROM_ZERO_SUCTION:
        return *found, []
    far = diagnose("zero-suction-far", highest=fraction.max(), limit=_FAR_FROM_ZERO_SUCTION)
    return *found, [far]


def _with_wall_law(series: PorousSeries, runs: list[PorousRun]) -> PorousSeries:
    # The wall feels the mean of the pressures at its two ends.
    pressure = column(runs, "inlet_pressure") + np.nan_to_num(column(runs, "pressure_change")) / 2
    velocity = column(runs, "wall_velocity")
    usable = (pressure > 0) & (velocity > 0)
    if usable.sum() < 3:
        return series
    middle = float(np.exp(np.log(pressure[usable]).mean()))
    fit = fit_power_law([pressure[usable] / middle], velocity[usable])
    if fit is None or np.ptp(pressure[usable]) < 0.1 * middle:
        return series
    return replace(
        series,
        wall_velocity=math.exp(fit.coefficients[0]),
        wall_pressure=middle,
        wall_exponent=float(fit.coefficients[1]),
        wall_exponent_u=finite(fit.uncertainties[1]),
    )
