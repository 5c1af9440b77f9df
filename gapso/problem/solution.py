"""Routes, and the plain-Python check that judges every one of them.

Nothing here is shared with the kernels, so a mistake there cannot hide itself.
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING

from gapso.problem.errors import InputError
from gapso.problem.instance import Instance, tolerance
from gapso.problem.timetable import as_html, as_text, headline
from gapso.problem.visits import Visit

if TYPE_CHECKING:
    import pandas as pd


class Solution:
    """Routes for an instance, checked on construction.

    Args:
        instance: The problem that the routes are meant to solve.
        routes: For each vehicle, its customers (1…n) in order, without the depot.

    Attributes:
        routes: The routes that are not empty, as lists.
        distance: Their total length, eq. 1. Infinite if they need a road that does not exist.
        vehicles: How many there are.
        unserved: The customers on no route.
        violations: One sentence for each broken rule.
        feasible: Whether there are no violations.
    """

    def __init__(self, instance: Instance, routes: Iterable[Iterable[int]]) -> None:
        self.instance = instance
        self.routes = customer_lists(routes, instance.customers)
        self.vehicles = len(self.routes)
        self.distance = math.fsum(map(self.length_of, self.routes))
        visits = Counter(customer for route in self.routes for customer in route)
        self.unserved = [c for c in range(1, instance.customers + 1) if c not in visits]
        self.violations = [f"{instance.describe(c)} is not served" for c in self.unserved]
        self.violations += [
            f"{instance.describe(c)} is visited {n} times" for c, n in visits.items() if n > 1
        ]
        if instance.vehicles is not None and self.vehicles > instance.vehicles:
            self.violations.append(f"{self.vehicles} routes for {instance.vehicles} vehicles")
        for number, route in enumerate(self.routes, 1):
            self.violations += [f"route {number}: {fault}" for fault in self._faults(route)]
        self.feasible = not self.violations

    def schedule(self) -> list[list[Visit]]:
        """The visits of each route, with every service starting as early as it can."""
        return [[Visit(*visit) for visit in self._drive(route)] for route in self.routes]

    def table(self) -> "pd.DataFrame":
        """The plan for the drivers: a row for each stop, in the file's units and clock.

        Unlike in `schedule`, each vehicle leaves as late as it can without coming back later.
        The manual's page on formats explains the columns.
        """
        from gapso.problem.plan import plan_of  # only now, since pandas is slow to import

        return plan_of(self)

    def length_of(self, route: list[int]) -> float:
        return math.fsum(map(self.instance.distance.item, pairwise([0, *route, 0])))

    def _drive(self, route: list[int]) -> list[tuple[int, float, float, float, float]]:
        """The fields of each `Visit`, as plain tuples: a page may check thousands of solutions."""
        instance, visits = self.instance, []
        time, delivered = instance.ready.item(0), 0.0
        for origin, site in pairwise([0, *route, 0]):
            arrival = time + instance.travel_time.item(origin, site)
            start = max(arrival, instance.ready.item(site))
            time = start + instance.service.item(site)
            delivered += instance.demand.item(site)
            visits.append((site, arrival, start, time, delivered))
        return visits

    def _faults(self, route: list[int]) -> Iterable[str]:
        instance, visits = self.instance, self._drive(route)
        _depot, return_time, *_, load = visits[-1]
        if load > instance.capacity + tolerance(instance.capacity):
            yield f"load {load:g} exceeds the capacity {instance.capacity:g}"
        if return_time == math.inf:
            for leg in pairwise([0, *route, 0]):
                if instance.distance.item(leg) == math.inf:
                    yield "there is no road from {} to {}".format(*map(instance.describe, leg))
        for site, _arrival, start, _departure, _delivered in visits:
            if site and instance.windows == "soft":
                continue
            due = instance.due.item(site)
            if due < start < math.inf and start > due + tolerance(due):  # `due <` only saves time
                late = start - due
                amount = f"{late:.2f}" if late >= 0.01 else f"{late:.1g}"
                yield f"{instance.describe(site)} is reached {amount} late"

    def __repr__(self) -> str:
        return headline(self)

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def customer_lists(routes: Iterable[Iterable[int]], customers: int) -> list[list[int]]:
    """Routes as plain lists, without the empty ones. Refuses whatever is not a customer."""
    try:
        lists = [list(route) for route in routes]
    except TypeError:
        raise InputError("routes must be a list of lists of customers") from None
    for route in lists:
        for customer in route:
            if not isinstance(customer, (int, Integral)) or not 1 <= customer <= customers:
                raise InputError(f"{customer!r} is not one of the customers 1 to {customers}")
    return [list(map(int, route)) for route in lists if route]
