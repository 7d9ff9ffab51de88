"""Drawing the maps, and writing a run's files all at once."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rheo.analyses.results import CAMPAIGN_UNITS, CampaignResults, Problem
from rheo.errors import DataError
from rheo.output.folder import OutputFolder
from rheo.output.formats import csv_bytes
from rheo.physics.pipe import table_row
from rheo.plots.maps.figure_set import map_files, map_jobs
from rheo.report.page import render_report
from rheo.work.runner import Runner
from rheo.work.tasks import Failure, Task

_JSON, _CSV, _REPORT, _FIGURES = "results.json", "results.csv", "report.html", "figures/"
_SECONDS_PER_FIGURE = 0.8


def check_output(destination: Path) -> None:
    """Refuse a folder that could not take the results, before any work is spent on them."""
    for folder in (destination, destination / _FIGURES):
        if folder.exists() and not folder.is_dir():
            raise DataError(f"{folder} is a file. Move it away, or choose another folder with -o.")
    output = _folder(destination)
    output.check([_JSON, _REPORT, _CSV, *output.ours(_FIGURES)])


def _folder(destination: Path) -> OutputFolder:
    """A table does not say who made it, so without the ledger it is known by the JSON beside it."""
    folder = OutputFolder(destination)
    if not folder.may_replace(_CSV):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            points = json.loads((destination / _JSON).read_bytes())["points"]
            folder.recognise(_CSV, csv_bytes(map(table_row, points), CAMPAIGN_UNITS))
    return folder


def draw_figures(
    results: CampaignResults, runner: Runner
) -> tuple[dict[str, bytes], list[Problem]]:
    """Each figure's files by name, and the figures that could not be drawn."""
    tasks = [
        Task(function=map_files, job=job, name=_FIGURES + job.stem, seconds=_SECONDS_PER_FIGURE)
        for job in map_jobs(results.points)
    ]
    files: dict[str, bytes] = {}
    problems = []
    for task, outcome in zip(tasks, runner.outcomes("Maps", tasks), strict=True):
        if isinstance(outcome, Failure):
            problems.append(Problem(file=task.name, tests=(), message=outcome.message))
        else:
            files |= {_FIGURES + name: content for name, content in outcome.items()}
    return files, problems


def publish(
    destination: Path,
    results: CampaignResults,
    evidence: Sequence[Sequence[bytes]],
    figures: dict[str, bytes],
) -> None:
    document = results.to_dict()
    with _folder(destination) as folder:
        for name, content in figures.items():
            folder.write_bytes(name, content)
        folder.write_text(_REPORT, render_report(document, results.groups(), evidence, figures))
        folder.write_csv(_CSV, (point.to_row() for point in results.points), CAMPAIGN_UNITS)
        folder.write_json(_JSON, document)
        folder.remove_outdated(_FIGURES)
