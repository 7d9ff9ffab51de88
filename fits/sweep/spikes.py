"""Lone wild points in an otherwise smooth sweep, as a bubble or a knock leaves them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fits.viscosity.models import Array

_EACH_SIDE = 4
_LEAST = 0.015  # in ln(viscosity)
_TIMES_SCATTER = 12.0


def spikes(rate: Array, viscosity: Array) -> NDArray[np.bool_]:
    """The points far off the parabola that their neighbours on both sides follow closely."""
    found, width = np.zeros(rate.size, bool), 2 * _EACH_SIDE + 1
    if np.unique(rate).size < width + 3:
        return found
    order = np.argsort(rate, kind="stable")
    x, y = (sliding_window_view(np.log(values[order]), width) for values in (rate, viscosity))
    x, y = (np.delete(v - v[:, _EACH_SIDE, None], _EACH_SIDE, axis=1) for v in (x, y))
    powers = x[..., None] ** np.arange(3)
    parabolas = np.linalg.pinv(powers) @ y[..., None]
    scatter = np.sqrt(np.sum((y - (powers @ parabolas)[..., 0]) ** 2, axis=1) / (width - 4))
    miss = np.abs(parabolas[:, 0, 0])
    found[order[_EACH_SIDE:-_EACH_SIDE]] = miss > np.maximum(_LEAST, _TIMES_SCATTER * scatter)
    return found
