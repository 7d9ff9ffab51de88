import numpy as np
import pytest

from fits.linear import averaged_repeats
from fits.profile_gradient import smoothed_gradient


def test_a_log_law_is_differentiated_exactly_from_unsorted_repeats():
    y = np.random.default_rng(0).permutation(np.tile(np.geomspace(0.02, 1, 12), 2))
    assert smoothed_gradient(y, 2.5 * np.log(y) + 20, y) == pytest.approx(2.5 / y)


def test_repeats_are_averaged():
    places, means = averaged_repeats(np.array([2.0, 1.0, 2.0]), np.array([4.0, 1.0, 6.0]))
    assert (places.tolist(), means.tolist()) == ([1, 2], [1, 5])
