"""The options that say how to read a problem, and `check`, which only reads."""

import json
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import gapso
from gapso.cli.plans import plan_option, write_plan
from gapso.cli.shared import NOT_FEASIBLE, Parser, command, facts, json_option, say
from gapso.files.outputs import plan_for, require_writable
from gapso.files.solution_file import read_written
from gapso.problem.errors import InputError, OutOfReachError
from gapso.problem.instance import ROUNDINGS, Instance
from gapso.problem.records import against_records
from gapso.problem.solution import Solution

INSTANCE = "a Solomon name such as R101, or a file (Solomon, VRPLIB, CSV, TSV or xlsx)"
SCALES = {"dimacs": 10, "none": 1000}  # by which PyVRP makes whole numbers of the legs


def problem_options() -> Parser:
    parser = Parser(add_help=False)
    add = parser.add_argument_group("the problem").add_argument
    add("--customers", type=int, metavar="N", help="keep only the first N")
    add("--capacity", type=float, metavar="Q", help="the load of one vehicle")
    add("--vehicles", type=int, metavar="K", help="the fleet (default: the file's, or unlimited)")
    add("--speed", metavar="V", help="per hour with clock times, else per unit of time; or 40km/h")
    add("--distances", metavar="FILE", help="road distances from row to column; inf for no road")
    add("--times", metavar="FILE", help="a matrix of travel times, in place of a speed")
    add("--windows", default="hard", metavar="HOW", help="hard, or soft: service may be late")
    add("--rounding", default="none", metavar="HOW", help="of legs: none, dimacs or round")
    add("--encoding", metavar="NAME", help="the code page, if names come out garbled")
    add(
        "--column",
        dest="columns",
        action="append",
        metavar="HEADING=MEANING",
        help='what a heading means, as in "slot=time window" or floor=none; may be repeated',
    )
    return parser


def load_options(arguments: Namespace) -> dict[str, Any]:
    """The problem's options, as arguments for `load`."""
    options = {name: getattr(arguments, name) for name in vars(problem_options().parse_args([]))}
    columns = {}
    for text in arguments.columns or []:
        heading, _, meaning = text.rpartition("=")
        if not heading:
            raise InputError(f'--column must read like "slot=time window", not {text!r}')
        columns[heading] = meaning
    return options | {"columns": columns}


def matrix_files(arguments: Namespace) -> list[str]:
    return [name for name in (arguments.distances, arguments.times) if name]


def add_commands(commands: Any) -> None:
    options = problem_options(), json_option(), plan_option()
    add = command(commands, check, "check a solution file", *options)
    add("instance", help=INSTANCE)
    add("solution", help="a file of lines like 'Route #1: 5 3 7' or '0-5-3-7-0'")


def check(arguments: Namespace) -> int:
    try:
        instance = gapso.load(arguments.instance, **load_options(arguments))
    except OutOfReachError as error:
        for rounding, _ in _other_roundings(arguments):
            raise InputError(f"{error}; --rounding {rounding} puts it within reach") from None
        raise
    inputs = [arguments.instance, arguments.solution, *matrix_files(arguments)]
    require_writable((arguments.plan, plan_for(instance)), inputs=inputs)
    solution, cost = read_written(arguments.solution, instance)
    remarks = _rounding_remarks(solution, cost, arguments)
    try:
        if arguments.json:
            print(json.dumps(facts(solution, "violations")))
            for remark in remarks:
                say(f"note: {remark}")
        else:
            print(instance)
            lines = repr(solution), *solution.remarks(), *remarks, *against_records(solution)
            print(*lines, sep="\n")
    finally:  # a closed pipe must not cost the file
        if arguments.plan:
            write_plan(arguments.plan, solution)
    return 0 if solution.feasible else NOT_FEASIBLE


def _rounding_remarks(solution: Solution, cost: str | None, arguments: Namespace) -> list[str]:
    """Published routes are often on time, and as short as they claim, only with rounded legs."""
    is_exact = cost is None or abs(solution.distance - float(cost)) <= 0.01
    if solution.feasible and is_exact:
        return []
    solutions = {arguments.rounding: solution}
    solutions |= {
        name: Solution(other, solution.routes) for name, other in _other_roundings(arguments)
    }
    cures = [name for name in solutions if solutions[name].feasible and not solution.feasible]
    remarks = [
        f"--rounding {name} makes it feasible, at distance {solutions[name].distance:.2f}"
        for name in cures[:1]
    ]
    if cost is None:
        return remarks
    readings = [(name, 1) for name in solutions] + [
        (n, SCALES[n]) for n in solutions if n in SCALES
    ]
    misses = {(n, k): round(abs(solutions[n].distance - float(cost) / k), 6) for n, k in readings}
    # If two roundings give the same total, a cost without decimals points to whole legs.
    name, scale = min(readings, key=lambda r: (misses[r], (r[0] == "round") == ("." in cost)))
    closest = solutions[name]
    stated = (
        cost if scale == 1 else f"{cost} ({float(cost) / scale:.10g} × {scale}, as PyVRP writes it)"
    )
    if not _agrees(closest, cost, scale):
        name = min(solutions, key=lambda name: abs(solutions[name].distance - float(cost)))
        nearest = f"--rounding {name} comes closest, at {solutions[name].distance:.2f}"
        return [*remarks, f"The file states {cost}, which no rounding gives; {nearest}"]
    if name in cures:
        return [f"--rounding {name} makes it feasible at the file's own cost, {stated}"]
    if closest is solution and scale == 1:
        return remarks
    return [*remarks, f"The file states {stated}, which --rounding {name} gives"]


def _other_roundings(arguments: Namespace) -> Iterator[tuple[str, Instance]]:
    for rounding in (name for name in ROUNDINGS if name != arguments.rounding):
        options = load_options(arguments) | {"rounding": rounding}
        try:
            with warnings.catch_warnings(action="ignore"):  # the notes have been given once
                instance = gapso.load(arguments.instance, **options)
        except InputError:  # this rounding puts a customer out of reach
            continue
        yield rounding, instance


def _agrees(solution: Solution, cost: str, scale: int) -> bool:
    """To the digits that the file gives. Some authors cut off the hundredths."""
    slack = max(10 ** -len(cost.partition(".")[2]) / 2, 0.01)
    if scale == SCALES["none"]:  # each leg is rounded by itself
        slack *= solution.instance.customers + solution.vehicles
    return bool(abs(solution.distance * scale - float(cost)) <= slack)
