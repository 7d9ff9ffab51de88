"""The ways in which an end of a sweep may be spoilt, each as a covariance of ln(viscosity).

A covariance states where an artefact begins and how fast it grows, and leaves its sign and exact
shape open. It serves for a bias and a scatter alike.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fits.viscosity.models import Array

# Sizes of a departure that sets in: its first step, its slope and its bending against ln(rate).
_RAMPS = ((0.01, 0.05, 0.02), (0.05, 0.4, 0.03), (0.08, 0.5, 0.5))
_SCATTERS = (0.008, 0.03, 0.12, 0.4)
_LOW_POWERS, _HIGH_POWERS = (1, 1.5, 2, 3, 5), (2, 3, 4.5, 7)
_FADING_PRICE = 3.0  # an artefact that never ends can excuse any misfit, so it must earn its place


@dataclass(frozen=True, slots=True, kw_only=True)
class End:
    """Covariances in eigen form, so that any noise can be added. The first is zero: a sound end."""

    values: Array  # [way, mode]
    vectors: Array  # [way, mode, point]
    variance: Array  # [way, point]
    price: Array  # -2 ln(prior probability)
    is_biased: NDArray[np.bool_]

    def weigh(self, columns: Array, noise: float) -> Array:
        """For each way, the columns' weighted products, with its own cost in the last corner."""
        total = self.values + noise**2
        white = self.vectors @ columns / np.sqrt(total)[..., None]
        products = white.transpose(0, 2, 1) @ white
        products[:, -1, -1] += np.log(total).sum(axis=1) + self.price
        return products


@lru_cache(maxsize=4)  # a campaign's sweeps share their rates
def spoilt_end(outward: tuple[float, ...], sound: int, is_low: bool) -> End:
    """``outward`` is ln(rate), signed to grow towards the end; ``sound`` points stay untouched."""
    x = np.array(outward)
    onsets = np.unique(np.sort(x)[sound - 1 :])
    depths = [np.maximum(x - onset, 0) for onset in onsets[:-1]]
    families = [([np.zeros((x.size, x.size))], 0.0)]
    if depths and is_low:
        families.append(([way for depth in depths for way in _scatters(depth, 0)], 0))
        families.append((_stress_noises(x, onsets[0], 0), 0))
    unbiased = sum(len(ways) for ways, _ in families)
    if depths:
        families.append(([_ramp(depth, *sizes) for depth in depths for sizes in _RAMPS], 0))
        families.append(([way for depth in depths for way in _growths(x, depth, is_low)], 0))
        tails = _tails(x, onsets[0], _LOW_POWERS if is_low else _HIGH_POWERS)
        families.append((tails, _FADING_PRICE))
    if depths and is_low:
        families.append(([way for depth in depths for way in _scatters(depth, 1)], 0))
        families.append((_stress_noises(x, onsets[0], 3), _FADING_PRICE))
    covariances = np.array([way for ways, _ in families for way in ways])
    values, vectors = np.linalg.eigh(covariances)
    return End(
        values=np.maximum(values, 0),
        vectors=np.ascontiguousarray(vectors.transpose(0, 2, 1)),
        variance=np.einsum("wpp->wp", covariances).copy(),
        price=np.array([2 * np.log(len(ways)) + extra for ways, extra in families for _ in ways]),
        is_biased=np.arange(len(covariances)) >= unbiased,
    )


def _ramp(depth: Array, step: float, slope: float, bending: float) -> Array:
    """A departure that starts at a point, and whose slope then wanders."""
    near, far = np.minimum.outer(depth, depth), np.maximum.outer(depth, depth)
    wander = near**2 * (far / 2 - near / 6)
    return step**2 * (near > 0) + slope**2 * near * far + bending**2 * wander


def _growths(x: Array, depth: Array, is_low: bool) -> list[Array]:
    """Departures that start at a point and gather pace."""
    past = np.expm1(depth)
    shapes = [0.15 * depth**2, np.log1p(0.05 * past), np.log1p(0.3 * past)]
    if is_low:
        shapes += [np.log1p(size * (depth > 0) * np.exp(depth)) for size in (0.015, 0.1)]
    else:
        shapes += [np.log1p(0.1 * past**1.5), np.log1p(0.07 * past**2)]
    # The start lies somewhere between two points, which shifts the shape a little.
    shift = np.minimum(0.2 / np.where(depth > 0, depth, np.inf), 2)
    return [_roughly(x, shape, 0.2) + _roughly(x, shape * shift, 0) for shape in shapes]


def _scatters(depth: Array, bias: float) -> list[Array]:
    """Scatter that starts at a point and stays or grows, on top of a bias or not."""
    growths = (1.0 * (depth > 0), np.minimum(np.expm1(depth), 8))
    return [
        np.diag(np.minimum(size * growth, 1) ** 2) + bias * _ramp(depth, 2 * size, 0.2, 0.2)
        for growth, size in product(growths, _SCATTERS)
    ]


def _tails(x: Array, inmost: float, powers: tuple[float, ...]) -> list[Array]:
    """Departures with no start: they fade inward as a power of the rate."""
    return [
        _roughly(x, shape, wander)
        for power in powers
        for shape in _fading(x, inmost, power, least=-4)
        for wander in (0.03, 0.3)
    ]


def _stress_noises(x: Array, inmost: float, bias: float) -> list[Array]:
    """A scatter of constant stress, on top of a bias of the same shape or not."""
    return [np.diag(s**2) + bias**2 * np.outer(s, s) for s in _fading(x, inmost, 1, least=-6)]


def _fading(x: Array, inmost: float, power: float, least: float) -> list[Array]:
    """``ln(1 + a rate^power)`` for a range of ``a``, none of them large at ``inmost``."""
    most = max(power * (x.max() - inmost) - 1.5, least + 1)
    at_end = np.linspace(least, most, min(int((most - least) / 0.7) + 2, 24))
    return [np.logaddexp(0, size + power * (x - x.max())) for size in at_end]


def _roughly(x: Array, shape: Array, wander: float) -> Array:
    """A shape times a factor of order one, which drifts smoothly by ``wander``."""
    apart = np.abs(np.subtract.outer(x, x)) * 0.75
    matern = (1 + apart + apart**2 / 3) * np.exp(-apart)
    return np.outer(shape, shape) * (0.5 + wander**2 * matern)
