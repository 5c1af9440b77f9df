"""Which sheet holds the sites, and which of its rows are the header and the body."""

import math
import re
from itertools import islice, zip_longest
from typing import NamedTuple

from gapso.files import spellings
from gapso.files.cells import identifier, is_number, read_number, text_of
from gapso.files.matrices import announced
from gapso.files.sheets import Row, Sheet
from gapso.files.spellings import DEPOT, FLEET, folded, meaning, site_fields
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import MAX_CUSTOMERS, require_size

SOLOMON = ["id", "x", "y", "demand", "ready time", "due time", "service time"]
OWN_SHEET = "give it a sheet or a file of its own"
NO_TABLE = f"no table found: expected Solomon text, VRPLIB, or a header such as {','.join(SOLOMON)}"


class Table(NamedTuple):
    sheet: Sheet
    header: Row
    body: list[Row]
    remarks: list[Row]  # above, below and beside: titles, the capacity, a speed


def find_table(sheets: list[Sheet]) -> Table:
    """The table under the likeliest header in any sheet."""
    rows = [(sheet, row) for sheet in sheets for row in sheet.head]
    if len(rows) < 2:
        raise InputError(NO_TABLE)
    matrices = {id(sheet) for sheet in sheets if announced(sheet)}
    sheet, header = max(rows, key=lambda each: _likelihood(each[1], id(each[0]) in matrices))
    return _cut(sheet, *_headings(sheet.head, sheet.head.index(header)))


def _likelihood(row: Row, is_in_matrix: bool) -> tuple[int, ...]:
    """A header names the demand and most fields. If we know no heading, it is the widest row."""
    fields, width = site_fields(row.cells), row.indent() + len(row.filled())
    is_setting = len(row.filled()) == 2 and meaning(row.filled()[0]) in FLEET
    return "demand" in fields, not is_in_matrix, len(fields), width, not is_setting


def _headings(rows: list[Row], place: int) -> tuple[Row, range]:
    """The header, and the rows that it takes: one, two or none."""
    row = rows[place]
    if "".join(map(identifier, row.cells)) == "0123456" and rows[place + 1 :]:  # from pandas
        header, span = _headings(rows, place + 1)
        return header, range(place, span.stop)
    if not site_fields(row.cells) and sum(map(is_number, row.cells)) > len(row.filled()) / 2:
        if len(row.filled()) != len(SOLOMON):
            raise InputError(NO_TABLE)
        note(f"no header, so the columns are read as {', '.join(SOLOMON)}")
        return Row(row.origin, [*[None] * row.indent(), *SOLOMON]), range(place, place)
    if place and _continues(row) and len(rows[place - 1].filled()) > 2:
        joined = _joined(rows[place - 1], row)
        if site_fields(joined.cells) > site_fields(row.cells):
            return joined, range(place - 1, place + 1)
    for below in rows[place + 1 : place + 2]:
        is_no_site = below.indent() > row.indent() and not re.search(r"\d", below.text())
        if is_no_site or _continues(below):
            return _joined(row, below), range(place, place + 2)
    return row, range(place, place + 1)


def _continues(row: Row) -> bool:
    """Whether a row under a header holds units, or the halves of a merged heading."""
    unit = rf"[(\[]?({spellings.ANY_UNIT}|({spellings.ANY_UNIT})? ?(/|per )\w+|hh:mm|°|-)[)\]]?"
    return all(meaning(cell) or re.fullmatch(unit, folded(cell)) for cell in row.filled())


def _joined(upper: Row, lower: Row) -> Row:
    headings: list[object] = []
    for above, below in zip_longest(map(text_of, upper.cells), map(text_of, lower.cells)):
        first, second = (below, above) if meaning(below) else (above, below)
        second = re.sub(r"[()\[\]（）]", " ", second or "").strip()
        headings.append(f"{first} ({second})" if first and second else first)
    return Row(upper.origin, headings)


def _cut(sheet: Sheet, header: Row, span: range) -> Table:
    remarks, edge = sheet.head[: span.start], _edge([header, *sheet.head[span.stop :]])
    if remarks[1:] and remarks[1].text() == "VEHICLE":  # Solomon's name line is one text
        remarks[0] = Row(remarks[0].origin, [remarks[0].text()])
    remarks.append(Row(header.origin, header.cells[edge:] if edge else []))
    body: list[Row] = []
    for row in islice(sheet.rows, span.stop, None):
        remarks.append(Row(row.origin, row.cells[edge:] if edge else []))
        row = row._replace(cells=row.cells[:edge])
        if row.is_comment() and sum(map(is_number, row.cells)) >= len(header.filled()) / 2:
            raise InputError(
                f"{row.origin} may be a site or a comment; remove the space after #, or the row"
            )
        is_idle = row.is_comment() and not re.search(spellings.OF_UNITS, folded(row.text()))
        if is_idle or not row.filled():
            continue
        first, *others = row.filled()
        is_setting = meaning(re.split(r"[:=：\d]", text_of(first))[0]) in FLEET and len(others) < 3
        is_note = not others and re.match(spellings.NOTE, folded(first))
        if is_setting or is_note or row.is_footer() or row.is_comment():
            remarks.append(row)
        elif row.hidden:
            raise InputError(f"{row.origin} is hidden; show it (clear any filter), or delete it")
        elif row.struck:
            raise InputError(f"{row.origin} is struck out; delete it, or clear its format")
        elif body and not others and not re.search(DEPOT, folded(first)):
            raise InputError(
                f"{row.origin}: {text_of(first)[:40]!r} stands alone. If it is a remark, delete it "
                "or begin it with '# '; if it is a site, its values are missing or cut off"
                + (f"; if it is a matrix, {OWN_SHEET}" if spellings.matrix_kinds(first) else "")
            )
        elif len(body) > MAX_CUSTOMERS:
            raise InputError(f"{row.origin}: over the limit of {MAX_CUSTOMERS:,} customers")
        else:
            body.append(row)
    if body and _adds_up(body[-1], body[:-1]):
        note(f"{body.pop().origin} holds the totals, and is no site")
    with at(header.origin):
        require_size(len(body) - 1)
    names = {identifier(row.filled()[0]) for row in body}
    if len(names) > 2 and names <= set(map(identifier, header.cells)):  # a column for each site
        raise InputError(f"{header.origin}: this is a matrix; {OWN_SHEET}")
    remarks = [row for row in remarks if row.filled()]
    return Table(sheet, Row(header.origin, header.cells[:edge]), body, remarks)


def _adds_up(row: Row, body: list[Row]) -> bool:
    """Whether a row is called a total, and every number in it is the sum of those above."""
    label, *figures = (place for place, cell in enumerate(row.cells) if text_of(cell))
    if not figures or not re.fullmatch(spellings.TOTALS, folded(row.cells[label])):
        return False
    try:
        return all(
            math.isclose(
                read_number(row.cell(place), ""),
                sum(read_number(site.cell(place) or 0, "") for site in body),
            )
            for place in figures
        )
    except InputError:  # words or clock times
        return False


def _edge(rows: list[Row]) -> int | None:
    """The empty column to whose right stand settings such as "capacity | 50"."""
    for edge in range(rows[0].indent(), min(100, max(len(row.cells) for row in rows))):
        pairs = ((row.cell(edge + 1), row.cell(edge + 2)) for row in rows)
        is_empty = all(row.cell(edge) is None for row in rows)
        if is_empty and any(meaning(name) in FLEET and is_number(value) for name, value in pairs):
            return edge
    return None
