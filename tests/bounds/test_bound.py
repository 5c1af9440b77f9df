import itertools
import math

import numpy as np
import pytest
from helpers import brute_force, random_instance, rectangle, refusal

import gapso
from gapso.bounds import column_generation as bound_module
from gapso.bounds.exact import solve_exactly
from gapso.problem.records import reference_distance
from gapso.study import bounds


@pytest.mark.parametrize("seed", range(6))
def test_its_prices_prove_the_bound_again_and_no_others_prove_too_much(seed):
    instance, rng = random_instance(seed, 6), np.random.default_rng(seed)
    found, optimum = gapso.bound(instance), brute_force(instance)
    if math.isfinite(found.lower_bound):
        assert bound_module.bound_from(instance, found.prices) >= found.lower_bound - 1e-6
    for _ in range(20):
        wrong = np.r_[0, found.prices[1:] * rng.uniform(0.5, 2, 6)]
        assert bound_module.bound_from(instance, wrong) <= optimum
    with pytest.raises(gapso.InputError, match="price for each site"):
        bound_module.bound_from(instance, found.prices[1:])


def test_published_prices_give_the_bound_of_a_search_and_only_for_their_instance():
    known, whole = bounds.published_prices(), gapso.load("R101")
    proven = bounds.bounds([whole], 0.001, known, 1)["R101"]
    assert proven.lower_bound == pytest.approx(gapso.bound(whole).lower_bound, rel=1e-5)
    part = gapso.load("R101", customers=10)
    (searched,) = bounds.bounds([part], 10, known, 1).values()
    assert len(searched.prices) == 11 and searched.lower_bound < proven.lower_bound


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_at_most_the_optimum_and_near_it(seed):
    instance = random_instance(seed, 6, vehicles=3 if seed > 7 else None)
    found, optimum = gapso.bound(instance), brute_force(instance)
    assert found.converged and 0.85 * optimum <= found.lower_bound <= optimum


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_it_holds_wherever_the_clock_stops_it(seed, monkeypatch):
    instance = random_instance(seed, 11)  # more customers than a route can remember
    optimum, found = solve_exactly(instance).solution.distance, []
    ticks = itertools.count()
    clock = type("Clock", (), {"perf_counter": staticmethod(lambda: next(ticks))})
    monkeypatch.setattr(bound_module, "time", clock)
    monkeypatch.setattr(bound_module, "WORK_PER_CALL", 300)
    for limit in (1, 5, 10, 20, 40, 80, 10_000):
        found.append(gapso.bound(instance, seconds=limit))
    values = [each.lower_bound for each in found]
    assert values[0] < values[-1] and max(values) <= optimum
    assert not found[0].converged and found[-1].converged


def test_solomon_bounds_lie_below_the_best_distances():
    for name, seconds in (("R101", 60), ("C101", 1), ("R208", 1), ("RC105", 1)):
        instance = gapso.load(name)
        found = gapso.bound(instance, seconds=seconds)
        assert 0 < found.lower_bound <= reference_distance(instance)
        if name == "R101":  # the article's "best known" is 1483.57
            assert found.converged and found.lower_bound > 1630


def test_the_bound_allows_what_the_check_allows():
    instance = rectangle(due=[30, 3 - 5e-8, 12, 20])
    assert (
        gapso.Solution(instance, [[1, 2, 3]]).feasible and gapso.bound(instance).lower_bound <= 14
    )


def test_a_fleet_that_cannot_keep_the_windows_is_proved_too_small():
    instance = rectangle(ready=[0] * 4, due=[30, 3, 5, 4], vehicles=2)
    assert gapso.bound(instance).lower_bound == math.inf


def test_a_name_is_no_instance():
    assert "bound(load(…))" in refusal(gapso.bound, "R101")
