"""The capacity, the fleet, the speed and a common service time, wherever a file states them."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from gapso.files.cells import (
    EITHER_WAY,
    Formula,
    is_number,
    read_number,
    require_calculated,
    text_of,
)
from gapso.files.sheets import Row
from gapso.files.sites import Sites, Speed, conversion
from gapso.files.spellings import (
    ANY_UNIT,
    COUNT,
    FLEET,
    NOT_MODELLED,
    folded,
    meaning,
    split_headings,
    unit_of,
)
from gapso.problem.errors import InputError, at, note

NAME = r"[^\W\d](?>\([^)]*\)|\D)*?(?:[\s:=;,]+|(?<=[)一-鿿]))"
NUMBER = r"-?\.?\d(?:[\d.,]| (?=\d{3}\b))*(?<=\d)(?:e[+-]?\d+)?(?![\d:]|[/.,]\d)"
UNIT = rf"(?:(?:[ /(每]|per)*(?:{ANY_UNIT})(?![a-z])\)?)*"
STATEMENT = re.compile(rf"(?P<name>{NAME})(?P<value>{NUMBER})(?P<unit>{UNIT})")
DATE = r"\d+[-/.年]\d+[-/.月]\d+(\W\d\d:\d\d:\d\d)?"
# A number that is no part of a name such as R101, or a word on how to read the table.
MAY_MATTER = r"(?<![a-z\d_-])\d|\b(hours|minutes|seconds|km|miles|degrees|latitude|speed)\b|单位"


class Statement(NamedTuple):
    origin: str
    field: str
    value: object
    unit: str  # any text that may name one


def find_statements(rows: list[Row], fields: tuple[str, ...]) -> tuple[list[Statement], list[Row]]:
    """What the rows state about these fields, and the rows that may say more."""
    found: list[Statement] = []
    unread = []
    while rows:
        row, *rows = rows
        headings, listed = _listed_below(row, rows)
        if listed:
            stated, rows = list(_from_list(headings, listed)), rows[len(listed) :]
            values = zip(headings[1:], listed[0].cells[1:], strict=False)  # the first may be an id
            more = any(is_number(cell) and not _fleet_field(heading) for heading, cell in values)
        else:
            with at(row.origin):
                stated, more = _in_line(row, fields)
        found += stated
        if more:
            unread.append(row)
    return found, unread


def _in_line(row: Row, fields: tuple[str, ...]) -> tuple[list[Statement], bool]:
    """Statements such as "capacity: 30", and whether the rest of the line may matter."""
    if any(meaning(cell) in fields for cell in row.cells):
        require_calculated(row.cells)
    # A workbook's 1.333 gets a fourth decimal, since as text it could mean a thousand and more.
    cells = [f"{c}0" if type(c) is float and EITHER_WAY.fullmatch(str(c)) else c for c in row.cells]
    line = " ".join(filter(None, map(folded, cells)))[:500]
    stated, rest, strange_unit = [], line, False
    for match in [] if row.is_comment() else STATEMENT.finditer(line):
        before, name = "", match["name"].rstrip(" :=;,为")
        if not meaning(name):  # "times in hours; capacity 50"
            before, _, name = name.replace("; ", ", ").rpartition(", ")
        field = meaning(name)
        if field in NOT_MODELLED:
            raise InputError(f"gapso does not model {field}")
        if field in fields:
            unit = f"{name} ({match['unit'].strip()})"
            stated.append(Statement(row.origin, field, match["value"], unit))
            rest = rest.replace(match[0], before, 1)
            strange_unit |= field == "speed" and bool(
                re.fullmatch(r"\D*[^\W\d]\W*", line[match.end() :])
            )
    return stated, strange_unit or bool(re.search(MAY_MATTER, re.sub(DATE, "", rest)))


def _fleet_field(heading: object) -> str | None:
    field = "vehicles" if re.fullmatch(COUNT, folded(heading)) else meaning(heading)
    return field if field in FLEET else None


def _listed_below(row: Row, below: list[Row]) -> tuple[list[object], list[Row]]:
    """Headings with their values beneath, as in Solomon's files or in a list of vehicles."""
    headings = row.cells
    if any(map(is_number, headings)) or not below:
        return [], []
    if len(row.filled()) != len(below[0].filled()) or len(row.filled()) == 1:  # spaces part them
        headings = split_headings(" ".join(map(text_of, headings))[:500])
        below = [Row(r.origin, list(" ".join(map(text_of, r.cells)).split())) for r in below]
        if len(headings) != len(below[0].cells):
            return [], []
    columns = [column for column, heading in enumerate(headings) if _fleet_field(heading)]

    def has_values(lower: Row) -> bool:
        cells = [cell for column, cell in enumerate(lower.cells) if column in columns]
        return sum(is_number(cell) or isinstance(cell, Formula) for cell in cells) == len(columns)

    named = any(meaning(heading) in FLEET for heading in headings)
    return headings, list(takewhile(has_values, below)) if named else []


def _from_list(headings: list[object], rows: list[Row]) -> Iterator[Statement]:
    stated = [
        Statement(row.origin, field, row.cells[column], text_of(heading))
        for row in rows
        for column, heading in enumerate(headings)
        if (field := _fleet_field(heading))
    ]
    if len(rows) > 1:  # a row for each vehicle, which a number may merely count
        counts = [read_number(s.value, "the count") for s in stated if s.field == "vehicles"]
        each_one = not counts or counts == [counts[0] + step for step in range(len(rows))]
        stated = [statement for statement in stated if statement.field != "vehicles"]
        yield Statement(rows[0].origin, "vehicles", len(rows) if each_one else sum(counts), "")
    yield from stated


def apply_statements(statements: list[Statement], sites: Sites, mark: str | None) -> None:
    values: dict[str, float] = {}
    for origin, field, cell, unit in statements:
        with at(origin):
            value = read_number(cell, f"the {field}", mark)
            if value < 0 or (not value and field in FLEET) or (field == "vehicles" and value % 1):
                raise InputError(f"the {field} cannot be {value:g}")
            if values.setdefault(field, value) != value:
                raise InputError(f"a second {field}; different kinds of vehicle are not modelled")
        if field == "capacity":
            mass = unit_of(unit, "mass")
            sites.capacity = value * conversion(mass, sites.units["mass"])
            if sites.units["mass"] and not mass and (other := re.search(r"\(\w.*?\)", unit)):
                note(f"the capacity {other[0]} is taken to be in the unit of the demands")
        elif field == "vehicles":
            sites.vehicles = int(value)
        elif field == "speed":
            sites.speed = Speed(value, unit_of(unit, "length"), unit_of(unit, "time"))
        else:
            sites.service[1:] = value * conversion(unit_of(unit, "time"), sites.units["time"])


def note_unread(rows: list[Row]) -> None:
    for row in rows:
        text = " ".join(map(text_of, row.filled()))[:60]
        note(
            f"{row.origin} is taken for a title, in whole or in part ({text!r}); to state "
            "something, write 'vehicles: 3', 'capacity: 200' or 'speed: 40'"
        )


def read_speed(speed: object) -> Speed:
    """The user's option: a number, or a text such as "40 km/h"."""
    match = re.fullmatch(rf"(\d+\.?\d*(?:e-?\d+)?|\.\d+)({UNIT})", folded(speed))
    if not match or not 0 < float(match[1]) < float("inf"):
        raise InputError(f"speed must be a positive number, such as 40 or '40km/h', not {speed!r}")
    return Speed(float(match[1]), unit_of(match[2], "length"), unit_of(match[2], "time"))
