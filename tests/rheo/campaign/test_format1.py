"""What the first release read and wrote must stay readable."""

import json
from pathlib import Path

import pytest

import rheo
from rheo.readers.results import read_points

FOLDER = Path(__file__).with_name("format1")
STORED = json.loads((FOLDER / "results.json").read_bytes())


@pytest.mark.usefixtures("no_maps")
def test_the_campaign_still_gives_its_results_under_the_same_keys(tmp_path):
    results = rheo.run(FOLDER / "campaign.toml", output=tmp_path, jobs=1).to_dict()
    assert results["problems"] == []
    assert results.keys() >= STORED.keys()
    for point, stored in zip(results["points"], STORED["points"], strict=True):
        assert point.keys() >= stored.keys()
        for key in ("test", "pipe", "degradation", "DR_reference", "sweeps", "videos"):
            assert point[key] == stored[key]
        for key in ("Cf", "Re", "relaxation_time", "Wi", "Wi_bulk", "DR"):
            assert (point[key] or 0) == pytest.approx(stored[key] or 0, rel=0.02, abs=1e-9), key


def test_the_results_still_open():
    points = read_points(FOLDER / "results.json")
    assert [(p.test, p.Re, p.Cf, p.Wi) for p in points] == [
        (p["test"], p["Re"], p["Cf"], p["Wi"]) for p in STORED["points"]
    ]
    assert [point.coil_diameter for point in points] == [None] * 4 + [0.4] * 2


def test_newer_results_get_a_message(tmp_path, cli):
    (tmp_path / "results.json").write_text(json.dumps(STORED | {"format": 2}), encoding="ascii")
    outcome = cli("map", tmp_path / "results.json", "-o", tmp_path)
    assert outcome.code == 1
    assert "newer than this rheomap" in outcome.stderr
