"""Where a rotational rheometer stops measuring the fluid.

After Ewoldt, Johnston and Caretta (2015), "Experimental challenges of shear rheology: how to
avoid bad data". All values are SI. The inertial limits are those of a Newtonian liquid.
"""

import math

_SECONDARY_FLOW_REYNOLDS = 4.0  # torque rises by (3/4900) Re^2, which is 1 % here
_CRITICAL_TAYLOR = 1700.0


def cone_stress_factor(radius: float) -> float:
    """Stress per torque of a cone and plate, ``3 / (2 pi R^3)``."""
    return 3 / (2 * math.pi * radius**3)


def plate_stress_factor(radius: float) -> float:
    """Rim stress per torque of parallel plates, ``2 / (pi R^3)``."""
    return 2 / (math.pi * radius**3)


def cylinder_stress_factor(bob_radius: float, length: float) -> float:
    """Stress per torque of a bob, ``1 / (2 pi R^2 L)``, with no end correction."""
    return 1 / (2 * math.pi * bob_radius**2 * length)


def secondary_flow_limit(radius: float, rim_gap: float, density: float) -> float:
    """The least viscosity / rate [Pa s^2] for a cone or plates: ``rho L^3 / (4 R)``."""
    return density * rim_gap**3 / (_SECONDARY_FLOW_REYNOLDS * radius)


def taylor_vortex_limit(bob_radius: float, gap: float, density: float) -> float:
    """The least viscosity / rate [Pa s^2] for a turning bob: ``rho d^2.5 / sqrt(1700 R)``."""
    return density * gap**2.5 / math.sqrt(_CRITICAL_TAYLOR * bob_radius)
