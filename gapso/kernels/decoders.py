"""The decoders that need a loop: each fills in a population's plans."""

import numpy as np

from gapso.kernels.insertion import cheapest_on_route, insert
from gapso.kernels.jit import inline, kernel
from gapso.kernels.plans import Plans, write_plan
from gapso.kernels.pricing import price, unserved_cost
from gapso.kernels.problem import Pricing, Problem
from gapso.kernels.routes import NOWHERE, Routes, clear, leave_after


@kernel
def split(problem: Problem, plans: Plans, least: np.ndarray, cut: np.ndarray) -> None:
    """Cut each order into the cheapest set of feasible routes (Prins 2004), ignoring the fleet.

    `least[i]` is the least cost that serves the first i customers, and `cut[i]` is where
    the last of those routes begins.
    """
    depot, customers = problem.sites[0], problem.customers
    left_out = unserved_cost(problem, problem.pricing)
    for row in range(len(plans.order)):
        tour = plans.order[row]
        for served in range(customers + 1):
            least[served] = np.inf if served else 0.0
        for first in range(customers):
            # A customer who cannot ride alone must not make the rest of the tour unreachable.
            if least[first] + left_out < least[first + 1]:
                least[first + 1] = least[first] + left_out
                cut[first + 1] = first
            time, load, distance, here = depot.ready, 0.0, least[first], 0
            for last in range(first, customers):
                customer = tour[last]
                time = leave_after(problem, time, here, customer)
                load += problem.sites[customer].demand
                if time == np.inf or load > problem.capacity:
                    break
                distance += problem.distance[here, customer]
                here = customer
                route, total = tour[first : last + 1], distance + problem.distance[here, 0]
                total = _with_route(problem, problem.pricing, route, least[first], total)
                if total < least[last + 1] and time + problem.travel_time[here, 0] <= depot.due:
                    least[last + 1], cut[last + 1] = total, first
        end, number = customers, 0
        while end > 0:
            for place in range(cut[end], end):
                plans.vehicle[row, place] = number
            end, number = cut[end], number + 1


@inline
def _with_route(
    problem: Problem, pricing: Pricing | None, route: np.ndarray, before: float, distance: float
) -> float:
    """The cost of a route and of those before it, whose `distance` is known."""
    if pricing is None:
        return distance
    for place, customer in enumerate(route):
        pricing.route[place] = customer
    return before + price(problem, pricing, len(route))


@kernel
def nearest_vehicle(
    problem: Problem,
    routes: Routes,
    plans: Plans,
    coordinates: np.ndarray,
    reference_points: np.ndarray,
    remoteness: np.ndarray,
) -> None:
    """Each customer in turn takes the cheapest place in the nearest vehicle that has one."""
    for row in range(len(plans.order)):
        clear(problem, routes)
        for customer in plans.order[row]:
            for number in range(len(remoteness)):
                east = reference_points[row, number, 0] - coordinates[customer, 0]
                north = reference_points[row, number, 1] - coordinates[customer, 1]
                remoteness[number] = east * east + north * north
            for _ in range(len(remoteness)):
                nearest = 0
                for number in range(len(remoteness)):
                    if remoteness[number] < remoteness[nearest]:
                        nearest = number
                after, _added = cheapest_on_route(problem, routes, nearest, customer, np.inf)
                if after != NOWHERE:
                    insert(problem, routes, customer, after)
                    break
                remoteness[nearest] = np.inf
        write_plan(problem, routes, plans.order[row], plans.vehicle[row])


@kernel
def penalised_costs(problem: Problem, plans: Plans, penalty: float, costs: np.ndarray) -> None:
    """Each plan's distance as it stands, plus `penalty` for each unit of lateness and overload.

    A vehicle's customers must follow each other in the plan. One delay is paid for only once.
    """
    depot = problem.sites[0]
    for row in range(len(costs)):
        order, vehicle = plans.order[row], plans.vehicle[row]
        distance, excess, time, load, here = 0.0, 0.0, depot.ready, 0.0, 0
        for place, customer in enumerate(order):
            site = problem.sites[customer]
            distance += problem.distance[here, customer]
            time = max(time + problem.travel_time[here, customer], site.ready)
            excess += max(0.0, time - site.due)
            time, load, here = min(time, site.due) + site.service, load + site.demand, customer
            if place + 1 == len(order) or vehicle[place + 1] != vehicle[place]:
                distance += problem.distance[here, 0]
                excess += max(0.0, time + problem.travel_time[here, 0] - depot.due)
                excess += max(0.0, load - problem.capacity)
                time, load, here = depot.ready, 0.0, 0
        costs[row] = distance + penalty * excess
