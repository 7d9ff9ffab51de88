"""The first-order budgets that the report shows, against a Monte Carlo of the plain formulas."""

import numpy as np
import pytest

from rheo.physics.pipe import Pipe
from rheo.physics.readings import Instruments, Reading
from rheo.physics.reduction import reduce_reading
from rheo.physics.rheology import Rheology
from rheo.resolver import Value

DRAWS = 100_000
# Value and standard uncertainty, under each source's name in the budget.
RIG = {
    "diameter": (0.0267, 1e-4),
    "length": (1.75, 0.003),
    "transducer": (1340.0, 12.0),
    "flow meter": (1.681, 0.004),
    "relaxation time": (2e-3, 8e-5),
}
# Cross fluids: zero-shear and high-rate viscosity, the latter's uncertainty, time, exponent. The
# second still thins at the wall, so that the stress's error reaches the viscosity.
FLUIDS = {
    "dilute": (1.47788e-3, 1.16535e-3, 3e-5, 0.0371144, 0.852258),
    "thinning": (0.03, 1.1e-3, 5e-5, 0.05, 0.6),
}


def propagated(fluid):
    zero, high, high_u, time, exponent = fluid
    model = (
        f"cross: viscosity_zero={zero}, viscosity_inf={high} +/- {high_u}, "
        f"time_constant={time}, exponent={exponent}"
    )
    (bore, bore_u), (length, length_u), (drop, drop_u), (flow, flow_u), (t, t_u) = RIG.values()
    return reduce_reading(
        Reading(flow=flow, pressure_drop=drop, temperature=293.15),
        Pipe(diameter=bore, diameter_u=bore_u, length=length, length_u=length_u),
        rheology=Rheology.parse(model),
        relaxation_time=Value(t, t_u),
        instruments=Instruments.parse({"pressure_drop": drop_u, "mass_flow": flow_u}),
    )


def sampled(fluid, only=None):
    """Each result's relative scatter when every source varies, or only one."""
    zero, high, high_u, time, exponent = fluid
    rng = np.random.default_rng(0)
    bore, length, drop, flow, relaxation, high = (
        rng.normal(value, u, DRAWS) if only in (None, source) else value
        for source, (value, u) in (RIG | {"flow curve": (high, high_u)}).items()
    )
    density = 998.2
    velocity, stress = 4 * flow / (density * np.pi * bore**2), drop * bore / (4 * length)
    viscosity = high
    for _ in range(15):
        viscosity = high + (zero - high) / (1 + (time * stress / viscosity) ** exponent)
    results = {
        "Cf": 2 * stress / (density * velocity**2),
        "Re": density * velocity * bore / viscosity,
        "Wi": relaxation * stress / viscosity,
        "Wi_bulk": relaxation * 8 * velocity / bore,
    }
    return {name: np.std(values) / np.mean(values) for name, values in results.items()}


@pytest.mark.parametrize("fluid", FLUIDS.values(), ids=FLUIDS)
def test_each_uncertainty_is_the_scatter_of_a_monte_carlo(fluid):
    point = propagated(fluid)
    for name, scatter in sampled(fluid).items():
        assert getattr(point, f"{name}_u") / getattr(point, name) == pytest.approx(scatter, 0.01)


@pytest.mark.parametrize("fluid", FLUIDS.values(), ids=FLUIDS)
@pytest.mark.parametrize("source", [*RIG, "flow curve"])
def test_each_line_of_a_budget_is_the_scatter_from_that_source_alone(fluid, source):
    scatter = sampled(fluid, only=source)
    for name, shares in propagated(fluid).budget.items():
        assert shares.get(source, 0) == pytest.approx(scatter[name], rel=0.01, abs=1e-9), name
