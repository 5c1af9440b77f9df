"""Choosing the order and the places in which removed customers go back."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.insertion import detour
from gapso.kernels.jit import inline, unsigned
from gapso.kernels.problem import NEIGHBOURS, Problem
from gapso.kernels.rng import below, uniform
from gapso.kernels.routes import NOWHERE, Routes
from gapso.methods.memetic.kernels.ruin import Damage
from gapso.methods.memetic.kernels.soft_routes import added_penalty

BLINK = 64  # one place in so many is overlooked, so that the same ruin can end differently
NEIGHBOURS_AT_ONCE = 8
# Mostly only the damaged routes have their ends tried: the rest are many and seldom win.
EVERY_ROUTE_RATE = 0.04


class Place(NamedTuple):
    after: int  # the stop to follow
    cost: float  # the detour and the penalties


@inline
def sort_removed(
    problem: Problem,
    removed: np.ndarray,
    unserved_penalties: np.ndarray,
    keys: np.ndarray,
    rng_state: np.ndarray,
) -> None:
    """Order the removed customers by a rule drawn at random."""
    rule = below(rng_state, 15)
    for count, customer in enumerate(removed):
        site = problem.sites[customer]
        if rule < 4:
            key = uniform(rng_state)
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
        elif rule < 12:
            key = -site.due
        else:
            key = -unserved_penalties[customer]
        place = count
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


@inline
def cheapest_place(
    problem: Problem,
    routes: Routes,
    penalties: np.record,
    damage: Damage,
    customer: int,
    limit: float,
    reach: float,
    in_use: int,
    idle: int,
    rng_state: np.ndarray,
) -> Place:
    """The best place found that costs less than `limit`; without one, it is NOWHERE.

    The search widens for as long as its best place is dear compared with `reach`, a distance.
    No vehicle from number `in_use` on has customers. `idle` may open a route, unless it is -1.
    """
    stops, touched, overlooked = routes.stops, damage.tally[0].touched, below(rng_state, BLINK)

    def better(best: Place, after: int) -> Place:
        cost = detour(problem, stops[after], customer)
        if cost < best.cost:
            cost += added_penalty(problem, routes, penalties, stops[after], customer)
            if cost < best.cost and after % BLINK != overlooked:
                return Place(after, cost)
        return best

    best = Place(unsigned(NOWHERE), limit)
    for gap in damage.gaps[:touched]:
        best = better(best, gap)
    predecessors, successors = problem.predecessors[customer], problem.successors[customer]
    for first in range(0, NEIGHBOURS, NEIGHBOURS_AT_ONCE):
        inward = problem.distance_to[customer, predecessors[first]]
        outward = problem.distance[customer, successors[first]]
        if first and min(inward, outward) > best.cost / 2 + reach:
            break
        for rank in range(first, first + NEIGHBOURS_AT_ONCE):
            best = better(best, predecessors[unsigned(rank)])
            best = better(best, stops[successors[unsigned(rank)]].previous)
    every_route = uniform(rng_state) < EVERY_ROUTE_RATE
    for count in range(in_use if every_route else touched):
        vehicle = routes.vehicles[count if every_route else damage.touched[count]]
        best = better(better(best, vehicle.start), stops[vehicle.end].previous)
    if best.cost > 2 * reach:
        for number in damage.touched[:touched]:
            after = routes.vehicles[number].start
            while stops[after].next_site != 0:
                after = stops[after].next
                best = better(best, after)
    return better(best, routes.vehicles[idle].start) if idle >= 0 else best
