"""A genetic algorithm on permutations, in the manner of Prins (2004)."""

import numpy as np

from gapso.methods.encoding import by_key, split_tours
from gapso.methods.search import Search
from gapso.problem.errors import require_number


def ga(
    search: Search,
    *,
    population_size: int = 40,
    tournament_size: int = 4,
    mutation_rate: float = 0.2,
    local_search: bool = True,
    write_back: bool = True,
) -> None:
    """Tournament selection, order crossover and swap mutation of tours that are split into routes.

    The best distinct parents and children survive.

    Args:
        population_size: How many tours survive, and how many children each generation has.
        tournament_size: How many tours compete to be a parent.
        mutation_rate: The chance that two customers of a child are swapped.
        local_search: Whether the routes are improved after the split.
        write_back: Whether a tour is replaced by its final routes, end to end.
    """
    require_number("population_size", population_size, 2, 10_000, whole=True)
    require_number("tournament_size", tournament_size, 1, 10_000, whole=True)
    require_number("mutation_rate", mutation_rate, 0, 1)
    rng, customers = search.rng, search.instance.customers

    def evaluate(tours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        plans = split_tours(search, tours)
        costs = search.evaluate(plans, local_search)
        return plans.order.astype(int) if write_back else tours, costs

    tours, costs = evaluate(by_key(rng.random((population_size, customers))))
    while not search.done:
        entrants = rng.integers(population_size, size=(2 * population_size, tournament_size))
        winners = entrants[np.arange(len(entrants)), costs[entrants].argmin(axis=1)]
        cuts = np.sort(rng.integers(customers + 1, size=(population_size, 2)), axis=1)
        couples = zip(tours[winners[::2]], tours[winners[1::2]], cuts, strict=True)
        children = np.array([order_crossover(one, other, *cut) for one, other, cut in couples])
        for child in np.flatnonzero(rng.random(population_size) < mutation_rate):
            places = rng.integers(customers, size=2)
            children[child, places] = children[child, places[::-1]]
        children, child_costs = evaluate(children)
        tours, costs = np.concatenate([tours, children]), np.concatenate([costs, child_costs])
        survivors = _best_distinct(costs, search.problem.least_gain)[:population_size]
        tours, costs = tours[survivors], costs[survivors]


def order_crossover(one: np.ndarray, other: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Keep `one[start:stop]` in place; fill up from `stop` on, wrapping, in `other`'s order."""
    kept = np.zeros(len(one) + 1, bool)
    kept[one[start:stop]] = True
    rest = np.concatenate([other[stop:], other[:stop]])
    rest, behind = rest[~kept[rest]], len(one) - stop
    return np.concatenate([rest[behind:], one[start:stop], rest[:behind]])


def _best_distinct(costs: np.ndarray, noise: float) -> np.ndarray:
    """Indices from the cheapest on, with the clones last so that they cannot take over."""
    ranked = np.argsort(costs, kind="stable")
    clone = np.r_[False, costs[ranked[1:]] <= costs[ranked[:-1]] + noise]
    return np.concatenate([ranked[~clone], ranked[clone]])
