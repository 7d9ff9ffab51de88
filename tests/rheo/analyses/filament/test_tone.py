"""Which tone curve is undone: the user's, else the file's, else the one that the frames show."""

from functools import cache

import numpy as np
import pytest

from known_truth.footage_camera import Camera, Faults
from rheo.analyses.filament.footage import trace_footage
from rheo.analyses.filament.settings import Settings
from rheo.synthetic.footage import Scene, Thinning
from tests.diagnosed import codes, values
from tests.imaging.neck.drawings import InMemory


@cache
def filmed(curve, bits=8, end=0.02, core=0.3):
    scene = Scene(gamma=curve if isinstance(curve, float) else 1, bits=bits, core=core)
    faults = Faults(curve=curve if isinstance(curve, str) else None, shot_noise=False)
    camera = Camera(Thinning(relaxation_time=1, fall_time=4, end=end), scene, faults, fps=8)
    return np.array(list(camera)), camera.neck


def traced(frames, given=None, tagged=None):
    footage = InMemory(frames)
    footage.tone = tagged
    return trace_footage(footage, Settings(fps=8, gamma=given), threads=1)[0]


@pytest.mark.parametrize(
    ("curve", "bits", "given", "tagged", "expected"),
    [
        (None, 8, None, None, []),
        (None, 8, "linear", "linear", []),
        ("srgb", 8, "srgb", None, []),
        ("srgb", 12, "srgb", None, []),
        ("rec709", 8, "rec709", None, []),
        (1.8, 16, 1.8, None, []),
        ("srgb", 8, None, "srgb", ["gamma-tagged"]),
        (None, 8, "linear", "rec709", ["gamma-overruled"]),
        (None, 8, None, "rec709", ["gamma-overruled"]),
        (2.2, 8, None, None, ["gamma-undone"]),
        (2.2, 16, None, None, ["gamma-undone"]),
    ],
)
def test_widths_are_true_and_the_curve_is_accounted_for(curve, bits, given, tagged, expected):
    frames, neck = filmed(curve, bits)
    trace = traced(frames, given, tagged)
    assert codes(trace.diagnostics) == expected
    np.testing.assert_allclose(trace.diameter[neck > 3], neck[neck > 3], rtol=0.025)


def test_a_curve_is_found_in_an_opaque_liquid_too():
    frames, neck = filmed("srgb", core=0)
    trace = traced(frames)
    assert codes(trace.diagnostics) == ["gamma-undone"]
    np.testing.assert_allclose(trace.diameter[neck > 3], neck[neck > 3], rtol=0.04)


def test_a_wrong_curve_is_used_as_given_and_questioned():
    trace = traced(filmed(None)[0], given="srgb")
    assert values(trace.diagnostics, "gamma-unknown")["gamma"] == pytest.approx(1, abs=0.2)


def test_frames_that_cannot_vouch_for_themselves_earn_a_warning():
    frames, neck = filmed(None)
    wide = frames[neck > 15]
    assert codes(traced(wide).diagnostics) == ["gamma-unknown"]
    assert codes(traced(wide, given="linear").diagnostics) == []
