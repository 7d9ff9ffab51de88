"""A synthetic camera with the faults of real ones, filming a thread that obeys a force balance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from known_truth.force_balance import Solution
from known_truth.thread_optics import Lens
from rheo.synthetic.footage import Picture, Scene, SyntheticFootage
from rheo.synthetic.footage_shapes import Course

_FIRST_RATIO = 0.93  # a bridge lingers for long before it is this narrow
_GLARE_REACH = 12.0  # px
_READ_NOISE = 0.3  # of the noise in the background


@dataclass(frozen=True, slots=True)
class Filmed:
    """The part of a solution that is filmed: from when it has begun to thin, to past break-up."""

    solution: Solution
    thinnest: float  # over the nozzle; the camera stops soon after the thread is too thin to see
    wait: float = 0.0  # before it starts, over the time that it takes

    @property
    def thinning_time(self) -> float:
        return self._time_at(self.thinnest) - self._time_at(_FIRST_RATIO)

    @property
    def duration(self) -> float:
        return (1.08 + self.wait) * self.thinning_time

    def ratio(self, time: ArrayLike) -> NDArray[np.float64]:
        return self.solution.ratio(self._elapsed(time) + self._time_at(_FIRST_RATIO))

    def progress(self, time: float) -> float:
        return float(self._elapsed(time)) / self.thinning_time

    def _elapsed(self, time: ArrayLike) -> NDArray[np.float64]:
        return np.maximum(np.asarray(time) - self.wait * self.thinning_time, 0)

    def _time_at(self, ratio: float) -> float:
        log = np.minimum.accumulate(self.solution.log)
        return float(np.interp(-np.log(ratio), -log, self.solution.time))


@dataclass(frozen=True, slots=True, kw_only=True)
class Faults:
    lens: Lens | None = None  # without one, the scene's plain core is drawn
    defocus: float = 0.0  # px, the radius of the disc into which a point spreads
    glare: float = 0.0  # share of the light that is scattered widely
    shot_noise: bool = True  # else the noise is the same at every brightness
    curve: Literal["srgb", "rec709"] | None = None
    mosaic: bool = False
    line: float | None = None  # a still, dark one: how far from the middle, in needle radii
    frame: Literal["box", "axes"] | None = None
    shutter: float = 0.0  # share of the time between two frames for which it is open


class Camera(SyntheticFootage):
    def __init__(
        self, thinning: Course, scene: Scene, faults: Faults, fps: float, seed: int = 0
    ) -> None:
        super().__init__(thinning, scene, fps, seed)
        self.faults = faults

    def _shadow(self, index: int) -> Picture:
        if (lens := self.faults.lens) is None:
            shadow = super()._shadow(index)
        else:
            delays = np.array([-0.4, -0.2, 0, 0.2, 0.4]) * self.faults.shutter / self.fps
            times = np.unique(self._times[index] + delays)
            shadow = np.mean([self._through(lens, self._radius(time)) for time in times], axis=0)
        if self.faults.defocus:
            shadow = cv2.filter2D(shadow, -1, _disc(self.faults.defocus))
        if glare := self.faults.glare:
            shadow = (1 - glare) * shadow + glare * cv2.GaussianBlur(shadow, (0, 0), _GLARE_REACH)
        return shadow

    def _through(self, lens: Lens, radius: NDArray[np.float64]) -> Picture:
        # A surface that slopes along the axis turns the light aside too, as a prism does.
        turn = 2 * 0.33 * np.abs(np.arctan(np.gradient(radius, self._z * self.scene.needle)))
        clear = np.clip(2 - 2 * turn / lens.lamp, 0, 1) * (self._z > 0)
        if self.scene.bridge.geometry != "drip":
            clear *= self._z < self.scene.bridge.length
        share = self._spread(clear)
        shadow = share * lens.shadow(self._across, self._spread(radius)).astype(np.float32)
        return shadow + (1 - share) * self._coverage(radius, self._across)

    def _sensed(self, light: Picture, noise: Picture) -> Picture:
        faults = self.faults
        if faults.mosaic:
            light[::2, ::2] *= 0.7
            light[1::2, 1::2] *= 0.45
        if faults.shot_noise:
            share = light.clip(min=0) / self.scene.background
            noise = noise * np.sqrt(_READ_NOISE**2 + (1 - _READ_NOISE**2) * share)
        levels = (light + noise).clip(0, 1)
        if faults.curve == "srgb":  # IEC 61966-2-1
            levels = np.where(
                levels < 0.0031308, 12.92 * levels, 1.055 * levels ** (1 / 2.4) - 0.055
            )
        elif faults.curve == "rec709":  # ITU-R BT.709
            levels = np.where(levels < 0.018, 4.5 * levels, 1.099 * levels**0.45 - 0.099)
        if faults.line is not None:
            levels[:, round((self.scene.width + faults.line * self.scene.needle) / 2)] = 0.15
        if faults.frame:
            _draw_frame(levels, faults.frame)
        return levels


def _disc(radius: float) -> Picture:
    offsets = np.arange(-int(radius) - 1, int(radius) + 2)
    disc = np.clip(radius + 0.5 - np.hypot(offsets, offsets[:, None]), 0, 1)
    return (disc / disc.sum()).astype(np.float32)


def _draw_frame(levels: Picture, kind: str) -> None:
    """A black box round the picture. Axes also have ticks and numbers, on a white margin."""
    inside = levels[12:-22, 22:-10].copy()
    if kind == "axes":
        marks = np.zeros(levels.shape, np.uint8)
        marks[20:-22:40, 17:21] = marks[-21:-17, 30:-10:40] = 255
        for row in range(20, len(levels) - 22, 40):
            cv2.putText(marks, str(row), (0, row + 3), cv2.FONT_HERSHEY_SIMPLEX, 0.25, 255)
        levels[:] = 1 - marks / 255
    levels[10:-20, 20:-8] = 0.05
    levels[12:-22, 22:-10] = inside
