"""Any rheometer export or plain table, as its steps."""

from rheo.diagnostics import Diagnostic
from rheo.readers.rheometers.steps import Step, steps_in
from rheo.readers.rheometers.trios_json import trios_json_steps
from rheo.readers.tables.delimited import split_text
from rheo.readers.tables.lvm import is_lvm
from rheo.readers.tables.numbers import check_decimal
from rheo.readers.tables.plain import no_numbers, prepared
from rheo.readers.tables.table import read_table
from rheo.readers.tables.tdms import is_tdms
from rheo.readers.tables.text import FilePath, first_bytes, is_json, read_text
from rheo.readers.tables.workbook import is_workbook, read_workbook


def read_steps(path: FilePath, decimal: str | None) -> tuple[list[Step], tuple[Diagnostic, ...]]:
    """The steps, and diagnostics about the file as a whole."""
    check_decimal(decimal)
    start, source = first_bytes(path), str(path)
    diagnostics: tuple[Diagnostic, ...] = ()
    if is_workbook(start):
        steps = list(steps_in(read_workbook(path, start), decimal))
    elif is_tdms(start) or is_lvm(text := read_text(path)):
        steps = [Step(name="", table=read_table(path, decimal=decimal))]
    elif is_json(text):
        steps = trios_json_steps(text, source)
    else:
        text, separator, diagnostics = prepared(text, decimal)
        steps = list(steps_in([split_text(text, separator, source)], decimal))
    if not steps:
        raise no_numbers(source)
    return steps, diagnostics
