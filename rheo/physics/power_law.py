"""Friction of power-law fluids, ``stress = consistency * rate**flow_index``, in smooth pipes.

Every factor is Fanning's and every Reynolds number Metzner and Reed's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import UsageError
from rheo.physics.drag_laws import Flow
from rheo.physics.friction import LAMINAR_LIMIT, laminar_cf, log_law_cf
from rheo.uncertain import Numeric

METHODS = ("dodge-metzner", "shaver", "laminar")
SURELY_TURBULENT = 1e4  # Shaver's most shear-thinning runs stayed laminar up to Re = 8920

_LEAST_INDEX_FITTED = {"dodge-metzner": 0.36, "shaver": 0.53}
_HIGHEST_RE_FITTED = 1e5
_SHAVER_REFUSED_BELOW = 0.41
_SHAVER_BORES = (0.009, 0.0185)  # m


@dataclass(frozen=True, slots=True, kw_only=True)
class PowerLaw:
    """Shaver's b [Pa s^n] and s. The methods take floats, arrays and uncertain numbers."""

    consistency: float
    flow_index: float

    def __post_init__(self) -> None:
        if not 0 < self.consistency < math.inf:
            raise UsageError(f"The consistency must be above zero, but is {self.consistency:g}.")
        if not 0.05 <= self.flow_index < 2:
            raise UsageError(
                f"The flow index must lie between 0.05 and 2, but is {self.flow_index:g}."
            )

    def shear_rate(self, stress: Numeric) -> Numeric:
        return (stress / self.consistency) ** (1 / self.flow_index)

    def viscosity_at_stress(self, stress: Numeric) -> Numeric:
        return stress / self.shear_rate(stress)

    def viscosity_at_rate(self, rate: Numeric) -> Numeric:
        return self.consistency * rate ** (self.flow_index - 1)

    def reynolds(self, density: Numeric, velocity: Numeric, diameter: Numeric) -> Numeric:
        """Metzner and Reed's (1955) number, for which laminar flow has ``Cf = 16 / Re``."""
        n = self.flow_index
        shape = 8 * (2 * (3 + 1 / n)) ** -n
        return shape * diameter**n * velocity ** (2 - n) * density / self.consistency

    def laminar_velocity(self, wall_stress: Numeric, diameter: Numeric) -> Numeric:
        """The bulk velocity of laminar flow at this wall stress."""
        return diameter / 2 * self.shear_rate(wall_stress) / (3 + 1 / self.flow_index)


def laminar_profile(y_over_r: ArrayLike, flow_index: float) -> NDArray[np.float64]:
    """``u / u_max`` of laminar flow at a distance y from the wall."""
    return 1 - (1 - np.asarray(y_over_r, dtype=float)) ** (1 + 1 / flow_index)


def laminar_peak_ratio(flow_index: float) -> float:
    """``u_max / V`` of laminar flow."""
    return (3 * flow_index + 1) / (flow_index + 1)


def dodge_metzner_cf(reynolds: ArrayLike, flow_index: ArrayLike) -> NDArray[np.float64]:
    """Turbulent flow of inelastic fluids, after Dodge and Metzner (1959), AIChE J. 5, 189.

    ``1/sqrt(Cf) = 4 / n**0.75 log10(Re Cf**(1 - n/2)) - 0.4 / n**1.2``, in closed form: it is
    the Prandtl-Karman law in ``Re**(1/(2 - n))``.
    """
    n = np.asarray(flow_index, dtype=float)
    stretched = np.asarray(reynolds, dtype=float) ** (1 / (2 - n))
    return log_law_cf(stretched, 4 * (2 - n) / n**0.75, -0.4 / n**1.2)


def shaver_cf(reynolds: ArrayLike, flow_index: ArrayLike) -> NDArray[np.float64]:
    """Turbulent flow of drag-reducing polymer solutions, after Shaver (1957, Sc.D. thesis, MIT).

    ``Cf = 0.079 / (n**5 Re**(2.63 / 10.5**n))``, but never below ``16 / Re``. NaN outside
    0.41 < n <= 1, where the law has no meaning.
    """
    n, re = np.asarray(flow_index, dtype=float), np.asarray(reynolds, dtype=float)
    cf = np.maximum(0.079 / (n**5 * re ** (2.63 / 10.5**n)), laminar_cf(re))
    return np.where((n > _SHAVER_REFUSED_BELOW) & (n <= 1), cf, np.nan)


LAWS = {"dodge-metzner": dodge_metzner_cf, "shaver": shaver_cf}


