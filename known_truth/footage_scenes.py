"""Synthetic recordings of many scenes, each filmed with a relaxation time drawn at random."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import rheo
from rheo.synthetic.footage import Bridge, Scene, SyntheticFootage, Thinning

# What each does to the usual scene.
SCENES: dict[str, Callable[[Scene], Scene]] = {
    "dripping": partial(replace),
    "substrate": partial(replace, bridge=Bridge(geometry="substrate")),
    "caber": partial(replace, bridge=Bridge(geometry="caber")),
    "sideways": partial(replace, angle=90, height=160, width=320),
    "sideways-substrate": partial(
        replace, angle=-90, bridge=Bridge(geometry="substrate"), height=160, width=320
    ),
    "upside-down": partial(replace, angle=180),
    "tilted-3": partial(replace, angle=3),
    "tilted-15": partial(replace, angle=-15, bridge=Bridge(geometry="substrate")),
    "tilted-40": partial(replace, angle=40, width=300),
    "no-needle": partial(replace, height=150),
    "touching-borders": partial(replace, bridge=Bridge(geometry="caber"), width=84),
    "no-core": partial(replace, core=0),
    "wide-core": partial(replace, core=0.6),
    "blurred": partial(replace, blur=2.5),
    "sharp": partial(replace, blur=0),
    "dim": partial(replace, background=0.2, noise=0.008, liquid=0.15),
    "uneven": partial(replace, unevenness=0.45),
    "flicker": partial(replace, flicker=0.15),
    "shake": partial(replace, shake=1.5),
    "dust": partial(replace, dust=25),
    "text": partial(replace, text=True, bridge=Bridge(geometry="substrate")),
    "beads": partial(replace, bridge=Bridge(beads=3)),
    "satellite": partial(replace, bridge=Bridge(satellite=True)),
    "lead-in": partial(replace),
    "three-drops": partial(replace, drops=3),
    "12-bit": partial(replace, bits=12),
    "16-bit": partial(replace, bits=16, background=0.3),
    "motion-jpeg": partial(replace),
    "mpeg-4": partial(replace),
    "small": partial(replace, height=192, width=96, needle=56),
    "fading-core": partial(replace, core_fades=10, needle=120, height=400, width=200),
    "negative": partial(replace, negative=True),
    "overexposed": partial(replace, background=1.25),
    "gamma": partial(replace, gamma=2.2),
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
    scene = SCENES[name](usual)
    scene = replace(scene, bridge=replace(scene.bridge, waist=random.uniform(0, 0.3)))
    return SyntheticFootage(thinning, scene, round(random.uniform(6, 16) / time_scale), seed)


def measure(name: str, footage: SyntheticFootage) -> rheo.FilamentResult:
    with tempfile.TemporaryDirectory() as folder:
        if name in CODECS:
            path = Path(folder, "synthetic.avi")
            footage.write_video(path, CODECS[name])
        else:
            path = Path(folder, "synthetic.cih")
            footage.write_mraw(path)
        return rheo.filament(path, fps=footage.fps)
