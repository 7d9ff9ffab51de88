"""Force-balance threads as cameras and edge finders record them: pixels against seconds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from known_truth.force_balance import Array, Solution

CAMERAS = (
    "exact",
    "sub-pixel",
    "noisy",
    "relative",
    "wandering",
    "whole pixels",
    "few frames",
    "floor",
    "ringing",
)


@dataclass(frozen=True, slots=True)
class Recording:
    time: Array
    diameter: Array  # zero once the thread is under a pixel wide
    relaxation_time: float | None  # the true, apparent one
    clear: bool  # whether the regime is plain to see


def record(rng: Generator, solution: Solution, camera: str) -> Recording:
    """A regime is clear if its local time stays within a tenth of its greatest for a fall of 0.7
    in ln D and for 15 frames, on a thread that starts at least 10 pixels wide."""
    nozzle = rng.uniform(150, 500)
    truth = solution.relaxation_time(1 / nozzle)
    end = solution.time[np.exp(solution.log) * nozzle > 1][-1]
    frames = np.exp(rng.uniform(*np.log((4, 12) if camera == "few frames" else (20, 400))))
    step = 3 * truth / frames if truth else end / (6 * frames)
    step = max(step, end / 20_000)
    time = (np.arange(-5, 1.15 * end / step) + rng.uniform()) * step
    true = nozzle * solution.ratio(time)
    seen = _measured(rng, camera, true)
    corner = solution.corner_time or end
    if camera == "ringing" and truth:  # the drop swings for a part of the regime
        since = np.maximum(time - corner, 0) / (3 * truth)
        swing = np.sin(2 * np.pi * since / rng.uniform(0.1, 0.5))
        seen *= 1 + rng.uniform(0.02, 0.08) * swing * np.exp(-since / rng.uniform(0.1, 0.3))
    fall, duration = solution.regime(1 / nozzle)
    clear = fall >= 0.7 and duration >= 15 * step and nozzle * solution.ratio(corner) >= 10
    visible = (true > 1) | (camera == "floor" and rng.random() < 0.5)
    return Recording(time, np.where(visible, seen, 0), truth, bool(clear))


def _measured(rng: Generator, camera: str, true: Array) -> Array:
    scatter = rng.standard_normal(len(true))
    if camera == "exact":
        return true
    if camera == "noisy":
        return true + rng.uniform(0.1, 0.3) * scatter
    if camera == "relative":
        return true * (1 + rng.uniform(0.005, 0.03) * scatter)
    if camera == "whole pixels":
        return np.rint(true + rng.choice([0, 0.2]) * scatter)
    if camera == "wandering":  # as the neck drifts across the pixels and the lamp
        level = np.log(np.maximum(true, 1))
        waves = np.sin(level[:, None] * rng.uniform(8, 40, 4) + rng.uniform(0, 7, 4)).sum(axis=1)
        true = true * (1 + rng.uniform(0.003, 0.012) * waves / np.sqrt(2))
    if camera == "floor":  # blur keeps the measured width above the true one
        power = rng.choice([2, 4, 20])
        true = (true**power + rng.uniform(1, 3) ** power) ** (1 / power)
    return true + 0.05 * scatter
