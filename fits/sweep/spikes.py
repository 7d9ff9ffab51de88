"""Lone wild points in an otherwise smooth sweep, as a bubble or a knock leaves them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fits.viscosity.models import Array

_EACH_SIDE = 4
_LEAST, _LEAST_AT_THE_END = 0.015, 0.1  # in ln(viscosity)
_TIMES_SCATTER = 12.0


def spikes(rate: Array, viscosity: Array) -> NDArray[np.bool_]:
    """The points far off the parabola that their neighbours follow closely."""
    found, width = np.zeros(rate.size, bool), 2 * _EACH_SIDE + 1
    if np.unique(rate).size < width + 3:
        return found
    order = np.argsort(rate, kind="stable")
    x, y = (sliding_window_view(np.log(values[order]), width) for values in (rate, viscosity))
    above, least = _off_parabola(x, y, _EACH_SIDE)
    found[order[_EACH_SIDE:-_EACH_SIDE]] = np.abs(above) > np.maximum(_LEAST, least)
    # A sample that is flung out collapses at the last point. A rise there is judged as vortices.
    (above,), (least,) = _off_parabola(x[-1:], y[-1:], width - 1)
    follows_closely = x[-1, -1] - x[-1, -2] < (x[-1, -2] - x[-1, 0]) / 3
    found[order[-1]] = follows_closely and -above > max(_LEAST_AT_THE_END, least)
    return found


def _off_parabola(x: Array, y: Array, place: int) -> tuple[Array, Array]:
    """How far one point of each row lies above the others' parabola, and how far chance goes."""
    x, y = (np.delete(v - v[:, place, None], place, axis=1) for v in (x, y))
    powers = x[..., None] ** np.arange(3)
    parabolas = np.linalg.pinv(powers) @ y[..., None]
    scatter = np.sqrt(np.sum((y - (powers @ parabolas)[..., 0]) ** 2, axis=1) / (x.shape[1] - 3))
    return -parabolas[:, 0, 0], _TIMES_SCATTER * scatter
