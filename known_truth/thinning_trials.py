"""Many synthetic threads, and how the fit and its diagnostics do on each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fits.thinning.drops import Array, find_drops
from fits.thinning.fit import ExponentialFit, fit_thinning
from known_truth import force_balance, thinning_cameras, thinning_models, thinning_traces
from rheo.analyses.filament.advice import drop_diagnostics
from rheo.analyses.filament.trace import Trace


@dataclass(frozen=True, slots=True)
class Trial:
    kind: str
    camera: str
    time: Array
    diameter: Array
    truth: float | None  # the apparent relaxation time; None for an inelastic liquid
    clear: bool = False
    model_time: float | None = None  # of a single mode


@dataclass(frozen=True, slots=True)
class Outcome:
    trial: Trial
    value: float  # NaN if there is none
    u: float
    warned: bool
    onset: bool
    fene: float

    @property
    def error(self) -> float:
        return self.value / (self.trial.truth or math.nan) - 1

    @property
    def covered(self) -> bool:
        return abs(self.value - (self.trial.truth or math.nan)) < 2 * self.u

    @property
    def silently_wrong(self) -> bool:
        """Off by over 10 % and 3u, or given to an inelastic liquid, with nothing above a note."""
        if self.warned or math.isnan(self.value):
            return False
        truth = self.trial.truth
        return truth is None or abs(self.value - truth) > max(0.1 * truth, 3 * self.u)


def balanced(seed: int, liquids: int) -> Iterator[Trial]:
    """From the force balance: so many liquids of each kind, each seen by every camera."""
    rng = np.random.default_rng(seed)
    for kind in (force_balance.ELASTIC + force_balance.INELASTIC) * liquids:
        solution = force_balance.solve(kind(rng))
        modes = solution.liquid.modes
        model_time = modes[0].relaxation_time if len(modes) == 1 else None
        for camera in thinning_cameras.CAMERAS:
            seen = thinning_cameras.record(rng, solution, camera)
            if seen.relaxation_time or not modes:  # else the polymer never shows
                truth = seen.relaxation_time, seen.clear, model_time
                yield Trial(kind.__name__, camera, seen.time, seen.diameter, *truth)


def drawn(seed: int, repeats: int) -> Iterator[Trial]:
    """From formulas. They count time in no unit, and are given one in which no thread dries."""
    rng = np.random.default_rng(seed)
    for model in (thinning_models.ELASTIC + thinning_models.INELASTIC) * repeats:
        for camera in thinning_models.CAMERAS:
            time, diameter = thinning_models.filmed(rng, *model(rng), camera)
            truth = 1e-3 if model in thinning_models.ELASTIC else None
            yield Trial(model.__name__, camera, 1e-3 * time, diameter, truth)
    for impostor in thinning_traces.IMPOSTORS * repeats:
        for noise in thinning_traces.NOISES:
            time, diameter = np.array(thinning_traces.impostor_trace(rng, impostor, noise), float)
            yield Trial(impostor, noise, 1e-5 * time, diameter, None)


def judge(trial: Trial) -> Outcome:
    """As for a table that does not say how large a pixel is."""
    time, diameter = trial.time, trial.diameter
    thread = max(find_drops(diameter), key=lambda drop: len(drop.rows))
    fps = 1 / float(np.diff(time).min())
    trace = Trace(time=time, diameter=diameter, unit="D0", fps=fps, fps_source="", threads=())
    fit = fit_thinning(time, diameter, thread.rows)
    warned = any(found.level != "note" for found in drop_diagnostics(fit, thread, trace))
    value, u = math.nan, math.nan
    if isinstance(fit, ExponentialFit):
        value, u = fit.relaxation_time, fit.relaxation_time_u
    fene = fit.fene.relaxation_time if fit.fene else math.nan
    return Outcome(trial, value, u, warned, fit.onset is not None, fene)
