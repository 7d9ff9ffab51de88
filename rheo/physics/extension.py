"""Extensional flow in a thread that thins under its own surface tension.

Anna and McKinley (2001), J. Rheol. 45, 115. doi:10.1122/1.1332389
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def hencky_strain(diameter: Array, initial_diameter: float) -> Array:
    """``2 ln(D0 / D)``: a cylinder of fixed volume grows in length as ``1 / D**2``."""
    return 2 * np.log(initial_diameter / diameter)


def apparent_extensional_viscosity(
    diameter: Array, thinning_rate: Array, surface_tension: float
) -> Array:
    """``-sigma / (dD/dt)`` in Pa s, from ``thinning_rate = -d ln D / dt``; NaN unless it thins.

    This is the capillary stress ``2 sigma / D`` over the strain rate ``-(2 / D) dD/dt``. It holds
    for a slender thread without inertia.
    """
    return surface_tension / (diameter * np.where(thinning_rate > 0, thinning_rate, np.nan))
