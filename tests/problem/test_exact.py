import numpy as np
import pytest
from helpers import brute_force, random_instance, rectangle

from gapso.problem.exact import solve_exactly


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


def test_customers_in_one_place_cannot_serve_each_other():
    distance = np.zeros((4, 4))
    distance[0, 1:] = distance[1:, 0] = 5
    instance = rectangle(distance=distance, travel_time=distance, service=[0] * 4, ready=[0] * 4)
    assert solve_exactly(instance).solution.distance == 10
