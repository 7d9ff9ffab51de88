import csv
import json

import numpy as np
import pandas as pd
import pytest

import rheo
from tests.diagnosed import above_notes, codes, values

TIME = np.arange(130) / 4000
RELAXATION = 0.002
# Still, then a linear fall to 0.1 mm at 15 ms, exponential thinning, and zeros after row 110.
DIAMETER = np.where(
    TIME < 0.015,
    np.minimum(1e-4 + 0.12 * (0.015 - TIME), 1e-3),
    1e-4 * np.exp(-(TIME - 0.015) / (3 * RELAXATION)) * (np.arange(130) <= 110),
)


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


@pytest.fixture
def trace(tmp_path):
    return write(tmp_path / "trace.csv", "time [ms],diameter [mm]", 1e3 * TIME, 1e3 * DIAMETER)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("6.7M-PAM-10pass-0.021wtpct_fps-25k_Al_4.csv", 0.95 * 0.901, 1.05 * 0.901),
        ("6.7M-PAM-20pass-0.021wtpct_fps-25k_Al_4.csv", 0.95 * 0.574, 1.05 * 0.574),
        ("peo_30G-drip_1500fps.csv", 0.9 * 2.5, 1.1 * 2.525),
        ("peo_20G-DoS_1500fps.csv", 0.9 * 3.36, 1.1 * 3.667),
        ("peo_13G-drip_1500fps.csv", 0.9 * 5.173, 1.1 * 6.19),
    ],
)
def test_real_traces_give_their_published_relaxation_times(corpus, name, low, high):
    assert low < 1e3 * rheo.filament(corpus / "filament/traces" / name).relaxation_time < high


def test_a_poor_real_trace_gives_none(corpus):
    path = corpus / "filament/traces/caber_polymer_6700fps_source_trace.txt"
    result = rheo.filament(path, fps=6700)
    assert (result.relaxation_time, result.fps) == (None, pytest.approx(6700, rel=1e-3))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("caber_polymer_6700fps_source_trace.txt", (350, 450, 550, 600)),
        ("6.7M-PAM-10pass-0.021wtpct_fps-25k_Al_4.csv", (120, 150, 165)),
        ("peo_20G-DoS_1500fps.csv", (300, 370, 388)),
    ],
)
def test_a_real_trace_that_ends_before_the_regime_gives_none(corpus, tmp_path, name, lines):
    whole = (corpus / "filament/traces" / name).read_bytes().splitlines(keepends=True)
    for count in lines:
        (tmp_path / name).write_bytes(b"".join(whole[:count]))
        assert rheo.filament(tmp_path / name).relaxation_time is None


def test_the_json_holds_the_fit_and_the_trace(cli, trace):
    (result,) = cli("filament", trace, "--json").json
    assert result["relaxation_time"] == pytest.approx(RELAXATION)
    assert 0.015 <= result["window"][0] < result["window"][1] <= TIME[110]
    assert TIME[110] < result["breakup_time"] < TIME[111]
    assert (result["frames"], result["fps"]) == (130, pytest.approx(4000))
    assert (result["diameter_unit"], result["diameter"][-1]) == ("m", None)
    assert result["diameter"][:111] == pytest.approx(DIAMETER[:111])
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("header", "columns", "options", "unit", "first"),
    [
        ("t (s),R (um)", (TIME, 5e5 * DIAMETER), {}, "m", 1e-3),
        ("time_s,D/D0", (TIME, 1e3 * DIAMETER), {}, "D0", 1),
        ("time_s,R/R0", (TIME, 1e3 * DIAMETER), {"nozzle": "2 mm"}, "m", 2e-3),
        ("frame,width [px]", (4000 * TIME, 2e5 * DIAMETER), {"fps": 4000}, "px", 200),
        ("time [s],neck [px]", (TIME, 2e5 * DIAMETER), {"pixel_size": "5 um"}, "m", 1e-3),
        ("x,y", (TIME, DIAMETER), {}, "m", 1e-3),
        ("t-tc (ms),h_min (mm)", (1e3 * TIME - 15, 1e3 * DIAMETER), {}, "m", 1e-3),
        ("t [s],D [px],D [mm]", (TIME, 2e5 * DIAMETER, 1e3 * DIAMETER), {}, "m", 1e-3),
        ("t [s],width", (TIME, 2e5 * DIAMETER), {"pixel_size": "5 um"}, "m", 1e-3),
        ("time,diameter", (TIME, DIAMETER), {}, "m", 1e-3),
        ("", (1e3 * TIME, 3e3 * DIAMETER), {"fps": 4000}, "D0", 1),
        ("", (np.arange(130), TIME, DIAMETER), {}, "m", 1e-3),
        ("", (DIAMETER,), {"fps": 4000}, "m", 1e-3),
        ("", (DIAMETER, 1e6 * TIME), {"columns": {"time": "2 [us]", "diameter": "1"}}, "m", 1e-3),
    ],
)
def test_other_columns_and_units_give_the_same(tmp_path, header, columns, options, unit, first):
    result = rheo.filament(write(tmp_path / "a.csv", header, *columns), **options)
    assert result.relaxation_time == pytest.approx(RELAXATION)
    assert (result.diameter_unit, result.diameter[0]) == (unit, pytest.approx(first))


