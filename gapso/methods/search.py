"""What all methods share: trying candidates on a budget, and keeping the best routes so far."""

import math
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from gapso.kernels.plans import Plans, evaluate, make_plans, plans_from_routes, routes_of
from gapso.kernels.problem import prepare
from gapso.kernels.routes import UNSERVED, empty_routes
from gapso.methods.budget import Budget
from gapso.methods.checks import checked_keys, checked_orders, require_plans
from gapso.methods.encoding import Decoder, Encoding, split_tours
from gapso.methods.population import Diversity, Population
from gapso.problem.errors import InputError, require_choice
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution

LONGEST_CALL = 0.01  # seconds in one kernel call, so that time limits and Ctrl-C are heeded
DIVERSITY_STEPS = 10  # measurements in a run, after the first
UNSERVED_COST = 1e100  # of each customer left out, where the scale of the costs is the user's

Objective = str | Callable[[Solution], float]


class Improvement(NamedTuple):
    """A new best feasible solution, and what had been spent when it was found."""

    evaluations: int
    cpu_seconds: float
    distance: float


class Tried(NamedTuple):
    """The cost and the final routes of one candidate; for many, an array and a list of them."""

    costs: Any
    routes: Any


class Search(Budget):
    """One run, as a method `my_method(search, **parameters)` and an observer see it.

    Each `try_…` takes one candidate or a list of them, at one evaluation each. It makes their
    routes feasible, by inserting whoever does not fit where they add least, keeps the best so far,
    and returns `(costs, routes)`. Lower is better, and leaving a customer out costs more than any
    routes do. Beyond the budget, the cost is infinity and there are no routes.

    Attributes:
        instance: The problem.
        rng: The seeded NumPy generator. Take all chance from it.
        spent: The evaluations so far.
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
        super().__init__(evaluations, seconds, instance.customers)
        self._target, self._observer, self._on_progress = target, observer, on_progress
        self.instance, self.rng = instance, np.random.default_rng(seed)
        self.objective, self.initial = objective, initial
        self.problem = prepare(instance, vehicles_first=objective == "vehicles")
        self.routes = empty_routes(self.problem)
        self.noise = 0.0 if callable(objective) else self.problem.least_gain
        self.history: list[Improvement] = []
        self.diversity: list[Diversity] = []
        self.population: Population | None = None
        self.iteration, self.best_cost, self._batch, self._measured = 0, math.inf, 1, -1
        self._best_routes: list[list[int]] = []
        self._unplanted = plans_from_routes([initial], instance.customers) if initial else None
        if self._unplanted and (given := Solution(instance, initial or [])).feasible:
            cost = given.distance + given.vehicles * self.problem.vehicle_cost
            cost = self._own_cost(given) if callable(objective) else cost
            self._keep(cost, self._unplanted.order[0], self._unplanted.vehicle[0])

    @property
    def best_routes(self) -> list[list[int]]:
        """A copy of the best routes so far."""
        return [route.copy() for route in self._best_routes]

    @cached_property
    def vehicles_needed(self) -> int:
        """A rough fleet size: the routes made by inserting the customers by their deadlines."""
        plans = make_plans(1 + np.argsort(self.instance.due[1:], kind="stable"))
        evaluate(self.problem, self.routes, plans, False, np.empty(1))
        return max(1, int(plans.vehicle.max()) + 1)

    def try_orders(
        self, orders: Any, *, decoder: str = "insertion", local_search: bool = False
    ) -> Tried:
        """Try orders, each of which holds the customers 1…n once.

        With "insertion" each customer in turn goes where they add least; "split" keeps the order
        and cuts it into routes.
        """
        require_choice("decoder for an order", decoder, ("insertion", "split"))
        rows = checked_orders(orders, self.instance.customers)
        plans = split_tours(self, rows) if decoder == "split" else make_plans(rows)
        return _tried(self.evaluate(plans, local_search), plans, np.ndim(orders) == 1)

    def try_routes(self, routes: Any, *, local_search: bool = False) -> Tried:
        """Try solutions, each a list of routes. Customers that one leaves out are inserted."""
        many = _depth(routes) > 2
        plans = plans_from_routes(list(routes) if many else [routes], self.instance.customers)
        return _tried(self.evaluate(plans, local_search), plans, not many)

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
        local_search: bool = False,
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
        costs = encoding.evaluate(rows if write_back else rows.copy(), plant=write_back)
        return _tried(costs, encoding.plans, np.ndim(keys) == 1)

    def set_population(self, routes: Any, costs: Any, keys: Any = None, span: float = 1.0) -> None:
        """Show the observer a population: each member's routes, cost and, if it has any, keys."""
        sizes = [len(routes.order if isinstance(routes, Plans) else routes), len(costs)]
        if len({*sizes, len(costs if keys is None else keys)}) > 1 or not len(costs):
            raise InputError("a population needs routes, a cost and any keys for each member")
        costs, keys = np.array(costs, float), None if keys is None else np.array(keys, float)
        if np.isinf(costs).any():  # the budget ran out in the middle of this one
            return
        self.population = seen = Population(routes, costs, keys, span, self.instance.customers)
        self.iteration += 1
        if (step := int(self.progress * DIVERSITY_STEPS)) > self._measured:
            self._measured = step
            self.diversity.append(Diversity(self.spent, seen.key_spread, seen.shared_legs))
        if self._observer:
            self._observer(self)

    def plant(self, plans: Plans) -> bool:
        """Put the initial routes in place of the first plan, if there are any and only once."""
        waiting, self._unplanted = self._unplanted, None
        if waiting:
            plans.order[0], plans.vehicle[0] = waiting.order[0], waiting.vehicle[0]
        return waiting is not None

    def evaluate(self, plans: Plans, local_search: bool) -> np.ndarray:
        """Turn plans into feasible routes, in place, at one evaluation each; return their costs.

        How the plans are cut into batches has no effect on the results.
        """
        require_plans(plans, self.instance.customers)
        if not isinstance(local_search, int | np.bool_):
            raise InputError(f"local_search must be True or False, not {local_search!r}")
        self._end_if_overdue()
        costs, first = np.full(len(plans.order), np.inf), 0
        while first < len(costs) and not self.done:
            last = min(first + self.affordable(self._batch), len(costs))
            batch = Plans(plans.order[first:last], plans.vehicle[first:last])
            started = time.perf_counter()
            evaluate(self.problem, self.routes, batch, bool(local_search), costs[first:last])
            each = (time.perf_counter() - started) / (last - first)
            self._batch = 1 + int(LONGEST_CALL / max(each, 1e-6))
            for row in self._worth_a_look(costs, first, last):
                if self.done:
                    costs[first:] = np.inf
                    break
                order, vehicle = plans.order[row], plans.vehicle[row]
                if callable(self.objective):
                    costs[row] = self._own_cost(Solution(self.instance, routes_of(order, vehicle)))
                self.record(row + 1 - first, costs[row], order, vehicle)
                first = row + 1
            first = last
        return costs

    def _worth_a_look(self, costs: np.ndarray, first: int, last: int) -> Iterable[int]:
        """The rows of a batch that may be the best so far, and its last. An observer sees all."""
        if self._observer or callable(self.objective):
            return range(first, last)
        limit = self.best_cost + (last - first) * self.noise  # each tie may raise the best a hair
        numbered = enumerate(costs[first : last - 1].tolist(), first)
        return [*(row for row, cost in numbered if cost <= limit), last - 1]

    def record(self, evaluations: int, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Count evaluations, and keep the plan that they led to if it is the best so far."""
        self.spent += evaluations
        if cost <= self.best_cost + self.noise:
            self._keep(float(cost), order, vehicle)
        if self._observer:
            self._observer(self)
        elif self._on_progress:
            self._on_progress(self.progress)

    def _keep(self, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        cheaper = cost < self.best_cost - self.noise
        if cheaper or np.count_nonzero(vehicle[1:] != vehicle[:-1]) + 1 < len(self._best_routes):
            self.best_cost, self._best_routes = cost, routes_of(order, vehicle)
        if cheaper and vehicle[-1] != UNSERVED:
            distance = level = cost - len(self._best_routes) * self.problem.vehicle_cost
            if callable(self.objective):
                distance = Solution(self.instance, self._best_routes).distance
            self.history.append(Improvement(self.spent, self.cpu_seconds, distance))
            self.stopped |= self._target is not None and level <= self._target

    def _own_cost(self, solution: Solution) -> float:
        assert callable(self.objective)
        if solution.unserved:
            return len(solution.unserved) * UNSERVED_COST
        cost: Any = self.objective(solution)
        if not isinstance(cost, Real) or not abs(float(cost)) < UNSERVED_COST:
            raise InputError(f"the objective must return one finite number, not {cost!r:.60}")
        return float(cost)


def _tried(costs: np.ndarray, plans: Plans, single: bool) -> Tried:
    routes = [
        routes_of(order, vehicle) if cost < np.inf else []
        for cost, order, vehicle in zip(costs, *plans, strict=True)
    ]
    return Tried(float(costs[0]), routes[0]) if single else Tried(costs, routes)


def _depth(nested: Any) -> int:
    """2 for a list of routes, 3 for a list of solutions."""
    if isinstance(nested, Solution):
        return 2
    if not isinstance(nested, list | tuple | np.ndarray) or getattr(nested, "ndim", 1) == 0:
        return 0
    return 1 + next((depth for depth in map(_depth, nested) if depth != 1), 1 if len(nested) else 0)
