"""Synthetic diameter traces of known relaxation time, in pixels against frames."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.floating]

STARTS = ("inertial", "straight start", "gradual", "none")
CORNERS = ("sharp", "rounded")
ENDS = ("cut", "break", "linear", "finite extensibility", "floor")
NOISES = ("none", "absolute", "relative", "whole pixels", "correlated")
IMPOSTORS = (
    "viscous",
    "inertial",
    "power-law fluid",
    "straight start, then inertial",
    "stretched, then viscous",
    "viscous on a blur floor",
    "inertial on a blur floor",
    "gaussian",
    "hyperbolic",
    "still",
)


def elastic_trace(
    rng: Generator, start: str, corner: str, end: str, noise: str, points: int | None = None
) -> tuple[Array, Array, float]:
    """Time, diameter and the true relaxation time."""
    points = points or int(np.exp(rng.uniform(np.log(20), np.log(2000))))
    span = rng.uniform(1.0, 2.8) if start in STARTS[:2] else rng.uniform(1.8, 3.0)
    rate = span / points
    onset = rng.uniform(2.5, 8) * np.exp(span)  # the diameter at time zero
    t = np.arange(-int(rng.uniform(1.5, 4) * points), int(1.8 * points)) + rng.uniform()
    thread = onset * np.exp(-rate * t) * _ending(rng, end, rate * (t - points))
    diameter = _with_start(rng, start, corner, rate * t, thread, onset)
    if end == "floor":
        diameter = (diameter**4 + (0.6 * onset * np.exp(-span)) ** 4) ** 0.25
    keep = (t >= 0 if start == "none" else t > -np.inf) & (t <= points if end == "cut" else True)
    return t[keep] - t[keep][0], measured(rng, diameter[keep], noise), 1 / (3 * rate)


def _ending(rng: Generator, end: str, strain: Array) -> Array | float:
    """The factor by which the thread falls below the exponential; the regime ends at zero."""
    if end == "break":
        return np.where(strain <= 0, 1.0, 0.0)
    if end == "linear":
        after = np.maximum(strain, 0)
        return np.maximum(1 - rng.uniform(1, 4) * after, 0) * np.exp(after)
    if end == "finite extensibility":
        return np.maximum(1 - 0.1 * np.exp(rng.uniform(4, 8) * strain), 0)
    return 1


def _with_start(
    rng: Generator, start: str, corner: str, strain: Array, thread: Array, onset: float
) -> Array:
    if start == "none":
        return thread
    before = np.maximum(-strain, 0)
    if start == "gradual":  # the rate rises to its elastic value, with no corner
        return thread * np.exp(-before + np.tanh(before / 1.2) * 1.2)
    nozzle = onset * rng.uniform(4, 10)
    steepness = rng.uniform(4, 25)  # the rate at the corner over the elastic rate
    fall = onset * np.maximum(1 - 1.5 * steepness * strain, 0) ** (2 / 3)
    slow = nozzle * np.exp(-(rng.uniform(0.05, 0.2) if start == "straight start" else 0) * strain)
    fall = (np.maximum(fall, 1e-9) ** -4 + slow**-4) ** -0.25
    thread = np.minimum(thread, 1.5 * onset)
    if corner == "sharp":
        return np.where(strain < 0, fall, thread)
    rounding = np.exp(-np.abs(strain) / rng.uniform(0.02, 0.08))
    return np.where(strain < 0, fall, thread) * (1 + 0.1 * rounding)


def impostor_trace(rng: Generator, kind: str, noise: str) -> tuple[Array, Array]:
    """Time and diameter of thinning that has no exponential regime."""
    points = int(np.exp(rng.uniform(np.log(25), np.log(3000))))
    t = np.arange(int(1.2 * points)) + rng.uniform()
    x = t / points
    left = np.maximum(1 - x, 0)
    nozzle = rng.uniform(40, 400)
    floor = rng.uniform(1, 4) / nozzle
    shapes = {
        "viscous": left,
        "inertial": left ** (2 / 3),
        "power-law fluid": left ** rng.uniform(0.2, 1.5),
        "straight start, then inertial": np.exp(-rng.uniform(0.2, 0.9) * x)
        * np.minimum(left / rng.uniform(0.05, 0.3), 1) ** (2 / 3),
        "stretched, then viscous": 0.4 * left + 0.6 * np.exp(-x / rng.uniform(0.01, 0.1)) * (x < 1),
        "viscous on a blur floor": np.hypot(left, floor),
        "inertial on a blur floor": np.hypot(left ** (2 / 3), floor),
        "gaussian": np.exp(-rng.uniform(1.5, 3) * x**2),
        "hyperbolic": 1 / (1 + rng.uniform(5, 20) * x),
        "still": np.ones_like(x),
    }
    return t, measured(rng, nozzle * shapes[kind], noise)


def measured(rng: Generator, diameter: Array, noise: str) -> Array:
    """The diameter as a camera gives it: noisy, with dropouts, and zero once it is too thin."""
    scatter = rng.standard_normal(len(diameter))
    seen: Array
    if noise == "absolute":
        seen = diameter + rng.uniform(0.02, 0.2) * scatter
    elif noise == "relative":
        seen = diameter * (1 + rng.uniform(0.002, 0.02) * scatter)
    elif noise == "whole pixels":
        seen = np.rint(diameter + rng.choice([0, 0.15]) * scatter)
    elif noise == "correlated":  # edges lock on to the pixel grid
        seen = diameter + 0.03 * scatter + 0.06 * np.sin(np.pi * diameter + rng.uniform(0, 6))
    else:
        seen = diameter.copy()
    if noise != "none":
        seen[rng.random(len(seen)) < 0.01] *= rng.choice([0, 0.4])
    return np.where(diameter > 0.7, seen, 0.0)
