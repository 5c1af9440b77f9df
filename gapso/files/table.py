"""From a record for each site to `Sites`."""

import datetime
import re

import numpy as np

from gapso.files import spellings
from gapso.files.cells import (
    identifier,
    read_clock,
    read_date,
    read_degrees,
    read_number,
    text_of,
)
from gapso.files.columns import NUMBERS, TIMES, Record
from gapso.files.sites import Sites, conversion
from gapso.files.spellings import folded, unit_of
from gapso.problem.errors import InputError, at, note

DIMENSIONS = {"time": TIMES, "length": ("x", "y"), "mass": ("demand",)}
DEGREES = {"latitude": 90, "longitude": 360}
NO_DATE = datetime.date(1900, 1, 1)  # what pandas and strptime give a bare time


def make_sites(
    headings: dict[str, str], records: list[Record], origins: list[str], mark: str | None
) -> Sites:
    ids, labels = _names(records, origins)
    depot = _depot(records, origins)
    places = [depot, *(place for place in range(len(records)) if place != depot)]
    _insert_colons(records)
    windows = [record[end] for record in records for end in ("ready", "due") if end in record]
    clock, day = any(read_clock(cell) is not None for cell in windows), _first_day(windows)
    units, factors = _units(headings, clock)
    rows = []
    for place in places:
        with at(origins[place]):
            rows.append(_numbers(records[place], factors, mark, clock, day, place == depot))
    column = {field: np.array([row[field] for row in rows]) for field in rows[0]}
    axes = [column[axis] for axis in ("x", "y", "longitude", "latitude") if axis in column]
    sites = Sites(
        [labels[place] for place in places],
        [ids[place] for place in places],
        places,
        {"demand": [origins[place] for place in places]},
        column["demand"],
        column["ready"],
        column["due"],
        column["service"],
        coordinates=np.column_stack(axes) if axes else None,
        degrees="latitude" in column,
        clock=clock,
        first_day=day if day and day > NO_DATE else None,
        units=units,
    )
    like_depot = (sites.demand == 0) & (sites.service == 0) & (sites.due == sites.due[0])
    if sites.demand.any() and sites.due[0] < np.inf and like_depot[1:].any():
        origin = origins[places[1 + like_depot[1:].argmax()]]
        note(f"{origin} has no demand and the depot's hours; it is a visit, not a second depot")
    return sites


def _names(records: list[Record], origins: list[str]) -> tuple[list[str], list[str]]:
    seen: dict[str, str] = {}
    labels = []
    for place, (origin, record) in enumerate(zip(origins, records, strict=True)):
        key = identifier(record.get("id", record.get("name", place)))
        if not key:
            raise InputError(f"{origin}: the id is missing")
        if re.fullmatch(spellings.TOTALS, folded(key)):
            raise InputError(f"{origin}: {key!r} looks like a row of totals; remove it")
        if key in seen:
            raise InputError(f"{origin}: duplicate id {key!r}, first seen on {seen[key]}")
        seen[key] = origin
        labels.append(identifier(record.get("name")) or key)
    return list(seen), labels


def _depot(records: list[Record], origins: list[str]) -> int:
    """Of the rows without demand: one called a depot, the first row, or one numbered 0 or 1."""
    called, numbered = [], {}
    for place, record in enumerate(records):
        kind = folded(identifier(record.get("kind")))
        if not re.fullmatch(f"|{spellings.DELIVERY}|{spellings.DEPOT}|{spellings.YES}", kind):
            raise InputError(
                f"{origins[place]}: gapso models a depot and deliveries, not pickups or "
                f"{kind!r}; if all are deliveries, remove that column"
            )
        if not text_of(record["demand"]).strip("0.,eE+-—/"):
            names = " ".join(folded(record.get(field)) for field in ("id", "name", "kind"))
            if re.fullmatch(spellings.YES, kind) or re.search(spellings.DEPOT, names):
                called.append(place)
            numbered[re.sub(r"^0+(?=\d)", "", identifier(record.get("id")))] = place
    if len(called) > 1:
        raise InputError(f"{origins[called[1]]}: several depots are not modelled")
    if called:
        return called[0]
    return 0 if 0 in numbered.values() else numbered.get("0", numbered.get("1", 0))


