"""A method's population at one moment, and how diverse it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gapso.kernels.plans import Plans, routes_of
from gapso.kernels.routes import UNSERVED


class Diversity(NamedTuple):
    """A population's `key_spread` and `shared_legs`, after so many evaluations."""

    evaluations: int
    key_spread: float | None
    shared_legs: float


@dataclass(eq=False, repr=False)
class Population:
    """Particles or chromosomes, as an observer finds them in `search.population`.

    Attributes:
        costs: The cost of each member. With vehicles first, it is the distance plus a charge for
            each vehicle, which is more than any solution is long.
        keys: A row for each member, or None if the method has no keys.
    """

    plans: Plans
    costs: np.ndarray
    keys: np.ndarray | None = None
    span: float = 1.0

    def __getitem__(self, members: Any) -> "Population":
        plans = Plans(self.plans.order[members], self.plans.vehicle[members])
        keys = None if self.keys is None else self.keys[members]
        return Population(plans, self.costs[members], keys, self.span)

    def __setitem__(self, members: Any, others: "Population") -> None:
        self.plans.order[members], self.plans.vehicle[members] = others.plans
        self.costs[members] = others.costs
        if self.keys is not None:
            self.keys[members] = others.keys

    def __add__(self, others: "Population") -> "Population":
        plans = Plans(*map(np.concatenate, zip(self.plans, others.plans, strict=True)))
        keys = None if self.keys is None else np.r_[self.keys, others.keys]
        return Population(plans, np.r_[self.costs, others.costs], keys, self.span)

    @cached_property
    def routes(self) -> list[list[list[int]]]:
        """The routes of each member."""
        return [routes_of(*plan) for plan in zip(*self.plans, strict=True)]

    @property
    def key_spread(self) -> float | None:
        """The standard deviation of a key over the members, on average, as a share of the span."""
        return None if self.keys is None else float(self.keys.std(axis=0).mean() / self.span)

    @property
    def shared_legs(self) -> float:
        """The share of its legs that a member has in common with another, on average."""
        order, vehicle = self.plans.order.astype(np.int64), self.plans.vehicle
        served, opens = vehicle != UNSERVED, np.ones(order.shape, bool)
        opens[:, 1:] = vehicle[:, 1:] != vehicle[:, :-1]
        following = np.where(np.roll(opens, -1, axis=1), 0, np.roll(order, -1, axis=1))
        legs = np.r_[(order * (order.shape[1] + 1) + following)[served], order[opens & served]]
        drivers = np.unique(legs, return_counts=True)[1]
        possible = (len(order) - 1) * len(legs)
        return float((drivers * (drivers - 1)).sum() / possible) if possible else 1.0
