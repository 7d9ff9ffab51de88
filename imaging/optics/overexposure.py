"""Restoring widths where the background saturates, which eats into every shadow from both sides.

How far the light exceeds full scale is found by fitting a blurred, clipped thread to some cuts.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from imaging.formats import Footage
from imaging.optics.profiles import Array, Optics, Readings, measure
from imaging.optics.setting import Setting
from imaging.scene.outline import Indices

_FULL_SCALES = 2.0 ** np.array([0, 8, 10, 12, 14, 16])
_CUT_LIGHTS = np.geomspace(0.25, 10, 14)  # light removed by the threads fitted, over the blur
_HARMLESS = 1.02
_DECISIVE = 0.6  # the share of the misfit that must remain, at most, for the excess to be real
# Exposure, blur, the core's share of the width, and its brightness.
_LOWEST, _HIGHEST = np.array([1, 0.05, 0.02, 0]), np.array([5, 12, 0.85, 1.2])

_GRID = np.linspace(-7, 7, 2801)
_RAMP = np.array(  # the integral of the normal distribution function
    [x * math.erfc(-x / 2**0.5) / 2 + math.exp(-x * x / 2) / math.tau**0.5 for x in _GRID]
)


@dataclass(frozen=True, slots=True)
class Restored:
    readings: Readings
    shift: Array  # px: one standard error that all frames share
    exposure: float  # the background over full scale; 1 if any excess is harmless


def restore(footage: Footage, readings: Readings, setting: Setting) -> Restored:
    untouched = Restored(readings, np.zeros(len(readings)), 1.0)
    chosen = _frames_to_fit(readings, setting)
    if not len(chosen):
        return untouched
    cuts, threads = _cuts(footage, readings, chosen, setting)
    start = np.array([1, 0.8 * setting.optics.blur, 0.3, 0.7])
    plain, plain_threads, plain_misfit = _fit(cuts, start, threads, setting.optics, highest=1)
    start = np.concatenate([[1.2], plain[1:]])
    model, _, misfit = _fit(cuts, start, plain_threads, setting.optics, highest=_HIGHEST[0])
    exposure = float(model[0])
    if exposure < _HARMLESS or misfit > 0.8 * plain_misfit:
        return untouched
    if misfit > _DECISIVE * plain_misfit:
        shift = _undo(readings, model, setting)["light"] - _undo(readings, plain, setting)["light"]
        return Restored(readings, shift, exposure)
    restored = _undo(readings, model, setting)
    model[0] += 0.005 + 0.1 * (exposure - 1)  # for a blur that is not quite Gaussian
    return Restored(
        restored, _undo(readings, model, setting)["light"] - restored["light"], exposure
    )


def _frames_to_fit(readings: Readings, setting: Setting) -> Indices:
    """Frames with threads of graded widths against a saturated background."""
    found = np.flatnonzero((readings["light"] > 0) & (readings["blemish"] < 0.1))
    rows = readings["row"][found].astype(int)
    columns = readings["left"][found].clip(0, setting.view.columns - 1).astype(int)
    level = setting.backlight[rows, columns]
    found = found[(np.abs(level[:, None] / _FULL_SCALES - 1) < 0.02).any(axis=1)]
    found = found[readings["light"][found] < 3 * _CUT_LIGHTS[-1] * setting.optics.blur]
    if not len(found):
        return found
    distance = np.log(readings["light"][found] / (setting.optics.blur * _CUT_LIGHTS[:, None]))
    return np.unique(found[np.abs(distance).argmin(axis=1)])


def _cuts(
    footage: Footage, readings: Readings, chosen: Indices, setting: Setting
) -> tuple[Array, Array]:
    """Cuts across the neck in these frames, and a first guess at the middle and width of each."""
    left, right = readings["left"][chosen], readings["right"][chosen]
    half = int((right - left).max() / 2) + setting.optics.halo + 2
    cuts, threads = [], []
    for index, middle, width in zip(chosen, (left + right) / 2, right - left, strict=True):
        row, start = int(readings["row"][index]), round(middle) - half
        rows = range(max(row - 3, 0), min(row + 5, setting.view.rows))
        patch = setting.patch(partial(footage.read_rows, index), rows, range(setting.view.columns))
        cut = patch.mean(axis=0).take(range(start, start + 2 * half + 1), mode="clip")
        cuts.append(cut / max(np.percentile(cut, 90), 0.05))
        threads.append((middle - start, width * min(readings["depth"][index] + 0.2, 1)))
    return np.array(cuts, dtype=float), np.array(threads)


def _picture(model: Array, threads: Array, columns: int, optics: Optics) -> Array:
    """What a camera with this exposure, blur and core would record of each (middle, width)."""
    exposure, blur, core, core_brightness = model
    borders = np.arange(columns + 1) - 0.5 - threads[:, :1]

    def band(half: Array) -> Array:
        ends = np.array([borders + half, borders - half]) / blur
        ramps = blur * (np.interp(ends, _GRID, _RAMP) + np.maximum(ends - _GRID[-1], 0))
        return np.diff(ramps[0] - ramps[1], axis=1)

    half = threads[:, 1:] / 2
    shadow = band(half) - core_brightness * band(core * half)
    return np.minimum(exposure - (exposure - 1 + optics.opacity) * shadow, 1)


def _fit(
    cuts: Array, model: Array, threads: Array, optics: Optics, highest: float
) -> tuple[Array, Array, float]:
    """Levenberg-Marquardt, as importing a library's would take longer than reading the footage."""
    count, columns = cuts.shape
    lower = np.concatenate([_LOWEST, np.tile([0, 0.02], count)])
    upper = np.concatenate([[highest], _HIGHEST[1:], np.full(2 * count, columns)])

    def residuals(values: Array) -> Array:
        return _picture(values[:4], values[4:].reshape(-1, 2), columns, optics) - cuts

    values = np.concatenate([model, threads.ravel()]).clip(lower, upper)
    now, damping, nudge = residuals(values), 1e-2, 1e-3
    for _ in range(30):
        jacobian = np.zeros((len(values), count, columns))
        for shared in range(4):
            jacobian[shared] = residuals(values + nudge * (np.arange(len(values)) == shared)) - now
        for own in (4, 5):  # each cut depends on its own thread alone
            nudged = values.copy()
            nudged[own::2] += nudge
            jacobian[np.arange(own, len(values), 2), np.arange(count)] = residuals(nudged) - now
        slopes = jacobian.reshape(len(values), -1) / nudge
        pull = -slopes @ now.ravel()
        free = ~(((values <= lower) & (pull < 0)) | ((values >= upper) & (pull > 0)))
        normal = (slopes @ slopes.T) * np.outer(free, free)
        step = np.linalg.solve(normal + damping * np.diag(normal.diagonal() + 1e-3), pull * free)
        trial = (values + step).clip(lower, upper)
        if ((after := residuals(trial)) ** 2).sum() < (now**2).sum():
            values, now, damping = trial, after, damping / 4
        else:
            damping *= 8
    return values[:4], values[4:].reshape(-1, 2), float((now**2).sum())


def _undo(readings: Readings, model: Array, setting: Setting) -> Readings:
    """Readings with true widths, looked up among the model's threads measured in the same way."""
    optics = setting.optics
    widths = np.geomspace(0.05, 60 * optics.blur, 120)
    columns, phases = int(widths[-1]) + 2 * optics.halo + 40, np.arange(4) / 4
    threads = np.array([(columns // 2 + phase, width) for width in widths for phase in phases])
    seen = measure(_picture(model, threads, columns, optics), slice(0, columns), 1, optics)
    light = seen["light"].reshape(len(widths), -1).mean(axis=1)
    visible = light > 0
    light, widths = np.maximum.accumulate(light[visible]), widths[visible]
    lost = widths[-1] - float((seen["right"] - seen["left"])[-len(phases) :].mean())
    restored = readings.copy()
    restored["left"] -= lost / 2
    restored["right"] += lost / 2
    beyond = np.maximum(readings["light"] / light[-1], 1)
    restored["light"] = np.interp(readings["light"], light, widths) * beyond
    restored["light_u"] *= widths[-1] / light[-1]
    return restored
