"""Pictures of one solution: where the vehicles go, and when."""

import math
import warnings
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import matplotlib as mpl
import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gapso.files.cells import printed_length
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution
from gapso.problem.timetable import Visit, amount, duration, from_the_depot, lateness
from gapso.study.lettering import SiteNames, font_for, room_of
from gapso.study.style import GREY, INK, PALE, RC, RED, ROUTE_COLOURS, Picture

MOST_LABELS = 40  # customers; with more, names would cover the picture
# Lengths of names are in Latin letters.
LONGEST_ON_MAP = 24  # with a longer name the map has numbers, and the timeline is their key
LONGEST = 48  # a longer name loses its middle
LETTER = 0.065  # inches
CAPTION: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top", "size": 9}


def plot(solution: Solution, ax: Axes | None = None) -> Figure:
    """Draw the map beside the timeline, and return the Matplotlib figure.

    With up to 40 customers, the map names them and the timeline has a row for each. With more, it
    has a row for each vehicle. An instance without coordinates gets the timeline alone. Whoever is
    served late has a ring on the map, and a red line in the timeline.

    Args:
        solution: The routes, such as `result.solution`.
        ax: Matplotlib axes of your own. They get the map alone, without a title.
    """
    if not isinstance(solution, Solution):
        given = type(solution).__name__
        raise InputError(f"plot needs a Solution, such as result.solution, not {given}")
    instance = solution.instance
    if _is_small(instance) and not font_for("".join(map(_shortened, instance.labels))):
        warnings.warn(
            "no installed font has the names' characters, so the plot numbers the customers "
            "in the file's order; for Chinese, install a font such as Noto Sans CJK",
            stacklevel=2,
        )
    if ax is not None:
        draw_map(ax, solution)
        return ax.figure.figure  # the whole, if the axes are in a subfigure
    with mpl.rc_context(RC):
        map_width, timeline_width, height = _inches(solution)
        figure = Picture(figsize=(max(8.6, map_width + timeline_width), height))
        if instance.coordinates is None:
            timeline = figure.subplots()
        else:
            area, timeline = figure.subplots(1, 2, width_ratios=(map_width, 5.1))
            draw_map(area, solution)
        draw_timeline(timeline, solution)
        title = title_of(solution)
        figure.suptitle(title, x=0.01, ha="left", **font_for(title))
    return figure


def title_of(solution: Solution) -> str:
    """Its headline. The instance's name is shortened, or left out if no font can show it."""
    title = repr(solution).removeprefix(f"{solution.instance.name}: ")
    name = _shortened(solution.instance.name)
    return f"{name}: {title}" if font_for(name) else title


def _is_small(instance: Instance) -> bool:
    return instance.customers <= MOST_LABELS


def _inches(solution: Solution) -> tuple[float, float, float]:
    """The widths of the map and of the timeline, and their height."""
    instance = solution.instance
    map_width, timeline_width, rows = 3.4, 5.1, float(solution.vehicles)
    if _is_small(instance):
        on_map, in_timeline, _ = _names(solution)
        map_width += instance.customers * (0.04 + 0.004 * max(map(printed_length, on_map)))
        timeline_width += LETTER * max(map(printed_length, in_timeline))
        rows += instance.customers
    height = min(12, max(4.4, 1.4 + 0.2 * rows))
    return (0 if instance.coordinates is None else map_width), timeline_width, height


def draw_map(
    axes: Axes, solution: Solution, colours: Sequence[str] | None = None, *, named: bool = True
) -> None:
    """A colour for each route. Legs from and to the depot are fainter, or they would hide the rest.

    Unless `named` is false, the customers of a small problem are named.
    """
    instance, points = solution.instance, require_coordinates(solution.instance)
    size = 4 if instance.customers <= 200 else 1.5
    for route, colour in zip(solution.routes, colours or colours_of(solution), strict=True):
        axes.plot(*points[route].T, "-o", color=colour, lw=1.3, ms=size)
        axes.plot(*points[[route[-1], 0, route[0]]].T, color=colour, lw=0.9, alpha=0.45, zorder=1)
    axes.plot(*points[solution.unserved].T, "x", color=RED, ms=7)
    axes.plot(*points[0], "s", color=INK, ms=7)
    keys = []
    if solution.late:
        _ring_the_late(axes, points, solution.late)
        latest = duration(solution.instance, max(solution.late.values()))
        keys.append(f"○ served late, by up to {latest}")
    if named and _is_small(instance):
        names, in_timeline, font = _names(solution)
        if names != in_timeline:
            keys.append("1.2 is route 1, stop 2")
        axes.add_artist(SiteNames(axes, points, names, size=8, **font))
        axes.margins(0.12)
        for line in axes.lines:  # the map of one street is thinner than a marker
            line.set(clip_on=False, in_layout=False)
    if keys:
        axes.annotate("\n".join(keys), (0.5, 0), (0, -2), lambda _: room_of(axes), **CAPTION)
    axes.set_aspect(1 / east_west_scale(points, instance.degrees))
    axes.set_axis_off()


