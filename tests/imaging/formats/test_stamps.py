from types import SimpleNamespace

import numpy as np
import pytest

from imaging.formats.findings import RateChanges, StampGaps, Trait
from imaging.formats.stamps import follow_stamps

EVEN = np.arange(300)
DROPPED = np.delete(EVEN, [7, 50, 51, 120, 122, 200, 201, 202, 260])


def followed(stamps, *facts):
    footage = SimpleNamespace(ticks=None, findings=[])
    return follow_stamps(footage, stamps, *facts), footage.ticks, footage.findings


def rounded(times, unit):
    return np.rint(times / unit + 0.3) * unit


@pytest.mark.parametrize("fps", [30, 240, 600, 800, 1000, 5000])
def test_rounding_to_milliseconds_is_no_unevenness(fps):
    interval, *rest = followed(rounded(EVEN / fps, 1e-3), 1e-3, 1 / min(fps, 1000))
    assert (interval, *rest) == (pytest.approx(1 / fps, rel=2e-3), None, [])


def test_jitter_and_a_coarse_clock_are_no_unevenness():
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(EVEN))
    for stamps in ((EVEN + jitter) / 240, rounded(EVEN / 240, 1 / 600)):
        assert followed(stamps) == (pytest.approx(1 / 240, rel=1e-3), None, [])


@pytest.mark.parametrize(
    ("fps", "unit", "stated"),
    [(240, 1e-9, 0), (240, 1 / 600, 0), (30, 1e-2, 1e-2), (600, 1e-3, 1e-3), (800, 1e-3, 1e-3)],
)
def test_dropped_frames_are_counted_through_the_rounding(fps, unit, stated):
    nominal = 0.03 if unit == 1e-2 else 1 / fps
    _, ticks, findings = followed(rounded(DROPPED / fps, unit), stated, nominal)
    assert (ticks.tolist(), findings) == (DROPPED.tolist(), [StampGaps(9)])


@pytest.mark.parametrize("slower", [1.5, 2, 8])
@pytest.mark.parametrize("fast", [20, 150, 280])
def test_a_changing_rate_counts_in_its_shortest_interval(slower, fast):
    truth = np.cumsum(np.where(fast >= EVEN, 1, slower)) - 1
    _, ticks, findings = followed(truth / 240)
    assert ticks == pytest.approx(truth, rel=0.01)
    assert findings == [RateChanges(pytest.approx(slower, rel=0.01))]


def test_gaps_in_stamps_that_frames_share_are_reported():
    stamps = rounded(np.delete(EVEN, range(100, 140)) / 5000, 1e-3)
    assert followed(stamps, 1e-3, 1e-3) == (None, None, [Trait.COARSE_TIME_STAMPS])
