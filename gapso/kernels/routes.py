"""A solution under construction: linked lists of stops that know their time limits.

Stop c is customer c. Each vehicle has two more stops, its start and its end, both at the depot.
Every route is feasible at all times; a customer who fits nowhere is on no route.

Two numbers at each stop make window checks O(1). `departure` is the earliest that the vehicle can
leave, given the stops before. `latest_arrival` is the latest that it may arrive and still serve
this stop and all later ones. So a head may be joined to a tail exactly when the head's departure
plus the travel time is at most the tail's latest arrival.
"""

from typing import NamedTuple

import numpy as np

from gapso.kernels.jit import inline, kernel
from gapso.kernels.problem import Problem

UNSERVED = -1
NOWHERE = 0  # no route passes through stop 0

# Unsigned indices spare numba its test for a negative one.
STOP = np.dtype(
    [
        ("site", "u2"),
        ("previous", "u2"),
        ("next", "u2"),
        ("next_site", "u2"),
        ("vehicle", "i2"),
        ("position", "i2"),
        ("examined_at", "i4"),
        ("leg", "f8"),  # the distance to the next stop
        ("departure", "f8"),
        ("latest_arrival", "f8"),
        ("load_so_far", "f8"),
        ("reversal_so_far", "f8"),  # how much longer the route up to here would be backwards
    ],
    align=True,
)
VEHICLE = np.dtype(
    [
        ("start", "u2"),
        ("end", "u2"),
        ("size", "i4"),
        ("changed_at", "i4"),
        ("load", "f8"),
        ("distance", "f8"),
        ("cost", "f8"),  # under a RouteCost
    ],
    align=True,
)


class Routes(NamedTuple):
    stops: np.ndarray
    vehicles: np.ndarray


def empty_routes(problem: Problem) -> Routes:
    stops = np.zeros(problem.customers + 1 + 2 * problem.fleet, STOP)
    stops["site"][: problem.customers + 1] = np.arange(problem.customers + 1)
    vehicles = np.zeros(problem.fleet, VEHICLE)
    vehicles["start"] = problem.customers + 1 + 2 * np.arange(problem.fleet)
    vehicles["end"] = vehicles["start"] + 1
    routes = Routes(stops, vehicles)
    clear(problem, routes)
    return routes


@kernel
def clear(problem: Problem, routes: Routes) -> None:
    for customer in range(1, problem.customers + 1):
        routes.stops[customer].vehicle = UNSERVED
    for number in range(problem.fleet):
        vehicle = routes.vehicles[number]
        vehicle.cost = 0.0
        start, end = routes.stops[vehicle.start], routes.stops[vehicle.end]
        start.vehicle, start.departure = number, problem.sites[0].ready
        end.latest_arrival = problem.sites[0].due
        link(problem, routes, vehicle.start, vehicle.end)
        refresh(problem, routes, number)


@inline
def link(problem: Problem, routes: Routes, first: int, second: int) -> None:
    head, tail = routes.stops[first], routes.stops[second]
    head.next, head.next_site, tail.previous = second, tail.site, first
    head.leg = problem.distance[head.site, tail.site]


@inline
def leave_after(problem: Problem, departure: float, origin: int, site: int) -> float:
    """When a vehicle that left `origin` at `departure` can leave `site`; infinity if it is late."""
    arrival, place = departure + problem.travel_time[origin, site], problem.sites[site]
    return max(arrival, place.ready) + place.service if arrival <= place.due else np.inf


@inline
def in_time(problem: Problem, departure: float, origin: int, tail: np.record) -> bool:
    """Whether a vehicle that leaves `origin` at `departure` can serve `tail` and all after it."""
    arrival = departure + problem.travel_time[origin, tail.site]
    return arrival < np.inf and arrival <= tail.latest_arrival


@inline
def fits_between(problem: Problem, head: np.record, customer: int, tail: np.record) -> bool:
    departure = leave_after(problem, head.departure, head.site, customer)
    return in_time(problem, departure, customer, tail)


@inline
def latest_arrival(problem: Problem, stop: np.record, following: np.record) -> float:
    place, travel = problem.sites[stop.site], problem.travel_time[stop.site, following.site]
    return min(place.due, following.latest_arrival - (travel + place.service))


@inline
def refresh(problem: Problem, routes: Routes, number: int) -> None:
    """Recompute all that a route's stops know, after its links have changed."""
    stops, vehicle = routes.stops, routes.vehicles[number]
    index, size, load, distance, reversal = vehicle.start, 0, 0.0, 0.0, 0.0
    while index != vehicle.end:
        before = stops[index]
        index = before.next
        stop = stops[index]
        place = problem.sites[stop.site]
        arrival = before.departure + problem.travel_time[before.site, stop.site]
        stop.departure = max(arrival, place.ready) + place.service
        size += 1
        load += place.demand
        distance += before.leg
        reversal += problem.distance_to[before.site, stop.site] - before.leg
        stop.vehicle, stop.position = number, size
        stop.load_so_far, stop.reversal_so_far = load, reversal
    vehicle.size, vehicle.load, vehicle.distance = size - 1, load, distance
    while index != vehicle.start:
        following = stops[index]
        index = following.previous
        stops[index].latest_arrival = latest_arrival(problem, stops[index], following)


@inline
def retime(problem: Problem, routes: Routes, first: int, last: int) -> None:
    """Update departures from `first` on and latest arrivals from `last` back, and nothing else.

    Each pass ends at a stop whose time stands, because all beyond it depend on that time alone.
    """
    stops, index = routes.stops, first
    while index <= problem.customers:
        stop = stops[index]
        before, place = stops[stop.previous], problem.sites[index]
        arrival = before.departure + problem.travel_time[before.site, index]
        departure = max(arrival, place.ready) + place.service
        if departure == stop.departure:
            break
        stop.departure, index = departure, stop.next
    index = last
    while index <= problem.customers:
        stop = stops[index]
        latest = latest_arrival(problem, stop, stops[stop.next])
        if latest == stop.latest_arrival:
            break
        stop.latest_arrival, index = latest, stop.previous


@inline
def idle_vehicle(routes: Routes) -> int:
    """The first vehicle without customers, or -1."""
    for number in range(len(routes.vehicles)):
        if routes.vehicles[number].size == 0:
            return number
    return -1
