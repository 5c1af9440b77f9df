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
# HiGHS cannot work with larger numbers. Leaving them out only relaxes the model, so routes that
# pass the check, and cost less than this, are still the best.
LARGEST_COST, FARTHEST_DEADLINE = 1e15, 1e7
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
    instance.require_hard_windows("the exact model")
    if instance.customers > MAX_EXACT:
        raise InputError(f"the exact model takes at most {MAX_EXACT} customers")
    n, ready = instance.customers, instance.ready
    sites, customers, fleet = range(n + 1), range(1, n + 1), range(instance.fleet)
    usable, busy, due = _usable_legs(instance, depot_legs)

    # x[i, j, k] exists only where it can be 1. The vehicles are alike, so we may number them by
    # their lowest customer: vehicle k then serves none of the first k customers.
    legs = [(i, j) for i in sites for j in sites if usable[i, j]]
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
        # Eq. 6 cannot rule out a cycle that takes no time, or less than HiGHS can see beside M.
        if i and j and busy[i, j] < max(1e-4, 1e-5 * big_m):
            require(-np.inf, [(rank + i, 1), (rank + j, -1), *x(driven, n + 1)], n)

    entries = [(row, *term) for row, (terms, _, _) in enumerate(rows) for term in terms]
    row_of, column_of, weights = zip(*entries, strict=True)
    matrix = coo_array((weights, (row_of, column_of)), shape=(len(rows), rank + n + 1))
    costs = instance.distance[origin, target].clip(max=LARGEST_COST)
    outcome = milp(
        np.r_[costs, np.zeros(2 * n + 2)],  # eq. 1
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
    solution = Solution(instance, routes)
    passes = solution.feasible or not depot_legs
    return Exact(solution, proven and passes and solution.distance < LARGEST_COST)


def _usable_legs(instance: Instance, depot_legs: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which legs a route could drive, sᵢ + tᵢⱼ, and a finite due time for each site.

    The last two make up the M of eq. 6, and HiGHS loses its precision if M is huge. So they are cut
    down as far as they can be while every route that is on time stays so.
    """
    ready, due = instance.ready, instance.due
    busy = instance.service[:, None] + instance.travel_time
    in_time = ready[:, None] + busy <= due + tolerance(due)
    if not depot_legs:
        in_time[0] = in_time[:, 0] = True
    usable = in_time & np.isfinite(busy) & ~np.eye(len(busy), dtype=bool)

    def longest_day() -> float:
        return ready.max() + busy.max(axis=1, where=usable, initial=0).sum()

    can_be_missed = due < min(longest_day(), ready.max() + FARTHEST_DEADLINE)
    last_deadline = due.max(where=can_be_missed, initial=ready.max())
    busy = np.minimum(busy, last_deadline + 1)  # a longer leg would miss nothing more
    return usable, busy, np.where(can_be_missed, due, longest_day())
