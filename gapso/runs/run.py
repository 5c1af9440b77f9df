"""One run of a grid: its key, and its result as a record for the store."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gapso.methods import Method, is_ours, with_defaults
from gapso.methods.checks import name_of
from gapso.methods.evaluation import kind_of
from gapso.methods.population import Diversity
from gapso.methods.result import Help, Improvement, Result
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution
from gapso.runs import stamps
from gapso.runs.store import Record, digest
from gapso.solving import solve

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


@dataclass(frozen=True, eq=False)
class Run:
    instance: Instance
    method: Method
    parameters: dict[str, Any]  # as `stated` gives them
    seed: int
    evaluations: int
    code: str | None = None  # the stamp of the package's code; without one, nothing is stored
    pickled: str | None = None  # the identity of a user's functions, if there are any
    namesake: int = 0  # how release 1.1 told apart a grid's functions of one name

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The parameters that are plain data. `pickled` stands for the others."""
        return {
            name: _canonical(value) for name, value in self.parameters.items() if is_plain(value)
        }

    @property
    def storable(self) -> bool:
        return self.code is not None

    @property
    def name(self) -> str:
        return f"{name_of(self.method)} on {self.instance.name} with seed {self.seed}"

    @property
    def setting(self) -> str:
        """What it has in common with the runs on other instances and seeds."""
        return repr((stored_name(self.method), self.pickled, self.settings, self.evaluations))

    @cached_property
    def key(self) -> str:
        if not self.storable:
            return f"unstored-{id(self)}"
        facts = [stored_name(self.method), self.settings, self.seed, self.evaluations]
        if self.pickled:
            facts.append(self.pickled)
        return digest([self.instance.fingerprint, *facts])

    @cached_property
    def former_key(self) -> str | None:
        """The key that an earlier release gave it, if that was another."""
        method, settings = stored_name(self.method), self.settings
        if len(settings) < len(self.parameters):  # such runs were not stored
            return None
        spent = self.seed, self.evaluations
        fingerprint = _former_fingerprint(self.instance)
        if is_ours(self.method):
            key = digest([fingerprint, method, settings, *spent])
            return key if key != self.key else None
        numbered = f"{method} {self.namesake or ''}".strip()
        return digest([fingerprint, numbered, repr(sorted(self.parameters.items())), *spent])

    def compute(self) -> Record:
        return self.record(self.job()(self.instance))

    def job(self) -> "Job":
        return Job(self.method, self.parameters, self.seed, self.evaluations)

    def record(self, outcome: Record) -> Record:
        """What a job returned, with what it was asked."""
        record = {
            "key": self.key,
            "code": self.code,
            "instance": self.instance.name,
            "fingerprint": self.instance.fingerprint,
            "method": stored_name(self.method),
            "parameters": {name: self.parameters[name] for name in self.settings},
            "seed": self.seed,
        }
        if stamps.edits():
            record["edits"] = stamps.edits()
        return record | {name: value for name, value in outcome.items() if name not in record}

    def result(self, record: Record) -> Result | None:
        """The record as a result, or None if the plain check contradicts it."""
        try:
            solution = Solution(self.instance, record["routes"])
        except InputError:
            return None
        if record["key"] != self.key and record["key"] != self.former_key:
            return None
        claimed = record["feasible"], record["distance"]
        if claimed != (solution.feasible, round(solution.distance, 6)):
            return None
        history = [Improvement(n, cpu, z, z) for n, cpu, z in record["history"]]
        if history:  # the store rounds the history, but the end of it is known exactly
            history[-1] = Improvement(*history[-1][:2], solution.distance, solution.distance)
        diversity = [Diversity(*entry) for entry in record.get("diversity", [])]
        given = Help(*record["help"]) if "help" in record else self._help_by_parameters()
        spent = record["evaluations"], record["cpu_seconds"]
        return Result(solution, name_of(self.method), self.seed, *spent, history, diversity, given)

    def _help_by_parameters(self) -> Help | None:
        """For a record that does not say. Our methods do as they are told; a user's may not."""
        if not is_ours(self.method):
            return None
        local_search = self.parameters.get("local_search", True)
        start = ", initial routes" if self.parameters.get("initial") else ""
        return Help(kind_of(local_search) + start, float(bool(local_search)))


@dataclass(frozen=True)
class Job:
    """A run without its instance, which travels to the workers by itself."""

    method: Method
    parameters: dict[str, Any]
    seed: int
    evaluations: int

    def __call__(self, instance: Instance) -> Record:
        options: dict[str, Any] = {"seed": self.seed, "evaluations": self.evaluations}
        try:
            result = solve(instance, self.method, **options, **self.parameters)
        except Exception as error:
            error.add_note(f"That was {name_of(self.method)} on {instance.name}, seed {self.seed}.")
            raise
        return {
            "evaluations": result.evaluations,
            "cpu_seconds": round(result.cpu_seconds, 4),
            "feasible": result.solution.feasible,
            "distance": round(result.solution.distance, 6),
            "routes": result.solution.routes,
            "history": [[s[0], round(s[1], 4), round(s.distance, 2)] for s in result.history],
            "diversity": [
                [n, keys and float(f"{keys:.3g}"), round(legs, 3)]
                for n, keys, legs in result.diversity
            ],
            "help": result.help,
        }


def stated(method: Method, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters that identify a run. A user's defaults are in the function's pickle."""
    complete = with_defaults(method, parameters)
    if not is_ours(method):
        return parameters
    defaults, always = with_defaults(method, {}), ALWAYS_IN_KEY[name_of(method)].split()
    return {
        name: value
        for name, value in complete.items()
        if name in always or not np.array_equal(value, defaults[name])
    }


def stored_name(method: Method) -> str:
    """A user's function may be called "ga" too."""
    return name_of(method) if is_ours(method) else f"own {name_of(method)}"


def is_plain(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(map(is_plain, value))
    value = value.item() if isinstance(value, np.generic) else value
    return isinstance(value, bool | str | int | float | None)


def _canonical(value: Any) -> object:
    """2 and 2.0 are the same setting, and so are a tuple and a list."""
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, bool | str | None) else float(value)


@lru_cache(1)  # a grid asks for one instance after another
def _former_fingerprint(instance: Instance) -> str:
    return (replace(instance, degrees=False) if instance.degrees else instance).fingerprint


def same_outcome(one: Record, other: Record) -> bool:
    """Whether two records agree in everything but their timings."""

    def outcome(record: Record) -> tuple:
        steps = [(evaluations, distance) for evaluations, _, distance in record["history"]]
        return record["routes"], record["evaluations"], steps

    both_measured = "diversity" in one and "diversity" in other
    return outcome(one) == outcome(other) and (
        not both_measured or one["diversity"] == other["diversity"]
    )
