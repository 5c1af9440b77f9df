"""The step that all methods share: from plans to costs, on a budget, keeping the best so far."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from gapso.kernels.legs import priced_legs
from gapso.kernels.local_search import ALL_MOVES, NO_MOVES, OR_OPT
from gapso.kernels.plans import Plans, evaluate, make_plans, plans_from_routes, routes_of
from gapso.kernels.problem import prepare
from gapso.kernels.routes import empty_routes
from gapso.methods.budget import Budget
from gapso.methods.checks import checked_polish, name_of, require_local_search, require_plans
from gapso.methods.result import Improvement
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.problem.objectives import Objective, beyond_any_distance
from gapso.problem.solution import Solution

UNSERVED_COST = 1e100  # of each customer left out, where the scale of the costs is the user's
NO_LOCAL_SEARCH = "no local search"

LocalSearch = bool | str | Callable[[Solution, np.random.Generator], Any]


class Evaluator(Budget):
    """The part of a `Search` that judges candidates."""

    def __init__(
        self,
        instance: Instance,
        seed: int,
        evaluations: int | None,
        seconds: float | None,
        target: float | None,
        objective: Objective,
        initial: list[list[int]] | None,
    ) -> None:
        super().__init__(evaluations, seconds, instance.customers)
        self.instance, self.rng = instance, np.random.default_rng(seed)
        self.objective, self.initial, self._target = objective, initial, target
        self.legs = priced_legs(instance, vehicles_first=objective == "vehicles")
        self.problem = prepare(instance, self.legs)
        self.routes = empty_routes(self.problem)  # the kernels' scratch space
        self.noise = 0.0 if callable(objective) else self.problem.least_gain
        self.best_cost = math.inf
        self.history: list[Improvement] = []
        self.polished: Counter[str] = Counter()  # evaluations, by their kind of local search
        self._best_routes: list[list[int]] = []
        self._initial_plan = plans_from_routes([initial], instance.customers) if initial else None
        if self._initial_plan and (given := Solution(instance, initial or [])).feasible:
            order, vehicle = self._initial_plan
            self._keep(self._cost_of(given), order[0], vehicle[0])

    def evaluate(self, plans: Plans, local_search: LocalSearch) -> np.ndarray:
        """Turn plans into feasible routes, in place, at one evaluation each; return their costs."""
        require_plans(plans, self.instance.customers)
        require_local_search(local_search)
        costs, moves = np.full(len(plans.order), np.inf), _compiled_moves(local_search)
        asks_user, spent_before = callable(local_search) or callable(self.objective), self.spent
        for rows in self.batches(len(costs)):
            batch = Plans(plans.order[rows], plans.vehicle[rows])
            evaluate(self.problem, self.routes, batch, moves, costs[rows])
            for row, order, vehicle in zip(range(rows.start, rows.stop), *batch, strict=True):
                if self.done:
                    costs[row:] = np.inf
                    break
                if asks_user:
                    costs[row] = self._ask_user(costs[row], order, vehicle, local_search)
                self.record(1, costs.item(row), order, vehicle)
        self.polished[kind_of(local_search)] += self.spent - spent_before
        return costs

    def record(self, evaluations: int, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Count evaluations, and keep the plan that they led to if it is the best so far."""
        self.spent += evaluations
        if cost <= self.best_cost + self.noise:
            self._keep(float(cost), order, vehicle)

    def routes_of(self, order: np.ndarray, vehicle: np.ndarray) -> list[list[int]]:
        """A plan's routes, without any that still needs a missing road."""
        routes, legs = routes_of(order, vehicle), self.legs
        if not self.problem.far_legs:
            return routes
        return [r for r in routes if legs.distance[[0, *r], [*r, 0]].max() < legs.unserved_penalty]

    @property
    def best_routes(self) -> list[list[int]]:
        """A copy of the best routes so far."""
        return [route.copy() for route in self._best_routes]

    @cached_property
    def vehicles_needed(self) -> int:
        """A rough fleet size: the routes made by inserting the customers by their deadlines."""
        plans = make_plans(1 + np.argsort(self.instance.due[1:], kind="stable"))
        evaluate(self.problem, self.routes, plans, NO_MOVES, np.empty(1))
        return max(1, int(plans.vehicle.max()) + 1)

    def inject_initial(self, plans: Plans) -> bool:
        """Put the initial routes in place of the first plan, if there are any and only once."""
        waiting, self._initial_plan = self._initial_plan, None
        if waiting:
            plans.order[0], plans.vehicle[0] = waiting.order[0], waiting.vehicle[0]
        return waiting is not None

    def _keep(self, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Keep a plan that is cheaper than the best, or as cheap with fewer vehicles."""
        is_cheaper = cost < self.best_cost - self.noise
        vehicles = 1 + np.count_nonzero(vehicle[1:] != vehicle[:-1])
        if is_cheaper or vehicles < len(self._best_routes):
            self.best_cost, self._best_routes = cost, self.routes_of(order, vehicle)
        if is_cheaper and sum(map(len, self._best_routes)) == self.instance.customers:
            self._note_improvement()

    def _note_improvement(self) -> None:
        vehicles = len(self._best_routes)
        distance = self.best_cost - vehicles * self.problem.vehicle_cost
        if callable(self.objective) or self.problem.far_legs:
            distance = Solution(self.instance, self._best_routes).distance
        cost = self.best_cost if callable(self.objective) else distance
        if self.objective == "vehicles":
            cost = vehicles + distance / self._beyond_any_distance
        self.history.append(Improvement(self.spent, self.cpu_seconds, cost, distance))
        self.stopped |= self._target is not None and cost <= self._target

    @cached_property
    def _beyond_any_distance(self) -> float:
        return beyond_any_distance(self.instance)

    def _ask_user(
        self, cost: float, order: np.ndarray, vehicle: np.ndarray, local_search: LocalSearch
    ) -> float:
        """The cost of a plan under the user's own local search or objective, which need Python."""
        solution = Solution(self.instance, self.routes_of(order, vehicle))
        if callable(local_search) and solution.feasible:
            polished = local_search(solution, self.rng)
            solution = checked_polish(polished, self.instance, name_of(local_search))
            _overwrite(order, vehicle, solution.routes)
        return self._cost_of(solution) if solution.feasible or callable(self.objective) else cost

    def _cost_of(self, solution: Solution) -> float:
        if not callable(self.objective):
            return solution.distance + solution.vehicles * self.problem.vehicle_cost
        if solution.unserved:
            return len(solution.unserved) * UNSERVED_COST
        cost: Any = self.objective(solution)
        if not isinstance(cost, Real) or not abs(float(cost)) < UNSERVED_COST:
            raise InputError(f"the objective must return one finite number, not {cost!r:.60}")
        return float(cost)


def kind_of(local_search: LocalSearch) -> str:
    """What a table of runs calls it."""
    if callable(local_search):
        return f"local search by {name_of(local_search)}"
    if isinstance(local_search, str):
        return local_search
    return "local search" if local_search else NO_LOCAL_SEARCH


def _compiled_moves(local_search: LocalSearch) -> int:
    if callable(local_search) or not local_search:
        return NO_MOVES
    return OR_OPT if local_search == "or-opt" else ALL_MOVES


def _overwrite(order: np.ndarray, vehicle: np.ndarray, routes: list[list[int]]) -> None:
    """Put other routes into a plan. Keys know a vehicle by its number, so the numbers stay."""
    numbers = np.unique(vehicle)
    if len(routes) > len(numbers):
        numbers = np.arange(len(routes))
    order[:] = np.concatenate(routes)
    vehicle[:] = np.repeat(numbers[: len(routes)], [len(route) for route in routes])
