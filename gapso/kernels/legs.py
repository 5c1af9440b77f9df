"""Distances and times as the kernels see them, where a matrix has missing roads.

A leg without a road can be driven in no time, but costs as much as leaving a customer out. So a
customer who can be reached only by way of another still gets a place, which the search then mends.
A very large number is often meant as no road, too. It sets no scale, whatever its size.
"""

from typing import NamedTuple

import numpy as np

from gapso.problem.instance import Instance, tolerance

FAR = 10  # times the next shorter leg
WIDEST_GAP = 1000  # likewise. Beyond it, a sum with a far leg would lose the digits of the others


class Legs(NamedTuple):
    distance: np.ndarray
    travel_time: np.ndarray
    ordinary: float  # the longest leg that is not far
    vehicle_cost: float  # with vehicles first, more than any solution is long
    unserved_penalty: float  # more than any feasible solution costs, so serving all comes first


def priced_legs(instance: Instance, vehicles_first: bool) -> Legs:
    distance, time, sites = instance.distance, instance.travel_time, instance.customers + 1
    no_road = _no_road(instance)
    if no_road.any():
        distance, time = np.where(no_road, np.inf, distance), np.where(no_road, 0.0, time)
    ordinary = _longest_ordinary(distance)
    distance = _with_narrower_gaps(distance, ordinary, max(WIDEST_GAP, 2 * sites))
    longest = distance.max(where=~no_road, initial=0) if no_road.any() else distance.max()
    beyond_any_solution = 2 * sites * (float(longest) or 1.0)
    vehicle_cost = beyond_any_solution if vehicles_first else 0.0
    penalty = beyond_any_solution + instance.fleet * vehicle_cost
    if no_road.any():
        distance = np.minimum(distance, penalty)
    return Legs(distance, time, ordinary, vehicle_cost, penalty)


def of_ordinary_legs(values: np.ndarray, lengths: np.ndarray, ordinary: float) -> np.ndarray:
    """The values whose legs are not far, from which to take a mean. If all are far, a 0."""
    if lengths.max() <= ordinary:
        return values
    return values[lengths <= ordinary] if lengths.min() <= ordinary else np.zeros(1)


def _no_road(instance: Instance) -> np.ndarray:
    """The legs that are missing, and those that are too slow and either far or at the depot."""
    time, due = instance.travel_time, instance.deadline + tolerance(instance.deadline)
    departure = instance.ready + instance.service
    no_road = np.isinf(time)
    no_road[0] |= departure[0] + time[0] > due
    no_road[:, 0] |= departure + time[:, 0] > due[0]
    far = np.flatnonzero(time > _longest_ordinary(time))
    origins, targets = np.divmod(far, len(time))
    no_road[origins, targets] |= departure[origins] + time[origins, targets] > due[targets]
    return no_road


def _longest_ordinary(legs: np.ndarray) -> float:
    """Where the lengths first leap, if the legs up to there connect all the sites."""
    # Most matrices are settled at once: the depot's own legs leave no room for a leap.
    steps = np.sort(np.append(legs[0, 1:], legs.max()))
    if steps[-1] < np.inf and (steps[1:] <= FAR * steps[:-1]).all():
        return float(steps[-1])
    longest = 0.0
    while (longer := _next_longer(legs, longest)) < np.inf:
        if longer > FAR * longest > 0 and _connects_all(legs <= longest):
            break
        longest = float(legs.max(where=legs <= FAR * longer, initial=0))
    return longest


def _next_longer(legs: np.ndarray, length: float) -> float:
    return float(legs.min(where=legs > length, initial=np.inf))


def _connects_all(roads: np.ndarray) -> bool:
    """Whether each site can be reached from the depot, and the depot from each site."""
    for direction in (roads, roads.T):
        reached = newly = np.arange(len(roads)) == 0
        while newly.any():
            newly = direction[newly].any(axis=0) & ~reached
            reached = reached | newly
        if not reached.all():
            return False
    return True


def _with_narrower_gaps(distance: np.ndarray, length: float, widest: float) -> np.ndarray:
    """Far legs, brought nearer. One still outweighs any number of shorter legs in a solution."""
    while (longer := _next_longer(distance, length)) < np.inf:
        if longer > widest * length:
            distance = np.where(distance > length, distance / longer * widest * length, distance)
            longer = widest * length
        length = float(distance.max(where=distance <= 2 * longer, initial=0))
    return distance
