"""Routes, and the plain-Python check that judges every one of them.

Nothing here is shared with the kernels, so a mistake there cannot hide itself.
"""

import math
from collections import Counter
from collections.abc import Iterable
from html import escape
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

from gapso.problem.errors import InputError
from gapso.problem.instance import Instance, tolerance


class Visit(NamedTuple):
    """One stop of a vehicle. The last visit of a route is the return to the depot, site 0."""

    site: int
    arrival: float
    start: float
    departure: float
    delivered: float


class Solution:
    """Routes for an instance, checked on construction.

    Args:
        instance: The problem that the routes are meant to solve.
        routes: For each vehicle, its customers (1…n) in order, without the depot.

    Attributes:
        routes: The routes that are not empty, as lists.
        distance: Their total length, eq. 1.
        vehicles: How many there are.
        unserved: The customers on no route.
        violations: One sentence for each broken rule.
        feasible: Whether there are no violations.
    """

    def __init__(self, instance: Instance, routes: Iterable[Iterable[int]]) -> None:
        self.instance = instance
        self.routes = customer_lists(routes, instance.customers)
        self.vehicles = len(self.routes)
        self.distance = math.fsum(self._length(route) for route in self.routes)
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

    def _length(self, route: list[int]) -> float:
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
        *_, load = visits[-1]
        if load > instance.capacity + tolerance(instance.capacity):
            yield f"load {load:g} exceeds the capacity {instance.capacity:g}"
        for site, _arrival, start, _departure, _delivered in visits:
            due = instance.due.item(site)
            if start > due and start > due + tolerance(due):  # the first test only saves time
                late = start - due
                amount = f"{late:.2f}" if late >= 0.01 else f"{late:.1g}"
                yield f"{instance.describe(site)} is reached {amount} late"

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "INFEASIBLE"
        fleet = f"{self.vehicles} vehicle{'s' * (self.vehicles != 1)}"
        return f"{self.instance.name}: distance {self.distance:.2f}, {fleet}, {verdict}"

    def __str__(self) -> str:
        lines = [repr(self), *self.violations]
        width = max(map(len, ["stop", *self.instance.labels]))
        for heading, rows in self._timetable():
            lines += ["", heading]
            lines += [
                f"  {stop:<{width}}" + "".join(f" {cell:>9}" for cell in cells)
                for stop, *cells in rows
            ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{escape(repr(self))}</strong></p>"]
        parts += [f"<p>{escape(violation)}</p>" for violation in self.violations[:10]]
        if len(self.violations) > 10:
            parts.append(f"<p>… and {len(self.violations) - 10} more</p>")
        for heading, rows in self._timetable():
            body = "".join(
                "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
                for row in rows
            )
            parts.append(f"<details><summary>{heading}</summary><table>{body}</table></details>")
        # The two classes keep MathJax away from a dollar sign in a name.
        return f'<div class="solution tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _timetable(self) -> Iterable[tuple[str, list[list[str]]]]:
        instance = self.instance
        for number, (route, visits) in enumerate(zip(self.routes, self.schedule(), strict=True), 1):
            rows = [["stop", "demand", "opens", "closes", "arrive", "start", "leave"]]
            for site, arrival, start, departure, _ in visits:
                times = instance.ready[site], instance.due[site], arrival, start, departure
                cells = [f"{instance.demand[site]:g}", *map(instance.format_time, times)]
                rows.append([instance.labels[site], *cells])
            rows[-1][-2:] = "", ""
            load = f"load {visits[-1].delivered:g} of {instance.capacity:g}"
            yield f"Route {number}: distance {self._length(route):.2f}, {load}", rows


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
