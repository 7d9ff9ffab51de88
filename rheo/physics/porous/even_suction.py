"""Closed forms for a tube that loses liquid evenly through its wall (Heidarpour 1997).

``Cp`` is the pressure gained over the inlet's dynamic pressure. ``fraction`` is the velocity over
the inlet's, ``length_ratio`` the distance from the inlet in bores, and ``cf`` Fanning's factor
without suction. Arguments may be floats, arrays or numbers with uncertainties.
"""

import math

from rheo.uncertain import Number, Numeric
from rheo.units import to_si

_SWELLING_REFERENCE = to_si("1 psi", "pressure", "reference pressure")


def recovery_part(recovery: float, fraction: Numeric) -> Numeric:
    """The Cp gained as the stream slows: ``k (1 - r²)``, however the suction is spread."""
    return recovery * (1 - fraction**2)


def friction_part(cf: Numeric, length_ratio: Numeric, fraction: Numeric) -> Numeric:
    """The Cp lost to a constant Cf, which is negative: ``-(4 Cf / 3) (L/D) (1 + r + r²)``."""
    return -4 * cf / 3 * length_ratio * (1 + fraction + fraction**2)


def pressure_coefficient(
    recovery: float, cf: Numeric, length_ratio: Numeric, fraction: Numeric
) -> Numeric:
    return recovery_part(recovery, fraction) + friction_part(cf, length_ratio, fraction)


def wall_reynolds(reynolds: Numeric, length_ratio: Numeric, fraction: Numeric) -> Numeric:
    """``V_w D / nu``, from continuity."""
    return reynolds * (1 - fraction) / (4 * length_ratio)


def break_even_fraction(recovery: float, cf: float, length_ratio: float) -> float | None:
    """The outlet fraction at which Cp = 0; None if friction wins even with a closed end."""
    loss = -friction_part(cf, length_ratio, 0.0)
    if recovery <= 0 or loss > recovery * (1 + 1e-12):
        return None
    return max(0.0, (math.sqrt(4 * recovery**2 - 3 * loss**2) - loss) / (2 * (recovery + loss)))


def break_even_wall_reynolds(recovery: float, cf: float, reynolds: float) -> float | None:
    """The wall Reynolds number above which the pressure rises along the tube."""
    return cf * reynolds / (2 * recovery) if recovery > 0 else None


def suction_shear_ratio(cf: float, wall_over_bulk_velocity: float) -> float | None:
    """Wall stress with suction over that without, if the leaving liquid's momentum counts as shear.

    For information only: a recovery coefficient already holds this effect.
    """
    return 1 + 2 * wall_over_bulk_velocity / cf if cf else None


def swelling_ratio(gauge_pressure: float, exponent: float) -> float:
    """The bore of a soft tube, over its bore at 1 psi."""
    return (gauge_pressure / _SWELLING_REFERENCE) ** exponent


def area_change_part(diameter: Number, tap_diameter: Number, fraction: Number) -> Number:
    """The Cp that taps read only because they sit in a tube of another bore."""
    return ((diameter / tap_diameter) ** 4 - 1) * (1 - fraction**2)
