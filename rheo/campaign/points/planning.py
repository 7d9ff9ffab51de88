"""From a test and its log's readings to what each of its points is made from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rheo.analyses.filament.settings import Settings
from rheo.campaign.file import schema
from rheo.campaign.file.schema import Campaign, Test, merged
from rheo.campaign.points import measuring
from rheo.campaign.points.inputs import Inputs, Use
from rheo.campaign.points.pairing import Source, pair_files, pair_values, sources
from rheo.campaign.points.patterns import order_warnings
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.physics.readings import Reading
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent


@dataclass(frozen=True, slots=True, kw_only=True)
class PointPlan:
    test: Test
    log: Use
    reading: Reading
    solvent: Solvent
    degradation: float | None
    sweeps: tuple[Use, ...]
    viscosity: Rheology | None  # given in place of sweeps
    videos: tuple[Use, ...]
    relaxation_time: tuple[float, float | None] | None  # given in place of videos
    nozzle: float | None
    diagnostics: tuple[Diagnostic, ...]


def log_use(campaign: Campaign, test: Test, inputs: Inputs) -> Use:
    options = merged(schema.LogOptions, campaign.pipes[test.pipe], test)
    calibration = options.get("calibration")
    second = test.log[1] if len(test.log) > 1 else None
    job = measuring.LogJob(
        path=inputs.path(test.log[0]),
        name=test.log[0],
        second_path=second and inputs.path(second),
        calibration=calibration and inputs.path(calibration),
        flows=None if test.plateaus else options.get("flows"),
        plateaus=test.plateaus,
        columns=options.get("columns"),
        decimal=options.get("decimal"),
        manometer=options.get("manometer"),
        solvent=campaign.fluid.as_solvent(),
    )
    others = (("log", second), ("calibration", calibration))
    also = [(role, name) for role, name in others if name]
    return inputs.use(test.name, "log", measuring.measure_log, job, also)


class Planner:
    """Pairs one test's files and values with its readings, noting in ``inputs`` what will not."""

    def __init__(self, campaign: Campaign, test: Test, inputs: Inputs) -> None:
        self._campaign, self._test, self._inputs = campaign, test, inputs
        self._warnings: list[str] = []
        self.unpaired: list[Use] = []  # still read, so that one run names every bad file

    def plan(self, log: Use) -> list[PointPlan]:
        outcome = self._inputs.outcome(log)
        found = outcome.readings if isinstance(outcome, measuring.LogOutcome) else ()
        readings = [self._at_stated_temperature(reading) for reading in found]
        sweeps = self._files("sweeps", readings, self._sweep)
        videos = self._files("videos", readings, self._video)
        viscosities = self._paired("viscosity", readings, pair_values)
        times = self._paired("relaxation_time", readings, pair_values)
        return [
            PointPlan(
                test=self._test,
                log=log,
                reading=reading,
                solvent=self._solvent(reading),
                degradation=self._degradation(reading),
                sweeps=sweeps[index],
                viscosity=viscosities[index] if viscosities else self._row_viscosity(reading),
                videos=videos[index],
                relaxation_time=times[index] if times else None,
                nozzle=self._camera().get("nozzle"),
                diagnostics=tuple(self._warnings),
            )
            for index, reading in enumerate(readings)
        ]

    def _at_stated_temperature(self, reading: Reading) -> Reading:
        if self._test.temperature is not None:
            return replace(reading, temperature=self._test.temperature, temperature_u=0.0)
        if reading.temperature is None:
            return replace(reading, temperature=self._campaign.fluid.temperature)
        return reading

    def _solvent(self, reading: Reading) -> Solvent:
        fluid = self._campaign.fluid
        density = fluid.density or reading.conditions.get("density")
        return Solvent(density=density, viscosity=fluid.viscosity)

    def _row_viscosity(self, reading: Reading) -> Rheology | None:
        """What a table's own columns say, for a test that says nothing."""
        row = reading.conditions
        if self._test.sweeps or self._test.viscosity:
            return None
        if {"consistency", "flow_index"} <= row.keys():
            return Rheology.from_model("power-law", row)
        return Rheology.constant(row["viscosity"]) if row.get("viscosity", 0) > 0 else None

    def _degradation(self, reading: Reading) -> float | None:
        stated, tabulated = self._test.degradation, reading.labels.get("degradation")
        return tabulated if stated is None and isinstance(tabulated, float) else stated

    def _files(
        self, key: str, readings: Sequence[Reading], use: Callable[[Source], Use]
    ) -> list[tuple[Use, ...]]:
        folder = self._inputs.folder
        groups = self._paired(key, readings, partial(pair_files, folder=folder))
        files = getattr(self._test, key)
        if groups and not files.listed:
            self._warnings += order_warnings([group[0].name for group in groups if group])
        if files and not groups:
            self.unpaired += [use(s) for entry in files.entries for s in sources(entry, folder)]
        return [tuple(map(use, group)) for group in groups or [()] * len(readings)]

    def _paired(
        self, key: str, readings: Sequence[Reading], pair: Callable[..., list[Any]]
    ) -> list[Any] | None:
        given = getattr(self._test, key)
        if given is None or not readings:
            return None
        try:
            return pair(key, given, readings)
        except DataError as error:
            log = self._test.log[0]
            self._inputs.complain(self._test.name, log, f"{log}: {error}")
            self._warnings.append(f"{str(error).splitlines()[0]} What depends on them is missing.")
            return None

    def _sweep(self, source: Source) -> Use:
        tables = (self._campaign.rheometer, self._test.rheometer, source.entry)
        job = measuring.SweepJob(
            path=self._inputs.path(source.name),
            name=source.name,
            **merged(schema.Rheometer, *tables),
        )
        return self._inputs.use(self._test.name, "sweep", measuring.measure_sweep, job)

    def _video(self, source: Source) -> Use:
        # Only a rate stated for this very file overrides the one that the file records.
        own = merged(schema.Camera, source.entry)
        shared = self._camera()
        settings = Settings.parse(default_fps=shared.pop("fps", None), **shared | own)
        job = measuring.VideoJob(
            path=self._inputs.path(source.name), name=source.name, settings=settings
        )
        return self._inputs.use(self._test.name, "video", measuring.measure_video, job)

    def _camera(self) -> dict[str, Any]:
        tables = merged(schema.Camera, self._campaign.camera, self._test.camera)
        return tables | merged(schema.Optics, self._test)
