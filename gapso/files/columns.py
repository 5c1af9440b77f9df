"""What each column of a table gives."""

import re
from collections.abc import Mapping
from functools import partial
from itertools import pairwise

from gapso.files import spellings
from gapso.files.cells import is_number, spelt_out, split_pair, text_of
from gapso.files.layout import Table
from gapso.files.sites import Column, column_option
from gapso.files.spellings import ABOUT_TIME, CARRIED, NAMES, NOT_MODELLED, PAIRS, folded, meaning
from gapso.files.times import split_window
from gapso.files.units import holds_units, shared_unit
from gapso.files.unread import is_suspect, require_whole_visits
from gapso.problem.details import TIME_SYMBOLS
from gapso.problem.errors import InputError, at, unknown

Meanings = dict[str, str]  # the user's label for each heading, which is folded
NUMBERS = ("x", "y", "longitude", "latitude", "demand", *NAMES)
MATRIX_UNIT = "Times"  # from "times=min"; no folded heading has a capital


def read_columns(
    table: Table, meanings: Meanings, elsewhere: str
) -> tuple[dict[str, Column], list[Column]]:
    """The column of each field, and the other columns. A meaning may be for a text `elsewhere`."""
    origins = [row.origin for row in table.body]
    columns = [
        Column(heading, heading, [row.cell(place) for row in table.body], origins)
        for place, heading in enumerate(map(text_of, table.header.cells))
    ]
    with at(table.header.origin):
        columns = _relabelled(columns, meanings)
        headings = [column.heading for column in columns]
        for heading in sorted(meanings.keys() - set(map(folded, headings))):
            if heading not in elsewhere:
                raise unknown("column", heading, headings)
        _join_units(columns)
        places = _places(columns)
    _require_whole_rows(table, places)
    fields: dict[str, Column] = {}
    for field, place in places.items():
        fields |= _halves(columns[place], field) if field in PAIRS else {field: columns[place]}
    for field in fields.keys() & {"demand", "x", "y", *spellings.FLEET}:
        fields[field] = _with_unit_in_label(fields[field])
    unread = (column for place, column in enumerate(columns) if place not in places.values())
    others = [column for column in unread if column.label or any(map(text_of, column.cells))]
    with at(table.header.origin):
        _require_fields(fields, others)
        for column in [*others, *(fields[field] for field in fields.keys() & {"service"})]:
            require_whole_visits(column, "service" in fields)
    return fields, others


def read_meanings(meanings: Mapping[str, str | None]) -> Meanings:
    if not isinstance(meanings, Mapping):
        raise InputError("columns must be a dict, such as {'slot': 'time window'}")
    labels = {}
    for heading, label in meanings.items():
        if folded(heading) == "times" and label in TIME_SYMBOLS.values():
            labels[MATRIX_UNIT] = f"({label})"
            continue
        label = CARRIED if label is None or folded(label) == CARRIED else str(label)
        if label != CARRIED and meaning(label) not in spellings.FIELDS:
            choices = [NAMES.get(field, field) for field in (*NUMBERS, *spellings.FLEET)]
            raise unknown("meaning", label, [*choices, "time window", "id", "name", CARRIED])
        if label != CARRIED and not spellings.unit_in(label):  # the heading's own unit stays
            label = f"{label} {spellings.unit_in(str(heading))}".strip()
        labels[folded(heading)] = label
    return labels


def _relabelled(columns: list[Column], meanings: Meanings) -> list[Column]:
    """Each column with a heading of its own, and with the label that the user gives it."""
    relabelled: dict[str, Column] = {}
    for place, (heading, label, cells, origins) in enumerate(columns, 1):
        if not heading or heading in relabelled:
            heading = f"{heading or 'number'} {place}"
        relabelled[heading] = Column(heading, meanings.get(folded(heading), label), cells, origins)
    return list(relabelled.values())


def _join_units(columns: list[Column]) -> None:
    """A column of units goes with the numbers on its left, unless those are not read."""
    for place, (left, units) in enumerate(pairwise(columns)):
        if meaning(left.label) == "demand" and re.fullmatch("units?|uom", folded(units.label)):
            _require_one_unit(left, units)
        if units.label == CARRIED or not holds_units(units.label, units.cells):
            continue
        if meaning(left.label) in ("demand", "service", *spellings.FLEET):
            pairs = zip(map(spelt_out, left.cells), map(text_of, units.cells), strict=True)
            columns[place] = left._replace(cells=[f"{n} {unit}" if n else n for n, unit in pairs])
            columns[place + 1] = units._replace(label=CARRIED)
        elif meaning(left.label) or not any(map(is_number, left.cells)):
            raise InputError(
                f"{units.heading!r} holds units, but of what? Write them in the headings, as in "
                f"'demand (kg)', and then give {column_option(units.heading, CARRIED)}"
            )


