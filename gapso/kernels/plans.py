"""Plans: what a method proposes and gets back, a whole population in two arrays."""

from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from gapso.kernels.insertion import has_room, insert_unserved
from gapso.kernels.jit import inline, kernel
from gapso.kernels.local_search import NO_MOVES, descend
from gapso.kernels.pricing import reprice, total_cost
from gapso.kernels.problem import Pricing, Problem
from gapso.kernels.routes import UNSERVED, Routes, clear, in_time, leave_after, link, refresh
from gapso.problem.errors import InputError
from gapso.problem.solution import customer_lists


class Plans(NamedTuple):
    """Row p proposes that customer `order[p, i]` rides with vehicle `vehicle[p, i]`.

    A vehicle serves its customers from left to right. UNSERVED leaves the choice to insertion.
    """

    order: np.ndarray
    vehicle: np.ndarray


def make_plans(order: np.ndarray, vehicle: np.ndarray | int = UNSERVED) -> Plans:
    """Plans of their own memory, in the types that the kernels are compiled for."""
    order = np.atleast_2d(_whole(order, np.uint16, "customers"))
    if isinstance(vehicle, int) and vehicle == UNSERVED:
        return Plans(order, np.full(order.shape, UNSERVED, np.int16))
    vehicles = np.empty(order.shape, np.int16)
    try:
        vehicles[:] = _whole(vehicle, np.int16, "vehicles")
    except InputError:
        raise
    except ValueError:
        raise InputError("a plan needs one vehicle for each place in its order") from None
    return Plans(order, vehicles)


def _whole(values: Any, kind: type, what: str) -> np.ndarray:
    """A copy in a small integer type, unless that would change a value."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length") from None
    if given.dtype.kind not in "iuf" or given.ndim > 2:
        raise InputError(f"{what} must be whole numbers, in one row or in a list of rows")
    fractions = given.dtype.kind == "f"
    with np.errstate(invalid="ignore") if fractions else nullcontext():
        whole: np.ndarray = given.astype(kind, order="C")
    if given.dtype != kind and (changed := whole != given).any():
        hint = " (keys become an order by 1 + keys.argsort())" if fractions else ""
        raise InputError(f"{given[changed][0]:g} is none of the {what}{hint}")
    return whole


def plans_from_routes(solutions: list[Any], customers: int) -> Plans:
    """Plans from lists of routes, or `Solution`s. Those left out come last, to be inserted."""
    plans = make_plans(np.zeros((len(solutions), customers), np.uint16))
    for order, vehicle, solution in zip(*plans, solutions, strict=True):
        routes = customer_lists(getattr(solution, "routes", solution), customers)
        served = [customer for route in routes for customer in route]
        left_out = sorted(set(range(1, customers + 1)).difference(served))
        if len(served) + len(left_out) > customers:
            twice = np.bincount(served).argmax()
            raise InputError(f"customer {twice} is in the routes more than once")
        order[:] = served + left_out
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
    _follow_plan(problem, routes, order, vehicle, problem.sites)
    _avoid_lateness(problem, routes, problem.pricing, order, vehicle)
    insert_unserved(problem, routes, order)


@inline
def _avoid_lateness(
    problem: Problem,
    routes: Routes,
    pricing: Pricing | None,
    order: np.ndarray,
    vehicle: np.ndarray,
) -> None:
    """Under soft windows, insert the late customers anew too, unless the plan was cheaper."""
    if pricing is not None and pricing.avoids_lateness:
        as_planned = total_cost(problem, routes, pricing)
        _follow_plan(problem, routes, order, vehicle, pricing.punctual)
        insert_unserved(problem, routes, order)
        if as_planned <= total_cost(problem, routes, pricing):
            _follow_plan(problem, routes, order, vehicle, problem.sites)


@kernel
def _follow_plan(
    problem: Problem, routes: Routes, order: np.ndarray, vehicle: np.ndarray, sites: np.ndarray
) -> None:
    """Build a plan's routes, without whoever would break a rule or miss a window of `sites`."""
    clear(problem, routes)
    for place in range(len(order)):
        customer, number = order[place], vehicle[place]
        if 0 <= number < problem.fleet and has_room(problem, routes, number, customer):
            end = routes.vehicles[number].end
            last = routes.stops[end].previous
            head, stop = routes.stops[last], routes.stops[customer]
            departure = leave_after(problem, head.departure, head.site, customer)
            home = departure + problem.way_home[customer]
            has_road = problem.distance[head.site, customer] < problem.unserved_penalty
            is_punctual = departure <= sites[customer].due + sites[customer].service
            if has_road and is_punctual and home < np.inf and home <= problem.sites[0].due:
                link(problem, routes, last, customer)
                link(problem, routes, customer, end)
                stop.departure = departure
                routes.vehicles[number].load += problem.sites[customer].demand
    for number in range(problem.fleet):
        _end_where_it_can(problem, routes, routes.vehicles[number].end)
        refresh(problem, routes, number)
        reprice(problem, routes, problem.pricing, number)


@inline
def _end_where_it_can(problem: Problem, routes: Routes, end: int) -> None:
    """Drop a route's last customers until one has a direct road home that is quick enough."""
    stop = routes.stops[end]
    while stop.previous <= problem.customers:
        last = routes.stops[stop.previous]
        if last.leg < problem.unserved_penalty and in_time(
            problem, last.departure, last.site, stop
        ):
            break
        link(problem, routes, last.previous, end)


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
def evaluate(problem: Problem, routes: Routes, plans: Plans, moves: int, costs: np.ndarray) -> None:
    """Replace each plan by the feasible routes that it leads to, and note their cost."""
    for row in range(len(costs)):
        order, vehicle = plans.order[row], plans.vehicle[row]
        read_plan(problem, routes, order, vehicle)
        while moves != NO_MOVES:
            descend(problem, routes, moves)
            if insert_unserved(problem, routes, order) == 0:
                break
        write_plan(problem, routes, order, vehicle)
        costs[row] = total_cost(problem, routes, problem.pricing)
