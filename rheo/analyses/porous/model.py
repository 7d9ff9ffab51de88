"""The friction and recovery that the user chose for a porous tube: named laws, or plain numbers."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from rheo.analyses.given import choice
from rheo.diagnostics import Diagnostic
from rheo.errors import UsageError
from rheo.physics.porous.laws import (
    DEFAULT_FRICTION,
    DEFAULT_RECOVERY,
    FRICTION_LAWS,
    RECOVERY_LAWS,
    heidarpour_diagnostics,
)
from rheo.resolver import given_value
from rheo.units import Quantity, to_si_with_uncertainty

_FRICTION_LAW_U = 0.025  # relative; Heidarpour's 48 points scatter by this about Colebrook's line
_RECOVERY_LAW_U = 0.5  # half the gap between the two closures of the momentum balance
_HIGHEST_CF, _HIGHEST_RECOVERY = 1.0, 10.0
_ROUGHEST = 0.01  # m


@dataclass(frozen=True, slots=True, kw_only=True)
class PorousModel:
    friction: str | float
    friction_u: float  # relative
    recovery: str | float
    recovery_u: float
    roughness: float

    @classmethod
    def parse(
        cls, friction: Quantity | None, recovery: Quantity | None, roughness: Quantity | None
    ) -> PorousModel:
        cf, cf_u = _law(friction, DEFAULT_FRICTION, FRICTION_LAWS, "--friction", _HIGHEST_CF)
        k, k_u = _law(recovery, DEFAULT_RECOVERY, RECOVERY_LAWS, "--recovery", _HIGHEST_RECOVERY)
        if roughness is not None and not isinstance(cf, str):
            raise UsageError("--roughness cannot be used with a number for --friction.")
        height = 0.0 if roughness is None else given_value("roughness", roughness).number
        if height > _ROUGHEST:
            raise UsageError(
                f"--roughness must be under 10 mm, not {roughness}; a bare number is SI."
            )
        return cls(
            friction=cf,
            friction_u=_FRICTION_LAW_U if isinstance(cf, str) else cf and cf_u / cf,
            recovery=k,
            recovery_u=_RECOVERY_LAW_U if isinstance(k, str) else k_u,
            roughness=height,
        )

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
            yield from heidarpour_diagnostics(reynolds, length_ratio)
        if isinstance(self.friction, str):
            yield from FRICTION_LAWS[self.friction].diagnostics(reynolds, self.roughness)


def _law(
    given: Quantity | None, default: str, laws: Collection[str], name: str, highest: float
) -> tuple[str | float, float]:
    """A law's name, or a number with its uncertainty."""
    if given is None or str(given).strip()[:1].isalpha():
        return choice(default if given is None else str(given), laws, name), 0.0
    value, u = to_si_with_uncertainty(given, "number", name)
    if not 0 <= value <= highest:
        raise UsageError(f"{name} must lie between 0 and {highest:g}, but is {given}")
    return value, u or 0.0
