"""Files made on the spot, for the tests of the readers."""

import io
import warnings
from pathlib import Path

import openpyxl
from helpers import FIXTURES

import gapso

FOUND = FIXTURES / "as-found"
ROADS = FIXTURES / "roads"


def saved(content, name="problem.dat"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def workbook(*unnamed, **named):
    """An xlsx file. A sheet is a list of rows, or CSV text."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in [*((None, rows) for rows in unnamed), *named.items()]:
        sheet = book.create_sheet(title)
        for row in cells(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def cells(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]


def noted(source, **options):
    """The instance in a path, a DataFrame or a file's content, and the notes on it as one text."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        instance = gapso.load(
            saved(source) if isinstance(source, str | bytes) else source, **options
        )
    return instance, "\n".join(str(note.message) for note in notes)


def with_columns(headings, *cells):
    """A depot and two customers, with further columns."""
    rows = zip(("0,0,0", "3,4,1", "6,8,1"), cells, strict=True)
    return f"capacity,9\nx,y,demand,{headings}\n" + "\n".join(map(",".join, rows))
