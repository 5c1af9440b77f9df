"""The annealing's running totals, against a plain drive along its routes."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import random_instance, valid

from gapso import Search, Solution
from gapso.kernels.plans import make_plans, routes_of, write_plan
from gapso.kernels.problem import prepare
from gapso.methods.memetic.kernels import soft_routes
from gapso.methods.memetic.kernels.annealing import Schedule, anneal, new_annealer, start_from

CUSTOMERS = 30


def started(instance, seed, left_out=0):
    """An annealer on random routes, which break every rule."""
    problem, rng = prepare(instance), np.random.default_rng(seed)
    annealer = new_annealer(problem, rng, 10.0, True)
    annealer.penalties[0] = 5, 5, 1, 1
    vehicle = rng.integers(3, size=CUSTOMERS)
    vehicle[:left_out] = -1
    plan = make_plans(1 + rng.permutation(CUSTOMERS), vehicle)
    start_from(problem, annealer, plan.order[0], plan.vehicle[0])
    return problem, annealer


def listed(problem, routes):
    order, vehicle = (row[0] for row in make_plans(np.zeros(CUSTOMERS, int)))
    write_plan(problem, routes, order, vehicle)
    assert sorted(order) == list(range(1, CUSTOMERS + 1))
    return routes_of(order, vehicle)


def lateness(instance, route):
    time, late = instance.ready[0], 0.0
    for origin, site in zip([0, *route], [*route, 0], strict=True):
        time = max(time + instance.travel_time[origin, site], instance.ready[site])
        late += max(0.0, time - instance.due[site])
        time = min(time, instance.due[site]) + instance.service[site]
    return late


def assert_true_totals(instance, problem, routes):
    driven, vehicles = listed(problem, routes), routes.vehicles[routes.vehicles["size"] > 0]
    assert vehicles["size"].tolist() == [len(route) for route in driven]
    assert vehicles["load"] == pytest.approx([instance.demand[route].sum() for route in driven])
    late = [lateness(instance, route) for route in driven]
    assert vehicles["lateness"] == pytest.approx(late, abs=1e-5)
    assert vehicles["distance"].sum() == pytest.approx(Solution(instance, driven).distance)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_removal_and_insertion_price_lateness_without_driving_the_route(seed):
    instance = random_instance(seed, CUSTOMERS, 3)
    problem, annealer = started(instance, seed)
    routes, rng, removed = annealer.trial, np.random.default_rng(seed), np.zeros(2, np.uint16)
    assert routes.vehicles["lateness"].all()
    for _ in range(60):
        route = max(listed(problem, routes), key=len)
        soft_routes.take_out(problem, routes, route[rng.integers(len(route) - 1)], removed)
        assert_true_totals(instance, problem, routes)
        for customer in removed.tolist():
            places = [*sum(listed(problem, routes), []), *routes.vehicles["start"].tolist()]
            soft_routes.insert(problem, routes, customer, int(rng.choice(places)))
            assert_true_totals(instance, problem, routes)


@pytest.mark.parametrize("seed", range(12))
def test_annealing_keeps_its_totals_true_and_only_valid_routes_as_the_best(seed):
    instance = random_instance(seed, CUSTOMERS)
    if seed % 4:  # a fleet that is tight, but known to be enough
        instance = replace(instance, vehicles=Search(instance, 0).vehicles_needed)
    problem, annealer = started(instance, seed, left_out=seed)
    problem, state, best = problem._replace(vehicle_cost=1000.0), annealer.state[0], np.inf
    order, vehicle = (row[0] for row in make_plans(np.arange(1, CUSTOMERS + 1)))
    for _ in range(60):
        schedule = Schedule(5.0, 0.1, 0.1, 0.02, longest_string=5, most_strings=5)
        best = anneal(problem, annealer, schedule, 40, best, order, vehicle)
        assert_true_totals(instance, problem, annealer.trial)
        now = Solution(instance, listed(problem, annealer.trial))
        assert sorted(annealer.unserved[: state["unserved"]]) == sorted(now.unserved)
        assert (state["distance"], state["used"]) == (pytest.approx(now.distance), now.vehicles)
        assert valid(now) == (state["late"] + state["overloaded"] == 0)
    kept = Solution(instance, routes_of(order, vehicle))
    assert kept.feasible and best == pytest.approx(kept.distance + 1000 * kept.vehicles)
