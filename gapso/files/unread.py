"""Columns under headings that we do not know, where the windows or the service time are absent.

No list of spellings is complete, so such a gap always gets a note. Only where the contents give a
column away is the file refused.
"""

import re
from itertools import pairwise

from gapso.files.cells import read_date
from gapso.files.sheets import Row
from gapso.files.spellings import (
    BESIDE_TIMES,
    NO_WINDOWS,
    TIME_OF_DAY,
    folded,
    meaning,
)
from gapso.problem.errors import InputError, note

NUMBER = r"\d+(?:[.,]\d\d?(?![\d\])]))?"
DATE = r"\d+(?:-\d+-|/\d+/|\.\d+\.|年\d+月)\d+|\b\d{4}(?=,? \d\d?:)"
Columns = dict[str, list[object]]  # by heading, with the depot's cell first


def account_for(columns: Columns, given: set[str], remarks: list[Row]) -> None:
    """Name the columns in a note, with what is assumed without them, or refuse the table."""
    unknown = {h: list(map(folded, cells)) for h, cells in columns.items() if meaning(h) is None}
    message = f"ignoring the columns {', '.join(map(repr, columns))}, except in a plan"
    if unknown and "due" not in given:
        cure = "name them 'ready time' and 'due time', or 'time window' if one holds both"
        if not any(map(_denies_windows, remarks)) and (suspects := _like_windows(unknown)):
            raise InputError(
                f"no window is read, but there seem to be times in "
                f"{' and '.join(map(repr, suspects))}; {cure}; to go on without windows, write "
                "'time windows: none' above the table, or remove those columns"
            )
        message = f"no windows are set, so any time will do; {message}; if they are windows, {cure}"
    elif unknown and "service" not in given:
        for heading in (heading for heading in unknown if _like_service(unknown[heading])):
            raise InputError(
                f"no column gives the service time; if it is column {heading!r}, name it "
                "'service'; if not, write 'service time: 0' above the table"
            )
        message += "; none is read as the service time, so visits take no time"
    note(message)


def _denies_windows(row: Row) -> bool:
    return bool(re.search(NO_WINDOWS, " ".join(map(folded, row.filled()))))


def _like_windows(columns: dict[str, list[str]]) -> list[str]:
    """Columns of times of day, or else one or two with a range that is widest at the depot."""
    if timed := [heading for heading in columns if _mostly_times(columns[heading])]:
        return timed
    for headings in [*zip(columns), *pairwise(columns)]:
        rows = zip(*(columns[heading] for heading in headings), strict=True)
        at_depot, others = _width(next(rows)), [_width(row) for row in rows if any(row)]
        widths = [width for width in others if width is not None]
        if at_depot and len(widths) > len(others) / 2:
            if all(0 <= width <= at_depot for width in widths):
                return list(headings)
    return []


def _has_words(text: str) -> bool:
    """Other than those that go with a time: "Weg 3h" is an address."""
    return not all(re.fullmatch(BESIDE_TIMES, word) for word in re.findall(r"[^\W\d]+", text))


def _mostly_times(cells: list[str]) -> bool:
    filled = [cell for cell in cells if re.search(r"\w", cell)]
    times = [cell for cell in filled if re.search(TIME_OF_DAY, cell) and not _has_words(cell)]
    return sum(not _is_stamp(cell) for cell in times) > len(filled) / 2


def _is_stamp(text: str) -> bool:
    """One time with its date, which may as well say when an order was placed."""
    without_zone = re.sub(r"(?<=:\d\d:\d\d)[.\d]*[-+]\d\d:\d\d$", "", text)
    return bool(re.search(DATE, text)) and len(re.findall(r"\d(:\d\d)+", without_zone)) < 2


def _width(cells: tuple[str, ...]) -> float | None:
    """Of a range such as "10-40". Numbers of six digits and more are codes, and not times."""
    moments = [moment for cell in cells if (moment := read_date(cell.upper()))]
    if len(moments) == 2:
        return (moments[1].replace(tzinfo=None) - moments[0].replace(tzinfo=None)).total_seconds()
    text = " ".join(cells)
    if _has_words(text):
        return None
    text = re.sub(r"(\d):(\d\d)(:\d\d)?", r"\1\2", re.sub(DATE, "", text))
    ends = [float(number.replace(",", ".")) for number in re.findall(NUMBER, text)]
    return ends[1] - ends[0] if len(ends) == 2 and max(ends) < 1e5 and not moments else None


def _like_service(cells: list[str]) -> bool:
    """Nothing at the depot, and short numbers elsewhere, unlike a postcode or a telephone."""
    at_depot, *others = cells
    filled = [cell for cell in others if cell]
    short = all(re.fullmatch(r"\d{1,3}([.,:]\d+)* ?[a-z]{0,3}", cell) for cell in filled)
    return bool(filled) and short and not at_depot.strip("0.,:-—/")
