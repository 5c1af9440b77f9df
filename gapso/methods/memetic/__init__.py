"""Beyond the article: a memetic method. This file divides the budget among its stages."""

import math

from gapso.methods.memetic.chain import Chain, Particle
from gapso.methods.memetic.parts import whole_of
from gapso.methods.memetic.swarm import HOT, Swarm
from gapso.methods.memetic.tournament import entrants_for, hold_tournament
from gapso.methods.memetic.zones import improve_zones, zones_pay
from gapso.methods.search import Search
from gapso.problem.errors import InputError, require_number

# Shares of the budget.
TRIAL_RUN = 0.01  # shows how many steps a budget in seconds will buy
SERVING = 0.8  # at most, for finding any solution
SHRINKING, PATIENCE = 0.5, 0.2  # at most, for taking routes away, and for the last customer
ZONING = 0.3

SIZE = 11  # particles, for 100 customers and 100,000 steps


def memetic(
    search: Search,
    *,
    swarm_size: int | None = None,
    crossover: bool = True,
    reheat_from: float = 0.75,
    reheat_to: float = 0.3,
    restarts: bool = True,
    tail_exchanges: bool = True,
) -> None:
    """Annealed ruin and recreate for each particle, and route exchanges between their bests.

    One evaluation is one ruin-and-recreate step.

    Args:
        swarm_size: The number of particles; 1 is a single annealing chain. By default it grows
            with the budget and falls with the size of the problem. A large problem then ends with
            small swarms on groups of neighbouring routes or, if its routes are long and there is
            time, gets a tournament of several chains.
        crossover: Whether particles take over routes from each other.
        reheat_from: The temperature at which a child's annealing starts, early in the run. It
            is above 0, in units of a leg between neighbours.
        reheat_to: The same, at the end of the run.
        restarts: Whether a particle that has stopped improving starts afresh.
        tail_exchanges: Whether a step may also cross two routes over, or open a new one.
    """
    if swarm_size is not None:
        require_number("swarm_size", swarm_size, 1, 10_000, whole=True)
    require_number("reheat_from", reheat_from, 1e-6)
    require_number("reheat_to", reheat_to, 1e-6)
    if callable(search.objective):
        raise InputError(
            "memetic cannot heed a function or a RouteCost as its objective: it minimises "
            '"distance" or "vehicles". Choose one of those, or another method'
        )
    customers = search.instance.customers
    if search.initial:
        best = Particle(*search.try_routes(search.initial, local_search=True))
    else:
        order = 1 + search.rng.permutation(customers)
        best = Particle(*search.try_orders(order, local_search=True))
    if search.done:
        return
    chain = Chain(search, whole_of(search), tail_exchanges)
    spent, progress = search.spent, search.progress
    best = chain.anneal(chain.part.inward(best.routes), TRIAL_RUN, HOT)
    expected_steps = max(1, search.spent - spent) / max(search.progress - progress, 1e-12)

    if not chain.is_feasible(best):
        best = chain.serve_all(best.routes, math.inf, SERVING)
    if search.objective == "vehicles" and chain.is_feasible(best):
        best = _fewest_routes(chain, best)
        chain = chain.with_fleet(len(best.routes))

    swarm, left = Swarm(crossover, reheat_from, reheat_to, restarts), 1 - search.progress
    size = swarm_size or _swarm_size(left * expected_steps, customers)
    entrants = entrants_for(left * expected_steps, customers)
    if swarm_size is None and zones_pay(chain, best, left * expected_steps):
        best = swarm.evolve(chain, best, size, left * (1 - ZONING))
        improve_zones(chain, swarm, best, expected_steps)
    elif swarm_size is None and size == 1 and entrants and chain.is_feasible(best):
        hold_tournament(chain, best, entrants)
    else:
        swarm.evolve(chain, best, size, 1.0)


def _swarm_size(steps: float, customers: int) -> int:
    """A swarm pays only if each particle can be annealed well, which is harder the larger it is."""
    size = int(SIZE * math.sqrt(steps / 100_000) * (100 / customers) ** 2)
    return min(40, size) if size > 2 else 1


def _fewest_routes(chain: Chain, best: Particle) -> Particle:
    """Take one route away after another, for as long as its customers find other places."""
    search, problem = chain.search, chain.problem
    needed = max(1, math.ceil(problem.sites["demand"].sum() / problem.capacity))
    while len(best.routes) > needed and search.progress < SHRINKING and not search.done:
        routes = sorted(best.routes, key=len)[1:]
        smaller = chain.with_fleet(len(routes)).serve_all(routes, PATIENCE, SHRINKING)
        if not chain.is_feasible(smaller):
            break
        best = smaller
    return best
