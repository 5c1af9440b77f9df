"""Problems that the tests share, and an optimum that needs no solver."""

import math
import sys
import time
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np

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


def brute_force(instance):
    """The optimum by enumeration, with the plain check as the only judge."""

    @cache
    def one_route(members):
        tried = (Solution(instance, [route]) for route in permutations(members))
        return min((s.distance for s in tried if valid(s)), default=math.inf)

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
