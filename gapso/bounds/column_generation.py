"""A lower bound on the distance, by column generation.

Give each customer a price, and let z be the least that any route costs beyond its customers'
prices. A solution with k routes is then at least (the sum of the prices) + k z long, whatever the
prices are. Only such figures are returned, so the bound holds even if the search is cut short.
The linear programme over the routes seen so far merely suggests good prices.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, eye_array, hstack

from gapso.bounds.pricing import (
    FINISHED,
    PAUSED,
    extend_labels,
    new_pricing,
    restart,
    route_ending_at,
)
from gapso.kernels.legs import Legs, priced_legs
from gapso.kernels.problem import prepare
from gapso.methods.search import Search
from gapso.problem.errors import InputError, require_number
from gapso.problem.instance import Instance, tolerance
from gapso.progress import progress_bar
from gapso.solving import solve, toy_instance

WORK_PER_CALL = 2_000_000
COLUMNS_PER_CUSTOMER = 10
MANY_LABELS = 150_000  # beyond this, a quick search for routes is tried before the exact one
SMALLEST_STEP = 0.1
EXACT_EVERY = 4  # rounds, so that the bound rises long before the programme has converged
BELOW_ROUNDING = 1 - 1e-10  # so that rounding errors cannot lift a bound too high
Route = tuple[int, ...]


@dataclass(frozen=True)
class Bound:
    """No feasible solution is shorter than `lower_bound`; if it is infinite, none exists.

    Attributes:
        lower_bound: The bound.
        converged: Whether more time would leave it as it is.
        seconds: The time taken, without compilation.
        prices: Those of the sites from which the bound follows.
    """

    lower_bound: float
    converged: bool
    seconds: float
    prices: tuple[float, ...] = field(default=(), repr=False)


def bound(instance: Instance, *, seconds: float = 60.0) -> Bound:
    """Compute a lower bound on the total distance.

    Args:
        instance: The problem.
        seconds: The time limit. A bound that it cuts short is weaker, but still valid.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"bound needs an instance: use bound(load(…)), not {type(instance).__name__}"
        )
    require_number("seconds", seconds, 1e-3)
    instance.require_hard_windows("the lower bound")
    toy = toy_instance()  # compile before the clock starts
    solve(toy, "memetic", evaluations=1)
    bound_from(toy, np.zeros(toy.customers + 1))
    started = time.perf_counter()
    with progress_bar("bound, at most", seconds) as bar:

        def time_left() -> float:
            elapsed = min(seconds, time.perf_counter() - started)
            bar.update(elapsed - bar.n)
            return seconds - elapsed

        lower_bound, converged, prices = _generate_columns(instance, seconds, time_left)
    return Bound(lower_bound, converged, time.perf_counter() - started, tuple(prices.tolist()))


def bound_from(instance: Instance, prices: Iterable[float]) -> float:
    """The bound that these prices prove, by one exact search for routes. Any prices are valid."""
    instance.require_hard_windows("the lower bound")
    given = np.array(list(prices), float)
    if given.shape != (instance.customers + 1,) or given[0] or not np.isfinite(given).all():
        raise InputError(f"{instance.name} needs a finite price for each site, and 0 for the depot")
    legs = priced_legs(instance, vehicles_first=False)
    least, _ = _Pricer(instance, legs, lambda: math.inf).price(given, exact=True)
    return 0.0 if least is None else _Master(instance, legs).proven(given, least) * BELOW_ROUNDING


def _generate_columns(
    instance: Instance, seconds: float, time_left: Callable[[], float]
) -> tuple[float, bool, np.ndarray]:
    legs = priced_legs(instance, vehicles_first=False)  # none is longer than it really is
    master, pricer = _Master(instance, legs), _Pricer(instance, legs, time_left)
    centre, best = _first_prices(instance, legs, master.fewest)

    def limit_head_start(search: Search) -> None:
        search.budget.stopped |= time_left() < 0.8 * seconds

    # Good routes give the programme a head start.
    first = solve(
        instance, "memetic", evaluations=100 * instance.customers, observer=limit_head_start
    )
    master.add(first.solution.routes)
    converged, rounds, step = False, 0, 0.5
    while not converged and master.solve(time_left()):
        # Prices part of the way from the best so far to the programme's swing less than its own.
        added = 0
        while not (added or converged) and time_left() > 0:
            rounds += 1
            prices = centre + step * (master.prices - centre)
            if pricer.exact_labels > MANY_LABELS and rounds % EXACT_EVERY:
                added = master.add(pricer.price(prices, exact=False)[1], only_improving=True)
                if added:
                    break
            least, routes = pricer.price(prices, exact=True)
            added += master.add(routes, only_improving=True)
            if least is None:
                step /= 2
                continue
            value = master.proven(prices, least)
            converged = step == 1 and not added
            if value > best or not added:
                centre, best, step = prices, max(best, value), min(1.0, 2 * step)
            else:
                step = max(SMALLEST_STEP, 0.7 * step)
            converged |= best > master.longest or master.value - best <= 1e-6 * master.value
    best = math.inf if best > master.longest else best * BELOW_ROUNDING
    return float(best), bool(converged), centre


