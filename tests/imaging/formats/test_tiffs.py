"""TIFFs off the plain path, and stacks with more axes than time."""

import subprocess
import sys

import numpy as np
import pytest
import tifffile

from imaging.formats import FootageError, open_footage
from imaging.formats.findings import ChannelChosen, StampGaps, Trait
from tests.imaging.formats.cameras import all_frames, bit_stream, noise_frames

GREY = {"photometric": "minisblack"}
FRAMES = noise_frames(6, 16, 24)
DEEP = noise_frames(6, 16, 24, bits=10)
SHUFFLED = np.random.default_rng(0).permutation(256)
LAYOUTS = {
    "big-endian": (DEEP, DEEP, GREY | {"byteorder": ">", "compression": "lzw", "predictor": True}),
    "packbits": (FRAMES, FRAMES, GREY | {"compression": "packbits"}),
    "zstd": (DEEP, DEEP, GREY | {"compression": "zstd"}),
    "planar": (np.stack([DEEP] * 3, 1), DEEP, {"photometric": "rgb", "planarconfig": "separate"}),
    "deep colour": (np.stack([DEEP] * 3, -1), DEEP, {"photometric": "rgb", "compression": "zlib"}),
    "alpha": (np.stack([FRAMES] * 3 + [0 * FRAMES], -1), FRAMES, {"photometric": "rgb"}),
    "signed": (DEEP.astype("i2") - 500, DEEP - 500.0, GREY),
    "32 bits": (DEEP.astype("u4") << 10, DEEP * 1024.0, GREY),
    "two levels": (FRAMES > 99, 255 * (FRAMES > 99), GREY),
    "palette": (
        FRAMES,
        SHUFFLED[FRAMES],
        {"photometric": "palette", "colormap": np.tile(257 * SHUFFLED, (3, 1)).astype("u2")},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_its_grey_levels_as_a_stack_and_as_a_folder(tmp_path, layout):
    stored, grey, options = LAYOUTS[layout]
    tifffile.imwrite(tmp_path / "a.tif", stored, **options)
    (tmp_path / "frames").mkdir()
    for number, frame in enumerate(stored):
        tifffile.imwrite(tmp_path / f"frames/{number}.tif", frame, **options)
    for name in ("a.tif", "frames"):
        assert np.array_equal(all_frames(tmp_path / name), grey)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_packed_bits_keep_their_levels(tmp_path, bits):
    frames = noise_frames(1, 6, 8, bits=bits)
    path = tmp_path / "a.tif"
    rows = np.frombuffer(bit_stream(frames, bits), np.uint8).reshape(6, -1)
    tifffile.imwrite(path, rows, metadata=None)
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages[0].tags["ImageWidth"].overwrite(8)
        file.pages[0].tags["BitsPerSample"].overwrite(bits)
    assert np.array_equal(all_frames(path), frames)


def test_jpeg_colour_becomes_grey(tmp_path):
    ramp = np.broadcast_to(np.arange(40, 200, 5, dtype=np.uint8)[:, None], (2, 16, 32, 3))
    tifffile.imwrite(tmp_path / "a.tif", ramp, photometric="rgb", compression="jpeg")
    assert np.abs(all_frames(tmp_path / "a.tif") - ramp[..., 0].astype(int)).max() <= 2


def test_imagej_false_colours_leave_the_levels_alone(tmp_path):
    fire = np.clip(3 * np.arange(256) - [[0], [255], [510]], 0, 255).astype("u2") * 256
    tifffile.imwrite(tmp_path / "a.tif", FRAMES, imagej=True, colormap=fire)
    assert np.array_equal(all_frames(tmp_path / "a.tif"), FRAMES)


def test_a_filter_array_is_a_mosaic(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", DEEP, metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        for page in file.pages:
            page.tags["PhotometricInterpretation"].overwrite(32803)
    with open_footage(tmp_path / "a.tif") as footage:
        assert footage.findings == [Trait.COLOUR_MOSAIC]
        assert np.array_equal(footage.read(5), DEEP[5])


def test_a_plain_stack_loads_no_decoder(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", FRAMES, ome=True, metadata={"axes": "TYX"})
    script = (
        "import sys; from imaging.formats import open_footage; open_footage(sys.argv[1]).read(3); "
        "assert not {'tifffile', 'imagecodecs', 'PIL'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.tif"], check=True)


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("TCYX", {"ome": True}),
        ("CTYX", {"ome": True, "compression": "zlib"}),
        ("ZCYX", {"ome": True}),
        ("TCYX", {"imagej": True}),
        ("TCYX", {"imagej": True, "truncate": True}),
        ("TCYX", {}),
        ("CTYX", {"truncate": True}),
    ],
)
@pytest.mark.parametrize("lit", [0, 1])
def test_channels_are_not_frames(tmp_path, axes, options, lit):
    channels = [FRAMES if channel == lit else FRAMES // 8 for channel in range(2)]
    stack = np.stack(channels, axis=axes.index("C"))
    tifffile.imwrite(tmp_path / "a.tif", stack, metadata={"axes": axes}, **options)
    with open_footage(tmp_path / "a.tif") as footage:
        assert np.array_equal(list(footage.iterate()), FRAMES)
        assert footage.findings == [ChannelChosen(lit + 1, 2)]


@pytest.mark.parametrize(
    "options",
    [
        {"ome": True, "metadata": {"axes": "TZYX"}},
        {"imagej": True, "metadata": {"axes": "TZYX"}},
        {},
    ],
)
def test_slices_or_unnamed_axes_beside_time_are_refused(tmp_path, options):
    tifffile.imwrite(tmp_path / "a.tif", np.stack([FRAMES] * 2, axis=1), **options)
    with pytest.raises(FootageError, match=r"interleaves 6 .* by 2"):
        open_footage(tmp_path / "a.tif")


def test_ome_colour_is_one_channel(tmp_path):
    colour = np.stack([FRAMES] * 3, axis=-1)
    tifffile.imwrite(tmp_path / "a.tif", colour, ome=True, metadata={"axes": "TYXS"})
    assert np.array_equal(all_frames(tmp_path / "a.tif"), FRAMES)


def test_two_ome_series_are_refused(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif", ome=True) as file:
        for _ in range(2):
            file.write(FRAMES, metadata={"axes": "TYX"})
    with pytest.raises(FootageError, match="2 series"):
        open_footage(tmp_path / "a.tif")


@pytest.mark.parametrize(
    ("notes", "fps", "missing"),
    [
        ({"TimeIncrement": 250, "TimeIncrementUnit": "µs"}, 4000, 0),
        ({"TimeIncrement": 1.0}, None, 0),
        ({"Plane": {"DeltaT": np.repeat([0, 1, 2, 3, 4, 5], 2) / 4000}}, 4000, 0),
        ({"Plane": {"DeltaT": np.repeat([0, 1, 2, 5, 6, 7], 2) / 4000}}, 4000, 2),
    ],
)
def test_ome_gives_its_own_times(tmp_path, notes, fps, missing):
    stack = np.stack([FRAMES] * 2, axis=1)
    notes = {k: {"DeltaT": v["DeltaT"].tolist()} if k == "Plane" else v for k, v in notes.items()}
    tifffile.imwrite(tmp_path / "a.tif", stack, ome=True, metadata={"axes": "TCYX", **notes})
    with open_footage(tmp_path / "a.tif") as footage:
        assert (footage.fps, footage.times(1)[-1]) == (pytest.approx(fps), 5 + missing)
        assert (StampGaps(missing) in footage.findings) == bool(missing)
