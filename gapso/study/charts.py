"""Pictures of many runs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gapso.study.statistics import BETTER, WORSE, gap_after, per_instance, with_gaps
from gapso.study.style import BLUE, GREY, INK, look, verbatim


def log_scale(axes: Axes, which: str, steps: tuple[int, ...] = (1, 2, 5)) -> None:
    """A logarithmic "x" or "y" axis with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def gap_curve(
    axes: Axes,
    runs: pd.DataFrame,
    effort: str,
    moments: np.ndarray,
    *,
    floor: float = -np.inf,
    band: bool = False,
    **style: Any,
) -> None:
    """One method's mean gap against its "evaluations" or "cpu_seconds", drawn as milliseconds.

    The curve begins once every run is feasible, and stays above `floor`. A `band` spans the seeds.
    """
    gaps = pd.DataFrame({spent: gap_after(runs, effort, spent) for spent in moments})
    unsolved = gaps.isna().groupby(runs["seed"]).any()
    by_seed = gaps.groupby(runs["seed"]).mean().mask(unsolved)
    places = by_seed.columns * (1000 if effort == "cpu_seconds" else 1)
    axes.plot(places, by_seed.mean(skipna=False).clip(lower=floor), **style)
    if band:
        low, high = by_seed.min(skipna=False), by_seed.max(skipna=False)
        axes.fill_between(places, low, high, color=style["color"], alpha=0.18, lw=0)


def convergence(axes: Axes, runs: pd.DataFrame) -> None:
    """The mean gap over instances, once all are feasible. The band spans the seeds."""
    runs, budget = with_gaps(runs), runs["evaluations"].max()
    moments = np.unique(np.geomspace(min(10, budget), budget, 30).round())
    for method, rows in runs[runs["feasible"]].groupby("method", sort=False):
        style = look(str(method)) | {"label": verbatim(method), "markevery": 5}
        gap_curve(axes, rows, "evaluations", moments, band=True, **style)
    log_scale(axes, "x", (1, 3))
    axes.set(xlabel="evaluations", ylabel="mean gap (%)", ylim=(0, None))
    axes.grid()
    axes.legend()


def performance_profile(axes: Axes, runs: pd.DataFrame) -> None:
    """On what share of the instances each method is within a margin of the best."""
    distance = per_instance(runs, "distance")
    excess = 100 * (distance.div(distance.min(axis=1), axis=0) - 1)
    margins = np.linspace(0, max(0.1, np.nan_to_num(excess.max().max()) * 1.03), 400)
    for method in excess:
        share = [100 * (excess[method] <= margin + 1e-9).mean() for margin in margins]
        style = look(method) | {"label": verbatim(method), "markevery": 50}
        axes.step(margins, share, where="post", **style)
    axes.set(
        xlabel="margin over the best method (%)", ylabel="instances within it (%)", ylim=(0, 103)
    )
    axes.grid()
    axes.legend(loc="lower right")


def intervals(
    axes: Axes, table: pd.DataFrame, value: str, colours: list[str] | None = None, digits: int = 2
) -> None:
    """A dot for each row of a table, on a line from its `low` to its `high`, and its number."""
    for row, (_, entry) in enumerate(table.iterrows()):
        colour = colours[row] if colours else BLUE
        face = colour if entry.get("outcome", BETTER) in (BETTER, WORSE) else "white"
        axes.plot([entry["low"], entry["high"]], [row, row], color=colour, lw=2)
        axes.plot(entry[value], row, "o", color=colour, markerfacecolor=face, ms=7)
        text = f"{entry[value]:z.{0 if abs(entry[value]) >= 20 else digits}f}"
        axes.annotate(  # in a column of their own, since at a line's end they read as its limit
            text.replace("-", "−"),
            (1, row),
            (22 + 6 * digits, 0),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            ha="right",
            va="center",
            color=INK,
            size=9,
        )
    labels = [verbatim(label) for label in table.index.get_level_values(0)]
    axes.set_yticks(range(len(table)), labels)
    axes.set_ylim(len(table) - 0.4, -0.6)
    axes.margins(x=0.06)
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    if "outcome" in table:
        axes.axvline(0, color=GREY, lw=1, zorder=1)
