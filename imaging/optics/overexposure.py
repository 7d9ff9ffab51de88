"""Restoring widths where the background saturates, which eats into every shadow from both sides.

How far the light exceeds full scale is found by fitting a blurred, clipped thread to some cuts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imaging.optics.cuts import Cuts, Model
from imaging.optics.profiles import Array, Readings, measure
from imaging.optics.setting import Setting
from imaging.optics.tones import FULL_SCALES

_HARMLESS = 1.02
_DECISIVE = 0.6  # the share of the misfit that must remain, at most, for the excess to be real
_THREAD = ("blur", "core", "core_light", "glare")


@dataclass(frozen=True, slots=True)
class Restored:
    readings: Readings
    shift: Array  # px: one standard error that all frames share
    exposure: float  # the background over full scale; 1 if any excess is harmless


def restore(readings: Readings, cuts: Cuts | None, setting: Setting) -> Restored:
    untouched = Restored(readings, np.zeros(len(readings)), 1.0)
    if cuts is None or not _is_saturated(readings[cuts.frames], setting):
        return untouched
    plain = cuts.fit(
        Model(setting.optics.opacity, 0.8 * setting.optics.blur), cuts.threads, _THREAD
    )
    model, _, misfit = cuts.fit(
        plain.model._replace(exposure=1.2), plain.threads, (*_THREAD, "exposure")
    )
    if model.exposure < _HARMLESS or misfit > 0.8 * plain.misfit:
        return untouched
    restored = _undo(readings, model, setting)
    if misfit > _DECISIVE * plain.misfit:
        shift = restored["light"] - _undo(readings, plain.model, setting)["light"]
        return Restored(readings, shift, model.exposure)
    # The blur may not be quite Gaussian.
    brighter = model._replace(exposure=model.exposure + 0.005 + 0.1 * (model.exposure - 1))
    shift = _undo(readings, brighter, setting)["light"] - restored["light"]
    return Restored(restored, shift, model.exposure)


def _is_saturated(readings: Readings, setting: Setting) -> bool:
    columns = readings["left"].clip(0, setting.view.columns - 1).astype(int)
    level = np.median(setting.backlight[readings["row"].astype(int), columns])
    return bool((np.abs(level / FULL_SCALES - 1) < 0.02).any())


def _undo(readings: Readings, model: Model, setting: Setting) -> Readings:
    """Readings with true widths, looked up among the model's threads measured in the same way."""
    optics = setting.optics
    widths = np.geomspace(0.05, 60 * optics.blur, 120)
    columns, phases = int(widths[-1]) + 2 * optics.halo + 40, np.arange(4) / 4
    threads = np.array([(columns // 2 + phase, width) for width in widths for phase in phases])
    seen = measure(model.picture(threads, columns), slice(0, columns), 1, optics)
    light = seen["light"].reshape(len(widths), -1).mean(axis=1)
    if not (visible := light > 0)[-1]:  # the model casts no shadow, so it fitted no thread
        return readings
    light, widths = np.maximum.accumulate(light[visible]), widths[visible]
    lost = widths[-1] - float((seen["right"] - seen["left"])[-len(phases) :].mean())
    restored = readings.copy()
    restored["left"] -= lost / 2
    restored["right"] += lost / 2
    beyond = np.maximum(readings["light"] / light[-1], 1)
    restored["light"] = np.interp(readings["light"], light, widths) * beyond
    restored["light_u"] *= widths[-1] / light[-1]
    return restored
