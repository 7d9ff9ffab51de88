import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.work.cache import FOLDER, Cache
from rheo.work.fingerprints import fingerprint

KEY, OTHER, VALUE = "a" * 64, "b" * 64, '{"result": 0.00123}'


@given(st.data())
def test_any_damage_to_an_entry_is_a_miss(tmp_path, data):
    cache, entry = Cache(tmp_path), tmp_path / FOLDER / f"{KEY}.json"
    cache.put(KEY, VALUE)
    assert cache.get(KEY) == VALUE
    content = bytearray(entry.read_bytes())
    place = data.draw(st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] ^= data.draw(st.integers(1, 255))
    entry.write_bytes(content)
    assert cache.get(KEY) is None


def test_an_entry_under_another_name_is_a_miss(tmp_path):
    cache = Cache(tmp_path)
    cache.put(KEY, VALUE)
    (tmp_path / FOLDER / f"{KEY}.json").rename(tmp_path / FOLDER / f"{OTHER}.json")
    assert cache.get(OTHER) is None


def test_only_entries_both_old_and_unused_are_removed(tmp_path):
    for key in (KEY, OTHER, "c" * 64):
        Cache(tmp_path).put(key, VALUE)
    for key in (KEY, OTHER):
        os.utime(tmp_path / FOLDER / f"{key}.json", (0, 0))
    cache = Cache(tmp_path)
    cache.get(KEY)
    cache.remove_unused()
    assert sorted(path.name[0] for path in (tmp_path / FOLDER).iterdir()) == ["a", "c"]


def overwrite(path, place):
    """Change one byte, keeping the size and the modification time."""
    before = path.stat()
    with path.open("r+b") as file:
        file.seek(place)
        file.write(b"\xff")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no change time")
@pytest.mark.parametrize("size", [100_000, 50_000_000])
def test_one_changed_byte_is_noticed_whatever_the_size_and_date(tmp_path, size):
    video = tmp_path / "a.mraw"
    with video.open("wb") as file:
        file.truncate(size)
    created, before = video.stat().st_ctime_ns, fingerprint([video])
    assert fingerprint([video]) == before
    while video.stat().st_ctime_ns == created:  # the file system's clock ticks coarsely
        overwrite(video, 77_777)
    assert fingerprint([video]) != before


def test_a_large_file_is_sampled_to_its_last_byte_and_not_read_whole(tmp_path):
    video = tmp_path / "a.mraw"
    with video.open("wb") as file:
        file.truncate(50_000_000)
    before = fingerprint([video]).digest
    overwrite(video, 77_777)
    assert fingerprint([video]).digest == before
    overwrite(video, 49_999_999)
    assert fingerprint([video]).digest != before
