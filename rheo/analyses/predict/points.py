"""Which of a campaign's points can calibrate the model, and what they imply but do not state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rheo.diagnostics import Diagnostic, diagnose
from rheo.physics.friction import TURBULENT_LIMIT
from rheo.physics.nozzles import nozzle_diagnostics
from rheo.physics.solvent import Solvent, water_density
from rheo.readers.results import ResultPoint, serious_in_fit
from rheo.resolver import ROOM_TEMPERATURE
from rheo.uncertain import nominal

_NEEDED = ("Re", "Cf", "Wi", "Wi_bulk", "velocity", "density", "diameter")
_CLEAR_REDUCTION = 5.0  # %: a point with less and no relaxation time is taken for the solvent


def is_like_water(density: float) -> bool:
    return abs(density / water_density(ROOM_TEMPERATURE) - 1) <= 0.05


def select_points(
    points: Sequence[ResultPoint], beta_at_wall: bool
) -> tuple[list[ResultPoint], bool, list[Diagnostic]]:
    """Those with all that the fit needs, and whether beta must use their wall viscosity.

    ``beta_at_wall`` says that the fluid to predict has no zero-shear viscosity.
    """
    polymer = [_completed(point) for point in points if _has_polymer(point)]
    usable = [point for point in polymer if _is_usable(point)]
    with_plateau = [point for point in usable if point.zero_shear_viscosity]
    beta_at_wall = beta_at_wall or 2 * len(with_plateau) < len(usable)
    usable = usable if beta_at_wall else with_plateau
    diagnostics = []
    if unused := len(polymer) - len(usable):
        diagnostics.append(diagnose("calibration-points-unused", unused=unused, count=len(polymer)))
    if beta_at_wall:
        diagnostics.append(diagnose("beta-at-wall"))
    return list(map(_with_solvent, usable)), beta_at_wall, [*diagnostics, *_diagnostics(usable)]


def _has_polymer(point: ResultPoint) -> bool:
    elastic = point.relaxation_time or point.Wi or point.Wi_bulk
    return not point.baseline and bool(elastic or (point.DR or 0) > _CLEAR_REDUCTION)


def _completed(point: ResultPoint) -> ResultPoint:
    """Fill in what follows from the rest by definition, since a table need not hold everything."""
    rho, flow, velocity, bore, time, viscosity, re, cf = (
        value if value is not None and 1e-12 < value < 1e12 else math.nan
        for value in (
            point.density or water_density(ROOM_TEMPERATURE),
            point.mass_flow,
            point.velocity,
            point.diameter,
            point.relaxation_time,
            point.wall_viscosity,
            point.Re,
            point.Cf,
        )
    )
    bore = _first(bore, math.sqrt(4 * flow / (math.pi * rho * velocity)))
    velocity = _first(velocity, 4 * flow / (math.pi * rho * bore**2))
    re = _first(re, rho * velocity * bore / viscosity)
    nominal_rate, wall_rate = 8 * velocity / bore, cf * re * velocity / (2 * bore)
    time = _first(time, (point.Wi_bulk or math.nan) / nominal_rate, (point.Wi or 0) / wall_rate)
    return replace(
        point,
        density=rho,
        diameter=bore,
        velocity=velocity,
        Re=re,
        Wi=point.Wi or time * wall_rate,
        Wi_bulk=point.Wi_bulk or time * nominal_rate,
    )


def _first(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)


def _is_usable(point: ResultPoint) -> bool:
    complete = all((getattr(point, key) or 0) > 0 for key in _NEEDED)
    return complete and (point.Re or 0) >= TURBULENT_LIMIT and not point.coil_diameter


def _with_solvent(point: ResultPoint) -> ResultPoint:
    if point.solvent_viscosity:
        return point
    water = Solvent().viscosity_at(point.temperature or ROOM_TEMPERATURE)
    return replace(point, solvent_viscosity=nominal(water))


def _diagnostics(points: Sequence[ResultPoint]) -> Iterator[Diagnostic]:
    if any(point.synthetic for point in points):
        yield diagnose("calibration-synthetic")
    if any(not p.solvent_viscosity and not is_like_water(p.density or 0) for p in points):
        yield diagnose("solvent-not-water.calibration")
    if flagged := dict.fromkeys(f"'{point.pipe}'" for point in points if point.baseline_flagged):
        yield diagnose("calibration-baseline-off", pipes=" and ".join(flagged))
    yield from nozzle_diagnostics(point.nozzle for point in points)
    yield from serious_in_fit(points)
