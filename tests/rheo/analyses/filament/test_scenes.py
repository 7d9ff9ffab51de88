"""Force-balance threads filmed in every scene, from the file to the relaxation time."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import rheo
from known_truth.footage_camera import Camera
from known_truth.footage_scenes import DISTORTED, HIDDEN, LARGE, SCENES, film
from known_truth.force_balance import newtonian
from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning
from tests.diagnosed import above_notes, codes, values

OF_OPTICS = {"gamma-undone", "diffraction", "sharpened", "outline-disagrees", "overexposed"}
NOT_IN_PROPORTION = ("fading-core", "waves", "wide-lamp")  # in the thinnest threads


def assert_sound(take, result, rel=0.04):
    """The widths keep their proportions, and the relaxation time is within its uncertainty."""
    neck = take.camera.neck
    ratio = (result.diameter / np.maximum(neck, 1))[(neck > 3) & (neck < 15)]
    assert np.percentile(ratio, 10) == pytest.approx(np.percentile(ratio, 90), rel=rel)
    error = abs(result.relaxation_time - take.relaxation_time)
    assert error < min(3.5 * result.relaxation_time_u, 0.1 * take.relaxation_time)


@pytest.mark.parametrize(
    "scene", [name for name in SCENES if name not in (*DISTORTED, *HIDDEN, *LARGE, "waves")]
)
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


@pytest.mark.parametrize("scene", HIDDEN)
def test_a_fault_that_the_frames_hardly_show_is_in_the_uncertainty(scene):
    take = film(scene, seed=2)
    result = take.measure()
    assert abs(result.relaxation_time - take.relaxation_time) < 1.5 * result.relaxation_time_u


def test_diffraction_that_blur_hides_is_named_where_the_thread_is_thin():
    camera = film("blurred-diffraction", seed=1).camera
    small = replace(camera.scene, needle=45, height=160, width=90)
    frames = list(Camera(camera.thinning, small, camera.faults, camera.fps))
    assert values(rheo.filament(frames, fps=camera.fps), "could-be-diffracted")["share"] > 0.1


def test_one_wide_frame_is_enough_to_scale_the_widths():
    take = film("substrate", seed=201)
    neck, result = take.camera.neck, take.measure()
    assert np.count_nonzero(neck > 12) == 1
    assert result.diameter[neck > 3] == pytest.approx(neck[neck > 3], rel=0.05)
    assert not above_notes(result)


@pytest.mark.parametrize(("zoom", "core"), [(3, 0.3), (4, 0.5)])
def test_strong_blur_leaves_no_step_where_the_light_takes_over_from_the_edges(zoom, core):
    camera = SyntheticFootage(
        Thinning(relaxation_time=2e-3, fall_time=8e-3), Scene(core=core), 3000
    )
    result = rheo.filament(
        [cv2.resize(frame, None, fx=zoom, fy=zoom) for frame in camera], fps=3000
    )
    wide = camera.neck > 4
    assert result.diameter[wide] == pytest.approx(zoom * camera.neck[wide], rel=0.025)
    assert result.relaxation_time == pytest.approx(2e-3, rel=0.03)


@pytest.mark.parametrize("seed", [12, 15])
def test_a_sharp_corner_and_a_little_noise_do_not_make_a_pale_thread_unclean(seed):
    take = film("wide-lamp", seed)
    assert_sound(take, take.measure(), rel=0.15)


@pytest.mark.parametrize("seed", [22, 30])
def test_a_fading_core_is_caught_though_hardly_a_frame_is_sharp(seed):
    take = film("fading-core", seed)
    assert np.count_nonzero(take.camera.neck > 14) < 4
    assert take.measure().relaxation_time == pytest.approx(take.relaxation_time, rel=0.04)


@pytest.mark.parametrize("seed", [9000, 9003])
def test_a_first_frame_that_fills_the_picture_does_not_mislead_the_fringes(seed):
    take = film("touching-borders", seed)
    assert_sound(take, take.measure())


def test_an_uncertain_overexposure_is_named_and_not_taken_for_an_unclean_outline():
    assert "overexposed" in codes(film("overexposed", 9003).measure())


def test_a_drawn_box_is_found_though_the_drop_falls_through_it():
    take = film("boxed", 48)
    assert_sound(take, take.measure())


def test_a_core_that_is_dim_in_the_first_fall_does_not_scale_the_thread():
    take = film("still-line", 64)
    neck, result = take.camera.neck, take.measure()
    assert result.diameter[neck > 3] == pytest.approx(neck[neck > 3], rel=0.05)
    assert not above_notes(result)
