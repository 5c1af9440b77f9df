"""Simulated annealing whose step is ruin and recreate.

It minimises the distance plus penalties: for overload, for lateness, and for each customer who is
left out. The first two rise while too many routes break a rule, and a customer's rises while they
wait. Only a solution that breaks no rule can become the best.
"""

from typing import NamedTuple

import numpy as np

from gapso.kernels.insertion import detour
from gapso.kernels.jit import inline, kernel, signed, unsigned
from gapso.kernels.plans import write_plan
from gapso.kernels.problem import Problem
from gapso.kernels.rng import below, rng_state_from, uniform
from gapso.kernels.routes import NOWHERE, UNSERVED, Routes
from gapso.methods.memetic.kernels.recreate import cheapest_place, sort_removed
from gapso.methods.memetic.kernels.ruin import (
    Damage,
    exchange_tails,
    no_damage,
    remove_strings,
    touch,
)
from gapso.methods.memetic.kernels.soft_routes import (
    PENALTIES,
    added_penalty,
    blank_routes,
    copy_route,
    insert,
    link,
    penalised_distance,
    refresh,
    unlink,
)

TAIL_EXCHANGE_RATE, NEW_ROUTE_RATE = 0.6, 0.06
TAIL_EXCHANGE_PENALTY = 10  # temperatures, at most: the insertions that follow may win it back
# How often a step is aimed at a customer who waits, and at a route that breaks a rule.
AT_UNSERVED_RATE, AT_OFFENDER_RATE = 0.5, 0.1
PATIENCE = 4  # the share of steps that do not end early, over the share of far legs
MOST_RETRIED = 8  # unserved customers in one step
HIGHEST_PENALTY = 1e4  # times the least
# In the annealer's unit of distance.
FIRST_UNSERVED_PENALTY, UNSERVED_PENALTY_STEP, REACH = 5.0, 0.1, 1.5
# `in_use` is one more than the highest number of a used vehicle; `idle` is the first other, or -1.
STATE = np.dtype(
    [(name, "i8") for name in ("steps", "unserved", "used", "in_use", "idle", "late", "overloaded")]
    + [("distance", "f8")]
)


class Annealer(NamedTuple):
    """The current solution, the scratch space of the steps, and what they remember."""

    unit: float  # a typical distance between neighbours
    tail_exchanges: bool
    current: Routes
    trial: Routes  # the same between steps, but only this one marks the unserved
    state: np.ndarray  # one record, about `current`
    penalties: np.ndarray  # one record
    unserved: np.ndarray
    unserved_penalties: np.ndarray  # one for each customer
    damage: Damage
    sort_keys: np.ndarray
    rng_state: np.ndarray


class Schedule(NamedTuple):
    """What the schedule decides for some steps."""

    temperature: float
    overloaded: float  # how many routes may be so, on average
    late: float
    adaptation: float  # the share by which a penalty can change in one step
    longest_string: int
    most_strings: int


def new_annealer(
    problem: Problem, rng: np.random.Generator, unit: float, tail_exchanges: bool
) -> Annealer:
    """Its penalties are yet to be set, and its routes to be given by `start_from`."""
    return Annealer(
        float(unit),
        bool(tail_exchanges),
        blank_routes(problem),
        blank_routes(problem),
        np.zeros(1, STATE),
        np.zeros(1, PENALTIES),
        np.zeros(problem.customers, np.uint16),
        np.full(problem.customers + 1, FIRST_UNSERVED_PENALTY * unit),
        no_damage(problem),
        np.empty(problem.customers),
        rng_state_from(rng),
    )


@kernel
def start_from(
    problem: Problem, annealer: Annealer, order: np.ndarray, vehicle: np.ndarray
) -> None:
    """Make a plan the current solution, just as it is."""
    current, state = annealer.current, annealer.state[0]
    for route in current.vehicles:
        link(problem, current, route.start, route.end)
    state.unserved = 0
    for place, customer in enumerate(order):
        if vehicle[place] == UNSERVED:
            unlink(annealer.trial, customer)
            annealer.unserved[state.unserved] = customer
            state.unserved += 1
        else:
            end = current.vehicles[vehicle[place]].end
            link(problem, current, current.stops[end].previous, customer)
            link(problem, current, customer, end)
    for number in range(problem.fleet):
        refresh(problem, current, number)
        copy_route(current, annealer.trial, number)
    _survey(problem, current, state)


