"""TA Instruments TRIOS JSON: one list of rows, each tied to its step."""

import json
import re
from collections.abc import Iterator

import numpy as np

from rheo.errors import DataError
from rheo.readers.columns.matching import key_of
from rheo.readers.rheometers.geometry import geometry_from
from rheo.readers.rheometers.steps import Step
from rheo.readers.tables import limits
from rheo.readers.tables.tabular import Column, Table
from rheo.record import Json

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def trios_json_steps(text: str, source: str) -> list[Step]:
    document = _parse(text, source)
    try:
        results = document["Results"].get("Processed") or document["Results"]["Original"]
        names = {step["Id"]: str(step["Name"]) for step in results.get("ResultsSteps") or []}
        groups: dict[str, list[tuple[int, Json]]] = {}
        for number, row in enumerate(results["Rows"], 1):
            step = row.get("Results Step Id") or row.get("Procedure Step Id")
            groups.setdefault(step, []).append((number, row))
        geometry = geometry_from(dict(_settings(document.get("Procedure"), "")))
        return [
            Step(name=names.get(step, ""), table=_table(rows, source), geometry=geometry)
            for step, rows in groups.items()
        ]
    except (AttributeError, KeyError, TypeError, OverflowError):
        raise DataError(
            f"{source}: this JSON is not a TRIOS export, which has its rows under "
            "Results.Processed.Rows; export the data as CSV"
        ) from None


def _parse(text: str, source: str) -> Json:
    if len(text) > limits.MAX_JSON_BYTES:
        size = f"{limits.MAX_JSON_BYTES / 1e6:.0f} MB for JSON"
        raise limits.exceeded(source, size, "export fewer steps")
    marks = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    opens = (marks == ord("[")) | (marks == ord("{"))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise DataError(
            f"{source}: it is nested past the limit of {limits.MAX_NESTING} levels, as no "
            "instrument's export is; check that it is the right file"
        )
    try:
        return json.loads(text)
    except ValueError as error:
        place = f"{source}, line {error.lineno}" if hasattr(error, "lineno") else source
        raise DataError(f"{place}: the JSON is damaged or cut short; export it again") from None


def _table(rows: list[tuple[int, Json]], source: str) -> Table:
    keys = dict.fromkeys(key for _, row in rows for key in row)
    if len(keys) > limits.MAX_COLUMNS or len(keys) * len(rows) > limits.MAX_IRREGULAR_CELLS:
        raise DataError(f"{source}: it is past the limit on columns or cells; export fewer")
    columns = []
    for key in keys:
        cells = (row.get(key) for _, row in rows)
        values = np.array([cell if type(cell) in (int, float) else None for cell in cells], float)
        values[np.isinf(values)] = np.nan
        name, unit = key.rsplit("_", 1) if "_" in key else (key, None)
        if np.isfinite(values).any():
            columns.append(Column(name=name, unit=unit or None, values=values))
    lines = np.array([number for number, _ in rows])
    return Table(source=source, columns=tuple(columns), lines=lines, format="TRIOS JSON")


def _settings(node: object, parent: str) -> Iterator[tuple[str, str]]:
    """The geometry's entries, spelt as the text export spells them."""
    for item in node if isinstance(node, list) else ():
        yield from _settings(item, parent)
    for key, item in node.items() if isinstance(node, dict) else ():
        inside = "Geometr" in parent
        if isinstance(item, dict) and "Value" in item:
            if inside:
                yield key_of(key), f"{item['Value']} {(item.get('Unit') or {}).get('Name', '')}"
        elif key in ("Name", "Type") and inside:
            yield key_of(f"Geometry {key}"), str(item)
        else:
            yield from _settings(item, key)
