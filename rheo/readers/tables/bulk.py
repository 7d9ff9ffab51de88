"""The rows of a long, regular table, split and converted by the C parser of pandas."""

import io
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rheo.readers.tables import limits
from rheo.readers.tables.cells import Body, Cells, Converted
from rheo.readers.tables.clock import is_stamp
from rheo.readers.tables.delimited import SPACES
from rheo.readers.tables.numbers import MISSING, as_cell, is_number
from rheo.readers.tables.tabular import Floats
from rheo.readers.tables.text import count_of

WORTHWHILE_CHARACTERS = 1_000_000  # below this, importing pandas costs more than it saves

_Parsed = NDArray[Any]  # a column as pandas leaves it: numbers, text or both

_STRETCH = 500
# Infinities are dropped afterwards: listing them would take pandas off its fast path.
_MARKERS = [marker for marker in MISSING if "inf" not in marker]
_MISSING = sorted({"NaN", *_MARKERS, *map(str.upper, _MARKERS)})


def read_bulk(
    text: str, *, separator: str, mark: str | None, width: int, first_line: int, source: str
) -> Body | None:
    """The rows from ``first_line`` on; None if they are too irregular for this reader."""
    import pandas as pd

    content = text.encode(errors="replace")
    stream = io.BytesIO(content)
    for _ in range(first_line - 1):
        stream.readline()
    start = stream.tell()
    most_rows = limits.MAX_CELLS / width
    if len(content) > most_rows and count_of(content, b"\n") > most_rows:
        raise limits.exceeded(source, f"{limits.MAX_CELLS:,} cells")
    with _on_disk(memoryview(content)[start:]) as rows, warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        warnings.simplefilter("error", pd.errors.ParserWarning)
        try:
            frame = pd.read_csv(
                rows,
                sep=r"\s+" if separator == SPACES else separator,
                decimal="," if mark == "," and separator != "," else ".",
                names=range(width),
                index_col=False,
                na_values=_MISSING,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=content.find(b" ", start) >= 0,  # it halves the speed
            )
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None
    columns = [frame[position].to_numpy() for position in range(width)]
    empty = [pd.isna(column) for column in columns]
    only_first = np.logical_and.reduce(empty[1:]) if width > 1 else empty[0]
    remarks = np.flatnonzero(only_first & ~empty[0])
    filled = ~only_first
    filled[[row for row in remarks if not _is_remark(columns[0][row])]] = True
    if separator == SPACES and empty[-1][filled].any():
        return None
    kept = slice(None) if filled.all() else filled
    return Body(
        source=source,
        columns=[_cells(c[kept], e[kept], mark) for c, e in zip(columns, empty, strict=True)],
        lines=np.arange(first_line, first_line + len(filled))[kept],
    )


@contextmanager
def _on_disk(content: memoryview) -> Iterator[Path | io.BytesIO]:
    """In a file if there is room for one, since pandas parses only a file on all cores."""
    with ExitStack() as stack:
        rows: Path | io.BytesIO
        try:
            rows = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "rows.csv"
            rows.write_bytes(content)
        except OSError:
            rows = io.BytesIO(content)
        yield rows


def _is_remark(cell: object) -> bool:
    return isinstance(cell, str) and not (is_number(cell.strip()) or is_stamp(cell.strip()))


def _cells(column: _Parsed, empty: NDArray[np.bool_], mark: str | None) -> Cells:
    if column.dtype.kind in "fiu":
        return Converted(_finite(column), np.empty(0, np.intp), [])
    sample = (column[~empty] if empty.any() else column)[:: len(column) // 1000 + 1]
    if 2 * sum(isinstance(cell, str) and not is_number(cell) for cell in sample) > len(sample):
        return _as_text(np.where(empty, "", column) if empty.any() else column, mark)
    return _mostly_numbers(column, mark)


def _mostly_numbers(column: _Parsed, mark: str | None) -> Converted:
    """One stray word makes pandas leave a long stretch as text; most of that converts at once."""
    values, left = np.full(len(column), np.nan), list[int]()
    for start in range(0, len(column), _STRETCH):
        stretch = column[start : start + _STRETCH]
        try:
            values[start : start + _STRETCH] = _pointed(stretch) if mark == "," else stretch
        except (ValueError, OverflowError):
            left += range(start, min(start + _STRETCH, len(column)))
    return Converted(_finite(values), np.array(left, np.intp), _as_text(column[left], mark))


def _as_text(column: _Parsed, mark: str | None) -> list[str]:
    try:
        return list(map(str.strip, column.tolist()))
    except TypeError:  # pandas converted a stretch of it
        return [c.strip() if isinstance(c, str) else as_cell(c, mark or ".") for c in column]


def _pointed(cells: _Parsed) -> list[str | float]:
    """For decimal commas. ``float`` would take their thousands separator for a decimal point."""
    return [c.replace(".", "?").replace(",", ".") if isinstance(c, str) else c for c in cells]


def _finite(column: _Parsed) -> Floats:
    values = np.asarray(column, float)
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values
