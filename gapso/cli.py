"""The `gapso` command: its arguments, and how it ends. The work is in `commands`."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import gapso
from gapso.problem.errors import InputError, unknown

BAD_INPUT, INTERRUPTED = 2, 130
INSTANCE = "a Solomon name such as R101, or a file (Solomon, VRPLIB, CSV, TSV or xlsx)"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parser() -> argparse.ArgumentParser:
    problem = _Parser(add_help=False)
    add = problem.add_argument_group("the problem").add_argument
    add("--customers", type=int, metavar="N", help="keep only the first N")
    add("--capacity", type=float, metavar="Q", help="the load of one vehicle")
    add("--vehicles", type=int, metavar="K", help="the fleet (default: the file's, or unlimited)")
    add("--rounding", default="none", metavar="HOW", help="of legs: none, dimacs or round")
    add("--encoding", metavar="NAME", help="the file's code page, if not Unicode or Windows-1252")
    as_json = _Parser(add_help=False)
    as_json.add_argument("--json", action="store_true", help="print one JSON object")

    main = _Parser(prog="gapso", description=gapso.__doc__)
    main.add_argument("--version", action="version", version=f"gapso {gapso.__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *parents: _Parser) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=purpose, description=purpose, parents=parents, allow_abbrev=False
        )

    add = command("solve", "find routes for one instance", problem, as_json).add_argument
    add("instance", help=INSTANCE)
    add("--method", default="gapso", type=str.lower, help="gapso, ga, pso, aco, random or memetic")
    add("--seed", type=int, default=1, metavar="N")
    add("--evaluations", type=int, metavar="N", help="a budget that repeats exactly")
    add("--seconds", type=float, metavar="S", help="a budget in time instead")
    add("--target", type=float, metavar="Z", help="stop at a distance of Z or less")
    add("--out", metavar="FILE.sol", help="save the routes")
    add("--plot", metavar="FILE.png", help="draw the map and the timeline")

    add = command("check", "check a solution file", problem, as_json).add_argument
    add("instance", help=INSTANCE)
    add("solution", help="a file of lines like 'Route #1: 5 3 7'")

    add = command("bound", "prove a lower bound on the distance", problem, as_json).add_argument
    add("instance", help=INSTANCE)
    add("--seconds", type=float, default=60.0, metavar="S", help="the time limit (default: 60)")

    add = command("run", "run instances × methods × seeds, resumably", problem).add_argument
    add("instances", nargs="+", metavar="instance", help=f"{INSTANCE}, or a group: R1, all")
    add("--methods", default="gapso", metavar="A,B")
    add("--replications", type=int, default=10, metavar="N", help="how many seeds (default: 10)")
    add("--seed", type=int, default=1, metavar="N", help="the first seed")
    add("--evaluations", type=int, metavar="N", help="the budget of each run")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")
    add("--out", required=True, metavar="FILE.csv", help="gets a row for each run")

    add = command("book", "execute the notebooks and render the HTML book").add_argument
    add("--profile", default="paper", help="paper (the published runs) or quick (a few, live)")
    add("--fresh", action="store_true", help="recompute every run, resumably")
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every notebook that has it",
    )
    command("publish", "make the runs of the last book build the published ones")
    main.set_defaults(commands=list(commands.choices))
    return main


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name must not crash a legacy console
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"note: {message}")
            main_parser = parser()
            names = main_parser.get_default("commands")
            if argv and not argv[0].startswith("-") and argv[0] not in names:
                raise unknown("command", argv[0], names)
            arguments = main_parser.parse_args(argv)
            from gapso import commands

            status = getattr(commands, arguments.command)(arguments)
            sys.stdout.flush()
            return int(status)
    except KeyboardInterrupt:
        _say("interrupted; finished runs are kept")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except InputError as error:
        _say(str(error))
    except OSError as error:
        _say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return BAD_INPUT


def _say(message: str) -> None:
    print(f"gapso: {message}", file=sys.stderr)
