import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.errors import BadValue, DataError
from rheo.resolver import Resolver, Value
from rheo.units import interval
from tests.diagnosed import codes, values

SOURCES = ("given", "column", "header", "stand-in")


@given(st.dictionaries(st.sampled_from(SOURCES), st.floats(280, 320)))
def test_the_first_source_that_speaks_wins_and_is_remembered(stated):
    def said_by(source, wrap=float):
        return {"temperature": wrap(stated[source])} if source in stated else {}

    resolver = Resolver(given=said_by("given", Value), stand_ins=said_by("stand-in", Value))
    found = resolver.at(said_by("column"), said_by("header"))["temperature"]
    winner = next((source for source in SOURCES if source in stated), "default")
    assert found.number == stated.get(winner, 293.15)
    assert found.origin == {"stand-in": "given"}.get(winner, winner)


def test_a_given_value_keeps_its_uncertainty_and_rounding_is_no_conflict():
    conditions = Resolver.parse(diameter="26.7 +/- 0.1 mm").at({"diameter": 0.02665})
    assert conditions["diameter"] == Value(pytest.approx(0.0267), pytest.approx(1e-4), "given")
    assert codes(conditions) == []


@pytest.mark.parametrize(
    ("name", "mine", "files", "code"),
    [
        ("diameter", 0.02, 0.025, "size-overruled"),
        ("density", 998, 843, "column-overruled"),
        ("temperature", 293, 294, "column-overruled"),
    ],
)
def test_a_column_is_never_overruled_in_silence(name, mine, files, code):
    conditions = Resolver.parse(**{name: mine}).at({name: files})
    assert conditions.number(name) == mine
    assert (values(conditions, code)["given"], values(conditions, code)["stated"]) == (mine, files)


def test_each_row_of_a_table_of_several_pipes_keeps_its_size():
    rows = [{"diameter": 0.02}, {"diameter": 0.04}, {"diameter": None}]
    resolver = Resolver.parse(diameter=0.02).for_rows(rows)
    found = [resolver.at(row) for row in rows]
    assert [each.number("diameter") for each in found] == [0.02, 0.04, 0.02]
    assert [codes(each) for each in found] == [[], ["several-pipes"], []]


def test_a_viscosity_displaces_a_tables_power_law():
    conditions = Resolver.parse(viscosity=2e-3).at({"consistency": 0.02, "flow_index": 0.75})
    assert (conditions.get("consistency"), conditions.get("flow_index")) == (None, None)
    assert codes(conditions) == ["column-overruled"] * 2


def test_an_impossible_value_is_blamed_on_whoever_gave_it():
    with pytest.raises(BadValue):
        Resolver.parse(diameter=26.7)
    with pytest.raises(DataError):
        Resolver().at({"diameter": 26.7}).get("diameter")
    assert Resolver.parse(diameter=0.02).at({"diameter": 26.7}).number("diameter") == 0.02


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ("12 ms:20 ms", (0.012, 0.02)),
        ("12:20 ms", (0.012, 0.02)),
        ("500 ms : 2 s", (0.5, 2)),
        ("30:2 min", (30, 120)),
        (":20", (-math.inf, 20)),
        ("5:inf", (5, math.inf)),
        ((0.012, "20 ms"), (0.012, 0.02)),
        ((None, None), (-math.inf, math.inf)),
    ],
)
def test_intervals(ends, expected):
    assert interval(ends, "time", "--window") == pytest.approx(expected)


@pytest.mark.parametrize("ends", ["5", "1:2:3", "9:3", "3:3", "a:b", "1:2 kg", 5, (1,)])
def test_a_malformed_interval_is_refused_by_name(ends):
    with pytest.raises(BadValue, match="--window"):
        interval(ends, "time", "--window")
