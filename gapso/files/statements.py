"""The capacity, the fleet, the speed and a common service time, wherever a file states them."""

import re
from collections.abc import Iterator
from itertools import takewhile

from gapso.files import spellings
from gapso.files.cells import (
    EITHER_WAY,
    Measure,
    is_number,
    read_number,
    require_calculated,
    text_of,
)
from gapso.files.columns import CARRIED, Meanings
from gapso.files.sheets import Row
from gapso.files.sites import Sites, column_option
from gapso.files.spellings import FLEET, PER_LOAD, folded, meaning, unit_of
from gapso.files.units import UNIT, Speed, stated_unit
from gapso.problem.errors import InputError, at, note

NAME = r"[^\W\d](?>\([^)]*\)|\D)*?(?:[\s:=;,]+|(?<=[)一-鿿]))"
NUMBER = r"-?\.?\d(?:[\d.,]| (?=\d{3}\b))*(?<=\d)(?:e[+-]?\d+)?(?![\d:]|[/.,]\d)"
LAST_WORD = r" ?\(?[a-z]+\)?(?=$|[,;])"  # "30 pallets"
STATEMENT = re.compile(rf"(?P<name>{NAME})(?P<value>{NUMBER})(?P<unit>{LAST_WORD}|{UNIT})")


def read_statements(rows: list[Row], sites: Sites, meanings: Meanings, mark: str | None) -> None:
    """Take what the rows state. The rest is a title, or a doubt if it may state something too."""
    for row in _as_lines(rows):
        line = " ".join(filter(None, map(_spelt_out, row.cells)))[:500]
        with at(row.origin):
            rest = line if row.is_comment() else _take_statements(line, row, sites, meanings, mark)
        for field, mention in spellings.MENTIONS.items():
            if re.search(mention, rest) and not row.is_comment():
                sites.doubts[field] = (
                    f"{row.origin}: {line[:60]!r} is not understood; write 'vehicles: 3' or 'speed:"
                    " 40 km/h', put units and hours in the table, or begin a title with '# '"
                )
        if re.search(r"(?<![a-z\d_-])\d", rest):  # but not R101
            note(f"{row.origin} is taken for a title, in whole or in part ({line[:60]!r})")


def _take_statements(
    line: str, row: Row, sites: Sites, meanings: Meanings, mark: str | None
) -> str:
    """State each name and number in a line, and return the rest of it."""
    fields = FLEET if "service" in sites.columns else (*FLEET, "service")
    if any(meaning(cell) in fields for cell in row.cells):
        require_calculated(row.cells)
    rest = line = re.sub(spellings.DATE, "", line)
    for match in STATEMENT.finditer(line):
        before, name = "", match["name"].rstrip(" :=;,为")
        if not meaning(name):  # "times in hours; capacity 50"
            before, _, name = name.replace("; ", ", ").rpartition(", ")
        label, after = meanings.get(name, name), line[match.end() :]
        if meaning(label) in spellings.NOT_MODELLED:
            without = column_option(name, CARRIED)
            raise InputError(f"gapso does not model {meaning(label)}; to go on, give {without}")
        if meaning(label) in fields:
            is_rate = meaning(label) == "service" and re.search(
                PER_LOAD, match["unit"] + after[:20]
            )
            if is_rate or re.match(r" ?[-x×*/ ] ?[\d.]+ ?($|[\d;,])", after):
                raise InputError(f"the {meaning(label)} must be one number, not {line[:60]!r}")
            state(sites, f"{label} ({match['unit'].strip(' ()')})", match["value"], mark)
        elif label != CARRIED:
            is_setting = name in map(folded, row.cells) or re.search("[:=] ?$", match["name"])
            is_year_or_code = re.fullmatch(r"20[2-4]\d", match["value"]) or re.match(
                r"[-/\w]", after
            )
            if is_setting and not is_year_or_code and not _is_harmless(name):
                raise InputError(
                    f"{name!r} is not known; say what it means, as in "
                    f"{column_option(name, 'vehicles')} (or capacity, speed, service time), "
                    f"or that it does not matter: {column_option(name, CARRIED)}"
                )
            continue
        rest = rest.replace(match[0], before, 1)
    return rest


def _is_harmless(name: str) -> bool:
    is_known = meaning(name) or spellings.is_harmless(name)
    return bool(is_known or re.search(spellings.HARMLESS_ABOVE, name))


def _spelt_out(cell: object) -> str:
    """A workbook's 1.333 gets a fourth decimal, since as text it could mean a thousand and more."""
    is_doubtful = isinstance(cell, float) and EITHER_WAY.fullmatch(str(cell))
    text = f"{cell}0" if is_doubtful else folded(cell)
    return f"{text} {cell.unit}" if isinstance(cell, Measure) else text


def _as_lines(rows: list[Row]) -> Iterator[Row]:
    """Headings with their values beneath, as in Solomon's files, become "capacity 200 ; …"."""
    while rows:
        row, *rows = rows
        headings, below = row.filled(), [Row(lower.origin, lower.filled()) for lower in rows]
        if below and (len(headings) == 1 or len(headings) != len(below[0].cells)):
            headings = spellings.split_headings(row.text()[:500])  # spaces part them
            below = [Row(lower.origin, list(lower.text().split())) for lower in rows]
        listed = _listed(headings, below)
        names = ["vehicles" if re.fullmatch(spellings.COUNT, folded(h)) else h for h in headings]
        if len(listed) > 1:  # a row for each vehicle
            if "vehicles" in map(meaning, names):
                raise InputError(f"{row.origin}: give the number of vehicles in one row")
            yield Row(row.origin, ["vehicles", len(listed)])
        for lower in listed:
            pairs = zip(names, lower.cells, strict=True)
            kept = [pair for pair in pairs if meaning(pair[0]) not in ("id", "name")]
            yield Row(lower.origin, [cell for pair in kept for cell in (*pair, ";")])
        if not listed:
            yield row
        rows = rows[len(listed) :]


def _listed(headings: list[object], below: list[Row]) -> list[Row]:
    columns = [column for column, heading in enumerate(headings) if meaning(heading) in FLEET]

    def has_values(row: Row) -> bool:
        values = (row.cell(column) for column in columns)
        is_whole = len(row.cells) == len(headings)
        return is_whole and all(is_number(v) or text_of(v).startswith("=") for v in values)

    is_list = columns and not any(map(is_number, headings))
    return list(takewhile(has_values, below)) if is_list else []


def state(sites: Sites, label: str, cell: object, mark: str | None) -> None:
    """Set the capacity, the vehicles, the speed or the service time, whichever the label names."""
    field = meaning(label) or ""
    value = read_number(cell, f"the {field}", mark)
    if value < 0 or (not value and field in FLEET) or (field == "vehicles" and value % 1):
        raise InputError(f"the {field} cannot be {value:g}")
    if sites.stated.setdefault(field, value) != value:
        raise InputError(f"a second {field}; different kinds of vehicle are not modelled")
    if field == "capacity":
        sites.capacity, sites.units["capacity"] = value, stated_unit(label, "mass")
    elif field == "vehicles":
        sites.vehicles = int(value)
    elif field == "service":
        sites.service[1:], sites.units["service"] = value, stated_unit(label, "time")
    elif isinstance(unit := stated_unit(label, "time"), str):
        sites.doubts["speed"] = f"the speed's unit {unit!r} is not known; give --speed 40km/h"
    else:
        sites.speed = Speed(value, unit_of(label, "length"), unit)
