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
from rheo.diagnostics import diagnose
from rheo.diagnostics.groups import groups
from rheo.logs.measuring import read_log
from rheo.output.folder import MAKER
from rheo.report import evidence
from rheo.report.charts import envelope, rounded
from rheo.report.page import render_report
from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning
from rheo.synthetic.logs import Rig, log_csv, synthetic_log
from rheo.synthetic.sweeps import CrossFluid, sweep_csv, synthetic_sweep


def page_of(count, evidence=(), figures=None, **more):
    """Each point has a long diagnostic of its own."""
    points = [{"test": "t", "pipe": "p", "Re": 6e4 + 100 * n, "Cf": 0.003} for n in range(count)]
    said = [
        [diagnose("row-unusable", why=f"Sentence {n} of ordinary length. " * 8)]
        for n in range(count)
    ]
    return render_report({"format": 1, "points": points} | more, groups(said), evidence, figures)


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
        local_relaxation_time=rng.uniform(0.02, 0.04, time.size),
        drops=(replace(recording.drops[0], end=0.5),),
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
    page = page_of(105, own, figures)
    assert page.count('"Thinning fit"') == 315 <= page.count("data:image/jpeg")
    assert len(page.encode()) < 10e6


def renamed(item, number):
    return item.replace(b'"file":"', b'"file":"%d' % number)


def test_still_maps_stand_in_where_scripts_do_not_run():
    figures = {"figures/p_cf-re.png": b"lines", "figures/p_wi-contours.png": b"bands"}
    hidden = page_of(1, figures=figures).split("noscript>")[1]
    assert hidden.count("<img") == 1 and base64.b64encode(b"bands").decode() in hidden


def test_a_log_shared_by_points_is_stored_once(measured):
    page = page_of(2, [[evidence.log_evidence(measured[0])]] * 2)
    assert page.count('"Plateau in the log"') == 1


def test_the_fitted_line_shown_has_the_relaxation_time(measured):
    chart, _, residuals = json.loads(evidence.recording_evidence(measured[2]))["charts"]
    (line,) = [layer for layer in chart["layers"] if layer["kind"] == "line"]
    milliseconds = -np.diff(line["x"]) / np.diff(np.log(line["y"])) / 3
    assert milliseconds == pytest.approx(2.0, rel=0.03)
    assert np.mean(residuals["layers"][-1]["y"]) == pytest.approx(0, abs=0.5)


def test_the_band_far_beyond_a_sweep_is_the_stated_uncertainty(tmp_path):
    rate = np.geomspace(0.1, 10, 21)
    viscosity = 0.5 * rate**-0.4 * (1 + 1e-3 * (-1) ** np.arange(21))
    (tmp_path / "short.csv").write_text(sweep_csv(rate, viscosity), "utf-8")
    (sweep,) = rheo.shear(tmp_path / "short.csv", model="power-law")
    band = json.loads(evidence.sweep_evidence(sweep))["charts"][0]["layers"][0]
    drawn = np.log(np.divide(band["high"], band["low"])) / 4  # ±2u about the model
    fitted, u = sweep.viscosity_at(band["x"])
    assert drawn == pytest.approx(u / fitted, abs=1e-3)
    assert drawn[-1] > 0.1  # three decades out, however well the data fit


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
    page = page_of(1, settings=settings, versions={"numpy": "9.8"}, inputs=inputs)
    assert MAKER in page[:500]
    assert all(f"<td>{text}</td>" in page for text in ("tests.1.log", "9.8", "1234567", "feed"))
    assert "http" not in page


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