@kernel
def anneal(
    problem: Problem,
    annealer: Annealer,
    schedule: Schedule,
    steps: int,
    best_cost: float,
    best_order: np.ndarray,
    best_vehicle: np.ndarray,
) -> float:
    """Make some steps, writing out any plan cheaper than `best_cost`. Returns the best cost.

    That cost counts `problem.vehicle_cost` for each route, which the distances must not include.
    """
    state, penalties, rng_state = annealer.state[0], annealer.penalties[0], annealer.rng_state
    _survey(problem, annealer.current, state)  # sheds the rounding errors of many small updates
    for _ in range(steps):
        state.steps += 1
        penalties.load = _adapted(
            penalties.load,
            penalties.least_load,
            state.overloaded,
            schedule.overloaded,
            schedule.adaptation,
        )
        penalties.time = _adapted(
            penalties.time, penalties.least_time, state.late, schedule.late, schedule.adaptation
        )
        retried, at_stake = _retry_unserved(annealer)
        first_place = _ruin(problem, annealer, schedule, _centre(problem, annealer, best_order))
        # Drawing the threshold first lets a hopeless step end early.
        threshold = -schedule.temperature * np.log(1.0 - uniform(rng_state))
        allowance = threshold + at_stake - _change(problem, annealer)
        allowance, left_out = _recreate(problem, annealer, allowance, first_place)
        # Many steps only rebuild what they ruined, and undoing those is cheaper than keeping them.
        if allowance < 0 or abs(allowance - threshold) < problem.least_gain:
            _undo(annealer, retried)
            continue
        _keep(problem, annealer, retried, left_out)
        cost = state.distance + state.used * problem.vehicle_cost
        cost += state.unserved * problem.unserved_penalty
        if state.late + state.overloaded == 0 and cost < best_cost - problem.least_gain:
            best_cost = cost
            write_plan(problem, annealer.trial, best_order, best_vehicle)
    return best_cost


@inline
def _adapted(penalty: float, least: float, offenders: int, tolerated: float, rate: float) -> float:
    penalty *= 1 + rate * min(1.0, (offenders - tolerated) / (0.5 + tolerated))
    return min(max(penalty, least), HIGHEST_PENALTY * least)


@inline
def _retry_unserved(annealer: Annealer) -> tuple[int, float]:
    """Begin the removed list with some who wait. Returns how many, and their penalties.

    They are moved to the end of the list of the unserved.
    """
    waiting, unserved, at_stake = annealer.state[0].unserved, annealer.unserved, 0.0
    annealer.damage.tally[0].removed = retried = min(waiting, MOST_RETRIED)
    for count in range(retried):
        drawn, last = below(annealer.rng_state, waiting - count), waiting - count - 1
        unserved[drawn], unserved[last] = unserved[last], unserved[drawn]
        annealer.damage.removed[count] = customer = unserved[last]
        annealer.unserved_penalties[customer] += UNSERVED_PENALTY_STEP * annealer.unit
        at_stake += annealer.unserved_penalties[customer]
    return retried, at_stake