def _insert_colons(records: list[Record]) -> None:
    """Make 08:50 of 0850. Only a leading zero tells such windows from plain numbers."""
    ends = [(row, end) for row in range(len(records)) for end in ("ready", "due")]
    texts = {(row, end): identifier(records[row].get(end)) for row, end in ends}
    padded = [text for text in texts.values() if re.fullmatch(r"0\d{3}", text)]
    if not padded:
        if all(re.fullmatch(r"([4-9]|1\d|2[0-4])[0-5]\d", text) for text in texts.values()):
            note("the windows are read as plain numbers; if 830 means 08:30, write it so")
        return
    numbers = {place: text for place, text in texts.items() if text.isdecimal()}
    for text in numbers.values():
        if not re.fullmatch(r"\d{0,2}[0-5]\d|0", text):
            note(f"{padded[0]} is read as a plain number, since {text} is no clock time")
            return
    for (row, end), text in numbers.items():
        records[row][end] = "{:02d}:{:02d}".format(*divmod(int(text), 100))
    note(
        f"the windows are read as clock times, {padded[0]} as {padded[0][:2]}:{padded[0][2:]}; "
        "write plain numbers without leading zeros"
    )


def _first_day(windows: list[object]) -> datetime.date | None:
    """The day from whose midnight the times with a date are counted."""
    moments = [moment for moment in map(read_date, windows) if moment]
    if not moments:
        return None
    days, some_bare = {moment.date() for moment in moments}, len(moments) < len(windows)
    if min(days) == NO_DATE and max(days).year == NO_DATE.year:
        # Among bare times, this is how a workbook stores 24:00 and later; pandas has its own type.
        overflow = some_bare and any(type(cell) is datetime.datetime for cell in windows)
        return NO_DATE - datetime.timedelta(days=overflow)
    if all(moment.time() == datetime.time() for moment in moments):
        raise InputError("the windows are dates; give times of day, such as 08:30")
    undated = (some_bare or NO_DATE in days) and len(days) > 1
    if undated or len({moment.utcoffset() for moment in moments}) > 1:
        raise InputError("give all the windows a date, in one time zone, or give none a date")
    return min(days)


def _units(
    headings: dict[str, str], clock: bool
) -> tuple[dict[str, float | None], dict[str, float]]:
    """The first unit named in each dimension, and the factors that bring the columns to it."""
    units: dict[str, float | None] = {}
    factors: dict[str, float] = {}
    for dimension, fields in DIMENSIONS.items():
        named = {field: unit_of(headings.get(field), dimension) for field in fields}
        unit = 1.0 if clock and dimension == "time" else next(filter(None, named.values()), None)
        factors |= {field: conversion(named[field], unit) for field in fields}
        units[dimension] = unit
    return units, factors


def _numbers(
    record: Record,
    factors: dict[str, float],
    mark: str | None,
    clock: bool,
    day: datetime.date | None,
    is_depot: bool,
) -> dict[str, float]:
    values = {"ready": 0.0, "due": np.inf, "service": 0.0}
    for field in (field for field in NUMBERS if field in record):
        cell, what = record[field], NUMBERS[field]
        minutes = read_clock(cell, None if field == "service" else day) if field in TIMES else None
        if is_depot and field in ("demand", "service") and not text_of(cell).strip("-—/"):
            values[field] = 0.0
        elif field in DEGREES:
            values[field] = read_degrees(cell, what, DEGREES[field])
        elif minutes is not None and clock:
            values[field] = minutes
        elif field in TIMES and minutes is None and re.search(spellings.TIME_OF_DAY, folded(cell)):
            raise InputError(f"{what} {text_of(cell)!r} must read like 08:30 or 2026-05-04 08:30")
        else:
            values[field] = read_number(cell, what, mark) * factors[field]
            if clock and field in ("ready", "due"):
                raise InputError(f"{what} {text_of(cell)} is a number among clock times")
    if clock and values["due"] == 0 < values["ready"]:
        values["due"] = 1440.0  # open until midnight
    return values
