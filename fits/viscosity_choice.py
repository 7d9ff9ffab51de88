"""Which viscosity model a flow curve supports."""

from fits.viscosity_fit import KnownErrors, ViscosityFit, fit_model
from fits.viscosity_models import MODELS, Array

DECISIVE = 10.0
"""The difference in AIC at which a more flexible model replaces a simpler one."""

_WITHOUT_PLATEAU = ("power-law", "herschel-bulkley")


def fit_all(
    rate: Array, viscosity: Array, errors: KnownErrors | None = None
) -> dict[str, ViscosityFit]:
    """Every model that the data are enough for, simplest first."""
    fits = {model: fit_model(model, rate, viscosity, errors) for model in MODELS}
    return {model: fit for model, fit in fits.items() if fit is not None}


def choose(fits: dict[str, ViscosityFit], rate: Array) -> ViscosityFit:
    """The simplest model that no other beats decisively.

    A curve that thins only a little must level off somewhere, and a law without a plateau would
    run below the solvent's viscosity. There, such a law has to beat Cross.
    """
    best = min(fit.aic for fit in fits.values())
    supported = {model: fit for model, fit in fits.items() if fit.aic <= best + DECISIVE}
    if "cross" in supported:
        slowest, fastest = supported["cross"].viscosity([rate.min(), rate.max()])
        if fastest < slowest < 2 * fastest:
            for model in _WITHOUT_PLATEAU:
                supported.pop(model, None)
    return next(iter(supported.values()))
