"""The integral of a step under a Gaussian blur, and its inverse."""

from __future__ import annotations

import math

import numpy as np

from imaging.optics.profiles import Array

_GRID = np.linspace(-5, 5, 1001)
_RAMP = np.array(  # the integral of the normal distribution function
    [x * math.erfc(-x / 2**0.5) / 2 + math.exp(-x * x / 2) / math.tau**0.5 for x in _GRID]
)


def ramp(ends: Array, blur: float) -> Array:
    """The integral up to ``ends``. Far from the step, which is most places, that is plain."""
    sums, near = np.maximum(ends, 0), np.abs(ends) < _GRID[-1] * blur
    sums[near] = blur * np.interp(ends[near] / blur, _GRID, _RAMP)
    return sums


def ramp_ends(sums: Array, blur: float) -> Array:
    """How far beyond the step its integral reaches ``sums``."""
    return np.where(sums < _RAMP[-1] * blur, blur * np.interp(sums / blur, _RAMP, _GRID), sums)
