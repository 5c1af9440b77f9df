"""Seeded property tests: the plain check must agree with every kernel."""

from collections import Counter

import numpy as np
import pytest
from helpers import random_instance, valid

from gapso import Solution
from gapso.kernels import moves
from gapso.kernels.insertion import cheapest_anywhere, insert
from gapso.kernels.plans import make_plans, read_plan, routes_of, write_plan
from gapso.kernels.problem import prepare
from gapso.kernels.routes import NOWHERE, clear, empty_routes, refresh


class Bench:
    def __init__(self, seed, customers=14, vehicles=None):
        self.instance, self.rng = (
            random_instance(seed, customers, vehicles),
            np.random.default_rng(seed),
        )
        self.problem = prepare(self.instance)
        self.routes = empty_routes(self.problem)
        self.order, self.vehicle = (
            row[0] for row in make_plans(1 + self.rng.permutation(customers))
        )
        read_plan(self.problem, self.routes, self.order, self.vehicle)

    def solution(self):
        write_plan(self.problem, self.routes, self.order, self.vehicle)
        return Solution(self.instance, routes_of(self.order, self.vehicle))


def propose(name, routes, starts, rng):
    """Random arguments for a move, and the routes that it should make, by list surgery."""
    routes = [list(route) for route in routes]
    a, b = rng.integers(len(routes), size=2)
    if name == "two_opt":
        b = a
    one, other = routes[a], routes[b]
    if not one or (name == "two_opt_star" and a == b):
        return None
    i, j = int(rng.integers(len(one))), int(rng.integers(len(other) + 1))
    before_j = other[j - 1] if j else starts[b]
    if name == "relocate":
        segment = one[i : i + rng.integers(1, 4)]
        if before_j in segment or (a == b and i == j):
            return None
        del one[i : i + len(segment)]
        place = other.index(before_j) + 1 if j else 0
        other[place:place] = segment
        return (segment[0], segment[-1], before_j), routes
    if name == "swap":
        if j == len(other) or (a == b and abs(i - j) < 2):
            return None
        one[i], other[j] = other[j], one[i]
        return (other[j], one[i]), routes
    if name == "two_opt":
        if i <= j:
            return None
        arguments = before_j, one[i]
        one[j : i + 1] = one[j : i + 1][::-1]
        return arguments, routes
    routes[a], routes[b] = one[: i + 1] + other[j:], other[:j] + one[i + 1 :]
    return (one[i], before_j), routes


@pytest.mark.parametrize("name", ["relocate", "swap", "two_opt", "two_opt_star"])
def test_a_move_is_made_exactly_when_feasible_and_changes_what_it_predicts(name):
    outcomes = Counter()
    for seed in range(12):
        bench = Bench(seed, vehicles=6)
        starts = bench.routes.vehicles["start"].tolist()
        for _ in range(250):
            for number in range(6):
                refresh(bench.problem, bench.routes, number)
            before = bench.solution()
            listed = [bench.order[bench.vehicle == number].tolist() for number in range(6)]
            if not (proposal := propose(name, listed, starts, bench.rng)):
                continue
            arguments, routes = proposal
            expected = Solution(bench.instance, routes)
            change = getattr(moves, name)(bench.problem, bench.routes, *arguments, np.inf)
            made = change != moves.NOT_MADE
            assert made == valid(expected)
            assert bench.solution().routes == (expected if made else before).routes
            if made:
                assert change == pytest.approx(expected.distance - before.distance, abs=1e-9)
            outcomes[made] += 1
    assert min(outcomes[True], outcomes[False]) > 30


@pytest.mark.parametrize("seed", range(8))
def test_insertion_finds_the_cheapest_feasible_place(seed):
    bench = Bench(seed, vehicles=4)
    clear(bench.problem, bench.routes)
    for customer in range(1, 15):
        routes = bench.solution().routes
        routes += [[]] * (len(routes) < 4)
        options = [
            Solution(
                bench.instance, [*routes[:r], [*route[:i], customer, *route[i:]], *routes[r + 1 :]]
            )
            for r, route in enumerate(routes)
            for i in range(len(route) + 1)
        ]
        lengths = [option.distance for option in options if valid(option)]
        after = cheapest_anywhere(bench.problem, bench.routes, customer)
        assert (after != NOWHERE) == bool(lengths)
        if lengths:
            insert(bench.problem, bench.routes, customer, after)
            assert bench.solution().distance == pytest.approx(min(lengths))
