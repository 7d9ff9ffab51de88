import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imaging.formats import FootageError, is_footage, open_footage, source_files
from imaging.formats.cine import linear_levels
from imaging.formats.findings import Trait
from tests.imaging.formats.cameras import (
    all_frames,
    noise_frames,
    photron_header,
    write_cine,
    write_mraw,
)


@pytest.mark.parametrize(
    ("name", "fps"),
    [
        ("ball_12bit.mraw", 30000),
        ("beam.mraw", 50000 / 2500),
        ("cine_781.cine", 9000),
        ("cine_legacy.cine", 35087),
    ],
)
def test_real_files_give_their_known_pixel_sums_and_rates(corpus, name, fps):
    manifest = json.loads((corpus / "filament/manifest.json").read_text(encoding="utf-8"))
    (entry,) = (entry for entry in manifest if entry["path"] == f"containers/{name}")
    with open_footage(corpus / "filament" / entry["path"]) as footage:
        first = footage.read(0)
        assert (footage.frames, *first.shape) == (entry["frames"], *entry["shape"])
        assert footage.fps == pytest.approx(fps, rel=1e-3)
        assert footage.ticks is None
    assert first.sum() == entry["expected"]["frame0"]["sum"]
    assert first[0, :4].tolist() == entry["expected"]["frame0"]["top_left_4"]


def test_a_real_text_header_gives_the_rate_of_the_saved_frames(corpus, tmp_path):
    header = shutil.copyfile(
        corpus / "filament/containers/sample_60k_16bit.cih", tmp_path / "a.cih"
    )
    (tmp_path / "a.mraw").write_bytes(bytes(12 * 368 * 896 * 2))
    with open_footage(header) as footage:
        assert (footage.frames, footage.height, footage.width) == (12, 368, 896)
        assert footage.fps == pytest.approx(60000 / 36)


def test_real_packed_cine_is_unpacked_and_linearised(corpus, monkeypatch):
    with open_footage(corpus / "filament/containers/chart1.cine") as footage:
        assert footage.read(0)[0, :4].tolist() == linear_levels()[[214, 149, 220, 155]].tolist()
        assert Trait.COLOUR_MOSAIC in footage.findings
        monkeypatch.setattr("imaging.formats.cine.linear_levels", lambda: np.arange(1024))
        assert footage.read(0).sum() == 1_232_758_329  # of the stored codes


def test_ten_bit_codes_follow_the_bt709_curve():
    # BT.709 gives the signals 0.409 for 18 % light and 0.7055 for 50 %.
    codes = np.rint(64 + 950 * np.array([0, 0.409, 0.7055, 1])).astype(int)
    assert (linear_levels()[codes] - 64) / 4000 == pytest.approx([0, 0.18, 0.5, 1], abs=1e-3)
    assert np.all(np.diff(linear_levels().astype(int)) >= 0)
    # Four entries of the look-up table in pycine 0.3.2.
    assert linear_levels()[[128, 256, 512, 768]] == pytest.approx([125, 290, 998, 2267], abs=2)


@pytest.mark.parametrize("suffix", [".cih", ".cihx", ".CIHX"])
@pytest.mark.parametrize("bits", [8, 12, 16])
def test_mraw_is_read_from_either_file(tmp_path, suffix, bits):
    frames = noise_frames(bits=bits)
    header = write_mraw(tmp_path / f"капля 1.5{suffix}", frames, bits, step=4)
    pixels = header.with_suffix(".mraw")
    for path in (header, pixels, tmp_path):
        assert np.array_equal(all_frames(path), frames)
        assert {file.name.lower() for file in source_files(path)} == {
            header.name.lower(),
            pixels.name,
        }
    with open_footage(header) as footage:
        assert footage.fps == 1000
        assert "one frame in 4" in footage.fps_source


def test_bits_on_the_high_side_are_shifted_down(tmp_path):
    frames = noise_frames(bits=12)
    header = write_mraw(tmp_path / "a.cih", frames << 4, 16, depth=12, side="Higher")
    assert np.array_equal(all_frames(header), frames)


@given(st.sampled_from([8, 10, 12, 16]), st.integers(1, 9), st.integers(-2, 9), st.integers(0, 9))
def test_any_rows_of_a_cine_frame_match_the_whole(tmp_path, bits, width, start, stop):
    frames = noise_frames(2, 8, width, bits)
    expected = linear_levels()[frames] if bits == 10 else frames
    with open_footage(write_cine(tmp_path / "no-suffix", frames, bits)) as footage:
        assert np.array_equal(footage.read_rows(1, start, stop), expected[1, max(start, 0) : stop])


