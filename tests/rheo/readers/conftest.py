from itertools import count

import pytest


@pytest.fixture
def write(tmp_path):
    """Save text or bytes under a name that says nothing of the format."""
    numbers = count(1)

    def save(content, encoding="utf-8"):
        path = tmp_path / f"file{next(numbers)}.dat"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save sheets, given as lists of rows, as a workbook."""

    def save(**sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.dat")
        return tmp_path / "book.dat"

    return save
