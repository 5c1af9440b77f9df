"""Four readings of the article's "real encoding", and a place for your own.

A particle has one key per customer, between 0 and `span`; with "points" it has two more for each
vehicle. Every reading ends with the same repair: customers who do not fit where the keys put them
are inserted where they add least.

"integer" is no reading but a control, the coding that the article rejects: a particle holds a whole
vehicle number for each customer, then a rank for each, and is rounded to those after every move.
"""

import math
from collections.abc import Callable

import numpy as np

from gapso.kernels.decoders import nearest_vehicle, split
from gapso.kernels.plans import Plans, make_plans, plans_from_routes
from gapso.kernels.routes import UNSERVED
from gapso.methods.checks import checked_keys, checked_orders
from gapso.methods.evaluation import Evaluator, LocalSearch
from gapso.methods.population import Population
from gapso.problem.errors import InputError, at, require_choice, require_number
from gapso.problem.instance import Instance

DECODERS = ("vehicle", "split", "insertion", "points", "integer")
Decoder = str | Callable[[np.ndarray, Instance], list[list[int]]]


def by_key(keys: np.ndarray) -> np.ndarray:
    """For each particle, the customers from the smallest key to the largest."""
    return 1 + np.argsort(keys, axis=1, kind="stable")


def split_tours(search: Evaluator, tours: np.ndarray) -> Plans:
    customers = search.instance.customers
    order, places = checked_orders(tours, customers), customers + 1
    plans = Plans(order, np.full(order.shape, UNSERVED, np.int16))
    split(search.problem, plans, np.empty(places), np.zeros(places, np.int64))
    return plans


