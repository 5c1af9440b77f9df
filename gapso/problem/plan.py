"""A solution as a table to hand to the drivers."""

import datetime
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gapso.problem.details import LENGTH_SYMBOLS, MASS_SYMBOLS, TIME_SYMBOLS
from gapso.problem.instance import Instance
from gapso.problem.visits import Checked, Visit, leaving_late

MOMENTS = ("opens", "closes", "arrival", "start", "departure")
FIGURES = (
    "opens",
    "closes",
    "arrival",
    "start",
    "service",
    "departure",
    "demand",
    "load",
    "distance",
)
Stop = dict[str, Any]


def plan_of(solution: Checked) -> pd.DataFrame:
    """A row for each stop, from the depot to the depot, and then one for each unserved customer."""
    instance, stops = solution.instance, []
    for vehicle, visits in enumerate(solution.schedule(), 1):
        for number, stop in enumerate(_stops(instance, visits)):
            stops.append({"vehicle": vehicle, "stop": number} | stop)
    stops += [{"site": site, "demand": instance.demand[site]} for site in solution.unserved]
    table = pd.DataFrame(stops, columns=["vehicle", "stop", "site", *FIGURES])
    table = table.astype({"vehicle": "Int64", "stop": "Int64"} | dict.fromkeys(FIGURES, float))
    sites = table.pop("site").to_numpy()
    if np.isfinite(instance.due).any() or instance.ready.any():
        table["opens"], table["closes"] = instance.ready[sites], instance.due[sites]
    table = table.replace(np.inf, np.nan)
    if instance.clock:
        for column in MOMENTS:
            table[column] = [_on_the_clock(instance, minutes) for minutes in table[column]]
    if not solution.feasible:
        table["violations"] = _violations(solution, table)
    about_sites = _about_sites(instance, taken=set(table)).iloc[sites].reset_index(drop=True)
    return pd.concat([table.iloc[:, :2], about_sites, table.iloc[:, 2:]], axis=1)


def rounded_for_files(plan: pd.DataFrame) -> pd.DataFrame:
    """Without the digits that only clutter a page. The user's own numbers keep theirs."""
    computed = ("arrival", "start", "service", "departure", "distance")
    rounded = plan.round({"opens": 6, "closes": 6} | dict.fromkeys(computed, 3))
    for column in ("vehicle", "stop", *FIGURES):
        rounded[column] = rounded[column].convert_dtypes().astype(object)  # 10, and not 10.0
    return rounded


def units_of(instance: Instance) -> dict[str, str]:
    """The unit of each column of the plan, where the file names one."""
    time, mass, length = (size or 0.0 for size in instance.details.units)
    timed = ("service",) if instance.clock else ("service", *MOMENTS)
    units = dict.fromkeys(timed, TIME_SYMBOLS.get(time, ""))
    units |= dict.fromkeys(("demand", "load"), MASS_SYMBOLS.get(mass, ""))
    return units | {"distance": LENGTH_SYMBOLS.get(length, "")}


def _stops(instance: Instance, visits: list[Visit]) -> Iterator[Stop]:
    """`load` is what is on board on leaving a stop."""
    leaves, visits = leaving_late(instance, visits)
    load, origin = visits[-1].delivered, 0
    yield {"site": 0, "departure": leaves, "load": load}
    for site, arrival, start, departure, delivered in visits:
        stop = {"site": site, "arrival": arrival, "distance": instance.distance[origin, site]}
        if site:
            stop |= {"start": start, "service": instance.service[site], "departure": departure}
            stop |= {"demand": instance.demand[site], "load": round(load - delivered, 9)}
        yield stop
        origin = site


def _on_the_clock(instance: Instance, minutes: float) -> str | None:
    if math.isnan(minutes):
        return None
    if instance.details.first_day is None:
        return instance.format_time(minutes)
    midnight = datetime.datetime.combine(instance.details.first_day, datetime.time())
    return f"{midnight + datetime.timedelta(minutes=round(minutes)):%Y-%m-%d %H:%M}"


def _violations(solution: Checked, table: pd.DataFrame) -> list[str | None]:
    """A route's stand in its first row, and those of the whole solution in the very first."""
    first_rows = {f"route {v}": row for row, v in table["vehicle"][table["stop"] == 0].items()}
    found = [["not served"] if pd.isna(vehicle) else [] for vehicle in table["vehicle"]]
    for violation in solution.violations[len(solution.unserved) :]:
        found[first_rows.get(violation.partition(":")[0], 0)].append(violation)
    return ["; ".join(row) or None for row in found]


def _about_sites(instance: Instance, taken: set[str]) -> pd.DataFrame:
    """A row for each site. A column of the user's that is called like one of ours is marked."""
    columns: dict[str, Any] = {}
    if instance.details.ids and instance.details.ids != instance.labels:
        columns["id"] = instance.details.ids
    columns["name"] = instance.labels
    position = {}
    if instance.coordinates is not None:
        x, y = instance.coordinates.T
        position = {"latitude": y, "longitude": x} if instance.degrees else {"x": x, "y": y}
    for heading, cells in instance.details.columns:
        while heading in {*taken, *columns, *position}:
            heading += " (file)"
        columns[heading] = pd.Series(cells, dtype=object)  # or a gap would make 52062 a float
    return pd.DataFrame(columns | position)
