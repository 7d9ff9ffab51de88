import pytest

from rheo.physics.drag import MEASURED, measure_baseline
from rheo.physics.pipe import Pipe
from rheo.physics.readings import Reading
from rheo.physics.reduction import reduce_reading
from tests.diagnosed import above_notes, codes

PIPE = Pipe(diameter=0.0267, length=1.75)


def point(flow, drop, baseline=None):
    reading = Reading(flow=flow, pressure_drop=drop, temperature=293.15)
    return reduce_reading(reading, PIPE, baseline=baseline)


def baseline_of(*runs):
    return measure_baseline([point(*run) for run in runs], PIPE)


def test_against_a_baseline_the_bore_cancels():
    polymer = point(1.681, 2813, baseline_of((1.681, 5626)))
    assert (polymer.DR, polymer.DR_reference) == (pytest.approx(50), MEASURED)
    assert polymer.DR_u < 0.1 < 0.8 < point(1.681, 2813).DR_u


def test_the_baseline_is_interpolated_between_flows():
    def water(flow):
        return 5626 * (flow / 1.681) ** 1.79

    baseline = baseline_of((1.261, water(1.261)), (2.101, water(2.101)))
    assert pytest.approx(60, abs=0.05) == point(1.681, 0.4 * 5626, baseline).DR
    assert "baseline-extended" in codes(point(3, 6000, baseline))
    assert "outside-baseline" in above_notes(point(5, 16000, baseline))


def test_repeats_that_disagree_are_named_and_widen_the_uncertainty():
    agreeing = baseline_of((1.681, 5620), (1.681, 5626), (1.681, 5632))
    at_odds = baseline_of((1.681, 5400), (1.681, 5626), (1.681, 5850))
    assert (codes(agreeing), codes(at_odds)) == ([], ["baseline-repeats-disagree"])
    assert point(1.681, 2813, at_odds).DR_u == pytest.approx(50 * 225 / 5626 / 3**0.5, rel=0.02)
