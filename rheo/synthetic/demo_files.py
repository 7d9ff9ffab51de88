"""The files of a synthetic campaign: what a lab would have recorded, had the truth been known."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

from rheo.output.folder import MAKER
from rheo.output.formats import json_text
from rheo.resolver import ROOM_TEMPERATURE
from rheo.synthetic.demo_truth import LENGTH, MODEL, SINGH_LOOPS, Loop, Truth, set_point, true_point
from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning
from rheo.synthetic.logs import log_csv, log_lvm, synthetic_log
from rheo.synthetic.sweeps import sweep_csv, synthetic_sweep

File = tuple[str, bytes]

_FRAMES_PER_RELAXATION_TIME = 7
_HEADER = """\
# A synthetic campaign: nothing here was measured. truth.json has the true values.
# Edit a copy of this file and give it to 'rheo run' to see how a campaign is described.
format = 1
title = "Demo campaign (synthetic)"
synthetic = true

[camera]
nozzle = "1.27 mm"
"""


@dataclass(frozen=True, slots=True, kw_only=True)
class Design:
    """Each loop gets a water test, and a polymer test at each degradation time."""

    loops: Sequence[Loop] = SINGH_LOOPS
    reynolds: Sequence[float] = (60e3, 80e3, 100e3)
    degradation_times: Sequence[int] = (0, 50, 150, 400, 1000)


def campaign_files(design: Design) -> Iterator[File]:
    """Each file's name and content, the same on every call."""
    tables, truth = [_HEADER], []
    for loop in design.loops:
        flows = [set_point(loop, reynolds) for reynolds in design.reynolds]
        tables.append(_pipe_table(loop, flows))
        for degradation in (None, *design.degradation_times):
            test = _Test(loop, degradation)
            points = [true_point(loop, flow, degradation, n) for n, flow in enumerate(flows)]
            tables.append(test.table())
            truth += [{"test": test.name, "pipe": loop.name} | asdict(point) for point in points]
            yield from test.files(points)
    yield "campaign.toml", "\n".join(tables).encode()
    facts = {"generator": MAKER, "synthetic": True, "model": MODEL, "points": truth}
    yield "truth.json", json_text(facts).encode()


def _pipe_table(loop: Loop, flows: Sequence[float]) -> str:
    return (
        f"[pipes.{loop.name}]\n"
        f'diameter = "{1e3 * loop.diameter:g} +/- 0.1 mm"\n'
        f'length = "{LENGTH} m"\n'
        f"flows = {json.dumps([f'{flow:.3f} kg/s' for flow in flows])}\n"
    )


@dataclass(frozen=True, slots=True)
class _Test:
    loop: Loop
    degradation: int | None  # None for water

    @property
    def name(self) -> str:
        fluid = "water" if self.degradation is None else f"{self.degradation} s"
        return f"{self.loop.name} {fluid}"

    @property
    def stem(self) -> str:
        fluid = "water" if self.degradation is None else f"{self.degradation}s"
        return f"{self.loop.name}-{fluid}"

    @property
    def log(self) -> str:
        return f"logs/{self.stem}.{'lvm' if self.degradation is None else 'csv'}"

    def table(self) -> str:
        lines = ["[[tests]]", f'name = "{self.name}"', f'pipe = "{self.loop.name}"']
        lines.append(f'log = "{self.log}"')
        if self.degradation is None:
            return "\n".join([*lines, "baseline = true", ""])
        lines += [
            'polymer = "synthetic polyacrylamide"',
            'concentration = "50 ppm"',
            f'degradation = "{self.degradation} s"',
            f'sweeps = "sweeps/{self.stem}-*.csv"',
            f'videos = "videos/{self.stem}-*.cih"',
        ]
        return "\n".join([*lines, ""])

    def files(self, points: Sequence[Truth]) -> Iterator[File]:
        seed = zlib.crc32(self.stem.encode())
        log = synthetic_log(
            [(point.mass_flow, point.pressure_drop) for point in points],
            degradation_time=self.degradation or 0,
            seed=seed,
        )
        yield self.log, (log_lvm if self.log.endswith("lvm") else log_csv)(log).encode()
        for number, point in enumerate(points, 1):
            if point.fluid and point.relaxation_time:
                stem = f"{self.stem}-{number}"
                sweep = synthetic_sweep(point.fluid, seed=seed + number)
                yield f"sweeps/{stem}.csv", sweep_csv(*sweep, ROOM_TEMPERATURE).encode()
                yield from _video(f"videos/{stem}", point.relaxation_time, seed + number)


def _video(stem: str, relaxation_time: float, seed: int) -> Iterator[File]:
    fps = 1000 * math.ceil(_FRAMES_PER_RELAXATION_TIME / relaxation_time / 1000)
    thinning = Thinning(relaxation_time=relaxation_time, fall_time=4 * relaxation_time)
    footage = SyntheticFootage(thinning, Scene(), fps=fps, seed=seed)
    yield f"{stem}.cih", footage.photron_header(footage.frames).encode()
    yield f"{stem}.mraw", b"".join(frame.tobytes() for frame in footage)