@pytest.mark.parametrize("header", ["shear rate,viscosity", "time [s],p [Pa]", "time,mass flow"])
def test_a_table_of_something_else_is_refused(tmp_path, header):
    with pytest.raises(rheo.DataError, match="no column holds the diameter"):
        rheo.filament(write(tmp_path / "a.csv", header, TIME, DIAMETER))


def test_few_pixels_earn_advice_on_the_magnification(tmp_path):
    time = np.arange(400.0)
    pixels = np.maximum(5.5 * np.exp(-(time - 100) / 250), 5.5 + (100 - time))
    path = write(tmp_path / "a.csv", "t [ms],D [px]", time, pixels)
    assert values(rheo.filament(path), "few-pixels")["higher"] == pytest.approx(3, abs=0.3)


def test_times_without_a_unit_earn_a_warning(tmp_path):
    result = rheo.filament(write(tmp_path / "a.csv", "", 1e3 * TIME, DIAMETER))
    assert "time-unit-guessed" in codes(result)


def test_a_tables_own_times_win_over_a_rate_unless_they_are_left_out(trace):
    result = rheo.filament(trace, fps=8000)
    assert result.relaxation_time == pytest.approx(RELAXATION)
    assert values(result, "table-rate-differs")["fps"] == pytest.approx(4000)
    result = rheo.filament(trace, fps=8000, columns={"time": "none"})
    assert (result.relaxation_time, codes(result)) == (pytest.approx(RELAXATION / 2), [])


@pytest.mark.parametrize(
    ("header", "scale", "options", "expected"),
    [
        ("t [s],D [m]", 1e3, {}, ["diameter-too-wide"]),
        ("t [s],width", 1, {}, ["diameter-unit-assumed"]),
        ("t [s],width", 2e5, {}, ["diameter-unit-assumed"]),
        ("t [s],width", 2e5, {"pixel_size": "5 um"}, ["diameter-unit-assumed"]),
        ("t [s],y", 1, {}, ["column-by-place", "diameter-unit-assumed"]),
        ("t [s],D [px]", 2e5, {"nozzle": "1 mm"}, ["no-scale"]),
        ("t [s],D [px]", 2e5, {"surface_tension": 0.06}, ["no-extensional-viscosity"]),
    ],
)
def test_what_is_unknown_about_the_scale_is_named(tmp_path, header, scale, options, expected):
    path = write(tmp_path / "a.csv", header, TIME, scale * DIAMETER)
    assert codes(rheo.filament(path, **options)) == expected


