"""Every time in a file: its form, which must match the whole cell, and its unit."""

import datetime
import re
from contextlib import suppress

import numpy as np

from gapso.files.cells import numeral_of, read_date, read_number, split_pair, text_of
from gapso.files.sites import Column, Sites
from gapso.files.spellings import ALWAYS, ONE_END, TIME_OF_DAY, UNITS, VISIT, folded, unit_of
from gapso.files.units import DAY, HOUR, MINUTE, SECOND, conversion, size_of, stated_unit
from gapso.problem.details import TIME_SYMBOLS
from gapso.problem.errors import InputError, note

CLOCK = re.compile(  # 08:30, 8:30:15, 8h30, 8h, 8 pm, 8.30 p.m.
    r"(?P<h>\d\d?)(?:(?:[:h点]|\.(?=\d\d ?[apu]))(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?分?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|uhr|点))?"
)
HOURS_AND_MINUTES = re.compile(r"(\d\d?) ?h(?:ours?|rs?)? ?([0-5]?\d) ?m(?:in(?:ute)?s?)?\.?")
SLASHED_DATE = re.compile(r"^\d\d?/\d\d?/(\d\d){1,2},? ")
SHARED_ENDINGS = {"p": ("pm", "am"), "a": ("am", "pm"), "h": ("uhr",), "uhr": ("uhr",)}
DURATION = re.compile(rf"(\d[\d.,]*) ?({'|'.join(UNITS['time'])})\.?((/| per )({VISIT})y?)?")
CLOCK_FORMAT, STOPWATCH_FORMAT = r"\bhh?[:.]?mm", r"(?<![:a-z])(mm?|min):(ss|sec)"
NO_DATE = datetime.date(1900, 1, 1)  # what pandas and strptime give a bare time
MAC_EPOCH = datetime.date(1904, 1, 1)  # from which some workbooks count
WORKING_DAY = 8  # hours
# Numbers without a unit take their neighbour's only within these limits, beyond which another
# unit would make as much sense. They bound the last closing time, and the median visit.
SENSIBLE: dict[str, dict[float, tuple[float, float]]] = {
    "due": {HOUR: (1.01, 48), MINUTE: (48.01, 7 * DAY), SECOND: (1441, np.inf), DAY: (0, 1)},
    "service": {HOUR: (0, 1), MINUTE: (3, 240), SECOND: (120, np.inf)},
}


def _clock_form(cell: object) -> re.Match | None:
    return CLOCK.fullmatch(numeral_of(cell).lower().removeprefix("0 days ").replace("noon", "12pm"))


