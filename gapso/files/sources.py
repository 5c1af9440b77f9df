"""The steps from a file or a DataFrame to `Sites`, in order."""

import math
import re
from itertools import chain, filterfalse
from pathlib import Path
from typing import Any

from gapso.files import spellings
from gapso.files.cells import decimal_mark, text_of
from gapso.files.columns import NUMBERS, Meanings, read_columns
from gapso.files.layout import find_table
from gapso.files.matrices import announced, read_matrices
from gapso.files.services import from_json
from gapso.files.sheets import HEAD, Row, Sheet, from_array, from_frame, from_text, from_workbook
from gapso.files.sites import Matrix, Sites, column_option
from gapso.files.spellings import CARRIED, FLEET, NO_WINDOWS, folded, meaning, unit_of
from gapso.files.statements import only_repeats_units, read_fleet, read_statements, state
from gapso.files.table import make_sites
from gapso.files.text import JSON, decode_lines, read_bytes, refuse_foreign_text
from gapso.files.unread import account_for, require_no_bearing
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
    return [sheet for sheet in from_workbook(data) if sheet.head], []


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
    texts = [row.text() for row in chain(table.remarks, *(sheet.head for sheet in annexes))]
    elsewhere = folded(" | ".join([*texts, *(sheet.title for sheet in annexes)]))
    columns, others = read_columns(table, meanings, elsewhere)
    numbers = [cell for field in NUMBERS if field in columns for cell in columns[field].cells]
    mark = decimal_mark(numbers, table.sheet.decimal_mark)
    sites = make_sites(columns, mark)
    sites.other_columns = {c.heading: [c.cells[place] for place in sites.places] for c in others}

    read_statements(table.remarks, sites, meanings, mark)
    annexes = [sheet for sheet in annexes if meanings.get(folded(sheet.title)) != CARRIED]
    sites.matrices = _matrices_in(annexes, sites)
    for sheet in filterfalse(announced, annexes):
        if not read_fleet(sheet, sites, meanings, mark):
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
        for column in (column for column in others if column.label != CARRIED):
            require_no_bearing(column, sites)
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
    if len(sheets) == 1:
        found = read_matrices(sheets[0], kind, sites)
    else:
        found = _matrices_in(sheets, sites)
        for sheet in filterfalse(announced, sheets):
            note(f"{name}: the sheet {sheet.title!r} is not read")
    if kind not in found:
        raise InputError(f"no sheet or column is called {kind[:-1]!r}, nor any list of rows")
    unit = found[kind].unit or unit_of(stem, spellings.MATRIX_DIMENSIONS[kind])
    found[kind] = found[kind]._replace(unit=unit)
    return {each: matrix._replace(source=name) for each, matrix in found.items()}


def _matrices_in(sheets: list[Sheet], sites: Sites) -> dict[str, Matrix]:
    found: dict[str, Matrix] = {}
    for sheet in filter(announced, sheets):
        with at(f"sheet {sheet.title!r}"):
            for name, matrix in read_matrices(sheet, announced(sheet)[0], sites).items():
                if found.setdefault(name, matrix) is not matrix:
                    raise InputError(f"a second matrix of {name}; keep one")
    return found


def _heads_sites(row: Row) -> bool:
    """Two headings are enough where one says whose service time the other is."""
    named = set(map(meaning, row.filled()[:100]))
    lists_services = {"service"} < named <= {"service", "id", "name"}
    return lists_services or bool(spellings.site_fields(row.cells))


def _may_add(remark: str, sites: Sites) -> bool:
    """Whether a remark speaks of a unit, or of something that the table leaves out."""
    is_absent = {
        spellings.BEARING: not only_repeats_units(remark, sites),
        r"\d ?min": "service" not in (*sites.columns, *sites.stated),
        rf"\d (vehicles|trucks|vans)\b|{spellings.FLEET_IN_WORDS}": sites.vehicles is None,
        rf"({spellings.DEPOT}).{{0,30}}({spellings.TIME_OF_DAY})": sites.due[0] == math.inf,
    }
    return any(is_absent[words] and re.search(words, remark) for words in is_absent)


def _read_other(sheet: Sheet, sites: Sites, meanings: Meanings, mark: str | None) -> None:
    """A sheet of settings is read. Any other is named, or refused if it has rows for the sites."""
    rows = [row._replace(origin=f"sheet {sheet.title!r}, {row.origin}") for row in sheet.head]
    names = {re.split(r"[:=\d]", folded(c))[0].strip() for row in rows for c in row.cells[:20]}
    fields = {meaning(meanings.get(name, name)) for name in names}
    texts = [row.text()[:500] for row in rows]
    numeric_rows = sum(bool(re.search(rf"\d|{spellings.NUMBER_OR_TIME}", text)) for text in texts)
    lists_sites = any(map(_heads_sites, rows))
    remarks = [text for text in texts if _may_add(folded(text), sites)]
    without = column_option(sheet.title, CARRIED)
    if fields & {*FLEET, "service"} and not lists_sites:
        read_statements(rows, sites, meanings, mark)
    elif lists_sites or numeric_rows >= min(len(sites.ids) - 1, HEAD / 2):
        raise InputError(
            f"the sheet {sheet.title!r} may be about the sites or the roads; move its columns to "
            "the table of sites, call a matrix 'distance (km)' or 'time (min)', or if it does not "
            f"matter, give {without}"
        )
    elif remarks:
        raise InputError(
            f"sheet {sheet.title!r}: {remarks[0][:60]!r} may bear on the routes. Say it in "
            "the table of sites (units in headings, the time that each whole visit takes, "
            f"'vehicles: 3'), and then pass over the sheet with {without}"
        )
    else:
        note(f"the sheet {sheet.title!r} is not read")
