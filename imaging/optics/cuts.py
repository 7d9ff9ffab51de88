"""Cuts across the neck in a few frames of graded widths, and a model of a thread to fit them.

The camera's faults are the same in every cut, while the thread only changes its size. That is how
the two can be told apart.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from imaging.formats import Footage
from imaging.optics.profiles import Array, Readings
from imaging.optics.ramps import ramp
from imaging.optics.setting import Setting
from imaging.scene.outline import Indices

_LIGHTS = np.geomspace(0.25, 14, 14)  # light removed by the threads that are cut, over the blur
_GLARE_REACH = 3  # times the blur
_SETTLED = 0.01  # relative gain in the misfit at which a fit stops


class Model(NamedTuple):
    """A dark band with a bright core, as a camera records it."""

    opacity: float  # as recorded
    blur: float
    core: float = 0.3  # its share of the width
    core_light: float = 0.7
    core_taper: float = 0.0  # 0 if it is evenly bright, 1 if it fades from its middle
    glare: float = 0.0  # share of the light that is spread further than the blur
    exposure: float = 1.0  # the background over full scale
    power: float = 1.0  # to which the grey levels must be raised to give the light

    def picture(self, threads: Array, columns: int) -> Array:
        """A cut for each (middle, width), with the background as one."""
        borders = np.arange(columns + 1) - 0.5 - threads[:, :1]
        sizes = np.array([1, *self.core * (1 + self.core_taper * np.array([-0.5, 0.5]))]).clip(
            max=1
        )
        ends = borders + np.multiply.outer([*sizes, *-sizes], threads[:, 1:] / 2)
        ramps = ramp(ends, self.blur)
        if self.glare:
            ramps += self.glare * (ramp(ends, _GLARE_REACH * self.blur) - ramps)
        bands = np.diff(ramps[:3] - ramps[3:], axis=-1)
        shadow = bands[0] - self.core_light * (bands[1] + bands[2]) / 2
        dark = max(1 - self.opacity, 1e-3) ** self.power
        light = self.exposure - (self.exposure - dark) * shadow
        return np.asarray(light.clip(1e-9, 1 if self.exposure > 1 else None) ** (1 / self.power))


_LOWEST = Model(0, 0.05, 0.02, 0, 0, 0, 1, 0.4)
_HIGHEST = Model(2, 12, 0.98, 1.2, 1, 0.3, 5, 4)


class Fitted(NamedTuple):
    model: Model
    threads: Array
    misfit: float  # the sum of the squares


@dataclass(frozen=True, slots=True)
class Cuts:
    frames: Indices
    light: Array  # a row for each frame, with the background as one
    threads: Array  # a first guess at the middle and the width in each

    def fit(self, model: Model, threads: Array, free: Collection[str]) -> Fitted:
        """Levenberg-Marquardt, as importing a library's would take longer than reading footage."""
        (count, columns), shared = self.light.shape, len(model)
        lower = np.concatenate([_LOWEST, np.tile([0, 0.02], count)])
        upper = np.concatenate([_HIGHEST, np.full(2 * count, columns)])

        def residuals(values: Array) -> Array:
            picture = Model(*values[:shared]).picture(values[shared:].reshape(-1, 2), columns)
            return picture - self.light

        def slopes_at(values: Array, now: Array, nudge: float = 1e-3) -> Array:
            jacobian = np.zeros((len(values), count, columns))
            for place in map(Model._fields.index, free):
                jacobian[place] = (
                    residuals(values + nudge * (np.arange(len(values)) == place)) - now
                )
            for own in (shared, shared + 1):  # each cut depends on its own thread alone
                nudged = values.copy()
                nudged[own::2] += nudge
                jacobian[np.arange(own, len(values), 2), np.arange(count)] = residuals(nudged) - now
            return jacobian.reshape(len(values), -1) / nudge

        values = np.concatenate([model, threads.ravel()]).clip(lower, upper)
        now, damping = residuals(values), 1e-2
        slopes = slopes_at(values, now)
        for _ in range(40):
            pull = -slopes @ now.ravel()
            loose = ~(((values <= lower) & (pull < 0)) | ((values >= upper) & (pull > 0)))
            normal = (slopes @ slopes.T) * np.outer(loose, loose)
            normal += damping * np.diag(normal.diagonal() + 1e-3)
            trial = (values + np.linalg.solve(normal, pull * loose)).clip(lower, upper)
            gain = (now**2).sum() - ((after := residuals(trial)) ** 2).sum()
            if not gain > 0:
                damping *= 8
                continue
            values, now, damping = trial, after, damping / 4
            if gain < _SETTLED * (now**2).sum() and damping < 1e-2:
                break
            slopes = slopes_at(values, now)
        model = Model(*values[:shared].tolist())
        return Fitted(model, values[shared:].reshape(-1, 2), float((now**2).sum()))


def graded_cuts(footage: Footage, readings: Readings, setting: Setting) -> Cuts | None:
    """From a thread that blur makes faint to one with sharp edges. None if there is no such."""
    blur, light = setting.optics.blur, readings["light"]
    found = np.flatnonzero((light > 0) & (light < 2 * _LIGHTS[-1] * blur))
    found = found[readings["blemish"][found] < 0.1]
    if not len(found):
        return None
    distance = np.abs(np.log(light[found] / (blur * _LIGHTS[:, None])))
    chosen = np.unique(found[distance.argmin(axis=1)])
    left, right = readings["left"][chosen], readings["right"][chosen]
    half = int(np.abs(right - left).max() / 2) + setting.optics.halo + 8
    cuts, threads = [], []
    for index, middle, width in zip(chosen, (left + right) / 2, right - left, strict=True):
        row, start = int(readings["row"][index]), round(middle) - half
        rows = range(max(row - 3, 0), min(row + 5, setting.view.rows))
        patch = setting.patch(partial(footage.read_rows, index), rows, range(setting.view.columns))
        cut = patch.mean(axis=0).take(range(start, start + 2 * half + 1), mode="clip")
        cuts.append(cut / max((cut[:5].mean() + cut[-5:].mean()) / 2, 0.05))
        threads.append((middle - start, width * min(readings["depth"][index] + 0.2, 1)))
    return Cuts(chosen, np.array(cuts, dtype=float), np.array(threads))
