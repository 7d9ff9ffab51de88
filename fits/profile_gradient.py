"""The slope of a noisy velocity traverse."""

import numpy as np

from fits.linear import Array, averaged_repeats

SAME_PLACE = 0.02  # relative distance from the wall
_FEWEST_NEIGHBOURS = 5
_HALF_WIDTH = 0.7  # in ln y: a factor of two either way


def smoothed_gradient(y: Array, u: Array, at: Array) -> Array:
    """du/dy from local parabolas in ln y, which follow a log law exactly; NaN if too few."""
    places, means = averaged_repeats(y, u, relative=SAME_PLACE)
    if places.size < 3:
        return np.full(at.size, np.nan)
    offsets = np.log(places) - np.log(at)[:, None]
    nearest = np.sort(np.abs(offsets))[:, min(_FEWEST_NEIGHBOURS, places.size) - 1]
    # Towards the axis the profile bends quickly in ln y, so the parabolas narrow there.
    width = np.maximum(_HALF_WIDTH * (1 - 0.6 * at / places[-1]), 1.25 * nearest)
    weights = np.sqrt(np.clip(1 - np.abs(offsets / width[:, None]) ** 3, 0, None) ** 3)
    design = weights[..., None] * offsets[..., None] ** np.arange(3)
    return (np.linalg.pinv(design)[:, 1] * weights * means).sum(axis=1) / at
