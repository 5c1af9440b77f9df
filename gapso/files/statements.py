"""The capacity, the fleet, the speed and a common service time, wherever a file states them."""

import re
from collections.abc import Iterator
from itertools import product

from gapso.files import spellings
from gapso.files.cells import is_number, read_number, spelt_out
from gapso.files.columns import Meanings
from gapso.files.sheets import Row, Sheet
from gapso.files.sites import Sites, column_option
from gapso.files.spellings import CARRIED, FLEET, NOT_MODELLED, PER_LOAD, folded, meaning, unit_of
from gapso.files.units import MEASURE, UNIT, holds_units, speed_in, stated_unit
from gapso.files.unread import per_item_refusal
from gapso.problem.errors import InputError, at, note

NAME = r"[^\W\d](?>\([^)]*\)|[^\d,;])*?(?:[\s:=;,]+|(?<=[)一-鿿]))"
NUMBER = r"-?\.?\d(?:[\d.,]| (?=\d{3}\b))*(?<=\d)(?:e[+-]?\d+)?(?![\d:]|[/.,]\d)"
LAST_WORD = r" ?\(?[a-z]+\)?(?=$|[,;])"  # "30 pallets"
STATEMENT = re.compile(rf"(?P<name>{NAME})(?P<value>{NUMBER})(?P<unit>{LAST_WORD}|{UNIT})")


def read_statements(rows: list[Row], sites: Sites, meanings: Meanings, mark: str | None) -> None:
    """Take what the rows state. The rest is a title, and must hold no number that may matter."""
    unread: list[tuple[str, str]] = []
    titles = []
    pairs = {row.origin for row in rows if any(map(is_number, row.filled()[1:2]))}
    of_units = {row.origin for row in rows if holds_units("units", row.filled())}
    for origin, line in _as_lines(rows):
        rest = line = spellings.in_figures(line)
        if not line.startswith("# "):
            with at(origin):
                rest = _take_statements(line, sites, meanings, mark)
            for part in re.sub(spellings.IN_TITLES, ";", rest).split(";"):
                may_state = origin in pairs or rest != line or re.search(spellings.SETTING, part)
                may_matter = origin in of_units or re.search(spellings.BEARING, part)
                if may_matter or _is_fleet_in_words(part) or (may_state and re.search(r"\d", part)):
                    unread.append((origin, part.strip(" :=,")))
        elif re.search(spellings.OF_UNITS, line):
            unread.append((origin, line.lstrip("# ")))
        if re.search(r"(?<![a-z\d_-])\d", rest):  # but not R101
            titles.append(f"{origin} is taken for a title, in whole or in part ({line[:60]!r})")
    unread = [
        (origin, text)
        for origin, text in unread
        if meanings.get(_name(text)) != CARRIED
        and not only_repeats_units(text, sites)
        and not (sites.vehicles and _is_fleet_in_words(text))
    ]
    if unread:
        raise InputError(f"{unread[0][0]}: {_refusal([text for _, text in unread], sites)}")
    for title in titles:
        note(title)


def _is_fleet_in_words(text: str) -> bool:
    is_more = re.search(rf"\d|{spellings.BEARING}", text)
    return bool(re.search(spellings.FLEET_IN_WORDS, text)) and not is_more


def only_repeats_units(text: str, sites: Sites) -> bool:
    """Whether a remark such as "all times in hours" says no more than the headings do."""
    stated = {"time": ["time", "service"], "length": ["length"], "mass": ["mass", "capacity"]}
    sizes = {kind: [sites.units.get(key) for key in keys] for kind, keys in stated.items()}
    if sites.speed and re.search("speed|mph|/", text):
        sizes = {"time": [sites.speed.time], "length": [sites.speed.length], "mass": []}
    agree = [size in sizes[kind] for kind in sizes if (size := unit_of(text, kind))]
    return bool(agree) and all(agree) and not re.search(rf"\d|{spellings.BEYOND_THE_MODEL}", text)


def _take_statements(line: str, sites: Sites, meanings: Meanings, mark: str | None) -> str:
    """State each known name and its number, and return the rest of the line."""
    rest, fields = line, FLEET if "service" in sites.columns else (*FLEET, "service")
    for match in STATEMENT.finditer(line):
        name, after = match["name"].rstrip(" :=;,为"), line[match.end() :]
        label = meanings.get(name, name)
        is_per_item = meaning(label) == "service" and re.search(PER_LOAD, match[0] + after[:20])
        if meaning(label) in fields and not is_per_item:
            state(sites, label, match["value"], mark, match["unit"].strip(" ()"))
            rest = rest.replace(match[0], ";", 1)
    return rest


def _name(text: str) -> str:
    return re.split(r"\d", text)[0].strip(" :=,-") or text


