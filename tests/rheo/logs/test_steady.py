"""Plateaus, zeros and their uncertainties, on logs whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rheo.errors import DataError
from rheo.logs.steady import steady_readings
from rheo.readers.tables.table import read_table
from tests.diagnosed import codes, values
from tests.rheo.logs.loop import ISOLATED, SET_POINTS, Loop, true_drop

PLAIN = Loop(mixing=0, degradation=0)
CLEAN = Loop(flow_noise=0, pressure_noise=0, turbulence=0, spikes=0)
LOOPS = {
    "Singh's procedure": Loop(),
    "no noise": CLEAN,
    "no noise, straight ramps": replace(CLEAN, approach="ramp", response=20),
    "no noise, 20 equal steps": replace(
        CLEAN, flows=tuple(1 + n / 32 for n in range(20)), approach="step", degradation=0
    ),
    "slow settling": Loop(response=45),
    "ramps for half of each hold": Loop(approach="ramp", response=180),
    "smooth ramps": Loop(approach="smooth", response=100),
    "ringing, with backflow at the end": Loop(approach="ringing", response=30),
    "loud noise": Loop(flow_noise=0.015, turbulence=0.02),
    "pump ripple": Loop(ripple=0.05),
    "slow surging": Loop(ripple=0.02, ripple_period=60),
    "surging, finely sampled": replace(
        PLAIN, hold=60, response=2, rate=10, ripple=0.01, ripple_period=12, flow_noise=0.001
    ),
    "two close flows in turn": replace(PLAIN, flows=(1.5, 1.55) * 3, response=3),
    "many spikes": Loop(spikes=0.05, flow_spikes=0.03),
    "bursts of spikes": Loop(flow_spikes=0.002, glitch_rows=8),
    "long blackouts": Loop(blackouts=0.0007, glitch_rows=35, spikes=0),
    "zero drift": Loop(drift=100),
    "a zero below the readings": Loop(zero=-2000),
    "steps of 1 %": Loop(flows=(1.5, 1.515, 1.53, 1.545), flow_noise=0.002),
    "up and down": Loop(flows=(1.2, 1.6, 2.0, 1.6, 1.2)),
    "falling": replace(PLAIN, flows=SET_POINTS[::-1]),
    "fastest first": replace(PLAIN, flows=(2.1, 1.2, 1.5, 1.8)),
    "two decades, no rest": replace(
        CLEAN, flows=(0.03, 0.1, 0.3, 1, 2.9), rests=(0, 0), zero=0, mixing=0, degradation=0
    ),
    "short holds among long": Loop(hold=(60, 600, 40, 900, 100), response=3),
    "brief steps among long": Loop(hold=(30, 600, 30, 900, 30), approach="step"),
    "ten samples a hold": replace(PLAIN, hold=10, rests=(5, 5), approach="step", flow_noise=0.001),
    "a sample in 30 s": Loop(rate=1 / 30),
    "200 Hz": replace(PLAIN, rate=200, hold=10, response=0.5, rests=(5, 5)),
    "no rest": Loop(rests=(0, 0), zero=0),
    "one plateau and nothing else": replace(PLAIN, flows=(1.681,), rests=(0, 0), zero=0),
    "a brief rest": Loop(rests=(20, 20)),
    "long rests": Loop(rests=(5000, 3000), hold=120, response=5),
    "repeats parted by rests": replace(PLAIN, flows=(1.681,) * 3, pause=40, response=3),
    "a brief degradation": Loop(degradation=20),
    "degradation at the first flow": Loop(flows=(3.0, 2.5, 2.0), degradation=3200),
    "a ripple as large as the steps": Loop(
        flows=(1.9, 2.05, 2.2, 2.35), hold=120, response=2, rate=5, ripple=0.03, ripple_period=3.9
    ),
    "a long degradation": Loop(degradation=3200),
}


def cf_errors(loop, log):
    """Each set-point's relative error in Cf, and the uncertainty that the log gives it."""
    readings = steady_readings(log).readings
    assert [r.flow for r in readings] == pytest.approx(loop.measured_flows, rel=0.03)
    pairs = list(zip(readings, loop.measured_flows, strict=True))[bool(loop.mixing) :]
    errors = [r.pressure_drop / true_drop(flow) * (flow / r.flow) ** 2 - 1 for r, flow in pairs]
    us = [
        np.hypot(np.hypot(r.pressure_drop_u, r.zero_u) / r.pressure_drop, 2 * r.flow_u / r.flow)
        for r, _ in pairs
    ]
    return np.abs(errors), np.array(us)


