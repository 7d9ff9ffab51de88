"""Widths in drawings whose true neck is known in every frame."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imaging.neck.survey import Unsuitable
from imaging.neck.track import Distortions, track_neck
from imaging.neck.widths import combine
from known_truth.odd_footage import odd_footage
from tests.imaging.neck import drawings
from tests.imaging.neck.drawings import NECK, NEEDLE, InMemory, breakups, draw, film


def track(frames, **options):
    return track_neck(InMemory(frames), **options)


def assert_true_widths(found, neck=NECK, first=0, thinnest=0):
    rows = first + np.flatnonzero(neck >= thinnest)
    assert found.reliable[rows].all()
    np.testing.assert_allclose(found.width[rows], neck[rows - first], rtol=0.02, atol=0.1)


@pytest.mark.parametrize("shape", [drawings.drop, drawings.plates, drawings.hourglass])
@pytest.mark.parametrize("blur", [0, 1.2])
def test_widths_hold_from_a_bright_core_down_to_a_faint_thread(shape, blur):
    found = track(film(shape, after=0, blur=blur))
    assert_true_widths(found)
    assert found.needle_width == pytest.approx(NEEDLE, abs=0.1)
    assert breakups(found) == [None]
    assert found.distortions == Distortions()


def test_a_thread_with_both_bodies_out_of_view_is_a_neck():
    found = track(film(drawings.bare_thread))
    assert_true_widths(found)
    assert found.needle_width is None


@settings(max_examples=10)
@given(st.integers(0, 3), st.booleans(), st.floats(40, 56), st.sampled_from([1, 16, 257]))
def test_widths_do_not_depend_on_orientation_place_or_bit_depth(turns, mirror, centre, gain):
    frames = np.rot90(film(centre=centre), turns, axes=(1, 2))[:, :, :: -1 if mirror else 1]
    found = track(frames.astype(np.uint16) * gain)
    assert_true_widths(found)
    assert breakups(found) == [len(NECK)]


def test_edges_are_given_in_the_whole_frame():
    edges = track(film(drawings.hourglass), roi=(10, 20, 80, 90)).edges[10]
    np.testing.assert_allclose(edges[:, 0], 47.3 + NECK[10] * np.array([-0.5, 0.5]), atol=0.1)
    np.testing.assert_allclose(edges[:, 1], 62, atol=3)


def test_a_core_that_fades_does_not_inflate_the_widths_that_are_kept():
    found = track(film(core=lambda radius: 0.9 * np.clip((radius - 1.5) / 4, 0, 1)))
    kept = np.flatnonzero(found.reliable)
    assert NECK[kept].min() < 5
    np.testing.assert_allclose(found.width[kept], NECK[kept], rtol=0.03)


def test_a_core_that_closes_at_once_leaves_no_jump():
    assert_true_widths(track(film(drawings.plates, core=lambda radius: 0.9 * (radius > 2))))


def test_a_wide_core_does_not_make_a_neck_of_the_threads_foot():
    found = track(film(drawings.plates, core=lambda _: 1, core_radius=lambda radius: 0.7 * radius))
    wide = np.flatnonzero(NECK > 5)
    np.testing.assert_allclose(found.width[wide], NECK[wide], rtol=0.03)


@pytest.mark.parametrize("rim", [2, 3.5])
def test_a_clear_liquid_with_a_thin_dark_rim_is_measured_by_its_edges(rim):
    frames = film(drawings.hourglass, blur=1, core_radius=lambda r: np.maximum(r - rim, 0))
    found = track(frames)
    wide = np.flatnonzero(NECK > 10)
    error = np.abs(found.width[wide] - NECK[wide])
    assert error.max() < 0.8
    assert np.all(error < 2 * found.width_shift[wide])
    assert found.distortions.gamma is None


def test_a_speck_beside_the_narrowest_place_is_seen_through():
    speck = np.hypot(drawings.ROW - 62, drawings.COLUMN - 51) < 2.5
    radii = [drawings.hourglass(width) for width in NECK]
    radii += [radii[-1] * (np.abs(drawings.ROW - 62) > 20)] * 6
    assert_true_widths(track(draw(radii, light=np.where(speck, 110, 200))))


def test_a_stripe_of_the_sensor_beyond_the_drop_is_no_thread():
    frames = np.pad(film(), ((0, 0), (0, 40), (0, 0)), constant_values=200)
    frames[::2, :, 44:46] -= frames[::2, :, 44:46] // 25
    found = track(frames)
    np.testing.assert_allclose(found.width[:50], NECK[:50], rtol=0.06)


def test_text_across_the_needle_and_a_dark_frame_do_not_hide_it():
    frames = np.pad(film(), ((0, 0), (6, 6), (9, 9)))
    frames[:, 9:13, 20:60] = 255
    assert track(frames).needle_width == pytest.approx(NEEDLE, abs=0.1)


def test_bright_liquid_on_a_dark_ground_is_measured_and_named():
    found = track(255 - film())
    assert_true_widths(found)
    assert found.distortions == Distortions(negative=True)


def test_a_thread_that_is_never_sharp_keeps_its_proportions_and_is_reported():
    neck = np.geomspace(6, 1.5, 40)
    found = track(film(neck=neck, blur=1.2))
    ratio = found.width[:40] / neck
    np.testing.assert_allclose(ratio, np.median(ratio), rtol=0.04)
    assert found.distortions.never_sharp


@pytest.mark.parametrize("wait", [1000, 1013, 1029])
def test_a_brief_event_is_found_in_a_long_wait(wait):
    neck = np.geomspace(30, 2, 16)
    hanging = draw([drawings.drop(0) * (drawings.ROW < 60)])
    event = film(neck=neck, after=1)
    found = track(np.concatenate([hanging.repeat(wait, 0), event, event[-1:].repeat(700, 0)]))
    assert_true_widths(found, neck, first=wait)


def test_a_long_recording_is_read_only_near_the_neck_and_alike_by_any_threads(monkeypatch):
    footage = InMemory(film(drawings.hourglass, after=0).repeat(30, axis=0))
    alone = track_neck(footage, threads=1)
    assert footage.rows_read < 0.3 * footage.frames * footage.height
    assert_true_widths(alone, NECK.repeat(30))
    monkeypatch.setattr("imaging.neck.follow._SLOW_READ", 0)
    np.testing.assert_array_equal(track_neck(footage, threads=3).width, alone.width)


def test_the_tip_of_a_growing_drop_is_no_neck():
    pendants = [drawings.circle(row, 20) for row in range(18)]
    found = track(draw(pendants))
    assert not breakups(found)


@pytest.mark.parametrize("level", [0, 128, 255])
def test_a_blank_recording_is_refused(level):
    found = track(np.full((20, 64, 64), level, np.uint8))
    assert found.unsuitable == (Unsuitable.NOTHING_DARK if level else Unsuitable.UNLIT)
    assert np.isnan(found.width).all()


@pytest.mark.parametrize("ends", [((28, 0), (28, 127)), ((56, 0), (56, 127)), ((20, 0), (36, 127))])
@pytest.mark.parametrize("light", [200.0, 255.0])
def test_a_still_line_that_touches_the_liquid_is_no_edge(ends, light):
    frames = film(drawings.plates, light=light, noise=1.5 * (light < 255))
    for frame in frames:
        cv2.line(frame, *ends, 30)
    found = track(frames)
    assert found.distortions.drawn
    np.testing.assert_allclose(found.width[20:70], NECK[20:], rtol=0.02, atol=0.1)


@pytest.mark.parametrize("last", [3, 8, 12])
def test_a_thread_that_outlasts_the_recording_is_no_still_line(last):
    neck = np.concatenate([NECK[last < NECK], [last] * 30])
    found = track(film(drawings.plates, neck, after=0))
    assert not found.distortions.drawn
    assert_true_widths(found, neck)


@pytest.mark.parametrize("roi", [None, (3, 5, 90, 120)])
def test_a_colour_mosaic_over_a_black_level_is_evened_out(roi):
    gains = np.tile([[0.45, 1], [1, 0.7]], (drawings.HEIGHT // 2, drawings.WIDTH // 2))
    found = track((200 + 16 * gains * film(noise=1)).astype(np.uint16), roi=roi)
    assert found.distortions == Distortions(mosaic=True)
    assert_true_widths(found)


def test_an_abrupt_fall_under_strong_defocus_is_not_unclean():
    neck = np.concatenate([[42, 38, 26], np.geomspace(10, 2, 40)])
    found = track(film(drawings.plates, neck, blur=3, noise=0.7))
    ratio = found.width[3:43] / neck[3:]
    np.testing.assert_allclose(ratio, np.median(ratio), rtol=0.05)


def test_sharpening_is_not_corrected_as_diffraction():
    frames = [1.6 * frame - 0.6 * cv2.GaussianBlur(frame, (0, 0), 1.5) for frame in 1.0 * film()]
    found = track(np.clip(frames, 0, 255).astype(np.uint8)).distortions
    assert (found.sharpened, found.diffraction) == (True, 0)


def test_the_outline_gives_away_widths_that_are_wrong(monkeypatch):
    def too_wide(*arguments):
        widths = combine(*arguments)
        return replace(widths, width=1.25 * widths.width)

    monkeypatch.setattr("imaging.neck.track.combine", too_wide)
    assert track(film()).distortions.outline == pytest.approx(-0.2, abs=0.04)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", [*range(24), 26, 43, 57, 113, 118, 15079])
def test_odd_footage_gives_a_track_and_its_pictures(seed):
    frames = odd_footage(seed)
    found = track(frames)
    assert np.all(found.width[found.reliable] > 0)
    assert found.needle_width is None or found.needle_width > 0
    if found.gallery:
        assert np.all(found.gallery.widths_along(len(frames) // 2) >= 0)


@pytest.mark.filterwarnings("error")
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 9), st.integers(1, 9), st.data())
def test_any_pictures_give_a_track(seed, count, rows, columns, data):
    blocks = np.random.default_rng(seed).choice([0, 10, 200, 255], (count, rows, columns))
    side = data.draw(st.sampled_from([1, 3, 8, 15]))
    kind = data.draw(st.sampled_from([np.uint8, np.uint16, np.float32]))
    found = track(blocks.repeat(side, 1).repeat(side, 2).astype(kind))
    assert len(found.width) == count >= len(breakups(found))
    assert np.all(found.width[found.reliable] > 0)
