"""How close ``rheo.filament`` comes to the known relaxation time of synthetic recordings.

    python -m benchmarks.footage_accuracy [--repeats 4] [--seed 0] [SCENE ...]

Each scene is filmed several times, with the relaxation time (0.2 to 100 ms), frame rate, blur,
core and shape drawn at random, and once each with water and a viscous Newtonian liquid.
"""

from __future__ import annotations

import argparse

import numpy as np

from known_truth.footage_scenes import DISTORTED, SCENES, film, measure

Outcome = tuple[float, float, bool]  # relative error (infinite if no value), relative u, warned


def outcome(name: str, seed: int) -> Outcome:
    footage = film(name, seed)
    result, truth = measure(name, footage), footage.thinning.relaxation_time
    if result.relaxation_time is None or result.relaxation_time_u is None or truth is None:
        return np.inf, 0, True
    error, u = result.relaxation_time / truth - 1, result.relaxation_time_u / truth
    return error, u, any(found.level != "note" for found in result.diagnostics)


def summarise(title: str, outcomes: list[Outcome]) -> None:
    if outcomes:
        error, u, warned = np.abs(outcomes).T
        print(
            f"{len(error)} {title}: median error {np.median(error):.2%}, worst {error.max():.2%}, "
            f"median u {np.median(u):.2%}, truth within 2u in {np.mean(error <= 2 * u):.0%}, "
            f"{warned.sum():.0f} with a warning."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", default=list(SCENES))
    parser.add_argument("--repeats", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.repeats)
    sound: list[Outcome] = []
    distorted: list[Outcome] = []
    invented = 0
    for name in arguments.scenes:
        found = [outcome(name, seed) for seed in seeds]
        newtonian = [measure(name, film(name, seeds[0], exponent)) for exponent in (2 / 3, 1)]
        false = sum(result.relaxation_time is not None for result in newtonian)
        cells = " ".join(
            f"{100 * e:+5.2f} ({100 * u:4.2f}){' *'[warned]}" for e, u, warned in found
        )
        print(f"{name:20}{cells}{'  FALSE VALUE' * false}", flush=True)
        (distorted if name in DISTORTED else sound).extend(found)
        invented += false
    print("\nError (uncertainty) in %; * with a warning.")
    summarise("synthetic recordings", sound)
    summarise("overexposed or gamma-encoded recordings", distorted)
    print(f"{invented} of {2 * len(arguments.scenes)} Newtonian ones were given a relaxation time.")


if __name__ == "__main__":
    main()
