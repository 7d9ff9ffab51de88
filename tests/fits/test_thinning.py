import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fits.thinning.doubts import Doubt
from fits.thinning.drops import find_drops
from fits.thinning.fit import ExponentialFit, NoRegime, Reason, fit_rows, fit_thinning
from known_truth import thinning_models as models
from known_truth import thinning_traces as traces
from known_truth.force_balance import Liquid, Mode, solve
from known_truth.thinning_trials import balanced, judge


def fit_all(time, diameter):
    return [fit_thinning(time, diameter, drop.rows) for drop in find_drops(diameter)]


def is_flagged(fit):
    return isinstance(fit, NoRegime) or bool(fit.doubts)


def cornered(frames_per_fold=20, folds=2.0):
    """A still start, a linear fall to 20, then exponential thinning; zero after it."""
    time = np.arange(60 + round(frames_per_fold * (folds + 0.5)), dtype=float)
    thread = 20 * np.exp(-(time - 60) / frames_per_fold) * (time <= 60 + folds * frames_per_fold)
    return time, np.where(time < 60, np.minimum(20 + 6 * (60 - time), 200), thread)


@pytest.fixture(scope="module")
def outcomes():
    return [judge(trial) for trial in balanced(seed=7, liquids=3)]


def test_clear_force_balance_traces_are_right_within_their_uncertainty(outcomes):
    clear = [outcome for outcome in outcomes if outcome.trial.clear]
    assert len(clear) > 40
    assert np.median([abs(outcome.error) for outcome in clear]) < 0.01
    assert np.mean([outcome.covered for outcome in clear]) >= 0.9
    assert np.mean([outcome.warned for outcome in clear]) < 0.05


def test_no_force_balance_trace_is_wrong_without_a_warning(outcomes):
    assert [(o.trial.kind, o.trial.camera) for o in outcomes if o.silently_wrong] == []


def test_a_liquid_without_polymer_has_no_corner_unless_it_dries(outcomes):
    plain = [o for o in outcomes if o.trial.truth is None and o.trial.kind != "drying"]
    assert len(plain) == 81
    assert not any(outcome.onset or np.isfinite(outcome.value) for outcome in plain)


def balance_trace(*modes, frames=400):
    solution = solve(Liquid(modes=modes))
    time = np.linspace(0, solution.breakup_time, frames)
    true = 300 * solution.ratio(time)
    noise = np.random.default_rng(0).normal(0, 0.03, frames)
    return solution, time, np.where(true > 1, true + noise, 0)


@pytest.mark.parametrize("extensibility", [2e4, 5e4, 2e5])
def test_a_dilute_solution_gives_its_greatest_local_time_and_the_models_own(extensibility):
    solution, time, diameter = balance_trace(Mode(4e-3, 0.1, extensibility))
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(solution.relaxation_time(), rel=0.03)
    assert fit.fene.relaxation_time == pytest.approx(4e-3, rel=0.03)
    # The capillary pressure 2 sigma / D* equals G L**2.
    crossover = 300 * 2 * 0.06 / (0.1 * extensibility) / 1e-3
    assert fit.fene.crossover_diameter == pytest.approx(crossover, rel=0.1)
    assert fit.onset.time == pytest.approx(solution.corner_time, abs=2 * time[1])


def test_ringing_that_hides_a_top_at_the_corner_widens_the_uncertainty():
    solution = solve(Liquid(modes=(Mode(4e-3, 0.3, 2e3),)))
    time = np.linspace(0, solution.breakup_time, 200)[:-2]
    since = np.maximum(time - solution.corner_time, 0) / (3 * solution.relaxation_time())
    for period in (0.2, 0.3, 0.4):
        swing = 0.05 * np.sin(2 * np.pi * since / period) * np.exp(-since / 0.1)
        (fit,) = fit_all(time, 300 * solution.ratio(time) * (1 + swing))
        assert abs(fit.relaxation_time - solution.relaxation_time()) < 2 * fit.relaxation_time_u


def test_a_broad_spectrum_gives_its_top_and_no_single_mode():
    modes = (Mode(8e-3 / 3**k, 0.05 * 2**k, 1e5 / 2**k) for k in range(5))
    solution, time, diameter = balance_trace(*modes)
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(solution.relaxation_time(), rel=0.03)
    assert fit.fene is None


