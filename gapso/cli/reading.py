"""The options that say how to read a problem, and `check`, which only reads."""

import json
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import gapso
from gapso.cli.plans import plan_option, write_plan
from gapso.cli.shared import NOT_FEASIBLE, Parser, command, facts, json_option, say
from gapso.files.outputs import PLAN, require_writable
from gapso.files.solution_file import read_written
from gapso.problem.errors import InputError, OutOfReachError
from gapso.problem.instance import ROUNDINGS, Instance
from gapso.problem.records import against_records
from gapso.problem.solution import Solution
from gapso.problem.timetable import faults

INSTANCE = "a Solomon name such as R101, or a file (Solomon, VRPLIB, CSV, TSV or xlsx)"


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
    add("--encoding", metavar="NAME", help="the code page, if not Unicode, GBK or Windows-1252")
    return parser


def load_options(arguments: Namespace) -> dict[str, Any]:
    """The problem's options, as arguments for `load`."""
    return {name: getattr(arguments, name) for name in vars(problem_options().parse_args([]))}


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
    require_writable((arguments.plan, PLAN), inputs=inputs)
    solution, cost = read_written(arguments.solution, instance)
    remarks = _rounding_remarks(solution, cost, arguments)
    try:
        if arguments.json:
            print(json.dumps(facts(solution, "violations")))
            for remark in remarks:
                say(f"note: {remark}")
        else:
            print(instance)
            print(repr(solution), *faults(solution), *remarks, *against_records(solution), sep="\n")
    finally:  # a closed pipe must not cost the file
        if arguments.plan:
            write_plan(arguments.plan, solution)
    return 0 if solution.feasible else NOT_FEASIBLE


def _rounding_remarks(solution: Solution, cost: str | None, arguments: Namespace) -> list[str]:
    """Published routes are often on time, and as short as they claim, only with rounded legs."""
    if solution.feasible and (cost is None or _agrees(solution, cost)):
        return []
    others = {name: Solution(other, solution.routes) for name, other in _other_roundings(arguments)}
    for rounding, other in others.items():
        if other.feasible and not solution.feasible and cost and _agrees(other, cost):
            return [f"--rounding {rounding} makes it feasible at the file's own cost, {cost}"]
    remarks = [
        f"--rounding {rounding} makes it feasible, at distance {other.distance:.2f}"
        for rounding, other in others.items()
        if other.feasible and not solution.feasible
    ][:1]
    if cost and not _agrees(solution, cost):
        causes = (f"--rounding {name}" for name in others if _agrees(others[name], cost))
        remarks.append(f"The file states {cost}, which {next(causes, 'no rounding')} gives")
    return remarks


def _other_roundings(arguments: Namespace) -> Iterator[tuple[str, Instance]]:
    for rounding in (name for name in ROUNDINGS if name != arguments.rounding):
        options = load_options(arguments) | {"rounding": rounding}
        try:
            with warnings.catch_warnings(action="ignore"):  # the notes have been given once
                instance = gapso.load(arguments.instance, **options)
        except InputError:  # this rounding puts a customer out of reach
            continue
        yield rounding, instance


def _agrees(solution: Solution, cost: str) -> bool:
    """To the digits that the file gives. Some authors cut off the hundredths."""
    last_digit = 10 ** -len(cost.partition(".")[2])
    return bool(abs(solution.distance - float(cost)) <= max(last_digit / 2, 0.01))
