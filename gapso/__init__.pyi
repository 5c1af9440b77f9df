from .auditing import audit as audit
from .bounds.column_generation import Bound as Bound
from .bounds.column_generation import bound as bound
from .files.loading import load as load
from .files.solution_file import read_solution as read_solution
from .files.solution_file import write_solution as write_solution
from .methods.equations import blend_positions as blend_positions
from .methods.equations import blend_velocities as blend_velocities
from .methods.equations import move as move
from .methods.population import Population as Population
from .methods.result import Interrupted as Interrupted
from .methods.result import Result as Result
from .methods.search import Search as Search
from .problem.errors import InputError as InputError
from .problem.instance import Instance as Instance
from .problem.objectives import RouteCost as RouteCost
from .problem.solution import Solution as Solution
from .runs.grid import run as run
from .solving import solve as solve
from .study.films import film as film
from .study.maps import plot as plot
from .study.statistics import compare as compare

__version__: str
