"""GLNPSO with reference-point decoding, after Ai and Kachitvichyanukul (2009)."""

import numpy as np

from gapso.methods.encoding import Decoder, Encoding
from gapso.methods.equations import linear_inertia
from gapso.methods.evaluation import LocalSearch
from gapso.methods.search import Search
from gapso.problem.errors import require_number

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
    spare_vehicles: int | None = 1,
    local_search: LocalSearch = True,
    write_back: bool = False,
    decoder: Decoder = "points",
    span: float | None = None,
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
        local_search: As for `gapso`.
        write_back: Whether each vehicle's point moves to the centre of its final route.
        decoder: As for `gapso`. With another, only the way in which the swarm moves is its own.
        span: As for `gapso`; with "points", 1 by default.
    """
    require_number("swarm_size", swarm_size, 2, 10_000, whole=True)
    require_number("ring_size", ring_size, 1, 10_000, whole=True)
    pulls = personal_pull, global_pull, local_pull, neighbour_pull
    for name, pull in zip(("personal", "global", "local", "neighbour"), pulls, strict=True):
        require_number(f"{name}_pull", pull, 0)
    if span is None and decoder == "points":
        span = 1
    encoding = Encoding(search, decoder, local_search, write_back, span, spare_vehicles)
    rng = search.rng

    x = encoding.random_keys(swarm_size)
    v = np.zeros_like(x)
    swarm = encoding.evaluate(x)
    search.show(swarm)
    pbest, pbest_costs = x.copy(), swarm.costs.copy()
    particles = np.arange(swarm_size)
    rings = (particles[:, None] + np.arange(ring_size) - ring_size // 2) % swarm_size
    while not search.done:
        better = swarm.costs < pbest_costs
        pbest[better], pbest_costs[better] = x[better], swarm.costs[better]
        guides = (
            pbest,
            pbest[pbest_costs.argmin()],
            pbest[rings[particles, pbest_costs[rings].argmin(axis=1)]],
            near_neighbour_best(x, swarm.costs, pbest, pbest_costs),
        )
        v *= linear_inertia(search.progress, *INERTIA)
        for pull, guide in zip(pulls, guides, strict=True):
            v += pull * rng.random(x.shape) * (guide - x)
        x = x + v
        v[(x < 0) | (x > encoding.span)] = 0
        x = x.clip(0, encoding.span)
        swarm = encoding.evaluate(x)
        search.show(swarm)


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
