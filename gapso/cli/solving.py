"""The commands that search: `solve`, `bound` and `run`."""

import filecmp
import io
import json
import math
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import gapso
from gapso.cli.plans import plan_option, write_plan
from gapso.cli.reading import INSTANCE, load_options, matrix_files, problem_options
from gapso.cli.shared import (
    INTERRUPTED,
    NOT_FEASIBLE,
    command,
    facts,
    json_option,
    say,
)
from gapso.files.loading import expand, load_all
from gapso.files.outputs import PLOT, ROUTES, RUNS, plan_for, require_writable
from gapso.files.writing import write_bytes, write_text
from gapso.problem.catalogue import instance_files
from gapso.problem.errors import counted
from gapso.problem.instance import Instance
from gapso.problem.records import against_records, recognise
from gapso.problem.solution import Solution

DEFAULTS = "default: gapso on the package's instances, and memetic on your own"
OBJECTIVE: dict[str, Any] = {
    "default": "distance",
    "type": str.lower,
    "metavar": "WHAT",
    "help": "distance (the default), or vehicles and then distance",
}


def add_commands(commands: Any) -> None:
    problem, as_json = problem_options(), json_option()
    add = command(commands, solve, "find routes for one instance", problem, as_json, plan_option())
    add("instance", help=INSTANCE)
    add("--method", type=str.lower, help=f"gapso, ga, pso, aco, random or memetic ({DEFAULTS})")
    add("--seed", type=int, default=1, metavar="N")
    add("--evaluations", type=int, metavar="N", help="a budget that repeats exactly")
    add("--seconds", type=float, metavar="S", help="a budget in time instead")
    add("--target", type=float, metavar="Z", help="stop at a distance of Z or less")
    add("--objective", **OBJECTIVE)
    add("--initial", metavar="FILE.sol", help="routes to start from")
    add("--out", metavar="FILE.sol", help="save the routes, for check and --initial")
    add("--plot", metavar="FILE.png", help="draw the map and the timeline; a .gif shows the search")

    add = command(commands, bound, "prove a lower bound on the distance", problem, as_json)
    add("instance", help=INSTANCE)
    add("--seconds", type=float, default=60.0, metavar="S", help="the time limit (default: 60)")

    add = command(commands, run, "run instances × methods × seeds, resumably", problem)
    add("instances", nargs="+", metavar="instance", help=f"{INSTANCE}, or a group: R1, all, RC1.50")
    add("--methods", metavar="A,B", help=DEFAULTS)
    add("--replications", type=int, default=10, metavar="N", help="how many seeds (default: 10)")
    add("--seed", type=int, default=1, metavar="N", help="the first seed")
    add("--evaluations", type=int, metavar="N", help="the budget of each run")
    add("--objective", **OBJECTIVE)
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")
    add("--out", required=True, metavar="FILE.csv", help="gets a row for each run")


def solve(arguments: Namespace) -> int:
    instance = gapso.load(arguments.instance, **load_options(arguments))
    inputs = [arguments.instance, *matrix_files(arguments)]
    plan = arguments.plan, plan_for(instance)
    require_writable(plan, (arguments.plot, PLOT), (arguments.out, ROUTES), inputs=inputs)
    method = arguments.method
    if method is None:
        method = _default_method([instance], [arguments.instance])
    names = "seed", "evaluations", "seconds", "target", "objective"
    options = {name: getattr(arguments, name) for name in names}
    if arguments.initial:
        options["initial"] = gapso.read_solution(arguments.initial, instance)
    recorder = None
    if arguments.plot and Path(arguments.plot).suffix.lower() == ".gif":
        from gapso.study.films import Recorder

        recorder = Recorder(instance)
    _compile([method])
    search = recorder.solve if recorder else partial(gapso.solve, instance)
    try:
        result, interrupted = search(method, **options), False
    except gapso.Interrupted as stop:
        result, interrupted = stop.result, True
    solution = result.solution
    try:
        if arguments.json:
            run = {"instance": instance.name, "method": result.method, "seed": result.seed}
            spent = {"evaluations": result.evaluations, "cpu_seconds": result.cpu_seconds}
            print(json.dumps(run | facts(solution, "routes", "unserved") | spent))
        else:
            print(instance, result, sep="\n")
            if standing := against_records(solution, arguments.objective):
                print("", *standing, sep="\n")
    finally:  # a closed pipe must not cost the files
        if arguments.out:
            gapso.write_solution(arguments.out, solution)
        if arguments.plan:
            write_plan(arguments.plan, solution)
        if recorder:
            recorder.save(arguments.plot, result)
        elif arguments.plot:
            _write_plot(arguments.plot, solution)
    if not solution.feasible:
        say(f"no feasible solution found; unserved: {instance.describe_all(solution.unserved)}")
    if interrupted:
        say("interrupted; these are the best routes so far")
        return INTERRUPTED
    return 0 if solution.feasible else NOT_FEASIBLE


def _default_method(instances: list[Instance], sources: list[Any]) -> str:
    """The article's method on the package's instances, and the one with the best routes elsewhere.

    A copy of one of the package's files counts, and so does any file with Solomon's numbers.
    """
    for instance, source in zip(instances, sources, strict=True):
        path = os.path.expanduser(source)
        if str(source).upper() in instance_files() or recognise(instance):
            return "gapso"
        if any(filecmp.cmp(path, ours, shallow=False) for ours in instance_files().values()):
            return "gapso"
    return "memetic"


def _write_plot(name: str, solution: Solution) -> None:
    picture = io.BytesIO()
    gapso.plot(solution).savefig(picture, format=Path(name).suffix[1:].lower(), dpi=150)
    write_bytes(name, picture.getvalue())


def bound(arguments: Namespace) -> int:
    instance = gapso.load(arguments.instance, **load_options(arguments))
    with _end_at_once_on_interrupt():
        found = gapso.bound(instance, seconds=arguments.seconds)
    possible = math.isfinite(found.lower_bound)
    if arguments.json:
        proven = {"instance": instance.name, "lower_bound": found.lower_bound if possible else None}
        print(json.dumps(proven | {"converged": found.converged, "seconds": found.seconds}))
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
    from gapso.files.export import to_csv

    instances = load_all(arguments.instances, **load_options(arguments))
    sources: list[Any] = expand(arguments.instances)
    require_writable((arguments.out, RUNS), inputs=[*sources, *matrix_files(arguments)])
    methods = arguments.methods
    if methods is None:
        methods = _default_method(instances, sources)
    if not arguments.scheduler:
        _compile([name.strip() for name in methods.lower().split(",")])
    names = "replications", "seed", "evaluations", "objective", "jobs", "scheduler"
    runs = gapso.run(instances, methods, **{name: getattr(arguments, name) for name in names})
    table = runs.drop(columns=["fingerprint", "source", "result"])
    write_text(arguments.out, to_csv(table, index=False))
    computed, infeasible = (runs["source"] == "computed").sum(), (~runs["feasible"]).sum()
    what = f"{counted(len(runs), 'run')} of {', '.join(runs['method'].unique())}"
    print(
        f"{what} written to {arguments.out}: {computed} computed, "
        f"{len(runs) - computed} from the store, {infeasible} infeasible",
        file=sys.stderr,
    )
    return 0 if runs["feasible"].any() else NOT_FEASIBLE


def _compile(methods: list[str]) -> None:
    with _end_at_once_on_interrupt():
        from gapso.methods import with_defaults
        from gapso.solving import compile_kernels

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
