"""Finding the table in Solomon text, delimited text, a workbook or a DataFrame."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from gapso.problem.errors import InputError
from gapso.problem.formats.cells import text_of
from gapso.problem.formats.headers import is_header, meaning, split_headings
from gapso.problem.instance import MAX_CUSTOMERS

HEADER_WITHIN = 50  # rows that are not empty
NO_HEADER = (
    "no table found: expected Solomon text, VRPLIB, "
    "or a header row with x, y, demand, ready time, due time and service time"
)


class Row(NamedTuple):
    origin: str
    cells: list[object]


class Grid(NamedTuple):
    preamble: list[Row]
    header: Row
    rows: list[Row]
    decimal_mark: str | None  # what "1.234" means when no other number tells
    aligned: bool = False  # whether spaces separate the cells


@contextmanager
def at(row: Row) -> Iterator[None]:
    """Say where an error is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{row.origin}: {error}") from None


def _find_table(rows: Iterable[Row], decimal_mark: str | None) -> Grid | None:
    filled = (row for row in rows if any(map(text_of, row.cells)))
    preamble: list[Row] = []
    for row in islice(filled, HEADER_WITHIN):
        if is_header(row.cells):
            body = list(islice(filled, MAX_CUSTOMERS + 2))
            if len(body) > MAX_CUSTOMERS + 1:
                raise InputError(
                    f"{body[-1].origin}: over the limit of {MAX_CUSTOMERS:,} customers"
                )
            return Grid(preamble, row, body, decimal_mark)
        preamble.append(row)
    return None


def from_text(lines: list[str]) -> Grid:
    for delimiter in ",;\t|":
        grid = _find_table(_delimited(lines, delimiter), "." if delimiter == "," else None)
        # Tabs that merely line up Solomon's columns come in runs, which leave empty headings.
        if grid and not (
            delimiter == "\t" and "\t\t" in "\t".join(map(str, grid.header.cells)).strip()
        ):
            return grid
    grid = _find_table(_aligned(lines), ".")
    if grid is None:
        raise InputError(NO_HEADER)
    # A cut inside the very last number shows only as a line shorter than all the others.
    widths = [len(line.rstrip()) for line in lines[-len(grid.rows) :]]
    if len(widths) > 3 and len(set(widths[:-1])) == 1 and 0 < widths[-1] < widths[0]:
        if "  " in lines[-1]:
            raise InputError(
                f"line {len(lines)}: the last line is incomplete; is the file cut off?"
            )
    return grid._replace(aligned=True)


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            swallowed = [part for cell in cells for part in cell.split("\n")[1:]]
            if len(cells) > 1 and any(
                part.count(delimiter) >= max(2, len(cells) - 1) for part in swallowed
            ):
                start = reader.line_num - len(swallowed) + cells[-1].endswith("\n")
                raise InputError(f"line {start}: a quotation mark is never closed")
            if is_header(list(cells)) or not (cells and cells[0].startswith("# ")):
                yield Row(f"line {reader.line_num}", list(cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _aligned(lines: list[str]) -> Iterator[Row]:
    in_table = False
    for number, line in enumerate(lines, 1):
        if not in_table and is_header(headings := split_headings(line.lstrip("# "))):
            in_table = True
            yield Row(f"line {number}", headings)
        elif line.strip(" \t-=") and not line.lstrip().startswith("#"):
            yield Row(f"line {number}", list(line.split()))


def from_workbook(data: bytes) -> Grid:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs write a wrong size
        for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
            yield Row(f"row {number}", list(cells))

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = {sheet.title: _find_table(rows(sheet), None) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception:  # openpyxl lets the errors of zip and XML parsers through
        raise InputError("this is not a readable xlsx workbook; is it cut off?") from None
    tables = {title: grid for title, grid in found.items() if grid}
    if len(tables) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, tables))} each hold a problem; keep one")
    if not tables:
        raise InputError(NO_HEADER)
    return tables.popitem()[1]


def from_frame(frame: Any) -> Grid:
    frame = frame.iloc[: MAX_CUSTOMERS + 2]
    labelled = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    with_ids = labelled and not {"id", "name"} & {meaning(column) for column in frame.columns}
    cells = frame.astype(object).where(frame.notna(), None).itertuples(name=None)
    rows = [Row(f"row {row[0]!r}", list(row[0 if with_ids else 1 :])) for row in cells]
    grid = _find_table([Row("the columns", ["id"] * with_ids + list(frame.columns)), *rows], None)
    if grid is None:
        raise InputError(NO_HEADER)
    return grid
