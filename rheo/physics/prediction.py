"""The flow of a described fluid through a pipe, from its flow rate or its pressure gradient."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from fits.bounded_power import BoundedPower
from rheo.diagnostics import diagnose
from rheo.physics import power_law
from rheo.physics.drag_laws import Flow, friction_bounds, owolabi_reduction, pivot_cf
from rheo.physics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, prandtl_karman_cf, turbulent_cf
from rheo.physics.rheology import Rheology

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_HALF_DECADE = math.sqrt(10)


@dataclass(frozen=True, slots=True, kw_only=True)
class Case:
    """Everything that a prediction depends on, in SI. It has a mass flow or a gradient."""

    method: str  # "newtonian", "owolabi", "calibrated", or one of the power-law methods
    diameter: float
    roughness: float
    density: float
    rheology: Rheology
    solvent_viscosity: float
    mass_flow: float | None = None
    gradient: float | None = None
    relaxation_time: float = 0.0
    viscosity_scale: float = 1.0  # moves the whole flow curve, to learn what its error does
    power: power_law.PowerLaw | None = None
    slope: BoundedPower | None = None  # A against Wi_bulk * beta
    zero_shear_viscosity: float | None = None  # for beta; None takes the wall viscosity

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4

    def viscosity(self, rate: float) -> float:
        return self.viscosity_scale * float(self.rheology.viscosity(rate))

    def shear_rate(self, stress: float) -> float:
        return self.rheology.shear_rate(stress / self.viscosity_scale)

    def reynolds(self, velocity: float, viscosity: float) -> float:
        return self.density * velocity * self.diameter / viscosity

    def bounds(self, reynolds: float) -> tuple[float, float]:
        least, most = friction_bounds(reynolds, self.roughness / self.diameter)
        return float(least), float(most)

    def elasticity(self, velocity: float, rate: float) -> float:
        """``Wi_bulk * beta``."""
        zero_shear = self.zero_shear_viscosity
        viscosity = self.viscosity_scale * zero_shear if zero_shear else self.viscosity(rate)
        wi_bulk = self.relaxation_time * 8 * velocity / self.diameter
        return wi_bulk * self.solvent_viscosity / viscosity


def solve(case: Case) -> Flow:
    if case.power is not None:
        return _power_law_flow(case, case.power)
    if case.mass_flow is not None:
        return _from_velocity(case, case.mass_flow / (case.density * case.area))
    assert case.gradient is not None
    return _from_stress(case, case.gradient * case.diameter / 4)


def with_local_power_law(case: Case) -> Case:
    """The case with the power law that its flow curve follows over the decade about the wall rate.

    Laminar flow needs none, since it is integrated over the whole curve.
    """
    flow = solve(case)
    if flow.regime == "laminar":
        return case
    for _ in range(30):
        rate = flow.wall_shear_rate
        index = 1 + math.log10(
            case.viscosity(rate * _HALF_DECADE) / case.viscosity(rate / _HALF_DECADE)
        )
        consistency = case.viscosity(rate) * rate ** (1 - index)
        case = replace(case, power=power_law.PowerLaw(consistency=consistency, flow_index=index))
        flow = solve(case)
        if math.isclose(flow.wall_shear_rate, rate, rel_tol=1e-7):
            return case
    raise ArithmeticError("no power law is consistent with its own wall shear rate")


def law_cf(case: Case, velocity: float, rate: float) -> float:
    """The method's turbulent friction, before it is held between the bounds.

    In a rough pipe a polymer is taken to remove the same fraction of the friction as in a smooth.
    """
    roughness = case.roughness / case.diameter
    if case.slope is not None:
        re = case.reynolds(velocity, case.solvent_viscosity)
        smooth = pivot_cf(re, case.slope(case.elasticity(velocity, rate)))
        return float(smooth * turbulent_cf(re, roughness) / prandtl_karman_cf(re))
    newtonian = turbulent_cf(case.reynolds(velocity, case.viscosity(rate)), roughness)
    return float(newtonian * (1 - owolabi_reduction(case.relaxation_time * rate) / 100))


def _turbulent_stress(case: Case, velocity: float, rate: float) -> float:
    least, most = case.bounds(case.reynolds(velocity, case.viscosity(rate)))
    return min(max(law_cf(case, velocity, rate), least), most) * case.density * velocity**2 / 2


def _laminar_velocity(case: Case, rate: float) -> float:
    """Rabinowitsch and Mooney's integral, by parts so that it runs over the shear rate."""
    root = (_NODES + 1) / 2
    rates = rate * root**2
    shares = case.rheology.viscosity(rates) * rates / (case.rheology.viscosity(rate) * rate)
    return case.diameter / 6 * rate * float(1 - _WEIGHTS @ (shares**3 * root))


