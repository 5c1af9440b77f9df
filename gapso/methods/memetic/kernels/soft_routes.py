"""Routes that may be late or overloaded, for a penalty. The annealing works on these.

They are linked lists like those of `routes.py`. A vehicle that comes too late is charged for the
delay and then goes on as if it had been just in time, so one delay is paid for only once.
`departure` and `latest_arrival` follow that rule. Then the lateness of a route is that of a head,
plus that of the tail, plus `lateness_of_leg` between them, and so a change is priced in O(1).
"""

import numpy as np

from gapso.kernels.insertion import detour
from gapso.kernels.jit import inline, kernel, unsigned
from gapso.kernels.problem import Problem
from gapso.kernels.routes import UNSERVED, Routes

STOP = np.dtype(
    [(name, "u2") for name in ("site", "previous", "next", "next_site")]
    + [("vehicle", "i2")]
    + [(name, "f8") for name in ("leg", "leg_time", "departure", "latest_arrival")],
    align=True,
)
VEHICLE = np.dtype(
    [("start", "u2"), ("end", "u2"), ("size", "i4")]
    + [(name, "f8") for name in ("load", "distance", "lateness")],
    align=True,
)
# In distance for each unit of overload and of lateness. `least_…` are what they may fall to.
PENALTIES = np.dtype([(name, "f8") for name in ("load", "time", "least_load", "least_time")])


def blank_routes(problem: Problem) -> Routes:
    """Room for routes. Their links are yet to be made."""
    stops = np.zeros(problem.customers + 1 + 2 * problem.fleet, STOP)
    stops["site"][: problem.customers + 1] = np.arange(problem.customers + 1)
    stops["departure"], stops["latest_arrival"] = problem.sites[["ready", "due"]][0]
    stops["leg"][0] = -np.inf  # 0 pads the neighbour lists, and is on no route
    vehicles = np.zeros(problem.fleet, VEHICLE)
    vehicles["start"] = problem.customers + 1 + 2 * np.arange(problem.fleet)
    vehicles["end"] = vehicles["start"] + 1
    return Routes(stops, vehicles)


@inline
def excess(value: float, limit: float) -> float:
    difference = value - limit
    return difference if difference > 0.0 else 0.0


@inline
def within_window(site: np.record, time: float) -> float:
    time = time if time > site.ready else site.ready
    return time if time < site.due else site.due


@inline
def link(problem: Problem, routes: Routes, first: int, second: int) -> None:
    head, tail = routes.stops[first], routes.stops[second]
    head.next, head.next_site, tail.previous = second, tail.site, first
    head.leg = problem.distance[head.site, tail.site]
    head.leg_time = problem.travel_time[head.site, tail.site]


@inline
def unlink(routes: Routes, customer: int) -> None:
    """Mark a customer as on no route. Any detour before or behind them is then infinite."""
    stop = routes.stops[customer]
    stop.vehicle, stop.previous, stop.leg = UNSERVED, customer, -np.inf


@kernel
def refresh(problem: Problem, routes: Routes, number: int) -> None:
    """Recompute all that a route and its stops know, from its links."""
    stops, vehicle = routes.stops, routes.vehicles[number]
    index, size, load, distance, lateness = vehicle.start, 0, 0.0, 0.0, 0.0
    stops[index].vehicle, time = number, stops[index].departure
    while index != vehicle.end:
        before = stops[index]
        index = before.next
        site, arrival = problem.sites[before.next_site], time + before.leg_time
        time = within_window(site, arrival) + site.service
        stops[index].departure, stops[index].vehicle = time, number
        size, load, distance = size + 1, load + site.demand, distance + before.leg
        lateness += excess(arrival, site.due)
    vehicle.size, vehicle.load = size - 1, load
    vehicle.distance, vehicle.lateness = distance, lateness
    time = stops[index].latest_arrival
    while index != vehicle.start:
        index = stops[index].previous
        stop, site = stops[index], problem.sites[stops[index].site]
        stop.latest_arrival = time = within_window(site, time - (stop.leg_time + site.service))


