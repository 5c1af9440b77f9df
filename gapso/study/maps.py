"""Pictures of one solution: where the vehicles go, and when."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gapso.problem.solution import Solution, Visit
from gapso.study.style import GREY, INK, PALE, PALETTE, RC, RED, Picture

MOST_LABELS = 30  # customers; with more, names would cover the picture


def plot(solution: Solution) -> Figure:
    """Draw the map beside the timeline, and return the Matplotlib figure.

    An instance without coordinates gets the timeline alone.
    """
    with mpl.rc_context(RC):
        figure = Picture(figsize=(8.6, min(12, max(4.4, 1.4 + 0.2 * solution.vehicles))))
        if solution.instance.coordinates is None:
            timeline = figure.subplots()
        else:
            area, timeline = figure.subplots(1, 2, width_ratios=(2, 3))
            draw_map(area, solution)
        draw_timeline(timeline, solution)
        figure.suptitle(repr(solution), x=0.01, ha="left", parse_math=False)  # $ stays text
    return figure


def draw_map(axes: Axes, solution: Solution) -> None:
    """Legs from and to the depot are fainter, or they would hide the rest."""
    instance, points = solution.instance, solution.instance.coordinates
    assert points is not None
    size = 4 if instance.customers <= 200 else 1.5
    for number, route in enumerate(solution.routes):
        colour = PALETTE[number % len(PALETTE)]
        axes.plot(*points[route].T, "-o", color=colour, lw=1.3, ms=size)
        axes.plot(*points[[route[-1], 0, route[0]]].T, color=colour, lw=0.9, alpha=0.45, zorder=1)
    axes.plot(*points[solution.unserved].T, "x", color=RED, ms=7)
    axes.plot(*points[0], "s", color=INK, ms=7)
    if instance.customers <= MOST_LABELS:
        for label, point in zip(instance.labels, points, strict=True):
            axes.annotate(
                label, point, (4, 4), textcoords="offset points", size=8, parse_math=False
            )
        axes.margins(0.12)
    axes.set_aspect("equal")
    axes.set_axis_off()


def draw_timeline(axes: Axes, solution: Solution) -> None:
    """A row for each vehicle. The thin line under a visit shows how much later it could start."""
    instance = solution.instance
    for row, visits in enumerate(solution.schedule(), 1):
        colour = PALETTE[(row - 1) % len(PALETTE)]
        sites, arrival, start, departure, _ = np.array(visits).T
        axes.hlines(row, instance.ready[0], arrival[-1], color=GREY, lw=1, zorder=1)
        waits = list(zip(arrival, start - arrival, strict=True))
        axes.broken_barh(waits, (row - 0.2, 0.4), color=PALE, lw=0, zorder=2)
        services = list(zip(start, departure - start, strict=True))[:-1]
        axes.broken_barh(services, (row - 0.2, 0.4), color=colour, lw=0.4, zorder=3)
        latest = _latest_starts(solution, visits)
        shown = np.flatnonzero(np.isfinite(latest))
        axes.hlines(row + 0.28 + 0.07 * (shown % 3), start[shown], latest[shown], INK, lw=0.6)
        if instance.customers <= MOST_LABELS:
            for site, time in zip(sites[:-1].astype(int), start, strict=False):
                name = instance.labels[site]
                axes.text(
                    time, row - 0.23, name, size=8, rotation=30 * (len(name) > 3), parse_math=False
                )
    rows = range(1, solution.vehicles + 1, 1 + solution.vehicles // 30)
    axes.set(xlabel="time", ylabel="route", yticks=rows, ylim=(solution.vehicles + 0.7, 0.3))
    if instance.clock:
        axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + np.ptp(axes.get_xlim()) // 600)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: instance.format_time(time)))
    keys = [
        Line2D([], [], color=GREY, lw=1, label="driving"),
        Patch(color=PALE, label="waiting"),
        Patch(color=PALETTE[0], label="service"),
        Line2D([], [], color=INK, lw=0.6, label="slack (below)"),
    ]
    axes.legend(handles=keys, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize=9)


def _latest_starts(solution: Solution, visits: list[Visit]) -> np.ndarray:
    instance, latest = solution.instance, [solution.instance.due[0]]
    for visit, following in zip(visits[-2::-1], visits[::-1], strict=False):
        busy = following.arrival - visit.start
        latest.append(min(instance.due[visit.site], latest[-1] - busy))
    return np.array(latest[:0:-1])
