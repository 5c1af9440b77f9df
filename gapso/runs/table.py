"""The table that `run` returns: a row for each run."""

from typing import Any

import numpy as np
import pandas as pd

from gapso.methods.checks import name_of
from gapso.problem.catalogue import class_of
from gapso.problem.records import recognise, record
from gapso.runs.run import Run
from gapso.solving import Result

NAN = float("nan")


def table_of(grid: list[tuple[str, Run]], results: dict[str, tuple[Result, str]]) -> pd.DataFrame:
    """`results` holds the result and the source of each run, by its key."""
    runs = [run for _, run in grid]
    aims, moves = _names(runs, "objective"), _names(runs, "local_search")
    rows = [_row(label, run, *results[run.key], aims) for label, run in grid]
    for row, run in zip(rows, runs, strict=True):
        if callable(move := run.parameters.get("local_search")):
            row["help"] = row["help"].replace(f"by {name_of(move)}", f"by {moves[id(move)]}")
    return pd.DataFrame(rows)


def _names(runs: list[Run], parameter: str) -> dict[int, str]:
    """Of a parameter's values, by identity. Namesakes get numbers: two lambdas are not one."""
    values = {id(value): value for run in runs if (value := run.parameters.get(parameter))}
    names: dict[int, str] = {}
    for key, value in values.items():
        name = name_of(value)
        is_taken = callable(value) and name in (*names.values(), "distance", "vehicles")
        names[key] = f"{name} {len(names) + 1}" if is_taken else name
    return names


def _row(label: str, run: Run, result: Result, source: str, aims: dict[int, str]) -> dict[str, Any]:
    instance, solution = run.instance, result.solution
    objective = run.parameters.get("objective", "distance")
    known, solomon = record(instance, objective), recognise(instance)
    comparable = known and solution.feasible and known.vehicles in (None, solution.vehicles)
    row = {
        "instance": instance.name,
        "group": class_of(solomon[0]) if solomon else "other",
        "method": label,
        "seed": run.seed,
        "feasible": solution.feasible,
        "distance": solution.distance,
        "vehicles": solution.vehicles,
        "gap": 100 * (solution.distance / known.distance - 1) if known and comparable else NAN,
    }
    if aims:
        row |= {"objective": aims.get(id(objective), objective), "cost": solution.distance}
        if not solution.feasible:
            row["cost"] = NAN
        elif callable(objective):
            row["cost"] = float(objective(solution))
        elif objective == "vehicles":
            longest = instance.distance.max(where=np.isfinite(instance.distance), initial=0)
            beyond_any_solution = 2 * (instance.customers + 1) * (longest or 1)
            row["cost"] = solution.vehicles + solution.distance / beyond_any_solution
            fleet = known and known.vehicles
            row["extra_vehicles"] = solution.vehicles - fleet if fleet else NAN
    spent = {"evaluations": result.evaluations, "cpu_seconds": result.cpu_seconds}
    given = dict(zip(("help", "polished"), result.help or ("not recorded", NAN), strict=True))
    return row | spent | given | {"source": source, "result": result}
