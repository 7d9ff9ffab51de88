"""The friction line of a coiled tube: which correlation applies at each Reynolds number.

By default this is the Newtonian line, with Srinivasan's transition and Mishra and Gupta's friction
on both sides of it. Both tend to the straight tube as the coil opens out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rheo.diagnostics import Diagnostic, diagnose
from rheo.physics.coil.correlations import LAMINAR, TRANSITIONS, TURBULENT, Correlation
from rheo.uncertain import Number, Numeric

DEFAULT_METHOD = "mishra-gupta"
DEFAULT_TRANSITION = "srinivasan"
METHODS = tuple(LAMINAR | TURBULENT)

_LEAST_SPREAD = 0.02  # as careful water data scatter about the straight pipe's line
_LONE_SPREAD = 0.1  # where there is no second correlation to compare with


def curvature_diameter(coil_diameter: Numeric, pitch: float) -> Numeric:
    """The flat coil that bends as tightly as this helix (Mishra and Gupta 1979)."""
    return coil_diameter * (1 + (pitch / (math.pi * coil_diameter)) ** 2)


def helix_length(turns: Number, coil_diameter: Number, pitch: float) -> Number:
    return turns * ((math.pi * coil_diameter) ** 2 + pitch**2) ** 0.5


@dataclass(frozen=True, slots=True)
class CoilLine:
    """Fanning friction against Reynolds number in one coil."""

    curvature: float  # the bore over the coil's diameter
    method: str = DEFAULT_METHOD
    transition: str = DEFAULT_TRANSITION

    @property
    def critical_reynolds(self) -> float:
        return TRANSITIONS[self.transition].formula(self.curvature)

    def regime(self, reynolds: float) -> str:
        return "laminar" if reynolds < self.critical_reynolds else "turbulent"

    def cf(self, reynolds: ArrayLike) -> NDArray[np.float64]:
        """Answers at any positive Reynolds number; :meth:`diagnostics` says where it may fail."""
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
            if law.range_known
            and not law.sample
            and not law.broken_limits(reynolds, self.curvature)
        ]
        return max(float(np.std(logs, ddof=1)), _LEAST_SPREAD) if len(logs) > 1 else _LONE_SPREAD

    def diagnostics(self, reynolds: float) -> tuple[Diagnostic, ...]:
        """One for each range that this flow is outside, naming the range."""
        law, k = self.correlation(reynolds), self.curvature
        found = list(self._wrong_regime(reynolds))
        for used in (TRANSITIONS[self.transition], law):
            for symbol, (low, high) in used.broken_limits(reynolds, k).items():
                name = f"correlation-range.{'k' if symbol == 'k' else _form(low, high)}"
                found.append(
                    diagnose(name, law=used.author, symbol=symbol, low=low, high=high, k=k)
                )
        if not law.range_known:
            found.append(diagnose("correlation-range.unknown", law=law.author))
        if law.sample:
            found.append(diagnose("sample-specific-fit", sample=law.sample))
        return tuple(found)

    def _wrong_regime(self, reynolds: float) -> Iterator[Diagnostic]:
        critical = self.critical_reynolds
        laminar = reynolds < critical
        if self.method in (LAMINAR if laminar else TURBULENT):
            return
        asked, used = (TURBULENT if laminar else LAMINAR)[self.method], self.correlation(reynolds)
        if asked is used:
            yield diagnose("coil-regime-ambiguous.disputed", critical=critical, law=used.author)
            return
        low, high = asked.limits.get("Re", (0, critical))
        low, high = (low or critical, high) if laminar else (0, critical)
        yield diagnose(
            f"correlation-replaced.{_form(low, high)}",
            critical=critical,
            asked=asked.author,
            used=used.author,
            low=low,
            high=high,
        )


def _form(low: float, high: float) -> str:
    """Which variant of a message can show this range."""
    if high == math.inf:
        return "above"
    return "between" if low else "below"
