"""What closes the momentum balance of a porous tube: its wall friction and its pressure recovery.

Heidarpour (1997) and the sources that he quotes use Darcy's factor; here each is Fanning's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from fluids import friction as darcy

from rheo.physics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, blasius_cf, prandtl_karman_cf

MOMENTUM_COEFFICIENT = 1.02  # mean(u²)/U² of a turbulent profile (Weissberg and Berman 1955)
WALL_REYNOLDS_LIMIT = 135.0  # the strongest suction that Heidarpour measured

DEFAULT_FRICTION = "colebrook"
DEFAULT_RECOVERY = "momentum"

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

    def diagnostics(self, reynolds: float, relative_roughness: float) -> list[str]:
        """Doubts about using this law at the inlet's Reynolds number."""
        top = f" and below {self.highest_reynolds:.0f}" if self.highest_reynolds < math.inf else ""
        stated = f"{self.name} holds for Re above {TURBULENT_LIMIT:.0f}{top}"
        doubts = []
        if reynolds <= LAMINAR_LIMIT:
            doubts.append(
                f"{stated}, but the inlet flow is laminar. Cf = 16/Re was used instead; the "
                "model is one of turbulent flow, so take the result as a rough guide."
            )
        elif not TURBULENT_LIMIT <= reynolds <= self.highest_reynolds:
            doubts.append(f"{stated}; the inlet Re is outside that range.")
        if relative_roughness and not self.takes_roughness:
            doubts.append(f"{self.name} takes no roughness, so the one given was not used.")
        return doubts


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


def recovery_warnings(law: str, reynolds: float, length_ratio: float) -> list[str]:
    if law != "heidarpour":
        return []
    doubts = [
        "Heidarpour's recovery coefficient, near 3, is above the 2.04 that momentum allows. It "
        "probably holds only for his rig, whose taps sat in a narrower tube."
    ]
    low, high = _HEIDARPOUR_RE[0], _HEIDARPOUR_RE[-1]
    if not low <= round(reynolds) <= high:
        doubts.append(
            f"Heidarpour's recovery coefficient was measured for Re from {low} to {high}; the "
            "value at the nearer end was used."
        )
    if not 26.5 <= length_ratio <= 206.5:
        doubts.append("Heidarpour's recovery coefficient was measured for L/D from 26.6 to 206.")
    return doubts


def suction_warnings(outlet_fraction: float, wall_reynolds: float) -> list[str]:
    """Doubts about the suction itself, given the highest wall Reynolds number along the tube."""
    doubts = []
    if outlet_fraction > 1 + 1e-9:
        doubts.append(
            "More leaves the outlet than enters the inlet. The model was tested for suction, with "
            "outlet fractions from 0 to 1, and not for injection."
        )
    if wall_reynolds > WALL_REYNOLDS_LIMIT:
        doubts.append(
            f"The model was tested for wall Reynolds numbers up to {WALL_REYNOLDS_LIMIT:.0f}; this "
            "suction is stronger."
        )
    return doubts
