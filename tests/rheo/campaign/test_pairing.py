import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.campaign.file.schema import PerPoint, VideoEntry
from rheo.campaign.points.pairing import pair_files, pair_values
from rheo.campaign.points.patterns import check_order, natural_key
from rheo.errors import DataError
from rheo.physics.readings import Reading


def plateaus(count):
    return [
        Reading(flow=1.0 + n, pressure_drop=1.0, start=100.0 * n, end=100.0 * n + 90)
        for n in range(count)
    ]


@pytest.fixture
def pair(tmp_path):
    def paired(written, points, files):
        for name in files.split():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).touch()
        choice = PerPoint[VideoEntry].model_validate(written)
        groups = pair_files("videos", choice, plateaus(points), tmp_path)
        return [" ".join(source.name for source in group) for group in groups]

    return paired


def test_one_file_serves_every_point(pair):
    assert pair("a.avi", 2, "a.avi") == ["a.avi", "a.avi"]


def test_a_pattern_pairs_in_natural_order(pair):
    files = "v10.avi V2.avi v1.avi .hidden.avi ~$lock.avi"
    assert pair("*.avi", 3, files) == ["v1.avi", "V2.avi", "v10.avi"]


def test_in_a_list_a_pattern_or_a_list_means_repeats_and_an_empty_name_no_file(pair):
    found = pair(["a.avi", "b-*.avi", "", ["c.avi", "a.avi"]], 4, "a.avi b-1.avi b-2.avi c.avi")
    assert found == ["a.avi", "b-1.avi b-2.avi", "", "c.avi a.avi"]


def test_a_header_with_its_pixels_and_a_folder_of_frames_are_one_recording_each(pair):
    files = "v1.cih v1.cihx v1.mraw v2.cih v2.mraw v3/0.tif v3/1.tif"
    assert pair("v*", 3, files) == ["v1.cihx", "v2.cih", "v3"]


def test_brackets_may_be_part_of_a_name_or_a_choice(pair):
    assert pair("run[1]/*.avi", 1, "run[1]/a.avi") == ["run[1]/a.avi"]
    assert pair("v[12].avi", 2, "v1.avi v2.avi v3.avi") == ["v1.avi", "v2.avi"]


@pytest.mark.parametrize("written", ["v*.avi", ["v1.avi", "v2.avi"]])
def test_different_counts_list_both_sides_and_suggest_flows(pair, written):
    with pytest.raises(DataError) as caught:
        pair(written, 3, "v1.avi v2.avi")
    for expected in ("3 plateaus", "3. 3 kg/s from 200 to 290 s", "2. v2.avi", "'flows'"):
        assert expected in str(caught.value)


@pytest.mark.parametrize("written", ["v*.avi", ["v1.avi"]])
def test_a_lone_match_or_entry_is_not_spread_over_the_points(pair, written):
    with pytest.raises(DataError, match="none was paired"):
        pair(written, 2, "v1.avi")


def test_values_pair_as_files_do():
    def paired(written, points):
        return pair_values("viscosity", PerPoint[int].model_validate(written), plateaus(points))

    assert paired(7, 2) == [7, 7]
    assert paired([7, 8], 2) == [7, 8]
    with pytest.raises(DataError, match="2 values"):
        paired([7, 8], 3)


@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 99)), unique=True))
def test_natural_order_is_that_of_the_numbers(numbers):
    names = {f"{time}s-{point}.csv": (time, point) for time, point in numbers}
    assert [names[name] for name in sorted(names, key=natural_key)] == sorted(numbers)


def test_decimals_that_natural_order_would_misplace_earn_a_warning():
    assert check_order(["q1.261.csv", "q1.471.csv", "q2.101.csv"]) == []
    (warning,) = check_order(sorted(["q1.25.csv", "q1.5.csv"], key=natural_key))
    assert warning.values == {"first": "q1.5.csv", "second": "q1.25.csv"}