def said_of(log, **options):
    return {
        code
        for reading in steady_readings(log, **options).each_reading()
        for code in codes(reading)
    }


@pytest.mark.parametrize("name", LOOPS)
def test_every_set_point_is_found_with_cf_within_one_percent(name):
    for seed in range(2):
        assert cf_errors(LOOPS[name], LOOPS[name].log(seed))[0].max() < 0.01


@pytest.mark.parametrize("isolated", ISOLATED)
@pytest.mark.parametrize("loop", [Loop(), Loop(mixing=0), Loop(flows=(1.681,))], ids=range(3))
def test_a_degradation_stage_is_never_a_measurement(loop, isolated):
    loop = replace(loop, isolated=isolated)
    assert cf_errors(loop, loop.log())[0].max() < 0.01
    assert [hold.kind for hold in steady_readings(loop.log()).left_out].count("isolated") == 1


def test_a_degradation_stage_gets_a_warning_only_if_it_could_be_a_set_point():
    assert said_of(Loop().log()) == set()
    assert "plateau-left-out" in said_of(Loop(isolated="low limit").log())
    assert "plateau-left-out" in said_of(Loop(flows=(2.7, 2.4, 2.1)).log())
    assert "plateau-left-out" in said_of(Loop().log(), flows=[*SET_POINTS, 3.0])


def test_degradation_before_falling_set_points_is_held_to_their_trend():
    loop = Loop(flows=SET_POINTS[::-1], isolated="high limit")
    assert cf_errors(loop, loop.log())[0].max() < 0.01


def test_the_tail_of_a_settling_is_not_averaged_though_noise_hides_it():
    loop = replace(PLAIN, response=28, turbulence=0.02, flow_noise=0.015)
    for seed in range(4):
        readings = steady_readings(loop.log(seed)).readings
        assert all(reading.settled for reading in readings)
        assert readings[0].window[0] > 120 + 5.5 * 28  # 0.4 % of the step is left by then


@pytest.mark.parametrize("memory", [0, 5, 20])
def test_two_uncertainties_cover_the_error_under_slow_noise(memory):
    loop = replace(PLAIN, memory=memory, flow_noise=0.005, turbulence=0.01)
    errors, us = np.hstack([cf_errors(loop, loop.log(seed)) for seed in range(20)])
    assert np.mean(errors < 2 * us) > 0.87
    assert np.median(us) < 1.6 * np.sqrt(np.mean(errors**2))


def test_real_instrument_noise(corpus):
    table = read_table(corpus / "pipe/lvm/long_single_header_multi_ch.lvm")
    real = [(c.values - c.values.mean()) / c.values.std() for c in table.columns[-2:]]
    loop = replace(CLEAN, rate=6)
    log = loop.log()
    flow, pressure = (noise[: log.time.size] for noise in real)
    log = replace(log, flow=log.flow + 0.005 * flow, pressure=log.pressure + 20 * pressure)
    assert cf_errors(loop, log)[0].max() < 0.01


@settings(max_examples=15)
@given(st.floats(-3, 3), st.floats(-3, 3), st.floats(-1e4, 1e4))
def test_units_and_offset_do_not_move_the_result(flow_decades, pressure_decades, offset):
    log, per_flow, per_pressure = PLAIN.log(), 10**flow_decades, 10**pressure_decades
    moved = replace(log, flow=log.flow * per_flow, pressure=(log.pressure + offset) * per_pressure)
    readings = steady_readings(moved).readings
    assert [r.flow / per_flow for r in readings] == pytest.approx(SET_POINTS, rel=1e-3)
    drops = [r.pressure_drop / per_pressure for r in readings]
    assert drops == pytest.approx(true_drop(SET_POINTS), rel=4e-3)


def test_a_sound_log_has_no_warnings():
    assert said_of(PLAIN.log()) == set()


def test_a_transducer_clipped_at_rest_is_called_out():
    log = Loop(zero=-200).log()
    assert "zero-clipped" in said_of(replace(log, pressure=log.pressure.clip(0)))
    assert said_of(log) | said_of(CLEAN.log()) == set()


