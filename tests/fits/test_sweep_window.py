import numpy as np
import pytest

from fits.sweep.window import find_window, start_up
from known_truth.viscosity_search import FORMULAS

RATE = np.geomspace(0.1, 1000, 41)
SINGH = FORMULAS["cross"](RATE, 1.47788e-3, 1.16535e-3, 0.0371144, 0.852258)
VORTICES = np.maximum(RATE / 260, 1) ** 0.5


def noisy(viscosity, noise=1e-3):
    return viscosity * np.random.default_rng(1).normal(1, noise, viscosity.size)


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(
    "viscosity",
    [
        SINGH,
        np.full(41, 1e-3),
        FORMULAS["power-law"](RATE, 0.02, 0.6),
        FORMULAS["power-law"](RATE, 0.002, 1.3),
        FORMULAS["carreau"](RATE, 0.02, 0.001, 2.0, 0.5),
        FORMULAS["herschel-bulkley"](RATE, 0.05, 0.02, 0.7),
        FORMULAS["herschel-bulkley"](RATE, 5.0, 0.05, 1.0),
        0.5 * (1 + (RATE / 100) ** 1.5),
    ],
    ids=["dilute", "water", "thinning", "dilatant", "carreau", "weak gel", "bingham", "starch"],
)
def test_a_clean_curve_keeps_every_point(viscosity, noise):
    window = find_window(RATE, noisy(viscosity, noise))
    assert not window.low_torque.any()
    assert not window.inertia.any()
    assert window.stress_offset == 0


@pytest.mark.parametrize("direction", [1, -1], ids=["up", "down"])
def test_both_ends_are_cut_where_the_artefacts_begin(direction):
    rate, viscosity = RATE[::direction], noisy(SINGH * VORTICES * np.maximum(3 / RATE, 1) ** 0.5)
    window = find_window(rate, viscosity[::direction])
    assert 2.5 <= rate[window.low_torque].max() < 4.5
    assert 190 < rate[window.inertia].min() < 320


@pytest.mark.parametrize("offset", [1e-4, 4e-4])
def test_a_stress_offset_is_measured(offset):
    window = find_window(RATE, noisy(SINGH * VORTICES + offset / RATE))
    assert window.stress_offset == pytest.approx(offset, rel=0.02)
    assert window.low_torque[RATE < 1].all()


def test_vortices_are_found_while_the_viscosity_still_falls():
    viscosity = noisy(FORMULAS["cross"](RATE, 0.02, 0.001, 0.02, 0.9) * VORTICES**0.5)
    assert viscosity[-1] == viscosity.min()
    assert find_window(RATE, viscosity).inertia[RATE > 300].all()


def test_a_long_sweep_is_judged_like_a_short_one():
    rate = np.geomspace(0.1, 1000, 2000)
    window = find_window(rate, noisy(1e-3 * np.maximum(rate / 260, 1) ** 0.5))
    assert 200 < rate[window.inertia].min() < 290


def test_start_up_is_dropped_only_where_the_sweep_began():
    viscosity = FORMULAS["power-law"](RATE / 10, 5.0, 0.3)
    viscosity[:3] = viscosity[3] * np.array([0.3, 0.6, 0.8])
    assert np.flatnonzero(start_up(RATE / 10, viscosity)).tolist() == [0, 1, 2]
    assert not start_up(RATE[::-1] / 10, viscosity[::-1]).any()
