"""Which viscosity model a flow curve supports."""

import numpy as np

from fits.viscosity_fit import ViscosityFit, fit_model
from fits.viscosity_models import MODELS, Array

DECISIVE = 10.0
"""The difference in AIC at which a more flexible model replaces a simpler one."""

_WITHOUT_PLATEAU = ("power-law", "herschel-bulkley")


def fit_all(rate: Array, viscosity: Array) -> dict[str, ViscosityFit]:
    """Every model that the data are enough for, simplest first."""
    fits = {model: fit_model(model, rate, viscosity) for model in MODELS}
    return {model: fit for model, fit in fits.items() if fit is not None}


def choose(fits: dict[str, ViscosityFit], rate: Array) -> ViscosityFit:
    """The simplest model that no other beats decisively."""
    best = min(fit.aic for fit in fits.values())
    supported = {model: fit for model, fit in fits.items() if fit.aic <= best + DECISIVE}
    return next(iter(supported.values()))
