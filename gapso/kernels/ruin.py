"""Removing strings of neighbouring customers (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.chance import below, uniform
from gapso.kernels.jit import inline
from gapso.kernels.moves import NOT_MADE, two_opt_star
from gapso.kernels.problem import Problem
from gapso.kernels.routes import UNSERVED, Routes, in_time, link, refresh, retime

SPLIT_RATE = 0.5
TALLY = np.dtype([("removed", "i8"), ("touched", "i8")])


class Damage(NamedTuple):
    """What the current step has done, so that it can be mended, kept or undone."""

    tally: np.ndarray  # one record: how much of the two lists is in use
    removed: np.ndarray  # the customers on no route
    touched: np.ndarray  # the vehicles whose routes changed
    is_touched: np.ndarray
    gaps: np.ndarray  # for each touched route, the stop before the removed string


def no_damage(problem: Problem) -> Damage:
    return Damage(
        np.zeros(1, TALLY),
        np.zeros(problem.customers, np.uint16),
        np.zeros(problem.fleet, np.uint16),
        np.zeros(problem.fleet, np.bool_),
        np.zeros(problem.fleet, np.uint16),
    )


@inline
def touch(damage: Damage, number: int) -> None:
    if not damage.is_touched[number]:
        damage.is_touched[number] = True
        damage.touched[damage.tally[0].touched] = number
        damage.tally[0].touched += 1


@inline
def remove_strings(
    problem: Problem,
    routes: Routes,
    damage: Damage,
    centre: int,
    strings: int,
    longest: float,
    chance: np.ndarray,
) -> None:
    """Take one string from each of the first routes met on the way outwards from `centre`."""
    stops = routes.stops
    for rank in range(-1, problem.nearby.shape[1]):
        customer = problem.nearby[centre, rank] if rank >= 0 else centre
        if customer == 0 or damage.tally[0].touched == strings:
            break
        number = stops[customer].vehicle
        if number == UNSERVED or damage.is_touched[number]:
            continue
        size = routes.vehicles[number].size
        length = min(size, 1 + int(uniform(chance) * min(size, longest)))
        spared = 0  # a split string leaves some customers standing in its middle
        if 1 < length < size and uniform(chance) < SPLIT_RATE:
            spared = 1 + below(chance, size - length)
        first = last = customer
        backwards = below(chance, length + spared)
        for step in range(length + spared - 1):
            at_front, at_back = stops[stops[first].previous].site == 0, stops[last].next_site == 0
            if at_back or (step < backwards and not at_front):
                first = stops[first].previous
            else:
                last = stops[last].next
        damage.gaps[damage.tally[0].touched] = stops[first].previous
        touch(damage, number)
        if spared:
            front = 1 + below(chance, length - 1)
            first = _remove(problem, routes, damage, first, front)
            for _ in range(spared):
                first = stops[first].next
            length -= front
        _remove(problem, routes, damage, first, length)


@inline
def _remove(problem: Problem, routes: Routes, damage: Damage, first: int, length: int) -> int:
    """Take out `length` customers from `first` on, and return the stop behind them."""
    stops, before, behind = routes.stops, routes.stops[first].previous, first
    head = stops[before]
    for _ in range(length):
        behind = stops[behind].next
    # Without the triangle inequality, the short cut can take longer.
    if in_time(problem, head.departure, head.site, stops[behind]):
        vehicle, index, saved = routes.vehicles[head.vehicle], first, head.leg
        while index != behind:
            damage.removed[damage.tally[0].removed] = index
            damage.tally[0].removed += 1
            vehicle.load -= problem.sites[index].demand
            saved += stops[index].leg
            stops[index].vehicle, index = UNSERVED, stops[index].next
        link(problem, routes, before, behind)
        vehicle.size -= length
        vehicle.distance += head.leg - saved
        retime(problem, routes, behind, before)
    return behind


@inline
def exchange_tails(problem: Problem, routes: Routes, one: int, other: int) -> None:
    """Cross two routes over behind these stops, if that is feasible, whatever it costs.

    Insertion alone would have to move a long tail one customer at a time.
    """
    head, other_head = routes.stops[one], routes.stops[other]
    if not (
        in_time(problem, head.departure, head.site, routes.stops[other_head.next])
        and in_time(problem, other_head.departure, other_head.site, routes.stops[head.next])
    ):
        return
    numbers = head.vehicle, other_head.vehicle
    for number in numbers:  # the move needs the loads along the routes, which removals leave stale
        refresh(problem, routes, number)
    if two_opt_star(problem, routes, one, other, np.inf) != NOT_MADE:
        for number in numbers:
            refresh(problem, routes, number)
