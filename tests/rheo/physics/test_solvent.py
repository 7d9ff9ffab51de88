import pytest

from rheo import DataError
from rheo.physics.solvent import Solvent


@pytest.mark.parametrize(
    ("celsius", "density", "viscosity"),
    [(10, 999.70, 1.3059e-3), (20, 998.21, 1.0016e-3), (50, 988.04, 0.5465e-3)],
)
def test_water_matches_iapws(celsius, density, viscosity):
    assert Solvent().density_at(273.15 + celsius) == pytest.approx(density, rel=2e-5)
    assert Solvent().viscosity_at(273.15 + celsius) == pytest.approx(viscosity, rel=5e-4)


def test_a_given_solvent_ignores_temperature():
    diesel = Solvent(density=843, viscosity=3.44e-3)
    assert (diesel.density_at(400), diesel.viscosity_at(250)) == (843, 3.44e-3)


def test_celsius_given_as_kelvin_is_refused():
    with pytest.raises(DataError, match="20 degC"):
        Solvent().density_at(20.0)
