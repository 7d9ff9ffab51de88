"""The true shape of a synthetic liquid bridge: its neck over time, and its outline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Geometry = Literal["drip", "substrate", "caber"]
Array = NDArray[np.float64]

_FINAL_FALL = 0.4  # relaxation times from the end of the exponential regime to break-up
_AFTERMATH = 0.12  # of the thinning time: how long the camera runs on after break-up


class Course(Protocol):
    """How a neck thins while the camera runs."""

    @property
    def duration(self) -> float: ...

    def ratio(self, time: ArrayLike) -> Array: ...

    def progress(self, time: float) -> float: ...


@dataclass(frozen=True, slots=True, kw_only=True)
class Thinning:
    """Neck over needle diameter: still, a power-law fall, then exp(-t / 3 lambda) and a fast end.

    Without a relaxation time the fall runs on to break-up, as a Newtonian liquid's does.
    """

    relaxation_time: float | None
    fall_time: float  # s, that the fall would take to reach zero
    exponent: float = 2 / 3  # 2/3 where inertia resists (water), 1 where viscosity does
    corner: float = 0.2  # diameter ratio at which the exponential regime starts
    end: float = 0.02  # and at which it ends
    lead_in: float = 0.0  # s

    @property
    def corner_time(self) -> float:
        return self.lead_in + self.fall_time * (1 - self.corner ** (1 / self.exponent))

    @property
    def breakup_time(self) -> float:
        if self.relaxation_time is None:
            return self.lead_in + self.fall_time
        stretch = 3 * float(np.log(self.corner / self.end)) + _FINAL_FALL
        return self.corner_time + stretch * self.relaxation_time

    @property
    def duration(self) -> float:
        return self.breakup_time + _AFTERMATH * (self.breakup_time - self.lead_in)

    def ratio(self, time: ArrayLike) -> Array:
        """Neck over needle diameter; zero after break-up."""
        t = np.asarray(time, dtype=float)
        fall = np.clip(1 - (t - self.lead_in) / self.fall_time, 0, 1) ** self.exponent
        if self.relaxation_time is None:
            return fall
        elapsed = np.maximum(t - self.corner_time, 0) / self.relaxation_time
        left = np.maximum(self.breakup_time - t, 0) / self.relaxation_time
        thread = np.where(
            left > _FINAL_FALL, self.corner * np.exp(-elapsed / 3), self.end * left / _FINAL_FALL
        )
        return np.where(t < self.corner_time, fall, thread)

    def progress(self, time: float) -> float:
        """0 until thinning starts, 1 at break-up, and more after it."""
        return max(time - self.lead_in, 0) / (self.breakup_time - self.lead_in)


@dataclass(frozen=True, slots=True, kw_only=True)
class Bridge:
    """An axisymmetric outline. Lengths are in needle diameters, downwards from the needle's tip."""

    geometry: Geometry = "drip"
    length: float = 2.2  # from the tip to the substrate, the lower plate or the drop at break-up
    waist: float = 0.15  # how much wider the thread's ends are than its middle
    beads: int = 0
    satellite: bool = False

    def radius(self, z: Array, ratio: float, progress: float) -> Array:
        """The outline's radius at ``z``, when the neck is ``ratio`` needle diameters wide."""
        neck = ratio / 2
        drawn = (1 - ratio) ** 4  # how far the neck has been drawn out into a thread
        foot = self.length
        if self.geometry == "drip":
            foot *= 0.55 + 0.3 * drawn + 0.15 * progress**2
        middle, half = 0.48 * foot, 0.24 * foot * drawn + 1e-3
        along = (z - middle) / half
        thread = neck * (1 + self.waist * drawn * np.minimum(along**2, 1))
        above = _ease((middle - half - z) / (middle - half))
        below = _ease((z - middle - half) / (foot - middle - half))
        base = {"drip": 0.65, "substrate": 0.9, "caber": 0.5}[self.geometry]
        radius = thread + (0.5 - thread) * above + (base - thread) * below
        radius = np.where(z > foot, self._below_foot(z - foot, base), radius)
        for place, size in self._droplets(ratio):
            droplet = np.sqrt(np.maximum(size**2 - (z - middle - place * half) ** 2, 0))
            radius = np.maximum(radius, droplet)
        return radius

    def _below_foot(self, depth: Array, base: float) -> Array:
        if self.geometry == "drip":
            return np.sqrt(np.maximum(base**2 - depth**2, 0))
        return np.full_like(depth, 1e3 if self.geometry == "substrate" else base)

    def _droplets(self, ratio: float) -> list[tuple[float, float]]:
        """Beads and the satellite: place along the thread, from -1 to 1, and radius."""
        if ratio == 0 and self.satellite:
            return [(0.1, 0.09)]
        size = 0.06 * float(np.clip((0.09 - ratio) / 0.04, 0, 1))
        places = np.linspace(-1, 1, self.beads + 2)[1:-1] + 0.25 / (self.beads + 1)
        return [(place, size) for place in places]


def _ease(fraction: Array) -> Array:
    return (1 - np.cos(np.pi * np.clip(fraction, 0, 1))) / 2
