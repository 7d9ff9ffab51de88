"""A flat table cut wherever its step or its sample changes, as Kinexus and HAAKE need."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from rheo.errors import DataError
from rheo.readers import limits
from rheo.readers.columns import assign
from rheo.readers.rheometers.roles import SAMPLE, STEP
from rheo.readers.rheometers.steps import Step
from rheo.readers.rheometers.sweeps import times_in

_SEGMENT_AND_POINT = re.compile(r"(\d+)[|-]\d+")  # as HAAKE numbers its rows


def parts_of(step: Step, overrides: Mapping[str, str]) -> Iterator[Step]:
    choices = {role: overrides[role] for role in (STEP.name, SAMPLE.name) if role in overrides}
    found = assign(step.table, (SAMPLE, STEP), choices).found
    labels = [_filled_down(c.labels, segments=role == STEP.name) for role, c in found.items()]
    first = step.table.columns[0] if step.table.columns else None
    if (
        not labels
        and first
        and first.text
        and not first.numeric
        and times_in(step.table) is not None
    ):
        labels = [_filled_down(first.text, segments=True)]  # a step column in another language
    # A label that changes with nearly every row numbers the points, not the steps.
    labels = [cells for cells in labels if 2 * sum(1 for _ in groupby(cells)) <= len(cells)]
    keys = zip(*labels, strict=True) if labels else [()] * len(step.table)
    runs = [(key, sum(1 for _ in rows)) for key, rows in groupby(keys)]
    if len(runs) > limits.MAX_STEPS:
        raise DataError(
            f"{step.table.source}: it is past the limit of {limits.MAX_STEPS:,} steps; split it"
        )
    start = 0
    for key, length in runs:
        name = " / ".join(filter(None, (step.name, *key)))
        yield replace(step, name=name, table=step.table.take(slice(start, start + length)))
        start += length


def _filled_down(cells: Sequence[str], segments: bool) -> list[str]:
    """A label that is written only once holds for the rows below it."""
    labels = [""]
    for cell in cells:
        segment = _SEGMENT_AND_POINT.fullmatch(cell) if segments else None
        labels.append(f"segment {segment[1]}" if segment else cell or labels[-1])
    return labels[1:]