def _from_velocity(case: Case, velocity: float) -> Flow:
    nominal = 8 * velocity / case.diameter
    rate = _root(lambda x: _laminar_velocity(case, x) - velocity, nominal)
    laminar = _laminar(case, velocity, rate)
    if laminar.regime == "laminar":
        return laminar
    rate = _root(lambda x: case.viscosity(x) * x - _turbulent_stress(case, velocity, x), rate)
    return _turbulent(case, velocity, rate, laminar)


def _from_stress(case: Case, stress: float) -> Flow:
    rate = case.shear_rate(stress)
    laminar = _laminar(case, _laminar_velocity(case, rate), rate)
    if laminar.regime == "laminar":
        return laminar
    # A law whose drag reduction grows fast enough lets one stress drive several flows.
    speeds = np.geomspace(math.sqrt(stress / case.density), 1.001 * laminar.velocity, 120)
    signs = np.sign([_turbulent_stress(case, speed, rate) - stress for speed in speeds])
    roots = [
        brentq(lambda v: _turbulent_stress(case, v, rate) - stress, *speeds[i : i + 2], rtol=1e-12)
        for i in np.flatnonzero(np.diff(signs))
    ]
    flows = [flow for v in roots if (flow := _from_velocity(case, v)).regime != "laminar"]
    if not flows:
        return replace(laminar, diagnostics=(diagnose("between-regimes.most"),))
    least, *others = flows
    several = (diagnose("several-flows.turbulent", other=flow.mass_flow) for flow in others)
    return replace(least, diagnostics=(*least.diagnostics, *several))


def _laminar(case: Case, velocity: float, rate: float) -> Flow:
    stress = case.viscosity(rate) * rate
    cf = 2 * stress / (case.density * velocity**2)
    return Flow(
        method="laminar",
        regime="laminar" if 16 / cf <= LAMINAR_LIMIT else "uncertain",
        velocity=velocity,
        mass_flow=velocity * case.density * case.area,
        pressure_gradient=4 * stress / case.diameter,
        Re=16 / cf,
        Cf=cf,
        Cf_laminar=cf,
        Cf_turbulent=None,
        wall_stress=stress,
        wall_shear_rate=rate,
    )


def _turbulent(case: Case, velocity: float, rate: float, laminar: Flow) -> Flow:
    stress = case.viscosity(rate) * rate
    cf = 2 * stress / (case.density * velocity**2)
    uncertain = laminar.Re < TURBULENT_LIMIT
    branches = {"turbulent": cf, "laminar": laminar.Cf}
    return Flow(
        method=case.method,
        regime="uncertain" if uncertain else "turbulent",
        velocity=velocity,
        mass_flow=laminar.mass_flow,
        pressure_gradient=4 * stress / case.diameter,
        Re=case.reynolds(velocity, case.viscosity(rate)),
        Cf=cf,
        Cf_laminar=laminar.Cf if uncertain else None,
        Cf_turbulent=cf,
        wall_stress=stress,
        wall_shear_rate=rate,
        diagnostics=(diagnose("transitional-flow.predicted", **branches),) if uncertain else (),
    )


def _power_law_flow(case: Case, fluid: power_law.PowerLaw) -> Flow:
    fluid = replace(fluid, consistency=fluid.consistency * case.viscosity_scale)
    given = (fluid, case.density, case.diameter)
    if case.mass_flow is not None:
        return power_law.flow_from_mass_flow(*given, case.mass_flow, case.method)
    assert case.gradient is not None
    return power_law.flow_from_pressure_gradient(*given, case.gradient, case.method)


def _root(rising: Callable[[float], float], guess: float) -> float:
    """Where a function that rises with its positive argument crosses zero."""
    low = high = guess
    for _ in range(40):
        if rising(low) > 0:
            low, high = low / 4, low
        elif rising(high) < 0:
            low, high = high, high * 4
        else:
            return low if low == high else float(brentq(rising, low, high, xtol=1e-13 * low))
    raise ArithmeticError("no shear rate balances the wall stress")
