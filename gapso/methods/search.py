"""One run as a method and an observer see it: trying candidates, and showing a population."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gapso.kernels.plans import Plans, make_plans, plans_from_routes
from gapso.methods.budget import Budget
from gapso.methods.checks import checked_keys, checked_orders, require_local_search
from gapso.methods.encoding import Decoder, Encoding, split_tours
from gapso.methods.evaluation import NO_LOCAL_SEARCH, Evaluator, LocalSearch
from gapso.methods.population import Diversity, Population
from gapso.methods.result import Help
from gapso.problem.errors import InputError, require_choice
from gapso.problem.instance import Instance
from gapso.problem.objectives import Objective
from gapso.problem.solution import Solution

DIVERSITY_STEPS = 10  # measurements in a run, after the first
NO_PLAN = np.empty(0), np.empty(0)


class Tried(NamedTuple):
    """The cost and the final routes of one candidate; for many, an array and a list of them."""

    costs: Any
    routes: Any


class Search(Evaluator):
    """One run, as a method `my_method(search, **parameters)` and an observer see it.

    Each `try_…` takes one candidate or a list of them, at one evaluation each. It makes their
    routes feasible, by inserting whoever does not fit where they add least, keeps the best so far,
    and returns `(costs, routes)`. Lower is better, and leaving a customer out costs more than any
    routes do. Beyond the budget, the cost is infinity and there are no routes.

    Attributes:
        instance: The problem.
        rng: The seeded NumPy generator. Take all chance from it.
        best_cost: The cost of `best_routes`.
        initial: The routes given to `solve` as `initial`, or None.
        iteration: How many populations the method has shown.
        population: The latest `Population`; None until the first is complete.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int,
        *,
        evaluations: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        observer: Callable[["Search"], None] | None = None,
        objective: Objective = "distance",
        initial: list[list[int]] | None = None,
        on_progress: Callable[[float], object] | None = None,
    ) -> None:
        budget = Budget(evaluations, seconds, instance.customers)
        super().__init__(instance, seed, budget, target, objective, initial)
        self._observer, self._on_progress = observer, on_progress
        self.population: Population | None = None
        self.diversity: list[Diversity] = []
        self._went_without_repair = False
        self.iteration, self._last_measured = 0, -1

    def try_orders(
        self, orders: Any, *, decoder: str = "insertion", local_search: LocalSearch = False
    ) -> Tried:
        """Try orders, each of which holds the customers 1…n once.

        With "insertion" each customer in turn goes where they add least; "split" keeps the order
        and cuts it into routes.
        """
        require_choice("decoder for an order", decoder, ("insertion", "split"))
        rows = checked_orders(orders, self.instance.customers)
        plans = split_tours(self, rows) if decoder == "split" else make_plans(rows)
        return self._tried(self.evaluate(plans, local_search), plans, np.ndim(orders) == 1)

    def try_routes(
        self, routes: Any, *, local_search: LocalSearch = False, repair: bool = True
    ) -> Tried:
        """Try solutions, each a list of routes.

        Customers who are left out, or do not fit where they stand, are inserted elsewhere. With
        `repair=False`, routes that break a rule come back as they are, at a cost of infinity.
        """
        many, customers = _holds_solutions(routes), self.instance.customers
        solutions = list(routes) if many else [routes]
        if repair:
            plans = plans_from_routes(solutions, customers)
            return self._tried(self.evaluate(plans, local_search), plans, not many)
        require_local_search(local_search)
        self._went_without_repair = True
        tried = [self._try_as_given(each, local_search) for each in solutions]
        costs, final_routes = zip(*tried, strict=True)
        return Tried(np.array(costs), list(final_routes)) if many else tried[0]

    def _try_as_given(self, routes: Any, local_search: LocalSearch) -> Tried:
        given = Solution(self.instance, getattr(routes, "routes", routes))
        if given.feasible:  # so there is nothing to repair
            plans = plans_from_routes([given], self.instance.customers)
            return self._tried(self.evaluate(plans, local_search, as_given=True), plans, True)
        for _ in self.budget.batches(1):
            self.record(1, np.inf, *NO_PLAN)
            return Tried(np.inf, given.routes)
        return Tried(np.inf, [])

    def random_keys(
        self,
        particles: int,
        decoder: Decoder = "vehicle",
        *,
        span: float | None = None,
        spare_vehicles: int | None = None,
    ) -> np.ndarray:
        """A row of random keys for each particle. The options are those of `gapso`."""
        return Encoding(self, decoder, False, False, span, spare_vehicles).random_keys(particles)

    def key_span(self, decoder: Decoder = "vehicle", *, spare_vehicles: int | None = None) -> float:
        """Unless you give a `span`, keys have a meaning from 0 to this."""
        return Encoding(self, decoder, False, False, None, spare_vehicles).span

    def try_keys(
        self,
        keys: Any,
        decoder: Decoder = "vehicle",
        *,
        local_search: LocalSearch = False,
        write_back: bool = False,
        span: float | None = None,
        spare_vehicles: int | None = None,
    ) -> Tried:
        """Try particles, shaped like those of `random_keys` with the same decoder and options.

        With `write_back`, your array is changed to match the final routes.
        """
        encoding = Encoding(self, decoder, local_search, write_back, span, spare_vehicles)
        rows = checked_keys(keys, encoding.dimensions)
        is_yours = isinstance(keys, np.ndarray) and keys.dtype == float and keys.flags.writeable
        if write_back and not is_yours:
            raise InputError("write_back changes the keys, so they must be a NumPy array of floats")
        # Only write-back can tell the caller that a particle has become the initial routes.
        swarm = encoding.evaluate(rows if write_back else rows.copy(), inject=write_back)
        return self._tried(swarm.costs, swarm.plans, np.ndim(keys) == 1)

    def set_population(self, routes: Any, costs: Any, keys: Any = None, span: float = 1.0) -> None:
        """Show the observer a population: each member's routes, cost and, if it has any, keys."""
        members = len(routes)
        if not members or len(costs) != members or (keys is not None and len(keys) != members):
            raise InputError("a population needs routes, a cost and any keys for each member")
        plans = plans_from_routes(routes, self.instance.customers)
        keys = None if keys is None else np.array(keys, float)
        self.show(Population(plans, np.array(costs, float), keys, span))

    def show(self, population: Population) -> None:
        if self.done and np.isinf(population.costs).any():  # the budget ran out in the middle
            return
        everyone = np.arange(len(population.costs))
        self.population = seen = population[everyone]  # a copy: the method goes on changing it
        self.iteration += 1
        if (step := int(self.progress * DIVERSITY_STEPS)) > self._last_measured:
            self._last_measured = step
            self.diversity.append(Diversity(self.spent, seen.key_spread, seen.shared_legs))
        if self._observer:
            self._observer(self)

    @property
    def help(self) -> Help:
        """What the run has really been given so far, whatever the method is said to use."""
        used = {
            kind: count
            for kind, count in self.polished.items()
            if count and kind != NO_LOCAL_SEARCH
        }
        kinds = sorted(used) or [NO_LOCAL_SEARCH]
        if self.initial:
            kinds.append("initial routes")
        if self._went_without_repair:
            kinds.append("no repair")
        return Help(", ".join(kinds), round(sum(used.values()) / max(1, self.spent), 3))

    def record(self, evaluations: int, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Count and keep as an `Evaluator` does, then tell whoever watches."""
        super().record(evaluations, cost, order, vehicle)
        if self._observer:
            self._observer(self)
        elif self._on_progress:
            self._on_progress(self.progress)

    def _tried(self, costs: np.ndarray, plans: Plans, single: bool) -> Tried:
        routes = [
            self.routes_of(order, vehicle) if cost < np.inf else []
            for cost, order, vehicle in zip(costs, *plans, strict=True)
        ]
        return Tried(float(costs[0]), routes[0]) if single else Tried(costs, routes)


def _holds_solutions(given: Any) -> bool:
    """Whether this is a list of solutions, and not the routes of one. Empty lists tell nothing."""
    for member in _items(given):
        if isinstance(member, Solution):
            return True
        for part in _items(member):
            return _is_list(part)  # a route, or else a customer
    return False


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def _items(given: Any) -> Any:
    return given if _is_list(given) else ()
