"""The time for one 51-point fit with errors, beside other tools in the same run.

    python benchmarks/shear_speed.py [--rheofit PYTHON] [--pyrheo PYTHON]

Each PYTHON is the interpreter of an environment that holds that tool. Imports and the first fit
are not timed. rheofit has no Cross model, so it fits its Carreau model to the same points.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

Job = Callable[[], object]

RATE = np.geomspace(0.01, 1000, 51)
VISCOSITY = 2.14 / (1 + (0.0762 * RATE) ** 0.754) * np.random.default_rng(0).normal(1, 0.01, 51)


def rheomap_jobs(folder: Path) -> dict[str, Job]:
    import rheo
    from fits.viscosity.fit import fit_model
    from rheo.synthetic.sweeps import CrossFluid, sweep_csv, synthetic_sweep

    path = folder / "sweep.csv"
    path.write_text(sweep_csv(*synthetic_sweep(CrossFluid(), seed=0)), encoding="utf-8")
    return {
        "Cross": lambda: fit_model("cross", RATE, VISCOSITY),
        "Carreau": lambda: fit_model("carreau", RATE, VISCOSITY),
        "read, window, six models (41 points)": lambda: rheo.shear(path),
    }


def rheofit_jobs(folder: Path) -> dict[str, Job]:
    import pandas as pd
    import rheofit

    table = pd.DataFrame({"Shear rate / 1/s": RATE, "Stress / Pa": RATE * VISCOSITY})
    return {
        "Carreau, fast": lambda: rheofit.fit(table, "carreau", effort="fast"),
        "Carreau, default": lambda: rheofit.fit(table, "carreau"),
    }


def pyrheo_jobs(folder: Path) -> dict[str, Job]:
    from pyRheo import SteadyShearModel

    def fit() -> None:
        model = SteadyShearModel(model="Cross", initial_guesses="random", num_initial_guesses=1)
        model.fit(RATE, VISCOSITY)

    return {"Cross, one random start": fit}


TOOLS = {"rheomap": rheomap_jobs, "rheofit": rheofit_jobs, "pyrheo": pyrheo_jobs}


def median_seconds(job: Job) -> float:
    job()
    times: list[float] = []
    while len(times) < 3 or (len(times) < 100 and sum(times) < 3):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rheofit", metavar="PYTHON")
    parser.add_argument("--pyrheo", metavar="PYTHON")
    parser.add_argument("--only", choices=TOOLS, help="time one tool in this interpreter")
    options = parser.parse_args()
    if options.only:
        with tempfile.TemporaryDirectory() as folder:
            for name, job in TOOLS[options.only](Path(folder)).items():
                print(f"{options.only:8} {name:38} {1e3 * median_seconds(job):8.1f} ms")
        return
    pythons = {"rheomap": sys.executable, "rheofit": options.rheofit, "pyrheo": options.pyrheo}
    for tool, python in pythons.items():
        if python:
            subprocess.run([python, __file__, "--only", tool], check=True)
        else:
            print(f"{tool:8} not run: no interpreter given", flush=True)


if __name__ == "__main__":
    main()
