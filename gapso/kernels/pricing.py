"""Judging by a `RouteCost`: the routes that an insertion or a move would make are priced whole.

The decoders, the repair and the local search call these functions with `problem.pricing`. Where
that is None, numba compiles only their first branch, so a search by distance pays nothing.
"""

import numpy as np

from gapso.kernels.cost_function import call_at
from gapso.kernels.jit import inline, unsigned
from gapso.kernels.moves import LONGEST_SEGMENT, NOT_MADE
from gapso.kernels.problem import Pricing, Problem
from gapso.kernels.routes import NOWHERE, Routes, link
from gapso.problem.objectives import LARGEST_COST, UNSERVED_COST

LONGEST_DETOUR = 0.5  # in mean legs of the routes that a move changes
NOISE = 1e-11  # as a share of a cost: a smaller gain is rounding


@inline
def price(problem: Problem, pricing: Pricing, size: int) -> float:
    """The cost of the first `size` customers in `pricing.route`."""
    if size == 0:
        return 0.0
    route = pricing.route[:size]
    missing = _missing_roads(problem, route) if problem.far_legs else 0
    if missing:
        return UNSERVED_COST * (missing + size / problem.customers)  # nobody should join it
    if not pricing.function:
        return _weighted(pricing, route)
    cost = call_at(pricing.function, route, pricing.instance)
    if abs(cost) < LARGEST_COST:
        return cost
    if not pricing.faulty[0]:
        for place in range(size):
            pricing.faulty[place] = route[place]
    return UNSERVED_COST


@inline
def _missing_roads(problem: Problem, route: np.ndarray) -> int:
    missing, here = 0, 0
    for customer in route:
        missing += problem.distance[here, customer] >= problem.unserved_penalty
        here = customer
    return missing + (problem.distance[here, 0] >= problem.unserved_penalty)


@inline
def _weighted(pricing: Pricing, route: np.ndarray) -> float:
    instance = pricing.instance
    cost, time, here = pricing.vehicle, instance.ready[0], unsigned(0)
    for place in range(len(route)):
        customer = unsigned(route[place])
        arrival = time + instance.travel_time[here, customer]
        start = max(arrival, instance.ready[customer])
        cost += instance.distance[here, customer] + pricing.early * (start - arrival)
        cost += pricing.late * max(0.0, start - instance.due[customer])
        time, here = start + instance.service[customer], customer
    return cost + instance.distance[here, 0]


@inline
def _price_as_linked(
    problem: Problem, routes: Routes, pricing: Pricing, number: int, customer: int, after: int
) -> float:
    """The cost of a vehicle's route, with `customer` behind the stop `after` unless NOWHERE."""
    index, size = routes.vehicles[number].start, 0
    while True:
        if index == after:
            pricing.route[size] = customer
            size += 1
        index = routes.stops[index].next
        if index > problem.customers:
            return price(problem, pricing, size)
        pricing.route[size] = index
        size += 1


@inline
def reprice(problem: Problem, routes: Routes, pricing: Pricing | None, number: int) -> None:
    if pricing is not None:
        cost = _price_as_linked(problem, routes, pricing, number, NOWHERE, NOWHERE)
        routes.vehicles[number].cost = cost
        _keep_links(routes, pricing, number)


@inline
def insertion_cost(
    problem: Problem,
    routes: Routes,
    pricing: Pricing | None,
    customer: int,
    after: int,
    detour: float,
) -> float:
    """What a customer adds behind the stop `after`."""
    if pricing is None:
        return detour
    number = routes.stops[after].vehicle
    cost = _price_as_linked(problem, routes, pricing, number, customer, after)
    return cost - routes.vehicles[number].cost


@inline
def longest_detour(
    problem: Problem, routes: Routes, pricing: Pricing | None, head: np.record, stop: np.record
) -> float:
    """A move that joins these stops is tried only if it changes the distance by less.

    Any move might lower a cost of the user's. But one with a long detour seldom does, unless it
    saves a vehicle, and pricing those too would take three times as long.
    """
    if pricing is None:
        return -problem.least_gain
    source, target = routes.vehicles[stop.vehicle], routes.vehicles[head.vehicle]
    is_first, is_last = stop.position == 1, head.next_site == 0
    is_short = min(source.size, target.size or source.size) <= LONGEST_SEGMENT
    if is_short or (is_first and is_last):
        return np.inf
    return LONGEST_DETOUR * (source.distance + target.distance) / (source.size + target.size + 2)


@inline
def is_kept(
    problem: Problem, routes: Routes, pricing: Pricing | None, change: float, one: int, other: int
) -> bool:
    """Whether a move between two vehicles was made and pays. One that does not is taken back."""
    if pricing is None:
        return change != NOT_MADE
    return change != NOT_MADE and _settle(problem, routes, pricing, one, other)


@inline
def _settle(problem: Problem, routes: Routes, pricing: Pricing, one: int, other: int) -> bool:
    first, second = routes.vehicles[one], routes.vehicles[other]
    first_cost = second_cost = _price_as_linked(problem, routes, pricing, one, 0, NOWHERE)
    if other != one:
        second_cost = _price_as_linked(problem, routes, pricing, other, 0, NOWHERE)
    gain = (first.cost + second.cost) - (first_cost + second_cost)
    if gain > NOISE * (abs(first.cost) + abs(second.cost)):
        first.cost, second.cost = first_cost, second_cost
        _keep_links(routes, pricing, one)
        _keep_links(routes, pricing, other)
        return True
    _restore_links(problem, routes, pricing, one)
    _restore_links(problem, routes, pricing, other)
    return False


@inline
def _keep_links(routes: Routes, pricing: Pricing, number: int) -> None:
    index = routes.vehicles[number].start
    while index != routes.vehicles[number].end:
        pricing.kept_next[index] = routes.stops[index].next
        index = routes.stops[index].next


@inline
def _restore_links(problem: Problem, routes: Routes, pricing: Pricing, number: int) -> None:
    index = routes.vehicles[number].start
    for _ in range(routes.vehicles[number].size + 1):
        following = pricing.kept_next[index]
        if routes.stops[index].next != following:
            link(problem, routes, index, following)
        index = following
    routes.vehicles[number].end = index  # 2-opt* exchanges the ends


@inline
def total_cost(problem: Problem, routes: Routes, pricing: Pricing | None) -> float:
    """Eq. 1 or the route costs, plus a penalty for each customer left out."""
    total, unserved = 0.0, problem.customers
    for number in range(problem.fleet):
        vehicle = routes.vehicles[number]
        total += vehicle.distance if pricing is None else vehicle.cost
        unserved -= vehicle.size
    return total + unserved * unserved_cost(problem, pricing)


@inline
def unserved_cost(problem: Problem, pricing: Pricing | None) -> float:
    return problem.unserved_penalty if pricing is None else UNSERVED_COST
