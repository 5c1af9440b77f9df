"""The steps from a file or a DataFrame to `Sites`, in order."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gapso.files.cells import decimal_mark, text_of
from gapso.files.columns import NUMBERS, read_records
from gapso.files.foreign import JSON, refuse_foreign_bytes, refuse_foreign_text
from gapso.files.layout import find_table
from gapso.files.matrices import announced, is_entry, read_matrices
from gapso.files.sheets import (
    HEAD,
    Sheet,
    from_array,
    from_frame,
    from_json,
    from_text,
    from_workbook,
)
from gapso.files.sites import Matrix, Sites
from gapso.files.spellings import ANY_MATRIX, FLEET, MATRIX_DIMENSIONS, folded, unit_of
from gapso.files.statements import (
    Statement,
    apply_statements,
    find_statements,
    note_unread,
)
from gapso.files.table import make_sites
from gapso.files.text import decode_lines, read_bytes
from gapso.files.unread import account_for
from gapso.files.vrplib_text import is_vrplib, read_vrplib
from gapso.problem.errors import InputError, at, note


def read_sites(source: Any, encoding: str | None) -> Sites:
    sheets, lines = _open(source, encoding)
    refuse_foreign_text(lines)
    if is_vrplib(lines):
        return read_vrplib(lines)
    sheets = sheets or [from_text(lines)]
    table = find_table(sheets)
    headings, records, other_columns = read_records(table)
    origins = [row.origin for row in table.body]
    numbers = [record.get(field) for record in records for field in NUMBERS]
    mark = decimal_mark(numbers, table.sheet.decimal_mark)
    sites = make_sites(headings, records, origins, mark)
    for heading, cells in other_columns.items():
        sites.other_columns[heading] = [cells[place] for place in sites.places]

    others = [sheet for sheet in sheets if sheet.head and sheet is not table.sheet]
    others = _take_matrices(others, sites)
    fields = FLEET if "service" in headings else (*FLEET, "service")
    statements, unread = find_statements(table.remarks, fields)
    note_unread(unread)
    statements += [
        Statement(origin, field, record[field], headings[field])
        for origin, record in zip(origins, records, strict=True)
        for field in FLEET
        if text_of(record.get(field))
    ]
    for sheet in others:
        statements += _statements_in(sheet, fields)
    apply_statements(statements, sites, mark)
    if other_columns:
        given = {*headings, *(statement.field for statement in statements)}
        with at(table.header.origin):
            account_for(sites.other_columns, given, table.remarks)
    return sites


def read_roads(source: Any, kind: str, sites: Sites, encoding: str | None) -> dict[str, Matrix]:
    """The user's own "distances" or "times", and the other kind if the source has both."""
    sheets, lines = _open(source, encoding)
    name = source.stem if isinstance(source, Path) else ""
    if re.match(JSON, "".join(lines[:HEAD]).lstrip()):
        sheets = from_json("\n".join(lines))
    elif lines:
        refuse_foreign_text(lines)
        sheets = [from_text(lines, name)]
    sheets = [sheet for sheet in sheets if sheet.head]
    if len(sheets) == 1:
        matrices = read_matrices(sheets[0], kind, sites)
    else:
        found = replace(sites, matrices={})
        for sheet in _take_matrices(sheets, found):
            note(f"{source}: the sheet {sheet.title!r} is not read")
        matrices = found.matrices
    if kind not in matrices:
        raise InputError(f"no sheet or column is called {kind[:-1]!r}, nor any list of rows")
    values, unit = matrices[kind]
    return matrices | {kind: Matrix(values, unit or unit_of(name, MATRIX_DIMENSIONS[kind]))}


def _open(source: Any, encoding: str | None) -> tuple[list[Sheet], list[str]]:
    """The sheets of a workbook or of something in memory, or else the lines of a text."""
    if not isinstance(source, Path):
        return [from_frame(source) if hasattr(source, "itertuples") else from_array(source)], []
    data = read_bytes(source)
    refuse_foreign_bytes(data)
    if data.startswith(b"PK\x03\x04"):
        return from_workbook(data), []
    return [], decode_lines(data, encoding)


def _take_matrices(sheets: list[Sheet], sites: Sites) -> list[Sheet]:
    """Give `sites` the matrices among the sheets, and return the other sheets."""
    others = []
    for sheet in sheets:
        kind = announced(sheet)
        if not kind or sum(is_entry(c) for row in sheet.head for c in row.cells[:20]) < 3:
            others.append(sheet)
            continue
        with at(f"sheet {sheet.title!r}"):
            for name, matrix in read_matrices(sheet, kind, sites).items():
                if sites.matrices.setdefault(name, matrix) is not matrix:
                    raise InputError(f"a second matrix of {name}; keep one")
    for sheet in [sheet for sheet in others if re.search(ANY_MATRIX, folded(sheet.title))]:
        with suppress(InputError):  # if it does not fit the sites, it is something else
            if "distances" not in sites.matrices:
                sites.matrices |= read_matrices(sheet, "distances", sites)
                others.remove(sheet)
                note(
                    f"the sheet {sheet.title!r} is read as distances; "
                    "if it holds travel times, call it 'time'"
                )
    return others


def _statements_in(sheet: Sheet, fields: tuple[str, ...]) -> list[Statement]:
    rows = [row._replace(origin=f"sheet {sheet.title!r}, {row.origin}") for row in sheet.head]
    statements, unread = find_statements(rows, fields) if len(rows) < HEAD else ([], [])
    if statements:
        note_unread(unread)
    else:
        note(
            f"the sheet {sheet.title!r} is not read; a matrix must be called 'distance' or "
            "'time', and have a row and a column for each site"
        )
    return statements
