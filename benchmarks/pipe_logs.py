"""Accuracy of plateau finding over a varied family of synthetic logs, and its speed.

Run ``python benchmarks/pipe_logs.py [COUNT]``. Each seed draws a rig at random: sampling rate,
noise and its memory, pulsation, spikes, drop-outs, quantisation, the manner of settling, the step
between set-points, and what the isolated transducer reads.
"""

import sys
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rheo.errors import DataError
from rheo.logs.steady import steady_readings
from rheo.physics.readings import Channels, Reading
from rheo.synthetic.logs import ISOLATED_READINGS, Rig, SyntheticLog, synthetic_log

SINGH = [(1.261 + 0.21 * step, 3400.0 + 1100 * step) for step in range(5)]


@dataclass(frozen=True)
class Case:
    rig: Rig
    set_points: list[tuple[float, float]]
    log: Channels
    times: tuple[tuple[float, float], ...]


def draw_case(seed: int) -> Case:
    rng = np.random.default_rng(seed)

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    count, step = pick(1, 3, 5, 5, 5, 8), pick(0.03, 0.08, 1 / 6, 1 / 6, 0.5)
    flows = pick(0.02, 1.261, 40.0) * (1 + step * np.arange(count))
    drops = pick(200.0, 1500.0, 1e5) * (flows / flows[0]) ** rng.uniform(1.2, 1.9)
    order = pick(np.arange(count), np.arange(count), np.arange(count)[::-1], rng.permutation(count))
    set_points = list(zip(flows[order].tolist(), drops[order].tolist(), strict=True))
    hold = pick(60.0, 360.0, 360.0)
    rig = Rig(
        sample_rate=pick(0.2, 1, 1, 2, 10, 50) * 360 / hold,
        rest=hold / 3,
        mixing=pick(0, 0.78, 0.78, 0.78) * hold,
        hold=hold,
        settling=pick(1e-6, 0.01, 0.04, 0.1) * hold,
        ramp=pick(0, 0, 0, 0.05, 0.5) * hold * pick(1, 0.5),
        overshoot=pick(0, 0, 2.0),
        degradation_flow=pick(1.0, 1.2, 1.5, 2.5),
        isolated=pick(*ISOLATED_READINGS),
        flow_noise=pick(0, 0.0005, 0.002, 0.005),
        pressure_noise=pick(0.002, 0.005, 0.01),
        noise_floor=pick(0.001, 0.005) * drops[0],
        noise_memory=pick(0, 0, 0.005) * hold,
        pulsation=pick(0, 0, 0.03),
        pulsation_period=rng.uniform(0.002, 0.012) * hold,
        spike_share=pick(0, 0.004, 0.02),
        zero=pick(-0.2, 0, 0.05, 0.2) * drops[0],
        zero_drift=pick(0, 0.03) * drops[0],
    )
    degradation_time = pick(0, 0.08, 1, 9) * hold
    log = synthetic_log(set_points, degradation_time=degradation_time, rig=rig, seed=seed)
    flow, pressure = log.mass_flow, log.pressure_drop
    if pick(0, 0, 1):  # a coarse converter
        flow_step, pressure_step = 0.002 * flows[0], 0.004 * drops[0]
        flow = np.round(flow / flow_step) * flow_step
        pressure = np.round(pressure / pressure_step) * pressure_step
    if pick(0, 0, 1):  # drop-outs
        flow[rng.random(flow.size) < 0.005] = 0
        pressure[rng.random(flow.size) < 0.02] = np.nan
    channels = _channels(replace(log, mass_flow=flow, pressure_drop=pressure))
    return Case(rig, set_points, channels, log.set_point_times)


def measure(case: Case) -> list[Reading] | None:
    """The set-points' readings, found without being told their flows; None if the count is off."""
    try:
        readings = steady_readings(case.log).readings
    except DataError:
        return None
    mixed = case.rig.rest + case.rig.mixing
    after_mixing = [r for r in readings if r.window and r.window[0] >= mixed]
    complete = len(readings) - len(after_mixing) == bool(case.rig.mixing)
    return after_mixing if complete and len(after_mixing) == len(case.set_points) else None


def cf_error(reading: Reading, truth: tuple[float, float]) -> tuple[float, float]:
    """The relative error of Cf, and its uncertainty from the log alone."""
    error = reading.pressure_drop / truth[1] * (truth[0] / reading.flow) ** 2 - 1
    pressure_u = np.hypot(reading.pressure_drop_u, reading.zero_u) / reading.pressure_drop
    return error, float(np.hypot(pressure_u, 2 * reading.flow_u / reading.flow))


def _channels(log: SyntheticLog) -> Channels:
    return Channels(
        file="synthetic",
        time=log.time,
        flow=log.mass_flow,
        flow_kind="mass_flow",
        pressure=log.pressure_drop,
    )


def slow_noise(memory: float, count: int) -> None:
    """How often 2u holds the error, with 1 % noise in pressure that remembers ``memory`` s."""
    rig = Rig(mixing=0, noise_memory=memory, flow_noise=0.003)
    results = []
    for seed in range(count):
        log = _channels(synthetic_log(SINGH, rig=rig, seed=seed))
        results += map(cf_error, steady_readings(log).readings, SINGH)
    error, u = np.abs(results).T
    print(
        f"noise with a memory of {memory:g} s, {error.size} points: rms Cf error "
        f"{np.sqrt(np.mean(error**2)):.2%}; within 2u: {np.mean(error <= 2 * u):.1%}"
    )


def main(count: int) -> None:
    results, miscounted = [], []
    for seed in range(count):
        case = draw_case(seed)
        readings = measure(case)
        if readings is None:
            miscounted.append(seed)
        else:
            results += map(cf_error, readings, case.set_points)
    error, u = np.abs(results).T
    print(f"{count} logs; wrong number of plateaus in {len(miscounted)}: seeds {miscounted}")
    print(
        f"{error.size} points: Cf error median {np.median(error):.3%}, 99th percentile "
        f"{np.quantile(error, 0.99):.2%}, worst {error.max():.2%}; within 1 %: "
        f"{np.mean(error <= 0.01):.1%}; within 2u: {np.mean(error <= 2 * u):.1%}"
    )
    for memory in (0, 5, 20):
        slow_noise(memory, count // 5)
    long = _channels(synthetic_log(SINGH, degradation_time=2680, rig=Rig(sample_rate=1000)))
    began = time.process_time()
    steady_readings(long)
    print(f"{long.time.size} rows: {time.process_time() - began:.2f} s of CPU")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