def test_five_frames_after_a_sharp_corner_give_a_wide_uncertainty():
    diameter = np.array([200, 190, 150, *(30 * np.exp(-0.3 * np.arange(5))), 1.5])
    (fit,) = fit_all(np.arange(9.0), diameter)
    assert fit.relaxation_time == pytest.approx(1 / 0.9)
    assert 0.02 < fit.relaxation_time_u / fit.relaxation_time < 0.1


@pytest.mark.parametrize(
    "after",
    [
        20 * (1 - np.arange(100) / 100),
        20 * np.exp(-0.08 * np.arange(3)),
        9 + 11 * np.exp(-np.arange(90) / 30),
    ],
    ids=len,
)
def test_a_corner_without_a_regime_gives_the_onset_and_is_not_called_newtonian(after):
    diameter = np.append(cornered()[1][:60], after)
    (failure,) = fit_all(np.arange(len(diameter), dtype=float), diameter)
    assert failure.reason == Reason.ONLY_A_CORNER
    assert (failure.onset.time, failure.onset.diameter) == pytest.approx((60, 20))


def test_a_thread_that_thins_ever_slower_never_passes():
    time = np.arange(300.0)
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(0, 0.015, len(time))
        (fit,) = fit_all(time, 150 / (1 + time / 13) * (1 + noise))
        assert is_flagged(fit)


def test_a_noisy_faster_finish_does_not_draw_the_window():
    time = np.arange(1000.0)
    log = np.interp(time, [0, 100, 120, 500, 850, 999], [0, -0.3, -2, -2.8, -3.8, -5])
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(0, np.where(time < 500, 0.002, 0.04))
        (fit,) = fit_all(time, np.exp(log + noise + 0.01 * np.sin(time / 30 + seed)))
        assert fit.relaxation_time == pytest.approx(380 / 0.8 / 3, rel=0.06)


def test_varied_traces_give_their_relaxation_time_within_its_uncertainty():
    errors, scores = [], []
    kinds = itertools.product(traces.STARTS, traces.CORNERS, traces.ENDS, traces.NOISES)
    for seed, kind in list(enumerate(kinds))[::2]:
        time, diameter, truth = traces.elastic_trace(np.random.default_rng(seed), *kind)
        (fit,) = fit_all(time, diameter)
        errors.append(abs(fit.relaxation_time / truth - 1))
        scores.append(abs(fit.relaxation_time - truth) / fit.relaxation_time_u)
    assert np.median(errors) < 0.003
    assert np.quantile(errors, 0.97) < 0.03
    assert np.mean(np.array(scores) < 2) >= 0.93


@pytest.mark.parametrize("kind", traces.IMPOSTORS)
def test_thinning_that_is_not_exponential_never_passes_as_a_regime(kind):
    for seed, noise in enumerate(traces.NOISES):
        fits = fit_all(*traces.impostor_trace(np.random.default_rng(seed), kind, noise))
        assert [is_flagged(fit) for fit in fits] == [True]


def filmed_by_every_camera(model):
    for seed, camera in enumerate(models.CAMERAS):
        rng = np.random.default_rng(seed)
        yield fit_all(*models.filmed(rng, *model(rng), camera))


@pytest.mark.parametrize("model", models.ELASTIC)
def test_a_second_family_of_elastic_traces_gives_its_relaxation_time(model):
    for (fit,) in filmed_by_every_camera(model):
        assert fit.relaxation_time == pytest.approx(1, abs=max(0.01, 3 * fit.relaxation_time_u))


@pytest.mark.parametrize("model", models.INELASTIC)
def test_a_second_family_of_inelastic_traces_never_passes(model):
    assert {is_flagged(fit) for fits in filmed_by_every_camera(model) for fit in fits} == {True}


def test_a_few_straight_frames_at_the_end_of_a_pinch_off_never_pass():
    time = np.arange(45.0)
    diameter = np.where(time < 33, 6 + 0.9 * (33 - time), 6 * np.exp(-0.15 * (time - 33)))
    assert [is_flagged(fit) for fit in fit_all(time, diameter)] == [True]


def test_the_pull_of_the_plates_never_passes():
    time = np.arange(400.0)
    diameter = np.exp(-1.35 * np.minimum(time / 80, 1)) * np.minimum((400 - time) / 320, 1)
    assert [is_flagged(fit) for fit in fit_all(time, diameter)] == [True]


