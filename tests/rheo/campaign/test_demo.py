import json

import pytest

from tests.diagnosed import above_notes

ALLOWED = {"Cf": 0.01, "Re": 0.04, "relaxation_time": 0.03, "Wi": 0.06}


@pytest.mark.xdist_group("manual")  # with the manual's examples, so that the demo is made once
def test_the_demo_recovers_its_truth_and_says_that_it_is_synthetic(demo_folder):
    results = json.loads((demo_folder / "results.json").read_bytes())
    truth = json.loads((demo_folder / "truth.json").read_bytes())["points"]
    points = results["points"]
    for key, allowed in ALLOWED.items():
        found, true = ([point[key] or 0 for point in rows] for rows in (points, truth))
        assert found == pytest.approx(true, rel=allowed), key
    assert [code for result in (results, *points) for code in above_notes(result)] == []
    polymer = [point for point in points if point["Wi"]]
    assert len(polymer) >= 12
    assert min(len({p[key] for p in polymer}) for key in ("pipe", "degradation")) >= 3
    assert (results["synthetic"], results["problems"]) == (True, [])
    assert "synthetic" in (demo_folder / "report.html").read_text(encoding="utf-8")
    assert (demo_folder / "figures/small_wi-contours.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["campaign.toml", "results.json", "logs/small-water.lvm"])
def test_the_demo_overwrites_nothing_of_the_users(tmp_path, cli, name):
    mine = tmp_path / name
    mine.parent.mkdir(exist_ok=True)
    mine.write_bytes(b"mine")
    outcome = cli("demo", "-o", tmp_path)
    assert outcome.code == 1
    assert mine.name in outcome.stderr
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [b"mine"]
