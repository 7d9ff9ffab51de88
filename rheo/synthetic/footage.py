"""A synthetic high-speed camera, whose recordings have a known neck in every frame."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from rheo.synthetic.footage_shapes import Bridge, Course, Thinning

__all__ = ["Bridge", "Scene", "SyntheticFootage", "Thinning"]

Picture = NDArray[np.float32]

_OUTLINE_STEP = 0.25  # px
_NOISE_SPARE = 65_536  # each frame takes its noise from a random place in one longer series


@dataclass(frozen=True, slots=True, kw_only=True)
class Scene:
    """What the camera sees. Lengths are in pixels, and levels in fractions of full scale."""

    bridge: Bridge = field(default_factory=Bridge)
    height: int = 192
    width: int = 96
    needle: float = 56.0
    tip: float = -1.3  # from the frame's centre to the needle's tip, in needle diameters
    angle: float = 0.0  # degrees from straight down to the direction of falling
    blur: float = 0.8  # standard deviation
    core: float = 0.3  # width of the bright core over the local diameter
    core_fades: float = 0.0  # diameter below which the core dims
    background: float = 0.75  # above 1, it saturates
    liquid: float = 0.06  # share of the light that passes the liquid
    unevenness: float = 0.1  # share of the light lost at the borders
    flicker: float = 0.0
    shake: float = 0.0  # standard deviation of the camera's sideways movement
    gamma: float = 1.0
    negative: bool = False
    noise: float = 0.005
    dust: int = 0
    text: bool = False
    drops: int = 1
    bits: int = 8


class SyntheticFootage:
    """Frames, drawn on demand, of a neck whose true width in pixels is ``neck``."""

    def __init__(self, thinning: Course, scene: Scene, fps: float, seed: int = 0) -> None:
        self.thinning, self.scene, self.fps = thinning, scene, fps
        self.frames = round(scene.drops * thinning.duration * fps)
        self._times = np.arange(self.frames) / fps % thinning.duration
        self.neck = scene.needle * thinning.ratio(self._times)
        random = np.random.default_rng(seed)
        self._along, self._across = _coordinates(scene, random)
        self._light = _illumination(scene, random)
        self._gains = 1 + scene.flicker * random.uniform(-1, 1, self.frames)
        noise = random.standard_normal(self._light.size + _NOISE_SPARE, dtype=np.float32)
        self._noise = scene.noise * noise
        self._noise_starts = random.integers(_NOISE_SPARE, size=self.frames)
        self._shifts = scene.shake * random.standard_normal(self.frames)
        start = self._along.min()
        self._stations = np.rint((self._along - start) / _OUTLINE_STEP).astype(np.intp)
        self._z = (start + _OUTLINE_STEP * np.arange(self._stations.max() + 1)) / scene.needle

    def frame(self, index: int) -> NDArray[np.uint8 | np.uint16]:
        scene = self.scene
        picture = 1 - (1 - scene.liquid) * self._shadow(index)
        if scene.blur:
            cv2.GaussianBlur(picture, (0, 0), scene.blur, picture, borderType=cv2.BORDER_REPLICATE)
        picture *= self._light * float(self._gains[index])
        noise = self._noise[self._noise_starts[index] :][: picture.size].reshape(picture.shape)
        picture = self._sensed(picture, noise)
        if scene.text:
            _burn_in(picture, f"{1e3 * index / self.fps:.2f} ms")
        picture = np.clip(picture, 0, 1) ** (1 / scene.gamma)
        levels = np.rint((1 - picture if scene.negative else picture) * (2**scene.bits - 1))
        return levels.astype(np.uint8 if scene.bits == 8 else np.uint16)

    def __iter__(self) -> Iterator[NDArray[np.uint8 | np.uint16]]:
        return map(self.frame, range(self.frames))

    def write_mraw(self, path: Path) -> None:
        """Write a Photron header at ``path`` (.cih), and the pixels beside it (.mraw)."""
        with path.with_suffix(".mraw").open("wb") as file:
            for frame in self:
                file.write(frame.astype(frame.dtype.newbyteorder("<"), copy=False).data)
        path.write_text(self.photron_header(self.frames), encoding="ascii")

    def photron_header(self, frames: int) -> str:
        facts = {
            "Camera Type": "synthetic",
            "Record Rate(fps)": f"{self.fps:.10g}",
            "Total Frame": frames,
            "Save Step": 1,
            "Image Width": self.scene.width,
            "Image Height": self.scene.height,
            "Color Type": "Mono",
            "Color Bit": 8 if self.scene.bits == 8 else 16,
            "File Format": "MRaw",
            "EffectiveBit Depth": self.scene.bits,
            "EffectiveBit Side": "Lower",
        }
        lines = [f"{key} : {value}\n" for key, value in facts.items()]
        return "".join(["#Camera Information Header\n", *lines])

    def write_video(self, path: Path, codec: str = "MJPG") -> None:
        """Write 8-bit frames as a compressed video, which does not keep the capture rate."""
        size = self.scene.width, self.scene.height
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 25, size, isColor=False)
        for frame in self:
            writer.write(frame)
        writer.release()

    def _sensed(self, light: Picture, noise: Picture) -> Picture:
        return light + noise

    def _radius(self, time: float) -> NDArray[np.float64]:
        """Of the outline, in pixels, at each station along the axis."""
        ratio, progress = float(self.thinning.ratio(time)), self.thinning.progress(time)
        return self.scene.needle * self.scene.bridge.radius(self._z, ratio, progress)

    def _shadow(self, index: int) -> Picture:
        """The share of each pixel that the liquid darkens."""
        scene, radius = self.scene, self._radius(float(self._times[index]))
        across = self._across + float(self._shifts[index]) if scene.shake else self._across
        shadow = self._coverage(radius, across)
        if scene.core:
            # Light passes straight through only where the surface is nearly parallel to the axis.
            slope = np.gradient(radius, _OUTLINE_STEP)
            clear = np.clip(2 - np.abs(slope) / 0.25, 0, 1) * (self._z > 0)
            if scene.bridge.geometry != "drip":
                clear *= self._z < scene.bridge.length
            if scene.core_fades:
                clear *= np.minimum(2 * radius / scene.core_fades, 1) ** 2
            shadow -= self._coverage(scene.core * radius, across) * self._spread(0.95 * clear)
        return shadow

    def _coverage(self, radius: NDArray[np.float64], across: Picture) -> Picture:
        # With this footprint, the pixels of one row or column tile the line across the thread.
        angle = np.radians(self.scene.angle)
        footprint = float(max(abs(np.cos(angle)), abs(np.sin(angle))))
        reach = self._spread(radius)
        inside = np.minimum(across + footprint / 2, reach)
        inside -= np.maximum(across - footprint / 2, -reach)
        return np.maximum(inside, 0) / footprint

    def _spread(self, along_axis: NDArray[np.float64]) -> Picture:
        return along_axis.astype(np.float32)[self._stations]


def _coordinates(scene: Scene, random: np.random.Generator) -> tuple[Picture, Picture]:
    """Each pixel's distance along the axis from the needle's tip, and across it."""
    y, x = np.indices((scene.height, scene.width), dtype=np.float32)
    y -= scene.height / 2 + random.uniform(-2, 2)
    x -= scene.width / 2 + random.uniform(-2, 2)
    cos, sin = float(np.cos(np.radians(scene.angle))), float(np.sin(np.radians(scene.angle)))
    along = (y * cos + x * sin - scene.tip * scene.needle).astype(np.float32)
    return along[:, :1] if scene.angle == 0 else along, x * cos - y * sin


def _illumination(scene: Scene, random: np.random.Generator) -> Picture:
    y, x = np.indices((scene.height, scene.width), dtype=np.float32)
    centre_y, centre_x = random.uniform(0.35, 0.65, 2)
    distance = (y / scene.height - centre_y) ** 2 + (x / scene.width - centre_x) ** 2
    light = scene.background * (1 - scene.unevenness) ** (4 * distance)
    for _ in range(scene.dust):
        at_y, at_x = random.uniform(0, 1, 2) * (scene.height, scene.width)
        size, depth = random.uniform(1, 4), random.uniform(0.2, 0.9)
        light *= 1 - depth * np.exp(-((y - at_y) ** 2 + (x - at_x) ** 2) / (2 * size**2))
    return light.astype(np.float32)


def _burn_in(picture: Picture, text: str) -> None:
    """A grey bar down the left border, and a white time stamp across the top."""
    picture[:, : picture.shape[1] // 25] = 0.25
    letters = np.zeros(picture.shape, np.uint8)
    scale = min(picture.shape) / 250
    cv2.putText(letters, text, (8, round(30 * scale)), cv2.FONT_HERSHEY_SIMPLEX, scale, 255)
    picture[letters > 127] = 1
