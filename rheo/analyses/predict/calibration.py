"""Fitting ``A = a (Wi_bulk beta)**b`` to a campaign, and testing it on what was left out."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fits.bounded_power import BoundedPower, fit_bounded_power
from fits.linear import root_mean_square
from rheo.analyses import table_rows
from rheo.analyses.predict.points import select_points
from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError
from rheo.physics import drag_laws
from rheo.physics.drag_laws import Array
from rheo.physics.friction import prandtl_karman_cf, turbulent_cf
from rheo.readers.results import ResultPoint, Results, about_points, file_of, read_points
from rheo.record import Record, Result

_POOR_ERROR = 0.10


@dataclass(frozen=True, slots=True, kw_only=True)
class LeftOutErrors(Record):
    """Errors in Cf, as fractions, over points predicted by fits that did not see their group."""

    groups: int
    points: int
    rms: float
    worst: float
    owolabi_rms: float  # on the same points
    owolabi_worst: float


@dataclass(frozen=True, slots=True, kw_only=True)
class DragModelFit(Result):
    """The model ``A = a (Wi_bulk beta)**b`` as fitted to a campaign, and its errors in Cf."""

    a: float
    a_u: float
    b: float
    b_u: float
    points: int
    rms: float  # of Cf, over the points fitted
    owolabi_rms: float
    leave_one_test_out: LeftOutErrors | None  # None if there are too few groups
    leave_one_pipe_out: LeftOutErrors | None
    ranges: dict[str, tuple[float, float]]
    beta_at_wall: bool  # whether beta had to use the wall viscosity for the zero-shear one
    synthetic: bool
    diagnostics: tuple[Diagnostic, ...] = field(repr=False)
    source: str | None = field(repr=False)  # the results' file
    law: BoundedPower = field(repr=False)
    elasticity: Array = field(repr=False)  # Wi_bulk * beta of each point
    slopes: Array = field(repr=False)  # and its A
    pipes: tuple[str, ...] = field(repr=False)

    @property
    def error(self) -> float:
        """The rms error to expect on a new case: the worst that was seen."""
        checks = (self.leave_one_test_out, self.leave_one_pipe_out)
        return max([self.rms, *(check.rms for check in checks if check)])


class _Sample:
    """The usable points, as columns."""

    def __init__(self, points: Sequence[ResultPoint], beta_at_wall: bool) -> None:
        column = partial(table_rows.column, points)
        self.re, self.cf, self.wi, self.diameter = map(column, ("Re", "Cf", "Wi", "diameter"))
        self.solvent = column("solvent_viscosity")
        inertia = column("density") * column("velocity") * self.diameter
        self.re_solvent = inertia / self.solvent
        thickest = inertia / self.re if beta_at_wall else column("zero_shear_viscosity")
        self.beta = self.solvent / thickest
        self.elasticity = column("Wi_bulk") * self.beta
        roughness = np.nan_to_num(column("roughness")) / self.diameter
        self.least, self.most = np.vectorize(drag_laws.friction_bounds)(self.re, roughness)
        rough = np.vectorize(turbulent_cf)(self.re_solvent, roughness)
        self.wall_factor = rough / prandtl_karman_cf(self.re_solvent)
        self.slopes = drag_laws.pivot_slope(self.re_solvent, self.cf / self.wall_factor)

    def fit(self, these: slice | NDArray[np.bool_]) -> BoundedPower | None:
        """Weighted so that it is the relative error of Cf that is least."""
        held = np.clip(self.slopes[these], *drag_laws.SLOPE_LIMITS)
        weights = drag_laws.pivot_sensitivity(self.re_solvent[these], held)
        return fit_bounded_power(
            self.elasticity[these], self.slopes[these], weights, drag_laws.SLOPE_LIMITS
        )

    def errors(self, law: BoundedPower) -> Array:
        cf = self.wall_factor * drag_laws.pivot_cf(self.re_solvent, law(self.elasticity))
        return np.clip(cf, self.least, self.most) / self.cf - 1

    def owolabi_errors(self) -> Array:
        """Of a true prediction: Wi follows the predicted stress, at the measured wall viscosity."""
        low, high = self.least, self.most
        for _ in range(40):
            cf = (low + high) / 2
            reduced = self.most * (1 - drag_laws.owolabi_reduction(self.wi * cf / self.cf) / 100)
            low, high = np.where(cf < reduced, cf, low), np.where(cf < reduced, high, cf)
        return low / self.cf - 1


def fit_drag_model(results: Results, beta_at_wall: bool) -> DragModelFit:
    """DataError if the points cannot determine the law."""
    points = read_points(results)
    usable, beta_at_wall, of_points = select_points(points, beta_at_wall)
    sample = _Sample(usable, beta_at_wall) if usable else None
    law = sample.fit(slice(None)) if sample else None
    if sample is None or law is None:
        source = results if isinstance(results, str | os.PathLike) else "The calibration"
        raise DataError(
            f"{source} cannot calibrate the model: it has {len(usable)} turbulent points with a "
            "relaxation time in straight pipes, and the fit needs at least three, at different Wi, "
            "between the Newtonian line and Virk's. Leave out --calibration for Owolabi's curve."
        )
    owolabi = sample.owolabi_errors()
    by_test = _held_out(sample, [(point.pipe, point.test) for point in usable], owolabi)
    by_pipe = _held_out(sample, [point.pipe for point in usable], owolabi)
    spans = {
        "Wi_bulk*beta": sample.elasticity,
        "Re_solvent": sample.re_solvent,
        "beta": sample.beta,
        "diameter": sample.diameter,
        "solvent_viscosity": sample.solvent,
    }
    rms = root_mean_square(sample.errors(law))
    return DragModelFit(
        a=law.a,
        a_u=law.a * math.sqrt(law.covariance[0, 0]),
        b=law.b,
        b_u=math.sqrt(law.covariance[1, 1]),
        points=len(usable),
        rms=rms,
        owolabi_rms=root_mean_square(owolabi),
        leave_one_test_out=by_test,
        leave_one_pipe_out=by_pipe,
        ranges={name: (float(x.min()), float(x.max())) for name, x in spans.items()},
        beta_at_wall=beta_at_wall,
        synthetic=any(point.synthetic for point in usable),
        diagnostics=about_points(points, [*of_points, *_diagnostics(law, rms, by_test, by_pipe)]),
        source=file_of(points),
        law=law,
        elasticity=sample.elasticity,
        slopes=sample.slopes,
        pipes=tuple(point.pipe for point in usable),
    )


def _held_out(sample: _Sample, labels: Sequence[Hashable], owolabi: Array) -> LeftOutErrors | None:
    errors, groups = np.full(len(labels), np.nan), 0
    for label in dict.fromkeys(labels):
        out = np.array([other == label for other in labels])
        if law := sample.fit(~out):
            errors[out], groups = sample.errors(law)[out], groups + 1
    tried = np.isfinite(errors)
    if not groups:
        return None
    return LeftOutErrors(
        groups=groups,
        points=int(tried.sum()),
        rms=root_mean_square(errors[tried]),
        worst=float(np.abs(errors[tried]).max()),
        owolabi_rms=root_mean_square(owolabi[tried]),
        owolabi_worst=float(np.abs(owolabi[tried]).max()),
    )


def _diagnostics(
    law: BoundedPower, rms: float, by_test: LeftOutErrors | None, by_pipe: LeftOutErrors | None
) -> Iterator[Diagnostic]:
    checks = [check for check in (by_test, by_pipe) if check]
    if not checks:
        yield diagnose("calibration-untested.both")
    elif len(checks) == 1:
        yield diagnose("calibration-untested.one", group="pipe" if by_test else "test")
    if (worst := max([rms, *(check.rms for check in checks)])) > _POOR_ERROR:
        yield diagnose("calibration-poor.error", error=worst)
    if any(check.owolabi_rms < check.rms for check in checks):
        yield diagnose("calibration-poor.owolabi")
    if law.b <= 0:
        yield diagnose("calibration-reversed")
