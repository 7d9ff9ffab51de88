"""Shapes for an artefact that sets in: what it adds to ln(viscosity), with its derivatives.

Each takes ln(rate) and rows of four variables: two for its growth, its onset in ln(rate), and
the logarithm of the onset's sharpness.
"""

import numpy as np
from scipy.special import expit

from fits.viscosity_models import Array


def low_ramp(x: Array, variables: Array) -> tuple[Array, list[Array]]:
    """Below the onset, ``slope ln(1 + a (onset / rate - 1))``: a power law if ``a`` is 1."""
    slope, log_a, onset, log_sharpness = variables.T[:, :, None]
    depth, by_past, by_sharpness = _depth(onset - x, log_sharpness)
    growth = np.exp(log_a) * np.expm1(depth)
    shape, share = np.log1p(growth), slope / (1 + growth)
    by_depth = share * (growth + np.exp(log_a))
    return slope * shape, [shape, share * growth, by_depth * by_past, by_depth * by_sharpness]


def high_ramp(x: Array, variables: Array) -> tuple[Array, list[Array]]:
    """Above the onset, a rise whose slope relaxes from a first value to a final one."""
    first, final, onset, log_sharpness = variables.T[:, :, None]
    depth, by_past, by_sharpness = _depth(x - onset, log_sharpness)
    early = -np.expm1(-depth)
    late, by_depth = depth - early, first + (final - first) * early
    return first * early + final * late, [early, late, -by_depth * by_past, by_depth * by_sharpness]


def _depth(past: Array, log_sharpness: Array) -> tuple[Array, Array, Array]:
    """``max(past, 0)`` with a rounded corner, and its derivatives."""
    sharpness = np.exp(log_sharpness)
    depth, by_past = np.logaddexp(0, sharpness * past) / sharpness, expit(sharpness * past)
    return depth, by_past, by_past * past - depth
