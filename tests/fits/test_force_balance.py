"""The solver that the thinning fit is judged by, against closed forms."""

import numpy as np
import pytest

from fits.thinning.fene import local_time, time_left
from known_truth.force_balance import Liquid, Mode, solve

SIGMA, NOZZLE = 0.06, 1e-3


def at(solution, ratio):
    """The thinning rate and the time left at this share of the nozzle."""
    place = -np.log(ratio), -solution.log
    time = np.interp(*place, solution.time)
    return np.interp(*place, solution.rate), solution.breakup_time - time


def test_an_oldroyd_b_thread_thins_at_a_third_of_its_relaxation_rate():
    solution = solve(Liquid(modes=(Mode(5e-3, 0.1),)))
    assert at(solution, 0.01)[0] == pytest.approx(1 / 15e-3, rel=1e-3)
    assert solution.relaxation_time() == pytest.approx(5e-3, rel=2e-3)


@pytest.mark.parametrize(
    ("x", "local", "left"), [(1, 0.5833, 2.579), (10, 0.9366, 8.103), (100, 0.9934, 14.835)]
)
def test_the_closed_form_for_finite_extensibility(x, local, left):
    assert (local_time(x), time_left(x)) == pytest.approx((local, left), rel=2e-4)


@pytest.mark.parametrize("x", [1, 3, 10])
def test_a_fene_p_thread_follows_that_closed_form(x):
    crossover = 2 * SIGMA / (0.2 * 1e5) / NOZZLE
    rate, left = at(solve(Liquid(modes=(Mode(5e-3, 0.2, 1e5),))), x * crossover)
    assert 1 / (3 * rate) == pytest.approx(5e-3 * local_time(x), rel=0.005)
    # The solver stops at a thousandth of the nozzle.
    assert left == pytest.approx(5e-3 * (time_left(x) - time_left(1e-3 / crossover)), rel=0.005)


def test_a_viscous_thread_thins_at_a_steady_speed():
    rate, _ = at(solve(Liquid(viscosity=10)), 0.1)
    assert rate * 0.1 * NOZZLE == pytest.approx(SIGMA / (3 * 10), rel=0.002)


def test_a_thin_liquid_follows_the_two_thirds_law():
    _, left = at(solve(Liquid(viscosity=1e-6)), 0.1)
    radius = 0.64 * (SIGMA / 1000) ** (1 / 3) * left ** (2 / 3)
    assert radius == pytest.approx(0.1 * NOZZLE / 2, rel=0.005)


def test_a_power_law_thread_thins_as_a_power_of_the_time_left():
    solution = solve(Liquid(viscosity=100, flow_index=0.5, density=1))
    rate, left = at(solution, 0.1)
    assert rate * left == pytest.approx(0.5, rel=0.005)
