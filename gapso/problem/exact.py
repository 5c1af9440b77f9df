"""The article's equations 1 to 8 as a mixed-integer programme, for small instances."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from gapso.problem.errors import InputError, require_number
from gapso.problem.instance import Instance, tolerance
from gapso.problem.solution import Solution

MAX_EXACT = 50
Terms = Iterable[tuple[int, float]]


class Exact(NamedTuple):
    """The best routes found (None if there are none), and whether HiGHS proved that final."""

    solution: Solution | None
    proven: bool


def solve_exactly(instance: Instance, *, depot_legs: bool = True, seconds: float = 60.0) -> Exact:
    """Solve the model with HiGHS.

    Args:
        instance: A problem of at most 50 customers; 10 to 25 is practical.
        depot_legs: Whether to time the legs from and to the depot. False is the model as printed,
            whose optimum may fail the check.
        seconds: The time limit.
    """
    require_number("seconds", seconds, 1e-3)
    if instance.customers > MAX_EXACT:
        raise InputError(f"the exact model takes at most {MAX_EXACT} customers")
    n, ready, service = instance.customers, instance.ready, instance.service
    sites, customers, fleet = range(n + 1), range(1, n + 1), range(instance.fleet)
    busy = service[:, None] + instance.travel_time  # sᵢ + tᵢⱼ
    due = np.minimum(instance.due, ready.max() + busy.max(axis=1).sum())

    # x[i, j, k] exists only where it can be 1. The vehicles are alike, so we may number them by
    # their lowest customer: vehicle k then serves none of the first k customers.
    legs = [
        (i, j)
        for i in sites
        for j in sites
        if i != j and (0 in (i, j) or ready[i] + busy[i, j] <= due[j] + tolerance(due[j]))
    ]
    arcs = [(i, j, k) for i, j in legs for k in fleet if all(k < end for end in (i, j) if end)]
    origin, target, vehicle = np.array(arcs).T
    t, rank = len(arcs), len(arcs) + n + 1  # the columns of t₀ and of the first rank
    rows: list[tuple[list[tuple[int, float]], float, float]] = []

    def require(low: float, terms: Terms, high: float) -> None:
        rows.append((list(terms), low, high))

    def x(chosen: np.ndarray, weight: float = 1.0) -> list[tuple[int, float]]:
        return [(int(column), weight) for column in np.flatnonzero(chosen)]

    require(0, x(origin == 0), instance.fleet)  # eq. 2
    for i in customers:
        require(1, x(origin == i), 1)  # eq. 3
    for k in fleet:
        loads = [(column, instance.demand[origin[column]]) for column, _ in x(vehicle == k)]
        require(0, loads, instance.capacity)  # eq. 4
        for h in sites:
            flow = x((target == h) & (vehicle == k)) + x((origin == h) & (vehicle == k), -1)
            require(0, flow, 0)  # eq. 8
    for i, j in legs:
        driven = (origin == i) & (target == j)  # by one vehicle at most, so one row serves all k
        big_m = max(0.0, due[i] + busy[i, j] - ready[j])
        if j and (i or depot_legs):  # eq. 6; for i = 0, the first half of the repair
            require(-np.inf, [(t + i, 1), (t + j, -1), *x(driven, big_m)], big_m - busy[i, j])
        elif depot_legs:  # the second half: be back before the depot closes
            require(-np.inf, [(t + i, 1), *x(driven, big_m)], big_m - busy[i, j] + due[0])
        if i and j and busy[i, j] < 1e-4:  # eq. 6 cannot rule out a cycle that takes no time
            require(-np.inf, [(rank + i, 1), (rank + j, -1), *x(driven, n + 1)], n)

    entries = [(row, *term) for row, (terms, _, _) in enumerate(rows) for term in terms]
    row_of, column_of, weights = zip(*entries, strict=True)
    matrix = coo_array((weights, (row_of, column_of)), shape=(len(rows), rank + n + 1))
    outcome = milp(
        np.r_[instance.distance[origin, target], np.zeros(2 * n + 2)],  # eq. 1
        constraints=LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows]),
        integrality=np.arange(rank + n + 1) < t,
        bounds=Bounds(  # eq. 5 and 7
            np.r_[np.zeros(t), ready, np.zeros(n + 1)],
            np.r_[np.ones(t), ready[0], due[1:], np.full(n + 1, n)],
        ),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    proven = outcome.status in (0, 2)  # optimal, or infeasible
    if outcome.x is None:
        return Exact(None, proven)
    driven = outcome.x[:t] > 0.5
    following = dict(zip(origin[driven], target[driven], strict=True))
    routes = [[first] for first in target[driven & (origin == 0)]]
    for route in routes:
        while following[route[-1]] != 0:
            route.append(following[route[-1]])
    return Exact(Solution(instance, routes), proven)
