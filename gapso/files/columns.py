"""What each column of a table gives, and each row as a record of those fields."""

from gapso.files.cells import require_calculated, split_pair, text_of
from gapso.files.layout import Table
from gapso.files.sheets import Row
from gapso.files.spellings import NOT_MODELLED, PAIRS, meaning
from gapso.problem.errors import InputError, at
from gapso.problem.instance import require_size

NUMBERS = {
    "x": "the x coordinate",
    "y": "the y coordinate",
    "longitude": "the longitude",
    "latitude": "the latitude",
    "demand": "the demand",
    "ready": "the ready time",
    "due": "the due time",
    "service": "the service time",
}
TIMES = ("ready", "due", "service")
Record = dict[str, object]


def read_records(table: Table) -> tuple[dict[str, str], list[Record], dict[str, list[object]]]:
    """The heading of each field, the fields of each row, and the cells of each other column."""
    headings = [text_of(cell) for cell in table.header.cells]
    with at(table.header.origin):
        columns = _name_columns(headings, table.body)
        others = _other_columns(headings, table.body, columns)
        _require_fields(columns, others)
        require_size(len(table.body) - 1)
    named = {part: headings[columns[field]] for field in columns for part in _parts(field)}
    records = [_record(row, columns, len(headings), table.sheet.delimiter) for row in table.body]
    return named, records, others


def _parts(field: str) -> tuple[str, ...]:
    return PAIRS.get(field, (field,))


def _cells(rows: list[Row], column: int) -> list[object]:
    cells = (row.cells[column] if column < len(row.cells) else None for row in rows)
    return [cell if text_of(cell) else None for cell in cells]


def _name_columns(headings: list[str], rows: list[Row]) -> dict[str, int]:
    fields = [meaning(heading) for heading in headings]
    columns: dict[str, int] = {}
    for column, (heading, field) in enumerate(zip(list(headings), fields, strict=True)):
        if field in NOT_MODELLED:
            raise InputError(f"column {heading!r}: gapso does not model {field}")
        if field == "id" and "id" in columns:
            field = None if "name" in fields or "name" in columns else "name"  # "No.", "Customer"
        if field is None or column in columns.values() or set(PAIRS.get(field, ())) & set(fields):
            continue
        if len(heading) <= 2 and any(len(h) > 2 and meaning(h) == field for h in headings):
            continue  # beside "service time", "ST" must be something else
        if field in columns:
            first = headings[columns[field]]
            raise InputError(f"the columns {first!r} and {heading!r} both give the {field}")
        # A heading over both halves of a pair is merged, or repeated, to which pandas adds ".1".
        goes_on = "".join(headings[column + 1 : column + 2]) in ("", heading, f"{heading}.1")
        if field in PAIRS and goes_on and any(map(text_of, _cells(rows, column + 1))):
            headings[column + 1 : column + 2] = [heading]
            columns |= {part: column + half for half, part in enumerate(PAIRS[field])}
        else:
            columns[field] = column
    if {"latitude", "longitude"} <= {part for field in columns for part in _parts(field)}:
        columns = {field: columns[field] for field in columns if field not in ("x", "y", "point")}
    index = [text_of(cell) for cell in _cells(rows, 0)]
    if "id" not in columns and not headings[0] and all(index) and len(set(index)) == len(index):
        columns["id"] = 0  # as pandas writes its index
    return columns


def _other_columns(
    headings: list[str], rows: list[Row], columns: dict[str, int]
) -> dict[str, list[object]]:
    others: dict[str, list[object]] = {}
    for column, heading in enumerate(headings):
        cells = _cells(rows, column)
        if column not in columns.values() and (heading or any(map(text_of, cells))):
            is_usable = heading and heading not in others
            others[heading if is_usable else f"{heading or 'number'} {column + 1}"] = cells
    return others


def _require_fields(columns: dict[str, int], others: dict[str, list[object]]) -> None:
    given = {part for field in columns for part in _parts(field)}
    needed = {"demand"} | {part for pair in PAIRS.values() if given & set(pair) for part in pair}
    for field, what in NUMBERS.items():
        if field in needed - given:
            hint = f"; if it is column {' or '.join([*map(repr, others)][:8])}, name it {field!r}"
            raise InputError(f"no column gives {what}{hint if others else ''}")


def _record(row: Row, columns: dict[str, int], width: int, delimiter: str | None) -> Record:
    with at(row.origin):
        if any(map(text_of, row.cells[width:])):
            raise InputError(f"more values than the {width} headings")
        # Without separators for empty cells, a missing value would shift its neighbours.
        last = max(column for field, column in columns.items() if _parts(field)[0] in NUMBERS)
        if delimiter and len(row.cells) < (width if delimiter == " " else last + 1):
            raise InputError(
                f"only {len(row.cells)} of {width} values; is one missing, or the file cut off?"
            )
        cells = row.cells + [None] * width
        record = {field: cells[column] for field, column in columns.items()}
        require_calculated(record.values())
        for field in PAIRS.keys() & record.keys():
            record.update(zip(PAIRS[field], split_pair(record.pop(field), field), strict=True))
        return record
