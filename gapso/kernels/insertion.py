"""Finding the cheapest feasible place for a customer, and putting them there."""

import numpy as np

from gapso.kernels.jit import inline, kernel
from gapso.kernels.pricing import insertion_cost, reprice
from gapso.kernels.problem import Problem
from gapso.kernels.routes import NOWHERE, UNSERVED, Routes, fits_between, link, retime


@inline
def detour(problem: Problem, head: np.record, customer: int) -> float:
    """The distance added by visiting `customer` right after the stop `head`."""
    outward = problem.distance_to[customer, head.site]
    return outward + problem.distance[customer, head.next_site] - head.leg


@inline
def has_room(problem: Problem, routes: Routes, number: int, customer: int) -> bool:
    return routes.vehicles[number].load + problem.sites[customer].demand <= problem.capacity


@inline
def cheapest_on_route(
    problem: Problem, routes: Routes, number: int, customer: int, limit: float
) -> tuple[int, float]:
    """The stop after which a customer adds least, if less than `limit`, and what they add."""
    best, vehicle = NOWHERE, routes.vehicles[number]
    if has_room(problem, routes, number, customer):
        index, due = vehicle.start, problem.sites[customer].due
        # Departures only grow along a route, so after one that is too late all are.
        while index != vehicle.end and routes.stops[index].departure <= due:
            head = routes.stops[index]
            added, tail = detour(problem, head, customer), routes.stops[head.next]
            may_pay = added < limit or problem.pricing is not None
            if may_pay and fits_between(problem, head, customer, tail):
                added = insertion_cost(problem, routes, problem.pricing, customer, index, added)
                if added < limit:
                    best, limit = index, added
            index = head.next
    return best, limit


@kernel
def cheapest_anywhere(problem: Problem, routes: Routes, customer: int) -> int:
    """The best stop to follow on any route, a new one included, or NOWHERE."""
    best, least, tried_idle = NOWHERE, np.inf, False
    for number in range(problem.fleet):
        if routes.vehicles[number].size == 0:
            if tried_idle:
                continue
            tried_idle = True
        after, least = cheapest_on_route(problem, routes, number, customer, least)
        if after != NOWHERE:
            best = after
    return best


@inline
def insert(problem: Problem, routes: Routes, customer: int, after: int) -> None:
    head, stop = routes.stops[after], routes.stops[customer]
    vehicle = routes.vehicles[head.vehicle]
    vehicle.size += 1
    vehicle.load += problem.sites[customer].demand
    vehicle.distance += detour(problem, head, customer)
    link(problem, routes, customer, head.next)
    link(problem, routes, after, customer)
    stop.vehicle = head.vehicle
    stop.departure = stop.latest_arrival = np.nan  # equal to no time, so retime cannot stop here
    retime(problem, routes, customer, customer)
    reprice(problem, routes, problem.pricing, head.vehicle)


@kernel
def insert_unserved(problem: Problem, routes: Routes, order: np.ndarray) -> int:
    """Give each unserved customer, in this order, their cheapest place. Counts those placed."""
    placed = 0
    for customer in order:
        if routes.stops[customer].vehicle == UNSERVED:
            after = cheapest_anywhere(problem, routes, customer)
            if after != NOWHERE:
                insert(problem, routes, customer, after)
                placed += 1
    return placed
