"""The one way in for tables and logs. The format is told from the content, never the name."""

from dataclasses import replace

from rheo.diagnostics import about
from rheo.errors import DataError
from rheo.readers.tables.lvm import is_lvm, read_lvm
from rheo.readers.tables.numbers import check_decimal
from rheo.readers.tables.plain import main_table, table_from_text
from rheo.readers.tables.tabular import Table
from rheo.readers.tables.tdms import is_tdms, read_tdms
from rheo.readers.tables.text import FilePath, first_bytes, is_json, read_text
from rheo.readers.tables.workbook import is_workbook, read_workbook


def read_table(path: FilePath, *, decimal: str | None = None) -> Table:
    """The table in a text file, workbook, LabVIEW measurement file or TDMS file.

    ``decimal`` is ``"."`` or ``","``, and is needed only where a file leaves it open.
    """
    check_decimal(decimal)
    table = _table(path, decimal)
    return replace(table, file=str(path), diagnostics=about(path, table.diagnostics))


def _table(path: FilePath, decimal: str | None) -> Table:
    start = first_bytes(path)
    if is_workbook(start):
        return main_table(read_workbook(path, start), str(path), decimal)
    if is_tdms(start):
        return read_tdms(path)
    text = read_text(path)
    if is_lvm(text):
        return read_lvm(text, str(path), decimal)
    if is_json(text):
        raise DataError(f"{path}: it holds JSON, not a table; export the data as CSV")
    return table_from_text(text, str(path), decimal)
