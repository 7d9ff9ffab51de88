import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.signal import find_peaks

import rheo
from fits.thinning.fit import fit_thinning
from rheo.analyses.filament.analysis import measure
from rheo.analyses.filament.settings import Settings
from rheo.physics.relaxation import mean_relaxation_time
from rheo.plots.filament_evidence import evidence_figure
from rheo.resolver import Value
from rheo.spelling import spelled_as
from rheo.synthetic.footage import Bridge, Scene, SyntheticFootage, Thinning
from rheo.work.codec import decode, encode
from tests.diagnosed import codes, values
from tests.imaging.formats.cameras import write_mraw, write_video

FPS = 6000
POLYMER = Thinning(relaxation_time=2e-3, fall_time=8e-3, lead_in=2e-3)


def film(path, thinning=POLYMER, **scene):
    SyntheticFootage(thinning, Scene(**scene), fps=FPS).write_mraw(path)
    return path


@pytest.fixture(scope="module")
def drip(tmp_path_factory):
    return film(tmp_path_factory.mktemp("drip") / "drip.cih")


def test_real_frames_need_only_their_rate(real_footage):
    result = rheo.filament(real_footage, fps=6700)
    assert 2.8e-3 < result.relaxation_time < 4.1e-3
    assert (result.frames, result.breakup_time) == (923, None)
    assert "no-corner" in codes(result)
    # The thread bends gradually into its regime, which must not hang on which frames there are.
    for part in (slice(500, None), slice(850), slice(None, None, 2)):
        time, diameter = result.time[part], result.diameter[part]
        fit = fit_thinning(time, diameter, np.flatnonzero(diameter > 1))
        assert 2.8e-3 < fit.relaxation_time < 4.1e-3


@pytest.mark.parametrize(
    ("name", "fps"),
    [
        ("caber_oil_6Pas_horizontal_100fps.mp4", 100),
        ("caber_oil_6Pas_fullview_resampled.mp4", 40),
        ("drip_glycerol_dim_38565fps.mp4", 38565),
        ("drip_glycerol_dim_38565fps.avi", 38565),
    ],
)
def test_real_newtonian_liquids_give_a_reason_and_no_relaxation_time(corpus, name, fps):
    result = rheo.filament(corpus / "filament/footage" / name, fps=fps)
    assert result.relaxation_time is None
    assert "no-regime" in codes(result)


def test_real_slime_gives_a_reason_and_no_relaxation_time(corpus):
    result = rheo.filament(corpus / "filament/footage/slime_unsuitable.avi", fps=60)
    assert result.relaxation_time is None
    assert result.breakup_time is None
    assert codes(result) == ["no-neck"]


def test_a_camera_file_gives_its_rate_and_the_nozzle_its_scale(drip):
    result = rheo.filament(drip, nozzle="1.12 mm")
    assert result.relaxation_time == pytest.approx(2e-3, rel=0.03)
    assert result.breakup_time == pytest.approx(POLYMER.breakup_time, abs=3 / FPS)
    assert (result.fps, result.diameter_unit) == (FPS, "m")
    assert result.pixel_size == pytest.approx(1.12e-3 / Scene().needle, rel=0.01)


def test_options_that_contradict_the_recording_earn_warnings(drip):
    result = rheo.filament(drip, fps=FPS / 2, nozzle="1.12 mm", pixel_size="10 um")
    assert result.relaxation_time == pytest.approx(4e-3, rel=0.03)
    assert values(result, "header-overruled")["stated"] == FPS
    assert result.fps_source == "the user"
    assert values(result, "scales-disagree")["needle"] == pytest.approx(0.56e-3, rel=0.01)
    assert {diagnostic.source for diagnostic in result.diagnostics} == {str(drip)}


def test_a_stand_in_rate_gives_way_to_the_recordings_own(drip):
    result = measure(drip, Settings.parse(default_fps=FPS / 2))
    assert (result.fps, result.fps_source) == (FPS, "the Photron header")
    assert codes(result) == ["header-preferred"]
    assert codes(measure(drip, Settings.parse(fps=FPS, default_fps=FPS / 2))) == []


def test_settings_can_be_stored():
    settings = Settings.parse(fps=FPS, roi="1,2,30,40", window="5 ms:", columns={"time": "t"})
    assert decode(encode(settings), Settings) == settings


def test_water_gives_none(tmp_path):
    water = Thinning(relaxation_time=None, fall_time=15e-3)
    result = rheo.filament(film(tmp_path / "water.cih", water))
    assert result.relaxation_time is None
    assert values(result, "no-regime")["number"] == pytest.approx(2 / 3, abs=0.12)


def test_several_drops_give_a_value_each_and_their_mean(tmp_path):
    result = rheo.filament(film(tmp_path / "drops.cih", drops=3))
    times = [drop.relaxation_time for drop in result.drops]
    assert times == pytest.approx([2e-3] * 3, rel=0.03)
    assert result.relaxation_time == pytest.approx(np.mean(times))
    assert result.relaxation_time_sd == pytest.approx(np.std(times, ddof=1))


def test_repeats_that_disagree_or_fail_earn_warnings():
    mean, diagnostics = mean_relaxation_time([Value(2e-3), Value(4e-3), None])
    assert (mean.number, mean.u) == pytest.approx((3e-3, 1e-3))
    assert codes(diagnostics) == ["repeats-missing", "relaxation-times-disagree"]
    assert values(diagnostics, "repeats-missing") == {"found": 2, "count": 3}