def regime(reynolds: float) -> str:
    if reynolds <= LAMINAR_LIMIT:
        return "laminar"
    return "uncertain" if reynolds < SURELY_TURBULENT else "turbulent"


def flow_from_mass_flow(
    fluid: PowerLaw, density: float, diameter: float, mass_flow: float, method: str = METHODS[0]
) -> Flow:
    """The friction and pressure gradient at a flow; UsageError where the law has no meaning."""
    if method == "shaver" and not _SHAVER_REFUSED_BELOW < fluid.flow_index <= 1:
        raise UsageError(
            f"Shaver's law has no meaning at a flow index of {fluid.flow_index:g}: it needs one "
            "above 0.41 and at most 1, and was fitted from 0.53 to 1. Use --method dodge-metzner."
        )
    velocity = mass_flow / (density * math.pi * diameter**2 / 4)
    re = fluid.reynolds(density, velocity, diameter)
    state, laminar = regime(re), float(laminar_cf(re))
    used = "laminar" if state == "laminar" else method
    cf = laminar if used == "laminar" else max(float(LAWS[used](re, fluid.flow_index)), laminar)
    stress = cf * density * velocity**2 / 2
    return Flow(
        method=used,
        regime=state,
        velocity=velocity,
        mass_flow=mass_flow,
        Re=re,
        Cf=cf,
        Cf_laminar=None if state == "turbulent" else laminar,
        Cf_turbulent=None if used == "laminar" else cf,
        wall_stress=stress,
        wall_shear_rate=fluid.shear_rate(stress),
        pressure_gradient=4 * stress / diameter,
        diagnostics=(
            *_regime_diagnostics(used, re, cf),
            *range_diagnostics(used, re, fluid.flow_index, diameter),
        ),
    )


def flow_from_pressure_gradient(
    fluid: PowerLaw, density: float, diameter: float, gradient: float, method: str = METHODS[0]
) -> Flow:
    """The flow that a pressure gradient [Pa/m] drives: the inverse of the function above."""
    from scipy.optimize import brentq

    def at(velocity: float, law: str = method) -> Flow:
        mass_flow = velocity * density * math.pi * diameter**2 / 4
        return flow_from_mass_flow(fluid, density, diameter, mass_flow, law)

    fastest = fluid.laminar_velocity(gradient * diameter / 4, diameter)
    laminar = at(fastest)
    if math.isclose(laminar.pressure_gradient, gradient, rel_tol=1e-9):
        return laminar
    slowest = fastest * (LAMINAR_LIMIT * (1 + 1e-9) / laminar.Re) ** (1 / (2 - fluid.flow_index))
    if at(slowest).pressure_gradient > gradient:
        flow = at(fastest, "laminar")
        gap = diagnose("between-regimes.range", least=at(slowest).mass_flow)
        return replace(flow, diagnostics=(gap, *flow.diagnostics))

    def misfit(log_velocity: float) -> float:
        return math.log(at(math.exp(log_velocity)).pressure_gradient / gradient)

    flow = at(math.exp(brentq(misfit, math.log(slowest), math.log(fastest), xtol=1e-13)))
    if flow.regime != "uncertain":
        return flow
    other = diagnose("several-flows.laminar", other=laminar.mass_flow)
    return replace(flow, diagnostics=(*flow.diagnostics, other))


def range_diagnostics(
    method: str, reynolds: float, flow_index: float, diameter: float, *, measured: bool = False
) -> list[Diagnostic]:
    """Where a law is used outside the conditions that it was fitted to.

    No value of a ``measured`` run rests on Shaver's law, which it is only compared with.
    """
    if method not in LAWS:
        return []
    least, is_shaver = _LEAST_INDEX_FITTED[method], method == "shaver"
    within = {
        "index": least <= flow_index and (is_shaver or flow_index <= 1),
        "reynolds": reynolds <= _HIGHEST_RE_FITTED or (not is_shaver and flow_index == 1),
        "bore": not is_shaver or _SHAVER_BORES[0] <= diameter <= _SHAVER_BORES[1],
    }
    code = "departure-range." if measured and is_shaver else "power-law-range."
    return [
        diagnose(code + limit, law=method.title(), limit=limit, least=least)
        for limit, met in within.items()
        if not met
    ]


def _regime_diagnostics(method: str, reynolds: float, cf: float) -> list[Diagnostic]:
    if method == "laminar" and regime(reynolds) != "laminar":
        return [diagnose("regime-uncertain.held", reynolds=reynolds)]
    if regime(reynolds) != "uncertain":
        return []
    laminar = 16 / reynolds
    return [
        diagnose("regime-uncertain.predicted", reynolds=reynolds, turbulent=cf, laminar=laminar)
    ]
