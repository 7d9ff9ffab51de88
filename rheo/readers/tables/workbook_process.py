"""A script that prints a workbook's cells as JSON.

A damaged workbook can make its parser abort, loop or claim all memory, none of which Python can
catch. So the parser runs here, in a process of its own, which imports nothing else of the package.
"""

import json
import sys
from datetime import timedelta
from pathlib import Path

TOO_MANY_CELLS = 3  # exit code


def _cap_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        current = resource.getrlimit(resource.RLIMIT_AS)[0]
        cap = size if current == resource.RLIM_INFINITY else min(size, current)
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value)


def main(path: str, most_cells: int, most_memory: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    _cap_memory(most_memory)
    with Path(path).open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)  # by content, whatever the file's name
    sheets = []
    for entry in workbook.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(entry.name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            sys.exit(TOO_MANY_CELLS)
        # One long text can be shared by every cell, and no reading or name is that long.
        rows = [[c[:300] if isinstance(c, str) else c for c in row] for row in sheet.to_python()]
        sheets.append((entry.name, sheet.start[0] + 1 if sheet.start else 1, rows))
    sys.stdout.write(json.dumps(sheets, default=_as_text))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