def _require_one_unit(demands: Column, units: Column) -> None:
    """Pallets and cartons do not add up. Words with digits are no units: "Unit 4B"."""
    rows = zip(demands.cells, units.cells, strict=True)
    kinds = {folded(unit).rstrip("es") for demand, unit in rows if text_of(demand).strip("0.,-")}
    if len(kinds - {"", "-"}) > 1 and not re.search(r"\d", "".join(kinds)):
        raise InputError(
            f"the demands differ in their {units.heading!r}; convert them to one unit, or "
            f"if they take equal room, give {column_option(units.heading, CARRIED)}"
        )


def _places(columns: list[Column]) -> dict[str, int]:
    """Where each field stands. A pair may be in one column, or have a heading over two."""
    fields = [meaning(column.label) for column in columns]
    places: dict[str, int] = {}
    for place, (column, field) in enumerate(zip(list(columns), fields, strict=True)):
        without = column_option(column.heading, CARRIED)
        if field in NOT_MODELLED:
            if not any(map(text_of, column.cells)):  # left for the driver to fill in
                continue
            raise InputError(f"gapso does not model {field}; to go on without, give {without}")
        if field == "id" and "id" in places:
            field = None if "name" in fields or "name" in places else "name"  # "No.", "Customer"
        if field is None or place in places.values() or set(PAIRS.get(field, ())) & set(fields):
            continue
        if field in places:
            first = columns[places[field]].heading
            cures = f"{column_option(first, CARRIED)} or {without}"
            raise InputError(f"{first!r} and {column.heading!r} are both the {field}; give {cures}")
        if field in PAIRS and place + 1 < len(columns) and _goes_on(column, columns[place + 1]):
            columns[place + 1] = column._replace(cells=columns[place + 1].cells)
            places |= {part: place + half for half, part in enumerate(PAIRS[field])}
        else:
            places[field] = place
    if {"latitude", "longitude"} <= {part for f in places for part in PAIRS.get(f, [f])}:
        places = {field: places[field] for field in places if field not in ("x", "y", "point")}
    index = [text_of(cell) for cell in columns[0].cells]
    if "id" not in places and not columns[0].label and all(index) and len(set(index)) == len(index):
        places["id"] = 0  # as pandas writes its index
    return places


def _goes_on(first: Column, second: Column) -> bool:
    """Whether a heading is merged over both, or repeated, to which pandas adds ".1"."""
    is_same = second.label in ("", first.label, first.heading, f"{first.heading}.1")
    return is_same and any(map(text_of, second.cells))


def _require_whole_rows(table: Table, places: dict[str, int]) -> None:
    width = len(table.header.cells)
    numeric = [place for field, place in places.items() if field in (*NUMBERS, *PAIRS)]
    # Without separators for empty cells, a missing value would shift its neighbours.
    needed = width if table.sheet.delimiter == " " else max(numeric, default=0) + 1
    for origin, cells, *_ in table.body:
        if any(map(text_of, cells[width:])):
            raise InputError(f"{origin}: more values than the {width} headings")
        if table.sheet.delimiter and len(cells) < needed:
            raise InputError(f"{origin}: only {len(cells)} of {width} values; is it cut off?")


def _halves(column: Column, field: str) -> dict[str, Column]:
    split = split_window if field == "window" else partial(split_pair, what=field)
    halves = zip(PAIRS[field], zip(*column.read(split), strict=True), strict=True)
    return {part: column._replace(cells=list(cells)) for part, cells in halves}


def _with_unit_in_label(column: Column) -> Column:
    """A unit that follows every number, as a workbook's format may put it, is the column's."""
    unit = shared_unit(column.cells, column.label)
    if not unit:
        return column
    cells: list[object] = [text_of(cell).removesuffix(unit) for cell in column.cells]
    return column._replace(label=f"{column.label} ({unit})", cells=cells)


def _require_fields(fields: dict[str, Column], others: list[Column]) -> None:
    halves = {part for pair in PAIRS.values() if fields.keys() & set(pair) for part in pair}
    for field in NUMBERS:
        if field in ({"demand"} | halves) - {"ready"} - fields.keys():  # always ready, if absent
            name = NAMES.get(field, field)
            headings = [column.heading for column in others if is_suspect(column)]
            if field not in NAMES:
                headings = [each for each in headings if not re.search(ABOUT_TIME, folded(each))]
            options = " or ".join(column_option(each, name) for each in headings[:6] or ["HEADING"])
            raise InputError(f"no column gives the {name}; say which does: {options}")
