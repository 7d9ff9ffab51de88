"""What a lens sees of a clear, backlit cylinder, by rays and by waves.

Both give the shadow across the cylinder: 0 where all the light arrives, 1 where none does. Angles
are in radians, and all in the plane across the axis.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates
from scipy.special import jv, yv

Array = NDArray[np.float64]

INDEX = 1.333  # water's
_WAVELENGTHS = np.linspace(0.47e-6, 0.64e-6, 7)  # a white LED
_WIDEST = 160e-6  # beyond this, diffraction keeps its pattern about each edge
_STEP = 1 / 8  # px


@dataclass(frozen=True, slots=True)
class Lens:
    lamp: float = 0.2  # half the angle that the lamp subtends
    aperture: float = 0.06  # half the angle that the lens accepts
    pixel: float | None = None  # m, in the object; None for rays, which know no size

    def shadow(self, across: Array, radius: Array) -> Array:
        """Averaged over a pixel, at this distance from the axis of a cylinder. Both are in px."""
        rays = _through_rays(self, across, radius)
        if self.pixel is None:
            return rays
        radii, places, excess = _diffraction(self)
        size = np.interp(radius, radii, np.arange(len(radii)))
        # Wide bodies take the pattern of the widest cylinder, moved out to their own edge.
        place = np.abs(across) - np.maximum(radius - radii[-1], 0)
        place = np.interp(place, places, np.arange(len(places)))
        added = map_coordinates(excess, np.broadcast_arrays(size, place), order=1)
        return rays + added * ((radius <= radii[-1]) | (np.abs(across) > radius - radii[-1] / 2))


def _through_rays(lens: Lens, across: Array, radius: Array) -> Array:
    heights, sums = _ray_sums(lens)
    scale = np.maximum(radius, 1e-9)
    outer, inner = (np.interp((across + side) / scale, heights, sums) for side in (0.5, -0.5))
    return (outer - inner) * radius


@cache
def _ray_sums(lens: Lens) -> tuple[Array, Array]:
    """The shadow's integral across a cylinder of unit radius, by Snell and Fresnel."""
    borders = np.linspace(-1, 1, 4001)
    incidence = np.arcsin(np.abs(borders[1:] + borders[:-1]) / 2)
    refraction = np.arcsin(np.sin(incidence) / INDEX)
    less, more = incidence - refraction, incidence + refraction
    reflected = ((np.sin(less) / np.sin(more)) ** 2 + (np.tan(less) / np.tan(more)) ** 2) / 2

    def lit(turn: Array) -> Array:
        """The share of the aperture that still looks at the lamp after this turn."""
        overlap = np.minimum(turn + lens.aperture, lens.lamp) - np.maximum(
            turn - lens.aperture, -lens.lamp
        )
        return overlap.clip(min=0) / (2 * min(lens.aperture, lens.lamp))

    light = (1 - reflected) ** 2 * lit(2 * less) + reflected * lit(np.pi - 2 * incidence)
    return borders, np.concatenate([[0], np.cumsum((1 - light) * np.diff(borders))])


@cache
def _diffraction(lens: Lens) -> tuple[Array, Array, Array]:
    """Radii and places in px, and by how much the shadow of waves exceeds that of rays there."""
    assert lens.pixel is not None
    radii = np.concatenate([[0], np.geomspace(0.1, _WIDEST / 2 / lens.pixel, 36)])
    places = np.arange(0, radii[-1] + 12, _STEP)
    fine = np.arange(-4, len(places) + 4) * _STEP
    excess = np.zeros((len(radii), len(places)))
    for row, radius in enumerate(radii[1:], 1):
        light = np.mean(
            [wave_image(lens, radius * lens.pixel, fine * lens.pixel, w) for w in _WAVELENGTHS], 0
        )
        in_pixel = np.convolve(light, np.array([0.5, *[1] * 7, 0.5]) / 8, "valid")
        excess[row] = 1 - in_pixel - _through_rays(lens, places, np.array(radius))
    return radii, places, excess


def wave_image(lens: Lens, radius: float, places: Array, wavelength: float) -> Array:
    """The light at these places, in metres, from the exact series for a dielectric cylinder.

    Each point of the lamp sends a plane wave. The lens gathers that wave and the scattered ones
    within its aperture, and the points' intensities add (Abbe's method).
    """
    wavenumber = 2 * np.pi / wavelength
    step = min(lens.aperture / 8, wavelength / (4 * (radius + np.abs(places).max())))
    count = round(lens.aperture / step)
    step = lens.aperture / (count + 0.5)
    gathered, sources = (np.arange(-n, n + 1) for n in (count, round(lens.lamp / step - 0.5)))
    turns = np.abs(gathered - sources[:, None])
    terms = scattering_terms(wavenumber * radius)
    orders = np.arange(len(terms))
    amplitude = np.cos(np.outer(np.arange(turns.max() + 1) * step, orders)) @ (
        terms * np.where(orders, 2, 1)
    )
    spectrum = (turns == 0) - amplitude[turns] * step / np.pi
    field = spectrum @ np.exp(1j * wavenumber * np.outer(np.sin(gathered * step), places))
    return np.asarray((np.abs(field) ** 2).sum(axis=0) / (turns == 0).sum())


def scattering_terms(size: float) -> NDArray[np.complex128]:
    """The coefficients b_n, for light polarised along the axis, at this ``2 pi R / wavelength``."""
    orders = np.arange(-1, size + 4 * size ** (1 / 3) + 3)
    inside, outside = jv(orders, INDEX * size), jv(orders, size)
    outgoing = outside + 1j * yv(orders, size)

    def matched(wave: NDArray[np.inexact]) -> NDArray[np.inexact]:
        slope, inner_slope = wave[:-2] - wave[2:], inside[:-2] - inside[2:]
        return inside[1:-1] * slope - INDEX * inner_slope * wave[1:-1]

    return np.asarray(matched(outside) / matched(outgoing))
