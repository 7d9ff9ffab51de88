"""The corner of a thinning trace, at which elasticity takes over and thinning slows abruptly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fits.thinning.bins import Bins
from fits.thinning.drops import Array
from fits.thinning.windows import EVEN, SHORTEST, SIGMAS, Windows

SHARP = 2.5  # ratio of rates; a Newtonian thread slows by up to 0.0709 / 0.0304 = 2.3
MILD = 1.5  # no mark of elasticity, but more than noise or a blurred end gives
STOUT = 1.5  # fall in ln D that plates can pull, or within which a bridge is still settling


@dataclass(frozen=True, slots=True)
class Corner:
    """Thinning slows abruptly somewhere between two bins."""

    first: int
    last: int
    rate: float  # between the rates before and after it


class Chords:
    """The mean thinning rate from each bin (row) to each later one (column)."""

    def __init__(self, bins: Bins) -> None:
        self._bins = bins
        falls, lapses = bins.log[:, None] - bins.log, bins.time - bins.time[:, None]
        self._rates = np.divide(falls, lapses, out=np.zeros_like(falls), where=lapses > 0)
        # The fastest of many noisy chords is too fast, and would make a corner of any noisy end.
        self._sure_falls = falls - SIGMAS * np.hypot(bins.noise, bins.noise[:, None])
        self._sustained = np.where(self._sure_falls >= SHORTEST, self._rates, 0)

    def slowing(self, windows: Windows, start: int) -> Array:
        """By what ratio each window is surely slower than the fastest fall since bin ``start``."""
        fastest = np.maximum.accumulate(self._sustained[start:].max(axis=0))[windows.first]
        return fastest / (windows.rate * (1 + 2 * windows.rate_u))

    def corner_before(self, windows: Windows, index: int, start: int) -> Corner:
        before = self._sustained[start:, : windows.first[index] + 1].max(axis=1)
        rate = math.sqrt(before.max() * windows.rate[index])
        return Corner(start + int(np.argmax(before)), int(windows.last[index]), rate)

    def corner_alone(self, error: Array) -> Corner | None:
        """One that no regime follows. ``error`` is each bin's in ln D, besides its noise.

        It is judged by -dD/dt, which stays low where the rate of linear thinning soon rises again.
        """
        bins, rates, falls = self._bins, self._rates, self._sure_falls
        width = np.exp(bins.log)
        best, most = None, SHARP
        for knee in range(1, len(width) - 2):
            before = np.flatnonzero(falls[:knee, knee] >= SHORTEST)
            after = np.flatnonzero(falls[knee] - 2 * np.abs(error) > SHORTEST / 2)
            after = after[after > knee]
            if not len(before) or not len(after) or is_stout(bins, knee):
                continue
            steep = int(before[-1])
            fast, slow = (
                np.max((width[knee] - width[other]) / (bins.time[other] - bins.time[knee]))
                for other in (steep, after)
            )
            # A Newtonian thread that meets a floor slows abruptly too, but then hardly thins.
            steady = rates[knee, knee + 1 :].max() < EVEN**2 * rates[knee, -1]
            if (steady or falls[knee, -1] > 2 * SHORTEST) and fast > most * slow:
                rate = math.sqrt(rates[steep, knee] * rates[knee, after[0]])
                best, most = Corner(steep, int(after[0]), rate), fast / slow
        return best


def is_stout(bins: Bins, index: int) -> bool:
    return bool(bins.log[0] - bins.log[index] < STOUT)
