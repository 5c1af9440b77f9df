"""A method's population at one moment, and how diverse it is."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gapso.kernels.plans import Plans, plans_from_routes, routes_of
from gapso.kernels.routes import UNSERVED


class Diversity(NamedTuple):
    """A population's `key_spread` and `shared_legs`, after so many evaluations."""

    evaluations: int
    key_spread: float | None
    shared_legs: float


class Population:
    """What an observer finds in `search.population`.

    Attributes:
        costs: The cost of each member. With vehicles first, it is the distance plus a charge for
            each vehicle, which is more than any solution is long.
        keys: A row for each member, or None if the method has no keys.
    """

    def __init__(
        self,
        members: Plans | list[list[list[int]]],
        costs: np.ndarray,
        keys: np.ndarray | None,
        span: float,
        customers: int,
    ) -> None:
        self.costs, self.keys, self._span, self._sites = costs, keys, span, customers + 1
        if isinstance(members, Plans):
            self._plans = Plans(members.order.copy(), members.vehicle.copy())
        else:
            self._plans = plans_from_routes(members, customers)

    @cached_property
    def routes(self) -> list[list[list[int]]]:
        """The routes of each member."""
        return [routes_of(*plan) for plan in zip(*self._plans, strict=True)]

    @property
    def key_spread(self) -> float | None:
        """The standard deviation of a key over the members, on average, as a share of the span."""
        return None if self.keys is None else float(self.keys.std(axis=0).mean() / self._span)

    @property
    def shared_legs(self) -> float:
        """The share of its legs that a member has in common with another, on average."""
        order, vehicle = self._plans.order.astype(np.int64), self._plans.vehicle
        served, opens = vehicle != UNSERVED, np.ones(order.shape, bool)
        opens[:, 1:] = vehicle[:, 1:] != vehicle[:, :-1]
        following = np.where(np.roll(opens, -1, axis=1), 0, np.roll(order, -1, axis=1))
        legs = np.r_[(order * self._sites + following)[served], order[opens & served]]
        drivers = np.unique(legs, return_counts=True)[1]
        possible = (len(order) - 1) * len(legs)
        return float((drivers * (drivers - 1)).sum() / possible) if possible else 1.0
