"""What all methods share: the budget, the evaluation of plans and the best routes so far."""

import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gapso.kernels.plans import Plans, evaluate, make_plans, routes_of
from gapso.kernels.problem import prepare
from gapso.kernels.routes import UNSERVED, empty_routes
from gapso.problem.instance import Instance

LONGEST_CALL = 0.01  # seconds in one kernel call, so that time limits and Ctrl-C are heeded
CUSTOMERS_PER_BUILD = 5000


class Improvement(NamedTuple):
    """A new best feasible solution, and what had been spent when it was found."""

    evaluations: int
    cpu_seconds: float
    distance: float


class Search:
    """One run of a method. Exactly one of `evaluations` and `seconds` is its budget."""

    def __init__(
        self,
        instance: Instance,
        seed: int,
        *,
        evaluations: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        observer: Callable[["Search"], None] | None = None,
    ) -> None:
        self._started, self._cpu_started = time.perf_counter(), time.thread_time()
        self._evaluations, self._seconds = evaluations, seconds
        self._target, self._observer = target, observer
        self.instance, self.rng = instance, np.random.default_rng(seed)
        self.problem = prepare(instance)
        self.routes = empty_routes(self.problem)
        self.spent, self.stopped = 0, False
        self.history: list[Improvement] = []
        self.best_routes: list[list[int]] = []
        self.best_cost = math.inf
        self._batch = 1

    @property
    def progress(self) -> float:
        """The share of the budget that is used up, from 0 to 1."""
        if self._seconds is not None:
            return min(1.0, (time.perf_counter() - self._started) / self._seconds)
        return self.spent / (self._evaluations or 1)

    @property
    def done(self) -> bool:
        return self.spent > 0 and (self.stopped or self.progress >= 1)

    @property
    def cpu_seconds(self) -> float:
        return time.thread_time() - self._cpu_started

    @cached_property
    def vehicles_needed(self) -> int:
        """A rough fleet size: the routes made by inserting the customers by their deadlines."""
        plans = make_plans(1 + np.argsort(self.instance.due[1:], kind="stable"))
        evaluate(self.problem, self.routes, plans, False, np.empty(1))
        return max(1, int(plans.vehicle.max()) + 1)

    def affordable(self, evaluations: int) -> int:
        """As many of these evaluations as the budget allows."""
        return (
            min(evaluations, self._evaluations - self.spent) if self._evaluations else evaluations
        )

    def slices(self, rows: int) -> Iterator[slice]:
        """Parts of a population that can be built between two looks at the clock."""
        size = max(1, CUSTOMERS_PER_BUILD // self.instance.customers)
        for first in range(0, rows, size):
            if not self.done:
                yield slice(first, first + size)

    def evaluate(self, plans: Plans, local_search: bool) -> np.ndarray:
        """Turn plans into feasible routes, in place, at one evaluation each; return their costs.

        A cost is the distance plus a penalty for each unserved customer. Plans beyond the budget
        cost infinity. How the plans are cut into batches has no effect on the results.
        """
        costs, first = np.full(len(plans.order), np.inf), 0
        while first < len(costs) and not self.done:
            last = min(first + self.affordable(self._batch), len(costs))
            batch = Plans(plans.order[first:last], plans.vehicle[first:last])
            started = time.perf_counter()
            evaluate(self.problem, self.routes, batch, local_search, costs[first:last])
            each = (time.perf_counter() - started) / (last - first)
            self._batch = 1 + int(LONGEST_CALL / max(each, 1e-6))
            for row in range(first, last):
                if self.done:
                    break
                self.record(1, costs[row], plans.order[row], plans.vehicle[row])
            first = last
        return costs

    def record(self, evaluations: int, cost: float, order: np.ndarray, vehicle: np.ndarray) -> None:
        """Count evaluations, and keep the plan that they led to if it is the best so far."""
        self.spent += evaluations
        noise = self.problem.least_gain
        if cost <= self.best_cost + noise:
            shorter = cost < self.best_cost - noise
            if shorter or np.count_nonzero(np.diff(vehicle)) + 1 < len(self.best_routes):
                self.best_cost, self.best_routes = float(cost), routes_of(order, vehicle)
            if shorter and vehicle[-1] != UNSERVED:
                self.history.append(Improvement(self.spent, self.cpu_seconds, self.best_cost))
                self.stopped |= self._target is not None and self.best_cost <= self._target
        if self._observer:
            self._observer(self)
