"""The one way in for tables and logs. The format is told from the content, never the name."""

from dataclasses import replace

from rheo.diagnostics import about
from rheo.errors import BadValue, DataError
from rheo.readers.tables.lvm import is_lvm, read_lvm
from rheo.readers.tables.numbers import check_decimal
from rheo.readers.tables.plain import main_table, table_from_text
from rheo.readers.tables.tabular import Sheet, Table, listed
from rheo.readers.tables.tdms import is_tdms, read_tdms
from rheo.readers.tables.text import FilePath, first_bytes, is_json, read_text
from rheo.readers.tables.workbook import is_workbook, read_workbook
from rheo.spelling import option


def read_table(path: FilePath, *, decimal: str | None = None, sheet: str | None = None) -> Table:
    """The table in a text file, workbook, LabVIEW measurement file or TDMS file.

    ``decimal`` is ``"."`` or ``","``, and is needed only where a file leaves it open.
    Without a ``sheet``, a workbook gives its largest table.
    """
    check_decimal(decimal)
    table = _table(path, decimal, sheet)
    return replace(table, file=str(path), diagnostics=about(path, table.diagnostics))


def _table(path: FilePath, decimal: str | None, sheet: str | None) -> Table:
    start = first_bytes(path)
    if is_workbook(start):
        return main_table(_chosen(read_workbook(path, start), sheet, path), str(path), decimal)
    if sheet is not None:
        raise BadValue(option("sheet"), f"{path} is not a workbook, so it has no sheets")
    if is_tdms(start):
        return read_tdms(path)
    text = read_text(path)
    if is_lvm(text):
        return read_lvm(text, str(path), decimal)
    if is_json(text):
        raise DataError(f"{path}: it holds JSON, not a table; export the data as CSV")
    return table_from_text(text, str(path), decimal)


def _chosen(sheets: list[Sheet], name: str | None, path: FilePath) -> list[Sheet]:
    if name is None:
        return sheets
    if named := [sheet for sheet in sheets if sheet.name.strip().lower() == name.strip().lower()]:
        return named
    names = listed([sheet.name for sheet in sheets])
    raise BadValue(option("sheet"), f"{path} has no sheet '{name}' with data; it has {names}")
