"""What is read from a trace beside its relaxation time, and the windows that a user can give."""

import numpy as np
import pytest

import rheo
from known_truth.force_balance import Liquid, Mode, solve
from rheo.plots.filament_evidence import evidence_figure
from rheo.report.recording_item import recording_item
from tests.diagnosed import above_notes, codes, values

SOLUTION = solve(Liquid(modes=(Mode(4e-3, 0.1, 5e4),)))
TIME = np.linspace(0, SOLUTION.breakup_time, 500)[:-5]
RATIO = SOLUTION.ratio(TIME)
# The authors' values in ms, from D/D0 = 0.1 to 0.045 (dosertools' fixtures).
POLYACRYLAMIDE = {
    "pam-0pass-1.csv": 6.721,
    "pam-0pass-2.csv": 6.815,
    "pam-10pass-3.csv": 0.967,
    "pam-20pass-3.csv": 0.588,
    "6.7M-PAM-10pass-0.021wtpct_fps-25k_Al_4.csv": 0.901,
    "6.7M-PAM-20pass-0.021wtpct_fps-25k_Al_4.csv": 0.574,
}


def write(path, time=TIME, size=1e-3 * RATIO, name="D [m]"):
    np.savetxt(path, np.c_[time, size], delimiter=",", header=f"t [s],{name}", comments="")
    return path


@pytest.fixture
def trace(tmp_path):
    return write(tmp_path / "trace.csv")


@pytest.mark.parametrize(("name", "published"), POLYACRYLAMIDE.items())
def test_real_threads_give_the_authors_value_in_their_window_and_no_warning(
    corpus, name, published
):
    path = corpus / "filament/traces" / name
    fixed, slowest = rheo.filament(path, diameter_window="0.1:0.045"), rheo.filament(path)
    assert 1e3 * fixed.relaxation_time == pytest.approx(published, rel=0.025)
    assert published < 1e3 * slowest.relaxation_time < 1.2 * published
    assert above_notes(fixed) == above_notes(slowest) == []
    assert 0.09 < slowest.onset_diameter < 0.16


@pytest.mark.parametrize(("step", "start"), [(4, 1), (5, 0), (5, 3)])
def test_a_real_thread_keeps_its_value_at_a_lower_frame_rate(corpus, tmp_path, step, start):
    whole = rheo.filament(corpus / "filament/traces/pam-0pass-1.csv")
    time, size = whole.time[start::step], np.nan_to_num(whole.diameter[start::step])
    result = rheo.filament(write(tmp_path / "skipped.csv", time, size, "D/D0"))
    assert abs(result.relaxation_time - whole.relaxation_time) < 2 * result.relaxation_time_u
    assert above_notes(result) == []


def test_a_real_oil_has_no_elastic_corner(corpus):
    result = rheo.filament(
        corpus / "filament/footage/caber_oil_6Pas_horizontal_100fps.mp4", fps=100
    )
    assert (result.relaxation_time, result.onset_time) == (None, None)


def test_the_json_holds_the_onset_and_the_models_value(cli, trace):
    (result,) = cli("filament", trace, "--json").json
    assert result["onset_time"] == pytest.approx(SOLUTION.corner_time, abs=2 * TIME[1])
    after = 1e-3 * SOLUTION.ratio(SOLUTION.corner_time)
    assert result["onset_diameter"] == pytest.approx(after, rel=0.05)
    assert result["fene"]["relaxation_time"] == pytest.approx(4e-3, rel=0.01)
    assert result["relaxation_time"] == pytest.approx(SOLUTION.relaxation_time(), rel=0.01)
    assert result["diagnostics"] == []


