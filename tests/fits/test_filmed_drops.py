import numpy as np

from fits.thinning.drops import find_filmed_drops

FALL, GAP = np.geomspace(60, 2, 40), np.full(10, np.nan)


def spans(*parts):
    width = np.concatenate(parts)
    return [(d.first_row, d.last_row, d.broke) for d in find_filmed_drops(width, width > 0)]


def test_each_drop_is_found_with_or_without_a_pause_between():
    assert spans(FALL, GAP, FALL, FALL) == [(0, 39, True), (50, 89, True), (90, 129, False)]


def test_the_neck_of_a_satellite_is_no_drop():
    assert spans(FALL, GAP, np.geomspace(10, 2, 10), GAP) == [(0, 39, True)]


def test_a_dropout_does_not_end_a_drop():
    assert spans(FALL[:20], GAP[:2], FALL[22:], GAP) == [(0, 39, True)]


def test_a_drop_starts_with_its_neck_even_if_that_widens_at_first():
    assert spans(FALL, GAP, np.linspace(50, 59, 9), FALL) == [(0, 39, True), (50, 98, False)]


def test_a_faint_thread_is_followed_but_not_fitted():
    width = np.concatenate([FALL, GAP[:4], np.geomspace(1, 0.5, 6), GAP])
    (drop,) = find_filmed_drops(width, width > 1.5)
    assert (drop.rows[-1], drop.last_row, drop.broke) == (39, 49, True)


def test_a_neck_that_stands_still_is_no_drop():
    assert spans(np.full(50, 30.0)) == []