def test_the_csv_holds_codes_and_sentences(cli, trace, tmp_path):
    cli("filament", trace, "--fps", "8000", "-o", tmp_path / "out")
    with (tmp_path / "out/filament.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert row["diagnostics"] == "table-rate-differs"
    assert (row["warnings"],) == rheo.filament(trace, fps=8000).warnings


def test_time_that_runs_backwards_is_refused_at_its_line(tmp_path):
    path = write(tmp_path / "a.csv", "t [s],D [m]", np.tile(TIME, 2), np.tile(DIAMETER, 2))
    with pytest.raises(rheo.DataError, match="line 132"):
        rheo.filament(path)


def test_a_given_window_is_used_and_judged(trace):
    good = rheo.filament(trace, window="16 ms:24 ms")
    assert good.window == pytest.approx((0.016, 0.024))
    assert (good.relaxation_time, good.warnings) == (pytest.approx(RELAXATION), ())
    bent = rheo.filament(trace, window=(0.009, 0.015))
    assert values(bent, "not-exponential")["way"] == "rises"
    outside = rheo.filament(trace, window="16:24")
    assert outside.relaxation_time is None
    assert values(outside, "no-fit-in-window")["end"] == pytest.approx(TIME[110])


def test_few_frames_earn_advice_on_the_frame_rate(tmp_path):
    for step, found in ((5, True), (14, False)):
        path = write(tmp_path / "a.csv", "t [s],D [m]", TIME[::step], DIAMETER[::step])
        result = rheo.filament(path)
        assert (result.relaxation_time is not None) == found
        assert values(result, "few-frames" if found else "thread-unresolved")["fps"] > result.fps


def test_extensional_viscosity_follows_the_closed_form(trace):
    result = rheo.filament(trace, surface_tension="60 mN/m", nozzle="1.2 mm")
    row = 85
    assert result.hencky_strain[row] == pytest.approx(2 * np.log(1.2e-3 / DIAMETER[row]))
    assert result.extensional_viscosity[row] == pytest.approx(3 * RELAXATION * 0.06 / DIAMETER[row])


@pytest.mark.parametrize(
    "option",
    [
        ("--fps", "0"),
        ("--nozzle", "1.27"),
        ("--pixel-size", "4.6"),
        ("--surface-tension", "72"),
        ("--roi", "1,2,3"),
        ("--window", "2:1"),
    ],
)
def test_an_impossible_option_is_a_usage_error(cli, trace, option):
    outcome = cli("filament", trace, *option)
    assert (outcome.code, outcome.stdout) == (2, "")
    assert option[0] in outcome.stderr


def test_someone_elses_file_is_never_overwritten(cli, trace, tmp_path):
    (tmp_path / "filament.csv").write_text("mine", encoding="ascii")
    outcome = cli("filament", trace, "-o", tmp_path)
    assert (outcome.code, outcome.stdout) == (1, "")
    assert (tmp_path / "filament.csv").read_text(encoding="ascii") == "mine"


def test_a_bad_file_costs_only_itself(cli, trace, tmp_path):
    outcome = cli("filament", tmp_path / "lost.cine", trace, tmp_path / "lost.csv", "--json")
    assert outcome.code == 1
    assert [result["file"] for result in json.loads(outcome.stdout)] == [str(trace)]
    assert "lost.cine" in outcome.stderr
    assert "lost.csv" in outcome.stderr


def test_a_loose_fit_says_so_and_a_tight_one_does_not(tmp_path):
    noise = np.random.default_rng(0).normal(size=TIME.size)
    for level, loose in ((0.002, False), (0.25, True)):
        path = write(tmp_path / "noisy.csv", "t [s],D [m]", TIME, DIAMETER * np.exp(level * noise))
        result = rheo.filament(path, window="16 ms:27 ms")
        assert abs(result.relaxation_time - RELAXATION) < 3 * result.relaxation_time_u
        assert bool(above_notes(result)) == loose


def test_a_workbooks_sheet_is_chosen_by_name(cli, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for name, relaxation_time, rows in (("Measured", 2e-3, 60), ("model", 5e-3, 300)):
            time = np.linspace(0, 9 * relaxation_time, rows)
            columns = {"time [s]": time, "diameter [mm]": 0.2 * np.exp(-time / 3 / relaxation_time)}
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    (result,) = cli("filament", path, "--sheet", "measured", "--json").json
    assert result["relaxation_time"] == pytest.approx(2e-3, rel=1e-3)
    missing = cli("filament", path, "--sheet", "data")
    assert missing.code == 2 and "'Measured'" in missing.stderr
