"""A solution as a table to hand to the drivers."""

import datetime
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gapso.problem.details import LENGTH_SYMBOLS, MASS_SYMBOLS, TIME_SYMBOLS
from gapso.problem.instance import Instance
from gapso.problem.timetable import Violation, Visit, from_the_depot, lateness, on_the_safe_side

MOMENTS = ("opens", "closes", "arrival", "start", "departure")
FIGURES = "opens closes arrival wait start late service departure demand load distance".split()
Stop = dict[str, Any]


def plan_of(
    instance: Instance, schedule: list[list[Visit]], unserved: list[int], broken: list[Violation]
) -> pd.DataFrame:
    """A row for each stop, from the depot to the depot, and then one for each unserved customer."""
    stops = []
    for vehicle, visits in enumerate(schedule, 1):
        for number, stop in enumerate(_stops(instance, visits)):
            stops.append({"vehicle": vehicle, "stop": number} | stop)
    stops += [{"site": site, "demand": instance.demand[site]} for site in unserved]
    table = pd.DataFrame(stops, columns=["vehicle", "stop", "site", *FIGURES])
    table = table.astype({"vehicle": "Int64", "stop": "Int64"} | dict.fromkeys(FIGURES, float))
    sites = table.pop("site").to_numpy()
    if np.isfinite(instance.due).any() or instance.ready.any():
        table["opens"], table["closes"] = instance.ready[sites], instance.due[sites]
    table = table.replace(np.inf, np.nan)
    if instance.windows == "hard":
        table = table.drop(columns=["wait", "late"])
    if instance.clock:
        for column, times in on_the_safe_side(table, digits=0).items():
            table[column] = [_on_the_clock(instance, minutes) for minutes in times]
    if unserved or broken:
        table["violations"] = _violations(broken, table)
    about_sites = _about_sites(instance, taken=set(table)).iloc[sites].reset_index(drop=True)
    return pd.concat([table.iloc[:, :2], about_sites, table.iloc[:, 2:]], axis=1)


def rounded_for_files(plan: pd.DataFrame, instance: Instance) -> pd.DataFrame:
    """Without the digits that only clutter a page. The user's own numbers keep theirs."""
    rounded = plan.round({"service": 3, "distance": 3})
    if instance.windows == "soft":  # up, so that nobody who is late seems punctual
        rounded["wait"] = plan["wait"].round(3)
        rounded["late"] = np.ceil((1000 * plan["late"]).round(6)) / 1000
    if not instance.clock:
        rounded = rounded.assign(**on_the_safe_side(plan, digits=3))
        rounded[["opens", "closes"]] = plan[["opens", "closes"]].round(6)
    for column in rounded.columns.intersection(["vehicle", "stop", *FIGURES]):
        rounded[column] = rounded[column].convert_dtypes().astype(object)  # 10, and not 10.0
    return rounded


def units_of(instance: Instance) -> dict[str, str]:
    """The unit of each column of the plan, where the file names one."""
    time, mass, length = (size or 0.0 for size in instance.details.units)
    timed = ("wait", "late", "service", *(() if instance.clock else MOMENTS))
    units = dict.fromkeys(timed, TIME_SYMBOLS.get(time, ""))
    units |= dict.fromkeys(("demand", "load"), MASS_SYMBOLS.get(mass, ""))
    return units | {"distance": LENGTH_SYMBOLS.get(length, "")}


def _stops(instance: Instance, visits: list[Visit]) -> Iterator[Stop]:
    """`load` is what is on board on leaving a stop."""
    depot, *visits = from_the_depot(instance, visits, wait_there=True)
    load, origin = visits[-1].delivered, 0
    wait = depot.start - depot.arrival
    yield {"site": 0, "wait": wait, "departure": depot.departure, "load": load}
    for site, arrival, start, departure, delivered in visits:
        stop = {"site": site, "arrival": arrival, "distance": instance.distance[origin, site]}
        if site:
            stop |= {"wait": start - arrival, "late": lateness(start, instance.due[site])}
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


def _violations(broken: list[Violation], table: pd.DataFrame) -> list[str | None]:
    """A route's stand in its first row, and those of the whole solution in the very first."""
    first_rows = {vehicle: row for row, vehicle in table["vehicle"][table["stop"] == 0].items()}
    found = [["not served"] if pd.isna(vehicle) else [] for vehicle in table["vehicle"]]
    for violation in broken:
        found[first_rows.get(violation.route, 0)].append(str(violation))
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