def require_coordinates(instance: Instance) -> np.ndarray:
    if instance.coordinates is None:
        raise InputError(f"a map needs coordinates, and {instance.name} has none")
    return instance.coordinates


def _ring_the_late(axes: Axes, points: np.ndarray, late: dict[int, float]) -> None:
    """The later, the larger the ring."""
    most = max(late.values())
    areas = 55 + 200 * np.array(list(late.values())) / most
    x, y = points[list(late)].T
    axes.scatter(x, y, areas, facecolors="none", edgecolors=INK, lw=0.9, zorder=3, clip_on=False)


def colours_of(solution: Solution) -> list[str]:
    return [ROUTE_COLOURS[number % len(ROUTE_COLOURS)] for number in range(solution.vehicles)]


def shared_customers(routes: list[list[int]], other_routes: list[list[int]]) -> np.ndarray:
    """How many customers each of the routes has in common with each of the others."""
    shared = np.zeros((len(routes), len(other_routes)))
    other_of = {customer: other for other, route in enumerate(other_routes) for customer in route}
    for number, route in enumerate(routes):
        for customer in other_of.keys() & route:
            shared[number, other_of[customer]] += 1
    return shared


def matched_colours(
    routes: list[list[int]], other_routes: list[list[int]], other_colours: Sequence[str]
) -> list[str]:
    """A colour for each route, so that as many customers as possible keep that of the other routes.

    A route that has no counterpart gets the colour that is used least.
    """
    shared = shared_customers(routes, other_routes)
    pairs = zip(*scipy.optimize.linear_sum_assignment(shared, maximize=True), strict=True)
    colours = {number: other_colours[other] for number, other in pairs if shared[number, other]}
    for number in range(len(routes)):
        colours.setdefault(number, min(ROUTE_COLOURS, key=list(colours.values()).count))
    return [colours[number] for number in range(len(routes))]


def east_west_scale(points: np.ndarray, degrees: bool) -> float:
    """Away from the equator, a degree of longitude is shorter than one of latitude."""
    return max(float(np.cos(np.radians(points[:, 1].mean()))), 0.01) if degrees else 1


def draw_timeline(axes: Axes, solution: Solution) -> None:
    """A row for each stop, or in a large problem for each vehicle.

    The dotted line under a visit shows how much later it could start, and a red one how late it is.
    """
    instance = solution.instance
    rows = _stop_rows(axes, solution) if _is_small(instance) else _vehicle_rows(axes, solution)
    for route in zip(solution.schedule(), rows, colours_of(solution), strict=True):
        _draw_route(axes, instance, *route)
    axes.set(xlabel="time")
    if instance.clock:
        axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + np.ptp(axes.get_xlim()) // 600)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: instance.format_time(time)))
    keys = [
        Line2D([], [], color=GREY, lw=1, label="driving"),
        Patch(color=PALE, label="waiting"),
        Patch(color=ROUTE_COLOURS[0], label="service"),
        Line2D([], [], color=INK, ls=":", lw=1.3, label="slack (below)"),
    ]
    if solution.late:
        keys.append(Line2D([], [], color=RED, lw=1.8, label="late (below)"))
    columns = 3 if solution.late else 4
    axes.legend(handles=keys, ncols=columns, loc="lower left", bbox_to_anchor=(0, 1), fontsize=9)