@pytest.mark.parametrize(("kelvin", "dead"), [(273.15, True), (293.15, False)])
def test_a_thermometer_that_reads_nothing_is_called_out(kelvin, dead):
    log = PLAIN.log()
    said = said_of(replace(log, temperature=np.full(log.time.size, kelvin)))
    assert ("thermometer-dead" in said) == dead


@pytest.mark.parametrize(("celsius", "code"), [(0, "thermometer-dead"), (85, "temperature-jump")])
def test_a_thermometer_that_fails_midway_marks_the_plateaus_that_it_spoils(celsius, code):
    log = PLAIN.log()
    kelvin = 273.15 + np.where((log.time > 840) & (log.time < 1200), celsius, 20.0)
    readings = steady_readings(replace(log, temperature=kelvin)).readings
    assert [codes(reading) for reading in readings] == [[], [], [code], [], []]


def test_listed_flows_keep_the_mixing_stage_out():
    measured = steady_readings(Loop().log(), flows=[*SET_POINTS, 2.5])
    assert [r.flow for r in measured.readings] == pytest.approx(SET_POINTS, rel=1e-3)
    assert [s.kind for s in measured.left_out] == ["rest", "unlisted", "isolated", "rest"]
    assert values(measured, "plateau-missing")["flow"] == 2.5


def test_a_window_is_averaged_as_given():
    (reading,) = steady_readings(PLAIN.log(), windows=[(300, 420)]).readings
    assert reading.window == (300, 420)
    assert reading.pressure_drop == pytest.approx(1500, rel=3e-3)


def test_a_flow_meter_that_drops_out_gives_no_zero_and_cuts_no_plateau():
    log = PLAIN.log()
    log.flow[620:680] = 0
    assert cf_errors(PLAIN, log)[0].max() < 0.005


def test_a_rest_full_of_spikes_does_not_spoil_the_zero():
    log = PLAIN.log()
    log.pressure[-100:] += np.random.default_rng(0).uniform(0, 3000, 100)
    assert cf_errors(PLAIN, log)[0].max() < 0.005


def test_a_hold_that_never_steadies_is_not_lost_in_silence():
    log = PLAIN.log()
    log.flow[840:1200] = np.linspace(1.471, 1.891, 360)
    assert 800 <= values(steady_readings(log), "plateau-missing")["start"] < 900


def test_a_polymer_that_degrades_during_a_plateau_is_flagged():
    log = PLAIN.log()
    log.pressure[840:1200] *= np.linspace(1, 1.04, 360)
    assert [r.settled for r in steady_readings(log).readings] == [True, True, False, True, True]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"drift": 60}, "zero-drift"),
        ({"rests": (0, 0)}, "no-zero"),
        ({"rests": (120, 0)}, "zero-one-sided"),
        ({"flow_offset": 0.02}, "flow-meter-offset"),
        ({"spikes": 0.2}, "spikes"),
        ({"response": 90}, "plateau-unsettled"),
    ],
)
def test_each_fault_has_its_code(change, code):
    assert code in said_of(replace(PLAIN, **change).log())


def test_a_meters_offset_and_a_coarse_converter_are_in_the_uncertainty():
    offset = replace(PLAIN, flow_offset=0.004)
    coarse = replace(PLAIN, flow_noise=0.0005).log()
    for log in (offset.log(), replace(coarse, flow=coarse.flow.round(2))):
        errors, us = cf_errors(PLAIN, log)
        assert errors.max() > 0.001 and (errors < 2 * us).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda log: {"pressure": -log.pressure}, "taps are probably swapped"),
        (lambda log: {"flow": -log.flow}, "meter's direction"),
        (lambda log: {"flow": log.time / 1000}, "no steady plateau"),
        (lambda log: {"pressure": 0 * log.time + 30}, "no plateau is a measurement"),
    ],
)
def test_logs_that_hold_no_measurement_are_refused(change, words):
    log = PLAIN.log()
    with pytest.raises(DataError, match=words):
        steady_readings(replace(log, **change(log)))


@pytest.mark.parametrize(("factors", "count"), [((1, 0.3), 2), ((0.3, 1), 1)])
def test_at_one_flow_a_fall_is_a_polymer_and_a_jump_is_a_valve(factors, count):
    log = replace(PLAIN, flows=(1.681,), hold=600, zero=0).log()
    log.pressure[:] *= np.where(log.time < 420, *factors)
    assert len(steady_readings(log).readings) == count
