"""The steps from a file or a DataFrame to `Sites`, in order."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from gapso.files.cells import decimal_mark, identifier, text_of
from gapso.files.columns import NUMBERS, Meanings, account_for, read_columns
from gapso.files.layout import find_table
from gapso.files.matrices import announced, is_entry, read_matrices
from gapso.files.services import from_json
from gapso.files.sheets import HEAD, Sheet, from_array, from_frame, from_text, from_workbook
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import (
    ABOUT_TIME,
    FLEET,
    MATRIX_DIMENSIONS,
    NO_WINDOWS,
    folded,
    meaning,
    unit_of,
)
from gapso.files.statements import read_statements, state
from gapso.files.table import make_sites
from gapso.files.text import JSON, decode_lines, read_bytes, refuse_foreign_text
from gapso.files.vrplib_text import is_vrplib, read_vrplib
from gapso.problem.errors import InputError, at, note


def open_source(source: Any, encoding: str | None) -> tuple[list[Sheet], list[str]]:
    """The visible sheets of a workbook or of something in memory, or else the lines of a text."""
    if not isinstance(source, Path):
        sheet = from_frame(source) if hasattr(source, "itertuples") else from_array(source)
        sheet.in_memory = True
        return [sheet], []
    data = read_bytes(source)
    if not data.startswith(b"PK\x03\x04"):
        return [], decode_lines(data, encoding)
    sheets = [sheet for sheet in from_workbook(data) if sheet.head]
    for sheet in (sheet for sheet in sheets if sheet.hidden):
        note(f"the sheet {sheet.title!r} is hidden, and is not read")
    return [sheet for sheet in sheets if not sheet.hidden], []


def read_sites(source: Any, encoding: str | None, meanings: Meanings) -> Sites:
    sheets, lines = open_source(source, encoding)
    refuse_foreign_text(lines)
    if is_vrplib(lines):
        if meanings:
            raise InputError("a VRPLIB file has no columns to name")
        return read_vrplib(lines)
    sheets = sheets or [from_text(lines)]
    table = find_table(sheets)
    annexes = [sheet for sheet in sheets if sheet is not table.sheet]
    columns, others = read_columns(table, meanings, [row for s in annexes for row in s.head])
    numbers = [cell for field in NUMBERS if field in columns for cell in columns[field].cells]
    mark = decimal_mark(numbers, table.sheet.decimal_mark)
    sites = make_sites(columns, mark)
    sites.other_columns = {c.heading: [c.cells[place] for place in sites.places] for c in others}

    read_statements(table.remarks, sites, meanings, mark)
    for sheet in _take_matrices(annexes, sites, sites.matrices):
        _read_other(sheet, sites, meanings, mark)
    for column in (columns[field] for field in FLEET if field in columns):
        for origin, cell in zip(column.origins, column.cells, strict=True):
            with at(origin):
                if text_of(cell):
                    state(sites, column.label, cell, mark)
    given = {*columns, *sites.stated}
    if any(re.search(NO_WINDOWS, folded(row.text())) for row in table.remarks):
        given |= {"ready", "due", "service"}
    with at(table.header.origin):
        account_for(others, given)
    return sites


def read_roads(source: Any, kind: str, sites: Sites, encoding: str | None) -> dict[str, Matrix]:
    """The user's own "distances" or "times", and the other kind if the source has both."""
    sheets, lines = open_source(source, encoding)
    stem, name = (source.stem, source.name) if isinstance(source, Path) else ("", "a matrix")
    if re.match(JSON, "".join(line[:100] for line in lines[:HEAD]).lstrip()):
        sheets = from_json("\n".join(lines), sites)
    elif lines:
        refuse_foreign_text(lines)
        sheets = [from_text(lines, stem)]
    found = read_matrices(sheets[0], kind, sites) if len(sheets) == 1 else {}
    if len(sheets) > 1:
        for sheet in _take_matrices(sheets, sites, found):
            note(f"{name}: the sheet {sheet.title!r} is not read")
    if kind not in found:
        raise InputError(f"no sheet or column is called {kind[:-1]!r}, nor any list of rows")
    unit = found[kind].unit or unit_of(stem, MATRIX_DIMENSIONS[kind])
    found[kind] = found[kind]._replace(unit=unit)
    return {each: matrix._replace(source=name) for each, matrix in found.items()}


def _take_matrices(sheets: list[Sheet], sites: Sites, found: dict[str, Matrix]) -> list[Sheet]:
    """Add the matrices among the sheets to those found, and return the other sheets."""
    others = []
    for sheet in sheets:
        kind = announced(sheet)
        if not kind or sum(is_entry(c) for row in sheet.head for c in row.cells[:20]) < 3:
            others.append(sheet)
            continue
        with at(f"sheet {sheet.title!r}"):
            for name, matrix in read_matrices(sheet, kind, sites).items():
                if found.setdefault(name, matrix) is not matrix:
                    raise InputError(f"a second matrix of {name}; keep one")
    return others


def _read_other(sheet: Sheet, sites: Sites, meanings: Meanings, mark: str | None) -> None:
    """A sheet of parameters is read. Any other is named, or refused if it may matter."""
    rows = [row._replace(origin=f"sheet {sheet.title!r}, {row.origin}") for row in sheet.head]
    texts = [folded(identifier(cell)) for row in rows for cell in row.cells[:20]]
    names = {re.split(r"[:=\d]", text)[0].strip() for text in texts}
    fields = {meaning(meanings.get(name, name)) for name in names}
    first_customers = (map(folded, keys[1:10]) for keys in (sites.ids, sites.labels))
    lists_sites = not fields & {*FLEET} and any({*keys} <= {*texts} for keys in first_customers)
    if lists_sites and (fields & {"due", "window", "service"} or re.search(ABOUT_TIME, str(names))):
        if not {"due", "service"} <= {*sites.columns, *sites.stated}:
            raise InputError(
                f"the sheet {sheet.title!r} may give the sites' windows or service times; "
                "move its columns to the table of sites, or hide it"
            )
    elif len(rows) < HEAD and fields & {*FLEET, "service"}:
        return read_statements(rows, sites, meanings, mark)
    note(f"the sheet {sheet.title!r} is not read")
    with suppress(InputError):  # if it does not fit the sites, it is something else
        read_matrices(sheet, "distances", sites)
        sites.doubts["distances"] = (
            f"the sheet {sheet.title!r} may hold distances or travel times; "
            "call it 'distance (km)' or 'time (min)', or hide it"
        )
