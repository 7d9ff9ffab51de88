"""Synthetic recordings of every scene, from the file to the relaxation time."""

import pytest

from known_truth.footage_scenes import DISTORTED, SCENES, film, measure
from tests.diagnosed import codes, values


@pytest.mark.parametrize("scene", [name for name in SCENES if name not in DISTORTED])
def test_the_frame_rate_is_all_that_a_scene_needs(scene):
    footage = film(scene, seed=0)
    result, truth = measure(scene, footage), footage.thinning.relaxation_time
    assert result.relaxation_time == pytest.approx(truth, rel=0.03)
    assert abs(result.relaxation_time - truth) < 3 * result.relaxation_time_u
    assert len(result.drops) == footage.scene.drops
    assert result.breakup_time == pytest.approx(footage.thinning.breakup_time, abs=2 / footage.fps)


@pytest.mark.parametrize("scene", ["dripping", "blurred", "wide-core", "dim", "dust", "mpeg-4"])
@pytest.mark.parametrize("exponent", [2 / 3, 1])
def test_a_newtonian_liquid_gets_no_relaxation_time(scene, exponent):
    result = measure(scene, film(scene, 0, exponent))
    assert result.relaxation_time is None
    assert "no-regime" in codes(result)


def test_heavy_blur_is_not_taken_for_a_fading_core():
    footage = film("blurred", seed=12)
    found = measure("blurred", footage).relaxation_time
    assert found == pytest.approx(footage.thinning.relaxation_time, rel=0.02)


@pytest.mark.parametrize(("scene", "seed"), [("small", 102), ("no-core", 105)])
def test_a_short_neck_is_no_pale_rim_and_linear_footage_has_no_gamma(scene, seed):
    footage = film(scene, seed)
    found = measure(scene, footage).relaxation_time
    assert found == pytest.approx(footage.thinning.relaxation_time, rel=0.01)


def test_overexposure_is_named_and_mostly_undone():
    footage = film("overexposed", seed=2)
    result = measure("overexposed", footage)
    assert values(result, "overexposed")["excess"] > 0.1
    assert result.relaxation_time == pytest.approx(footage.thinning.relaxation_time, rel=0.06)


@pytest.mark.parametrize("seed", [0, 107])
def test_a_gamma_curve_is_named_and_undone(seed):
    footage = film("gamma", seed)
    result = measure("gamma", footage)
    assert values(result, "gamma-undone") == {"gamma": 2.2}
    assert result.relaxation_time == pytest.approx(footage.thinning.relaxation_time, rel=0.015)
