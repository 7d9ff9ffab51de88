"""Cuts across a neck, against the closed form for a band under Gaussian blur."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from imaging.optics.profiles import Optics, measure

COLUMNS = np.arange(120)
middles, blurs = st.floats(55, 65), st.floats(0.7, 1.5)


def read(middle, width, blur, core=0.0, slope=0.0):
    def band(size):
        return ndtr((COLUMNS - middle + size / 2) / blur) - ndtr(
            (COLUMNS - middle - size / 2) / blur
        )

    cut = (1 - 0.8 * (band(width) - band(core * width))) * (1 + slope * (COLUMNS - middle))
    return measure(cut[None], slice(20, 100), 1.0, Optics(0.8, blur))[0]


@given(middles, st.floats(20, 50), blurs, st.floats(0, 0.5))
def test_outer_edges_ignore_a_core_as_bright_as_the_background(middle, width, blur, core):
    reading = read(middle, width, blur, core)
    assert reading["left"] == pytest.approx(middle - width / 2, abs=0.03)
    assert reading["right"] == pytest.approx(middle + width / 2, abs=0.03)


@given(middles, st.floats(0.5, 5), blurs, st.floats(-0.0003, 0.0003))
def test_the_light_removed_is_the_width_whatever_the_blur(middle, width, blur, slope):
    # The two flanks can be half a pixel from symmetric, so a residual slope leaves a little.
    tolerance = 0.002 * (1 + width) + 12 * abs(slope)
    assert read(middle, width, blur, slope=slope)["light"] == pytest.approx(width, abs=tolerance)


def test_an_empty_cut_holds_no_thread():
    assert np.isnan(read(60, 0, 1)["light"])
