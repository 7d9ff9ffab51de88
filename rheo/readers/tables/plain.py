"""The main table of a text file or a workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.errors import DataError
from rheo.readers.tables import bulk
from rheo.readers.tables.blocks import Block, find_blocks
from rheo.readers.tables.cells import Body, Marks, body_of, build_columns, marks_in
from rheo.readers.tables.delimited import SPACES, find_separator, split_text
from rheo.readers.tables.numbers import is_number
from rheo.readers.tables.tabular import Sheet, Table
from rheo.readers.tables.text import garbled_words

_HEAD_CHARACTERS = 60_000
_HEAD_LINES = 600
_ROWS_COMPARED = 10
_QUOTED_LINE = re.compile(r'(?m)^"((?:[^"\n]|"")*+)"$')


def table_from_text(text: str, source: str, decimal: str | None) -> Table:
    text, separator, diagnostics = prepared(text, decimal)
    is_long = len(text) > bulk.WORTHWHILE_CHARACTERS
    table = _long_table(text, separator, source, decimal) if is_long else None
    if table is None:
        table = main_table([split_text(text, separator, source)], source, decimal)
    return replace(table, diagnostics=table.diagnostics + diagnostics)


def prepared(text: str, decimal: str | None) -> tuple[str, str, tuple[Diagnostic, ...]]:
    """The text that is to be split, its separator, and diagnostics about it."""
    # A spreadsheet that opened the file as a single column saves each line in quotes.
    lines = list(filter(None, text[:5000].split("\n")[:-1]))
    if lines and all(map(_QUOTED_LINE.fullmatch, lines)) and not is_number(lines[-1][1:-1]):
        text = _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
    separator = find_separator(text, decimal)
    text, diagnostics = without_cut_line(text, separator)
    return text, separator, diagnostics + garbled_words(text)


def without_cut_line(text: str, separator: str) -> tuple[str, tuple[Diagnostic, ...]]:
    """Drop a last row that ends early with no line end: its last number may have lost digits."""
    *above, last = text[-_HEAD_CHARACTERS:].split("\n")[-_ROWS_COMPARED - 1 :]
    widths = [line.count(separator) for line in above[-3:] if line]
    if len(widths) < 3 or separator == SPACES:
        return text, ()
    *endings, ending = (line.rpartition(separator)[2].strip() for line in (*above, last))
    if last.count(separator) >= min(widths) and not _has_lost_digits(ending, endings):
        return text, _may_be_cut(ending, endings)
    if not any(is_number(cell.strip()) for cell in last.split(separator)):
        return text, ()
    return text[: -len(last)], (diagnose("file-truncated", line=text.count("\n") + 1),)


def _has_lost_digits(cell: str, above: list[str]) -> bool:
    """Whether a cell falls short of the pattern that a program kept in all the cells above it."""
    if len(above) < _ROWS_COMPARED or not all(map(is_number, above)):
        return False
    if not re.fullmatch(r"[-+\d.,eE]*", cell):  # a word for a missing value
        return False
    if not is_number(cell):
        return True
    if all("e" in other.lower() for other in above) and re.match(r"-?[1-9](\D|$)", cell):
        return len(cell.lower().partition("e")[2]) < min(
            len(o.lower().split("e")[1]) for o in above
        )
    # Programs drop trailing zeros, so a round number such as 1000.0 or 0.5 may well be whole.
    rounded = re.fullmatch(r"-?(0|[1-9]\d*([.,]0)?|\d*[.,]\d*[1-9]|.*[eE].*)", cell)
    fixed = any(re.search(r"[.,]\d+0$", other) for other in above)
    return len(cell) < min(map(len, above)) - 1 and (fixed or not rounded)


def _may_be_cut(cell: str, above: list[str]) -> tuple[Diagnostic, ...]:
    numbers = len(above) == _ROWS_COMPARED and all(map(is_number, [cell, *above]))
    if not (numbers and re.search(r"[.,]\d*[1-9]$", cell) and len(cell) < min(map(len, above)) - 2):
        return ()
    return (diagnose("last-number-short", cell=cell),)


def main_table(sheets: Sequence[Sheet], source: str, decimal: str | None) -> Table:
    """The largest table. Where its header is repeated further down, it carries on."""
    tables: dict[object, tuple[Sheet, Block]] = {}
    for sheet in sheets:
        for block in find_blocks(sheet.rows):
            key = (sheet.source, tuple(block.headings) or block.first_line)
            if key in tables:
                tables[key][1].rows += block.rows
            else:
                tables[key] = sheet, block
    if not tables:
        raise no_numbers(source)
    *others, (sheet, block) = sorted(tables.values(), key=lambda found: found[1].size)
    names = {name for name, _ in block.headings}
    diagnostics = tuple(
        diagnose("table-skipped.sheet", sheet=where.name, line=other.first_line)
        if sheets[1:]
        else diagnose("table-skipped.line", line=other.first_line)
        for where, other in others[-3:]
        if other.size > 100 and (other.rows[1:] or any(name in names for name, _ in other.headings))
    )
    table = block_table(sheet, block, marks_in(block.rows, decimal))
    return replace(table, diagnostics=table.diagnostics + diagnostics)


def block_table(sheet: Sheet, block: Block, marks: Marks) -> Table:
    _check_widths(sheet, block)
    return _table(block, body_of(block.rows, len(block.headings), sheet.source), marks)


def _table(block: Block, body: Body, marks: Marks) -> Table:
    return Table(
        source=body.source,
        columns=build_columns(block.headings, body, marks),
        lines=body.lines,
        headed=bool(block.headings),
        diagnostics=_unnamed_cells(block),
    )


def no_numbers(source: str) -> DataError:
    return DataError(f"{source}: it holds no table of numbers; check that it is the right file")


def _unnamed_cells(block: Block) -> tuple[Diagnostic, ...]:
    """Some programs start each row with its number, and leave no room for it in the header."""
    width = len(block.headings)
    if not width or not all(any(map(is_number, row.cells[width:])) for row in block.rows):
        return ()
    return (diagnose("columns-unnamed", names=width, line=block.first_line),)


def _check_widths(sheet: Sheet, block: Block) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    width = len(block.headings) or len(block.rows[0].cells)
    for line, cells in block.rows:
        if sheet.separator == "," and block.headings and any(map(is_number, cells[width:])):
            advice = "if its numbers hold commas, save it with semicolons or tabs between columns"
        elif sheet.separator == SPACES and len(cells) != width:
            advice = "with spaces between columns they cannot be matched; save it with tabs"
        else:
            continue
        raise DataError(
            f"{sheet.source}, line {line}: it has {len(cells)} cells, but line "
            f"{block.first_line} has {width}; {advice}"
        )


def _long_table(text: str, separator: str, source: str, decimal: str | None) -> Table | None:
    """Take the layout from the first lines and read on in bulk; None if the table does not last."""
    first_lines = text[:_HEAD_CHARACTERS].split("\n")[:-1][:_HEAD_LINES]
    head = split_text("\n".join(first_lines), separator, source)
    blocks = find_blocks(head.rows)
    if not blocks or any(block.size > 100 for block in blocks[:-1]):
        return None
    block = blocks[-1]
    _check_widths(head, block)
    marks = marks_in(block.rows, decimal)
    body = bulk.read_bulk(
        text,
        separator=separator,
        mark=marks.mark,
        width=max(len(block.headings), *(len(row.cells) for row in block.rows)),
        first_line=block.rows[0].line,
        source=source,
    )
    if body is None:
        return None
    table = _table(block, body, marks)
    first = next((column for column in table.columns if column.numeric), None)
    # Text in the leading column may be a new header or a total, which need the row-by-row reader.
    if first is None or (first.diagnostics and np.isnan(first.values).any()):
        return None
    return table