def read_clock(cell: object, day: datetime.date | None = None) -> float | None:
    """Minutes since midnight, or None if the cell is no clock time. Dates count from `day`."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if day and (moment := read_date(cell)):
        return DAY * (moment.date() - day).days + (read_clock(moment.time()) or 0)
    if spelt := HOURS_AND_MINUTES.fullmatch(text_of(cell)):
        return int(spelt[1]) * HOUR + int(spelt[2])
    match = _clock_form(cell)
    if not match or not (match["m"] or match["half"] or match["word"]):
        return None
    hours, minutes, seconds = (float(match[part] or 0) for part in "hms")
    if match["half"] and not 1 <= hours <= 12:
        return None
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    return hours * HOUR + minutes + seconds / 60


def split_window(cell: object) -> list[str]:
    """In "1:00-3:00 pm" both ends are in the afternoon, and in "11-1 pm" only the second."""
    if re.fullmatch(ALWAYS, text := folded(cell)):
        return [text, text]
    if (word := re.match(ONE_END, text)) and not re.search(r"[-–—]|to|until", text[word.end() :]):
        return ["any", text[word.end() :]] if word[1] else [text[word.end() :], "any"]
    opens, closes = split_pair(cell, "window")
    form, end = _clock_form(closes), read_clock(closes)
    endings = SHARED_ENDINGS.get(form["half"] or form["word"], ()) if form else ()
    for ending in endings:
        start = read_clock(opens + ending)
        if start is not None and end == 0:
            raise InputError(f"{text} may end at noon or at midnight; use 24 hours")
        if start is not None and start <= (end or 0):
            return [opens + ending, closes]
    return [opens, closes]


def read_windows(sites: Sites, mark: str | None) -> None:
    """Set the windows of `sites` from its columns, with their unit and their first day."""
    ends = _undated({end: sites.columns[end] for end in ("ready", "due") if end in sites.columns})
    cells = [c for end in ends.values() for c in end.cells if not re.fullmatch(ALWAYS, folded(c))]
    labels, day = [column.label for column in ends.values()], _first_day(cells)
    if form := re.search(rf"\([ap]\.?m\.?\)|{STOPWATCH_FORMAT}", folded(" ".join(labels))):
        raise InputError(f"windows under {form[0]!r} are not read; write them like 14:30")
    unit = stated_unit(labels[0], "time", labels[-1])
    clocks = {text_of(cell): read_clock(cell, day) for cell in cells}
    clocks |= _digits_as_clock(cells, ends["due"], " ".join(labels), mark)
    sites.clock = any(minutes is not None for minutes in clocks.values())
    sites.units["time"] = MINUTE if sites.clock else unit
    sites.first_day = day if day and day > MAC_EPOCH else None
    doubtful = _maybe_afternoon(clocks, [c for end in ends.values() for c in end.cells[1:]])
    for end, column in ends.items():
        times = sites.ready if end == "ready" else sites.due
        factor = conversion(unit_of(column.label, "time"), size_of(unit))
        for site, text in enumerate(map(text_of, column.cells)):
            what = f"{column.origins[site]}: the {end} time"
            if text in doubtful and site > 0:
                raise InputError(f"{what} {text} may be am or pm; write which, or use 24 hours")
            if not text and site > 0:
                raise InputError(f"{what} is missing; if any time will do, write 'any'")
            if (minutes := clocks.get(text)) is not None:
                times[site] = minutes
            elif text in clocks and (sites.clock or re.search(TIME_OF_DAY, text)):
                raise InputError(f"{what} {text[:40]!r} must read like 08:30 or 2026-05-04 08:30")
            elif text in clocks:
                times[site] = read_number(column.cells[site], what, mark) * factor
    if sites.clock:
        sites.due[(sites.due == 0) & (sites.ready > 0)] = DAY  # open until midnight
        sites.due[0] = sites.due[0] or np.inf  # a depot is not closed all day
        if not sites.due.all():
            raise InputError(
                f"{ends['due'].origins[sites.due.argmin()]}: 00:00 to 00:00 may mean all day or "
                "closed; write 'any', or delete the row"
            )
        _require_one_day(sites)


def _undated(ends: dict[str, Column]) -> dict[str, Column]:
    """5/4/2026 may be in April or in May, which is of no account if every time is on that day."""
    texts = [text_of(cell) for column in ends.values() for cell in column.cells]
    dates = [SLASHED_DATE.match(text) for text in texts if not re.fullmatch(ALWAYS, folded(text))]
    if not all(dates) or len({date[0] for date in dates if date}) != 1:
        return ends
    return {
        end: column._replace(cells=[SLASHED_DATE.sub("", text_of(cell)) for cell in column.cells])
        for end, column in ends.items()
    }


def _require_one_day(sites: Sites) -> None:
    """Without the depot's hours, windows in the small hours may follow those of the evening."""
    closings = np.sort(sites.due[sites.due <= DAY])
    is_night = (np.diff(closings) > DAY / 2) & (closings[:-1] <= 6 * HOUR)
    if is_night.any() and np.isinf(sites.due[0]) and not sites.first_day:
        raise InputError(
            "the early windows may be before the late ones or after midnight; count on (06:00 is "
            "30:00), or for one day give the depot its hours"
        )


