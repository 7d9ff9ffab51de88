import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

from imaging.formats import FootageError, open_footage, source_files
from imaging.formats.findings import Gaps, NumberSteps, PartOfRecording, StrayPictures
from tests.imaging.formats.cameras import all_frames, noise_frames, photron_header

GREY = {"photometric": "minisblack"}


def write_sequence(folder, frames, names):
    for frame, name in zip(frames, names, strict=True):
        Image.fromarray(frame).save(folder / name)
    return folder


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize(
    "options",
    [
        GREY,
        GREY | {"byteorder": ">", "rowsperstrip": 2},
        GREY | {"bigtiff": True},
        GREY | {"compression": "zlib"},
        GREY | {"tile": (16, 16)},
        GREY | {"truncate": True},
        {"imagej": True, "metadata": {"axes": "TYX"}},
        {"imagej": True, "metadata": {"axes": "TYX"}, "truncate": True},
    ],
)
def test_tiff_stacks_of_every_layout_give_the_same_frames(tmp_path, bits, options):
    frames = noise_frames(5, bits=bits)
    tifffile.imwrite(tmp_path / "stack.tif", frames, **options)
    assert np.array_equal(all_frames(tmp_path / "stack.tif"), frames)


def test_an_lzw_stack_is_decoded(tmp_path):
    frames = noise_frames(4, bits=16)
    first, *others = map(Image.fromarray, frames)
    first.save(tmp_path / "a.tif", save_all=True, append_images=others, compression="tiff_lzw")
    assert np.array_equal(all_frames(tmp_path / "a.tif"), frames)


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_white_is_zero_is_turned_round(tmp_path, bits, compression):
    frames = noise_frames(2, bits=bits)
    tifffile.imwrite(tmp_path / "a.tif", frames, photometric="miniswhite", compression=compression)
    assert np.array_equal(all_frames(tmp_path / "a.tif"), 2**bits - 1 - frames)


def test_colour_and_floating_point_stacks_become_grey_levels(tmp_path):
    frames = noise_frames(2)
    tifffile.imwrite(tmp_path / "rgb.tif", np.stack([frames] * 3, axis=-1), photometric="rgb")
    tifffile.imwrite(tmp_path / "float.tif", frames.astype(np.float32), **GREY)
    tifffile.imwrite(tmp_path / "double.tif", frames.astype(np.float64), **GREY)
    for name in ("rgb.tif", "float.tif", "double.tif"):
        assert np.array_equal(all_frames(tmp_path / name), frames)


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_compressed_sixteen_bit_colour_keeps_its_levels(tmp_path, suffix):
    frames = noise_frames(bits=12)
    for number, frame in enumerate(frames):
        cv2.imencode(f".{suffix}", np.dstack([frame] * 3))[1].tofile(
            tmp_path / f"{number}.{suffix}"
        )
    assert all_frames(tmp_path) == pytest.approx(frames, abs=1)


def test_digits_after_a_decimal_point_are_not_taken_for_frame_numbers(tmp_path):
    write_sequence(tmp_path, noise_frames(9), [f"{0.149 * n:.3f}ms.png" for n in range(9)])
    with pytest.raises(FootageError, match="no frame number"):
        open_footage(tmp_path)


@pytest.mark.parametrize(
    ("notes", "fps"),
    [({"finterval": 2.5e-4}, 4000), ({"finterval": 0.25, "tunit": "ms"}, 4000), ({"fps": 7}, None)],
)
def test_imagej_gives_its_frame_interval_but_never_its_playback_rate(tmp_path, notes, fps):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, noise_frames(5), imagej=True, metadata={"axes": "TYX", **notes})
    with open_footage(path) as footage:
        assert footage.fps == pytest.approx(fps)


@pytest.mark.parametrize("suffix", ["tif", "PNG", "bmp"])
def test_a_sequence_is_ordered_by_number_and_other_files_are_ignored(tmp_path, suffix):
    frames = noise_frames(12)
    write_sequence(tmp_path, frames, [f"液滴 run2_{n}.{suffix}" for n in range(12)])
    (tmp_path / "notes.txt").write_text("6700 fps", encoding="ascii")
    (tmp_path / f"._液滴 run2_3.{suffix}").write_bytes(b"left by macOS")
    (tmp_path / "previews").mkdir()
    assert np.array_equal(all_frames(tmp_path), frames)
    assert len(source_files(tmp_path)) == 12
    with open_footage(tmp_path) as footage:
        assert (footage.fps, footage.ticks, footage.findings) == (None, None, [])


