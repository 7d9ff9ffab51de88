"""A campaign as a lab would write it, with logs and a truth that owe nothing to the package."""

import math

import numpy as np
import pytest
from PIL import Image
from scipy.optimize import brentq

from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning

CAMPAIGN = r"""
format = 1

[fluid]
solvent = "water"

[camera]
fps = 4000
nozzle = "1.27 mm"

[pipes.small]
diameter = "26.7 mm"
length = "1.75 m"
flows = ["1.261 kg/s", "1.471 kg/s", "1.681 kg/s"]

[[tests]]
name = "water"
pipe = "small"
log = "logs\water.csv"
baseline = true

[[tests]]
name = "degraded 30 s"
pipe = "small"
log = "logs/30s.csv"
degradation = "30 s"
sweeps = "sweeps\30s-*.txt"
videos = ["videos/30s-1.cih", "videos/30s-2-*.avi", "videos/30s-3"]
"""
BORE, LENGTH, DENSITY, WATER = 0.0267, 1.75, 998.2, 1.0016e-3
FLOWS, TIMES, KEPT = (1.261, 1.471, 1.681), (2e-3, 1.9e-3, 1.8e-3), 0.4


def cross(rate):
    return 1.16535e-3 + 0.31253e-3 / (1 + (0.0371144 * rate) ** 0.852258)


def speed(flow):
    return 4 * flow / (DENSITY * math.pi * BORE**2)


def water_cf(flow):
    re = DENSITY * speed(flow) * BORE / WATER
    return brentq(lambda f: f**-0.5 - 4 * math.log10(re * f**0.5) + 0.4, 1e-4, 0.1)


def write_log(path, kept, degradation, random):
    """Rest, mixing, degradation with the transducer shut off, the set-points, and rest."""
    holds = [(120, 0), (280, 0.6), (degradation, 2.6), *((360, q) for q in FLOWS), (120, 0)]
    flow, drop, before = [], [], (0, 0)
    for seconds, q in holds:
        dp = q and kept * water_cf(q) * 2 * DENSITY * speed(q) ** 2 * LENGTH / BORE
        left = np.exp(-np.arange(seconds) / (20 if q else 3))
        flow += [*(q + (before[0] - q) * left)]
        drop += [*(0 * left if q == 2.6 else dp + (before[1] - dp) * left)]
        before = (q, dp) if seconds else before
    noise = random.standard_normal((3, len(flow)))
    drop = drop * (1 + 0.01 * noise[0]) + 80 + 5 * noise[1]
    drop[random.random(len(flow)) < 0.005] += 8000
    rows = np.column_stack([range(len(flow)), drop / 6894.757, flow + 0.003 * noise[2]])
    header = "Time (s),Pressure drop (psi),Mass flow (kg/s)"
    np.savetxt(path, rows, delimiter=",", header=header, comments="")


def write_sweep(path, random):
    rate, noise = np.logspace(-1, 3, 41), random.standard_normal((2, 41))
    low_torque = 1 + 0.03 * np.maximum(4 / rate - 1, 0) * (1 + 0.3 * noise[0])
    vortices = np.maximum(rate / 200, 1) ** 0.3
    rows = np.column_stack([rate, cross(rate) * low_torque * vortices * (1 + 1e-3 * noise[1])])
    np.savetxt(path, rows, delimiter="\t", header="shear rate (1/s)\tviscosity (Pa.s)", comments="")


def write_videos(folder):
    def footage(time):
        thinning = Thinning(relaxation_time=time, fall_time=4 * time)
        return SyntheticFootage(thinning, Scene(), fps=4000)

    footage(TIMES[0]).write_mraw(folder / "30s-1.cih")
    footage(TIMES[1] * 0.96).write_video(folder / "30s-2-a.avi")
    footage(TIMES[1] * 1.04).write_video(folder / "30s-2-b.avi")
    (folder / "30s-3").mkdir()
    for number, frame in enumerate(footage(TIMES[2])):
        Image.fromarray(frame).save(folder / f"30s-3/frame{number}.bmp")


@pytest.mark.usefixtures("no_maps")
def test_the_truth_is_recovered(tmp_path, cli):
    random = np.random.default_rng(1)
    for name in ("logs", "sweeps", "videos"):
        (tmp_path / name).mkdir()
    write_log(tmp_path / "logs/water.csv", 1, 0, random)
    write_log(tmp_path / "logs/30s.csv", KEPT, 30, random)
    for number in (8, 9, 10):
        write_sweep(tmp_path / f"sweeps/30s-{number}.txt", random)
    write_videos(tmp_path / "videos")
    (tmp_path / "campaign.toml").write_text(CAMPAIGN, encoding="utf-8-sig", newline="\r\n")

    points = cli("run", tmp_path / "campaign.toml", "--json", "--jobs", 1).json["points"]
    assert [point["test"] for point in points] == ["water"] * 3 + ["degraded 30 s"] * 3
    assert points[-1]["sweeps"] == ["sweeps/30s-10.txt"]
    for point, flow, time in zip(points[3:], FLOWS, TIMES, strict=True):
        stress = KEPT * water_cf(flow) * DENSITY * speed(flow) ** 2 / 2
        rate = brentq(lambda rate, stress=stress: cross(rate) * rate - stress, 1, 1e6)
        assert point["Cf"] == pytest.approx(KEPT * water_cf(flow), rel=0.01)
        assert point["Re"] == pytest.approx(DENSITY * speed(flow) * BORE / cross(rate), rel=0.04)
        assert point["relaxation_time"] == pytest.approx(time, rel=0.03)
        assert point["Wi"] == pytest.approx(time * rate, rel=0.06)
        assert point["Wi_bulk"] == pytest.approx(time * 8 * speed(flow) / BORE, rel=0.03)
        assert point["DR"] == pytest.approx(100 * (1 - KEPT), abs=0.5)
