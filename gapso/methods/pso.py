"""GLNPSO with reference-point decoding, after Ai and Kachitvichyanukul (2009)."""

import numpy as np

from gapso.kernels.decoders import nearest_vehicle
from gapso.kernels.plans import Plans, make_plans
from gapso.kernels.routes import UNSERVED
from gapso.methods.encoding import by_key
from gapso.methods.equations import linear_inertia
from gapso.methods.search import Search
from gapso.problem.errors import InputError, require_number

INERTIA = 0.9, 0.4


def pso(
    search: Search,
    *,
    swarm_size: int = 40,
    personal_pull: float = 0.5,
    global_pull: float = 0.5,
    local_pull: float = 1.5,
    neighbour_pull: float = 1.5,
    ring_size: int = 5,
    spare_vehicles: int = 1,
    local_search: bool = True,
    write_back: bool = False,
) -> None:
    """A swarm whose particles hold a priority for each customer and a point for each vehicle.

    Args:
        swarm_size: The number of particles.
        personal_pull: The weight of a particle's own best position.
        global_pull: The weight of the swarm's best.
        local_pull: The weight of the best among its neighbours on a ring.
        neighbour_pull: The weight of the best that promises most gain per distance, by dimension.
        ring_size: How many particles make a ring neighbourhood.
        spare_vehicles: How many points there are beyond the vehicles that a quick insertion needs.
        local_search: Whether decoded routes are improved.
        write_back: Whether each vehicle's point moves to the centre of its final route.
    """
    require_number("swarm_size", swarm_size, 2, 10_000, whole=True)
    require_number("ring_size", ring_size, 1, 10_000, whole=True)
    require_number("spare_vehicles", spare_vehicles, 0, whole=True)
    pulls = personal_pull, global_pull, local_pull, neighbour_pull
    for name, pull in zip(("personal", "global", "local", "neighbour"), pulls, strict=True):
        require_number(f"{name}_pull", pull, 0)
    instance, rng, customers = search.instance, search.rng, search.instance.customers
    if instance.coordinates is None:
        raise InputError(f"the method pso needs coordinates, and {instance.name} has none")
    corner, extent = instance.coordinates.min(axis=0), np.ptp(instance.coordinates, axis=0)
    vehicles = min(instance.fleet, search.vehicles_needed + spare_vehicles)
    coordinates = instance.coordinates - corner

    def evaluate(x: np.ndarray) -> np.ndarray:
        plans = make_plans(by_key(x[:, :customers]))
        points = x[:, customers:].reshape(swarm_size, vehicles, 2) * extent
        costs, scratch = np.full(swarm_size, np.inf), np.empty(vehicles)
        for rows in search.slices(swarm_size):
            part = Plans(plans.order[rows], plans.vehicle[rows])
            nearest_vehicle(search.problem, search.routes, part, coordinates, points[rows], scratch)
            costs[rows] = search.evaluate(part, local_search)
        if write_back:
            _centre_points(points, plans, coordinates)
            x[:, customers:] = (points / np.where(extent, extent, 1)).reshape(swarm_size, -1)
        return costs

    x = rng.random((swarm_size, customers + 2 * vehicles))
    v = np.zeros_like(x)
    costs = evaluate(x)
    pbest, pbest_costs = x.copy(), costs.copy()
    particles = np.arange(swarm_size)
    rings = (particles[:, None] + np.arange(ring_size) - ring_size // 2) % swarm_size
    while not search.done:
        better = costs < pbest_costs
        pbest[better], pbest_costs[better] = x[better], costs[better]
        guides = (
            pbest,
            pbest[pbest_costs.argmin()],
            pbest[rings[particles, pbest_costs[rings].argmin(axis=1)]],
            near_neighbour_best(x, costs, pbest, pbest_costs),
        )
        v *= linear_inertia(search.progress, *INERTIA)
        for pull, guide in zip(pulls, guides, strict=True):
            v += pull * rng.random(x.shape) * (guide - x)
        x = x + v
        v[(x < 0) | (x > 1)] = 0
        x = x.clip(0, 1)
        costs = evaluate(x)


def near_neighbour_best(
    x: np.ndarray, costs: np.ndarray, pbest: np.ndarray, pbest_costs: np.ndarray
) -> np.ndarray:
    """For each particle and dimension, the other best with the top fitness-distance ratio."""
    guide = np.empty_like(x)
    for particle, position in enumerate(x):
        ratio = (costs[particle] - pbest_costs)[:, None] / (abs(pbest - position) + 1e-12)
        ratio[particle] = -np.inf
        guide[particle] = pbest[ratio.argmax(axis=0), np.arange(len(position))]
    return guide


def _centre_points(points: np.ndarray, plans: Plans, coordinates: np.ndarray) -> None:
    vehicles = points.shape[1]
    particle, place = np.nonzero((plans.vehicle != UNSERVED) & (plans.vehicle < vehicles))
    route = particle, plans.vehicle[particle, place]
    totals, sizes = np.zeros_like(points), np.zeros(points.shape[:2])
    np.add.at(totals, route, coordinates[plans.order[particle, place]])
    np.add.at(sizes, route, 1)
    points[sizes > 0] = totals[sizes > 0] / sizes[sizes > 0, None]