def test_threads_do_not_disturb_each_other(tmp_path):
    frames = noise_frames(200, 16, 16, 16)
    header = write_mraw(tmp_path / "a.cih", frames, 16)
    with open_footage(header) as footage, ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(footage.read, range(200))), frames)


def test_cine_time_stamps_overrule_the_header(tmp_path):
    rounded = np.round(np.arange(40) / 35087, 6)
    with open_footage(write_cine(tmp_path / "a.cine", noise_frames(40), 8, 90000, rounded)) as cine:
        assert cine.fps == pytest.approx(35087, rel=1e-3)
        assert (cine.ticks, cine.findings) == (None, [])


def test_dropped_cine_frames_keep_their_times(tmp_path):
    times = np.array([0, 1, 2, 3, 7, 8, 9]) / 2000
    with open_footage(write_cine(tmp_path / "a.cine", noise_frames(7), 8, times=times)) as cine:
        assert cine.times(cine.fps) == pytest.approx(times, abs=1e-8)
        assert cine.findings == [Trait.UNEVEN_TIME_STAMPS]


@pytest.mark.parametrize("times", [None, [0, 0, 0], [0, 0, 0.01], [0, 0.02, 0.01]])
def test_cine_without_usable_stamps_uses_the_header_and_says_so(tmp_path, times):
    with open_footage(write_cine(tmp_path / "a.cine", noise_frames(), 8, 90000, times)) as cine:
        assert cine.fps == 90000
        assert cine.findings == [Trait.NO_TIME_STAMPS]


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((4, 6, 8), "truncated.*promises 4 frames.*only 3"),
        ((10**11, 6, 8), "truncated"),
        ((1, 6, 8), "different recordings"),
        ((3, 10**6, 10**6), "the limit is"),
        ((3, -6, 8), "Image Height"),
    ],
)
def test_a_header_that_does_not_match_its_pixels_is_refused(tmp_path, shape, message):
    header = write_mraw(tmp_path / "a.cih", noise_frames(), 8)
    with pytest.raises(FootageError, match=message):
        open_footage(photron_header(header, shape, 8))


@pytest.mark.parametrize(("lost", "given_path"), [("a.cihx", "a.mraw"), ("a.mraw", "a.cihx")])
def test_the_missing_half_of_a_pair_is_named(tmp_path, lost, given_path):
    write_mraw(tmp_path / "a.cihx", noise_frames(), 8)
    (tmp_path / lost).unlink()
    with pytest.raises(FootageError, match=f"missing. Put {lost}"):
        open_footage(tmp_path / given_path)


def test_footage_is_told_from_tables_by_content_or_name(tmp_path):
    (tmp_path / "trace.csv").write_text("CI,BM\n1,2\n", encoding="ascii")
    assert not is_footage(tmp_path / "trace.csv")
    assert is_footage(write_cine(tmp_path / "recording.dat", noise_frames(), 8))
    assert is_footage(tmp_path / "missing.MP4")


@pytest.mark.parametrize("suffix", ["cih", "cihx"])
@pytest.mark.parametrize(("bits", "stated"), [(8, 8), (8, 24), (12, 12), (12, 36), (16, 48)])
def test_photron_colour_is_read_whether_bits_count_a_pixel_or_a_colour(
    tmp_path, suffix, bits, stated
):
    frames = noise_frames(bits=bits)
    header = write_mraw(tmp_path / f"a.{suffix}", np.stack([frames] * 3, axis=-1), bits)
    photron_header(header, frames.shape, stated, depth=bits, colour="Color")
    assert np.array_equal(all_frames(header), frames)


@pytest.mark.parametrize(
    ("colour", "mosaic"), [("Color", True), ("RawBayer", True), ("Raw", False), ("Mono", False)]
)
def test_one_value_a_pixel_from_a_colour_camera_is_a_mosaic(tmp_path, colour, mosaic):
    frames = noise_frames(bits=12)
    with open_footage(write_mraw(tmp_path / "a.cihx", frames, 12, colour=colour)) as footage:
        assert (Trait.COLOUR_MOSAIC in footage.findings) == mosaic
        assert np.array_equal(footage.read(2), frames[2])