def _first_prices(instance: Instance, priced: Legs, fewest: int) -> tuple[np.ndarray, float]:
    """Prices that need no search: each customer's shortest leg in, and what a leg out must add."""
    distance, time = priced.distance, priced.travel_time
    possible = (instance.ready + instance.service)[:, None] + time
    legs = np.where(possible <= instance.due + tolerance(instance.due), distance, np.inf)
    np.fill_diagonal(legs, np.inf)
    legs[0, 1:], legs[1:, 0] = distance[0, 1:], distance[1:, 0]
    inward = legs.min(axis=0)
    legs -= inward
    prices = inward + legs.min(axis=1)
    per_route, prices[0] = prices[0], 0.0
    return prices, prices.sum() + fewest * per_route


class _Pricer:
    def __init__(self, instance: Instance, legs: Legs, time_left: Callable[[], float]) -> None:
        # A bound must allow all that the check allows, which is a hair more than a search does.
        room = float(instance.capacity + tolerance(instance.capacity))
        self.problem, self.time_left = prepare(instance, legs)._replace(capacity=room), time_left
        self.problem.sites["due"] = instance.due + tolerance(instance.due)
        self.pricing, self.exact_labels = new_pricing(self.problem), 0
        # Comparing loads is dear, so the capacity is ignored until it is seen to matter.
        self.capacity_binds = not self.pricing.timed or math.isinf(instance.due[0])

    def price(self, prices: np.ndarray, exact: bool) -> tuple[float | None, list[Route]]:
        """z, if the search ran to its end, and the best route that ends at each customer."""
        problem, pricing, loaded = self.problem, self.pricing, self.capacity_binds or not exact
        restart(problem, pricing, by_load=exact and loaded)
        status = PAUSED
        while status == PAUSED and self.time_left() > 0:
            status = extend_labels(problem, pricing, prices, exact, loaded, WORK_PER_CALL)
        if exact:
            self.exact_labels = pricing.counts[0]["labels"]
        ends = np.argsort(pricing.route_cost, kind="stable")[
            : np.isfinite(pricing.route_cost).sum()
        ]
        light = pricing.labels["load"][pricing.route_label[ends]] <= pricing.capacity
        if len(ends) and not light[0]:
            self.capacity_binds = True
            return self.price(prices, exact)
        routes = [route_ending_at(pricing, end) for end in ends[light]]
        return float(pricing.route_cost.min()) if status == FINISHED else None, routes


class _Master:
    """Choose fractions of routes so that every customer is visited once."""

    def __init__(self, instance: Instance, legs: Legs) -> None:
        self.instance = instance
        room = instance.capacity + tolerance(instance.capacity)
        self.fewest = max(1, math.ceil(instance.demand.sum() / room - 1e-9))
        self.distance, has_road = legs.distance, legs.distance < legs.unserved_penalty
        longest_legs = self.distance.max(axis=1, where=has_road, initial=0)
        self.longest = longest_legs[1:].sum() + instance.fleet * longest_legs[0] + 1
        self.lengths: dict[Route, float] = {}
        self.value, self.prices, self.route_price = math.inf, np.zeros(0), 0.0

    def proven(self, prices: np.ndarray, least: float) -> float:
        """The sum of the prices + k z, for the number of routes k that makes it least."""
        return float(prices.sum() + least * (self.fewest if least > 0 else self.instance.fleet))

    def add(self, routes: Iterable[Iterable[int]], only_improving: bool = False) -> int:
        before = len(self.lengths)
        for route in map(list, routes):
            length = self.distance[[0, *route], [*route, 0]].sum()
            if only_improving:
                worth = self.prices[route].sum() + self.route_price
                if length >= worth - 1e-9 * self.value:
                    continue
            self.lengths[tuple(route)] = length
        return len(self.lengths) - before

    def solve(self, seconds: float) -> bool:
        """Update the value and the prices, if there is time."""
        if seconds <= 0:
            return False
        n, routes = self.instance.customers, list(self.lengths)
        visits = np.array([customer - 1 for route in routes for customer in route], int)
        starts = np.cumsum([0, *map(len, routes)])
        cover = csc_array((np.ones(len(visits)), visits, starts), shape=(n, len(routes)))
        cover.sum_duplicates()
        # Very dear stand-ins, one for each customer and one for a route, keep it solvable.
        is_route = np.r_[np.ones(len(routes)), np.zeros(n), 1]
        outcome = linprog(
            np.r_[list(self.lengths.values()), np.full(n + 1, 10 * self.longest)],
            A_eq=hstack([cover, eye_array(n, n + 1)]),
            b_eq=np.ones(n),
            A_ub=[is_route, -is_route],
            b_ub=[self.instance.fleet, -self.fewest],
            options={"presolve": False, "time_limit": seconds},
        )
        if not outcome.success:
            return False
        if outcome.fun < self.value * (1 - 1e-9):  # dropping routes during a stall could cycle
            reduced = outcome.lower.marginals[: len(routes)] - outcome.x[: len(routes)]
            kept = np.argsort(reduced, kind="stable")[: COLUMNS_PER_CUSTOMER * n]
            self.lengths = {routes[column]: self.lengths[routes[column]] for column in kept}
        self.value, self.prices = outcome.fun, np.r_[0.0, outcome.eqlin.marginals]
        self.route_price = outcome.ineqlin.marginals[0] - outcome.ineqlin.marginals[1]
        return True
