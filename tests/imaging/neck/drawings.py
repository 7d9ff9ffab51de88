"""Plain drawings of a thinning neck, which share no assumption with the package's renderer."""

from pathlib import Path

import cv2
import numpy as np

from fits.thinning.drops import find_filmed_drops
from imaging.formats import Footage

HEIGHT, WIDTH, NEEDLE = 128, 96, 44
ROW, COLUMN = np.arange(HEIGHT)[:, None], np.arange(WIDTH)
NECK = np.concatenate([np.linspace(40, 14, 20, endpoint=False), np.geomspace(14, 1.5, 50)])


class InMemory(Footage):
    def __init__(self, frames):
        super().__init__(Path("drawing"), "drawing", *np.shape(frames))
        self.pixels, self.rows_read = np.asarray(frames), 0

    def _read_rows(self, index, start, stop):
        self.rows_read += stop - start
        return self.pixels[index, start:stop]

    def close(self):
        pass


def breakups(track):
    """For each drop, the first frame without its thread; None if the recording ends first."""
    return [
        d.last_row + 1 if d.broke else None for d in find_filmed_drops(track.width, track.reliable)
    ]


def circle(row, radius):
    return np.sqrt(np.maximum(radius**2 - (ROW - row) ** 2, 0))


def drop(neck):
    """A cylinder from a round-ended needle to a sphere."""
    needle = np.where(ROW < 20, NEEDLE / 2, circle(20, NEEDLE / 2))
    return np.maximum(np.maximum(needle, circle(98, 24)), (ROW < 98) * neck / 2)


def plates(neck):
    return np.where(np.abs(ROW - 62) < 30, neck / 2, NEEDLE / 2)


def hourglass(neck):
    return neck / 2 + (NEEDLE - neck) / 2 * np.minimum(np.abs(ROW - 62) / 45, 1) ** 2


def bare_thread(neck):
    return np.full((HEIGHT, 1), neck / 2)


def draw(
    radii,
    core=lambda radius: 0.9,
    blur=0.7,
    noise=1.5,
    centre=47.3,
    light=200.0,
    core_radius=lambda radius: 0.3 * radius,
):
    """One frame for each column of radii. ``core`` gives the core's brightness."""
    random, frames = np.random.default_rng(0), []
    offset = np.abs(COLUMN - centre)
    for radius in radii:
        liquid, middle = (
            np.maximum(np.minimum(offset + 0.5, r) - np.maximum(offset - 0.5, -r), 0)
            for r in (radius, core_radius(radius))
        )
        shadow = liquid - core(radius) * middle * (ROW >= 20)
        shadow = cv2.GaussianBlur(shadow, (0, 0), blur) if blur else shadow
        frames.append(light * (1 - 0.9 * shadow) + random.normal(0, noise, shadow.shape))
    return np.clip(np.rint(frames), 0, 255).astype(np.uint8)


def film(shape=drop, neck=NECK, after=6, **camera):
    """The neck's widths, then ``after`` frames without a thread."""
    return draw([shape(width) for width in [*neck, *[0] * after]], **camera)
