"""A genetic algorithm: on tours, in the manner of Prins (2004), or on the hybrid's own keys."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gapso.methods.checks import checked_orders, checked_position
from gapso.methods.encoding import Decoder, Encoding, by_key, split_tours
from gapso.methods.evaluation import LocalSearch
from gapso.methods.operators import operator
from gapso.methods.population import Population
from gapso.methods.search import Search
from gapso.problem.errors import InputError, require_number

Selection = Callable[[np.ndarray, np.random.Generator], int]
Crossover = Callable[[np.ndarray, np.ndarray, np.random.Generator], np.ndarray]
Mutation = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def ga(
    search: Search,
    *,
    population_size: int = 40,
    tournament_size: int = 4,
    mutation_rate: float = 0.2,
    local_search: LocalSearch = True,
    write_back: bool = True,
    selection: Selection | str | None = None,
    crossover: Crossover | str | None = None,
    mutation: Mutation | None = None,
    decoder: Decoder | None = None,
    span: float | None = None,
    spare_vehicles: int | None = None,
    elites: int | None = None,
) -> None:
    """Tournament selection, order crossover and swap mutation of tours that are split into routes.

    It is strongly elitist: the best distinct parents and children survive.

    Args:
        population_size: How many tours survive, and how many children each generation has.
        tournament_size: How many tours compete to be a parent.
        mutation_rate: The chance that a child mutates. With a decoder, each of its keys is drawn
            anew with a tenth of this chance.
        local_search: As for `gapso`.
        write_back: Whether a tour is replaced by its final routes, end to end.
        selection: "roulette" in place of the tournament, or your function `selection(costs, rng)`,
            which returns the index of one parent.
        crossover: Your function `crossover(one, other, rng)`, which returns one child's tour.
            A tour is an array that holds the customers 1…n once. With a decoder, there are also
            "one-point" and the article's "blend".
        mutation: Your function `mutation(tour, rng)`, which returns the changed tour.
        decoder: As for `gapso`. With one, a chromosome is a row of keys in place of a tour, for
            your functions too. A child then takes each key from either parent, at random.
        span: As for `gapso`.
        spare_vehicles: As for `gapso`.
        elites: Makes it generational: only this many parents survive, in place of the worst
            children.
    """
    require_number("population_size", population_size, 2, 10_000, whole=True)
    require_number("tournament_size", tournament_size, 1, 10_000, whole=True)
    require_number("mutation_rate", mutation_rate, 0, 1)
    if decoder is None and (span is not None or spare_vehicles is not None):
        raise InputError("span and spare_vehicles belong to keys; give ga a decoder as well")
    if decoder is None and isinstance(crossover, str):
        raise InputError(f"the crossover {crossover!r} works on keys; give ga a decoder as well")
    if elites is not None:
        require_number("elites", elites, 0, population_size - 1, whole=True)
    select, cross = operator("ga", "selection", selection), operator("ga", "crossover", crossover)
    rng = search.rng
    genes: _Tours | _Keys = _Tours(search, local_search, write_back, mutation_rate)
    if decoder is not None:
        encoding = Encoding(search, decoder, local_search, write_back, span, spare_vehicles)
        genes = _Keys(search, encoding, mutation_rate / 10)

    population = genes.evaluated(genes.random(population_size))
    while True:
        search.show(population if decoder else replace(population, keys=None))  # a tour is no keys
        if search.done:
            return
        parents = population[_selected(population.costs, tournament_size, select, rng)].keys
        assert parents is not None
        if cross:
            couples = zip(parents[::2], parents[1::2], strict=True)
            children = np.array([genes.checked(cross(*c, rng), "crossover") for c in couples])
        else:
            children = genes.crossed(parents[::2], parents[1::2])
        if mutation:
            for child in np.flatnonzero(rng.random(population_size) < mutation_rate):
                children[child] = genes.checked(mutation(children[child], rng), "mutation")
        else:
            genes.mutate(children)
        offspring = genes.evaluated(children)
        if elites is None:
            population = _best(population + offspring, population_size, search.noise)
        else:
            kept = _best(population, elites, search.noise)
            population = kept + _best(offspring, population_size - elites, search.noise)


def _selected(
    costs: np.ndarray, tournament_size: int, selection: Selection | None, rng: np.random.Generator
) -> np.ndarray:
    """The indices of two parents for each member."""
    if selection:
        chosen = [selection(costs.copy(), rng) for _ in range(2 * len(costs))]
        for index in chosen:
            require_number("the index from selection", index, 0, len(costs) - 1, whole=True)
        return np.array(chosen)
    entrants = rng.integers(len(costs), size=(2 * len(costs), tournament_size))
    return entrants[np.arange(len(entrants)), costs[entrants].argmin(axis=1)]


@dataclass
class _Tours:
    """A chromosome is an order of all the customers, which is split into routes."""

    search: Search
    local_search: LocalSearch
    write_back: bool
    mutation_rate: float

    def random(self, members: int) -> np.ndarray:
        return by_key(self.search.rng.random((members, self.search.instance.customers)))

    def evaluated(self, tours: np.ndarray) -> Population:
        plans = split_tours(self.search, tours)
        if self.search.inject_initial(plans):
            tours[0] = plans.order[0]
        costs = self.search.evaluate(plans, self.local_search)
        return Population(plans, costs, plans.order.astype(int) if self.write_back else tours)

    def crossed(self, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
        cuts = np.sort(self.search.rng.integers(ones.shape[1] + 1, size=(len(ones), 2)), axis=1)
        couples = zip(ones, others, cuts, strict=True)
        return np.array([order_crossover(one, other, *cut) for one, other, cut in couples])

    def mutate(self, tours: np.ndarray) -> None:
        rng = self.search.rng
        for child in np.flatnonzero(rng.random(len(tours)) < self.mutation_rate):
            places = rng.integers(tours.shape[1], size=2)
            tours[child, places] = tours[child, places[::-1]]

    def checked(self, returned: object, function: str) -> np.ndarray:
        if returned is None:
            raise InputError(f"{function} must return the tour; it returned None")
        tours = checked_orders(
            returned, self.search.instance.customers, f"the tour from {function}"
        )
        if len(tours) != 1:
            raise InputError(f"{function} must return one tour, not {len(tours)}")
        return tours[0].astype(int)


@dataclass
class _Keys:
    """A chromosome is a particle's position, so the GA can have the hybrid's decoder."""

    search: Search
    encoding: Encoding
    mutation_rate: float

    def random(self, members: int) -> np.ndarray:
        return self.encoding.random_keys(members)

    def evaluated(self, keys: np.ndarray) -> Population:
        return self.encoding.evaluate(keys)

    def crossed(self, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.where(self.search.rng.random(ones.shape) < 0.5, ones, others)

    def mutate(self, keys: np.ndarray) -> None:
        redrawn = self.search.rng.random(keys.shape) < self.mutation_rate
        keys[redrawn] = self.random(len(keys))[redrawn]

    def checked(self, returned: object, function: str) -> np.ndarray:
        return checked_position(returned, self.encoding.dimensions, function)


def order_crossover(one: np.ndarray, other: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Keep `one[start:stop]` in place; fill up from `stop` on, wrapping, in `other`'s order."""
    kept = np.zeros(len(one) + 1, bool)
    kept[one[start:stop]] = True
    rest = np.concatenate([other[stop:], other[:stop]])
    rest, behind = rest[~kept[rest]], len(one) - stop
    return np.concatenate([rest[behind:], one[start:stop], rest[:behind]])


def _best(members: Population, count: int, noise: float) -> Population:
    """The cheapest, with the clones last so that they cannot take over."""
    costs = members.costs
    ranked = np.argsort(costs, kind="stable")
    clone = np.zeros(len(costs), bool)
    clone[1:] = costs[ranked[1:]] <= costs[ranked[:-1]] + noise
    return members[np.concatenate([ranked[~clone], ranked[clone]])[:count]]
