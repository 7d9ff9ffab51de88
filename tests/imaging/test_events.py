import numpy as np

from imaging.events import find_events

FALL, GAP = np.geomspace(60, 2, 40), np.full(10, np.nan)


def spans(*parts):
    return [(e.start, e.stop, e.breakup) for e in find_events(np.concatenate(parts))]


def test_each_drop_is_an_event_with_or_without_a_pause_between():
    assert spans(FALL, GAP, FALL, FALL) == [(0, 40, 40), (50, 90, 90), (90, 130, None)]


def test_the_neck_of_a_satellite_is_no_drop():
    assert spans(FALL, GAP, np.geomspace(10, 2, 10), GAP) == [(0, 40, 40)]


def test_a_dropout_does_not_end_an_event():
    assert spans(FALL[:20], GAP[:2], FALL[22:], GAP) == [(0, 40, 40)]


def test_a_neck_that_stands_still_is_no_event():
    assert spans(np.full(50, 30.0)) == []
