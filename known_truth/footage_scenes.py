"""Synthetic recordings of many scenes, each of a force-balance thread drawn at random."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from zlib import crc32

import cv2
import numpy as np

import rheo
from known_truth import force_balance
from known_truth.footage_camera import Camera, Faults, Filmed
from known_truth.force_balance import Kind, Solution
from known_truth.thread_optics import Lens
from rheo.synthetic.footage import Bridge, Scene

_MEASURABLE = 3.0  # px: a clear regime falls by a factor of two above this width
_MOST_FRAMES = 260

_CLOSE_UP: dict[str, Any] = {"height": 760, "width": 440, "needle": 270}

_PLAIN = ("dripping", "lead-in", "many-frames", "enlarged")
# What each does to the usual scene.
_SCENES: dict[str, Callable[[Scene], Scene]] = {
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
    "magnified": lambda scene: replace(scene, **_CLOSE_UP, blur=3 * scene.blur),
    "soft-close-up": partial(replace, **_CLOSE_UP, blur=6),
    "dim": partial(replace, background=0.2, noise=0.008, liquid=0.15),
    "uneven": partial(replace, unevenness=0.45),
    "flicker": partial(replace, flicker=0.15),
    "shake": partial(replace, shake=1.5),
    "dust": partial(replace, dust=25),
    "text": partial(replace, text=True, bridge=Bridge(geometry="substrate")),
    "beads": partial(replace, bridge=Bridge(beads=3)),
    "five-beads": partial(replace, bridge=Bridge(beads=5)),
    "satellite": partial(replace, bridge=Bridge(satellite=True)),
    "three-drops": partial(replace, drops=3),
    "12-bit": partial(replace, bits=12),
    "16-bit": partial(replace, bits=16, background=0.3),
    "small": partial(replace, height=192, width=96, needle=56),
    "fading-core": partial(replace, core_fades=10, needle=120, height=400, width=200),
    "negative": partial(replace, negative=True),
    "diffraction": partial(replace, blur=0.5),  # more blur hides the band that gives it away
    "blurred-diffraction": partial(replace, blur=1.5),
    "mild-gamma": partial(replace, gamma=1.25),
    "overexposed": partial(replace, background=1.25),
    "gamma": partial(replace, gamma=2.2),
}
_NARROW_LAMP = Faults(lens=Lens(lamp=0.03, aperture=0.04, pixel=8e-6))
_FAULTS = {
    "drawn-core": Faults(shot_noise=False),
    "no-core": Faults(),
    "wide-core": Faults(),
    "fading-core": Faults(),
    "wide-lamp": Faults(lens=Lens(lamp=0.9)),
    "defocus": Faults(lens=Lens(), defocus=7),
    "mosaic": Faults(lens=Lens(), mosaic=True),
    "still-line": Faults(lens=Lens(), line=-0.7),
    "boxed": Faults(lens=Lens(), frame="box"),
    "axes": Faults(lens=Lens(), frame="axes"),
    "srgb": Faults(lens=Lens(), curve="srgb"),
    "rec709": Faults(lens=Lens(), curve="rec709"),
    "waves": Faults(lens=Lens(lamp=0.15, pixel=12e-6)),
    "diffraction": _NARROW_LAMP,
    "blurred-diffraction": _NARROW_LAMP,
    "compressed-diffraction": _NARROW_LAMP,
    "glare": Faults(lens=Lens(), glare=0.2),
    "long-exposure": Faults(lens=Lens(), shutter=0.95),
}
CODECS = {"motion-jpeg": "MJPG", "mpeg-4": "mp4v", "compressed-diffraction": "MJPG"}
SCENES = tuple(dict.fromkeys([*_PLAIN, *_SCENES, *CODECS, *_FAULTS]))
DISTORTED = ("overexposed", "gamma", "srgb", "rec709", "diffraction")  # these call for a warning
HIDDEN = ("blurred-diffraction", "compressed-diffraction", "mild-gamma", "glare")  # hard to see
LARGE = ("magnified", "soft-close-up", "many-frames", "enlarged")  # slow to draw


@dataclass(frozen=True, slots=True)
class Take:
    name: str
    camera: Camera
    relaxation_time: float | None  # the apparent one, while the thread is over a pixel wide

    def measure(self, gamma: str | float | None = None) -> rheo.FilamentResult:
        if self.name == "enlarged":  # by software, after it was recorded
            frames = [cv2.resize(frame, None, fx=4, fy=4) for frame in self.camera]
            return rheo.filament(frames, fps=self.camera.fps, gamma=gamma)
        with tempfile.TemporaryDirectory() as folder:
            if self.name in CODECS:
                path = Path(folder, "synthetic.avi")
                self.camera.write_video(path, CODECS[self.name])
            else:
                path = Path(folder, "synthetic.cih")
                self.camera.write_mraw(path)
            return rheo.filament(path, fps=self.camera.fps, gamma=gamma)


def film(name: str, seed: int, kind: Kind | None = None) -> Take:
    """Of this kind of liquid, or else of an elastic one with a clear regime."""
    random = np.random.default_rng([seed, crc32(name.encode())])
    usual = Scene(
        height=320,
        width=160,
        needle=90,
        tip=-1.15,
        blur=random.uniform(0.6, 1.4),
        core=random.uniform(0.2, 0.4),
        noise=random.uniform(0.003, 0.012),
    )
    scene = _SCENES.get(name, replace)(usual)
    scene = replace(scene, bridge=replace(scene.bridge, waist=random.uniform(0, 0.3)))
    liquid = int(random.integers(8)) + 8 * seed
    solution = _solved(kind, liquid) if kind else _with_clear_regime(liquid)
    filmed = Filmed(solution, 0.3 / scene.needle, wait=1.5 if name == "lead-in" else 0)
    truth = solution.relaxation_time(1 / scene.needle)
    fps = min(random.uniform(6, 14) / (truth or 1e-9), _MOST_FRAMES / filmed.thinning_time)
    fps *= 6 if name == "many-frames" else 1
    faults = _FAULTS.get(name, Faults(lens=Lens(lamp=scene.core / 2)))
    return Take(name, Camera(filmed, scene, faults, float(f"{fps:.4g}"), seed), truth)


@cache
def _solved(kind: Kind, seed: int) -> Solution:
    return force_balance.solve(kind(np.random.default_rng(seed)))


@cache
def _with_clear_regime(seed: int) -> Solution:
    kind, random = force_balance.ELASTIC[seed % 3], np.random.default_rng(seed)
    while True:
        solution = force_balance.solve(kind(random))
        if solution.regime(_MEASURABLE / 90)[0] > math.log(2):
            return solution
