"""The backlight as it would look with nothing in view, although no frame need show that."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from imaging.scene.view import Picture

_DEGREE = 4
_ROUNDS = 4
_FIT_POINTS = 3000
_SQUARE = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, slots=True)
class Backlight:
    """A smooth field: the exponential of a polynomial, held within the levels that were seen."""

    coefficients: NDArray[np.float64]
    limits: tuple[float, float]

    def logarithm(self, height: int, width: int) -> Picture:
        field = _basis(height) @ self.coefficients @ _basis(width).T
        return field.astype(np.float32).clip(*self.limits)

    def picture(self, height: int, width: int) -> Picture:
        return np.exp(self.logarithm(height, width))


def fit_backlight(brightest: Picture) -> Backlight | None:
    """Fit the pixels that the liquid ever uncovers. None if too few are lit."""
    high = float(np.percentile(brightest, 98))
    if high <= 0:
        return None
    low = min(float(np.percentile(brightest, 1)), 0.6 * high)
    return fit_smooth_light(brightest, brightest > (low + high) / 2)


def fit_smooth_light(levels: Picture, lit: NDArray[np.bool_]) -> Backlight | None:
    """Start from the ``lit`` pixels, then take in all that agree with the fit, and only those."""
    logarithm = np.log(np.maximum(levels, 1e-3 * levels.max() + 1e-30))
    backlight = None
    for _ in range(_ROUNDS):
        y, x = np.nonzero(cv2.erode(lit.astype(np.uint8), _SQUARE))
        if len(y) < (_DEGREE + 1) ** 2:
            break
        step = len(y) // _FIT_POINTS + 1
        backlight = _fit(logarithm, y[::step], x[::step])
        misfit = np.abs(logarithm - backlight.logarithm(*levels.shape))
        lit = misfit < max(5 * float(np.median(misfit[y[::step], x[::step]])), 0.006)
    return backlight


def brightness(transmitted: Picture) -> float:
    """The level of a frame's background over the backlight's, which flicker moves away from 1."""
    step = max(round((transmitted.size / 1500) ** 0.5), 1)
    levels = np.sort(transmitted[::step, ::step], axis=None)
    bright = min(max(float(levels[int(0.97 * len(levels))]), 0.3), 1.0)
    lit = levels[np.searchsorted(levels, 0.8 * bright) :]
    return float(lit[len(lit) // 2]) if len(lit) else 1.0


def opacity_of(transmitted: Picture) -> float:
    """The share of the light that the liquid stops, from a stack of small frames."""
    darkest = float(np.percentile(transmitted[:, ::2, ::2], 0.5))
    dark = transmitted < (1 + darkest) / 2
    inside = np.array([cv2.erode(mask, _SQUARE) for mask in dark.astype(np.uint8)], dtype=bool)
    # What moves is liquid, which may be less dark than the needle.
    for pixels in (inside & ~dark.all(axis=0), inside):
        if pixels.sum() > 100:
            return 1 - float(np.percentile(transmitted[pixels], 35))
    return 1 - darkest


def _fit(logarithm: Picture, y: NDArray[np.intp], x: NDArray[np.intp]) -> Backlight:
    height, width = logarithm.shape
    order = np.add.outer(np.arange(_DEGREE + 1), np.arange(_DEGREE + 1))
    in_y, in_x = np.nonzero(order <= _DEGREE)
    terms = _basis(height)[y][:, in_y] * _basis(width)[x][:, in_x]
    # A little stiffness keeps the field tame where the liquid always hides it.
    stiffness = 1e-6 * len(y) * np.diag((in_y + in_x) ** 2.0)
    levels = logarithm[y, x]
    coefficients = np.zeros(order.shape)
    coefficients[in_y, in_x] = np.linalg.solve(terms.T @ terms + stiffness, terms.T @ levels)
    return Backlight(coefficients, (float(levels.min()) - 0.3, float(levels.max()) + 0.1))


@lru_cache(maxsize=8)
def _basis(count: int) -> NDArray[np.float64]:
    return np.asarray(legvander((2 * np.arange(count) + 1) / count - 1, _DEGREE))
