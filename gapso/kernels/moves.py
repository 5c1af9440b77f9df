"""The moves of the local search, one function each.

A move is made if it is feasible and changes the distance by less than `limit`. It returns that
change, or NOT_MADE. It only relinks stops: the caller refreshes the routes. Between routes the
windows are checked in O(1); within a route the stops that shift are driven through.
"""

import numpy as np

from gapso.kernels.jit import inline
from gapso.kernels.problem import Problem
from gapso.kernels.routes import Routes, fits_between, in_time, leave_after, link

NOT_MADE = np.inf
LONGEST_SEGMENT = 3  # of the customers that the local search relocates together


@inline
def _drive(
    problem: Problem, routes: Routes, departure: float, origin: int, first: int, last: int
) -> float:
    """When a vehicle coming from `origin` leaves `last`, having served `first` to `last`."""
    index = first
    while True:
        departure = leave_after(problem, departure, origin, index)
        if index == last or departure == np.inf:
            return departure
        origin, index = index, routes.stops[index].next


@inline
def relocate(
    problem: Problem, routes: Routes, first: int, last: int, after: int, limit: float
) -> float:
    """Move the customers `first` to `last` behind `after`, a stop that is not one of them.

    With one customer this is relocate; with two or three, or-opt.
    """
    stops, distance = routes.stops, problem.distance
    front, back, head = stops[first], stops[last], stops[after]
    before = stops[front.previous]
    added = distance[head.site, first] + distance[last, head.next_site] - head.leg
    change = added + distance[before.site, back.next_site] - before.leg - back.leg
    if change >= limit or after == front.previous:
        return NOT_MADE
    behind, tail = stops[back.next], stops[head.next]
    if head.vehicle != front.vehicle:
        load = routes.vehicles[head.vehicle].load + back.load_so_far - before.load_so_far
        if load > problem.capacity or not in_time(problem, before.departure, before.site, behind):
            return NOT_MADE
        time = _drive(problem, routes, head.departure, head.site, first, last)
        feasible = in_time(problem, time, last, tail)
    elif head.position < front.position:
        time = _drive(problem, routes, head.departure, head.site, first, last)
        time = _drive(problem, routes, time, last, head.next, front.previous)
        feasible = in_time(problem, time, before.site, behind)
    else:
        time = _drive(problem, routes, before.departure, before.site, back.next, after)
        time = _drive(problem, routes, time, head.site, first, last)
        feasible = in_time(problem, time, last, tail)
    if not feasible:
        return NOT_MADE
    link(problem, routes, front.previous, back.next)
    link(problem, routes, last, head.next)
    link(problem, routes, after, first)
    return change


@inline
def swap(problem: Problem, routes: Routes, one: int, other: int, limit: float) -> float:
    """Exchange two customers. Swapping direct neighbours is left to relocate."""
    stops, distance = routes.stops, problem.distance
    if stops[one].vehicle == stops[other].vehicle and stops[one].position > stops[other].position:
        one, other = other, one
    early, late = stops[one], stops[other]
    before_early, before_late = stops[early.previous], stops[late.previous]
    change = (
        distance[before_early.site, other]
        + distance[other, early.next_site]
        + distance[before_late.site, one]
        + distance[one, late.next_site]
    ) - (before_early.leg + early.leg + before_late.leg + late.leg)
    if change >= limit or one == other or early.next == other:
        return NOT_MADE
    if early.vehicle != late.vehicle:
        extra = problem.sites[other].demand - problem.sites[one].demand
        feasible = (
            routes.vehicles[early.vehicle].load + extra <= problem.capacity
            and routes.vehicles[late.vehicle].load - extra <= problem.capacity
            and fits_between(problem, before_early, other, stops[early.next])
            and fits_between(problem, before_late, one, stops[late.next])
        )
    else:
        time = leave_after(problem, before_early.departure, before_early.site, other)
        time = _drive(problem, routes, time, other, early.next, late.previous)
        time = leave_after(problem, time, before_late.site, one)
        feasible = in_time(problem, time, one, stops[late.next])
    if not feasible:
        return NOT_MADE
    early_previous, early_next = early.previous, early.next
    link(problem, routes, late.previous, one)
    link(problem, routes, one, late.next)
    link(problem, routes, early_previous, other)
    link(problem, routes, other, early_next)
    return change


@inline
def two_opt(problem: Problem, routes: Routes, after: int, last: int, limit: float) -> float:
    """Reverse the customers behind the stop `after`, up to `last`, further along its route."""
    stops = routes.stops
    head, back = stops[after], stops[last]
    first, behind = head.next, back.next
    change = (
        problem.distance[head.site, last]
        + problem.distance[head.next_site, back.next_site]
        + (back.reversal_so_far - stops[first].reversal_so_far)
    ) - (head.leg + back.leg)
    if change >= limit or back.position <= head.position + 1:
        return NOT_MADE
    time, origin, index = head.departure, head.site, last
    while index != after and time < np.inf:
        time = leave_after(problem, time, origin, index)
        origin, index = index, stops[index].previous
    if not in_time(problem, time, first, stops[behind]):
        return NOT_MADE
    joined, index = after, last
    while index != after:
        upcoming = stops[index].previous
        link(problem, routes, joined, index)
        joined, index = index, upcoming
    link(problem, routes, first, behind)
    return change


@inline
def two_opt_star(problem: Problem, routes: Routes, one: int, other: int, limit: float) -> float:
    """Let two vehicles exchange all that follows their stops `one` and `other`."""
    stops = routes.stops
    head, other_head = stops[one], stops[other]
    change = (
        problem.distance[head.site, other_head.next_site]
        + problem.distance[other_head.site, head.next_site]
    ) - (head.leg + other_head.leg)
    if change >= limit:
        return NOT_MADE
    vehicle, other_vehicle = routes.vehicles[head.vehicle], routes.vehicles[other_head.vehicle]
    surplus = head.load_so_far - other_head.load_so_far
    if not (
        in_time(problem, head.departure, head.site, stops[other_head.next])
        and in_time(problem, other_head.departure, other_head.site, stops[head.next])
        and other_vehicle.load + surplus <= problem.capacity
        and vehicle.load - surplus <= problem.capacity
    ):
        return NOT_MADE
    tail, other_tail = head.next, other_head.next
    link(problem, routes, one, other_tail)
    link(problem, routes, other, tail)
    vehicle.end, other_vehicle.end = other_vehicle.end, vehicle.end
    return change