def _vehicle_rows(axes: Axes, solution: Solution) -> list[np.ndarray]:
    """Label the rows, and return the row of each stop on each route."""
    ticks = range(1, solution.vehicles + 1, 1 + solution.vehicles // 30)
    axes.set(ylabel="route", yticks=ticks, ylim=(solution.vehicles + 0.7, 0.3))
    return [np.full(len(route), row) for row, route in enumerate(solution.routes, 1)]


def _stop_rows(axes: Axes, solution: Solution) -> list[np.ndarray]:
    """As `_vehicle_rows`. Names in a column cannot collide, however close the visits are."""
    _, names, font = _names(solution)
    groups = {f"route {number}": route for number, route in enumerate(solution.routes, 1)}
    if solution.unserved:
        groups["not served"] = solution.unserved
    rows, heading_row = [], 0
    for heading, sites in groups.items():
        rows.append(heading_row + 1 + np.arange(len(sites)))
        axes.annotate(
            heading,
            (-0.01, heading_row + 0.1),
            xycoords=("axes fraction", "data"),
            ha="right",
            va="center",
            size=8,
            weight="bold",
        )
        heading_row += len(sites) + 1
    labels = [names[site] for sites in groups.values() for site in sites]
    axes.set_yticks(np.concatenate(rows), labels, size=8, **font)
    axes.set_ylim(heading_row - 0.2, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")
    return rows[: solution.vehicles]


def _draw_route(
    axes: Axes, instance: Instance, visits: list[Visit], rows: np.ndarray, colour: str
) -> None:
    """Up to the first missing road, if there is one: nothing after it has a time."""
    depot, *visits = from_the_depot(instance, visits, wait_there=instance.clock)
    reached = [visit for visit in visits if math.isfinite(visit.arrival)]
    rows = np.r_[rows, rows[-1]]  # the way home is on the last stop's row
    line = [(depot.departure, rows[0])]
    for visit, row in zip(reached, rows, strict=False):
        line += [(visit.arrival, row), (visit.departure, row)]
    axes.plot(*np.array(line).T, color=GREY, lw=1, zorder=1)
    thickness = 0.55 if _is_small(instance) else 0.4
    if instance.windows == "soft":  # a cost counts the time before the departure as waiting
        axes.barh(rows[0], depot.start - depot.arrival, thickness, depot.arrival, color=PALE)
    for row, on_row in groupby(zip(rows, reached, strict=False), key=lambda pair: pair[0]):
        stops = [visit for _, visit in on_row if visit.site != 0]
        waits = [(stop.arrival, stop.start - stop.arrival) for stop in stops]
        services = [(stop.start, stop.departure - stop.start) for stop in stops]
        band = row - thickness / 2, thickness
        axes.broken_barh(waits, band, color=PALE, lw=0, zorder=2)
        axes.broken_barh(services, band, color=colour, lw=0.4, zorder=3)
    if len(reached) < len(visits):
        axes.plot(*line[-1], "x", color=RED, ms=7, zorder=4)
        axes.annotate("no road", line[-1], (6, -3), textcoords="offset points", color=RED, size=8)
        return
    start = np.array([visit.start for visit in visits[:-1]])
    latest = _latest_starts(instance, visits)
    due = instance.due[[visit.site for visit in visits[:-1]]]
    shown = np.flatnonzero(np.isfinite(latest) & (latest > start))
    late = np.flatnonzero(list(map(lateness, start, due)))
    # On one row, neighbours' lines would merge.
    below = rows + (0.4 if _is_small(instance) else 0.28 + 0.07 * (np.arange(len(rows)) % 3))
    axes.hlines(below[shown], start[shown], latest[shown], INK, ":", lw=1.3)
    axes.hlines(below[late], due[late], start[late], RED, lw=1.8, capstyle="projecting")
    for stop in late if _is_small(instance) else ():
        text, end = f"+{amount(start[stop] - due[stop])}", (visits[stop].departure, rows[stop])
        axes.annotate(text, end, (4, 1), textcoords="offset points", color=RED, size=8)


def _latest_starts(instance: Instance, visits: list[Visit]) -> np.ndarray:
    latest = [instance.due[0]]
    for visit, following in zip(visits[-2::-1], visits[::-1], strict=False):
        busy = following.arrival - visit.start
        latest.append(min(instance.due[visit.site], latest[-1] - busy))
    return np.array(latest[:0:-1])


def _names(solution: Solution) -> tuple[list[str], list[str], dict[str, Any]]:
    """What the map calls each site, what the timeline does, and the font; numbers, if none can."""
    names = [_shortened(label) for label in solution.instance.labels]
    numbers = [str(site) for site in range(len(names))]
    font = font_for("".join(names))
    if not font:
        return numbers, numbers, {}
    if max(map(printed_length, names)) <= LONGEST_ON_MAP:
        return names, names, font
    for vehicle, route in [*enumerate(solution.routes, 1), ("x", solution.unserved)]:
        for stop, site in enumerate(route, 1):
            numbers[site] = f"{vehicle}.{stop}"  # as the plan counts them
    keyed = [f"{name}  ({number})" for name, number in zip(names, numbers, strict=True)]
    return ["depot", *numbers[1:]], keyed, font


def _shortened(name: str) -> str:
    """On one line. Both ends stay, since branches of one firm differ only at the end."""
    short = whole = " ".join(name.split())
    kept = LONGEST // 2
    while printed_length(short) > LONGEST:
        short, kept = f"{whole[:kept]}…{whole[-kept:]}", kept - 1
    return short
