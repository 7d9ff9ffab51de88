"""Give ``rheo filament`` seeded recordings of anything at all, and list those that raise an error.

    python -m benchmarks.footage_fuzz [--count 1000] [--seed 0]

A numerical warning counts as an error. A refusal with a message does not.
"""

from __future__ import annotations

import argparse
import tempfile
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

import tifffile

from known_truth.odd_footage import odd_footage
from rheo import RheoError
from rheo.analyses.filament.analysis import measure
from rheo.analyses.filament.settings import Settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, failed = parser.parse_args(), 0
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "odd.tif")
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            tifffile.imwrite(path, odd_footage(seed), photometric="minisblack")
            settings = Settings(fps=1000, nozzle=1e-3, gamma=None if seed % 7 else "srgb")
            try:
                with suppress(RheoError):
                    measure(path, settings, with_space_time=True)
            except Exception as error:
                failed += 1
                ours = [f for f in traceback.extract_tb(error.__traceback__) if "site-" not in f[0]]
                print(f"{seed}: {Path(ours[-1][0]).name}:{ours[-1][1]} {error!r:.100}", flush=True)
    print(f"{failed} of {arguments.count} recordings raised an error.")


if __name__ == "__main__":
    main()
