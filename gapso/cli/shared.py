"""What the commands have in common. A command returns its exit status and imports what it needs."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from gapso.problem.errors import InputError
from gapso.problem.solution import Solution

NOT_FEASIBLE, BAD_INPUT, INTERRUPTED = 1, 2, 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def command(
    commands: Any, action: Callable[[argparse.Namespace], int], purpose: str, *parents: Parser
) -> Callable[..., object]:
    """Add the command that `action` is named after, and return its `add_argument`."""
    parser = commands.add_parser(
        action.__name__, help=purpose, description=purpose, parents=parents, allow_abbrev=False
    )
    parser.set_defaults(action=action)
    return parser.add_argument


def json_option() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def facts(solution: Solution, *more: str) -> dict[str, Any]:
    """For JSON, which has no infinity: the distance over a missing road is null."""
    distance = solution.distance if math.isfinite(solution.distance) else None
    basics = {"feasible": solution.feasible, "distance": distance, "vehicles": solution.vehicles}
    if solution.instance.windows == "soft":
        more = (*more, "late")
    return basics | {name: getattr(solution, name) for name in more}


def say(message: str) -> None:
    print(f"gapso: {message}", file=sys.stderr)
