"""Improving a large solution by solving groups of neighbouring routes as small problems.

On the C1, R1 and RC1 tuning instances of 1,000 customers, at 60 s with four seeds, this gains 0.11
points of gap over a single chain, with a standard error of 0.04. RC1_10_4 gives over half of that.
"""

import numpy as np

from gapso.kernels.plans import plans_from_routes
from gapso.methods.memetic.chain import Chain, Particle
from gapso.methods.memetic.parts import part_of
from gapso.methods.memetic.swarm import Swarm

ZONE = 120  # customers, at least
FEWEST_ROUTES = 3  # in a zone, on average; longer routes gain more from a longer annealing
PARTICLES, STEPS_PER_CUSTOMER = 4, 800
SPARE_VEHICLES = 2


def zones_pay(chain: Chain, best: Particle, steps: float) -> bool:
    """Whether there are several zones of several routes each, and the steps to solve some."""
    customers = chain.problem.customers
    is_divisible = 2 * ZONE < customers < ZONE / FEWEST_ROUTES * len(best.routes)
    return is_divisible and chain.is_feasible(best) and steps > STEPS_PER_CUSTOMER * customers


def improve_zones(chain: Chain, swarm: Swarm, best: Particle, expected_steps: float) -> None:
    """Spend the rest of the budget, all of which buys `expected_steps`, on one zone after another.

    A swarm can keep a gain in one zone without taking a loss in another, as a single chain must.
    """
    search, whole = chain.search, chain.problem
    visits = np.zeros(whole.customers + 1)
    while not search.done:
        centre = 1 + int(np.argmin(visits[1:] + search.rng.random(whole.customers)))
        inside, outside = _split(best.routes, whole.distance[centre])
        sites = np.array([0, *(customer for route in inside for customer in route)])
        visits[sites] += 1
        spare = 0 if whole.vehicle_cost else min(SPARE_VEHICLES, whole.fleet - len(best.routes))
        zone = part_of(search, chain.part.sites[sites], len(inside) + spare)
        cost = sum(whole.distance[[0, *route], [*route, 0]].sum() for route in inside)
        routes = zone.inward(chain.part.outward(inside))
        old = Particle(cost + len(routes) * whole.vehicle_cost, routes)
        share = STEPS_PER_CUSTOMER * zone.problem.customers / expected_steps
        new = swarm.evolve(Chain(search, zone, chain.tail_exchanges), old, PARTICLES, share)
        if new.cost < old.cost - search.noise:
            routes = outside + [sites[route].tolist() for route in new.routes]
            best = Particle(best.cost + new.cost - old.cost, routes)
            plan = plans_from_routes([chain.part.outward(routes)], whole.customers)
            search.record(0, best.cost, plan.order[0], plan.vehicle[0])
            chain.show([best])


def _split(
    routes: list[list[int]], from_centre: np.ndarray
) -> tuple[list[list[int]], list[list[int]]]:
    """The routes of a zone, and the others. A route is as near as its nearer half."""
    routes = sorted(routes, key=lambda r: np.sort(from_centre[r])[: (len(r) + 1) // 2].mean())
    count = 1 + int(np.searchsorted(np.cumsum([len(route) for route in routes]), ZONE))
    return routes[:count], routes[count:]
