import base64
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rheo
from rheo.analyses.pipe.analysis import read_log
from rheo.output.folder import MAKER
from rheo.report import attention, evidence
from rheo.report.charts import envelope, rounded
from rheo.report.page import render_report
from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning
from rheo.synthetic.logs import Rig, log_csv, synthetic_log
from rheo.synthetic.sweeps import CrossFluid, sweep_csv, synthetic_sweep


def campaign(*warnings, **more):
    points = [
        {"test": "t", "pipe": "p", "Re": 6e4 + 100 * n, "Cf": 0.003, "warnings": sentences}
        for n, sentences in enumerate(warnings)
    ]
    return {"format": 1, "points": points} | more


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """A log of five plateaus, a sweep, and a recording."""
    folder = tmp_path_factory.mktemp("evidence")
    set_points = [(flow, 1000 * flow**1.75) for flow in (1.2, 1.4, 1.6, 1.8, 2.0)]
    log = synthetic_log(set_points, rig=Rig(sample_rate=4))
    (folder / "log.csv").write_text(log_csv(log), "utf-8")
    (folder / "sweep.csv").write_text(sweep_csv(*synthetic_sweep(CrossFluid(), seed=2)), "utf-8")
    footage = SyntheticFootage(Thinning(relaxation_time=2e-3, fall_time=8e-3), Scene(), fps=6000)
    footage.write_mraw(folder / "drip.cih")
    return (
        read_log(folder / "log.csv"),
        rheo.shear(folder / "sweep.csv")[0],
        rheo.filament(folder / "drip.cih"),
    )


def test_105_points_with_three_long_noisy_recordings_each_stay_under_10_mb(measured):
    log, sweep, recording = measured
    rng = np.random.default_rng(0)
    noise = rng.integers(0, 256, (400, 400), dtype=np.uint8)
    time = np.linspace(0, 0.5, 20_000)
    worst = replace(
        recording,
        time=time,
        diameter=np.exp(-10 * time) * rng.uniform(90, 110, time.size),
        used=time > 0.2,
        snapshots=(replace(recording.snapshots[0], pixels=noise),) * 6,
    )
    items = (evidence.log_evidence(log), evidence.sweep_evidence(sweep))
    items += (evidence.recording_evidence(worst),)
    log_item, sweep_item, video = items
    own = [
        [renamed(log_item, n // 5), renamed(sweep_item, n)]
        + [renamed(video, 3 * n + repeat) for repeat in range(3)]
        for n in range(105)
    ]
    figures = {f"figures/{n}_wi-contours.png": bytes(150_000) for n in range(9)}
    page = render_report(campaign(*[["A warning of ordinary length. " * 8]] * 105), own, figures)
    assert page.count('"Thinning fit"') == 315 <= page.count("data:image/jpeg")
    assert len(page.encode()) < 10e6


def renamed(item, number):
    return item.replace(b'"file":"', b'"file":"%d' % number)


def test_still_maps_stand_in_where_scripts_do_not_run():
    figures = {"figures/p_cf-re.png": b"lines", "figures/p_wi-contours.png": b"bands"}
    hidden = render_report(campaign([]), figures=figures).split("noscript>")[1]
    assert hidden.count("<img") == 1 and base64.b64encode(b"bands").decode() in hidden


def test_a_log_shared_by_points_is_stored_once(measured):
    page = render_report(campaign([], []), [[evidence.log_evidence(measured[0])]] * 2)
    assert page.count('"Plateau in the log"') == 1


def test_the_fitted_line_shown_has_the_relaxation_time(measured):
    chart, residuals = json.loads(evidence.recording_evidence(measured[2]))["charts"]
    (line,) = [layer for layer in chart["layers"] if layer["kind"] == "line"]
    milliseconds = -np.diff(line["x"]) / np.diff(np.log(line["y"])) / 3
    assert milliseconds == pytest.approx(2.0, rel=0.03)
    assert np.mean(residuals["layers"][-1]["y"]) == pytest.approx(0, abs=0.5)


def test_failed_fits_still_show_their_data(measured):
    _, sweep, recording = measured
    unfitted = replace(sweep, fit=None, dropped=("not positive",) * len(sweep.dropped))
    item = json.loads(evidence.sweep_evidence(unfitted))
    assert item["facts"] == {"Model": "none could be fitted"}
    assert len(item["charts"][0]["layers"][1]["x"]) == 41
    blind = replace(recording, relaxation_time=None, diameter=recording.diameter * np.nan, drops=())
    assert json.loads(evidence.recording_evidence(blind))["facts"]["λ"] == "no exponential regime"


def test_the_page_is_known_as_ours_and_lists_its_provenance():
    settings = {"tests": [{"log": "logs/a.csv"}]}
    inputs = [{"file": "a.mraw", "role": "video", "size": 1234567, "fingerprint": "feed"}]
    page = render_report(campaign([], settings=settings, versions={"numpy": "9.8"}, inputs=inputs))
    assert MAKER in page[:500]
    assert all(f"<td>{text}</td>" in page for text in ("tests.1.log", "9.8", "1234567", "feed"))
    assert "http" not in page


def test_one_serious_finding_leads_a_hundred_routine_notes():
    notes = [[f"The rate is {n} times: the wall viscosity is extrapolated."] for n in range(100)]
    problems = [{"message": "a.avi is empty."}]
    found = attention.topics(campaign(*notes, ["Cf is 4 % beyond Virk's line."], problems=problems))
    assert [(topic.level, len(topic.points)) for topic in found] == [
        ("serious", 0),
        ("serious", 1),
        ("note", 100),
    ]


def test_an_unknown_warning_is_one_to_check_grouped_across_numbers_and_files():
    sentences = [[f"Video my drip {n}.avi: The lamp flickers at {n}0 Hz. Mend it."] for n in (5, 6)]
    (topic,) = attention.topics(campaign(*sentences))
    assert (topic.level, topic.title) == ("check", "The lamp flickers at … Hz")


def test_a_large_uncertainty_is_raised_though_its_cause_is_routine():
    point = {"Re": 5e4, "Re_u": 1e4, "warnings": ["the wall viscosity is extrapolated"]}
    (warnings,) = attention.point_warnings({"points": [point]})
    assert [level for level, _ in warnings] == ["check", "note"]


def test_a_problem_or_a_pipes_warning_is_listed_once_with_its_points():
    off, empty = "The baseline lies 9 % below the line.", "a.avi is empty."
    more = {"problems": [{"message": empty}], "pipes": {"p": {"warnings": [off]}}}
    found = attention.topics(campaign([off], [empty], warnings=[f"Pipe 'p': {off}"], **more))
    assert [[(e.sentence, e.points) for e in topic.entries] for topic in found] == [
        [(empty, (1,))],
        [(f"p: {off}", (0,))],
    ]


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=300), st.integers(2, 50))
def test_thinning_a_trace_keeps_its_spikes(values, most):
    kept = np.array(values)[envelope(np.array(values), most)]
    assert len(kept) <= most
    assert (kept.min(), kept.max()) == (min(values), max(values))


def test_rounding_keeps_a_narrow_range_far_from_zero():
    assert rounded([1.7e9 + 0.25, 1.7e9 + 60, np.nan]) == [1.7e9 + 0.25, 1.7e9 + 60, None]


def test_the_report_is_made_without_matplotlib():
    code = "import sys, rheo.report.page, rheo.report.evidence; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
