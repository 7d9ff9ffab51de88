"""The solvent's density and viscosity: water's follow its temperature, any other's are given."""

from dataclasses import dataclass

from rheo.errors import DataError
from rheo.uncertain import Number, Numeric, nominal
from rheo.units import ZERO_CELSIUS


def water_density(temperature: Numeric) -> Numeric:
    """Density [kg/m3] at a temperature [K], after Kell (1975), J. Chem. Eng. Data 20, 97.

    Takes floats, arrays and numbers with uncertainties.
    """
    celsius = temperature - ZERO_CELSIUS
    numerator = 0 * celsius
    for factor in (
        -280.54253e-12,
        105.56302e-9,
        -46.170461e-6,
        -7.9870401e-3,
        16.945176,
        999.83952,
    ):
        numerator = numerator * celsius + factor
    return numerator / (1 + 16.879850e-3 * celsius)


def water_viscosity(temperature: Numeric) -> Numeric:
    """Viscosity [Pa s] at a temperature [K], after Patek et al. (2009), J. Phys. Chem. Ref. Data
    38, 21: the IAPWS formulation at 0.1 MPa. Takes floats, arrays and numbers with uncertainties.
    """
    reduced = temperature / 300
    return 1e-6 * (
        280.68 * reduced**-1.9
        + 511.45 * reduced**-7.7
        + 61.131 * reduced**-19.6
        + 0.45903 * reduced**-40.0
    )


def could_be_water(density: float) -> bool:
    """From boiling water's density [kg/m3] to the sea's."""
    return 950 <= density <= 1030


@dataclass(frozen=True, slots=True, kw_only=True)
class Solvent:
    """Water, unless a constant density or viscosity is given."""

    density: Number | None = None
    viscosity: Number | None = None

    @property
    def is_water(self) -> bool:
        """Whether the viscosity is water's, so that its change with temperature is known."""
        return self.viscosity is None

    def density_at(self, temperature: Number) -> Number:
        return water_density(_liquid(temperature)) if self.density is None else self.density

    def viscosity_at(self, temperature: Number) -> Number:
        return water_viscosity(_liquid(temperature)) if self.viscosity is None else self.viscosity


def _liquid(temperature: Number) -> Number:
    kelvin = nominal(temperature)
    if not ZERO_CELSIUS - 1 <= kelvin <= ZERO_CELSIUS + 100:
        raise DataError(
            f"Water is not liquid at {kelvin:.5g} K ({kelvin - ZERO_CELSIUS:.4g} °C). A bare "
            "number is in kelvin: give the unit, as in '20 degC', or give the solvent's density "
            "and viscosity."
        )
    return temperature
