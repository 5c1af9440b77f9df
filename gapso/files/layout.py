"""Which sheet holds the sites, and which of its rows are the header and the body."""

import re
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from gapso.files.cells import identifier, is_number, text_of
from gapso.files.matrices import announced
from gapso.files.sheets import Row, Sheet
from gapso.files.spellings import ANY_UNIT, FLEET, folded, is_header, matrix_kind, meaning
from gapso.problem.errors import InputError, at, note
from gapso.problem.instance import MAX_CUSTOMERS, require_size

SOLOMON = ["id", "x", "y", "demand", "ready time", "due time", "service time"]
APART = "give a matrix a sheet or a file of its own"


class Table(NamedTuple):
    sheet: Sheet
    header: Row
    body: list[Row]
    remarks: list[Row]  # above and below: titles, the capacity, a speed


def find_table(sheets: list[Sheet]) -> Table:
    for find in (_header, _short_header, _first_of_seven_columns, _unknown_header):
        found = {sheet: place for sheet in sheets if (place := find(sheet.head)) is not None}
        if found and not any("demand" in map(meaning, s.head[found[s]].cells) for s in found):
            # The demands may stand on another sheet, which the refusal below then names.
            found |= {s: 0 for s in sheets if s not in found and _short_header(s.head) is not None}
        if len(found) > 1:  # labels such as "X" and "Depot" may pass for headings
            found = {sheet: found[sheet] for sheet in found if not _is_annex(sheet)} or found
        if len(found) > 1:
            titles = ", ".join(repr(sheet.title) for sheet in found)
            raise InputError(f"the sheets {titles} each hold a problem or a part; keep one table")
        if found:
            return _cut(*found.popitem(), headed=find is not _first_of_seven_columns)
    raise InputError(
        "no table found: expected Solomon text, VRPLIB, "
        "or a header row with x, y, demand, ready time, due time and service time"
    )


def _is_annex(sheet: Sheet) -> bool:
    """Whether a sheet is about the roads or the vehicles."""
    named = {meaning(cell) for row in sheet.head for cell in row.cells[:100]}
    of_fleet = "capacity" in named and not named & {"x", "latitude", "point"}
    return bool(announced(sheet)) or (of_fleet and "demand" not in named)


def _header(rows: list[Row], fields: int = 3) -> int | None:
    for place, row in enumerate(rows):
        # Headings may take two rows, of which neither need name enough.
        below = rows[place + 1 : place + 2] if len(row.filled()) > 2 else []
        if is_header(row.cells, fields) or any(
            _continues(lower)
            and not is_header(lower.cells)
            and is_header(_joined(row, lower).cells)
            for lower in below
        ):
            return place
    return None


def _short_header(rows: list[Row]) -> int | None:
    """Beside a matrix, names and demands are enough."""
    return _header(rows, fields=2)


def _first_of_seven_columns(rows: list[Row]) -> int | None:
    for place, row in enumerate(rows):
        cells = row.filled()
        if len(cells) >= len(SOLOMON) and "".join(map(identifier, cells)) != "0123456":  # pandas'
            if sum(map(is_number, cells)) > len(cells) / 2:
                return None if cells[len(SOLOMON) :] else place
            if rows[place + 1 :] and len(rows[place + 1].filled()) == len(cells):
                return None  # headings that we do not know, perhaps in another order
    return None


def _unknown_header(rows: list[Row]) -> int | None:
    """The widest row of words above numbers. The user can then say what its headings mean."""
    widths = {
        place: len(row.filled())
        for place, (row, below) in enumerate(pairwise(rows))
        if not any(map(is_number, row.cells)) and any(map(is_number, below.cells))
    }
    return max(
        (place for place in widths if widths[place] > 1), key=widths.__getitem__, default=None
    )


def _continues(row: Row) -> bool:
    """Whether a row under a header holds units, or the halves of a merged heading."""
    unit = rf"[(\[]?({ANY_UNIT}|hh:mm|°|-)[)\]]?"
    return all(meaning(cell) or re.fullmatch(unit, folded(cell)) for cell in row.filled())


def _joined(upper: Row, lower: Row) -> Row:
    headings: list[object] = []
    for above, below in zip_longest(map(text_of, upper.cells), map(text_of, lower.cells)):
        first, second = (below, above) if meaning(below) else (above, below)
        second = re.sub(r"[()\[\]（）]", " ", second or "").strip()
        headings.append(f"{first} ({second})" if first and second else first)
    return Row(upper.origin, headings)


def _cut(sheet: Sheet, start: int, headed: bool) -> Table:
    remarks, (header, *rest) = sheet.head[:start], sheet.head[start:]
    if not headed:
        header = Row(header.origin, [*[None] * header.indent(), *SOLOMON])
        note(f"no header, so the columns are read as {', '.join(SOLOMON)}")
    elif rest and _continues(rest[0]):
        header, start = _joined(header, rest[0]), start + 1
    edge = _edge(header, rest)
    remarks += _beyond(edge, header)
    body: list[Row] = []
    for row in islice(sheet.rows, start + headed, None):
        remarks += _beyond(edge, row)
        row = row._replace(cells=row.cells[:edge])
        if not row.filled() or row.is_comment():
            continue
        first, *others = row.filled()
        if meaning(re.split(r"[:=：\d]", text_of(first))[0]) in FLEET and len(others) < 3:
            remarks.append(row)
        elif matrix_kind(first) and not any(map(is_number, others)):
            raise InputError(f"{row.origin}: {APART}")
        elif row.hidden:
            raise InputError(f"{row.origin} is hidden; show it (clear any filter), or delete it")
        elif len(body) > MAX_CUSTOMERS:
            raise InputError(f"{row.origin}: over the limit of {MAX_CUSTOMERS:,} customers")
        else:
            body.append(row)
    with at(header.origin):
        require_size(len(body) - 1)
    names = {identifier(row.filled()[0]) for row in body}
    if len(names) > 2 and names <= set(map(identifier, header.cells)):  # a column for each site
        raise InputError(f"{header.origin}: {APART}")
    return Table(sheet, Row(header.origin, header.cells[:edge]), body, remarks)


def _edge(header: Row, below: list[Row]) -> int | None:
    """The first empty column, if statements such as "capacity | 50" stand to the right of it."""
    rows = [header, *below]
    fields = [c for c, cell in enumerate(header.cells) if meaning(cell) not in (None, *FLEET)]
    last = max(fields, default=0)
    for edge in range(last + 1, last + 20):
        if not any(text_of(cell) for row in rows for cell in row.cells[edge : edge + 1]):
            pairs = (pair for row in rows for pair in pairwise(row.cells[edge:]))
            return edge if any(meaning(a) in FLEET and is_number(b) for a, b in pairs) else None
    return None


def _beyond(edge: int | None, row: Row) -> list[Row]:
    beyond = Row(row.origin, row.cells[edge:] if edge else [])
    return [beyond] if beyond.filled() else []
