import pytest

import rheo


def test_every_shipped_table_is_listed_with_its_credit(published):
    listed = rheo.datasets.available()
    assert {d.path.name for d in listed} == {path.name for path in published.glob("*/*.csv")}
    for dataset in listed:
        table = rheo.datasets.load(dataset.name)
        assert dataset.name.split("-")[0] in table.attrs["credit"].lower()
        assert dataset.path.name in table.attrs["notes"]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("singh-degradation", 24),
        ("shaver-friction", 302),
        ("sukkuea2009_polymer.csv", 823),
        ("Kravitz-Tees", 24),
        ("suction_runs", 525),
    ],
)
def test_a_table_loads_whole_by_its_name_or_its_files(name, rows):
    assert len(rheo.datasets.load(name)) == rows


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(rheo.UsageError, match="sukkuea-water"):
        rheo.datasets.load("sukuea-water")
