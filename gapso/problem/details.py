"""What a file says beyond the problem, and the line that says back what was read."""

import datetime
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gapso.problem.errors import counted

if TYPE_CHECKING:
    from gapso.problem.instance import Instance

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


def summary(instance: "Instance") -> str:
    """One line in which a misread column or unit would show."""
    time, mass, _ = instance.details.units
    time_symbol, mass_symbol = TIME_SYMBOLS.get(time or 0, ""), MASS_SYMBOLS.get(mass or 0, "")
    fleet = counted(instance.vehicles, "vehicle") if instance.vehicles else "any number of vehicles"
    parts = [
        f"{counted(instance.customers, 'customer')}, total demand {instance.demand.sum():,.10g}, "
        f"{fleet} of capacity {instance.capacity:,.10g} {mass_symbol}",
        _windows(instance, "" if instance.clock else time_symbol),
        _service(instance.service[1:], time_symbol),
        *instance.details.legs,
    ]
    return "; ".join(map(str.rstrip, parts))


def _windows(instance: "Instance", symbol: str) -> str:
    def span(sites: slice) -> str:
        opens, closes = instance.ready[sites].min(), instance.due[sites].max()
        if closes == np.inf:
            return f"from {instance.format_time(opens)} {symbol}".rstrip() + " on"
        return f"{instance.format_time(opens)} to {instance.format_time(closes)} {symbol}".rstrip()

    if not instance.ready.any() and np.isinf(instance.due).all():
        return "no windows"
    kind = "soft windows" if instance.windows == "soft" else "windows"
    return f"{kind} {span(slice(1, None))}, depot open {span(slice(1))}"


def _service(times: np.ndarray, symbol: str) -> str:
    if not times.any():
        return "no service time"
    shortest, longest = (f"{round(time, 2):g}" for time in (times.min(), times.max()))
    return f"service {longest if shortest == longest else f'{shortest} to {longest}'} {symbol}"
