"""One run of a grid, and its result as a record for the store."""

import math
from dataclasses import dataclass
from functools import cached_property

import gapso
from gapso.methods import Method, is_ours
from gapso.methods.checks import name_of
from gapso.methods.evaluation import Improvement, kind_of
from gapso.methods.population import Diversity
from gapso.methods.result import Result
from gapso.methods.search import Help
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.problem.objectives import Objective, cost_of
from gapso.problem.solution import Solution
from gapso.runs import keys, stamps
from gapso.runs.keys import Setting
from gapso.runs.machine import hardware
from gapso.runs.store import Record
from gapso.solving import solve


@dataclass(frozen=True, eq=False)
class Run:
    instance: Instance
    setting: Setting
    seed: int
    storable: bool = True
    namesake: int = 0  # for `keys.former_key`

    @property
    def method(self) -> Method:
        return self.setting.method

    @property
    def objective(self) -> Objective:
        return self.setting.parameters.get("objective", "distance")

    @property
    def has_functions(self) -> bool:
        return self.setting.functions != ""

    @property
    def name(self) -> str:
        return f"{name_of(self.method)} on {self.instance.name} with seed {self.seed}"

    @cached_property
    def key(self) -> str:
        if not self.storable:
            return f"unstored-{id(self)}"
        return keys.key(self.instance, self.setting, self.seed)

    def compute(self) -> Record:
        return self.record(outcome_of(self.setting, self.seed, self.instance))

    def record(self, outcome: Record) -> Record:
        """An outcome, with what was asked and the stamp of the code as it is now."""
        record = {
            "key": self.key,
            "code": stamps.stamp(self.setting.name),
            "release": gapso.__version__,
            "instance": self.instance.name,
            "fingerprint": self.instance.fingerprint,
            "method": self.setting.name,
            "parameters": self.setting.plain,
            "seed": self.seed,
        }
        if is_ours(self.method) and (edits := stamps.edits(self.setting.name)):
            record["edits"] = edits
        return record | {name: value for name, value in outcome.items() if name not in record}

    def result(self, record: Record) -> Result | None:
        """The record as a result, or None if the plain check contradicts it."""
        try:
            solution = Solution(self.instance, record["routes"])
        except InputError:
            return None
        claimed = record["feasible"], record["distance"]
        if claimed != (solution.feasible, round(solution.distance, 6)):
            return None
        return Result(
            solution,
            name_of(self.method),
            self.seed,
            record["evaluations"],
            _seconds(record["cpu_seconds"]),
            self._history(record, solution),
            [Diversity(*entry) for entry in record.get("diversity", [])],
            Help(*record["help"]) if "help" in record else self._help_by_parameters(),
            self.objective,
        )

    def _history(self, record: Record, solution: Solution) -> list[Improvement]:
        steps = record["history"]
        if self.objective == "distance":
            costs = [distance for _, _, distance in steps]
        else:
            costs = record.get("costs", [math.nan] * len(steps))
        history = [
            Improvement(evaluations, _seconds(cpu), cost, distance)
            for (evaluations, cpu, distance), cost in zip(steps, costs, strict=True)
        ]
        if history:  # the store rounds the history, but the end of it is known exactly
            evaluations, cpu, _ = history[-1]
            cost = cost_of(solution, self.objective)
            history[-1] = Improvement(evaluations, cpu, cost, solution.distance)
        return history

    def _help_by_parameters(self) -> Help | None:
        """For a record that does not say. Our methods do as they are told; a user's may not."""
        if not is_ours(self.method):
            return None
        local_search = self.setting.parameters.get("local_search", True)
        start = ", initial routes" if self.setting.parameters.get("initial") else ""
        return Help(kind_of(local_search) + start, float(bool(local_search)))


def _seconds(stored: float | None) -> float:
    return math.nan if stored is None else stored


def outcome_of(setting: Setting, seed: int, instance: Instance) -> Record:
    """What a worker does. The instance comes last, since it travels by itself."""
    try:
        result = solve(
            instance,
            setting.method,
            seed=seed,
            evaluations=setting.evaluations,
            **setting.parameters,
        )
    except Exception as error:
        error.add_note(f"That was {name_of(setting.method)} on {instance.name}, seed {seed}.")
        raise
    outcome = {
        "evaluations": result.evaluations,
        "cpu_seconds": round(result.cpu_seconds, 4),
        "machine": hardware(),
        "feasible": result.solution.feasible,
        "distance": round(result.solution.distance, 6),
        "routes": result.solution.routes,
        "history": [
            [step.evaluations, round(step.cpu_seconds, 4), round(step.distance, 2)]
            for step in result.history
        ],
        "diversity": [
            [n, spread and float(f"{spread:.3g}"), round(legs, 3)]
            for n, spread, legs in result.diversity
        ],
        "help": result.help,
    }
    if result.objective != "distance":
        outcome["costs"] = [step.cost for step in result.history]
    return outcome


def same_outcome(one: Record, other: Record) -> bool:
    """Whether two records agree in everything but their timings."""

    def outcome(record: Record) -> tuple:
        steps = [(evaluations, distance) for evaluations, _, distance in record["history"]]
        return record["routes"], record["evaluations"], steps

    both_measured = "diversity" in one and "diversity" in other
    return outcome(one) == outcome(other) and (
        not both_measured or one["diversity"] == other["diversity"]
    )
