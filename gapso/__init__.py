"""A replication of Xu et al. (2015): GA and PSO for vehicle routing with time windows."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gapso.methods.bound import Bound, bound
    from gapso.methods.equations import blend_positions, blend_velocities, move
    from gapso.methods.population import Population
    from gapso.methods.search import Search
    from gapso.methods.solving import Interrupted, Result, solve
    from gapso.problem.errors import InputError
    from gapso.problem.formats.solution_file import read_solution, write_solution
    from gapso.problem.instance import Instance
    from gapso.problem.loading import load
    from gapso.problem.solution import Solution
    from gapso.runs.grid import run
    from gapso.study.audit import audit
    from gapso.study.maps import plot
    from gapso.study.statistics import compare

__version__ = "1.2.0"
__all__ = [
    "Bound",
    "InputError",
    "Instance",
    "Interrupted",
    "Population",
    "Result",
    "Search",
    "Solution",
    "audit",
    "blend_positions",
    "blend_velocities",
    "bound",
    "compare",
    "load",
    "move",
    "plot",
    "read_solution",
    "run",
    "solve",
    "write_solution",
]

# Names are imported on first use: `gapso solve` should not wait for pandas, SciPy and Matplotlib.
_HOMES = {
    "methods.bound": ("Bound", "bound"),
    "methods.equations": ("blend_positions", "blend_velocities", "move"),
    "methods.population": ("Population",),
    "methods.search": ("Search",),
    "methods.solving": ("Interrupted", "Result", "solve"),
    "problem.errors": ("InputError",),
    "problem.formats.solution_file": ("read_solution", "write_solution"),
    "problem.instance": ("Instance",),
    "problem.loading": ("load",),
    "problem.solution": ("Solution",),
    "runs.grid": ("run",),
    "study.audit": ("audit",),
    "study.maps": ("plot",),
    "study.statistics": ("compare",),
}

__path__.append(str(Path(__file__).parent / "compat"))


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"gapso.{home}"), name)
    raise AttributeError(f"module 'gapso' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
