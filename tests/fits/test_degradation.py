import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fits.degradation import fit_decay

TIME = np.array([0, 20, 50, 100, 200, 400, 800, 1600, 3200.0])


@settings(max_examples=15)
@given(fast=st.floats(20, 300), slow=st.floats(1500, 2e4), share=st.floats(0.15, 0.85))
def test_any_double_exponential_is_found_without_starting_values(fast, slow, share):
    def truth(time):
        return 70 * (share * np.exp(-time / fast) + (1 - share) * np.exp(-time / slow))

    fit = fit_decay(TIME, truth(TIME))
    assert fit.rates == pytest.approx([-1 / fast, -1 / slow], rel=1e-3)
    assert fit.time_of(truth(150), latest=6400)[0] == pytest.approx(150, rel=1e-4)


def test_a_decay_to_a_plateau():
    fit = fit_decay(TIME, 30 + 40 * np.exp(-TIME / 200))
    assert fit.value(1e4) == pytest.approx(30, abs=0.01)
    assert fit.time_of(25, latest=6400) is None


def test_the_uncertainty_of_a_time_matches_its_scatter():
    truth = 30 * np.exp(-TIME / 100) + 40 * np.exp(-TIME / 5000)
    noise = np.random.default_rng(0).normal(0, 0.5, (30, TIME.size))
    times, u = np.transpose([fit_decay(TIME, truth + n).time_of(50, 6400) for n in noise])
    assert times.std(ddof=1) / np.sqrt(np.mean(u**2)) == pytest.approx(1, abs=0.3)