def test_a_bridge_that_drains_after_the_plates_stop_yields_to_the_later_corner():
    time = np.arange(1300.0)
    drained = np.interp(time, [0, 100, 1100, 1150], [1000, 480, 300, 50])
    (fit,) = fit_all(time, drained * np.exp(-np.maximum(time - 1150, 0) / 60))
    assert fit.relaxation_time == pytest.approx(20, rel=0.01)
    assert (fit.onset.time, fit.doubts) == (pytest.approx(1150, abs=2), Doubt.NONE)


def test_a_floor_that_the_trace_ends_on_is_in_the_uncertainty():
    solution = solve(Liquid(modes=(Mode(5e-3, 0.03, 3e5),)))
    time = np.linspace(0, solution.breakup_time, 400)
    true = 150 * solution.ratio(time)
    (fit,) = fit_all(time, np.hypot(true, 2) * (true > 1))
    error = fit.relaxation_time - solution.relaxation_time()
    assert 0.03 * fit.relaxation_time < error < 1.6 * fit.relaxation_time_u


def test_a_straight_fast_end_is_not_taken_for_the_regime():
    time = np.arange(400.0)
    diameter = np.exp(np.interp(time, [0, 80, 100, 330, 399], [0, -0.3, -2.1, -3.25, -5]))
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(200 / 3)


@pytest.mark.parametrize("step", [1, 2])
def test_rounding_to_whole_pixels_adds_no_bias(step):
    time = np.arange(1000.0)
    (fit,) = fit_all(time, step * np.rint(30 * np.exp(-time / 360) / step))
    assert fit.relaxation_time == pytest.approx(120, rel=0.002)


@pytest.mark.parametrize("offset", [0.05, 0.3, 0.5])
def test_noise_on_whole_pixel_steps_does_not_hide_the_regime(offset):
    time, exact = cornered(60)
    pixels = np.floor(exact / 2 + offset) + np.floor(exact / 2 + 1 - offset)
    noise = np.random.default_rng(0).normal(0, 0.03, len(time))
    (fit,) = fit_all(time, (pixels + noise) * (exact > 0))
    assert fit.relaxation_time == pytest.approx(20, rel=0.02)
    assert fit.step > 0.8


def test_whole_pixels_are_recognised_though_the_width_flickers_between_them():
    time, exact = cornered(200)
    noise = np.random.default_rng(0).normal(0, 0.5, len(time))
    (fit,) = fit_all(time, np.rint(exact + noise) * (exact > 0))
    assert fit.step == pytest.approx(1)


def test_a_width_that_flickers_by_one_pixel_is_no_stray():
    _, diameter = cornered(frames_per_fold=40)
    diameter = np.rint(diameter)
    riser = np.flatnonzero(diameter == 4)[0]
    diameter[[riser - 2, riser + 1]] = 4, 5
    (drop,) = find_drops(diameter)
    assert np.isin(np.arange(riser - 3, riser + 3), drop.rows).all()


def test_a_corner_that_few_frames_of_linear_thinning_follow_has_an_onset():
    diameter = np.array([150, 148, 140, 125, 103, 72, 28, 22, 16, 10, 4, 0], dtype=float)
    (fit,) = fit_all(np.arange(12.0), diameter)
    assert (fit.reason, fit.onset.time) == (Reason.ONLY_A_CORNER, 6)


def test_the_noise_of_a_thin_end_makes_no_corner():
    time = np.linspace(0, 1, 2000)
    smooth = 25 * np.log1p(np.exp(12 * (0.75 - time)))  # linear, and then dying away
    for seed in range(10):
        noisy = smooth + np.random.default_rng(seed).normal(0, 0.3, len(time))
        assert fit_all(time, noisy)[0].onset is None


def test_repeated_frames_are_not_taken_for_pixel_steps():
    diameter = np.repeat(cornered(20)[1], 3)
    (fit,) = fit_all(np.arange(len(diameter), dtype=float), diameter)
    assert fit.step == 0


@pytest.mark.parametrize("ratio", [1.15, 1.35])
def test_the_slower_line_after_a_slight_kink_is_the_regime(ratio):
    time = np.arange(200.0)
    diameter = 75 * np.exp(-np.interp(time, [0, 25, 95, 199], [0, 0, ratio, ratio + 104 / 70]))
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(70 / 3, rel=0.005)


def test_a_smooth_bump_in_the_widths_does_not_hide_the_regime():
    time, diameter = cornered(50, 1.4)
    (fit,) = fit_all(time, diameter * (1 + 0.06 * np.exp(-(((time - 92) / 4) ** 2))))
    assert fit.relaxation_time == pytest.approx(50 / 3, abs=2 * fit.relaxation_time_u)
    assert fit.relaxation_time == pytest.approx(50 / 3, rel=0.02)