@inline
def _centre(problem: Problem, annealer: Annealer, order: np.ndarray) -> int:
    """The customer around whom to ruin."""
    state, routes, rng_state = annealer.state[0], annealer.current, annealer.rng_state
    if state.unserved and uniform(rng_state) < AT_UNSERVED_RATE:
        return annealer.damage.removed[0]
    if state.late + state.overloaded and uniform(rng_state) < AT_OFFENDER_RATE:
        offences = below(rng_state, state.late + state.overloaded)
        for vehicle in routes.vehicles:
            offences -= int(vehicle.lateness > 0) + int(vehicle.load > problem.capacity)
            if offences < 0:
                centre = vehicle.start
                for _ in range(1 + below(rng_state, vehicle.size)):
                    centre = routes.stops[centre].next
                return centre
    # Walking slowly along the routes keeps the distances that the steps need in the CPU's cache.
    return order[state.steps // (1 + problem.customers // 100) % problem.customers]


@inline
def _ruin(problem: Problem, annealer: Annealer, schedule: Schedule, centre: int) -> int:
    """Damage the trial routes. Returns the start of a route to be opened, or NOWHERE."""
    trial, damage, rng_state = annealer.trial, annealer.damage, annealer.rng_state
    most, longest = schedule.most_strings, schedule.longest_string
    remove_strings(problem, trial, damage, centre, most, longest, rng_state)
    touched, idle, other = damage.tally[0].touched, annealer.state[0].idle, NOWHERE
    if not (annealer.tail_exchanges and touched):
        return NOWHERE
    if idle >= 0 and uniform(rng_state) < NEW_ROUTE_RATE:
        other = trial.vehicles[idle].start
        touch(trial, damage, other)
        if uniform(rng_state) < 0.5:
            return other
    elif touched > 1 and uniform(rng_state) < TAIL_EXCHANGE_RATE:
        other = damage.gaps[1 + below(rng_state, touched - 1)]
    if other != NOWHERE:
        limit = TAIL_EXCHANGE_PENALTY * schedule.temperature
        exchange_tails(problem, trial, annealer.penalties[0], damage.gaps[0], other, limit)
    return NOWHERE


@inline
def _recreate(
    problem: Problem, annealer: Annealer, allowance: float, first_place: int
) -> tuple[float, int]:
    """Insert the removed customers, paying from the allowance, until that is negative.

    Returns what remains of it, and how many were left out; they now head the removed list.
    `first_place`, unless NOWHERE, is where the first customer goes, whatever it costs.
    """
    trial, damage, rng_state = annealer.trial, annealer.damage, annealer.rng_state
    state, penalties, reach = annealer.state[0], annealer.penalties[0], REACH * annealer.unit
    removed, left_out = damage.removed[: damage.tally[0].removed], 0
    sort_removed(problem, removed, annealer.unserved_penalties, annealer.sort_keys, rng_state)
    # Without a road between two stops, things must get worse before later customers bridge it.
    is_patient = problem.far_legs > 0 and uniform(rng_state) < PATIENCE * problem.far_legs
    credit = 1e300 if is_patient else 0.0
    for customer in removed:
        # Once all are served, they stay so.
        unserved_penalty = annealer.unserved_penalties[customer] if state.unserved else np.inf
        if first_place != NOWHERE:
            after, head, first_place = unsigned(first_place), trial.stops[first_place], NOWHERE
            cost = detour(problem, head, customer)
            cost += added_penalty(problem, trial, penalties, head, customer)
        else:
            limit, in_use, idle = (
                min(allowance + credit, unserved_penalty),
                state.in_use,
                state.idle,
            )
            after, cost = cheapest_place(
                problem, trial, penalties, damage, customer, limit, reach, in_use, idle, rng_state
            )
        allowance -= unserved_penalty if after == NOWHERE else cost
        if allowance < -credit:
            break
        if after == NOWHERE:
            removed[left_out] = customer
            left_out += 1
        else:
            touch(trial, damage, after)
            insert(problem, trial, customer, after)
    return allowance, left_out


@inline
def _change(problem: Problem, annealer: Annealer) -> float:
    change, damage, penalties = 0.0, annealer.damage, annealer.penalties[0]
    for number in damage.touched[: damage.tally[0].touched]:
        change += penalised_distance(problem, annealer.trial.vehicles[number], penalties)
        change -= penalised_distance(problem, annealer.current.vehicles[number], penalties)
    return change


@inline
def _undo(annealer: Annealer, retried: int) -> None:
    damage, waiting = annealer.damage, annealer.state[0].unserved
    for number in damage.touched[: damage.tally[0].touched]:
        copy_route(annealer.current, annealer.trial, number)
        damage.is_touched[number] = False
    damage.tally[0].touched = 0
    for customer in annealer.unserved[waiting - retried : waiting]:
        unlink(annealer.trial, customer)


@inline
def _keep(problem: Problem, annealer: Annealer, retried: int, left_out: int) -> None:
    damage, state, fleet_changed = annealer.damage, annealer.state[0], False
    for number in damage.touched[: damage.tally[0].touched]:
        refresh(problem, annealer.trial, signed(number))  # so that "not late" is exact
        old, new = annealer.current.vehicles[number], annealer.trial.vehicles[number]
        fleet_changed |= (old.size == 0) != (new.size == 0)
        _count(problem, state, old, -1)
        _count(problem, state, new, 1)
        copy_route(annealer.trial, annealer.current, number)
        damage.is_touched[number] = False
    damage.tally[0].touched = 0
    state.unserved -= retried
    for customer in damage.removed[:left_out]:
        annealer.unserved[state.unserved] = customer
        state.unserved += 1
    if fleet_changed:
        _survey(problem, annealer.current, state)


@inline
def _count(problem: Problem, state: np.record, vehicle: np.record, times: int) -> None:
    state.distance += times * vehicle.distance
    state.late += times * (vehicle.lateness > 0)
    state.overloaded += times * (vehicle.load > problem.capacity)


@kernel
def _survey(problem: Problem, routes: Routes, state: np.record) -> None:
    state.used = state.in_use = state.late = state.overloaded = 0
    state.distance, state.idle = 0.0, -1
    for number, vehicle in enumerate(routes.vehicles):
        if vehicle.size:
            state.used, state.in_use = state.used + 1, number + 1
            _count(problem, state, vehicle, 1)
        elif state.idle < 0:
            state.idle = number
