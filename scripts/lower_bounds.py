"""Renew `data/lower-bounds.csv`, on which `gapso audit` rests.

    python scripts/lower_bounds.py [INSTANCES] [--seconds 120] [--only COLUMN ...]

A bound in the file is only ever raised, and those that the time limit cuts short depend on the
machine. Run `prices.py` and `small_records.py` first, since their proofs are taken over.
"""

import argparse
import csv
import math
from dataclasses import replace

import numpy as np

import gapso
from gapso.bounds.column_generation import bound_from
from gapso.files.loading import expand
from gapso.files.writing import write_text
from gapso.problem.catalogue import DATA, reference_values, small_records
from gapso.problem.instance import Instance, rounded
from gapso.study.bounds import published_prices

BOUNDS = DATA / "lower-bounds.csv"
# Each shortens legs at least as much as the next, so its bound holds for the next too.
COLUMNS = ("whole_legs", "whole_times", "dimacs", "none")
STEPS = {"whole_legs": 1, "whole_times": 0.1, "dimacs": 0.1}  # routes measure a multiple of it


def coarsened(instance: Instance) -> dict[str, Instance]:
    """With travel times truncated to integers, and distances to one decimal or to integers."""
    whole, tenths = np.floor(instance.distance), rounded(instance.distance, "dimacs")
    return {
        "whole_legs": replace(instance, distance=whole, travel_time=whole),
        "whole_times": replace(instance, distance=tenths, travel_time=whole),
    }


def proven(name: str, column: str, seconds: float) -> float:
    if known := small_records().get((name, column)):
        return known.distance if known.proof == "published" else known.lower_bound
    if column == "dimacs":
        return reference_values()[name]["truncated_optimum"]
    instance = gapso.load(name)
    instance = coarsened(instance).get(column, instance)
    if prices := published_prices().get(instance.fingerprint):
        return bound_from(instance, prices)
    return gapso.bound(instance, seconds=seconds).lower_bound


def tightened(bounds: dict[str, float]) -> dict[str, float]:
    lower, raised = 0.0, {}
    for column in COLUMNS:
        lower = max(lower, bounds.get(column, 0))
        if step := STEPS.get(column):
            lower = step * math.ceil(lower / step - 1e-6)
        raised[column] = math.floor(100 * lower + 1e-6) / 100
    return raised


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="?", default="all,all.25,all.50")
    parser.add_argument("--seconds", type=float, default=120, help="for each bound")
    parser.add_argument("--only", nargs="+", choices=COLUMNS, default=COLUMNS)
    arguments = parser.parse_args()
    with BOUNDS.open(encoding="utf-8") as file:
        rows = {row.pop("instance"): row for row in csv.DictReader(file)}
    table = {name: {c: float(cell) for c, cell in row.items()} for name, row in rows.items()}
    for name in map(str, expand(arguments.instances)):
        bounds = table.get(name, {})
        for column in arguments.only:
            bounds[column] = max(bounds.get(column, 0), proven(name, column, arguments.seconds))
        table[name] = tightened(bounds)
        print(name, table[name], flush=True)
        lines = [",".join(["instance", *COLUMNS])]
        for each, row in table.items():
            lines.append(",".join([each, *(f"{row.get(column, 0):.2f}" for column in COLUMNS)]))
        write_text(BOUNDS, "\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
