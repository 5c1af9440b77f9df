"""Plans: what a method proposes and gets back, a whole population in two arrays."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.insertion import has_room, insert_unserved
from gapso.kernels.jit import kernel
from gapso.kernels.local_search import descend
from gapso.kernels.problem import Problem
from gapso.kernels.routes import (
    UNSERVED,
    Routes,
    clear,
    in_time,
    leave_after,
    link,
    refresh,
    total_cost,
)


class Plans(NamedTuple):
    """Row p proposes that customer `order[p, i]` rides with vehicle `vehicle[p, i]`.

    A vehicle serves its customers from left to right. UNSERVED leaves the choice to insertion.
    """

    order: np.ndarray
    vehicle: np.ndarray


def make_plans(order: np.ndarray, vehicle: np.ndarray | int = UNSERVED) -> Plans:
    """Plans of their own memory, in the types that the kernels are compiled for."""
    order = np.array(order, np.uint16, order="C", ndmin=2)
    return Plans(order, np.full(order.shape, vehicle, np.int16))


def plans_from_routes(solutions: list[list[list[int]]], customers: int) -> Plans:
    """Customers that a solution leaves out come last, to be inserted."""
    plans = make_plans(np.zeros((len(solutions), customers)))
    for order, vehicle, routes in zip(*plans, solutions, strict=True):
        served = [customer for route in routes for customer in route]
        order[:] = served + sorted(set(range(1, customers + 1)).difference(served))
        vehicle[: len(served)] = [number for number, route in enumerate(routes) for _ in route]
    return plans


def routes_of(order: np.ndarray, vehicle: np.ndarray) -> list[list[int]]:
    routes: dict[int, list[int]] = {}
    for customer, number in zip(order.tolist(), vehicle.tolist(), strict=True):
        if number != UNSERVED:
            routes.setdefault(number, []).append(customer)
    return list(routes.values())


@kernel
def read_plan(problem: Problem, routes: Routes, order: np.ndarray, vehicle: np.ndarray) -> None:
    """Build a plan's routes, then insert whoever did not fit where the plan put them."""
    clear(problem, routes)
    for place in range(len(order)):
        customer, number = order[place], vehicle[place]
        if 0 <= number < problem.fleet and has_room(problem, routes, number, customer):
            end = routes.vehicles[number].end
            last = routes.stops[end].previous
            head, stop = routes.stops[last], routes.stops[customer]
            departure = leave_after(problem, head.departure, head.site, customer)
            if in_time(problem, departure, customer, routes.stops[end]):
                link(problem, routes, last, customer)
                link(problem, routes, customer, end)
                stop.departure = departure
                routes.vehicles[number].load += problem.sites[customer].demand
    for number in range(problem.fleet):
        refresh(problem, routes, number)
    insert_unserved(problem, routes, order)


@kernel
def write_plan(problem: Problem, routes: Routes, order: np.ndarray, vehicle: np.ndarray) -> None:
    """List the routes one after another, and the unserved customers last."""
    place = 0
    for number in range(problem.fleet):
        index = routes.stops[routes.vehicles[number].start].next
        while index <= problem.customers:
            order[place], vehicle[place] = index, number
            place += 1
            index = routes.stops[index].next
    for customer in range(1, problem.customers + 1):
        if routes.stops[customer].vehicle == UNSERVED:
            order[place], vehicle[place] = customer, UNSERVED
            place += 1


@kernel
def evaluate(
    problem: Problem, routes: Routes, plans: Plans, local_search: bool, costs: np.ndarray
) -> None:
    """Replace each plan by the feasible routes that it leads to, and note their cost."""
    for row in range(len(costs)):
        order, vehicle = plans.order[row], plans.vehicle[row]
        read_plan(problem, routes, order, vehicle)
        while local_search:
            descend(problem, routes)
            if insert_unserved(problem, routes, order) == 0:
                break
        write_plan(problem, routes, order, vehicle)
        costs[row] = total_cost(problem, routes)
