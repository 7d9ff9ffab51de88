"""The evidence behind a point, as a few kilobytes of JSON that the page draws when asked.

Nothing is plotted here, so an item takes milliseconds, and the large result can then be dropped.
"""

from __future__ import annotations

import json
from pathlib import PurePath

from rheo.analyses.filament.result import FilamentResult
from rheo.analyses.shear.result import ShearResult
from rheo.physics.readings import MeasuredLog
from rheo.report.charts import Spec
from rheo.report.log_item import log_item
from rheo.report.recording_item import recording_item
from rheo.report.sweep_item import sweep_item


def log_evidence(log: MeasuredLog, name: str | None = None) -> bytes:
    """One item for a whole log: each point finds its plateau in it by its ``start``."""
    return _encoded(log_item(log), name or PurePath(log.file).name)


def sweep_evidence(result: ShearResult, name: str | None = None) -> bytes:
    return _encoded(sweep_item(result), name or PurePath(result.file).name)


def recording_evidence(result: FilamentResult, name: str | None = None) -> bytes:
    return _encoded(recording_item(result), name or PurePath(result.file).name)


def _encoded(item: Spec, file: str) -> bytes:
    return json.dumps(item | {"file": file}, separators=(",", ":"), allow_nan=False).encode("ascii")
