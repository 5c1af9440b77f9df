"""What a file says beyond the problem."""

import datetime
from typing import NamedTuple

# By their size in minutes, kilograms and kilometres.
TIME_SYMBOLS = {1 / 60: "s", 1.0: "min", 60.0: "h", 1440.0: "days"}
MASS_SYMBOLS = {0.001: "g", 1.0: "kg", 1000.0: "t", 0.45359237: "lb"}
LENGTH_SYMBOLS = {0.001: "m", 1.0: "km", 1.609344: "mi"}


class Details(NamedTuple):
    """No solver reads these. Every sequence follows the sites, with the depot first."""

    ids: tuple[str, ...] = ()
    columns: tuple[tuple[str, tuple[object, ...]], ...] = ()  # each heading, with its cells
    first_day: datetime.date | None = None  # from whose midnight the times count
    units: tuple[float | None, ...] = (None, None, None)  # in minutes, kilograms and kilometres
    legs: tuple[str, ...] = ()  # in words, where distances and travel times come from
