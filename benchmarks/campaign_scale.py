"""Time and memory of ``rheo run`` on synthetic campaigns of 105 and 1,050 points.

    python benchmarks/campaign_scale.py [--times 1 10] [--jobs N]

The larger is the smaller ten times over. Its files are hard links, which saves time and space in
making them; each has its own name, and is read and fitted anew.
Memory is the largest sum of the resident sizes of the command and its workers.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from rheo.synthetic.demo import write_campaign
from rheo.synthetic.demo_files import Design

# Three pipes, each with water and six polymer tests, at five flows.
SINGH = Design(
    reynolds=(60e3, 70e3, 80e3, 90e3, 100e3), degradation_times=(0, 30, 80, 200, 500, 1200)
)
RHEO = (sys.executable, "-m", "rheo")


def timed(*command: str) -> tuple[float, float]:
    """Seconds, and peak megabytes of the whole process tree."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                tree = (process, *process.children(recursive=True))
                peak = max(peak, sum(member.memory_info().rss for member in tree))
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return time.perf_counter() - start, peak / 1e6


def start_up(*command: str) -> float:
    """The best of five, in seconds."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def worst_errors(truth: list[dict[str, float]], points: list[dict[str, float]]) -> str:
    pairs = list(zip(points, truth, strict=True))
    return ", ".join(
        f"{key} {100 * max(abs(p[key] / t[key] - 1) for p, t in pairs if t[key]):.2f} %"
        for key in ("Cf", "Re", "relaxation_time", "Wi")
    )


def repeat(original: Path, folder: Path, times: int) -> None:
    """The campaign's tests over and over, each time with files of their own names."""
    head, marker, rest = (original / "campaign.toml").read_text("utf-8").partition("[pipes.")
    tables = (marker + rest).split("\n\n")
    pipes = [table for table in tables if table.startswith("[pipes.")]
    tests = "\n\n".join(table for table in tables if table not in pipes)
    rounds = []
    for number in range(1, times + 1):
        shutil.copytree(original, folder / str(number), copy_function=os.link)
        moved = re.sub(r"(?m)^(log|sweeps|videos) = \"", rf'\1 = "{number}/', tests)
        rounds.append(re.sub(r'(?m)^(name = ".*)"', rf'\1 #{number}"', moved))
    (folder / "campaign.toml").write_text("\n\n".join([head, *pipes, *rounds]), "utf-8")


def measure(original: Path, times: int, options: list[str]) -> None:
    folder = original.with_name(f"{times}-times")
    repeat(original, folder, times)
    command = (*RHEO, "run", str(folder / "campaign.toml"), *options)
    (first, memory), (again, _) = timed(*command), timed(*command)
    points = json.loads((folder / "results/results.json").read_bytes())["points"]
    truth = json.loads((original / "truth.json").read_bytes())["points"] * times
    report = (folder / "results/report.html").stat().st_size / 1e6
    print(
        f"{len(points)} points: {first:.1f} s ({1e3 * first / len(points):.0f} ms a point), "
        f"peak {memory:.0f} MB, rerun {again:.1f} s ({100 * again / first:.0f} %), "
        f"report {report:.1f} MB\n  worst errors: {worst_errors(truth, points)}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--times", type=int, nargs="+", default=[1, 10], help="of 105 points")
    parser.add_argument("--jobs")
    arguments = parser.parse_args()
    ours, theirs = start_up(*RHEO, "--help"), start_up(sys.executable, "-c", "import pandas")
    print(f"rheo --help {ours:.2f} s; import pandas {theirs:.2f} s", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        original = Path(scratch) / "original"
        write_campaign(original, SINGH)
        for times in arguments.times:
            measure(original, times, ["--jobs", arguments.jobs] if arguments.jobs else [])


if __name__ == "__main__":
    main()
