"""Checks of a reduced point against what is known of pipe flow."""

from __future__ import annotations

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError
from rheo.physics.drag import coil_line, reference_cf, reference_name, regime
from rheo.physics.friction import LAMINAR_LIMIT, laminar_cf, virk_cf
from rheo.physics.pipe import FASTEST, Pipe, PipePoint

# Well beyond a slipped decimal point, and well short of mm for m or kPa for Pa.
_LEAST_SHARE, _MOST_TIMES = 1 / 30, 300.0
_NEAR_LINE = 0.15
_CLEAR_REDUCTION = 5.0  # %: the worst departure of careful water data from the Newtonian line


def is_possible(cf: float, reynolds: float, pipe: Pipe) -> bool:
    """Whether a liquid could give this friction, allowing for a slipped decimal point."""
    newtonian = float(reference_cf(reynolds, pipe))
    return _LEAST_SHARE * least_cf(reynolds) <= cf <= _MOST_TIMES * newtonian


def refuse_impossible(cf: float, velocity: float, reynolds: float, pipe: Pipe) -> None:
    """DataError where no liquid gives this friction, which means that a unit is wrong."""
    if velocity > FASTEST or not is_possible(cf, reynolds, pipe):
        raise DataError(
            f"Cf = {cf:.3g} at Re = {reynolds:.3g} and {velocity:.3g} m/s is impossible: a "
            f"Newtonian liquid gives {float(reference_cf(reynolds, pipe)):.3g}. Check the units of "
            "the diameter, length, flow and pressure drop (a bare number is SI, so millimetres "
            "need 'mm'), and that the viscosity is this liquid's."
        )


def least_cf(reynolds: float) -> float:
    """The least friction known: the laminar line, then Virk's asymptote."""
    return float(laminar_cf(reynolds) if reynolds <= LAMINAR_LIMIT else virk_cf(reynolds))


def friction_flags(point: PipePoint, pipe: Pipe) -> list[Diagnostic]:
    """Transitional flow, and friction below the least or well above the Newtonian line."""
    if point.Re is None or point.Cf is None:
        return []
    flags = list(coil_line(pipe).diagnostics(point.Re)) if pipe.coil_diameter else []
    if any(regime(re, pipe) == "transitional" for re in (point.Re, point.Re_solvent) if re):
        flags.append(diagnose("transitional-flow.point"))
    u = (point.Cf_u or 0) / point.Cf
    excess = point.Cf / float(reference_cf(point.Re, pipe)) - 1
    if excess > max(_NEAR_LINE, 3 * u):
        line = reference_name(point.Re, pipe)
        flags.append(diagnose("friction-off-line.above", departure=excess, line=line))
    return flags + _below_least(point.Cf, u, point.Re)


def _below_least(cf: float, relative_u: float, reynolds: float) -> list[Diagnostic]:
    shortfall = 1 - cf / least_cf(reynolds)
    if reynolds <= LAMINAR_LIMIT:
        if shortfall > max(_NEAR_LINE, 3 * relative_u):
            return [diagnose("friction-off-line.below", departure=shortfall)]
    elif shortfall > relative_u:
        if abs(cf / float(laminar_cf(reynolds)) - 1) <= _NEAR_LINE:
            return [diagnose("transitional-flow.laminar")]
        return [diagnose("beyond-virk", shortfall=shortfall)]
    return []


def entry_flags(point: PipePoint, pipe: Pipe) -> list[Diagnostic]:
    """Too short a run before the first tap.

    Laminar flow needs 0.06 Re diameters and turbulent flow 4.4 Re^(1/6) (White, Fluid Mechanics).
    Drag-reduced flow develops more slowly; 100 diameters is a rule of thumb.
    """
    reynolds = point.Re or point.Re_solvent
    if pipe.entry_length is None or reynolds is None:
        return []
    if reynolds <= LAMINAR_LIMIT:
        kind, needed = "laminar", 0.06 * reynolds
    elif _is_reduced(point):
        kind, needed = "drag-reduced", 100.0
    else:
        kind, needed = "turbulent", 4.4 * reynolds ** (1 / 6)
    available = pipe.entry_length / pipe.diameter
    if available >= needed:
        return []
    sizes = {"available": available, "needed": needed, "share": available / needed}
    return [diagnose("entry-too-short", flow=kind, **sizes)]


def solvent_viscosity_flags(point: PipePoint, pipe: Pipe) -> list[Diagnostic]:
    """For a point reduced with no viscosity but its solvent's."""
    if not _is_reduced(point) or regime(point.Re or 0.0, pipe) == "transitional":
        return []
    return [diagnose("viscosity-assumed.point", reduction=point.DR)]


def _is_reduced(point: PipePoint) -> bool:
    reduction = point.DR or 0.0
    return reduction > max(_CLEAR_REDUCTION, 2 * (point.DR_u or 0))