def test_a_long_noisy_rest_does_not_hide_the_regime():
    time = np.arange(-2200.0, 1200)
    exact = 25 * np.exp(-np.maximum(time, 0) / 540)
    for seed in range(5):
        (fit,) = fit_all(time, exact + np.random.default_rng(seed).normal(0, 0.4, len(time)))
        assert fit.relaxation_time == pytest.approx(180, rel=0.02)


def test_noise_after_the_break_is_not_the_thread():
    diameter = cornered()[1][:101]
    diameter = np.append(diameter, np.abs(np.random.default_rng(0).normal(0, 0.5, 300)))
    (drop,) = find_drops(diameter)
    assert (drop.last_row, drop.broke) == (pytest.approx(100, abs=2), True)


@pytest.mark.parametrize(
    ("exponent", "law"), [(1, Reason.VISCOUS), (2 / 3, Reason.INERTIAL), (0.4, Reason.POWER_LAW)]
)
def test_the_reason_names_the_law_that_was_followed(exponent, law):
    time = np.arange(500.0)
    (failure,) = fit_all(time, (1 - time / 500) ** exponent)
    assert (failure.reason, failure.number) == (law, pytest.approx(exponent, abs=0.02))


def test_a_long_straight_start_is_not_taken_for_the_regime():
    time = np.arange(1040.0)
    diameter = np.exp(np.interp(time, [0, 1000, 1010, 1039], [0, -1.3, -2.5, -3.5]))
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(29 / 3)


@pytest.mark.parametrize("points", [6, 17, 50_000])
def test_a_trace_that_is_exponential_throughout_is_fitted_exactly(points):
    time = np.linspace(0, 0.012, points)
    (fit,) = fit_all(time, 1e-3 * np.exp(-time / 0.006))
    assert fit.relaxation_time == pytest.approx(0.002, rel=1e-9)
    assert 0 < fit.relaxation_time_u < 0.04 * fit.relaxation_time


@given(st.floats(1e-7, 1e3), st.floats(-1e4, 1e4), st.floats(1e-7, 1e4))
def test_units_and_the_origin_of_time_do_not_matter(interval, origin, scale):
    time, diameter = cornered()
    (fit,) = fit_all(interval * (time + origin), scale * diameter)
    assert fit.relaxation_time == pytest.approx(interval * 20 / 3, rel=1e-6)


def test_dropouts_and_spikes_are_left_out():
    time, diameter = cornered(60)
    diameter[[90, 91, 120, 140]] *= [0.3, 0.6, 3, 0]
    diameter[100:104] = np.nan
    (fit,) = fit_all(time, diameter)
    assert fit.relaxation_time == pytest.approx(20, rel=1e-6)


def test_each_drop_is_found_but_a_satellite_is_not():
    first, second = cornered(20)[1], cornered(30)[1]
    diameter = np.concatenate([first, np.linspace(25, 22, 30), second])
    drops = find_drops(diameter)
    assert [drop.last_row for drop in drops] == [100, len(first) + 30 + 120]
    fits = fit_all(np.arange(len(diameter), dtype=float), diameter)
    assert [fit.relaxation_time for fit in fits] == pytest.approx([20 / 3, 10])


def test_a_shared_error_adds_what_it_would_do_to_the_slope():
    time, diameter = cornered()
    rows, shift = np.arange(60, 101), np.full_like(time, 0.05)
    shifted = fit_rows(time, diameter + shift, rows).relaxation_time
    assert fit_rows(time, diameter, rows, shift).relaxation_time_u == pytest.approx(
        shifted - 20 / 3, rel=0.2
    )


@given(
    st.lists(st.floats(-1, 1e6) | st.sampled_from([np.nan, 0, 1, 2]), max_size=60), st.booleans()
)
@pytest.mark.filterwarnings("error")
def test_any_numbers_give_a_fit_or_a_reason(values, falling):
    diameter = np.array(sorted(values, reverse=True) if falling else values, dtype=float)
    time = np.arange(len(diameter), dtype=float)
    for drop in find_drops(diameter):
        for fit in (fit_thinning(time, diameter, drop.rows), fit_rows(time, diameter, drop.rows)):
            if isinstance(fit, ExponentialFit):
                assert 0 < fit.relaxation_time < np.inf
                assert 0 < fit.relaxation_time_u < np.inf
            else:
                assert fit.reason
