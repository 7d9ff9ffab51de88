"""Which viscosity model a flow curve supports."""

from fits.viscosity.fit import KnownErrors, ViscosityFit, fit_model
from fits.viscosity.models import MODELS, Array

DECISIVE = 10.0
"""The difference in AIC at which a more flexible model replaces a simpler one."""

_FEWEST_FOR_CROSS, _ENOUGH_FOR_CROSS = 6, 9  # points
_NOT_FLAT = 0.03  # rms
WITHOUT_PLATEAU = ("power-law", "herschel-bulkley")


def fit_all(
    rate: Array, viscosity: Array, errors: KnownErrors | None = None
) -> dict[str, ViscosityFit]:
    """Every model that the data are enough for, simplest first."""
    fits = {model: fit_model(model, rate, viscosity, errors) for model in MODELS}
    return {model: fit for model, fit in fits.items() if fit is not None}


def choose(fits: dict[str, ViscosityFit], rate: Array) -> ViscosityFit:
    """The simplest model that no other beats decisively.

    A curve that thins only a little must level off somewhere, and a law without a plateau would
    run below the solvent's viscosity. There, such a law stands aside for Cross.
    """
    fits = {model: fit for model, fit in fits.items() if not fit.turns_negative}
    best = min(fit.aic for fit in fits.values())
    simplest = next(fit for fit in fits.values() if fit.aic <= best + DECISIVE)
    if simplest.model == "newtonian" and simplest.rms > _NOT_FLAT:
        # On a handful of points, the criterion forgives any misfit.
        law = fits.get("power-law", simplest)
        return law if law.rms < simplest.rms / 3 else simplest
    if simplest.model in WITHOUT_PLATEAU and _may_level_off(fits.get("cross"), simplest, rate):
        plateaus = {model: fit for model, fit in fits.items() if "viscosity_inf" in fit.parameters}
        return choose(plateaus, rate)
    return simplest


def _may_level_off(cross: ViscosityFit | None, law: ViscosityFit, rate: Array) -> bool:
    if cross is None or rate.size < _FEWEST_FOR_CROSS:
        return False
    # On a handful of points its four parameters always fit better, so it must do far better.
    if cross.rms > law.rms * (1.1 if rate.size >= _ENOUGH_FOR_CROSS else 1 / 3):
        return False
    slowest, fastest = cross.viscosity([rate.min(), rate.max()])
    # With a small exponent Cross only imitates a power law, which a wide sweep then confirms.
    is_straight = cross.parameters["exponent"] < 0.35 and rate.max() > 300 * rate.min()
    return fastest < slowest < 2 * fastest and not is_straight
