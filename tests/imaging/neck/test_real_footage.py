"""Widths in real recordings, against the model-labelled ones in the corpus's manifest."""

import json

import numpy as np
import pytest

from imaging.formats import open_footage
from imaging.neck.survey import Unsuitable
from imaging.neck.track import track_neck
from tests.imaging.neck.drawings import breakups


@pytest.fixture(scope="module")
def tracked(corpus, real_footage):
    entries = json.loads((corpus / "filament/manifest.json").read_text(encoding="utf-8"))

    def track(name):
        entry = next(entry for entry in entries if name in entry["path"])
        path = real_footage if "tiffs" in name else corpus / "filament" / entry["path"]
        with open_footage(path) as footage:
            return track_neck(footage), entry["expected"]

    return track


@pytest.mark.parametrize("name", ["6700fps_tiffs", "oil_6Pas_horizontal", "oil_6Pas_fullview"])
def test_widths_and_breakup_agree_with_the_manifest(tracked, name):
    track, expected = tracked(name)
    for frame, width in expected["neck_px_own"].items():
        assert track.width[int(frame)] == pytest.approx(width, abs=1)
    last = expected.get("last_connected_frame_model_labelled")
    assert breakups(track) == [last and last + 1]
    if "fullview" in name:
        assert track.needle_width == pytest.approx(396, rel=0.02)  # the plate


@pytest.mark.parametrize("name", ["38565fps.mp4", "38565fps.avi"])
def test_a_dim_travelling_neck_is_followed_to_its_last_faint_thread(tracked, name):
    track, expected = tracked(name)
    (breakup,) = breakups(track)
    assert breakup - 1 == pytest.approx(expected["last_connected_frame_model_labelled"], abs=1)
    assert np.all(np.diff(track.width[35:64:3]) < 0)


def test_clear_slime_with_bubbles_has_no_clean_outline(corpus):
    with open_footage(corpus / "filament/footage/slime_unsuitable.avi") as footage:
        assert track_neck(footage).unsuitable == Unsuitable.UNCLEAN


def test_the_real_thread_is_kept_down_to_two_pixels(tracked):
    track, _ = tracked("6700fps_tiffs")
    assert track.reliable[:845].all()
    assert track.width[845] < 2.2
    assert (track.distortions.gamma, track.distortions.outline) == (None, None)