def _maybe_afternoon(clocks: dict[str, float | None], customers: list[object]) -> set[str]:
    """The times like 3:00 beside am and pm, or where no customer shows the 24-hour clock."""
    times = " ".join(text for text in clocks if clocks[text] is not None).lower()
    if re.search(r"[ap]\.? ?m", times):
        return {text for text in clocks if re.fullmatch(r"([1-9]|1[01]):\d\d", text)}
    is_24_hours = any(re.match(r"0|1[3-9]|[2-9]\d", text_of(cell)) for cell in customers)
    return {text for text in clocks if re.fullmatch(r"[1-4]:\d\d", text) and not is_24_hours}


def _digits_as_clock(cells: list[object], due: Column, labels: str, mark: str | None) -> dict:
    """The minutes for cells like 0850 or 08.50, if a leading zero or a heading says so."""
    numbers = {}
    for cell in cells:
        with suppress(InputError):  # a clock time, or a fault that is named later, with its line
            numbers[text_of(cell)] = read_number(cell, "", mark)
    is_dotted = max(numbers.values(), default=0) <= 48
    hhmm = np.round(np.array([*numbers.values()]) * (100 if is_dotted else 1), 6)
    hours, minutes = np.divmod(hhmm, 100)
    if ((minutes % 1 > 0) | (minutes >= 60) | (hours > 48)).any():
        return {}
    is_padded = any(re.fullmatch(r"0\d[.,]\d\d" if is_dotted else r"0\d{3}", n) for n in numbers)
    if is_padded or re.search(CLOCK_FORMAT, folded(labels)):
        return dict(zip(numbers, hours * HOUR + minutes, strict=True))
    times = hhmm[hhmm > 0]
    if is_dotted:  # 8.5 and 8.25 are hours, but 8.50 may not be
        is_plain = not (minutes % 25).any() and not re.search(r"[.,]50\b", " ".join(numbers))
    else:  # 540 and 630 are minutes
        is_plain = len(times) < 3 or ((times % 30 == 0) & (times <= DAY)).all()
        # Solomon's kind opens at 0 and closes at any number; a clock would show 12:35 or 23:59.
        opens_at_zero = 2 * sum(numbers.get(text_of(cell)) == 0 for cell in cells) >= len(cells)
        is_plain |= opens_at_zero and ((minutes % 5 > 0) & (minutes != 59)).any()
    if not is_plain and ((times >= 400) & (times <= 2400)).all() and not unit_of(labels, "time"):
        raise InputError(
            f"{[*numbers][minutes.argmax()]} in the windows may be a clock time or a plain number; "
            f"give {due.cure('hhmm')} or {due.cure('h' if is_dotted else 'min')}"
        )
    return {}


def _first_day(cells: list[object]) -> datetime.date | None:
    """The day from whose midnight the times with a date are counted."""
    moments = [moment for moment in map(read_date, cells) if moment]
    if not moments:
        return None
    days, some_bare = {moment.date() for moment in moments}, len(moments) < len(cells)
    # Among bare times, a workbook stores 24:00 and later as the first days of its calendar.
    if max(days).year == MAC_EPOCH.year:
        return MAC_EPOCH
    if max(days).year == NO_DATE.year:
        overflow = some_bare and any(type(cell) is datetime.datetime for cell in cells)
        return NO_DATE - datetime.timedelta(days=overflow)  # pandas' times have their own type
    if all(moment.time() == datetime.time() for moment in moments):
        raise InputError("the windows are dates; give times of day, such as 08:30")
    undated = (some_bare or NO_DATE in days) and len(days) > 1
    if undated or len({moment.utcoffset() for moment in moments}) > 1:
        raise InputError("give all the windows a date, in one time zone, or give none a date")
    return min(days)


def unit_of_clocks(label: str, cells: list[object], usual: float, cure: str) -> float | None:
    """The unit in which `read_clock` gives durations: minutes, but seconds under "mm:ss".

    Otherwise 5:30 is in hours and minutes if the label says so, or if none is beyond `usual`.
    """
    timed = [cell for cell in cells if read_clock(cell)]
    # A workbook makes five and a half hours of 05:30, whatever the heading says.
    typed = [cell for cell in timed if not (isinstance(cell, str) and re.search("h|:.*:", cell))]
    longest = max((read_clock(cell) or 0 for cell in typed), default=0)
    if re.search(STOPWATCH_FORMAT, folded(label)):
        if longest >= HOUR or any(isinstance(cell, str) for cell in typed):
            return SECOND
    elif not re.search(CLOCK_FORMAT, folded(label)) and unit_of(label, "time") != HOUR:
        if longest > usual or (longest >= HOUR and unit_of(label, "time")):
            raise InputError(f"the times may be hours and minutes, or minutes and seconds; {cure}")
    return MINUTE if timed else None