class Encoding:
    """The way from keys to routes, and back."""

    def __init__(
        self,
        search: Evaluator,
        decoder: Decoder,
        local_search: LocalSearch,
        write_back: bool,
        span: float | None = None,
        spare_vehicles: int | None = None,
    ) -> None:
        if not callable(decoder):
            require_choice("decoder", decoder, DECODERS)
        if span is not None:
            require_number("span", span, 1e-6, 10_000)
        if spare_vehicles is not None:
            require_number("spare_vehicles", spare_vehicles, -10_000, 10_000, whole=True)
        self.search, self.decoder, instance = search, decoder, search.instance
        self.local_search, self.write_back = local_search, write_back
        self.vehicles = instance.fleet
        if spare_vehicles is not None or decoder == "points":
            spare = 1 if spare_vehicles is None else spare_vehicles
            self.vehicles = max(1, min(instance.fleet, search.vehicles_needed + spare))
        elif instance.vehicles is None:
            self.vehicles = min(instance.fleet, 2 * search.vehicles_needed)
        self.span = span or self.vehicles
        self.dimensions = instance.customers * (2 if decoder == "integer" else 1)
        if decoder == "points":
            if instance.coordinates is None:
                raise InputError(
                    f"the decoder 'points', which the method pso uses too, needs coordinates, "
                    f"and {instance.name} has none"
                )
            self.dimensions += 2 * self.vehicles
            self._places = instance.coordinates - instance.coordinates.min(axis=0)
            if instance.degrees:  # a degree of longitude shrinks towards the poles
                self._places[:, 0] *= math.cos(math.radians(instance.coordinates[0, 1]))
            self._extent = self._places.max(axis=0)

    def random_keys(self, particles: int) -> np.ndarray:
        require_number("the number of particles", particles, 1, whole=True)
        return self.search.rng.uniform(0, self.span, (particles, self.dimensions))

    def evaluate(self, keys: np.ndarray, inject: bool = True) -> Population:
        """These particles with their routes and costs. Write-back changes the keys to match."""
        search = self.search
        blank = make_plans(np.zeros((len(keys), search.instance.customers), np.uint16))
        swarm = Population(blank, np.full(len(keys), np.inf), keys, self.span)
        for rows in search.budget.slices(len(keys)):
            part, plans = keys[rows], self.decode(keys[rows])
            if self.decoder == "integer":
                self._write_integers(part, plans.order, plans.order, plans.vehicle)
            is_injected = inject and search.inject_initial(plans)
            costs = search.evaluate(plans, self.local_search)
            if self.write_back and not search.done:
                self._write(part, plans)
            elif is_injected:
                self._write(part[:1], Plans(plans.order[:1], plans.vehicle[:1]))
            swarm[rows] = Population(plans, costs, part)
        return swarm

    def decode(self, keys: np.ndarray) -> Plans:
        search, keys = self.search, checked_keys(keys, self.dimensions)
        customers = search.instance.customers
        if callable(self.decoder):
            solutions = [self.decoder(row.copy(), search.instance) for row in keys]
            with at("what the decoder returned"):
                return plans_from_routes(solutions, customers)
        if self.decoder == "points":
            plans, scratch = make_plans(by_key(keys[:, :customers])), np.empty(self.vehicles)
            points = self._points(keys)
            nearest_vehicle(search.problem, search.routes, plans, self._places, points, scratch)
            return plans
        order = by_key(keys[:, -customers:])
        if self.decoder == "split":
            return split_tours(search, order)
        if self.decoder == "insertion":
            return make_plans(order)
        chosen = np.take_along_axis(keys, order - 1, axis=1).clip(0, math.ceil(self.span) - 1)
        return make_plans(order, chosen.astype(int))

    def _points(self, keys: np.ndarray) -> np.ndarray:
        """Each vehicle's point on the map. One far off the map is as good as one at infinity."""
        shares = keys[:, self.search.instance.customers :].clip(-1e9, 1e9) / self.span
        return np.ascontiguousarray(shares.reshape(len(keys), self.vehicles, 2) * self._extent)

    def _write(self, keys: np.ndarray, plans: Plans) -> None:
        vehicle = np.where(plans.vehicle == UNSERVED, math.ceil(self.span) - 1, plans.vehicle)
        if self.decoder == "vehicle":
            np.put_along_axis(keys, plans.order - 1, vehicle + _fractions(plans), axis=1)
        elif self.decoder == "integer":
            ranking = np.take_along_axis(plans.order, by_key(_fractions(plans)) - 1, axis=1)
            self._write_integers(keys, ranking, plans.order, vehicle)
        elif self.decoder == "points":
            self._write_points(keys, plans)
        else:
            self._write_ranks(keys, plans.order)

    def _write_integers(
        self, keys: np.ndarray, ranking: np.ndarray, order: np.ndarray, vehicle: np.ndarray
    ) -> None:
        np.put_along_axis(keys, order - 1, vehicle + 0.5, axis=1)  # so that truncating rounds
        self._write_ranks(keys[:, order.shape[1] :], ranking)

    def _write_ranks(self, keys: np.ndarray, order: np.ndarray) -> None:
        ranks = np.arange(order.shape[1]) + 0.5
        np.put_along_axis(keys, order - 1, ranks * self.span / len(ranks), axis=1)

    def _write_points(self, keys: np.ndarray, plans: Plans) -> None:
        """Move each vehicle's point to the centre of its route."""
        points = self._points(keys)
        particle, place = np.nonzero((plans.vehicle != UNSERVED) & (plans.vehicle < self.vehicles))
        route = particle * self.vehicles + plans.vehicle[particle, place]
        sizes = np.bincount(route, minlength=points.size // 2)
        for axis, along in enumerate(self._places[plans.order[particle, place]].T):
            totals = np.bincount(route, along, len(sizes))
            points.reshape(-1, 2)[sizes > 0, axis] = totals[sizes > 0] / sizes[sizes > 0]
        shares = points / np.where(self._extent, self._extent, 1)
        keys[:, plans.order.shape[1] :] = self.span * shares.reshape(len(keys), -1)


def _fractions(plans: Plans) -> np.ndarray:
    """Numbers in (0, 1) that spread each route's customers evenly."""
    places, opens_route = np.arange(plans.order.shape[1]), np.ones(plans.order.shape, bool)
    opens_route[:, 1:] = plans.vehicle[:, 1:] != plans.vehicle[:, :-1]
    route = np.cumsum(opens_route).reshape(plans.order.shape) - 1
    position = places - np.maximum.accumulate(places * opens_route, axis=1)
    return (position + 0.5) / np.bincount(route.ravel())[route]
