"""Force-balance threads filmed in every scene, from the file to the relaxation time."""

import numpy as np
import pytest

from known_truth.footage_scenes import DISTORTED, SCENES, film
from known_truth.force_balance import newtonian
from tests.diagnosed import codes, values

OF_OPTICS = {"gamma-undone", "diffraction", "sharpened", "outline-disagrees", "overexposed"}
NOT_IN_PROPORTION = ("fading-core", "waves", "wide-lamp")  # in the thinnest threads


def assert_sound(take, result, rel=0.04):
    """The widths keep their proportions, and the relaxation time is within its uncertainty."""
    neck = take.camera.neck
    ratio = (result.diameter / np.maximum(neck, 1))[(neck > 3) & (neck < 15)]
    assert np.percentile(ratio, 10) == pytest.approx(np.percentile(ratio, 90), rel=rel)
    error = abs(result.relaxation_time - take.relaxation_time)
    assert error < min(3.5 * result.relaxation_time_u, 0.1 * take.relaxation_time)


@pytest.mark.parametrize("scene", [name for name in SCENES if name not in (*DISTORTED, "waves")])
def test_the_frame_rate_is_all_that_a_scene_needs(scene):
    take = film(scene, seed=0)
    result = take.measure()
    assert_sound(take, result, rel=0.15 if scene in NOT_IN_PROPORTION else 0.05)
    assert len(result.drops) == take.camera.scene.drops
    assert not OF_OPTICS & set(codes(result))


@pytest.mark.parametrize("scene", ["dripping", "blurred", "wide-core", "dim", "dust", "mpeg-4"])
def test_a_newtonian_liquid_gets_no_relaxation_time(scene):
    result = film(scene, 0, newtonian).measure()
    assert result.relaxation_time is None
    assert "no-regime" in codes(result)


def test_overexposure_is_named_and_mostly_undone():
    take = film("overexposed", seed=0)
    result = take.measure()
    assert values(result, "overexposed")["excess"] > 0.1
    assert_sound(take, result)


@pytest.mark.parametrize("scene", ["gamma", "srgb", "rec709"])
def test_a_tone_curve_is_found_and_undone(scene):
    take = film(scene, seed=1)
    result = take.measure()
    assert values(result, "gamma-undone")["gamma"] == pytest.approx(2.2, abs=0.3)
    assert_sound(take, result, rel=0.05)


def test_diffraction_is_named_and_taken_off():
    take = film("diffraction", seed=1)
    result = take.measure()
    assert 0.1 < values(result, "diffraction")["added"] < 0.5
    assert_sound(take, result, rel=0.07)
