"""One chain of simulated annealing, on the budget of a search: the schedule around the kernel."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gapso.kernels.legs import of_ordinary_legs
from gapso.kernels.local_search import ALL_MOVES, NO_MOVES
from gapso.kernels.plans import (
    Plans,
    evaluate,
    make_plans,
    plans_from_routes,
    routes_of,
    write_plan,
)
from gapso.kernels.routes import empty_routes
from gapso.methods.evaluation import kind_of
from gapso.methods.memetic.kernels.annealing import Schedule, anneal, new_annealer, start_from
from gapso.methods.memetic.parts import Part
from gapso.methods.search import Search

COOLING = 0.06  # the temperature falls to this share, and in the last part of an annealing to zero
QUENCH = 0.2  # that last part
# At first these shares of the routes may break a rule. They fall to almost none while the solution
# is still warm enough to make room.
OVERLOADED, LATE, LENIENT_UNTIL = 0.3, 0.2, 0.75
# Longer routes than this are more often at fault somewhere, so their shares grow, up to a limit.
SHORT_ROUTE, MOST_LENIENCE = 9, 2.5
LAST_OFFENDERS = 0.15  # routes, on average
# Of the penalties' logarithms: in all, and in one step.
ADAPTATION, FASTEST_ADAPTATION = 100, 0.005
PROHIBITIVE = 1e6  # times the usual penalties
REPAIR_EVERY = 20  # steps for each customer


@dataclass
class Particle:
    cost: float  # as the search counts it
    routes: list[list[int]]
    idle: int = 0

    @property
    def served(self) -> int:
        return sum(map(len, self.routes))


class Chain:
    """Anneals one solution after another. Temperatures are in units of a short leg.

    Routes are in the numbering of `part`. Unless that is the whole problem, the steps are counted
    but the solutions are not the search's.
    """

    def __init__(self, search: Search, part: Part, tail_exchanges: bool) -> None:
        self.search, self.part, self.tail_exchanges = search, part, tail_exchanges
        self.problem = problem = part.problem
        self.is_whole = problem.customers == search.instance.customers
        self._scratch = empty_routes(problem)

        def mean(values: np.ndarray, legs: Any) -> float:
            lengths = problem.distance[legs]
            return float(of_ordinary_legs(values[legs], lengths, search.legs.ordinary).mean())

        short = np.arange(1, problem.customers + 1)[:, None], problem.successors[1:, :5]
        outward, any_leg = (mean(problem.distance, legs) for legs in (np.s_[0, 1:], np.s_[:]))
        # The second term is for customers who share an address.
        unit = max(mean(problem.distance, short), outward / 100) or 1.0
        # How much farther apart neighbours would be if the sites were spread evenly over a square.
        self.clustering = 1.7 * any_leg / math.sqrt(problem.customers) / unit
        self._speed = unit / (mean(problem.travel_time, short) or unit)
        self._annealer = new_annealer(problem, search.rng, unit, tail_exchanges)
        self._state, self._penalties = self._annealer.state[0], self._annealer.penalties[0]

    def with_fleet(self, vehicles: int) -> "Chain":
        part = self.part._replace(problem=self.problem._replace(fleet=vehicles))
        return Chain(self.search, part, self.tail_exchanges)

    def is_feasible(self, particle: Particle) -> bool:
        return particle.cost < self.problem.unserved_penalty

    def show(self, swarm: list[Particle]) -> Particle:
        """Let the observer see a swarm, if it is one for the whole problem. Returns its best."""
        if self.is_whole:
            routes = [self.part.outward(each.routes) for each in swarm]
            self.search.set_population(routes, [each.cost for each in swarm])
        return min(swarm, key=lambda particle: particle.cost)

    def anneal(
        self, routes: list[list[int]] | None, share: float, hot: float, is_alone: bool = False
    ) -> Particle:
        """The best solution met while cooling for a share of the budget.

        Without routes, it starts by inserting the customers in random order. If it `is_alone`,
        its best is the population, and is shown now and then.
        """
        search, state = self.search, self._state
        self._begin(routes, severity=1.0)
        start, cooled, pace, repaired_at = search.progress, 0.0, math.inf, state["steps"]
        share = min(share, 1 - start)
        while cooled < 1 and share > 0 and not search.done:
            quench = min(1.0, (1 - cooled) / QUENCH)
            lenient = max(0.0, 1 - cooled / LENIENT_UNTIL) * state["used"]
            lenient *= min(MOST_LENIENCE, max(1, self._route_size() / SHORT_ROUTE))
            steps = self._advance(
                min(500, max(100, int(0.1 / pace))),
                heat=hot * COOLING**cooled * quench,
                overloaded=OVERLOADED * lenient + LAST_OFFENDERS * quench,
                late=LATE * lenient + LAST_OFFENDERS * quench,
                adaptation=min(FASTEST_ADAPTATION, ADAPTATION * pace),
            )
            before, cooled = cooled, (search.progress - start) / share
            pace = max(cooled - before, 1e-12) / steps  # the share of this annealing in one step
            if state["steps"] > repaired_at + REPAIR_EVERY * self.problem.customers:
                repaired_at = state["steps"]
                self._repair()
                if is_alone:
                    self.show([self._best()])
        self._repair()
        return self._best()

    def serve_all(self, routes: list[list[int]], patience: float, until: float) -> Particle:
        """Look for places for those whom the routes leave out, without breaking any rule.

        It gives up at the progress `until`, or once `patience`, a share of the budget, has served
        nobody more. The more are still left out, the sooner its patience ends.
        """
        search = self.search
        self._begin(routes, severity=PROHIBITIVE)
        fewest, since = self._left_out(), search.progress
        while fewest and not search.done:
            if search.progress >= min(until, since + patience / fewest):
                break
            self._advance(100, heat=0.5)
            if self._left_out() < fewest:
                fewest, since = self._left_out(), search.progress
        return self._best()

    def _begin(self, routes: list[list[int]] | None, severity: float) -> None:
        problem, penalties = self.problem, self._penalties
        if routes is None:
            self._plan = make_plans(1 + self.search.rng.permutation(problem.customers))
        else:
            self._plan = plans_from_routes([routes], problem.customers)
        self._cost = self._make_feasible(self._plan, ALL_MOVES)
        self._record(self.search.budget.affordable(1))
        start_from(problem, self._annealer, self._plan.order[0], self._plan.vehicle[0])
        # A smaller penalty would make it pay to break the rules on every route.
        distance = self._state["distance"] or self._annealer.unit
        least_load = severity * distance / (problem.sites["demand"].sum() or 1.0) / 2
        least_time = severity * self._speed / 2
        if penalties["least_time"] != least_time:  # otherwise, keep what has been learnt
            penalties["load"], penalties["time"] = 6 * least_load, 6 * least_time
        penalties["least_load"], penalties["least_time"] = least_load, least_time

    def _advance(
        self, steps: int, heat: float, overloaded: float = 0, late: float = 0, adaptation: float = 0
    ) -> int:
        """Make at most so many steps, and say how many."""
        problem, annealer, route_size = self.problem, self._annealer, self._route_size()
        # Steps on very long routes are slow, and the clock must be looked at often.
        steps = self.search.budget.affordable(min(steps, int(30_000 / route_size)))
        # Long routes get longer strings but fewer of them, which keeps their steps cheap.
        schedule = Schedule(
            heat * annealer.unit,
            float(overloaded),
            float(late),
            float(adaptation),
            longest_string=min(15, round(1.8 * math.sqrt(route_size))),
            most_strings=min(5, max(3, round(55 / route_size))),
        )
        order, vehicle = self._plan.order[0], self._plan.vehicle[0]
        self._cost = anneal(problem, annealer, schedule, steps, self._cost, order, vehicle)
        self._record(steps)
        return steps

    def _repair(self) -> None:
        """Offer a feasible copy of the current routes, since the search may end at any time."""
        plan = Plans(self._plan.order.copy(), self._plan.vehicle.copy())
        write_plan(self.problem, self._annealer.trial, plan.order[0], plan.vehicle[0])
        cost = self._make_feasible(plan, NO_MOVES)
        if cost < self._cost - self.search.noise:
            self._plan, self._cost = plan, cost
            self._record(0)

    def _make_feasible(self, plan: Plans, moves: int) -> float:
        problem, costs = self.problem, np.empty(1)
        evaluate(problem, self._scratch, plan, moves, costs)
        used = np.count_nonzero(self._scratch.vehicles["size"])
        return float(costs[0] + used * problem.vehicle_cost)

    def _record(self, evaluations: int) -> None:
        cost = self._cost if self.is_whole else math.inf
        order = self.part.sites[self._plan.order[0]]
        self.search.polished[kind_of(True)] += evaluations  # a step is our local search here
        self.search.record(evaluations, cost, order, self._plan.vehicle[0])

    def _route_size(self) -> float:
        return self.problem.customers / max(1, self._state["used"])

    def _left_out(self) -> int:
        """The customers without a place, and the legs without a road, which cost the same."""
        return int(self._cost // self.problem.unserved_penalty)

    def _best(self) -> Particle:
        return Particle(self._cost, routes_of(self._plan.order[0], self._plan.vehicle[0]))
