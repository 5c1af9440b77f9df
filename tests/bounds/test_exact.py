from dataclasses import replace

import numpy as np
import pytest
from helpers import brute_force, random_instance, rectangle

from gapso import InputError
from gapso.bounds.exact import solve_exactly


@pytest.mark.parametrize("seed", range(12))
def test_the_model_agrees_with_enumeration(seed):
    instance = random_instance(seed, 6, vehicles=2 if seed > 7 else None)
    solution, proven = solve_exactly(instance)
    assert proven and (solution is None or solution.feasible)
    assert (solution.distance if solution else np.inf) == pytest.approx(brute_force(instance))


@pytest.mark.parametrize(
    "windows",
    [
        {"ready": [0, 0, 0, 0], "due": [99, 3, 5, 99]},  # 1 then 2 needs a start at time 0
        {"due": [18, 5, 12, 20], "ready": [0, 0, 10, 11]},  # one vehicle is home at 19
    ],
)
def test_the_printed_model_forgets_the_depot_legs(windows):
    printed = solve_exactly(rectangle(**windows), depot_legs=False).solution
    repaired = solve_exactly(rectangle(**windows)).solution
    assert printed.distance == 14 and not printed.feasible
    assert repaired.feasible and repaired.distance > 14


@pytest.mark.parametrize("no_road", [np.inf, 99999, 2.0**44, 1e30])
def test_missing_roads_and_huge_entries_agree_with_enumeration(no_road):
    compared = 0
    for seed in range(9):
        plain = random_instance(seed, 5, vehicles=2 if seed % 4 == 0 else None)
        closed = (np.random.default_rng(seed).random((6, 6)) < 0.3) & ~np.eye(6, dtype=bool)
        distance, time = (np.where(closed, no_road, m) for m in (plain.distance, plain.travel_time))
        due = np.minimum(plain.due, no_road) if seed == 3 else plain.due
        try:
            instance = replace(plain, distance=distance, travel_time=time, due=due)
        except InputError:
            continue
        solution, proven = solve_exactly(instance)
        optimum = brute_force(instance)
        assert (proven or optimum >= 1e30) and (solution is None or solution.feasible)
        assert (solution.distance if solution else np.inf) == pytest.approx(optimum)
        compared += 1
    assert compared >= 6


def test_routes_too_long_to_compare_are_not_called_proven():
    distance = rectangle().distance.copy()
    distance[:3, 3] = 1e30
    solution, proven = solve_exactly(rectangle(distance=distance))
    assert solution.feasible and not proven


def test_customers_in_one_place_cannot_serve_each_other():
    distance = np.zeros((4, 4))
    distance[0, 1:] = distance[1:, 0] = 5
    instance = rectangle(distance=distance, travel_time=distance, service=[0] * 4, ready=[0] * 4)
    assert solve_exactly(instance).solution.distance == 10
