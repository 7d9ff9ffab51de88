import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.typing import NDArray

from rheo.work.codec import decode, encode
from rheo.work.tasks import without_folder


@dataclass(frozen=True)
class Leaf:
    value: float | None
    picture: bytes


@dataclass(frozen=True)
class Tree:
    leaves: tuple[Leaf, ...]
    pair: tuple[str, Leaf] | None
    named: dict[str, tuple[float, ...]]
    anything: dict[str, Any]


def round_trip(value, hint):
    return decode(json.loads(json.dumps(encode(value))), hint)


floats = st.floats(allow_nan=False)
keys = st.sampled_from(["class", "dict", "array", "bytes"]) | st.text()
leaves = st.builds(Leaf, st.none() | floats, st.binary())
trees = st.builds(
    Tree,
    st.lists(leaves, max_size=3).map(tuple),
    st.none() | st.tuples(st.text(), leaves),
    st.dictionaries(keys, st.lists(floats, max_size=3).map(tuple), max_size=3),
    st.dictionaries(keys, st.lists(st.dictionaries(keys, floats, max_size=2), max_size=2)),
)


@settings(max_examples=15)
@given(trees)
def test_every_bit_of_a_result_comes_back(tree):
    assert round_trip(tree, Tree) == tree


@pytest.mark.parametrize(
    "array",
    [
        np.array([1.5, np.nan, -np.inf]),
        np.arange(12, dtype=np.uint8).reshape(3, 4).T,
        np.array([True, False]),
        np.empty((0, 2)),
    ],
)
def test_arrays_keep_their_shape_and_type(array):
    np.testing.assert_array_equal(round_trip(array, NDArray[Any]), array, strict=True)


def test_making_paths_relative_touches_nothing_else():
    folder, picture = Path("/w").absolute(), np.random.default_rng(0).bytes(10**6)
    other = str(Path("/mnt/w/a.csv").absolute())
    text = without_folder(json.dumps(encode([str(folder / "a.csv"), other, picture])), folder)
    assert decode(json.loads(text), list) == ["a.csv", other, picture]


def test_a_stored_class_name_cannot_choose_what_is_built():
    with pytest.raises(TypeError, match="Popen"):
        decode({"class": "Popen", "fields": {}}, Leaf)


@pytest.mark.parametrize("value", [print, np.array([object()]), {1, 2}])
def test_what_only_a_pickle_could_hold_is_refused(value):
    with pytest.raises(TypeError):
        encode(value)
