"""Real instruments' files against their manifests, whose values were extracted separately."""

import json

import pytest

from rheo.errors import DataError
from rheo.readers.flow_curves import read_flow_curves


def manifest(corpus, folder):
    return json.loads((corpus / folder / "manifest.json").read_text(encoding="utf-8"))


def test_every_flow_curve_is_found_and_no_other(corpus):
    entries = [entry for entry in manifest(corpus, "rheometer") if entry["curves"]]
    assert len(entries) == 20
    for entry in entries:
        curves = read_flow_curves(corpus / "rheometer" / entry["file"])
        assert len(curves) == len(entry["curves"]), entry["file"]
        for curve, known in zip(curves, entry["curves"], strict=True):
            rate, viscosity = curve.shear_rate, curve.viscosity
            assert len(rate) == known["points"], entry["file"]
            assert ((rate > 0) & (viscosity > 0)).sum() == known["points_positive"]
            ends = [rate[0], viscosity[0], rate[-1], viscosity[-1]]
            assert ends == pytest.approx(known["first"] + known["last"], rel=2e-6), entry["file"]


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("trios_oscillatory_only.xls", "oscillatory"),
        ("rheocompass_oscillatory_only.csv", "oscillatory"),
        ("rheoplus_oscillatory_with_rate_column.xlsx", "oscillatory"),
        ("rheocompass_constant_rate.csv", "constant shear rate of 50 1/s"),
    ],
)
def test_a_file_without_a_flow_curve_says_what_it_holds(corpus, name, holds):
    with pytest.raises(DataError, match=f"{name}: no flow curve.*{holds}"):
        read_flow_curves(corpus / "rheometer" / name)


def test_inspect_gives_every_channel_of_every_log(corpus, cli):
    logs = [f for f in manifest(corpus, "pipe")["files"] if "channels" in f["expected"]]
    assert len(logs) == 10
    for log in logs:
        time, *channels = cli("inspect", corpus / "pipe" / log["file"], "--json").json["channels"]
        assert (time["unit"], time["role"]) == ("s", "time")
        for channel, known in zip(channels, log["expected"]["channels"], strict=True):
            for key in ("name", "unit", "count"):
                assert channel[key] == known[key], log["file"]
            assert channel["mean"] == (pytest.approx(known["mean"]) if known["count"] else None)
