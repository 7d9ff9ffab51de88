"""Synthetic pipe logs with known truth, following Singh's procedure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fits.linear import Array
from rheo.units import ZERO_CELSIUS, conversion

ISOLATED_READINGS = ("offset", "zero", "stuck", "saturated", "noise")

_PSI = conversion("psi", "pressure").scale


@dataclass(frozen=True, slots=True, kw_only=True)
class Rig:
    """How a loop is run and how its instruments err. Times in s, pressures in Pa."""

    sample_rate: float = 1.0
    rest: float = 120.0
    mixing: float = 280.0
    hold: float = 360.0  # at each set-point
    settling: float = 15.0  # time constant of a change of flow
    ramp: float = 0.0  # over which the pump is taken to each new flow
    overshoot: float = 0.0  # oscillation of the approach, in radians per time constant
    degradation_flow: float = 1.5  # over the highest set-point
    isolated: str = "offset"  # what the transducer reads meanwhile: see ISOLATED_READINGS
    flow_noise: float = 0.002  # relative
    pressure_noise: float = 0.01  # relative
    noise_floor: float = 2.0
    noise_memory: float = 0.0  # correlation time
    pulsation: float = 0.0  # relative amplitude in pressure; half of it in flow
    pulsation_period: float = 3.7
    spike_share: float = 0.004
    zero: float = 25.0
    zero_drift: float = 1.0  # over the whole log
    temperature: float = ZERO_CELSIUS + 20


@dataclass(frozen=True, slots=True, kw_only=True)
class SyntheticLog:
    """Channels in SI, and when each set-point began and ended."""

    time: Array
    pressure_drop: Array
    mass_flow: Array
    temperature: Array
    set_point_times: tuple[tuple[float, float], ...]


_SINGH = Rig()


def synthetic_log(
    set_points: Sequence[tuple[float, float]],
    *,
    degradation_time: float = 0.0,
    rig: Rig = _SINGH,
    seed: int = 0,
) -> SyntheticLog:
    """Rest, mixing, degradation, each true (mass flow, pressure drop) in turn, and rest."""
    rng = np.random.default_rng(seed)
    (low_flow, low_drop), (high_flow, high_drop) = min(set_points), max(set_points)
    fast = rig.degradation_flow
    holds = [
        (rig.rest, 0.0, 0.0),
        (rig.mixing, 0.5 * low_flow, 0.4 * low_drop),
        (degradation_time, fast * high_flow, fast**1.75 * high_drop),
        *((rig.hold, flow, drop) for flow, drop in set_points),
        (rig.rest, 0.0, 0.0),
    ]
    durations, flows, drops = np.array(holds).T
    edges = np.concatenate([[0.0], np.cumsum(durations)])
    time = np.arange(0, edges[-1], 1 / rig.sample_rate)
    flow, drop = (_approach(time, edges, levels, rig) for levels in (flows, drops))

    pulse = rig.pulsation * np.sin(2 * np.pi * time / rig.pulsation_period)
    flow *= 1 + pulse / 2 + rig.flow_noise * _noise(time.size, rig, rng)
    flow += 0.1 * rig.flow_noise * high_flow * _noise(time.size, rig, rng)
    drop *= 1 + pulse + rig.pressure_noise * _noise(time.size, rig, rng)
    at_rest = rig.zero + rig.zero_drift * time / edges[-1]
    at_rest += rig.noise_floor * _noise(time.size, rig, rng)
    pressure = drop + at_rest
    shut = (time >= edges[2]) & (time < edges[3])
    readings = {
        "offset": at_rest,
        "zero": np.zeros_like(time),
        "stuck": at_rest + drops[1],
        "saturated": np.full_like(time, 2.5 * high_drop),
        "noise": high_drop * rng.uniform(0, 3, time.size),
    }
    pressure[shut] = readings[rig.isolated][shut]
    spikes = rng.random(time.size) < rig.spike_share
    pressure[spikes] += high_drop * rng.uniform(0.5, 2, spikes.sum())
    return SyntheticLog(
        time=time,
        pressure_drop=pressure,
        mass_flow=flow,
        temperature=rig.temperature + 0.02 * rng.standard_normal(time.size),
        set_point_times=tuple(zip(edges[3:-2].tolist(), edges[4:-1].tolist(), strict=True)),
    )


def log_csv(log: SyntheticLog) -> str:
    header = "time [s],pressure_drop [psi],mass_flow [kg/s],temperature [degC]"
    return f"# Synthetic pipe log\n{header}\n{_rows(log, ',')}"


def log_lvm(log: SyntheticLog) -> str:
    """As LabVIEW's Write To Measurement File leaves it."""

    def each(key: str, value: object) -> str:
        return f"{key}\t{value}\t{value}\t{value}\t"

    lines = [
        "LabVIEW Measurement\t",
        "Writer_Version\t2",
        "Reader_Version\t2",
        "Separator\tTab",
        "Decimal_Separator\t.",
        "Multi_Headings\tNo",
        "X_Columns\tOne",
        "Time_Pref\tRelative",
        "Description\tSynthetic pipe log",
        "***End_of_Header***\t",
        "\t",
        "Channels\t3\t\t\t",
        each("Samples", log.time.size),
        "Y_Unit_Label\tpsi\tkg/s\tDeg C\t",
        each("X_Dimension", "Time"),
        each("X0", 0),
        each("Delta_X", f"{log.time[1] - log.time[0]:.6f}"),
        "***End_of_Header***\t\t\t\t",
        "X_Value\tPressure drop\tMass flow\tTemperature\tComment",
    ]
    return "\n".join([*lines, _rows(log, "\t")])


def _rows(log: SyntheticLog, separator: str) -> str:
    channels = (log.time, log.pressure_drop / _PSI, log.mass_flow, log.temperature - ZERO_CELSIUS)
    row = separator.join(("%.4f", "%.6f", "%.5f", "%.3f")) + "\n"
    return "".join(row % values for values in zip(*channels, strict=True))


def _approach(time: Array, edges: Array, levels: Array, rig: Rig) -> Array:
    """Each hold's level, reached from wherever the hold before had got to."""
    values = np.zeros_like(time)
    previous = levels[np.argmax(np.diff(edges) > 0)]
    for start, end, level in zip(edges[:-1], edges[1:], levels, strict=True):
        inside = slice(*np.searchsorted(time, [start, end]))
        elapsed = time[inside] - start
        if elapsed.size == 0:
            continue
        # A pump that is switched off stops sooner than one that is being regulated.
        if rig.ramp:
            ramp = rig.ramp if level else min(rig.ramp, rig.rest / 2)
            remaining = np.clip(1 - elapsed / ramp, 0, 1)
        else:
            phase = elapsed / (rig.settling if level else min(rig.settling, rig.rest / 20))
            remaining = np.exp(-phase) * np.cos(rig.overshoot * phase * bool(level))
        values[inside] = level + (previous - level) * remaining
        previous = values[inside][-1]
    return values


def _noise(count: int, rig: Rig, rng: np.random.Generator) -> Array:
    """Gaussian noise of unit variance, remembering its past for the rig's correlation time."""
    white = rng.standard_normal(count)
    if not rig.noise_memory:
        return white
    from scipy.signal import lfilter

    kept = np.exp(-1 / (rig.sample_rate * rig.noise_memory))
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], white)
