import math
import pickle

import pytest
from helpers import rectangle, refusal

import gapso
from gapso.problem.objectives import cost_of

R201 = gapso.load("R201", customers=25)


def longest_route(solution):
    return max(map(solution.length_of, solution.routes))


@pytest.mark.parametrize("objective", ["distance", "vehicles", longest_route])
def test_the_history_follows_the_objective(objective):
    result = gapso.solve(R201, evaluations=200, objective=objective, local_search=False)
    result = pickle.loads(pickle.dumps(result))
    costs = [cost for _evaluations, _cpu_seconds, cost in result.history]
    assert len(costs) > 1 and costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(result.cost, abs=1e-9)
    assert result.history[-1].distance == pytest.approx(result.solution.distance)
    name = getattr(objective, "__name__", objective)
    assert (f"objective {name}, cost" in str(result)) == (objective != "distance")


def test_costs_on_paper():
    solution = gapso.Solution(rectangle(), [[1, 2], [3]])
    assert cost_of(solution, "distance") == 20 and cost_of(solution, longest_route) == 12
    assert cost_of(solution, "vehicles") == 2 + 20 / (2 * 4 * 5)
    assert gapso.Result(gapso.Solution(rectangle(), [[1]]), "ga", 1, 1, 0, []).cost == math.inf


def test_vehicles_first_takes_no_target():
    assert "target" in refusal(gapso.solve, R201, objective="vehicles", target=2000)
