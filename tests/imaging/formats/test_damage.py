"""Whatever happens to a file, reading it gives frames of the stated size or a FootageError."""

import contextlib

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from imaging.formats import FootageError, open_footage
from tests.imaging.formats.cameras import all_frames, noise_frames, write_cine, write_mraw

FRAMES = noise_frames(5, bits=12)
WRITERS = {
    "a.cih": lambda path: write_mraw(path, FRAMES, 12),
    "a.cihx": lambda path: write_mraw(path, FRAMES, 16),
    "a.cine": lambda path: write_cine(path, FRAMES, 12, times=np.arange(5) / 1000),
    "plain.tif": lambda path: tifffile.imwrite(path, FRAMES, metadata=None),
    "big.tif": lambda path: tifffile.imwrite(path, FRAMES, bigtiff=True),
    "zipped.tif": lambda path: tifffile.imwrite(path, FRAMES, compression="zlib"),
    "tiled.tif": lambda path: tifffile.imwrite(path, FRAMES, compression="lzw", tile=(16, 16)),
    "ome.tif": lambda path: tifffile.imwrite(
        path, np.stack([FRAMES] * 2, axis=1), ome=True, metadata={"axes": "TCYX"}
    ),
    "imagej.tif": lambda path: tifffile.imwrite(path, FRAMES, imagej=True, truncate=True),
    "a.png": lambda path: Image.fromarray(FRAMES[0]).save(path),
}
each_format = pytest.mark.parametrize("name", WRITERS)
# Headers lie near the start of a file, and tables of frames near its end.
changes = st.lists(st.tuples(st.integers(-700, 260), st.binary(min_size=1, max_size=4)), max_size=3)


@each_format
@pytest.mark.filterwarnings("ignore::UserWarning:PIL")
@given(changes=changes)
def test_changed_bytes_never_crash_a_reader(tmp_path, name, changes):
    path = tmp_path / name
    WRITERS[name](path)
    content = bytearray(path.read_bytes())
    for place, new in changes:
        content[place % len(content) : place % len(content) + len(new)] = new
    path.write_bytes(content)
    with contextlib.suppress(FootageError), open_footage(path) as footage:
        assert footage.fps is None or 0 < footage.fps < np.inf
        for index in (0, footage.frames - 1):
            assert footage.read(index).shape == (footage.height, footage.width)


@each_format
@given(share=st.floats(0, 1, exclude_max=True))
def test_a_cut_file_is_refused_by_name_or_read_whole(tmp_path, name, share):
    path = tmp_path / name
    WRITERS[name](path)
    whole = all_frames(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    try:
        assert np.array_equal(all_frames(path), whole)
    except FootageError as error:
        assert name in str(error)


def test_a_file_that_shrinks_while_open_is_named(tmp_path):
    path = write_cine(tmp_path / "a.cine", FRAMES, 16)
    with open_footage(path) as footage:
        path.write_bytes(path.read_bytes()[:-10])
        with pytest.raises(FootageError, match=r"a\.cine is truncated"):
            footage.read(4)


@pytest.mark.parametrize(
    ("content", "message"), [(None, "does not exist"), (b"", "is empty"), (b"1,2\n", "not footage")]
)
def test_missing_empty_and_foreign_files_are_told_apart(tmp_path, content, message):
    if content is not None:
        (tmp_path / "a.avi").write_bytes(content)
    with pytest.raises(FootageError, match=message):
        open_footage(tmp_path / "a.avi")