def read_service(sites: Sites, mark: str | None) -> None:
    """Set the service times of `sites`, in the unit of their own column."""
    column = sites.columns["service"]
    heading_unit = stated_unit(column.label, "time")
    cure = f"give {column.cure('mm:ss')} or {column.cure('hh:mm')}"
    cell_unit = unit_of_clocks(column.label, column.cells, HOUR, cure)
    if not cell_unit and any(DURATION.fullmatch(folded(cell)) for cell in column.cells):
        cell_unit = MINUTE
    sites.units["service"] = cell_unit or heading_unit

    def read(cell: object, what: str = "the service time") -> float:
        if duration := DURATION.fullmatch(folded(cell)):
            factor = conversion(unit_of(duration[2], "time"), cell_unit)
            return read_number(duration[1], what, mark) * factor
        if (minutes := read_clock(cell)) is not None:
            return minutes
        number = read_number(cell, what, mark)
        if number and cell_unit and not size_of(heading_unit):
            raise InputError(f"{what} {number:g} has no unit; give {column.cure('min')} or (h)")
        return number * conversion(size_of(heading_unit), cell_unit)

    sites.service = np.array(column.read(read))
    if sites.service[0] and len(sites.service) > 2 and not np.ptp(sites.service):
        sites.service[0] = 0
        note("every row has the same service time, which applies to the customers, not the depot")


def bring_to_one_unit(sites: Sites, travel_unit: float | None) -> None:
    """Settle the unit of the windows, and convert the service times to it."""
    unit, service_unit = sites.units.get("time"), sites.units.get("service")
    if not sites.has_windows:
        unit = unit or service_unit
    elif unit is None and (unit := size_of(service_unit) or travel_unit):
        _require_sensible(sites, "due", sites.due[np.isfinite(sites.due)].max(), unit)
    if service_unit is None and sites.service.any() and isinstance(unit, float):
        _require_sensible(sites, "service", np.median(sites.service[sites.service > 0]), unit)
    if unit is None and service_unit is None and "due" in sites.columns:
        _require_one_unit(sites)
    cure = sites.cure("due", "h") if isinstance(unit, str) else sites.cure("service", "min")
    sites.service = sites.service * conversion(service_unit, unit, f"name it as in {cure}")
    sites.units["time"] = unit


def _require_one_unit(sites: Sites) -> None:
    """Bare windows that look like hours of the day, beside visits too long to be hours."""
    timed = np.isfinite(sites.due) & (sites.service > 0)
    if not timed.any() or sites.due[np.isfinite(sites.due)].max() > 24:
        return
    ready, due, visit = sites.ready[timed], sites.due[timed], np.median(sites.service[timed])
    is_daytime = visit > np.median(due - ready) or (sites.speed and ready.min() >= 5)
    if is_daytime and visit >= WORKING_DAY:
        pace = f" --speed {sites.speed.value:g}/min" if sites.speed and not sites.speed.time else ""
        raise InputError(
            "the windows may be hours and the service times minutes; if so, give "
            f"{sites.cure('due', 'h')} {sites.cure('service', 'min')}, and if they share a unit, "
            f"{sites.cure('due', 'min')}{pace}"
        )


def _require_sensible(sites: Sites, field: str, value: float, unit: float) -> None:
    low, high = SENSIBLE[field].get(unit, (np.inf, 0))
    if not low <= value <= high:
        cures = " or ".join(sites.cure(field, TIME_SYMBOLS[size]) for size in SENSIBLE[field])
        raise InputError(f"the {field} times name no unit, which is not obvious; give {cures}")
