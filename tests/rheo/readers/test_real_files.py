"""Real instruments' files against their manifests, whose values were extracted separately."""

import csv
import io
import json

import numpy as np
import pytest

import rheo
from rheo.errors import DataError
from rheo.readers.rheometers.flow_curves import read_flow_curves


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


@pytest.mark.parametrize("name", ["trios_flow_ramp_mpa.txt", "rheocompass_resaved_cp1252.txt"])
def test_an_export_saved_again_gives_the_same_curves(corpus, write, workbook, name):
    path = corpus / "rheometer" / name
    text = path.read_text(encoding="cp1252" if "cp1252" in name else "utf-8")
    rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    with_commas = io.StringIO()
    csv.writer(with_commas).writerows(rows)
    for copy in (write(with_commas.getvalue()), write(text.upper()), workbook(sheet=rows)):
        for ours, known in zip(read_flow_curves(copy), read_flow_curves(path), strict=True):
            np.testing.assert_allclose(ours.viscosity, known.viscosity)


def test_real_logs_with_a_second_segment_or_no_header(corpus, write):
    for log in manifest(corpus, "pipe")["files"]:
        if not log["file"].endswith(".lvm") or log["bytes"] > 10_000:
            continue
        content = (corpus / "pipe" / log["file"]).read_bytes().rstrip(b"\r\n") + b"\n"
        twice = content + b"\n" + content[content.index(b"\nChannels") + 1 :]
        bare = content.partition(b"\nX_Value")[2].partition(b"\n")[2]
        for copy, times in ((twice, 2), (bare, 1)):
            found = [(c.count, c.mean) for c in rheo.inspect(write(copy)).channels]
            for known in filter(lambda channel: channel["count"], log["expected"]["channels"]):
                assert (times * known["count"], pytest.approx(known["mean"])) in found, log["file"]
