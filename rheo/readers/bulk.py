"""The rows of a long, regular table, split and converted by the C parser of pandas."""

import io
import warnings
from typing import Any

import numpy as np

from rheo.errors import DataError
from rheo.readers import limits
from rheo.readers.cells import Body, Cells
from rheo.readers.delimited import SPACES
from rheo.readers.numbers import MISSING, as_cell

WORTHWHILE_CHARACTERS = 1_000_000  # below this, importing pandas costs more than it saves

_MISSING = sorted({"NaN", "Inf", *MISSING, *(marker.upper() for marker in MISSING)})


def read_bulk(
    text: str, *, separator: str, mark: str | None, width: int, first_line: int, source: str
) -> Body | None:
    """The rows from ``first_line`` on; None if they are too irregular for this reader."""
    import pandas as pd

    if text.count("\n") * width > limits.MAX_CELLS:
        raise DataError(f"{source}: it is past the limit of {limits.MAX_CELLS:,} cells; split it")
    stream = io.BytesIO(text.encode(errors="replace"))
    for _ in range(first_line - 1):
        stream.readline()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        warnings.simplefilter("error", pd.errors.ParserWarning)
        try:
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if separator == SPACES else separator,
                decimal="," if mark == "," and separator != "," else ".",
                names=range(width),
                index_col=False,
                na_values=_MISSING,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None
    empty = frame.isna().to_numpy()
    filled = ~empty.all(axis=1)
    if separator == SPACES and empty[filled, -1].any():
        return None
    columns = [_cells(frame[position], mark) for position in range(width)]
    if not filled.all():
        columns = [_kept(cells, filled) for cells in columns]
    return Body(source=source, columns=columns, lines=first_line + np.flatnonzero(filled))


def _cells(series: Any, mark: str | None) -> Cells:
    if series.dtype.kind in "fiu":
        values = series.to_numpy(dtype=float)
        return np.where(np.isinf(values), np.nan, values)
    cells = series.to_numpy(dtype=object, na_value="").tolist()
    # pandas converts in stretches, so one stray word leaves a mixture of numbers and text.
    return [cell.strip() if isinstance(cell, str) else as_cell(cell, mark or ".") for cell in cells]


def _kept(cells: Cells, keep: Any) -> Cells:
    if isinstance(cells, np.ndarray):
        return cells[keep]
    return [cell for cell, kept in zip(cells, keep.tolist(), strict=True) if kept]
