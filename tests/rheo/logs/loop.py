"""A pipe loop with known truth, written apart from the generator that the package ships."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from rheo.physics.readings import Channels

SET_POINTS = (1.261, 1.471, 1.681, 1.891, 2.101)
MIXING_FLOW = 0.6

# What is left of a change of flow, against time over the loop's response time.
APPROACHES = {
    "step": lambda x: 0 * x,
    "lag": lambda x: np.exp(-x),
    "ramp": lambda x: np.clip(1 - x, 0, 1),
    "smooth": lambda x: 0.5 + 0.5 * np.cos(np.pi * np.clip(x, 0, 1)),
    "ringing": lambda x: np.exp(-x) * np.cos(3 * x),
}
# What a shut-off transducer reads, from the time since, its last reading and a generator.
ISOLATED = {
    "zero": lambda t, last, rng: 0.0,
    "held": lambda t, last, rng: last,
    "leaking": lambda t, last, rng: last * np.exp(-t / 100),
    "high limit": lambda t, last, rng: 8000.0,
    "low limit": lambda t, last, rng: 5000.0,
    "negative": lambda t, last, rng: -300.0,
    "wandering": lambda t, last, rng: 500 + np.cumsum(rng.normal(0, 20, t.size)),
    "junk": lambda t, last, rng: rng.normal(2000, 1500, t.size),
    "nothing": lambda t, last, rng: np.nan,
}


def true_drop(flow):
    return 1500 * (np.abs(flow) / SET_POINTS[0]) ** 1.75


@dataclass(frozen=True, kw_only=True)
class Loop:
    """Times are in s, pressures in Pa and flows in kg/s."""

    flows: tuple = SET_POINTS
    hold: float | tuple = 360
    rests: tuple = (120, 120)
    pause: float = 0  # at rest, after each set-point
    mixing: float = 280
    degradation: float = 300
    isolated: str = "zero"
    rate: float = 1
    approach: str = "lag"
    response: float = 10
    flow_noise: float = 0.003
    flow_offset: float = 0
    pressure_noise: float = 5
    turbulence: float = 0.005  # relative noise in the pressure
    memory: float = 0  # of all three noises
    ripple: float = 0
    ripple_period: float = 7.3
    spikes: float = 0.003  # per sample
    flow_spikes: float = 0
    blackouts: float = 0  # per sample; both channels read zero
    glitch_rows: int = 1
    zero: float = 30
    drift: float = 0

    @property
    def measured_flows(self):
        return (MIXING_FLOW,) * bool(self.mixing) + self.flows

    def log(self, seed=0):
        rng = np.random.default_rng(seed)
        time, flow, shut = self._course()
        ripple = self.ripple * np.sin(2 * np.pi * time / self.ripple_period)
        pressure = true_drop(flow) * (1 + ripple + self.turbulence * self._noise(time, rng))
        if shut.any():
            first = np.argmax(shut)
            reads = ISOLATED[self.isolated]
            pressure[shut] = reads(time[shut] - time[first], pressure[first - 1], rng)
        pressure += self.zero + self.drift * time / time[-1]
        pressure += self.pressure_noise * self._noise(time, rng)
        flow = flow * (1 + ripple / 2) + self.flow_noise * self._noise(time, rng) + self.flow_offset
        for signal, share, size in ((pressure, self.spikes, 3000), (flow, self.flow_spikes, 1)):
            for rows in self._glitches(time, share, rng):
                signal[rows] += size * rng.uniform(0.1, 1) * rng.choice([1, 1, -1])
        for rows in self._glitches(time, self.blackouts, rng):
            flow[rows] = pressure[rows] = 0
        return Channels(file="loop", time=time, flow=flow, flow_kind="mass_flow", pressure=pressure)

    def _course(self):
        holds = [(self.rests[0], 0), (self.mixing, MIXING_FLOW), (self.degradation, 3.0)]
        for flow, hold in zip(self.flows, np.broadcast_to(self.hold, len(self.flows)), strict=True):
            holds += [(hold, flow), (self.pause, 0)]
        durations, levels = np.array([s for s in (*holds, (self.rests[1], 0)) if s[0]]).T
        edges = np.append(0, np.cumsum(durations))
        time = np.arange(0, edges[-1], 1 / self.rate)
        held = np.searchsorted(edges, time, "right") - 1
        left = APPROACHES[self.approach]((time - edges[held]) / self.response)
        flow = levels[held] + (levels[np.maximum(held - 1, 0)] - levels[held]) * left
        begins = self.rests[0] + self.mixing
        return time, flow, (time >= begins) & (time < begins + self.degradation)

    def _noise(self, time, rng):
        kept = np.exp(-1 / (self.rate * self.memory)) if self.memory else 0.0
        white, start = rng.standard_normal(time.size), [kept * rng.standard_normal()]
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], white, zi=start)[0]

    def _glitches(self, time, share, rng):
        starts = np.flatnonzero(rng.random(time.size) < share)
        return [slice(start, start + self.glitch_rows) for start in starts]
