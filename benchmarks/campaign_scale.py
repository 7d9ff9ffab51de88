"""Time and memory of ``rheo run`` on synthetic campaigns of 105 and 1,050 points.

    python benchmarks/campaign_scale.py [--points 105 1050] [--jobs N]

Every polymer point has its own sweep and recording, so 1,050 points need 2 GB of temporary space.
Memory is the largest sum of the resident sizes of the command and its workers.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from rheo.synthetic.demo import write_campaign
from rheo.synthetic.demo_files import Design

REYNOLDS = (60e3, 70e3, 80e3, 90e3, 100e3)
POINTS_PER_ROUND = 3 * len(REYNOLDS)  # one test in each of the three pipes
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


def worst_errors(folder: Path, points: list[dict[str, float]]) -> str:
    truth = json.loads((folder / "truth.json").read_bytes())["points"]
    pairs = list(zip(points, truth, strict=True))
    return ", ".join(
        f"{key} {100 * max(abs(p[key] / t[key] - 1) for p, t in pairs if t[key]):.2f} %"
        for key in ("Cf", "Re", "relaxation_time", "Wi")
    )


def measure(size: int, options: list[str]) -> None:
    polymer_tests = max(size // POINTS_PER_ROUND - 1, 1)
    times = np.geomspace(100, 1700, polymer_tests).round().astype(int) - 100
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_campaign(folder, Design(reynolds=REYNOLDS, degradation_times=times.tolist()))
        command = (*RHEO, "run", str(folder / "campaign.toml"), *options)
        (first, memory), (again, _) = timed(*command), timed(*command)
        points = json.loads((folder / "results/results.json").read_bytes())["points"]
        report = (folder / "results/report.html").stat().st_size / 1e6
        print(
            f"{len(points)} points: {first:.1f} s ({1e3 * first / len(points):.0f} ms a point), "
            f"peak {memory:.0f} MB, rerun {again:.1f} s ({100 * again / first:.0f} %), "
            f"report {report:.1f} MB\n  worst errors: {worst_errors(folder, points)}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[105, 1050])
    parser.add_argument("--jobs")
    arguments = parser.parse_args()
    ours, theirs = start_up(*RHEO, "--help"), start_up(sys.executable, "-c", "import pandas")
    print(f"rheo --help {ours:.2f} s; import pandas {theirs:.2f} s", flush=True)
    for size in arguments.points:
        measure(size, ["--jobs", arguments.jobs] if arguments.jobs else [])


if __name__ == "__main__":
    main()
