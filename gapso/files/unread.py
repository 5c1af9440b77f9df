"""The columns that we do not read. One that might change the routes is not passed over."""

import math
import re

from gapso.files import spellings
from gapso.files.cells import is_number
from gapso.files.sites import Column, Sites, column_option
from gapso.files.spellings import CARRIED, NAMES, folded, meaning
from gapso.files.units import stated_unit
from gapso.problem.errors import InputError, note


def require_whole_visits(column: Column, has_service: bool) -> None:
    """Refuse a time per item. Beside a service time, a bare "per pallet" may be its basis."""
    label, pattern = folded(column.label), spellings.TIME_PER_LOAD
    if meaning(label) == "service":
        pattern = spellings.PER_LOAD
    elif has_service and not re.search(spellings.PRICE, label):
        pattern += rf"|^\(?{spellings.PER_ITEM}\w*\)?$"
    for text in dict.fromkeys([label, *(folded(cell)[:100] for cell in column.cells)]):
        if label != CARRIED and re.search(pattern, text):
            raise InputError(per_item_refusal(text, column_option(column.heading, CARRIED)))


def per_item_refusal(text: str, options: str) -> str:
    return (
        f"{text[:60]!r} speaks of a time per item. Put the time that each whole visit takes in a "
        f"column 'service time'; once that is done, pass over this with {options}"
    )


def is_suspect(column: Column) -> bool:
    """Whether it has numbers or times, under a heading that says nothing to us."""
    if column.label == CARRIED or meaning(column.label) or _days(column):
        return False
    is_harmless = re.search(spellings.HARMLESS, folded(column.label))
    pattern = spellings.WINDOW_OR_VISIT if is_harmless else spellings.NUMBER_OR_TIME
    return any(re.search(pattern, folded(cell)[:100]) for cell in column.cells)


def _days(column: Column) -> set[str]:
    """The dates or weekdays in a column that holds nothing else."""
    texts = set(map(folded, column.cells)) - {""}
    return texts if all(re.fullmatch(spellings.DATE, text) for text in texts) else set()


def require_no_bearing(column: Column, sites: Sites) -> None:
    """Refuse a column that says which rows count, or may hold the true demand or a window."""
    label, without = folded(column.label), column_option(column.heading, CARRIED)
    marks = {folded(column.cells[place]) for place in sites.places[1:]}
    days = marks - {""} if re.fullmatch(spellings.PERIOD, label) else _days(column)
    if len(days) > 1 and not sites.first_day and not re.search(spellings.HARMLESS, label):
        raise InputError(
            f"{column.heading!r} holds several days; make a table for each, or to serve all "
            f"on one day, give {without}"
        )
    flag = spellings.YES if re.fullmatch(spellings.CANCELLED, label) else spellings.CANCELLED
    if any(re.fullmatch(flag, folded(cell)) for cell in column.cells):
        raise InputError(
            f"{column.heading!r} marks rows as cancelled; delete them, or to serve all the rows, "
            f"give {without}"
        )
    is_split = len(marks) > 1 and any(re.fullmatch(spellings.SET_APART, mark) for mark in marks)
    if is_split and re.fullmatch(spellings.WHICH_ROWS, label):
        raise InputError(
            f"{column.heading!r} may say which rows are to be served; delete the others, or to "
            f"serve them all, give {without}"
        )
    # Without any windows, `account_for` has the better cure for a suspect.
    if re.search(spellings.REMARKS, label) and (sites.has_windows or not is_suspect(column)):
        _require_no_lost_window(column, sites)
    unit, demand = sites.units.get("capacity"), sites.columns["demand"].heading
    if unit and not sites.units["mass"] and any(map(is_number, column.cells)):
        if stated_unit(label, "mass") == unit:
            raise InputError(
                f"{column.heading!r} has the capacity's unit, and {demand!r} has none; if it is "
                f"each site's whole load, give {column_option(column.heading, 'demand')} "
                f"{column_option(demand, CARRIED)}; if {demand!r} is, give {without}"
            )


def _require_no_lost_window(column: Column, sites: Sites) -> None:
    for name, due, place in zip(sites.labels, sites.due, sites.places, strict=True):
        remark = folded(column.cells[place])[:200]
        if math.isinf(due) and re.search(spellings.SPAN, remark):
            raise InputError(
                f"{name!r} has no window, but {column.heading!r} says {remark[:60]!r}; give it a "
                "window in the table, or if it is always open, give "
                + column_option(column.heading, CARRIED)
            )


def account_for(others: list[Column], given: set[str]) -> None:
    """Refuse the columns that may be the windows or the service time, and name the rest."""
    absent = [name for field, name in NAMES.items() if field not in given]
    if absent and (suspects := list(filter(is_suspect, others))):
        headings = [column.heading for column in suspects[:6]]
        choices = absent if "due" in given else ["time window", *absent]
        if re.search(spellings.PER_LOAD, folded(headings[0])):  # a rate is no visit's time
            choices = [choice for choice in choices if choice != NAMES["service"]]
        choices = [*choices, CARRIED]
        is_pair = re.fullmatch(spellings.PAIR_OF_DEGREES, folded(suspects[0].cells[0]))
        if is_pair and not given & {"x", "latitude"}:
            choices = ["latitude, longitude", "longitude, latitude"]
        options = [column_option(headings[0], choice) for choice in choices]
        raise InputError(
            f"no column gives the {' or '.join(absent)}, and numbers or times stand unread under "
            f"{' and '.join(map(repr, headings))}; say what each means, as in "
            f"{' or '.join(options)} (in Python, columns={{{headings[0]!r}: {choices[0]!r}}})"
        )
    if unread := [repr(column.heading) for column in others if column.label != CARRIED]:
        note(f"ignoring the columns {', '.join(unread)}, except in a plan")
