"""What the explorer can show, as plain data. Its script computes no number of its own."""

import math
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gapso.files.solution_file import write_solution
from gapso.problem.instance import Instance
from gapso.problem.records import recognise, reference_distance
from gapso.problem.solution import Solution
from gapso.problem.timetable import Visit
from gapso.study import tables
from gapso.study.maps import east_west_scale, shared_customers

Card = tuple[str, str, str]  # a heading, a number and a remark
NO_NUMBER = "–"
SAME_ROUTE = 10**6  # outweighs any number of customers that routes merely share


def best_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance and method the run of Table 2; if none is feasible, the least faulty.

    The column `solution` has its routes, numbered like those of the other methods.
    """
    runs = runs.reset_index(drop=True)
    cost = runs["cost"].fillna(runs["distance"]) if "cost" in runs else runs["distance"]
    ranked = runs.assign(
        faults=[len(result.solution.violations) for result in runs["result"]], tied=cost.round(6)
    ).sort_values(["faults", "tied", "vehicles", "seed"])
    pairs = ["instance", "method"]
    counts = runs.groupby(pairs, sort=False).size().reset_index(name="tried")
    best = counts.merge(ranked.drop_duplicates(pairs), on=pairs, how="left")
    solutions = best["result"].map(lambda result: result.solution)
    return best.assign(solution=solutions.groupby(best["instance"]).transform(numbered_alike))


def numbered_alike(solutions: Iterable[Solution]) -> list[Solution]:
    """The same solutions, with like routes in the same place, and so in the same colour.

    The smallest fleet sets the numbers, so that each larger one has them all to give.
    """
    renumbered: dict[int, Solution] = {}
    for place, solution in sorted(enumerate(solutions), key=lambda each: each[1].vehicles):
        sizes = np.array([len(route) for route in solution.routes])
        likeness = np.zeros((solution.vehicles, solution.vehicles))  # of a number and a route
        for earlier in renumbered.values():
            shared = shared_customers(earlier.routes, solution.routes)
            same = (shared == sizes) & (shared == shared.sum(axis=1, keepdims=True))  # both ways
            likeness[: earlier.vehicles] += shared + SAME_ROUTE * same
        _, order = scipy.optimize.linear_sum_assignment(likeness, maximize=True)
        renumbered[place] = Solution(solution.instance, [solution.routes[i] for i in order])
    return [renumbered[place] for place in sorted(renumbered)]


def scenes(best: pd.DataFrame) -> list[dict[str, Any]]:
    """For each instance, its sites and each method's routes."""
    printed, found = tables.printed(2), []
    for _, runs in best.groupby("instance", sort=False):
        instance = runs["solution"].iloc[0].instance
        # By its numbers, not its name; and the article does not round its legs.
        name, rounding = recognise(instance) or ("", "")
        row = printed.loc[name] if rounding == "none" and name in printed.index else None
        shown = [_run(run, row) for run in runs.itertuples()]
        found.append(_sites(instance) | {"runs": shown})
    return found


def _sites(instance: Instance) -> dict[str, Any]:
    time, points = instance.format_time, instance.coordinates
    scene: dict[str, Any] = {
        "name": instance.name,
        "labels": instance.labels,
        "windows": [
            f"{time(ready)} to {time(due)}" if math.isfinite(due) else f"from {time(ready)} on"
            for ready, due in zip(instance.ready, instance.due, strict=True)
        ],
    }
    if points is None:  # a timeline takes the map's place
        return scene | {"opens": instance.ready.item(0), "clock": instance.clock}
    shrink = east_west_scale(points, instance.degrees)
    return scene | {"points": (points * (shrink, 1)).tolist()}


def _run(run: Any, printed: pd.Series | None) -> dict[str, Any]:
    solution = run.solution
    record = reference_distance(solution.instance)
    cards = _ours(run, record), _reported(printed, run.result.method, record), _best_known(record)
    return {
        "method": str(run.method),
        "routes": [[_stop(solution.instance, v) for v in visits] for visits in solution.schedule()],
        "unserved": solution.unserved,
        "numbers": "".join(
            f"<div>{heading}<b>{number}</b>{escape(' '.join(remark.splitlines()))}</div>"
            for heading, number, remark in cards
        ),
        "filename": re.sub(r"[^\w.]+", "-", f"{run.instance}-{run.method}").strip("-.") + ".sol",
        "sol": _as_file(solution) if solution.feasible else "",
    }


def _stop(instance: Instance, visit: Visit) -> list[Any]:
    """The site, the arrival, and whether the vehicle waits; for a timeline also where to draw."""
    if not math.isfinite(visit.arrival):  # the route needs a road that is missing
        return [visit.site, None, 0, None]
    arrival, start = map(instance.format_time, (visit.arrival, visit.start))
    stop = [visit.site, arrival, int(start != arrival)]  # shorter in JSON than a bool
    return stop if instance.coordinates is not None else [*stop, round(visit.start, 6)]


def _ours(run: Any, record: float | None) -> Card:
    solution = run.solution
    if not solution.feasible:
        first, *others = solution.violations
        more = f", and {len(others)} more" if others else ""
        return "Ours", "Not feasible", f"No run kept every rule. Seed {run.seed}: {first}{more}."
    origin = f"The best of {run.tried} runs" if run.tried > 1 else "One run"
    standing = _standing(solution.distance, solution.vehicles, record)
    return (
        "Ours",
        f"{solution.distance:.2f}",
        f"{standing} {origin}: seed\N{NO-BREAK SPACE}{run.seed}.",
    )


def _reported(row: pd.Series | None, method: str, record: float | None) -> Card:
    if row is None or method not in tables.COMPARED:
        missing = "instance" if row is None else "method"
        return "Reported", NO_NUMBER, f"The article does not have this {missing}."
    distance, vehicles = row[method, "best", "TD"], int(row[method, "best", "NV"])
    standing = _standing(distance, vehicles, record)
    return "Reported", f"{distance:.2f}", f"{standing} The article's best for {method}."


def _best_known(record: float | None) -> Card:
    if record is None:
        return "Best known", NO_NUMBER, "We know of none for this instance."
    return "Best known", f"{record:.2f}", "The shortest routes, with any number of vehicles."


def _standing(distance: float, vehicles: int, record: float | None) -> str:
    fleet = "1 vehicle" if vehicles == 1 else f"{vehicles} vehicles"
    if record is None:
        return f"{fleet}."
    if abs(distance - record) <= tables.LAST_DIGIT:
        return f"{fleet}, level with the best known."
    gap = 100 * (distance / record - 1)
    size = f"{abs(gap):.2f}" if abs(gap) >= 0.005 else "under 0.01"
    return f"{fleet}, {size}\N{NO-BREAK SPACE}% {'above' if gap > 0 else 'below'} the best known."


def _as_file(solution: Solution) -> str:
    with TemporaryDirectory() as folder:
        write_solution(path := Path(folder, "routes.sol"), solution)
        return path.read_text(encoding="utf-8")