def _refusal(texts: list[str], sites: Sites) -> str:
    """Why the first text is refused, and one cure for them all."""
    names = list(dict.fromkeys(map(_name, texts)))
    options = " ".join(column_option(name, CARRIED) for name in names[:20])
    cure = f"to go on without {'it' if len(names) == 1 else 'it and its like'}, give {options}"
    if meaning(names[0]) in NOT_MODELLED:
        return f"gapso does not model {meaning(names[0])}; {cure}"
    for problem, words in spellings.OTHER_PROBLEMS.items():
        if re.search(words, texts[0]):
            return f"gapso does not model {problem}; {cure}"
    if re.search(spellings.TIME_PER_LOAD, texts[0]):
        return per_item_refusal(texts[0], options)
    if not re.search(r"\d", texts[0]) and not _is_fleet_in_words(texts[0]):
        return (
            f"{texts[0][:60]!r} names a unit. Write it in the heading or the setting that it is "
            f"for, as in 'speed (mph)'; once that is done, pass over this with {options}"
        )
    absent = [field for field in FLEET if field not in sites.stated]
    is_duration = unit_of(names[0], "time") and not unit_of(names[0], "length")
    if is_duration or re.search(spellings.ABOUT_TIME, names[0]):
        is_visit = "service" not in sites.columns and re.search(spellings.VISIT, names[0])
        absent = ["service time"] if is_visit else []
    if absent and re.fullmatch(rf"(?>{NAME}[1-9]\d*\b,? ?)+", texts[0]):
        cure = f"if it is the {absent[0]}, give {column_option(names[0], absent[0])}; {cure}"
    return (
        f"{texts[0][:60]!r} is not understood; a setting reads like 'vehicles: 3', and units and "
        f"hours belong in the table; {cure}"
    )


def read_fleet(sheet: Sheet, sites: Sites, meanings: Meanings, mark: str | None) -> bool:
    """Read a sheet that has a row for each vehicle, with its capacity. False for any other."""
    first, headings = sheet.head[0].indent(), list(map(folded, sheet.head[0].cells))
    labels = [meanings.get(heading, heading) for heading in headings]
    is_fleet = re.fullmatch(spellings.VEHICLE, headings[first]) and len(sheet.head) > 2
    if not is_fleet or "capacity" not in map(meaning, labels):
        return False
    _, *vehicles = sheet.rows
    for row, place in product(vehicles, range(first + 1, len(labels))):
        label, cell = labels[place], row.cell(place)
        with at(f"sheet {sheet.title!r}, {row.origin}"):
            if meaning(label) in ("capacity", "speed"):
                state(sites, label, cell, mark)
            elif cell is not None and label != CARRIED and not _is_harmless(label):
                raise InputError(
                    f"{label!r} is not read. List only the vehicles that are available, with any "
                    f"units in the headings; then give {column_option(headings[place], CARRIED)}"
                )
    state(sites, "vehicles", len(vehicles), mark)
    return True


def _is_harmless(heading: str) -> bool:
    """A driver's name, say, but not a shift, a unit or whether the vehicle is available."""
    words = f"{spellings.HARMLESS}|{spellings.PRICE}|{spellings.OF_A_VEHICLE}"
    return bool(re.search(words, heading)) and not re.search(spellings.COUNT, heading)


def _as_lines(rows: list[Row]) -> Iterator[tuple[str, str]]:
    """Each row's origin and text. Values under their headings become "capacity 200; …"."""
    while rows:
        row, *rows = rows
        headings, values = row.filled(), rows[0].filled() if rows else []
        if rows and (len(headings) == 1 or len(headings) != len(values)):  # spaces part them
            headings, values = spellings.split_headings(row.text()[:500]), [*rows[0].text().split()]
        stated = [v for h, v in zip(headings, values, strict=False) if meaning(h) in FLEET]
        is_header = len(headings) == len(values) and not any(map(is_number, headings))
        is_header &= not any(meaning(value) in FLEET for value in values)
        if is_header and stated and all(map(_is_amount, stated)):
            names = [re.sub(spellings.COUNT, "vehicles", folded(heading)) for heading in headings]
            line = "; ".join(map("{} {}".format, names, map(spelt_out, values)))
            yield rows.pop(0).origin, folded(line)
        else:
            yield row.origin, folded(" ".join(map(spelt_out, row.filled())))[:500]


def _is_amount(cell: object) -> bool:
    return is_number(cell) or bool(MEASURE.fullmatch(spelt_out(cell)))


def state(sites: Sites, label: str, cell: object, mark: str | None, suffix: str = "") -> None:
    """Set the capacity, the vehicles, the speed or the service time, whichever the label names."""
    field, label = meaning(label) or "", f"{label} ({suffix})"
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
        raise InputError(f"the speed's unit {unit!r} is not known; write km/h, mph or m/s")
    else:
        sites.speed = speed_in(value, label)
