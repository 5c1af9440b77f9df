"""Problems that the tests share, and an optimum that needs no solver."""

import ast
import json
import math
import sys
import time
from functools import cache
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from gapso import InputError, Instance, Solution
from gapso.problem.instance import euclidean

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
GAPSO = [sys.executable, "-m", "gapso"]


def rectangle(**changes):
    """A depot and three customers on the corners of a 3 × 4 rectangle, whose diagonal is 5."""
    corners = np.array([[0.0, 0], [0, 3], [4, 3], [4, 0]])
    fields = {
        "name": "rectangle",
        "distance": euclidean(corners),
        "travel_time": euclidean(corners),
        "demand": [0, 1, 2, 3],
        "ready": [0, 0, 10, 0],
        "due": [30, 5, 12, 20],
        "service": [0, 1, 1, 1],
        "capacity": 6,
        "vehicles": 2,
        "coordinates": corners,
    }
    return Instance(**fields | changes)


def random_instance(seed, customers, vehicles=None):
    """Odd seeds break symmetry and the triangle inequality; every third has no windows."""
    rng, sites = np.random.default_rng(seed), customers + 1
    points = rng.uniform(0, 50, (sites, 2))
    distance = travel = euclidean(points)
    if seed % 2:
        distance, travel = (distance * rng.uniform(0.3, 1.7, distance.shape) for _ in range(2))
    ready = np.r_[0, rng.uniform(0, 250, customers)]
    due = np.r_[500, np.maximum(ready[1:], travel[0, 1:]) + rng.uniform(5, 120, customers)]
    if seed % 3 == 0:
        ready, due = np.zeros(sites), np.full(sites, np.inf)
    demand, service = (np.r_[0, rng.uniform(1, 10, customers)] for _ in range(2))
    capacity = max(rng.uniform(15, 45), 1.2 * demand.sum() / (vehicles or customers))
    return Instance(
        f"random{seed}", distance, travel, demand, ready, due, service, capacity, vehicles, points
    )


def brute_force(instance, cost=lambda solution: solution.distance):
    """The optimum by enumeration, with the plain check as the only judge."""

    @cache
    def one_route(members):
        tried = (Solution(instance, [route]) for route in permutations(members))
        return min((cost(s) for s in tried if valid(s)), default=math.inf)

    @cache
    def best(members, vehicles):
        if not members or not vehicles:
            return math.inf if members else 0.0
        first, *rest = members
        splits = (
            (
                (first, *(c for i, c in enumerate(rest) if mask >> i & 1)),
                tuple(c for i, c in enumerate(rest) if not mask >> i & 1),
            )
            for mask in range(2 ** len(rest))
        )
        return min(one_route(route) + best(others, vehicles - 1) for route, others in splits)

    return best(tuple(range(1, instance.customers + 1)), instance.fleet)


def valid(solution):
    """Whether the only thing wrong, if any, is that customers are unserved."""
    return len(solution.violations) == len(solution.unserved)


def refusal(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except InputError as error:
        return str(error)
    raise AssertionError("the input was accepted")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


ROADS = ("missing", "one-way", "sparse", "slow")


def road_instance(seed, kind, no_road, customers=None):
    """A tiny problem on awkward roads, or None if it is plainly unsolvable.

    Every other one has windows, and two in three a tight fleet. "slow" has all its roads, but
    times that have nothing to do with the distances.
    """
    rng = np.random.default_rng([seed, ROADS.index(kind)])
    customers = customers or int(rng.integers(2, 7))
    sites, timed = customers + 1, seed % 2 or kind == "slow"
    points = rng.uniform(0, 50, (sites, 2))
    distance = (euclidean(points) * rng.uniform(1, 1.5, (sites, sites))).round()
    time = distance * rng.uniform(0.5, 1.5, distance.shape) if seed % 4 > 1 else distance.copy()
    lots = rng.random(distance.shape)
    if kind == "slow":
        time = np.where(lots < 0.5, rng.uniform(100, 350, distance.shape), time)
    else:
        closed = {"missing": lots < 0.3, "one-way": lots < lots.T, "sparse": lots < 0.55}[kind]
        distance[closed] = time[closed] = no_road
    for matrix in (distance, time):
        np.fill_diagonal(matrix, 0)
    ready = np.r_[0, rng.uniform(0, 120, customers)] if timed else np.zeros(sites)
    due = np.r_[400, ready[1:] + rng.uniform(60, 250, customers)] if timed else ready + np.inf
    demand, service = (np.r_[0, rng.integers(1, 10, customers)] for _ in range(2))
    vehicles = [None, 1, 2][seed % 3]
    capacity = max(9, demand.sum() * rng.uniform(1, 1.4) / (vehicles or 1.5))
    try:
        facts = demand, ready, due, service, capacity, vehicles, points
        return Instance(f"{kind}{seed}", distance, time, *facts)
    except InputError:
        return None


# A method as a student would write it in a notebook. The stores in the fixtures hold its runs.
MINE = """
import numpy as np
import pandas as pd
NOISE = 50
def keys(search):
    return search.instance.due[1:] + search.rng.normal(0, NOISE, search.instance.customers)
def mine(search, *, improve=False):
    while not search.done:
        search.try_orders(1 + np.argsort(keys(search)), local_search=improve)
def other(search):
    return 1
"""


def defined(source):
    exec(source, cell := {"__name__": "__main__"})
    return cell["mine"]


def names_of_page(page, tag):
    """What a notebook's cells with this tag define, given the imports of its set-up."""
    names = {}
    for cell in json.loads((ROOT / "notebooks" / f"{page}.ipynb").read_bytes())["cells"]:
        tags, source = cell["metadata"].get("tags", []), "".join(cell["source"])
        if "setup" in tags:
            code = ast.parse(source)
            code.body = [
                line for line in code.body if isinstance(line, ast.Import | ast.ImportFrom)
            ]
            exec(compile(code, page, "exec"), names)
        elif tag in tags:
            exec(source, names)
    return SimpleNamespace(**names)


def runs_with(**distances):
    """Each method's distances, a row of seeds for each instance. NaN is an infeasible run."""
    return pd.DataFrame(
        {
            "instance": f"i{row}",
            "method": method,
            "seed": seed,
            "feasible": distance > 0,
            "distance": np.nan_to_num(distance, nan=1),
            "vehicles": 5 - seed,
            "gap": distance - 100,
            "cpu_seconds": 1.0,
        }
        for method, rows in distances.items()
        for row, seeds in enumerate(rows)
        for seed, distance in enumerate(seeds)
    )
