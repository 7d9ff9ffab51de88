"""What a worker does with one file: run its stage, and keep only what the campaign needs.

The stages are imported where they are used, so that a rerun from the cache never loads them.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from imaging.formats import is_footage
from rheo.analyses.filament.result import FilamentResult
from rheo.analyses.filament.settings import Settings
from rheo.campaign.wording import reworded
from rheo.diagnostics import Diagnostic
from rheo.errors import DataError
from rheo.physics.readings import Reading
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.record import jsonable
from rheo.units import Quantity

_CUT_LINE = re.compile(r"ends in the middle of line \d+")  # as the table reader warns
_OF_A_SWEEP = ("curve", "model", "parameters", "window", "rms", "temperature")
_OF_A_VIDEO = ("frames", "fps", "fps_source", "relaxation_time", "relaxation_time_u", "window")


@dataclass(frozen=True, slots=True, kw_only=True)
class FileJob:
    path: str
    name: str  # as the campaign file has it


@dataclass(frozen=True, slots=True, kw_only=True)
class TableJob(FileJob):
    columns: dict[str, str] | None = None
    decimal: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class LogJob(TableJob):
    solvent: Solvent
    second_path: str | None = None  # where pressure and flow were logged apart
    calibration: str | None = None
    manometer: float | None = None  # its liquid's density
    flows: list[Quantity] | None = None
    plateaus: list[tuple[float | None, float | None]] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SweepJob(TableJob):
    model: str = "auto"
    window: str | None = None
    curve: int | None = None
    min_torque: float | None = None
    temperature: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class VideoJob(FileJob):
    settings: Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    findings: tuple[dict[str, Any], ...]  # for results.json
    evidence: tuple[bytes, ...]  # for the report


@dataclass(frozen=True, slots=True, kw_only=True)
class LogOutcome(Outcome):
    readings: tuple[Reading, ...]  # each with the warnings about the whole log too
    damage: str | None  # what makes it a problem, though these readings are sound


@dataclass(frozen=True, slots=True, kw_only=True)
class SweepOutcome(Outcome):
    rheology: Rheology


@dataclass(frozen=True, slots=True, kw_only=True)
class VideoOutcome(Outcome):
    thinning: FilamentResult  # without its trace and pictures


def measure_log(job: LogJob) -> LogOutcome:
    from rheo.analyses.pipe.analysis import read_log
    from rheo.report.evidence import log_evidence

    log = read_log(
        job.path,
        flow_file=job.second_path,
        flows=job.flows,
        windows=job.plateaus,
        columns=job.columns,
        calibration=job.calibration,
        manometer=job.manometer,
        decimal=job.decimal,
        solvent=job.solvent,
    )
    of_all = _named(log.diagnostics, job)
    readings = tuple(
        replace(reading, diagnostics=reworded((*of_all, *reading.diagnostics), "log"))
        for reading in log.readings
    )
    return LogOutcome(
        readings=readings,
        damage=_cut_short(log.diagnostics, job, "Only the readings before it were used."),
        findings=tuple(jsonable(log.left_out)),
        evidence=(log_evidence(log, name=job.name),),
    )


def measure_sweep(job: SweepJob) -> SweepOutcome:
    from rheo.analyses.shear.analysis import rheology_of, shear
    from rheo.report.evidence import sweep_evidence

    fits = shear(
        job.path,
        model=job.model,
        window=job.window,
        curve=job.curve,
        min_torque=job.min_torque,
        columns=job.columns,
        decimal=job.decimal,
    )
    _refuse_cut_short([text for fit in fits for text in fit.diagnostics], job)
    if job.temperature is not None:
        fits = [replace(fit, temperature=job.temperature) for fit in fits]
    rheology = rheology_of(fits)
    return SweepOutcome(
        rheology=replace(rheology, diagnostics=reworded(rheology.diagnostics, "sweep")),
        findings=tuple(_summary(fit, _OF_A_SWEEP) for fit in fits),
        evidence=tuple(sweep_evidence(fit, name=job.name) for fit in fits),
    )


def measure_video(job: VideoJob) -> VideoOutcome:
    from rheo.analyses.filament.analysis import measure
    from rheo.report.evidence import recording_evidence

    result = measure(job.path, job.settings, threads=1)  # the other cores have other files
    _refuse_cut_short(result.diagnostics, job)
    doubts = reworded((*result.diagnostics, *_other_rate(job, result.fps)), "video")
    nothing: dict[str, Any] = {
        key: getattr(result, key)[:0] for key in ("time", "diameter", "used")
    }
    return VideoOutcome(
        thinning=replace(result, snapshots=(), diagnostics=_named(doubts, job), **nothing),
        findings=(_summary(result, _OF_A_VIDEO),),
        evidence=(recording_evidence(result, name=job.name),),
    )


def _cut_short(diagnostics: Sequence[str], job: FileJob, consequence: str) -> str | None:
    if not (cut := _CUT_LINE.search(" ".join(map(str, diagnostics)))):
        return None
    name = job.name
    if isinstance(job, LogJob) and job.second_path:
        name += " or its flow file"
    return (
        f"{name} is truncated: it {cut[0]}. {consequence} Copy or export it again, or delete that "
        "line if nothing is missing."
    )


def _refuse_cut_short(diagnostics: Sequence[str], job: FileJob) -> None:
    """A fit leans on the end of its data, so part of a sweep or a trace would mislead."""
    if message := _cut_short(diagnostics, job, "It was not used."):
        raise DataError(message)


def _other_rate(job: VideoJob, used: float) -> list[str]:
    stated = job.settings.default_fps
    if stated is None or job.settings.fps or math.isclose(stated, used, rel_tol=0.01):
        return []
    if not is_footage(job.path):  # a table need not have a row for each frame
        return []
    return [
        f"The recording's own rate, {used:.6g} fps, was used and not the campaign's {stated:.6g}. "
        "To overrule it, give 'fps' beside the file's name in 'videos'."
    ]


def _named(diagnostics: tuple[Diagnostic, ...], job: FileJob) -> tuple[str, ...]:
    return tuple(text if job.name in str(text) else f"{job.name}: {text}" for text in diagnostics)


def _summary(result: Any, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: jsonable(getattr(result, key)) for key in keys}
