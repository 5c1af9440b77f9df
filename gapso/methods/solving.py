"""One way to run any method, and one kind of result."""

import inspect
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Any

import numpy as np

from gapso.methods.aco import aco
from gapso.methods.ga import ga
from gapso.methods.gapso import gapso
from gapso.methods.memetic import memetic
from gapso.methods.pso import pso
from gapso.methods.random_keys import random_keys
from gapso.methods.search import Improvement, Search
from gapso.problem.errors import InputError, require_choice, require_number, unknown
from gapso.problem.instance import Instance, euclidean
from gapso.problem.solution import Solution
from gapso.progress import progress_bar

METHODS: dict[str, Callable[..., None]] = {
    "gapso": gapso,
    "ga": ga,
    "pso": pso,
    "aco": aco,
    "random": random_keys,
    "memetic": memetic,
}


@dataclass(frozen=True, repr=False)
class Result:
    """What a run found, and what it spent.

    Attributes:
        solution: The best routes, checked. Look at `solution.feasible`.
        method: The method's name.
        seed: The seed of the run.
        evaluations: How many solutions were evaluated.
        cpu_seconds: Processor time, without compilation.
        history: (evaluations, cpu_seconds, distance) of each new best feasible solution.
    """

    solution: Solution
    method: str
    seed: int
    evaluations: int
    cpu_seconds: float
    history: list[Improvement]

    def _effort(self) -> str:
        spent = f"{self.evaluations:,} evaluations in {self.cpu_seconds:.2f} CPU seconds"
        return f"{self.method}, seed {self.seed}: {spent}"

    def __repr__(self) -> str:
        return f"{self.solution!r} ({self._effort()})"

    def __str__(self) -> str:
        return f"{self._effort()}\n{self.solution}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._effort())}</p>{self.solution._repr_html_()}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `solve`. The attribute `result` holds the best routes so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def solve(
    instance: Instance,
    method: str = "gapso",
    *,
    seed: int = 1,
    evaluations: int | None = None,
    seconds: float | None = None,
    target: float | None = None,
    observer: Callable[[Search], None] | None = None,
    **parameters: Any,
) -> Result:
    """Search for short routes.

    Args:
        instance: The problem, from `load`.
        method: "gapso", "ga", "pso", "aco", "random" or "memetic".
        seed: With a budget in evaluations, the same seed gives the same routes.
        evaluations: The budget. By default 2,000; for `memetic`, whose evaluations are far
            cheaper, 2,000 for each customer.
        seconds: A budget in wall-clock time instead. Compilation is not counted.
        target: Stop early at a feasible solution no longer than this.
        observer: Called as the search goes on, with an object that has its `progress` (0 to 1),
            the evaluations `spent` and the `best_routes` so far. It replaces the progress bar.
        **parameters: The method's own, such as `swarm_size=40`.

    Raises:
        InputError: For an unknown name or a value out of range.
        Interrupted: On Ctrl-C.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"solve needs an instance: use solve(load(…)), not {type(instance).__name__}"
        )
    parameters = with_defaults(method, parameters)
    require_number("seed", seed, 0, whole=True)
    if target is not None:
        require_number("target", target, 0)
    if seconds is None:
        evaluations = budget(instance, method, evaluations)
    elif evaluations is not None:
        raise InputError("give evaluations or seconds, not both")
    else:
        require_number("seconds", seconds, 1e-3)
    compile_kernels(method, parameters.get("decoder") == "split")
    with progress_bar(method, 1) as bar:
        observer = observer or (lambda search: bar.update(search.progress - bar.n))
        search = Search(
            instance,
            seed,
            evaluations=evaluations,
            seconds=seconds,
            target=target,
            observer=observer,
        )
        with _stop_on_interrupt(search) as interrupts:
            METHODS[method](search, **parameters)
    cpu_seconds, solution = search.cpu_seconds, Solution(instance, search.best_routes)
    result = Result(solution, method, int(seed), search.spent, cpu_seconds, search.history)
    if interrupts:
        raise Interrupted(result)
    return result


def budget(instance: Instance, method: str, evaluations: int | None) -> int:
    if evaluations is None:
        return 2000 * (instance.customers if method == "memetic" else 1)
    require_number("evaluations", evaluations, 1, whole=True)
    return int(evaluations)


def with_defaults(method: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """All the parameters of a method: these, and its defaults for the rest."""
    require_choice("method", method, METHODS)
    _, *declared = inspect.signature(METHODS[method]).parameters.values()
    defaults = {parameter.name: parameter.default for parameter in declared}
    for name, value in parameters.items():
        if name not in defaults:
            raise unknown(f"{method} parameter", name, defaults)
        is_switch = isinstance(defaults[name], bool) and not (
            name == "crossover" and callable(value)
        )
        if is_switch and not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}")
    return defaults | parameters


@cache
def toy_instance() -> Instance:
    corners = np.array([[0.0, 0.0], [0.0, 3.0], [4.0, 3.0], [4.0, 0.0]])
    distance, zeros = euclidean(corners), np.zeros(4)
    return Instance("toy", distance, distance, zeros, zeros, zeros + 99, zeros, 1, 2, corners)


@cache
def compile_kernels(method: str, with_split: bool = False) -> None:
    """Run a method on a toy, so that compiling or loading its kernels is on nobody's clock."""
    parameters = {"decoder": "split"} if with_split else {}
    METHODS[method](Search(toy_instance(), 0, evaluations=5), **parameters)


@contextmanager
def _stop_on_interrupt(search: Search) -> Iterator[list[int]]:
    """Let the first Ctrl-C end the search in good order. A second one is raised as usual."""
    interrupts: list[int] = []

    def stop(number: int, _frame: object) -> None:
        interrupts.append(number)
        search.stopped = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield interrupts
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
