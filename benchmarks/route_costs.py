"""How many times as long an evaluation takes under a `RouteCost` as under the distance.

Each cost runs right after the distance, on the same instance, and the times are CPU time. The exit
status is 1 if a ratio on R1 and RC1 exceeds the aim.
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import gapso
from gapso.files.loading import load_all
from gapso.study.readings import CLOSEST, CLOSEST_HELPED

AIM = 10
EVALUATIONS = 300


def fuel(route: np.ndarray, instance: Any) -> float:
    load = instance.demand[route].sum()
    cost, here = 0.0, 0
    for customer in route:
        cost += instance.distance[here, customer] * (1 + load / instance.capacity)
        load, here = load - instance.demand[customer], customer
    return cost + instance.distance[here, 0]


def delay(route: np.ndarray, instance: Any) -> float:
    cost, time, here = 100.0, instance.ready[0], 0
    for customer in route:
        time = max(time + instance.travel_time[here, customer], instance.ready[customer])
        cost += instance.distance[here, customer] + 2 * max(0.0, time - instance.due[customer])
        time, here = time + instance.service[customer], customer
    return cost + instance.distance[here, 0]


COSTS = {
    "weights, hard": ("hard", gapso.RouteCost(vehicle=100, early=0.5)),
    "weights, soft": ("soft", gapso.RouteCost(vehicle=100, early=0.5, late=2)),
    "fuel, hard": ("hard", gapso.RouteCost(fuel)),
    "delay, soft": ("soft", gapso.RouteCost(delay)),
}
METHODS: dict[str, dict[str, Any]] = {
    "gapso": {},
    "gapso, tuned": CLOSEST_HELPED.settings,
    "gapso, no local search": CLOSEST.settings,
    **{name: {"method": name} for name in ("ga", "pso", "aco", "random")},
}


def ratios(settings: dict[str, Any]) -> pd.Series:
    seconds = pd.Series(0.0, index=["distance", *COSTS])
    for instance in load_all("R1,RC1"):
        seconds["distance"] += gapso.solve(
            instance, evaluations=EVALUATIONS, **settings
        ).cpu_seconds
        for name, (windows, cost) in COSTS.items():
            problem = replace(instance, windows=windows)
            result = gapso.solve(problem, evaluations=EVALUATIONS, objective=cost, **settings)
            seconds[name] += result.cpu_seconds
    return seconds.drop("distance") / seconds["distance"]


if __name__ == "__main__":
    table = pd.DataFrame({name: ratios(settings) for name, settings in METHODS.items()}).T
    print(table.round(1).to_string())
    sys.exit(int(table.max(axis=None) > AIM))