@inline
def _retime(problem: Problem, routes: Routes, first: int, last: int) -> None:
    """Update departures from `first` on and latest arrivals from `last` back, while they change."""
    stops, index = routes.stops, first
    before = stops[stops[first].previous]
    arrival = before.departure + before.leg_time
    while index <= problem.customers:
        stop, site = stops[index], problem.sites[index]
        departure = within_window(site, arrival) + site.service
        if departure == stop.departure:
            break
        stop.departure, arrival, index = departure, departure + stop.leg_time, stop.next
    index, latest = last, stops[stops[last].next].latest_arrival
    while index <= problem.customers:
        stop, site = stops[index], problem.sites[index]
        latest = within_window(site, latest - (stop.leg_time + site.service))
        if latest == stop.latest_arrival:
            break
        stop.latest_arrival, index = latest, stop.previous


@inline
def lateness_of_leg(routes: Routes, head: np.record) -> float:
    return excess(head.departure + head.leg_time, routes.stops[head.next].latest_arrival)


@inline
def _added_lateness(problem: Problem, routes: Routes, head: np.record, customer: int) -> float:
    site = problem.sites[customer]
    arrival = head.departure + problem.travel_time[head.site, customer]
    departure = within_window(site, arrival) + site.service
    onward = departure + problem.travel_time[customer, head.next_site]
    late = excess(arrival, site.due) + excess(onward, routes.stops[head.next].latest_arrival)
    return late - lateness_of_leg(routes, head)


@inline
def added_penalty(
    problem: Problem, routes: Routes, penalties: np.record, head: np.record, customer: int
) -> float:
    """How much the penalties grow if `customer` is visited right after the stop `head`."""
    load, capacity = routes.vehicles[unsigned(head.vehicle)].load, problem.capacity
    overload = excess(load + problem.sites[customer].demand, capacity) - excess(load, capacity)
    return penalties.load * overload + penalties.time * _added_lateness(
        problem, routes, head, customer
    )


@inline
def penalised_distance(problem: Problem, vehicle: np.record, penalties: np.record) -> float:
    overload = excess(vehicle.load, problem.capacity)
    return vehicle.distance + penalties.load * overload + penalties.time * vehicle.lateness


@inline
def insert(problem: Problem, routes: Routes, customer: int, after: int) -> None:
    head, stop = routes.stops[after], routes.stops[customer]
    vehicle = routes.vehicles[head.vehicle]
    vehicle.size += 1
    vehicle.load += problem.sites[customer].demand
    vehicle.distance += detour(problem, head, customer)
    vehicle.lateness += _added_lateness(problem, routes, head, customer)
    link(problem, routes, customer, head.next)
    link(problem, routes, after, customer)
    stop.vehicle = head.vehicle
    stop.departure = stop.latest_arrival = np.nan  # equal to no time, so both are recomputed
    _retime(problem, routes, customer, customer)


@inline
def take_out(problem: Problem, routes: Routes, first: int, removed: np.ndarray) -> int:
    """Remove enough customers, from `first` on, to fill `removed`. Returns the stop behind them."""
    stops, before, index = routes.stops, routes.stops[first].previous, first
    head = stops[before]
    vehicle = routes.vehicles[head.vehicle]
    distance, lateness, arrival = head.leg, 0.0, head.departure + head.leg_time
    for count in range(len(removed)):
        stop, site = stops[index], problem.sites[index]
        vehicle.load -= site.demand
        distance, lateness = distance + stop.leg, lateness + excess(arrival, site.due)
        unlink(routes, index)
        removed[count], index, arrival = index, stop.next, stop.departure + stop.leg_time
    lateness += excess(arrival, stops[index].latest_arrival)
    link(problem, routes, before, index)
    vehicle.size -= len(removed)
    vehicle.distance += head.leg - distance
    vehicle.lateness += lateness_of_leg(routes, head) - lateness
    _retime(problem, routes, index, before)
    return index


@inline
def copy_route(source: Routes, target: Routes, number: int) -> None:
    vehicle = source.vehicles[number]
    target.vehicles[number] = vehicle
    index = vehicle.start
    while index != vehicle.end:
        target.stops[index] = source.stops[index]
        index = source.stops[index].next
    target.stops[index] = source.stops[index]
