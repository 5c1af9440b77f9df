"""The step that all methods share: from plans to costs, on a budget, keeping the best so far."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from gapso.kernels.legs import priced_legs
from gapso.kernels.local_search import ALL_MOVES, NO_MOVES, OR_OPT
from gapso.kernels.plans import Plans, evaluate, make_plans, plans_from_routes, routes_of
from gapso.kernels.pricing import NOISE
from gapso.kernels.problem import prepare, with_route_cost
from gapso.kernels.routes import empty_routes
from gapso.methods.budget import Budget
from gapso.methods.checks import (
    checked_polish,
    name_of,
    require_local_search,
    require_plans,
    require_price_of_lateness,
)
from gapso.methods.result import Improvement
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.problem.objectives import (
    UNSERVED_COST,
    Objective,
    RouteCost,
    beyond_any_distance,
    checked_cost,
    name_of_objective,
)
from gapso.problem.solution import Solution

NO_LOCAL_SEARCH = "no local search"

LocalSearch = bool | str | Callable[[Solution, np.random.Generator], Any]


class Evaluator:
    """The part of a `Search` that judges candidates."""

    def __init__(
        self,
        instance: Instance,
        seed: int,
        budget: Budget,
        target: float | None,
        objective: Objective,
        initial: list[list[int]] | None,
    ) -> None:
        require_price_of_lateness(instance, objective)
        self.instance, self.budget, self.rng = instance, budget, np.random.default_rng(seed)
        self.objective, self.initial, self._target = objective, initial, target
        self.legs = priced_legs(instance, vehicles_first=objective == "vehicles")
        self.problem = prepare(instance, self.legs)
        if isinstance(objective, RouteCost):
            self.problem = with_route_cost(self.problem, instance, objective)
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

    @property
    def spent(self) -> int:
        """The evaluations so far."""
        return self.budget.spent

    @property
    def progress(self) -> float:
        """The share of the budget that is used up. It is exactly 1 after the last try."""
        return self.budget.progress

    @property
    def done(self) -> bool:
        """Whether the budget is spent, the target is met, or Ctrl-C was pressed."""
        self.budget.refuse_idling()
        return self.budget.done

    def evaluate(
        self, plans: Plans, local_search: LocalSearch, as_given: bool = False
    ) -> np.ndarray:
        """Turn plans into feasible routes, in place, at one evaluation each; return their costs.

        `as_given` keeps the repair from moving the customers whom soft windows allow to be late.
        """
        require_plans(plans, self.instance.customers)
        require_local_search(local_search)
        costs, moves = np.full(len(plans.order), np.inf), _compiled_moves(local_search)
        problem, spent_before = self.problem, self.spent
        asks_user = callable(local_search) or (callable(self.objective) and not problem.pricing)
        if as_given and problem.pricing:
            problem = problem._replace(pricing=problem.pricing._replace(avoids_lateness=False))
        for rows in self.budget.batches(len(costs)):
            batch = Plans(plans.order[rows], plans.vehicle[rows])
            evaluate(problem, self.routes, batch, moves, costs[rows])
            self._require_sound_prices()
            for row, order, vehicle in zip(range(rows.start, rows.stop), *batch, strict=True):
                if self.budget.done:
                    costs[row:] = np.inf
                    break
                if asks_user:
                    costs[row] = self._ask_user(costs[row], order, vehicle, local_search)
                self.record(1, costs.item(row), order, vehicle)
        self.polished[kind_of(local_search)] += self.spent - spent_before
        return costs

    def record(self, evaluations: int, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Count evaluations, and keep the plan that they led to if it is the best so far."""
        self.budget.spent += evaluations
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
        cost = distance = self.best_cost - vehicles * self.problem.vehicle_cost
        if callable(self.objective) or self.problem.far_legs:
            best = Solution(self.instance, self._best_routes)
            distance = best.distance
            cost = self.best_cost if callable(self.objective) else distance
            if self.problem.pricing:
                cost, self.noise = self._confirmed_cost(best), NOISE * abs(cost)
        if self.objective == "vehicles":
            cost = vehicles + distance / self._beyond_any_distance
        self.history.append(Improvement(self.spent, self.budget.cpu_seconds, cost, distance))
        self.budget.stopped |= self._target is not None and cost <= self._target

    def _confirmed_cost(self, best: Solution) -> float:
        """The cost by plain Python, which must be the one that the kernels have minimised."""
        cost = self._cost_of(best)
        if not math.isclose(cost, self.best_cost, rel_tol=1e-6, abs_tol=1e-6):
            raise InputError(
                f"{name_of_objective(self.objective)} gives {cost:g} in Python and "
                f"{self.best_cost:g} once compiled. It must not depend on chance, nor on a "
                "variable that changes during the run or inside another module"
            )
        return cost

    def _require_sound_prices(self) -> None:
        """If the compiled function has failed on a route, let Python say how."""
        pricing = self.problem.pricing
        if pricing and pricing.faulty[0] and isinstance(self.objective, RouteCost):
            route = np.trim_zeros(pricing.faulty).tolist()
            self.objective.of_routes([route], self.instance)
            raise InputError(f"{self.objective}, once compiled, fails on the route {route}")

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
        return checked_cost(self.objective(solution), "the objective")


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
