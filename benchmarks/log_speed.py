"""Read synthetic million-row logs, beside ``pandas.read_csv`` told each file's layout.

The aim is at most three times what pandas takes. Ours includes finding the layout and the
columns' roles, parsing timestamps and converting to SI; pandas leaves timestamps as text.

    python benchmarks/log_speed.py
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rheo.readers.pipe.log import read_pipe_log

MOST = 3.0
_LVM_HEADER = (
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n\t\n"
    "Channels\t3\nY_Unit_Label\tpsi\tkg/s\tDeg C\nDelta_X\t0.01\t0.01\t0.01\n"
    "***End_of_Header***\nX_Value\tdP\tFlow\tTemperature\tComment\n"
)


def logs(rows: int) -> Iterator[tuple[str, bytes, dict[str, Any]]]:
    """Each log's description, its content, and what pandas must be told about it."""
    noise = np.random.default_rng(0).normal(size=(3, rows))
    readings = [
        f"{0.8 + a / 100:.5f},{1.7 + b / 100:.4f},{20 + c / 100:.2f}\n" for a, b, c in noise.T
    ]
    header = "time [s],dP [psi],mass flow [kg/s],temperature [degC]\n"
    body = "".join(f"{row / 100:.2f},{cells}" for row, cells in enumerate(readings))
    yield "CSV", (header + body).encode(), {}

    german = (header + body).replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    yield "semicolons, decimal comma, CRLF", german.encode(), {"sep": ";", "decimal": ","}

    lvm = _LVM_HEADER + body.replace(",", "\t")
    yield "LabVIEW LVM", lvm.encode(), {"sep": "\t", "skiprows": 9}

    lines = body.splitlines(keepends=True)
    lines[rows // 2] = f"{rows / 200:.2f},0.8,1.7,OVER\n"
    yield "CSV with a stray word and a footer", f"{header}{''.join(lines)}End\n".encode(), {}

    clock = np.datetime64("2024-03-14T23:00") + np.arange(rows) * np.timedelta64(10, "ms")
    stamped = "".join(map("{},{}".format, clock.astype(str).tolist(), readings))
    yield "CSV with dates", (header.replace(" [s]", "") + stamped).encode(), {}


def best_time(read: Callable[[], object], clock: Callable[[], float]) -> float:
    times = []
    for _ in range(7):
        start = clock()
        read()
        times.append(clock() - start)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
    ratios = []
    print(f"{'log':34}{'rheomap':>9}{'pandas':>9}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.txt"
        for name, content, layout in logs(arguments.rows):
            path.write_bytes(content)
            assert len(read_pipe_log(path)) == arguments.rows
            ours = best_time(partial(read_pipe_log, path), clock)
            theirs = best_time(partial(pd.read_csv, path, **layout), clock)
            ratios.append(ours / theirs)
            print(f"{name:34}{ours:8.2f}s{theirs:8.2f}s{ratios[-1]:7.1f}")
    return int(max(ratios) > MOST)


if __name__ == "__main__":
    sys.exit(main())
