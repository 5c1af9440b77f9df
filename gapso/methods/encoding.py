"""Three readings of the article's "real encoding", and a place for your own.

A particle has one key per customer, between 0 and `span`. Every reading ends with the same repair:
customers who do not fit where the keys put them are inserted where they add least.

"integer" is no reading but a control, the coding that the article rejects: a particle holds a whole
vehicle number for each customer, then a rank for each, and is rounded to those after every move.
"""

from collections.abc import Callable

import numpy as np

from gapso.kernels.decoders import split
from gapso.kernels.plans import Plans, make_plans, plans_from_routes
from gapso.kernels.routes import UNSERVED
from gapso.methods.search import Search
from gapso.problem.errors import InputError, require_choice
from gapso.problem.instance import Instance
from gapso.problem.solution import customer_lists

DECODERS = ("vehicle", "split", "insertion", "integer")
Decoder = str | Callable[[np.ndarray, Instance], list[list[int]]]


def by_key(keys: np.ndarray) -> np.ndarray:
    """For each particle, the customers from the smallest key to the largest."""
    return 1 + np.argsort(keys, axis=1, kind="stable")


def split_tours(search: Search, tours: np.ndarray) -> Plans:
    plans, places = make_plans(tours), search.instance.customers + 1
    split(search.problem, plans, np.empty(places), np.zeros(places, np.int64))
    return plans


class Encoding:
    """The way from keys to routes, and back."""

    def __init__(
        self, search: Search, decoder: Decoder, local_search: bool, write_back: bool
    ) -> None:
        if not callable(decoder):
            require_choice("decoder", decoder, DECODERS)
        self.search, self.decoder = search, decoder
        self.local_search, self.write_back = local_search, write_back
        self.span = search.instance.fleet
        if search.instance.vehicles is None:
            self.span = min(self.span, 2 * search.vehicles_needed)

    def random_keys(self, particles: int) -> np.ndarray:
        dimensions = self.search.instance.customers * (2 if self.decoder == "integer" else 1)
        return self.search.rng.uniform(0, self.span, (particles, dimensions))

    def evaluate(self, keys: np.ndarray) -> np.ndarray:
        """The cost z of each particle. With write-back the keys change to match their routes."""
        plans = self.decode(keys)
        if self.decoder == "integer":
            self._write_integers(keys, plans.order, plans.order, plans.vehicle)
        costs = self.search.evaluate(plans, self.local_search)
        if self.write_back and not self.search.done:
            self._write(keys, plans)
        return costs

    def decode(self, keys: np.ndarray) -> Plans:
        if callable(self.decoder):
            instance = self.search.instance
            solutions = [_valid(self.decoder(row.copy(), instance), instance) for row in keys]
            return plans_from_routes(solutions, instance.customers)
        customers = self.search.instance.customers
        order = by_key(keys[:, -customers:])
        if self.decoder == "split":
            return split_tours(self.search, order)
        if self.decoder == "insertion":
            return make_plans(order)
        integer_parts = np.take_along_axis(keys, order - 1, axis=1).astype(int)
        return make_plans(order, integer_parts.clip(0, self.span - 1))

    def _write(self, keys: np.ndarray, plans: Plans) -> None:
        vehicle = np.where(plans.vehicle == UNSERVED, self.span - 1, plans.vehicle)
        if self.decoder == "vehicle":
            np.put_along_axis(keys, plans.order - 1, vehicle + _fractions(plans), axis=1)
        elif self.decoder == "integer":
            ranking = np.take_along_axis(plans.order, by_key(_fractions(plans)) - 1, axis=1)
            self._write_integers(keys, ranking, plans.order, vehicle)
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


def _fractions(plans: Plans) -> np.ndarray:
    """Numbers in (0, 1) that spread each route's customers evenly."""
    places, opens_route = np.arange(plans.order.shape[1]), np.ones(plans.order.shape, bool)
    opens_route[:, 1:] = plans.vehicle[:, 1:] != plans.vehicle[:, :-1]
    route = np.cumsum(opens_route).reshape(plans.order.shape) - 1
    position = places - np.maximum.accumulate(places * opens_route, axis=1)
    return (position + 0.5) / np.bincount(route.ravel())[route]


def _valid(routes: list[list[int]], instance: Instance) -> list[list[int]]:
    routes = customer_lists(routes, instance.customers)
    if sum(map(len, routes)) != len(set().union(*routes)):
        raise InputError("the decoder returned a customer more than once")
    return routes
