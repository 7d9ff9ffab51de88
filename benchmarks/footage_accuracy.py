"""How close ``rheo.filament`` comes to the known relaxation time of synthetic recordings.

    python benchmarks/footage_accuracy.py [--repeats 4] [--seed 0] [SCENE ...]

Each scene is filmed several times, with the relaxation time (0.2 to 100 ms), frame rate, blur,
core and shape drawn at random, and once each with water and a viscous Newtonian liquid.
"""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import rheo
from rheo.synthetic.footage import Bridge, Scene, SyntheticFootage, Thinning

Outcome = tuple[float, float, bool]  # relative error (infinite if no value), relative u, warned

SIDEWAYS = {"height": 160, "width": 320}
SCENES: dict[str, dict[str, Any]] = {
    "dripping": {},
    "substrate": {"bridge": Bridge(geometry="substrate")},
    "caber": {"bridge": Bridge(geometry="caber")},
    "sideways": {"angle": 90, **SIDEWAYS},
    "sideways-substrate": {"angle": -90, "bridge": Bridge(geometry="substrate"), **SIDEWAYS},
    "upside-down": {"angle": 180},
    "tilted-3": {"angle": 3},
    "tilted-15": {"angle": -15, "bridge": Bridge(geometry="substrate")},
    "tilted-40": {"angle": 40, "width": 300},
    "no-needle": {"height": 150},
    "touching-borders": {"bridge": Bridge(geometry="caber"), "width": 84},
    "no-core": {"core": 0},
    "wide-core": {"core": 0.6},
    "blurred": {"blur": 2.5},
    "sharp": {"blur": 0},
    "dim": {"background": 0.2, "noise": 0.008, "liquid": 0.15},
    "uneven": {"unevenness": 0.45},
    "flicker": {"flicker": 0.15},
    "shake": {"shake": 1.5},
    "dust": {"dust": 25},
    "text": {"text": True, "bridge": Bridge(geometry="substrate")},
    "beads": {"bridge": Bridge(beads=3)},
    "satellite": {"bridge": Bridge(satellite=True)},
    "lead-in": {},
    "three-drops": {"drops": 3},
    "12-bit": {"bits": 12},
    "16-bit": {"bits": 16, "background": 0.3},
    "motion-jpeg": {},
    "mpeg-4": {},
    "small": {"height": 192, "width": 96, "needle": 56},
    "fading-core": {"core_fades": 10, "needle": 120, "height": 400, "width": 200},
    "negative": {"negative": True},
    "overexposed": {"background": 1.25},
    "gamma": {"gamma": 2.2},
}
DISTORTED = ("overexposed", "gamma")  # these can only be warned of, and are summed up apart
CODECS = {"motion-jpeg": "MJPG", "mpeg-4": "mp4v"}


def film(name: str, seed: int, newtonian_exponent: float | None = None) -> SyntheticFootage:
    random = np.random.default_rng([seed, list(SCENES).index(name)])
    time_scale = float(np.exp(random.uniform(np.log(0.2e-3), np.log(0.1))))
    thinning = Thinning(
        relaxation_time=None if newtonian_exponent else time_scale,
        fall_time=time_scale * (10 if newtonian_exponent else random.uniform(2, 5)),
        exponent=newtonian_exponent or 2 / 3,
        corner=random.uniform(0.12, 0.25),
        lead_in=time_scale * (60 if name == "lead-in" else 0.5),
    )
    usual = Scene(
        height=320,
        width=160,
        needle=90,
        tip=-1.15,
        blur=random.uniform(0.6, 1.4),
        core=random.uniform(0.2, 0.4),
        noise=random.uniform(0.003, 0.012),
    )
    scene = replace(usual, **SCENES[name])
    scene = replace(scene, bridge=replace(scene.bridge, waist=random.uniform(0, 0.3)))
    return SyntheticFootage(thinning, scene, round(random.uniform(6, 16) / time_scale), seed)


def measure(name: str, footage: SyntheticFootage) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        if name in CODECS:
            path = Path(folder, "synthetic.avi")
            footage.write_video(path, CODECS[name])
        else:
            path = Path(folder, "synthetic.cih")
            footage.write_mraw(path)
        return rheo.filament(path, fps=footage.fps)


def outcome(name: str, seed: int) -> Outcome:
    footage = film(name, seed)
    result, truth = measure(name, footage), footage.thinning.relaxation_time
    if result.relaxation_time is None:
        return np.inf, 0, True
    error, u = result.relaxation_time / truth - 1, result.relaxation_time_u / truth
    return error, u, bool(result.warnings)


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
