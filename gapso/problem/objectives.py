"""What a search minimises. Costs are computed here in plain Python, apart from the kernels."""

from collections.abc import Callable

import numpy as np

from gapso.problem.instance import Instance
from gapso.problem.solution import Solution

Objective = str | Callable[[Solution], float]


def cost_of(solution: Solution, objective: Objective) -> float:
    """The distance; for "vehicles" the fleet, plus a small fraction; or a function's value."""
    if callable(objective):
        return float(objective(solution))
    if objective == "vehicles":
        return solution.vehicles + solution.distance / beyond_any_distance(solution.instance)
    return solution.distance


def beyond_any_distance(instance: Instance) -> float:
    """More than any solution is long."""
    longest = instance.distance.max(where=np.isfinite(instance.distance), initial=0)
    return 2 * (instance.customers + 1) * (float(longest) or 1.0)


def name_of_objective(objective: Objective) -> str:
    """What a table or a chart calls it."""
    objective = getattr(objective, "func", objective)  # the function inside a `partial`
    if isinstance(objective, str):
        return objective
    return getattr(objective, "__name__", type(objective).__name__)
