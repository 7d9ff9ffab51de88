"""Numbers as people read them."""

import math

MISSING = "–"


def with_uncertainty(value: float | None, u: float | None = None, scale: float = 1.0) -> str:
    """``value ± u`` times ``scale``, rounded to two digits of the uncertainty."""
    if value is None or not math.isfinite(value):
        return MISSING
    value *= scale
    if not u or not math.isfinite(u):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
    u *= scale
    decimals = 1 - math.floor(math.log10(u))
    if not -5 <= decimals <= 8:
        return f"{value:.4g} ± {u:.2g}"
    shown = max(decimals, 0)
    return f"{round(value, decimals):.{shown}f} ± {round(u, decimals):.{shown}f}"
