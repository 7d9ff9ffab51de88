"""The friction line of a coiled tube: which correlation applies at a Reynolds number, and doubts.

By default this is the Newtonian line, with Srinivasan's transition and Mishra and Gupta's friction
on both sides of it. Both tend to the straight tube as the coil opens out.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rheo.physics.coil.correlations import LAMINAR, TRANSITIONS, TURBULENT, Correlation

DEFAULT_METHOD = "mishra-gupta"
DEFAULT_TRANSITION = "srinivasan"
METHODS = tuple(LAMINAR | TURBULENT)

_LEAST_SPREAD = 0.02  # as careful water data scatter about the straight pipe's line
_LONE_SPREAD = 0.1  # where there is no second correlation to compare with


def curvature_ratio(diameter: Any, coil_diameter: Any) -> Any:
    return diameter / coil_diameter


def curvature_diameter(coil_diameter: Any, pitch: Any) -> Any:
    """The flat coil that bends as tightly as this helix (Mishra and Gupta 1979)."""
    return coil_diameter * (1 + (pitch / (math.pi * coil_diameter)) ** 2)


def helix_length(turns: Any, coil_diameter: Any, pitch: Any) -> Any:
    return turns * ((math.pi * coil_diameter) ** 2 + pitch**2) ** 0.5


@dataclass(frozen=True, slots=True)
class CoilLine:
    """Fanning friction against Reynolds number in one coil."""

    curvature: float
    method: str = DEFAULT_METHOD
    transition: str = DEFAULT_TRANSITION

    @property
    def critical_reynolds(self) -> float:
        return TRANSITIONS[self.transition].formula(self.curvature)

    def cf(self, reynolds: ArrayLike) -> NDArray[np.float64]:
        """Answers at any positive Reynolds number; :meth:`warnings` says where to doubt it."""
        one = np.vectorize(lambda re: self.correlation(re).formula(re, self.curvature), "d")
        return one(np.asarray(reynolds, dtype=float))

    def correlation(self, reynolds: float) -> Correlation:
        """The method's law for this regime, or the default's if the method has none."""
        if reynolds >= self.critical_reynolds:
            return TURBULENT.get(self.method, TURBULENT[DEFAULT_METHOD])
        if self.method in LAMINAR:
            return LAMINAR[self.method]
        # Some authors state their turbulent law from an Re below the transition.
        stated_from = TURBULENT[self.method].limits["Re"][0]
        return TURBULENT[self.method] if 0 < stated_from <= reynolds else LAMINAR[DEFAULT_METHOD]

    def spread(self, reynolds: float) -> float:
        """How far to trust this line: the relative scatter of the Newtonian laws that apply."""
        laws = LAMINAR if reynolds < self.critical_reynolds else TURBULENT
        logs = [
            math.log(law.formula(reynolds, self.curvature))
            for law in laws.values()
            if not law.caveat and not law.broken_limits(reynolds, self.curvature)
        ]
        return max(float(np.std(logs, ddof=1)), _LEAST_SPREAD) if len(logs) > 1 else _LONE_SPREAD

    def diagnostics(self, reynolds: float) -> tuple[str, ...]:
        """A sentence for each range that this flow is outside, naming the range."""
        law, k = self.correlation(reynolds), self.curvature
        words = {"k": f"curvature ratio, {k:.3g},"}
        outside = [
            f"{used.author} holds for {_range(symbol, low, high)}; this "
            f"{words.get(symbol, symbol)} is outside that range."
            for used in (TRANSITIONS[self.transition], law)
            for symbol, (low, high) in used.broken_limits(reynolds, k).items()
        ]
        return (*self._wrong_regime(reynolds), *outside, *filter(None, [law.caveat]))

    def _wrong_regime(self, reynolds: float) -> list[str]:
        critical = self.critical_reynolds
        laminar = reynolds < critical
        if self.method in (LAMINAR if laminar else TURBULENT):
            return []
        asked, used = (TURBULENT if laminar else LAMINAR)[self.method], self.correlation(reynolds)
        flow = f"laminar (Re < {critical:.0f})" if laminar else f"turbulent (Re > {critical:.0f})"
        flow = f"The flow in this coil is {flow}"
        if asked is used:
            return [f"{flow}, yet in the stated range of {used.author}."]
        low, high = asked.limits.get("Re", (0, critical))
        stated = _range("Re", low or critical, high) if laminar else _range("Re", low, critical)
        return [
            f"{flow}, outside the range of {asked.author}, {stated}. "
            f"{used.author} was used instead."
        ]


def _range(symbol: str, low: float, high: float) -> str:
    start, end = (f"{x:.0f}" if x >= 100 else f"{x:.3g}" for x in (low, high))
    if high == math.inf:
        return f"{symbol} > {start}"
    return f"{start} < {symbol} < {end}" if low else f"{symbol} < {end}"