def test_sixteen_bit_png_keeps_its_levels(tmp_path):
    frames = noise_frames(bits=12)
    write_sequence(tmp_path, frames, ["1.png", "2.png", "3.png"])
    assert np.array_equal(all_frames(tmp_path), frames)


def test_frames_before_the_trigger_come_first(tmp_path):
    frames = noise_frames(5)
    write_sequence(tmp_path, frames, [f"Img{n}.tif" for n in ("-002", "-001", "000", "001", "002")])
    assert np.array_equal(all_frames(tmp_path), frames)


def test_a_gap_is_named_and_later_frames_keep_their_times(tmp_path):
    write_sequence(tmp_path, noise_frames(5), [f"f{n}.png" for n in (7, 8, 9, 13, 14)])
    with open_footage(tmp_path) as footage:
        assert footage.times(1000) == pytest.approx([0, 0.001, 0.002, 0.006, 0.007])
        assert footage.findings == [Gaps(3, (("f9.png", "f13.png"),))]


def test_numbers_in_even_steps_are_no_gap_but_are_reported(tmp_path):
    write_sequence(tmp_path, noise_frames(4), [f"{n}.png" for n in (0, 10, 20, 30)])
    with open_footage(tmp_path) as footage:
        assert footage.ticks is None
        assert footage.findings == [NumberSteps(10)]


@pytest.mark.parametrize("suffix", ["tif", "png", "bmp", "jpg"])
@pytest.mark.parametrize("fault", ["cut", "empty", "other size"])
def test_a_bad_frame_is_named_and_left_out(tmp_path, suffix, fault):
    write_sequence(tmp_path, noise_frames(6, 32, 32), [f"{n}.{suffix}" for n in range(6)])
    bad = tmp_path / f"2.{suffix}"
    if fault == "other size":
        Image.fromarray(noise_frames(1, 16, 64)[0]).save(bad)
    else:
        bad.write_bytes(bad.read_bytes()[: -200 if fault == "cut" else 0])
    with open_footage(tmp_path) as footage:
        assert footage.ticks.tolist() == [0, 1, 3, 4, 5]
        assert footage.findings[0].names == (bad.name,)
        assert bad.name in footage.findings[0].first_error


@pytest.mark.parametrize("second", ["b_{}.png", "a1_{}.tif", "a2_{}.png"])
def test_two_recordings_in_one_folder_are_refused(tmp_path, second):
    names = [pattern.format(n) for pattern in ("a1_{}.png", second) for n in range(4)]
    with pytest.raises(FootageError, match="more than one series"):
        open_footage(write_sequence(tmp_path, noise_frames(8), names))


def test_a_background_picture_is_left_out_by_name(tmp_path):
    write_sequence(tmp_path, noise_frames(4), ["background.png", "f1.png", "f2.png", "f3.png"])
    with open_footage(tmp_path) as footage:
        assert footage.frames == 3
        assert footage.findings == [StrayPictures(("background.png",))]


@pytest.mark.parametrize(
    ("names", "described", "step", "fps", "findings"),
    [
        ("a1 a2 a3", 3, 1, 4000, []),
        ("a1 a2 a3", 3, 5, 800, []),
        ("a0 a5 a10", 3, 5, 800, []),
        ("a0 a5 a10", 11, 1, 800, []),
        ("a11 a12 a13", 30, 1, 4000, [PartOfRecording(3, 30, numbered=True)]),
        ("a10 a12 a14", 30, 1, 2000, [PartOfRecording(3, 30, numbered=True)]),
        ("f1 f2 f3", 30, 1, 4000, [PartOfRecording(3, 30, numbered=False)]),
        ("a0 a10 a20", 30, 5, None, [NumberSteps(10)]),
        ("a1 a2 a3", 2, 1, None, []),
    ],
)
def test_a_photron_header_times_its_own_pictures(tmp_path, names, described, step, fps, findings):
    write_sequence(tmp_path, noise_frames(), [f"{name}.tif" for name in names.split()])
    header = photron_header(tmp_path / "a.cihx", (described, 6, 8), 8, step=step, kind="Tiff")
    for path in (header, tmp_path):
        with open_footage(path) as footage:
            assert (footage.frames, footage.fps, footage.findings) == (3, fps, findings)


def test_the_real_sequence_matches_tifffile(real_footage):
    with open_footage(real_footage) as footage:
        assert (footage.frames, footage.findings) == (923, [])
        assert np.array_equal(footage.read(922), tifffile.imread(real_footage / "0922.tif"))
