"""The cheapest ng-route at given customer prices, by labelling (Baldacci et al. 2011).

An ng-route may visit a customer again once it has forgotten them. Each customer has a small circle
of neighbours, and a route arriving there remembers only members of that circle. Every true route
is an ng-route, so none is cheaper than the cheapest ng-route.
"""

from typing import NamedTuple

import numpy as np

from gapso.kernels.jit import inline, kernel
from gapso.kernels.problem import Problem
from gapso.kernels.routes import leave_after

CIRCLE = 8  # customers, the one at the centre included
MEMORIES = 2 ** (CIRCLE - 1)  # the centre's own bit is always set
TABLE_ENTRIES = 30_000_000
MOST_LABELS = 3_000_000
FINISHED, PAUSED, OUT_OF_ROOM = range(3)

# A label is a path from the depot. `memory` has a bit for each of its last customer's circle.
LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("departure", "f8"),
        ("load", "f8"),
        ("parent", "i4"),
        ("site", "u2"),
        ("memory", "u2"),
    ],
    align=True,
)
QUEUED = np.dtype([("key", "f8"), ("label", "i8")])
COUNTS = np.dtype([("labels", "i8"), ("queued", "i8")])


class Pricing(NamedTuple):
    circle: np.ndarray  # [customer, place]: a member, or 0
    bit: np.ndarray  # [customer, other]: the other's bit in the customer's circle, or 0
    timed: bool  # without any deadline, labels are ordered by load and time is ignored
    demand: np.ndarray  # if timed, in whole units
    capacity: float
    labels: np.ndarray
    queue: np.ndarray  # a binary heap
    counts: np.ndarray
    cheapest: np.ndarray  # [memory, customer, load]: the least cost settled with at most that load
    route_cost: np.ndarray  # [customer]: the least reduced cost of a route that ends there
    route_label: np.ndarray


def new_pricing(problem: Problem) -> Pricing:
    sites = problem.customers + 1
    circle = np.column_stack([np.arange(sites), problem.nearby[:, : CIRCLE - 1]]).astype(np.uint16)
    bit = np.zeros((sites, sites), np.uint8)
    np.put_along_axis(bit, circle, 1 << np.arange(CIRCLE), axis=1)
    bit[:, 0] = 0
    timed = bool(np.isfinite(problem.sites["due"]).any())
    demand, capacity = problem.sites["demand"].copy(), problem.capacity
    if timed:  # rounding demands down admits more routes, so a bound stays a bound
        most_units = min(512, TABLE_ENTRIES // (sites * MEMORIES))
        unit = capacity / most_units
        if (demand % 1 == 0).all() and demand.max() < 2**53:
            unit = max(unit, np.gcd.reduce(demand.astype(np.int64)))
        demand, capacity = demand // unit, float(np.floor(capacity / unit + 1e-9))
    return Pricing(
        circle,
        bit,
        timed,
        demand,
        capacity,
        np.empty(MOST_LABELS, LABEL),
        np.empty(MOST_LABELS, QUEUED),
        np.zeros(1, COUNTS),
        np.empty((MEMORIES, sites, int(capacity) + 1 if timed else 1)),
        np.empty(sites),
        np.empty(sites, np.int32),
    )


def restart(problem: Problem, pricing: Pricing, by_load: bool) -> None:
    pricing.labels[0] = (0.0, problem.sites["ready"][0], 0.0, -1, 0, 0)
    pricing.queue[0], pricing.counts[0] = (0.0, 0), (1, 1)
    pricing.cheapest[:, :, : None if by_load else 1] = pricing.route_cost[:] = np.inf


def route_ending_at(pricing: Pricing, customer: int) -> tuple[int, ...]:
    route, label = [], pricing.labels[pricing.route_label[customer]]
    while label["site"]:
        route.append(int(label["site"]))
        label = pricing.labels[label["parent"]]
    return tuple(reversed(route))


@kernel
def extend_labels(
    problem: Problem, pricing: Pricing, prices: np.ndarray, exact: bool, loaded: bool, work: int
) -> int:
    """Settle labels in order of time until none is left or about `work` extensions are tried.

    Unless `exact`, a label is dropped for any cheaper and earlier one, which is fast but may miss
    the best route. Unless `loaded`, the capacity is ignored, which can only lower the result.
    """
    labels, counts = pricing.labels, pricing.counts[0]
    by_load = exact and loaded and pricing.timed
    while counts.queued:
        if work < 0:
            return PAUSED
        if counts.labels + problem.customers >= len(labels):
            return OUT_OF_ROOM
        index = _pop(pricing)
        label = labels[index]
        here = label.site
        if _dominated(pricing, label, exact, by_load):
            continue
        _settle(pricing, label, exact, by_load)
        closed = label.cost + problem.distance[here, 0]
        in_time = label.departure + problem.travel_time[here, 0] <= problem.sites[0].due
        if here and in_time and closed < pricing.route_cost[here]:
            pricing.route_cost[here], pricing.route_label[here] = closed, index
        work -= problem.customers
        for customer in range(1, problem.customers + 1):
            child = labels[counts.labels]
            child.departure = leave_after(problem, label.departure, here, customer)
            child.load = label.load + pricing.demand[customer]
            if (
                child.departure == np.inf
                or child.departure > problem.sites[0].due
                or label.memory & pricing.bit[here, customer]
                or (loaded and child.load > pricing.capacity)
            ):
                continue
            child.cost = label.cost + problem.distance[here, customer] - prices[customer]
            child.site, child.parent, child.memory = customer, index, 1
            if _dominated(pricing, child, exact, by_load):
                continue  # most fail even before their memory is worked out
            for place in range(CIRCLE):
                if label.memory >> place & 1:
                    child.memory |= pricing.bit[customer, pricing.circle[here, place]]
            if not _dominated(pricing, child, exact, by_load):
                _push(pricing, child.departure if pricing.timed else child.load, counts.labels)
                counts.labels += 1
    return FINISHED


@inline
def _dominated(pricing: Pricing, label: np.record, exact: bool, by_load: bool) -> bool:
    """Whether a settled label is no dearer, no heavier and remembers no more.

    Settled labels are no later than this one, so time needs no comparing.
    """
    level = int(label.load) if by_load else 0
    memory = subset = np.int64(label.memory) >> 1 if exact else 0
    while pricing.cheapest[subset, label.site, level] > label.cost:
        if subset == 0:
            return False
        subset = (subset - 1) & memory
    return True


@inline
def _settle(pricing: Pricing, label: np.record, exact: bool, by_load: bool) -> None:
    memory = np.int64(label.memory) >> 1 if exact else 0
    for level in range(
        int(label.load) if by_load else 0, pricing.cheapest.shape[2] if by_load else 1
    ):
        if pricing.cheapest[memory, label.site, level] <= label.cost:
            break
        pricing.cheapest[memory, label.site, level] = label.cost


@inline
def _push(pricing: Pricing, key: float, label: int) -> None:
    queue, place = pricing.queue, pricing.counts[0].queued
    pricing.counts[0].queued += 1
    while place > 0 and queue[(place - 1) // 2].key > key:
        queue[place] = queue[(place - 1) // 2]
        place = (place - 1) // 2
    queue[place].key, queue[place].label = key, label


@inline
def _pop(pricing: Pricing) -> int:
    queue, first = pricing.queue, pricing.queue[0].label
    pricing.counts[0].queued -= 1
    size, place = pricing.counts[0].queued, 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and queue[child + 1].key < queue[child].key:
            child += 1
        if queue[size].key <= queue[child].key:
            break
        queue[place] = queue[child]
        place = child
    queue[place] = queue[size]
    return first
