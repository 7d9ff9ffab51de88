"""Manometers and impact probes. Densities are in kg/m3 and heights in metres."""

from rheo.errors import UsageError
from rheo.uncertain import Numeric
from rheo.units import GRAVITY, Quantity, to_si

# At 20 °C. Air stands for open or air-topped columns of the line's own liquid.
GAUGE_LIQUIDS = {
    "mercury": 13546.0,
    "carbon tetrachloride": 1594.0,
    "water": 998.2,
    "toluene": 867.0,
    "air": 1.2,
}
_FORMULAS = {"hg": "mercury", "ccl4": "carbon tetrachloride", "h2o": "water"}


def gauge_density(liquid: Quantity) -> float:
    """The density of a manometer's liquid, given by name or as a density."""
    name = " ".join(str(liquid).lower().replace("_", " ").split())
    name = _FORMULAS.get(name, name)
    if name in GAUGE_LIQUIDS:
        return GAUGE_LIQUIDS[name]
    if name[:1].isalpha():
        raise UsageError(unknown_liquid(liquid))
    density = to_si(liquid, "density", "The manometer liquid")
    if density < 0:
        raise UsageError(f"The manometer liquid's density cannot be negative, but is {liquid}")
    return density


def unknown_liquid(liquid: Quantity) -> str:
    return (
        f"The manometer liquid '{liquid}' is not known. Give its density, as in "
        f"'1594 kg/m^3', or one of {', '.join(GAUGE_LIQUIDS)}."
    )


def manometer_pressure(height: Numeric, gauge: Numeric | float, line: Numeric | float) -> Numeric:
    """Pressure difference [Pa] across a U-tube whose legs differ by ``height``, with level taps.

    ``dp = |gauge - line| g h``, from the two liquids' densities. A gauge liquid lighter than the
    line's is an inverted manometer. Takes floats, arrays and numbers with uncertainties.
    """
    difference = gauge - line
    return (difference**2) ** 0.5 * GRAVITY * height


def probe_velocity(pressure: Numeric, density: Numeric | float) -> Numeric:
    """Velocity [m/s] at an impact probe read against a wall tap: ``sqrt(2 dp / rho)``.

    No viscous or wall correction is applied.
    """
    return (2 * pressure / density) ** 0.5
