"""The key of a stored run: a hash of its instance, setting and seed.

Users' stores are found by these keys, so nothing here may change what it gives.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gapso.methods import Method, is_ours, with_defaults
from gapso.methods.checks import name_of
from gapso.problem.instance import Instance
from gapso.problem.objectives import RouteCost
from gapso.runs import pickles
from gapso.runs.store import digest

# Any other parameter enters a key only if it is not at its default, so adding one alters no key.
ALWAYS_IN_KEY = {
    "gapso": "swarm_size k1 k2 v_max inertia crossover p_c mate decoder local_search write_back",
    "ga": "population_size tournament_size mutation_rate local_search write_back",
    "pso": "swarm_size personal_pull global_pull local_pull neighbour_pull ring_size "
    "spare_vehicles local_search write_back",
    "aco": "ants beta greediness evaporation local_search",
    "random": "decoder local_search",
    "memetic": "swarm_size crossover reheat_from reheat_to restarts tail_exchanges",
}


class Setting:
    """A method with its parameters and budget: what the seeds on one instance have in common.

    Attributes:
        name: The method's name in a store, where a user's function may be called "ga" too.
        plain: The parameters that are data. `functions` stands for the others.
        functions: A hash of a user's functions, "" if there are none, None if they have no hash.
    """

    def __init__(
        self, method: Method, parameters: dict[str, Any], evaluations: int, functions: str | None
    ) -> None:
        self.method, self.parameters, self.evaluations = method, parameters, evaluations
        self.name = name_of(method) if is_ours(method) else f"own {name_of(method)}"
        self.plain = {
            name: _as_data(value) for name, value in parameters.items() if _is_plain(value)
        }
        self.functions = functions

    @cached_property
    def canonical(self) -> dict[str, object]:
        return {name: _canonical(value) for name, value in self.plain.items()}


def key(instance: Instance, setting: Setting, seed: int) -> str:
    facts = [instance.fingerprint, setting.name, setting.canonical, seed, setting.evaluations]
    return digest([*facts, setting.functions] if setting.functions else facts)


def former_key(instance: Instance, setting: Setting, seed: int, namesake: int) -> str | None:
    """Its key in a store of release 1.1 or before, if that was another.

    Those ignored whether coordinates are degrees, and knew a function by its name alone, with a
    number for each further one of that name.
    """
    if len(setting.plain) < len(setting.parameters):  # such runs were not stored
        return None
    spent = seed, setting.evaluations
    if not is_ours(setting.method):
        name = f"{setting.name} {namesake}" if namesake else setting.name
        return digest([_on_a_plane(instance), name, repr(sorted(setting.plain.items())), *spent])
    if instance.degrees:
        return digest([_on_a_plane(instance), setting.name, setting.canonical, *spent])
    return None


@lru_cache(1)  # a grid asks for one instance after another
def _on_a_plane(instance: Instance) -> str:
    return (replace(instance, degrees=False) if instance.degrees else instance).fingerprint


def stated(method: Method, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters that identify a run. A user's defaults are in the function's hash."""
    complete = with_defaults(method, parameters)
    if not is_ours(method):
        return parameters
    defaults, always = with_defaults(method, {}), ALWAYS_IN_KEY[name_of(method)].split()
    return {
        name: value
        for name, value in complete.items()
        if name in always or not np.array_equal(value, defaults[name])
    }


def hash_of_functions(method: Method, parameters: dict[str, Any]) -> str | None:
    """As `Setting.functions`."""
    if is_ours(method) and all(map(_is_plain, parameters.values())):
        return ""
    return pickles.identity([method, sorted(parameters.items())])


def _is_plain(value: object) -> bool:
    if isinstance(value, RouteCost):
        return value.function is None
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return isinstance(_as_data(value), bool | str | int | float | None)


def _as_data(value: Any) -> Any:
    if isinstance(value, RouteCost):
        return value.weights
    return value.item() if isinstance(value, np.generic) else value


def _canonical(value: Any) -> object:
    """2 and 2.0 are the same setting, and so are a tuple and a list."""
    if isinstance(value, tuple | list):
        return [_canonical(_as_data(item)) for item in value]
    if isinstance(value, dict):
        return {name: _canonical(_as_data(item)) for name, item in value.items()}
    return value if isinstance(value, bool | str | None) else float(value)
