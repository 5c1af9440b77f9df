"""Solutions in CVRPLIB's form: a line "Route #1: 5 3 7" for each vehicle, then "Cost 828.94"."""

import os
import re
from pathlib import Path

from gapso.problem.errors import InputError
from gapso.problem.formats.files import decode_lines, read_bytes, write_text
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution, customer_lists


def read_solution(path: str | os.PathLike[str], instance: Instance) -> Solution:
    """Read routes from a `.sol` file and check them. The file's own cost is not trusted."""
    routes = []
    try:
        for number, line in enumerate(decode_lines(read_bytes(Path(path))), 1):
            route = re.match(r"\s*route\s*#?\s*\d+\s*:(.*)", line, re.I)
            try:
                if route:
                    words = route[1].replace(",", " ").split()
                    stops: list = [int(word) if word.isdecimal() else word for word in words]
                    if len(stops) > 1 and stops[0] == stops[-1] == 0:
                        stops = stops[1:-1]
                    routes += customer_lists([stops], instance.customers)
                elif re.match(r"\s*(route\s*[#\d]|\d+[\s\d]*$)", line, re.I):
                    raise InputError("a route must read like 'Route #1: 5 3 7'")
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
        if not routes:
            raise InputError("no line reads like 'Route #1: 5 3 7'")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Solution(instance, routes)


def write_solution(path: str | os.PathLike[str], solution: Solution) -> None:
    """Write routes as a `.sol` file, with customers numbered 1…n in the instance's order."""
    lines = [
        f"Route #{number}: {' '.join(map(str, route))}"
        for number, route in enumerate(solution.routes, 1)
    ]
    write_text(Path(path), "\n".join([*lines, f"Cost {solution.distance:.2f}", ""]))
