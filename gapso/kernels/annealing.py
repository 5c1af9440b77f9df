"""Simulated annealing whose step is ruin and recreate."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.chance import below, chance_from, uniform
from gapso.kernels.insertion import NOWHERE
from gapso.kernels.jit import inline, kernel
from gapso.kernels.plans import write_plan
from gapso.kernels.problem import Problem
from gapso.kernels.recreate import reinsert, sort_removed
from gapso.kernels.routes import UNSERVED, Routes, empty_routes, idle_vehicle, refresh, total_cost
from gapso.kernels.ruin import Damage, exchange_tails, no_damage, remove_strings, touch

MEAN_REMOVED, LONGEST_STRING = 12, 10  # customers
TAIL_EXCHANGE_RATE, NEW_ROUTE_RATE = 0.3, 0.05


class Annealer(NamedTuple):
    """The scratch space of the steps, and what they remember."""

    tail_exchanges: bool
    trial: Routes
    damage: Damage
    sort_keys: np.ndarray
    absences: np.ndarray  # for each customer, how many steps have left them unserved
    chance: np.ndarray


def new_annealer(problem: Problem, rng: np.random.Generator, tail_exchanges: bool) -> Annealer:
    return Annealer(
        bool(tail_exchanges),
        empty_routes(problem),
        no_damage(problem),
        np.empty(problem.customers),
        np.zeros(problem.customers + 1, np.int64),
        chance_from(rng),
    )


@kernel
def anneal(
    problem: Problem,
    annealer: Annealer,
    current: Routes,
    steps: int,
    temperature: float,
    best_cost: float,
    best_order: np.ndarray,
    best_vehicle: np.ndarray,
) -> float:
    """Move `current` on by some steps, writing out any plan cheaper than `best_cost`.

    Returns the best cost.
    """
    trial, damage, chance = annealer.trial, annealer.damage, annealer.chance
    tally = damage.tally[0]
    for number in range(problem.fleet):
        refresh(problem, current, number)  # sheds the rounding errors of many small updates
        _copy_route(current, trial, number)
    unserved = _list_unserved(problem, current, trial, damage)
    cost = total_cost(problem, current)
    used, in_use = _count_vehicles(current)
    for _ in range(steps):
        tally.removed = unserved
        absent_before = _absence(annealer, unserved)
        first_place = _ruin(problem, annealer, unserved, used)
        sort_removed(problem, damage, annealer.sort_keys, chance)
        # Drawing the threshold first lets a hopeless step end early.
        threshold = -temperature * np.log(1.0 - uniform(chance))
        allowance = np.inf if unserved else threshold - _change(current, trial, damage)
        accepted = allowance >= 0 and reinsert(
            problem, trial, damage, allowance, in_use, first_place, chance
        )
        if unserved:
            # Until all are served, prefer leaving out those who have seldom been left out.
            left = _list_unserved(problem, trial, trial, damage)
            accepted = left < unserved or _absence(annealer, left) < absent_before
            for count in range(left):
                annealer.absences[damage.removed[count]] += 1
        change = _change(current, trial, damage)
        source, target = (trial, current) if accepted else (current, trial)
        for count in range(tally.touched):
            _copy_route(source, target, damage.touched[count])
            damage.is_touched[damage.touched[count]] = False
        tally.touched = 0
        if unserved:
            unserved = _list_unserved(problem, source, target, damage)
            cost = total_cost(problem, current)
        elif accepted:
            cost += change
        if accepted and change != 0:
            used, in_use = _count_vehicles(current)
        if cost < best_cost - problem.least_gain:
            best_cost = cost
            write_plan(problem, current, best_order, best_vehicle)
    return best_cost


@inline
def _ruin(problem: Problem, annealer: Annealer, unserved: int, used: int) -> int:
    """Damage the trial routes. Returns the start of a route to be opened, or NOWHERE."""
    trial, damage, chance = annealer.trial, annealer.damage, annealer.chance
    longest = min(LONGEST_STRING, problem.customers / max(used, 1))
    strings = 1 + int(uniform(chance) * max(0.0, 4 * MEAN_REMOVED / (1 + longest) - 1))
    centre = 1 + below(chance, problem.customers)
    if unserved and uniform(chance) < 0.5:
        centre = damage.removed[below(chance, unserved)]
    remove_strings(problem, trial, damage, centre, strings, longest, chance)
    if not annealer.tail_exchanges:
        return NOWHERE
    touched = damage.tally[0].touched
    one, other, first_place = damage.gaps[0], NOWHERE, NOWHERE
    if uniform(chance) < NEW_ROUTE_RATE:
        idle = idle_vehicle(trial)
        if idle >= 0 and not damage.is_touched[idle]:
            touch(damage, idle)
            if touched and uniform(chance) < 0.5:
                other = trial.vehicles[idle].start
            else:
                first_place = trial.vehicles[idle].start
    elif touched > 1 and uniform(chance) < TAIL_EXCHANGE_RATE:
        other = damage.gaps[1 + below(chance, touched - 1)]
    if other != NOWHERE:
        exchange_tails(problem, trial, one, other)
    return first_place


@inline
def _copy_route(source: Routes, target: Routes, number: int) -> None:
    vehicle = source.vehicles[number]
    target.vehicles[number] = vehicle
    index = vehicle.start
    while index != vehicle.end:
        target.stops[index] = source.stops[index]
        index = source.stops[index].next
    target.stops[index] = source.stops[index]


@inline
def _change(current: Routes, trial: Routes, damage: Damage) -> float:
    change = 0.0
    for count in range(damage.tally[0].touched):
        number = damage.touched[count]
        change += trial.vehicles[number].distance - current.vehicles[number].distance
    return change


@inline
def _count_vehicles(routes: Routes) -> tuple[int, int]:
    """How many vehicles have customers, and one more than the highest number among them."""
    used = in_use = 0
    for number in range(len(routes.vehicles)):
        if routes.vehicles[number].size:
            used, in_use = used + 1, number + 1
    return used, in_use


@inline
def _list_unserved(problem: Problem, source: Routes, target: Routes, damage: Damage) -> int:
    """Head the removed list with those whom `source` does not serve, and mark them in `target`."""
    count = 0
    for customer in range(1, problem.customers + 1):
        if source.stops[customer].vehicle == UNSERVED:
            target.stops[customer].vehicle = UNSERVED
            damage.removed[count] = customer
            count += 1
    return count


@inline
def _absence(annealer: Annealer, unserved: int) -> int:
    total = 0
    for count in range(unserved):
        total += annealer.absences[annealer.damage.removed[count]]
    return total
