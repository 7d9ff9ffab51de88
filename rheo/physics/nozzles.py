"""A fitted relaxation time grows with the nozzle (Gaillard et al. 2024, Phys. Rev. Fluids 9)."""

from collections.abc import Iterable

_SAME_NOZZLE = 1.05  # ratio of diameters


def nozzle_warnings(nozzles: Iterable[float | None]) -> list[str]:
    """For points that are compared by Wi, given the nozzle [m] behind each."""
    sizes = sorted({nozzle for nozzle in nozzles if nozzle})
    if not sizes or sizes[-1] <= _SAME_NOZZLE * sizes[0]:
        return []
    return [
        f"These points mix relaxation times from nozzles of {1000 * sizes[0]:.3g} to "
        f"{1000 * sizes[-1]:.3g} mm. The apparent relaxation time grows with the nozzle, so "
        "their Wi are not comparable."
    ]
