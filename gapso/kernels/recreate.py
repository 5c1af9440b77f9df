"""Putting removed customers back, greedily but with the odd blink."""

import numpy as np

from gapso.kernels.chance import below, uniform
from gapso.kernels.insertion import NOWHERE, cheapest_anywhere, detour, has_room, insert
from gapso.kernels.jit import inline
from gapso.kernels.problem import Problem
from gapso.kernels.routes import UNSERVED, Routes, fits_between
from gapso.kernels.ruin import Damage, touch

BLINK_RATE = 0.01  # the chance of overlooking a place, so that the same ruin can end differently
PREDECESSORS_TRIED, SUCCESSORS_TRIED = 20, 10
# Mostly only the damaged routes have their ends tried: the rest are many and seldom win.
EVERY_ROUTE_RATE = 0.15


@inline
def sort_removed(problem: Problem, damage: Damage, keys: np.ndarray, chance: np.ndarray) -> None:
    """Order the removed customers by a rule drawn at random."""
    rule = below(chance, 12)
    for count in range(damage.tally[0].removed):
        customer = damage.removed[count]
        site = problem.sites[customer]
        if rule < 4:
            key = uniform(chance)
        elif rule < 6:
            key = -site.demand
        elif rule < 8:
            key = -problem.distance[0, customer]
        elif rule < 9:
            key = problem.distance[0, customer]
        elif rule < 10:
            key = site.due - site.ready
        elif rule < 11:
            key = site.ready
        else:
            key = -site.due
        place = count
        while place > 0 and keys[place - 1] > key:
            keys[place], damage.removed[place] = keys[place - 1], damage.removed[place - 1]
            place -= 1
        keys[place], damage.removed[place] = key, customer


@inline
def _fits(problem: Problem, routes: Routes, after: int, customer: int, chance: np.ndarray) -> bool:
    head = routes.stops[after]
    return (
        fits_between(problem, head, customer, routes.stops[head.next])
        and has_room(problem, routes, head.vehicle, customer)
        and uniform(chance) >= BLINK_RATE
    )


@inline
def _cheapest_by_neighbour(
    problem: Problem, routes: Routes, customer: int, chance: np.ndarray
) -> tuple[int, float]:
    """The best stop to follow that puts a customer beside a near neighbour, and what that adds."""
    stops, best, least = routes.stops, NOWHERE, np.inf
    for rank in range(PREDECESSORS_TRIED):
        after = problem.predecessors[customer, rank]
        if after == 0:
            break
        added = detour(problem, stops[after], customer)
        if added < least and stops[after].vehicle != UNSERVED:
            if _fits(problem, routes, after, customer, chance):
                best, least = after, added
    for rank in range(SUCCESSORS_TRIED):
        before = problem.successors[customer, rank]
        if before == 0:
            break
        after = stops[before].previous
        added = detour(problem, stops[after], customer)
        if added < least and stops[before].vehicle != UNSERVED:
            if _fits(problem, routes, after, customer, chance):
                best, least = after, added
    return best, least


@inline
def _cheapest_place(
    problem: Problem, routes: Routes, damage: Damage, customer: int, in_use: int, chance: np.ndarray
) -> int:
    """Look beside the neighbours and beside the depot; everywhere only if that finds nothing."""
    best, least = _cheapest_by_neighbour(problem, routes, customer, chance)
    every_route = uniform(chance) < EVERY_ROUTE_RATE
    used = in_use if every_route else damage.tally[0].touched
    for count in range(used + (in_use < problem.fleet)):
        number = in_use if count == used else count if every_route else damage.touched[count]
        vehicle = routes.vehicles[number]
        for after in (vehicle.start, routes.stops[vehicle.end].previous):
            added = detour(problem, routes.stops[after], customer)
            if added < least and _fits(problem, routes, after, customer, chance):
                best, least = after, added
    return best if best != NOWHERE else cheapest_anywhere(problem, routes, customer)


@inline
def reinsert(
    problem: Problem,
    routes: Routes,
    damage: Damage,
    allowance: float,
    in_use: int,
    first_place: int,
    chance: np.ndarray,
) -> bool:
    """Insert the removed customers in order. Gives up once they add more than `allowance`.

    All vehicles from number `in_use` on are idle. `first_place`, unless NOWHERE, is where the
    first customer is sent regardless of the cost.
    """
    for count in range(damage.tally[0].removed):
        customer, after = damage.removed[count], first_place if count == 0 else NOWHERE
        if after == NOWHERE or not _fits(problem, routes, after, customer, chance):
            after = _cheapest_place(problem, routes, damage, customer, in_use, chance)
        if after == NOWHERE:
            allowance -= problem.unserved_penalty
        else:
            allowance -= detour(problem, routes.stops[after], customer)
        if allowance < 0:
            return False
        if after != NOWHERE:
            number = routes.stops[after].vehicle
            in_use = max(in_use, number + 1)
            touch(damage, number)
            insert(problem, routes, customer, after)
    return True
