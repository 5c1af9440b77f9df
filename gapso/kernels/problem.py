"""An instance in the form that kernels read, with its neighbour lists."""

from typing import NamedTuple

import numpy as np

from gapso.kernels.cost_function import Arrays, address_of, arrays_of
from gapso.kernels.jit import kernel
from gapso.kernels.legs import Legs, of_ordinary_legs, priced_legs
from gapso.problem.instance import Instance, tolerance
from gapso.problem.objectives import RouteCost

SITE = np.dtype([("demand", "f8"), ("ready", "f8"), ("due", "f8"), ("service", "f8")])
NEIGHBOURS = 40
WAITING_WEIGHT = 0.2  # of unavoidable waiting against driving, after Vidal et al. (2013)


class Pricing(NamedTuple):
    """A `RouteCost` as the kernels read it, with room to work in."""

    vehicle: float
    early: float
    late: float
    function: int  # its address, or 0 if the weights apply
    instance: Arrays
    punctual: np.ndarray  # the sites, as if their windows were hard
    avoids_lateness: bool  # whether the repair moves late customers
    route: np.ndarray  # the customers being priced
    faulty: np.ndarray  # those of the first route on which the function failed, then zeros
    kept_next: np.ndarray  # each stop's successor before the move that is being tried


class Problem(NamedTuple):
    """Neighbour lists hold customers, nearest first; 0 ends a list that is not full."""

    customers: int
    fleet: int
    capacity: float
    sites: np.ndarray
    distance: np.ndarray
    distance_to: np.ndarray  # the transpose, so that legs into a site lie together in memory
    travel_time: np.ndarray
    predecessors: np.ndarray  # who could come just before a customer, given the windows
    successors: np.ndarray
    nearby: np.ndarray  # by distance alone
    way_home: np.ndarray  # the least time to the depot, which may be by way of other customers
    unserved_penalty: float  # also the length of a leg without a road
    least_gain: float  # a smaller change in distance is rounding noise
    far_legs: float  # their share, with those that have no road
    vehicle_cost: float = 0.0  # included in each leg from the depot to a customer
    pricing: Pricing | None = None


def prepare(instance: Instance, legs: Legs | None = None) -> Problem:
    """By default with the instance's own legs, and no cost for a vehicle."""
    legs = legs or priced_legs(instance, vehicles_first=False)
    sites = np.zeros(instance.customers + 1, SITE)
    for name in ("demand", "ready", "service"):
        sites[name] = getattr(instance, name)
    # A tenth of the check's tolerance: whatever a kernel accepts, the check accepts too.
    sites["due"] = instance.due + tolerance(instance.due) / 10
    distance, time, vehicle_cost = legs.distance, legs.travel_time, legs.vehicle_cost
    longest = float(distance.max()) or 1.0
    far_legs = np.count_nonzero(distance > legs.ordinary) / distance.size
    driven, driving = (of_ordinary_legs(each, distance, legs.ordinary) for each in (distance, time))
    speed = float(driven.sum() / driving.sum()) if driving.any() else 0.0
    if vehicle_cost:
        distance = distance.copy()
        distance[0, 1:] += vehicle_cost
    distance_to = distance if np.array_equal(distance, distance.T) else distance.T.copy()
    for matrix in (distance, distance_to, time):
        matrix.flags.writeable = False  # one array type, so that kernels compile once
    problem = Problem(
        instance.customers,
        int(instance.fleet),
        float(instance.capacity + tolerance(instance.capacity) / 10),
        sites,
        distance,
        distance_to,
        time,
        predecessors=np.zeros((len(sites), NEIGHBOURS), np.uint16),
        successors=np.zeros((len(sites), NEIGHBOURS), np.uint16),
        nearby=np.zeros((len(sites), 2 * NEIGHBOURS), np.uint16),
        way_home=time[:, 0].copy(),
        unserved_penalty=legs.unserved_penalty,
        least_gain=1e-11 * (longest + vehicle_cost),
        far_legs=far_legs,
        vehicle_cost=vehicle_cost,
    )
    scores = np.full((3, len(sites), 2 * NEIGHBOURS), np.inf)
    _find_neighbours(problem, WAITING_WEIGHT * speed, scores)
    _find_ways_home(problem)
    return problem


def with_route_cost(problem: Problem, instance: Instance, cost: RouteCost) -> Problem:
    """The problem under a cost of the user's, which alone can make windows soft."""
    pricing = Pricing(
        cost.vehicle,
        cost.early,
        cost.late,
        address_of(cost.function) if cost.function else 0,
        arrays_of(instance),
        punctual=problem.sites,
        avoids_lateness=instance.windows == "soft",
        route=np.zeros(problem.customers, np.int64),
        faulty=np.zeros(problem.customers, np.int64),
        kept_next=np.zeros(problem.customers + 1 + 2 * problem.fleet, np.uint16),
    )
    if instance.windows == "hard":
        return problem._replace(pricing=pricing)
    sites, predecessors = problem.sites.copy(), problem.predecessors.copy()
    sites["due"][1:] = np.inf
    for customer, ranking in enumerate(predecessors):
        # Anyone may come first now. So those who can in good time take turns with the nearest.
        turns = np.column_stack([ranking, problem.nearby[customer, :NEIGHBOURS]])
        mixed = list(dict.fromkeys(turns[turns > 0].tolist()))[:NEIGHBOURS]
        ranking[: len(mixed)] = mixed
    return problem._replace(sites=sites, predecessors=predecessors, pricing=pricing)


@kernel
def _find_ways_home(problem: Problem) -> None:
    way_home, is_settled = problem.way_home, False
    while not is_settled:
        is_settled = True
        for origin in range(1, problem.customers + 1):
            for via in range(1, problem.customers + 1):
                time = problem.travel_time[origin, via] + problem.sites[via].service + way_home[via]
                if time < way_home[origin]:
                    way_home[origin], is_settled = time, False


@kernel
def _find_neighbours(problem: Problem, waiting_cost: float, scores: np.ndarray) -> None:
    last, last_nearby = NEIGHBOURS - 1, 2 * NEIGHBOURS - 1
    for origin in range(1, problem.customers + 1):
        here = problem.sites[origin]
        for target in range(1, problem.customers + 1):
            if target == origin:
                continue
            there, score = problem.sites[target], problem.distance[origin, target]
            if score < scores[0, origin, last_nearby]:
                _rank(problem.nearby[origin], scores[0, origin], target, score)
            busy = here.service + problem.travel_time[origin, target]
            if here.ready + busy > there.due or here.demand + there.demand > problem.capacity:
                continue
            score += waiting_cost * max(0.0, there.ready - here.due - busy)
            if score < scores[1, origin, last]:
                _rank(problem.successors[origin], scores[1, origin], target, score)
            if score < scores[2, target, last]:
                _rank(problem.predecessors[target], scores[2, target], origin, score)


@kernel
def _rank(ranking: np.ndarray, scores: np.ndarray, customer: int, score: float) -> None:
    """Put a customer into a sorted list, pushing the last one out."""
    place = len(ranking) - 1
    while place > 0 and scores[place - 1] > score:
        ranking[place], scores[place] = ranking[place - 1], scores[place - 1]
        place -= 1
    ranking[place], scores[place] = customer, score