@pytest.mark.parametrize("window", ["0.06:0.03", "0.03:0.06", "60:30 um", (0.06, 0.03)])
def test_a_diameter_window_fits_a_plain_line_between_its_ends(trace, window):
    inside = (RATIO <= 0.06) & (RATIO >= 0.03)
    slope = np.polyfit(TIME[inside], np.log(RATIO[inside]), 1)[0]
    result = rheo.filament(trace, diameter_window=window, nozzle="1 mm")
    assert result.relaxation_time == pytest.approx(-1 / (3 * slope))
    assert (result.used.tolist(), codes(result)) == (inside.tolist(), [])
    assert result.fene.relaxation_time == pytest.approx(4e-3, rel=0.01)


def test_a_window_far_from_the_slowest_thinning_gets_a_warning(trace):
    result = rheo.filament(trace, diameter_window="0.025:0.012")
    unaided = values(result, "window-off-regime")["unaided"]
    assert unaided == pytest.approx(SOLUTION.relaxation_time(), rel=0.01)


def test_a_window_on_a_viscous_liquid_gets_a_warning(tmp_path):
    path = write(tmp_path / "oil.csv", TIME, 1e-3 * (1 - TIME / SOLUTION.breakup_time))
    assert codes(rheo.filament(path, diameter_window="0.2:0.13")) == ["could-be-linear"]
    assert codes(rheo.filament(path, diameter_window="0.005:0.001")) == ["no-fit-in-window"]


@pytest.mark.parametrize(
    "options",
    [
        ("--diameter-window", "0.1"),
        ("--diameter-window", "0.1:0.1"),
        ("--diameter-window", "70:30"),
        ("--diameter-window", "0.1:-0.1"),
        ("--diameter-window", "1:2 s"),
        ("--diameter-window", "70:30 um"),
        ("--diameter-window", "0.1:0.05", "--window", "0:1"),
        ("--gamma", "dark"),
        ("--gamma", "0"),
    ],
)
def test_an_impossible_window_or_curve_is_a_usage_error(cli, tmp_path, options):
    outcome = cli("filament", write(tmp_path / "a.csv", TIME, 300 * RATIO, "D [px]"), *options)
    assert (outcome.code, outcome.stdout) == (2, "")
    assert options[0] in outcome.stderr


def test_a_thread_that_lasts_long_enough_to_dry_gets_a_warning(tmp_path):
    assert codes(rheo.filament(write(tmp_path / "a.csv", 2000 * TIME))) == ["could-be-drying"]


def test_a_thinner_thread_dries_sooner(tmp_path):
    time = np.linspace(0, 6, 600)
    for corner, found in ((0.15, []), (0.01, ["could-be-drying"])):
        size = 1e-3 * np.maximum(1 - time / 0.5, corner * np.exp(-time / 4.5))
        assert above_notes(rheo.filament(write(tmp_path / "slow.csv", time, size))) == found


def test_the_summary_of_several_recordings_has_their_mean_and_spread(cli, tmp_path):
    time = np.linspace(0, 0.02, 50)
    paths = [
        write(tmp_path / f"{x}.csv", time, np.exp(-time / (3e-3 * x)) / 1e3) for x in (2, 3, 4)
    ]
    last = cli("filament", *paths).stdout.split("\n\n")[-1]
    assert "3.00 ± 0.58 ms" in last
    assert "1 ms (33.3 %)" in last


def test_the_local_time_is_drawn_on_the_evidence_page_and_in_the_report(trace):
    result = rheo.filament(trace)
    row = int(np.argmax(RATIO < 0.03))
    true = 1 / (3 * np.interp(TIME[row], SOLUTION.time, SOLUTION.rate))
    assert result.local_relaxation_time[row] == pytest.approx(true, rel=0.02)
    (ax,) = (ax for ax in evidence_figure(result).axes if ax.get_ylabel().startswith("Local"))
    assert ax.lines[1].get_ydata()[0] == pytest.approx(1e3 * result.relaxation_time)
    chart = recording_item(result)["charts"][1]
    assert chart["layers"][-1]["y"][0] == pytest.approx(1e3 * result.relaxation_time, rel=1e-3)
