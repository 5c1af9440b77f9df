"""Removing strings of neighbouring customers (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.jit import inline, signed, unsigned
from gapso.kernels.problem import Problem
from gapso.kernels.rng import below, uniform
from gapso.kernels.routes import UNSERVED, Routes
from gapso.methods.memetic.kernels.soft_routes import (
    excess,
    lateness_of_leg,
    link,
    refresh,
    take_out,
)

MOST_SPARED = 25
SPLIT_RATE = 0.6  # how often a string leaves some customers standing in its middle
BY_WINDOWS_RATE = 0.5  # how often neighbours must also suit each other's windows
TALLY = np.dtype([("removed", "i8"), ("touched", "i8")])


class Damage(NamedTuple):
    """What the current step has done, so that it can be mended, kept or undone."""

    tally: np.ndarray  # one record: how much of the two lists is in use
    removed: np.ndarray  # the customers to be inserted
    touched: np.ndarray  # the vehicles whose routes changed
    is_touched: np.ndarray
    gaps: np.ndarray  # for each touched route, the stop behind which it first changed


def no_damage(problem: Problem) -> Damage:
    return Damage(
        np.zeros(1, TALLY),
        np.zeros(problem.customers, np.uint16),
        np.zeros(problem.fleet, np.uint16),
        np.zeros(problem.fleet, np.bool_),
        np.zeros(problem.fleet, np.uint16),
    )


@inline
def touch(routes: Routes, damage: Damage, gap: int) -> None:
    """Note that a route is about to change behind the stop `gap`."""
    number, tally = routes.stops[gap].vehicle, damage.tally[0]
    if not damage.is_touched[number]:
        damage.is_touched[number] = True
        damage.touched[tally.touched], damage.gaps[tally.touched] = number, gap
        tally.touched += 1


@inline
def remove_strings(
    problem: Problem,
    routes: Routes,
    damage: Damage,
    centre: int,
    most: int,
    longest: int,
    rng_state: np.ndarray,
) -> None:
    """Take one string from each of the first routes met on the way outwards from `centre`."""
    strings, by_windows = 1 + below(rng_state, most), uniform(rng_state) < BY_WINDOWS_RATE
    for rank in range(-1, problem.nearby.shape[1]):
        if rank < 0:
            customer = unsigned(centre)
        elif by_windows:
            customer = (problem.successors if rank % 2 else problem.predecessors)[centre, rank // 2]
        else:
            customer = problem.nearby[centre, rank]
        if customer == 0 or damage.tally[0].touched == strings:
            break
        number = routes.stops[customer].vehicle
        if number != UNSERVED and not damage.is_touched[number]:
            _remove_string(problem, routes, damage, customer, longest, rng_state)


@inline
def _remove_string(
    problem: Problem,
    routes: Routes,
    damage: Damage,
    customer: int,
    longest: int,
    rng_state: np.ndarray,
) -> None:
    stops, tally = routes.stops, damage.tally[0]
    size = routes.vehicles[stops[customer].vehicle].size
    length = 1 + below(rng_state, min(size, longest))
    front, spared = length, 0
    if 1 < length < size and uniform(rng_state) < SPLIT_RATE:
        front = 1 + below(rng_state, length - 1)
        spared = 1 + below(rng_state, min(size - length, MOST_SPARED))
    first = last = customer
    backwards = below(rng_state, length + spared)
    for step in range(length + spared - 1):
        at_front, at_back = stops[first].previous > problem.customers, stops[last].next_site == 0
        if at_back or (step < backwards and not at_front):
            first = stops[first].previous
        else:
            last = stops[last].next
    touch(routes, damage, stops[first].previous)
    removed = damage.removed[tally.removed : tally.removed + length]
    tally.removed += length
    first = take_out(problem, routes, first, removed[:front])
    if spared:
        for _ in range(spared):
            first = stops[first].next
        take_out(problem, routes, first, removed[front:])


@inline
def exchange_tails(
    problem: Problem, routes: Routes, penalties: np.record, one: int, other: int, limit: float
) -> None:
    """Cross two routes over behind these stops, however far, unless penalties grow by `limit`.

    Insertion alone would have to move a long tail one customer at a time.
    """
    head, other_head = routes.stops[one], routes.stops[other]
    penalty = penalties.time * (
        _added_lateness(problem, routes, head, other_head)
        + _added_lateness(problem, routes, other_head, head)
    )
    if penalty > limit:
        return
    vehicle, other_vehicle = routes.vehicles[head.vehicle], routes.vehicles[other_head.vehicle]
    surplus = _load_so_far(problem, routes, one) - _load_so_far(problem, routes, other)
    for load, change in ((vehicle.load, -surplus), (other_vehicle.load, surplus)):
        overload = excess(load + change, problem.capacity) - excess(load, problem.capacity)
        penalty += penalties.load * overload
    if penalty <= limit:
        tail, other_tail = head.next, other_head.next
        link(problem, routes, one, other_tail)
        link(problem, routes, other, tail)
        vehicle.end, other_vehicle.end = other_vehicle.end, vehicle.end
        refresh(problem, routes, signed(head.vehicle))
        refresh(problem, routes, signed(other_head.vehicle))


@inline
def _added_lateness(problem: Problem, routes: Routes, head: np.record, other: np.record) -> float:
    """If `head` were followed by the tail of `other`, and not by its own."""
    arrival = head.departure + problem.travel_time[head.site, other.next_site]
    return excess(arrival, routes.stops[other.next].latest_arrival) - lateness_of_leg(routes, head)


@inline
def _load_so_far(problem: Problem, routes: Routes, index: int) -> float:
    load = 0.0
    while index <= problem.customers:
        load, index = load + problem.sites[index].demand, routes.stops[index].previous
    return load
