"""A fitted relaxation time grows with the nozzle (Gaillard et al. 2024, Phys. Rev. Fluids 9)."""

from collections.abc import Iterable

from rheo.diagnostics import Diagnostic, diagnose

_SAME_NOZZLE = 1.05  # ratio of diameters


def nozzle_diagnostics(nozzles: Iterable[float | None]) -> list[Diagnostic]:
    """For points that are compared by Wi, given the nozzle [m] behind each."""
    sizes = [nozzle for nozzle in nozzles if nozzle]
    if not sizes or (ratio := max(sizes) / min(sizes)) <= _SAME_NOZZLE:
        return []
    return [diagnose("mixed-nozzles", smallest=min(sizes), largest=max(sizes), ratio=ratio)]
