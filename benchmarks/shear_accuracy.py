"""Errors and coverage of automatic flow-curve fits, over a family of synthetic sweeps.

    python benchmarks/shear_accuracy.py [--count N] [--seed N]

The artefacts here are written apart from those of the demo and of the code that finds them.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from rheo.synthetic.sweeps import Array, CrossFluid, sweep_csv

RATE = np.geomspace(0.1, 1000, 41)

# Each gives the factor on the true viscosity.
LOW_TORQUE: dict[str, Callable[[Array, Generator], Array]] = {
    "none": lambda true, r: np.ones_like(true),
    "offset up": lambda true, r: 1 + 10 ** r.uniform(-5, -3.7) / (RATE * true),
    "offset down": lambda true, r: 1 - 10 ** r.uniform(-5, -3.7) / (RATE * true),
    "noise": lambda true, r: 1 + r.normal(0, 10 ** r.uniform(-5.3, -4.5), 41) / (RATE * true),
    "power rise": lambda true, r: np.maximum(r.uniform(2, 4) / RATE, 1) ** r.uniform(0.2, 1),
    "linear rise": lambda true, r: 1 + r.uniform(0.02, 0.3) * _past(r.uniform(2, 4) / RATE),
}
VORTICES: dict[str, Callable[[Array, Generator], Array]] = {
    "none": lambda reduced, r: np.ones_like(reduced),
    "power": lambda reduced, r: np.maximum(reduced, 1) ** r.uniform(0.25, 0.8),
    "linear": lambda reduced, r: 1 + r.uniform(0.1, 0.5) * _past(reduced),
    "saturating": lambda reduced, r: 1 + r.uniform(0.5, 1.4) * _past(reduced**2) / reduced**2,
    "gentle": lambda reduced, r: 1 + r.uniform(0.2, 0.6) * np.log(np.maximum(reduced, 1)) ** 2,
    "smooth": lambda reduced, r: (1 + reduced**8) ** (r.uniform(0.3, 0.6) / 8),
}


@dataclass(frozen=True)
class Trial:
    """Relative errors, each with its claimed relative uncertainty; NaN where there is no value."""

    model: str
    kept: int
    plateau: tuple[float, float]
    wall: tuple[float, float]


def _past(reduced: Array) -> Array:
    return np.maximum(reduced - 1, 0)


def other_fluid(random: Generator) -> CrossFluid:
    plateau = random.uniform(1e-3, 2e-3)
    return CrossFluid(
        viscosity_inf=plateau,
        viscosity_zero=plateau * (1 + 10 ** random.uniform(np.log10(0.05), np.log10(9))),
        time_constant=10 ** random.uniform(-2, -0.5),
        exponent=random.uniform(0.6, 1),
    )


def sweep(fluid: CrossFluid, low: str, high: str, noise: float, random: Generator) -> Array:
    true = fluid.viscosity(RATE)
    vortices = VORTICES[high](RATE / random.uniform(200, 300), random)
    return true * LOW_TORQUE[low](true, random) * vortices * (1 + random.normal(0, noise, 41))


def trial(fluid: CrossFluid, viscosity: Array, wall_rate: float, folder: Path) -> Trial:
    from rheo.stages.shear import rheology_of, shear

    path = folder / "sweep.csv"
    path.write_text(sweep_csv(RATE, viscosity), encoding="utf-8")
    (result,) = shear(path)
    rheology, true = rheology_of([result]), float(fluid.viscosity(wall_rate))
    plateau, plateau_u = (
        (result.parameters.get(key) or np.nan) / fluid.viscosity_inf
        for key in ("viscosity_inf", "viscosity_inf_u")
    )
    return Trial(
        model=str(result.model),
        kept=int(result.used.sum()),
        plateau=(plateau - 1, plateau_u),
        wall=(rheology.viscosity(wall_rate) / true - 1, rheology.viscosity_u(wall_rate) / true),
    )


def trials(
    count: int,
    seed: int,
    *,
    low: str | None = None,
    high: str | None = None,
    noise: float = 1e-3,
    singh: bool = True,
) -> list[Trial]:
    """Sweeps with the named artefacts; an end left unnamed gets one at random."""
    random, done = np.random.default_rng(seed), []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(count):
            fluid = CrossFluid() if singh else other_fluid(random)
            low_end = low or str(random.choice(list(LOW_TORQUE)[1:]))
            high_end = high or str(random.choice(list(VORTICES)[1:]))
            viscosity = sweep(fluid, low_end, high_end, noise, random)
            done.append(trial(fluid, viscosity, random.uniform(2000, 4400), Path(folder)))
    return done


def summary(name: str, done: list[Trial]) -> str:
    cells = []
    for pairs in ([one.plateau for one in done], [one.wall for one in done]):
        error, u = np.abs([pair for pair in pairs if np.isfinite(pair[0])] or [(np.nan,) * 2]).T
        cells.append(
            f"{np.median(error):7.2%} {error.max():7.2%} {np.median(u):7.2%} "
            f"{np.mean(error <= 2 * u):6.1%}"
        )
    models = ", ".join(f"{n} {model}" for model, n in Counter(t.model for t in done).most_common())
    kept = np.mean([one.kept for one in done])
    return f"{name:28} {' | '.join(cells)} | {kept:4.1f}  {models}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="sweeps in each row")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    columns = " median   worst       u  in 2u"
    print(f"{'':28} {'viscosity_inf':30} | wall viscosity\n{'':28} {columns} | {columns} | kept")
    rows: dict[str, dict] = {f"Singh, low end: {low}": {"low": low} for low in LOW_TORQUE}
    rows |= {f"Singh, vortices: {high}": {"high": high} for high in VORTICES}
    rows["Singh, both artefacts"] = {}
    rows["other fluids, clean"] = {"low": "none", "high": "none", "singh": False}
    for noise in (0, 1e-3, 3e-3, 1e-2):
        rows[f"other fluids, {noise:.1%} noise"] = {"noise": noise, "singh": False}
    for number, (name, row) in enumerate(rows.items()):
        print(summary(name, trials(options.count, 100 * options.seed + number, **row)), flush=True)


if __name__ == "__main__":
    main()
