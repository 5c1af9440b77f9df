"""An ant colony system with insertion of unrouted customers, after Balseiro et al. (2011)."""

from itertools import pairwise

import numpy as np

from gapso.kernels.ants import Colony, walk
from gapso.kernels.plans import Plans, make_plans
from gapso.kernels.rng import rng_state_from
from gapso.methods.evaluation import LocalSearch
from gapso.methods.population import Population
from gapso.methods.search import Search
from gapso.problem.errors import require_number
from gapso.problem.solution import Solution


def aco(
    search: Search,
    *,
    ants: int = 10,
    beta: int = 1,
    greediness: float = 0.9,
    evaporation: float = 0.1,
    local_search: LocalSearch = True,
) -> None:
    """Ants build routes along pheromone trails, and the best routes so far reinforce the trails.

    An ant has as many vehicles as the best feasible solution so far. The customers that it
    leaves unrouted are inserted where they add least, on a new route if need be.

    Args:
        ants: How many solutions are built between two reinforcements.
        beta: The power of closeness in a customer's appeal; pheromone has the power 1.
        greediness: q₀, the chance that an ant takes the most appealing customer outright.
        evaporation: ρ, in both the local and the global update.
        local_search: As for `gapso`.
    """
    require_number("ants", ants, 1, 10_000, whole=True)
    require_number("beta", beta, 0, 10, whole=True)
    require_number("greediness", greediness, 0, 1)
    require_number("evaporation", evaporation, 0, 1)
    customers, rng_state = search.instance.customers, rng_state_from(search.rng)
    everyone = np.arange(1, customers + 1)
    first = make_plans(everyone)
    search.inject_initial(first)
    search.evaluate(first, local_search)
    # Trails are in units of 1 / (the first cost), so that the usual τ₀ = 1 / (n z) is 1 / n.
    first_cost, initial = _length(search), 1 / customers
    pheromone, appeal = np.full((customers + 1, customers + 1), initial), np.empty(customers)
    while not search.done:
        vehicles = len(search.best_routes) if search.history else search.instance.fleet
        colony = Colony(
            pheromone, initial, float(evaporation), float(greediness), int(beta), vehicles, appeal
        )
        walks, costs = make_plans(np.tile(everyone, (ants, 1))), np.full(ants, np.inf)
        for rows in search.budget.slices(ants):
            plans = Plans(walks.order[rows], walks.vehicle[rows])
            walk(search.problem, colony, plans, rng_state)
            costs[rows] = search.evaluate(plans, local_search)
        search.show(Population(walks, costs))
        deposit = first_cost / best if (best := _length(search)) else 1.0
        for route in search.best_routes:
            for leg in pairwise([0, *route, 0]):
                pheromone[leg] += evaporation * (deposit - pheromone[leg])


def _length(search: Search) -> float:
    """What trails are laid in proportion to. Another objective's costs may have any scale."""
    if search.objective == "distance":
        return search.best_cost
    return Solution(search.instance, search.best_routes).distance
