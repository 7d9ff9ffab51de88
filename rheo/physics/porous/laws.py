"""What closes the momentum balance of a porous tube: its wall friction and its pressure recovery.

Heidarpour (1997) and the sources that he quotes use Darcy's factor; here each is Fanning's.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from fluids import friction as darcy

from rheo.diagnostics import Diagnostic, diagnose
from rheo.physics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, blasius_cf, prandtl_karman_cf

MOMENTUM_COEFFICIENT = 1.02  # mean(u²)/U² of a turbulent profile (Weissberg and Berman 1955)
WALL_REYNOLDS_LIMIT = 135.0  # the strongest suction that Heidarpour measured

# Refitted to the intercepts of the thesis's Appendix C.
_HEIDARPOUR_RE = (5495, 7559, 9997, 15222, 22693, 30731, 38318)
_HEIDARPOUR_RECOVERY = (2.930, 2.999, 3.060, 3.155, 3.272, 3.297, 3.285)


@dataclass(frozen=True, slots=True)
class FrictionLaw:
    """Turbulent Cf without suction, from Re and the relative roughness."""

    name: str
    formula: Callable[[float, float], float]
    highest_reynolds: float = math.inf
    takes_roughness: bool = True

    def cf(self, reynolds: float, relative_roughness: float) -> float:
        if reynolds <= LAMINAR_LIMIT:
            return 16 / reynolds
        return float(self.formula(reynolds, relative_roughness))

    def diagnostics(self, reynolds: float, roughness: float) -> Iterator[Diagnostic]:
        """About using this law at the inlet's Reynolds number."""
        low, high = TURBULENT_LIMIT, self.highest_reynolds
        if reynolds <= LAMINAR_LIMIT:
            yield diagnose("friction-law-range.laminar", law=self.name, low=low)
        elif not low <= reynolds <= high:
            name = "friction-law-range.above" if high == math.inf else "friction-law-range.between"
            yield diagnose(name, law=self.name, low=low, high=high)
        if roughness and not self.takes_roughness:
            yield diagnose("roughness-unused.law", law=self.name)


def _barr(factor: float, power: float) -> Callable[[float, float], float]:
    return lambda re, e: (4 * math.log10(factor / re**power + e / 3.7)) ** -2


FRICTION_LAWS = {
    "colebrook": FrictionLaw("Colebrook's law", lambda re, e: darcy.Clamond(re, e) / 4),
    "blasius": FrictionLaw("Blasius's law", lambda re, _: float(blasius_cf(re)), 1e5, False),
    "prandtl-karman": FrictionLaw(
        "The Prandtl–Kármán law", lambda re, _: float(prandtl_karman_cf(re)), takes_roughness=False
    ),
    "barr-1972": FrictionLaw("Barr's (1972) formula", _barr(5.15, 0.892)),
    "barr-1975": FrictionLaw("Barr's (1975) formula", _barr(5.1286, 0.89)),
    "churchill": FrictionLaw("Churchill's formula", lambda re, e: darcy.Churchill_1973(re, e) / 4),
    "swamee-jain": FrictionLaw(
        "Swamee and Jain's formula", lambda re, e: darcy.Swamee_Jain_1976(re, e) / 4
    ),
    "haaland": FrictionLaw("Haaland's formula", lambda re, e: darcy.Haaland(re, e) / 4),
    "heidarpour": FrictionLaw(
        "Heidarpour's fit for Irrigro tube", lambda re, _: 0.198 / 4 * re**-0.189, 38_500, False
    ),
}

RECOVERY_LAWS: dict[str, Callable[[float], float]] = {
    "momentum": lambda _: 2 * MOMENTUM_COEFFICIENT,
    # The liquid that leaves takes its axial momentum with it, which acts as added wall shear.
    "suction-shear": lambda _: 2 * MOMENTUM_COEFFICIENT - 1,
    "heidarpour": lambda re: float(
        np.interp(math.log(re), np.log(_HEIDARPOUR_RE), _HEIDARPOUR_RECOVERY)
    ),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousModel:
    """The friction and recovery that the user chose: named laws, or plain numbers."""

    friction: str | float
    friction_u: float  # relative
    recovery: str | float
    recovery_u: float
    roughness: float
    local_friction: bool = False  # whether Cf is taken at the local Re, and not at the inlet's

    def cf(self, reynolds: float, relative_roughness: float) -> float:
        if isinstance(self.friction, str):
            return FRICTION_LAWS[self.friction].cf(reynolds, relative_roughness)
        return self.friction

    def k(self, reynolds: float) -> float:
        if isinstance(self.recovery, str):
            return RECOVERY_LAWS[self.recovery](reynolds)
        return self.recovery

    def diagnostics(self, reynolds: float, length_ratio: float) -> Iterator[Diagnostic]:
        if self.recovery == "heidarpour":
            yield from _heidarpour_diagnostics(reynolds, length_ratio)
        if isinstance(self.friction, str):
            yield from FRICTION_LAWS[self.friction].diagnostics(reynolds, self.roughness)


def _heidarpour_diagnostics(reynolds: float, length_ratio: float) -> Iterator[Diagnostic]:
    """About using his recovery coefficient."""
    yield diagnose("recovery-above-momentum.heidarpour")
    low, high = _HEIDARPOUR_RE[0], _HEIDARPOUR_RE[-1]
    if not low <= round(reynolds) <= high:
        yield diagnose("porous-model-range.recovery-re", low=low, high=high)
    if not 26.5 <= length_ratio <= 206.5:
        yield diagnose("porous-model-range.recovery-length")


def suction_diagnostics(outlet_fraction: float, wall_reynolds: float) -> Iterator[Diagnostic]:
    """About the suction itself, given the highest wall Reynolds number along the tube."""
    if outlet_fraction > 1 + 1e-9:
        yield diagnose("porous-model-range.injection")
    if wall_reynolds > WALL_REYNOLDS_LIMIT:
        yield diagnose("porous-model-range.suction", limit=WALL_REYNOLDS_LIMIT)
