"""Lower bounds under coarse roundings. Run this module to renew `data/coarse-bounds.csv`.

Truncating to integers shortens a leg at least as much as any other rounding, so these bounds hold
for the others too. The published optima do not: they are for legs truncated to one decimal.
"""

import math
from dataclasses import replace

import numpy as np

from gapso.bounds.column_generation import bound
from gapso.files.loading import load
from gapso.files.writing import write_text
from gapso.problem.catalogue import DATA, groups
from gapso.problem.instance import Instance, rounded


def coarsened(instance: Instance) -> dict[str, Instance]:
    """With travel times truncated to integers, and distances to one decimal or to integers."""
    whole, tenths = np.floor(instance.distance), rounded(instance.distance, "dimacs")
    return {
        "whole_times": replace(instance, distance=tenths, travel_time=whole),
        "whole_legs": replace(instance, distance=whole, travel_time=whole),
    }


if __name__ == "__main__":
    lines = ["instance,whole_times,whole_legs"]
    for name in groups()["ALL"]:
        times, legs = (bound(i, seconds=120).lower_bound for i in coarsened(load(name)).values())
        proven = max(times, legs), legs  # the first may have been cut short, and the second holds
        lines.append(",".join([name, *(f"{math.floor(100 * each) / 100:.2f}" for each in proven)]))
    write_text(DATA / "coarse-bounds.csv", "\n".join(lines) + "\n")
