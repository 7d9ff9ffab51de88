import csv

import pytest

from tests.diagnosed import codes


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    rows = "10:00:00,1,7,2,ok\n10:00:01,,8,2,ok\n10:00:02,3,9,2,ok\n"
    path.write_text(f"Time,dP1 [psi],dP2 [kPa],Flow (gpm),State\n{rows}", encoding="utf-8")
    return path


def test_channels_are_in_the_files_own_units(cli, log):
    channels = cli("inspect", log, "--json").json["channels"]
    assert [(c["name"], c["unit"], c["count"], c["mean"]) for c in channels] == [
        ("Time", "s", 3, 1),
        ("dP1", "psi", 2, 2),
        ("dP2", "kPa", 3, 8),
        ("Flow", "gpm", 3, 2),
    ]


def test_an_ambiguity_is_a_warning_that_an_override_settles(cli, log):
    ambiguous = cli("inspect", log, "--json")
    assert (ambiguous.code, codes(ambiguous.json)) == (0, ["column-unused"])
    assert "--column pressure_drop=dP1" in ambiguous.stderr
    settled = cli("inspect", log, "--column", "pressure_drop=dP2", "--json").json
    assert [c["role"] for c in settled["channels"]] == [
        "time",
        None,
        "pressure_drop",
        "volume_flow",
    ]
    assert settled["warnings"] == []


def test_an_export_lists_its_curves_and_its_other_steps(cli, tmp_path):
    header = "Shear rate\tViscosity\n1/s\tPa.s\n"
    path = tmp_path / "export.txt"
    steps = f"Hold\n{header}5\t1\n5\t1\n5\t1\nSweep\n{header}1\t3\n10\t2\n100\t1\n"
    path.write_text(steps, encoding="utf-8")
    summary = " ".join(cli("inspect", path).stdout.split())
    assert "1 Sweep 3 1 to 100" in summary
    assert "Hold a constant shear rate of 5 1/s" in summary


def test_the_output_folder_holds_the_channels(cli, log, tmp_path):
    assert cli("inspect", log, "-o", tmp_path / "out").code == 0
    with (tmp_path / "out/inspect.csv").open(encoding="utf-8-sig") as stream:
        assert [row["name"] for row in csv.DictReader(stream)] == ["Time", "dP1", "dP2", "Flow"]
