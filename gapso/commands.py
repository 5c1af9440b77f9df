"""What each command does. A command returns its exit status and imports only what it needs."""

import json
import math
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import gapso
from gapso.cli import INTERRUPTED
from gapso.problem.errors import InputError
from gapso.problem.formats.files import write_text
from gapso.problem.loading import expand, load_all, reference_distance
from gapso.problem.solution import Solution

NOT_FEASIBLE = 1
PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def solve(arguments: Namespace) -> int:
    instance = gapso.load(arguments.instance, **_problem_options(arguments))
    for path in filter(None, (arguments.out, arguments.plot)):
        _require_writable(path, [arguments.instance])
    if arguments.plot and Path(arguments.plot).suffix.lower() not in PICTURES:
        raise InputError(f"{arguments.plot}: a plot's name must end in {', '.join(PICTURES)}")
    options = {
        name: getattr(arguments, name) for name in ("seed", "evaluations", "seconds", "target")
    }
    _compile([arguments.method])
    try:
        result, interrupted = gapso.solve(instance, arguments.method, **options), False
    except gapso.Interrupted as stop:
        result, interrupted = stop.result, True
    solution = result.solution
    try:
        if arguments.json:
            run = {"instance": instance.name, "method": result.method, "seed": result.seed}
            spent = {"evaluations": result.evaluations, "cpu_seconds": result.cpu_seconds}
            print(json.dumps(run | _facts(solution, "routes", "unserved") | spent))
        else:
            print(f"{result}{_gap(solution)}")
    finally:  # a closed pipe must not cost the files
        if arguments.out:
            gapso.write_solution(arguments.out, solution)
        if arguments.plot:
            gapso.plot(solution).savefig(arguments.plot, dpi=150)
    if not solution.feasible:
        unserved = ", ".join(map(instance.describe, solution.unserved))
        print(f"gapso: no feasible solution found; unserved: {unserved}", file=sys.stderr)
    if interrupted:
        print("gapso: interrupted; these are the best routes so far", file=sys.stderr)
    return INTERRUPTED if interrupted else 0 if solution.feasible else NOT_FEASIBLE


def check(arguments: Namespace) -> int:
    instance = gapso.load(arguments.instance, **_problem_options(arguments))
    solution = gapso.read_solution(arguments.solution, instance)
    if arguments.json:
        print(json.dumps(_facts(solution, "violations")))
    else:
        print("\n".join([repr(solution), *solution.violations]) + _gap(solution))
    return 0 if solution.feasible else NOT_FEASIBLE


def bound(arguments: Namespace) -> int:
    instance = gapso.load(arguments.instance, **_problem_options(arguments))
    with _end_at_once_on_interrupt():
        found = gapso.bound(instance, seconds=arguments.seconds)
    possible = math.isfinite(found.lower_bound)
    if arguments.json:
        facts = vars(found) | {"lower_bound": found.lower_bound if possible else None}
        print(json.dumps({"instance": instance.name} | facts))
    elif possible:
        state = (
            "converged" if found.converged else "not converged: valid, but more time may raise it"
        )
        floor = math.floor(found.lower_bound * 100) / 100  # rounding up would not be a bound
        print(f"{instance.name}: lower bound {floor:.2f} after {found.seconds:.1f} s ({state})")
    else:
        print(f"{instance.name}: no feasible solution exists with {instance.fleet} vehicles")
    return 0 if possible else NOT_FEASIBLE


def run(arguments: Namespace) -> int:
    from gapso.study.export import to_csv

    instances = load_all(arguments.instances, **_problem_options(arguments))
    _require_writable(arguments.out, expand(arguments.instances))
    if not arguments.scheduler:
        _compile([name.strip() for name in arguments.methods.lower().split(",")])
    names = "replications", "seed", "evaluations", "jobs", "scheduler"
    runs = gapso.run(
        instances, arguments.methods, **{name: getattr(arguments, name) for name in names}
    )
    write_text(Path(arguments.out), to_csv(runs.drop(columns=["source", "result"]), index=False))
    computed, infeasible = (runs["source"] == "computed").sum(), (~runs["feasible"]).sum()
    print(
        f"{len(runs)} runs written to {arguments.out}: {computed} computed, "
        f"{len(runs) - computed} from the store, {infeasible} infeasible",
        file=sys.stderr,
    )
    return 0 if runs["feasible"].any() else NOT_FEASIBLE


def book(arguments: Namespace) -> int:
    from gapso.study.book.build import build

    index = build(Path.cwd(), arguments.profile, arguments.fresh, dict(arguments.parameter))
    print(f"The book is at {index}")
    return 0


def publish(_arguments: Namespace) -> int:
    from gapso.study.book.publish import publish as publish_runs

    print(f"{publish_runs(Path.cwd()):,} runs are published in {Path('data', 'runs')}")
    return 0


def _problem_options(arguments: Namespace) -> dict[str, Any]:
    names = "customers", "capacity", "vehicles", "rounding", "encoding"
    return {name: getattr(arguments, name) for name in names}


def _facts(solution: Solution, *more: str) -> dict[str, Any]:
    return {name: getattr(solution, name) for name in ("feasible", "distance", "vehicles", *more)}


def _gap(solution: Solution) -> str:
    reference = reference_distance(solution.instance)
    if reference is None or not solution.feasible:
        return ""
    gap = 100 * (round(solution.distance, 2) / reference - 1)
    return f"\n\nGap: {gap:.2f} % to the best distance known, {reference:.2f}"


def _require_writable(name: str, inputs: list[Any]) -> None:
    """Find out before the work, not after it."""
    path = Path(name)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{name}: cannot write there; it must be a file in a folder that exists")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{name}: no permission to write there")
    if path.exists() and any(os.path.exists(other) and path.samefile(other) for other in inputs):
        raise InputError(f"{name}: writing there would overwrite the instance")


def _compile(methods: list[str]) -> None:
    with _end_at_once_on_interrupt():
        from gapso.methods.solving import compile_kernels, with_defaults

        for method in methods:
            with_defaults(method, {})
        for method in methods:
            compile_kernels(method)


@contextmanager
def _end_at_once_on_interrupt() -> Iterator[None]:
    """For LLVM and HiGHS, which Python cannot interrupt, at times when nothing would be lost."""
    previous = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
