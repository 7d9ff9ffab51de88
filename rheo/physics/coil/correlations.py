"""Published correlations for smooth coiled tubes, each with its range. Every factor is Fanning's.

``k`` is the curvature ratio, bore over coil diameter, and ``De = Re sqrt(k)``. A new correlation
is one entry in the table for its regime.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rheo.physics.friction import blasius_cf, laminar_cf

_WHITE_TRANSITION_CF = 0.009


@dataclass(frozen=True, slots=True)
class Correlation:
    """A formula of one Re and k (of k alone for a transition), and where it holds."""

    author: str
    formula: Callable[..., float]
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)  # on Re, k, De or Re k²
    range_known: bool = True
    sample: str = ""  # the one solution that it was fitted to; empty for a Newtonian law

    def broken_limits(self, re: float, k: float) -> dict[str, tuple[float, float]]:
        values = {"Re": re, "k": k, "De": re * math.sqrt(k), "Re k²": re * k**2}
        return {
            symbol: (low, high)
            for symbol, (low, high) in self.limits.items()
            if not low * (1 - 1e-9) <= values[symbol] <= high * (1 + 1e-9)
        }


def _from_fluids(name: str, scale: float = 1.0) -> Callable[..., float]:
    """A function of ``fluids``, which takes both diameters last: here ``k`` and 1."""

    def formula(*arguments: float) -> float:
        from fluids import friction

        return scale * getattr(friction, name)(*arguments, 1.0)

    return formula


_white = _from_fluids("helical_laminar_fd_White", scale=1 / 4)


def _white_transition(k: float) -> float:
    """The flow stays laminar for as long as White's laminar Cf is above 0.009."""
    from scipy.optimize import brentq

    return brentq(lambda re: _white(re, k) - _WHITE_TRANSITION_CF, 1e3, 1e6)


def _ito_laminar(re: float, k: float) -> float:
    """``Cf / (16/Re) = 21.5 De / (1.56 + log De)^5.73``, held at 1 below its range."""
    dean = re * math.sqrt(k)
    ratio = 21.5 * dean / (1.56 + math.log10(dean)) ** 5.73 if dean > 13.5 else 1.0
    return float(ratio * laminar_cf(re))


def _mishra_gupta_laminar(re: float, k: float) -> float:
    """``Cf / (16/Re) = 1 + 0.033 (log De)^4``, and 1 below De = 1."""
    return float((1 + 0.033 * math.log10(max(re * math.sqrt(k), 1)) ** 4) * laminar_cf(re))


def _schmidt_turbulent(re: float, k: float) -> float:
    """Two branches on Blasius's line; the one in ``fluids`` builds on Colebrook's instead."""
    excess = 28800 * k**0.62 / re if re < 22000 else 0.0823 * (1 + k) * k**0.53 * re**0.25
    return float((1 + excess) * blasius_cf(re))


def _sukkuea(solution: str, a: float, b: float, c: float) -> Correlation:
    return Correlation(
        f"Sukkuea's (2009) fit for {solution}",
        lambda re, k: a * k**b * re**c,
        {"Re": (3000, 20000), "k": (0.0119, 0.024)},
        sample=solution,
    )


TRANSITIONS = {
    "srinivasan": Correlation(
        "Srinivasan's (1968) transition",
        _from_fluids("helical_transition_Re_Srinivasan"),
        {"k": (0.004, 0.1)},
    ),
    "ito": Correlation(
        "Ito's (1959) transition",
        _from_fluids("helical_transition_Re_Ito"),
        {"k": (0.00116, 0.0667)},  # 1/860 to 1/15
    ),
    "schmidt": Correlation(
        "Schmidt's (1967) transition", _from_fluids("helical_transition_Re_Schmidt")
    ),
    "white": Correlation("White's (1929) transition", _white_transition, {"k": (0.0004, 0.066)}),
}

LAMINAR = {
    "mishra-gupta": Correlation("Mishra and Gupta's (1979) laminar law", _mishra_gupta_laminar),
    "white": Correlation(
        "White's (1929) laminar law", _white, {"De": (0, 2000), "k": (0.0004, 0.066)}
    ),
    "ito": Correlation("Ito's (1959) laminar law", _ito_laminar, {"De": (13.5, 2000)}),
    "schmidt": Correlation(
        "Schmidt's (1967) laminar law",
        _from_fluids("helical_laminar_fd_Schmidt", scale=1 / 4),
        {"Re": (100, np.inf)},
    ),
}

_NEWTONIAN_TURBULENT = {
    "mishra-gupta": Correlation(
        "Mishra and Gupta's (1979) turbulent law",
        lambda re, k: float(blasius_cf(re)) + 0.0075 * math.sqrt(k),
        {"Re": (0, 1e5)},
    ),
    "ito": Correlation(
        "Ito's (1959) turbulent law",
        lambda re, k: 0.076 * re**-0.25 + 0.00725 * math.sqrt(k),
        {"Re k²": (0.034, 300)},
    ),
    "schmidt": Correlation(
        "Schmidt's (1967) turbulent law", _schmidt_turbulent, {"Re": (0, 150_000)}
    ),
    # Not from ``fluids``: its 0.336 De^-0.2 has friction falling with curvature.
    "srinivasan": Correlation(
        "Srinivasan's (1970) turbulent law",
        lambda re, k: 0.084 * k**0.1 * re**-0.2,
        {"Re": (3000, np.inf), "k": (0.0097, 0.135)},
    ),
    "ramana-rao": Correlation(
        "Ramana Rao and Sadasivudu's (1974) turbulent law",
        lambda re, k: 0.0382 * math.exp(11.17 * k) * re**-0.2,
        {"Re": (3000, 27000), "k": (0.0159, 0.0556)},
    ),
    "cremer-davies": Correlation(
        "Cremer and Davies's (1957) turbulent law",
        lambda re, k: float(blasius_cf(re)) * math.exp(2 * math.pi * k),
        {"Re": (0, 1e5)},
        range_known=False,
    ),
}

POLYMER_FITS = {
    "sukkuea-pam": _sukkuea("0.10 vol % polyacrylamide", 0.2284, 0.1923, -0.3336),
    "sukkuea-pva": _sukkuea("0.03 vol % polyvinyl alcohol", 0.1590, 0.1780, -0.2763),
    # The thesis prints 0.1238, a tenth of what its own rows give.
    "sukkuea-anionic-pam": _sukkuea("0.07 vol % anionic polyacrylamide", 1.238, 0.3265, -0.5046),
    "sukkuea-cationic-pam": _sukkuea("0.05 vol % cationic polyacrylamide", 0.5149, 0.306, -0.3925),
}

TURBULENT = _NEWTONIAN_TURBULENT | POLYMER_FITS
