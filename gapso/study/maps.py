"""Pictures of one solution: where the vehicles go, and when."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gapso.problem.instance import Instance
from gapso.problem.solution import Solution, Visit
from gapso.study.style import GREY, INK, PALE, RC, RED, ROUTE_COLOURS, Picture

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
        title = repr(solution)
        if not _lettering(title):
            title = title.removeprefix(f"{solution.instance.name}: ")
        figure.suptitle(title, x=0.01, ha="left", **_lettering(title))
        if solution.instance.customers <= MOST_LABELS and not _lettering(
            "".join(solution.instance.labels)
        ):
            warnings.warn(
                "no installed font has the names' characters, so the plot numbers the customers "
                "in the file's order; for Chinese, install a font such as Noto Sans CJK",
                stacklevel=2,
            )
    return figure


def draw_map(axes: Axes, solution: Solution) -> None:
    """Legs from and to the depot are fainter, or they would hide the rest."""
    instance, points = solution.instance, solution.instance.coordinates
    assert points is not None
    size = 4 if instance.customers <= 200 else 1.5
    for number, route in enumerate(solution.routes):
        colour = ROUTE_COLOURS[number % len(ROUTE_COLOURS)]
        axes.plot(*points[route].T, "-o", color=colour, lw=1.3, ms=size)
        axes.plot(*points[[route[-1], 0, route[0]]].T, color=colour, lw=0.9, alpha=0.45, zorder=1)
    axes.plot(*points[solution.unserved].T, "x", color=RED, ms=7)
    axes.plot(*points[0], "s", color=INK, ms=7)
    if instance.customers <= MOST_LABELS:
        names, style = _legible_names(instance)
        for name, point in zip(names, points, strict=True):
            axes.annotate(name, point, (4, 4), textcoords="offset points", size=8, **style)
        axes.margins(0.12)
    axes.set_aspect(1 / east_west_scale(points, instance.degrees))
    axes.set_axis_off()


def east_west_scale(points: np.ndarray, degrees: bool) -> float:
    """Away from the equator, a degree of longitude is shorter than one of latitude."""
    return max(float(np.cos(np.radians(points[:, 1].mean()))), 0.01) if degrees else 1


def draw_timeline(axes: Axes, solution: Solution) -> None:
    """A row for each vehicle. The dotted line under a visit shows how much later it could start."""
    instance = solution.instance
    for row, visits in enumerate(solution.schedule(), 1):
        colour = ROUTE_COLOURS[(row - 1) % len(ROUTE_COLOURS)]
        sites, arrival, start, departure, _ = np.array(visits).T
        axes.hlines(row, instance.ready[0], arrival[-1], color=GREY, lw=1, zorder=1)
        waits = list(zip(arrival, start - arrival, strict=True))
        axes.broken_barh(waits, (row - 0.2, 0.4), color=PALE, lw=0, zorder=2)
        services = list(zip(start, departure - start, strict=True))[:-1]
        axes.broken_barh(services, (row - 0.2, 0.4), color=colour, lw=0.4, zorder=3)
        latest = _latest_starts(solution, visits)
        shown = np.flatnonzero(np.isfinite(latest))
        axes.hlines(row + 0.28 + 0.07 * (shown % 3), start[shown], latest[shown], INK, ":", lw=1.3)
        if instance.customers <= MOST_LABELS:
            names, style = _legible_names(instance)
            for site, time in zip(sites[:-1].astype(int), start, strict=False):
                slant = 30 * (len(names[site]) > 3)
                axes.text(time, row - 0.23, names[site], size=8, rotation=slant, **style)
    rows = range(1, solution.vehicles + 1, 1 + solution.vehicles // 30)
    axes.set(xlabel="time", ylabel="route", yticks=rows, ylim=(solution.vehicles + 0.7, 0.3))
    if instance.clock:
        axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + np.ptp(axes.get_xlim()) // 600)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: instance.format_time(time)))
    keys = [
        Line2D([], [], color=GREY, lw=1, label="driving"),
        Patch(color=PALE, label="waiting"),
        Patch(color=ROUTE_COLOURS[0], label="service"),
        Line2D([], [], color=INK, ls=":", lw=1.3, label="slack (below)"),
    ]
    axes.legend(handles=keys, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize=9)


def _legible_names(instance: Instance) -> tuple[list[str], dict[str, Any]]:
    """The sites' names and how to set them; their numbers, if no font can."""
    if style := _lettering("".join(instance.labels)):
        return list(instance.labels), style
    return [str(site) for site in range(len(instance.labels))], {}


def _lettering(text: str) -> dict[str, Any]:
    """Arguments for Matplotlib that show every character of a text, or none if nothing does."""
    usual = list(mpl.rcParams["font.family"])
    fallbacks = _fallbacks(frozenset(text), font_manager.findfont(font_manager.FontProperties()))
    # A dollar sign stays text.
    return {} if fallbacks is None else {"family": usual + fallbacks, "parse_math": False}


@lru_cache(maxsize=32)
def _fallbacks(characters: frozenset[str], usual_font: str) -> list[str] | None:
    """The installed families that have what the usual font lacks."""

    def lacking(font: str, wanted: Iterable[str]) -> set[str]:
        return {c for c in wanted if not font_manager.get_font(font).get_char_index(ord(c))}

    missing = lacking(usual_font, characters)
    families: list[str] = []
    regular = [
        f for f in font_manager.fontManager.ttflist if (f.style, f.weight) == ("normal", 400)
    ]
    for font in sorted(regular, key=lambda font: ("Sans" not in font.name, font.name)):
        if missing and "LastResort" not in font.name.replace(" ", ""):  # it has only boxes
            with suppress(OSError, RuntimeError):  # removed since Matplotlib listed it
                if (left := lacking(font.fname, missing)) != missing:
                    missing, families = left, [*families, font.name]
    return None if missing else families


def _latest_starts(solution: Solution, visits: list[Visit]) -> np.ndarray:
    instance, latest = solution.instance, [solution.instance.due[0]]
    for visit, following in zip(visits[-2::-1], visits[::-1], strict=False):
        busy = following.arrival - visit.start
        latest.append(min(instance.due[visit.site], latest[-1] - busy))
    return np.array(latest[:0:-1])