def test_a_gap_in_a_sequence_does_not_move_the_result(tmp_path):
    for index, frame in enumerate(SyntheticFootage(POLYMER, Scene(), fps=FPS)):
        if not 80 <= index < 90:
            Image.fromarray(frame).save(tmp_path / f"{index}.tif")
    result = rheo.filament(tmp_path, fps=FPS)
    assert result.relaxation_time == pytest.approx(2e-3, rel=0.03)
    assert values(result, "frames-missing")["places"] == "between 79.tif and 90.tif"


def test_a_video_asks_for_its_capture_rate(cli, tmp_path):
    SyntheticFootage(POLYMER, Scene(), fps=FPS).write_video(tmp_path / "drip.avi")
    outcome = cli("filament", tmp_path / "drip.avi")
    assert outcome.code == 2
    assert "--fps" in outcome.stderr
    with spelled_as({"fps": "fps"}), pytest.raises(rheo.UsageError, match="'fps'"):
        rheo.filament(tmp_path / "drip.avi")


def test_a_video_that_is_seen_to_be_linear_gets_no_warning(tmp_path):
    frames = np.array(list(SyntheticFootage(POLYMER, Scene(), fps=FPS)))
    path = write_video(tmp_path / "a.avi", frames, "FFV1")
    assert codes(rheo.filament(path, fps=FPS)) == []


def test_a_region_picks_one_of_two_threads(tmp_path):
    slower = replace(POLYMER, relaxation_time=3e-3)
    views = [list(SyntheticFootage(t, Scene(), fps=FPS)) for t in (POLYMER, slower)]
    frames = np.array([np.hstack(pair) for pair in zip(*views, strict=False)])
    path = write_mraw(tmp_path / "two.cihx", frames, 8, rate=FPS)
    height, width = views[0][0].shape
    for left, truth in ((0, 2e-3), (width, 3e-3)):
        result = rheo.filament(path, roi=(left, 0, width, height))
        assert result.relaxation_time == pytest.approx(truth, rel=0.03)


def test_a_region_too_small_for_a_neck_is_a_reason(drip):
    result = rheo.filament(drip, roi=(40, 40, 8, 30))
    assert values(result, "no-neck") == {"width": 8, "height": 30}


def test_progress_reaches_the_last_frame(drip):
    reports = []
    result = measure(drip, Settings(), progress=lambda *report: reports.append(report))
    assert reports[-1] == ("drip.mraw", result.frames, result.frames)


def test_a_region_outside_the_frame_is_refused(drip):
    with pytest.raises(rheo.UsageError, match="96 pixels wide"):
        rheo.filament(drip, roi=(50, 0, 50, 100))


def test_the_output_folder_holds_evidence_and_a_trace_that_reads_back(cli, drip, tmp_path):
    scale = ("--pixel-size", "20 um", "--surface-tension", "70 mN/m")
    outcome = cli("filament", drip, *scale, "-o", tmp_path)
    assert "166.667 µs (6000 fps), from the Photron header" in outcome.stdout
    expected = {"filament.json", "filament.csv", "filament-drip-evidence.png"}
    expected |= {"filament-drip-thinning.png", "filament-drip-extension.svg"}
    expected |= {"filament-drip-space-time.png"}
    assert expected <= {path.name for path in tmp_path.iterdir()}
    again = rheo.filament(tmp_path / "filament-drip-trace.csv")
    assert again.relaxation_time == pytest.approx(2e-3, rel=0.03)


def test_snapshots_mark_the_edges_of_the_dark_neck(drip):
    result = rheo.filament(drip)
    widest = result.snapshots[0]
    (left, y), (right, _) = np.rint(np.sort(widest.neck, axis=0)).astype(int)
    row = widest.pixels[y]
    assert max(row[left + 3], row[right - 3]) < 80 < min(row[left - 4], row[right + 4])
    assert sum(len(ax.images) for ax in evidence_figure(result).axes) == len(result.snapshots) >= 4


def test_the_outline_follows_the_threads_edges(drip):
    camera = SyntheticFootage(POLYMER, Scene(), fps=FPS)
    close = rheo.filament(drip).snapshots[1]
    x, y = close.outline.T
    at_neck = x[np.abs(y - close.neck[0, 1]) <= 0.5]
    assert np.ptp(at_neck) == pytest.approx(camera.neck[close.frame], abs=0.3)


def test_five_beads_leave_the_thread_between_them_to_be_measured(tmp_path):
    bridge = Bridge(beads=5, length=5)
    result = rheo.filament(film(tmp_path / "beads.cih", bridge=bridge, height=360, tip=-2.8))
    assert result.relaxation_time == pytest.approx(2e-3, rel=0.03)


def test_beads_show_in_the_space_time_picture(tmp_path):
    path = film(tmp_path / "beads.cih", bridge=Bridge(beads=2))
    assert measure(path, Settings()).space_time is None
    result = measure(path, Settings(), with_space_time=True)
    picture = result.space_time
    along = picture.width[np.abs(np.interp(picture.time, result.time, result.diameter) - 2) < 0.2][
        0
    ]
    beads, _ = find_peaks(along, height=(0, 15), prominence=3)
    assert along[beads] == pytest.approx([0.12 * Scene().needle] * 2, rel=0.2)


def test_measuring_footage_loads_no_slow_library(drip):
    code = f"import sys, rheo; rheo.filament({str(drip)!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"scipy", b"pandas", b"lmfit", b"matplotlib", b"pint"} & set(loaded.split())
