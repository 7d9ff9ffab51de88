"""A sweep's scatter: a constant fraction, plus a stress noise that swamps the lowest points."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from fits.viscosity_fit import NOISE_FLOOR
from fits.viscosity_models import Array

_FRACTIONS = np.geomspace(NOISE_FLOOR, 0.3, 33)[:, None, None]
_AT_LOWEST_STRESS = np.array([0, *np.geomspace(1e-3, 30, 21)])[None, :, None]
_PRICE_OF_STRESS_NOISE = 8.0  # in -2 ln(likelihood): what chance alone seldom reaches


def rough_variance(rate: Array, viscosity: Array) -> Array:
    """Each point's variance in ln(viscosity), from roughness alone. The rates must ascend."""
    x = sliding_window_view(np.log(rate), 5)
    cubics = (x - x.mean(axis=1, keepdims=True))[..., None] ** np.arange(4)
    stencils = np.linalg.svd(cubics)[0][..., -1]  # each is blind to any cubic through its points
    roughness = np.sum(stencils * sliding_window_view(np.log(viscosity), 5), axis=1)
    shape = _stress_noise_shape(rate, viscosity)
    smeared = np.sum(stencils**2 * sliding_window_view(shape, 5), axis=1)
    variance = _FRACTIONS**2 + _AT_LOWEST_STRESS**2 * smeared
    # A kink in the curve is rough too, so some values may be of any size.
    kinks = 0.02 / (np.abs(roughness) + np.sqrt(variance))
    density = np.exp(-(roughness**2) / (2 * variance)) / np.sqrt(variance) + kinks
    fraction, at_lowest = _likeliest(-2 * np.log(density).sum(axis=-1))
    return fraction**2 + at_lowest**2 * shape


def residual_noise(
    rate: Array, viscosity: Array, residuals: Array, allowance: Array
) -> tuple[float, Array]:
    """The constant fraction, and each point's stress noise as a fraction, from a fit's residuals.

    ``allowance`` is a variance that is already accounted for.
    """
    shape = _stress_noise_shape(rate, viscosity)
    variance = _FRACTIONS**2 + _AT_LOWEST_STRESS**2 * shape + allowance
    fraction, at_lowest = _likeliest(np.sum(residuals**2 / variance + np.log(variance), axis=-1))
    return fraction, at_lowest * np.sqrt(shape)


def _stress_noise_shape(rate: Array, viscosity: Array) -> Array:
    """1 / stress squared, relative to its greatest value, and unmoved by the noise itself."""
    stress = rate * median_filter(viscosity, size=7, mode="mirror")
    return (stress.min() / stress) ** 2


def _likeliest(cost: Array) -> tuple[float, float]:
    cost[:, 1:] += _PRICE_OF_STRESS_NOISE
    row, column = np.unravel_index(np.argmin(cost), cost.shape)
    return float(_FRACTIONS.flat[row]), float(_AT_LOWEST_STRESS.flat[column])
