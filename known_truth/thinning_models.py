"""Traces drawn from formulas, for the shapes that a force balance lacks: beads, plates, blur.

Each model takes a random generator and gives pixels against time. In the elastic ones, time is in
units of the relaxation time.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]
Trace = tuple[Array, Array]  # time and diameter

CAMERAS = ("exact", "sub-pixel", "noisy", "relative", "whole pixels", "wandering", "dropped frames")


def _between(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _clock(rng: Generator, start: float, end: float) -> Array:
    """From 15 to 1000 frames while the thread narrows e-fold."""
    step = 3 / _between(rng, 15, 1000)
    return np.arange(start + rng.uniform() * step, end, step)


def plain(rng: Generator) -> Trace:
    span = rng.uniform(0.7, 5)
    time = np.linspace(0, 3 * span, int(_between(rng, 12, 5000)))
    return time, rng.uniform(3, 20) * np.exp(span - time / 3)


def after_a_plateau(rng: Generator) -> Trace:
    span = rng.uniform(1.5, 4)
    time = _clock(rng, -rng.uniform(0.5, 20), 3 * span)
    return time, rng.uniform(2, 8) * np.exp(span - np.maximum(time, 0) / 3)


def on_a_floor(rng: Generator) -> Trace:
    span = rng.uniform(1.5, 4)
    time = _clock(rng, 0, 3 * span * rng.uniform(1.1, 3))
    return time, rng.uniform(2, 8) * np.maximum(np.exp(span - time / 3), 1)


def _fall_and_thread(rng: Generator) -> tuple[Array, Array, Array]:
    nozzle, fall_time = rng.uniform(80, 400), _between(rng, 1, 12)
    onset = nozzle * rng.uniform(0.12, 0.3)
    time = _clock(rng, -1.3 * fall_time, 3 * np.log(onset / rng.uniform(1, 3)))
    fall = nozzle * np.clip(-time / fall_time, 0, 1) ** (2 / 3)
    return time, fall, np.minimum(onset * np.exp(-time / 3), 0.6 * nozzle)


def larger_of_two(rng: Generator) -> Trace:
    time, fall, thread = _fall_and_thread(rng)
    return time, np.maximum(fall, thread)


def blended(rng: Generator) -> Trace:
    time, fall, thread = _fall_and_thread(rng)
    power = rng.choice([1, 2, 4, 8])
    return time, (fall**power + thread**power) ** (1 / power)


def beaded(rng: Generator) -> Trace:
    """The narrowest place jumps about once beads form."""
    time, diameter = larger_of_two(rng)
    late = np.maximum(time - 0.75 * time[-1], 0)
    return time, diameter * np.exp(-late * (0.2 + 0.15 * np.sin(rng.uniform(5, 20) * late)))


def steeper_end(rng: Generator) -> Trace:
    time, diameter = larger_of_two(rng)
    late = np.maximum(time - rng.uniform(0.65, 0.85) * time[-1], 0)
    return time, diameter * np.exp(-late * rng.uniform(0.3, 1.5))


def viscous_then_elastic(rng: Generator) -> Trace:
    """Linear thinning hands over with the same slope, or up to three times that."""
    onset, slope = rng.uniform(25, 90), rng.choice([1, 1.3, 2, 3])
    time = _clock(rng, -rng.uniform(3, 12) / slope, 3 * np.log(onset / 2))
    return time, onset * np.where(time < 0, 1 - slope * time / 3, np.exp(-time / 3))


def between_plates(rng: Generator) -> Trace:
    """Plates pull and stop, the bridge drains slowly, and only then comes the elastic corner."""
    time, fall, thread = _fall_and_thread(rng)
    step, top = float(time[1] - time[0]), float(fall[0])
    drained = np.linspace(1.6, 1, max(int(min(40 / step, 3000)), 12), endpoint=False)
    pulled = np.geomspace(3.5, 1.6, max(len(drained) // 10, 4), endpoint=False)
    diameter = np.concatenate([top * pulled, top * drained, np.maximum(fall, thread)])
    return step * np.arange(len(diameter)), diameter


def two_modes(rng: Generator) -> Trace:
    time = _clock(rng, 0, rng.uniform(7, 10))
    fast = rng.uniform(1, 5) * np.exp(-time * rng.uniform(2, 6))
    return time, rng.uniform(40, 90) * (np.exp(-time / 3) + fast)


ELASTIC = (
    plain,
    after_a_plateau,
    on_a_floor,
    larger_of_two,
    blended,
    beaded,
    steeper_end,
    viscous_then_elastic,
    two_modes,
    between_plates,
)


def _time_left(rng: Generator) -> tuple[Array, Array, float]:
    time = np.linspace(0, 1.15, int(_between(rng, 25, 4000))) + 0.01 * rng.uniform()
    return time, np.maximum(1 - time, 0), rng.uniform(40, 400)


def _newtonian(rng: Generator) -> Trace:
    time, left, nozzle = _time_left(rng)
    return time, nozzle * left ** rng.choice([2 / 3, 1])


def power_law(rng: Generator) -> Trace:
    time, left, nozzle = _time_left(rng)
    return time, nozzle * left ** rng.choice([0.3, 0.5, 2 / 3, 0.8, 1, 1.5, 2])


def cut_short(rng: Generator) -> Trace:
    time, diameter = _newtonian(rng)
    kept = diameter > rng.uniform(0.1, 0.6) * diameter[0]
    return time[kept], diameter[kept]


def hard_floor(rng: Generator) -> Trace:
    time, diameter = _newtonian(rng)
    return time, np.maximum(diameter, rng.uniform(1, 8))


def soft_floor(rng: Generator) -> Trace:
    time, diameter = _newtonian(rng)
    power = rng.choice([1, 2, 4])
    return time, (diameter**power + rng.uniform(1, 6) ** power) ** (1 / power)


def smeared(rng: Generator) -> Trace:
    """A long exposure, or a moving average, rounds off the pinch."""
    time, diameter = _newtonian(rng)
    frames = int(rng.integers(2, 7))
    return time[frames - 1 :], np.convolve(diameter, np.ones(frames) / frames, "valid")


def instability(rng: Generator) -> Trace:
    """A disturbance grows exponentially until the neck pinches."""
    time, left, nozzle = _time_left(rng)
    return time, nozzle * (1 - np.exp(-rng.uniform(2, 8) * left)) ** rng.choice([2 / 3, 1])


def inertial_then_viscous(rng: Generator) -> Trace:
    """A corner with linear thinning after it (Castrejon-Pita et al. 2015, PNAS 112, 4582)."""
    time, left, nozzle = _time_left(rng)
    tail, height = rng.uniform(0.1, 0.4), rng.uniform(0.05, 0.25)
    fall = np.maximum((left - 0.8 * tail) / (1 - 0.8 * tail), 0) ** (2 / 3)
    return time, nozzle * np.maximum(fall, height * np.minimum(left / tail, 1.5))


def viscous_then_slower(rng: Generator) -> Trace:
    """Inertia slows a viscous thread near its end, by 0.0304 / 0.0709."""
    time, left, nozzle = _time_left(rng)
    turn = rng.uniform(0.05, 0.3)
    return time, nozzle * np.maximum(left - 0.571 * turn, 0.429 * left)


def pulled_apart(rng: Generator) -> Trace:
    """Plates that separate exponentially thin any liquid exponentially, until they stop."""
    time, left, nozzle = _time_left(rng)
    stop, fall = rng.uniform(0.03, 0.3), rng.uniform(0.5, 1.4)
    return time, nozzle * np.exp(-fall * np.minimum(time / stop, 1)) * np.minimum(
        left / (1 - stop), 1
    )


INELASTIC = (
    power_law,
    cut_short,
    hard_floor,
    soft_floor,
    smeared,
    instability,
    inertial_then_viscous,
    viscous_then_slower,
    pulled_apart,
)


def filmed(rng: Generator, time: Array, diameter: Array, camera: str) -> Trace:
    """The trace as one kind of camera gives it, with zeros once the thread is too thin to see."""
    scatter = rng.standard_normal(len(time))
    slow = np.interp(time, np.linspace(time[0], time[-1], 40), rng.standard_normal(40))
    seen = {
        "exact": diameter,
        "sub-pixel": diameter + 0.05 * scatter,
        "noisy": diameter + rng.uniform(0.2, 0.5) * scatter,
        "relative": diameter * (1 + rng.uniform(0.005, 0.04) * scatter),
        "whole pixels": np.rint(diameter + rng.choice([0, 0.3]) * scatter),
        "wandering": diameter * (1 + 0.004 * slow) + 0.04 * slow + 0.02 * scatter,
        "dropped frames": diameter + 0.1 * scatter,
    }[camera]
    kept = rng.random(len(time)) > (0.2 if camera == "dropped frames" else 0)
    return time[kept], np.where(diameter > 0.8, seen, 0)[kept]
