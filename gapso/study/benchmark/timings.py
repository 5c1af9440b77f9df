"""Reading a file of races."""

import math
from itertools import pairwise
from pathlib import Path

import pandas as pd

from gapso.problem.catalogue import DATA
from gapso.problem.errors import InputError
from gapso.problem.records import record as best_known
from gapso.problem.solution import Solution
from gapso.runs.store import Record, decode
from gapso.study.benchmark.courses import courses, objective_of
from gapso.study.statistics import UNDECIDED

STORED = DATA / "benchmark" / "races.jsonl"


def read(path: Path = STORED) -> tuple[Record, pd.DataFrame]:
    """What machine the timings are from, and a row for each.

    Routes are checked again wherever the instance comes with the package (`rechecked`). With
    vehicles first, `extra_vehicles` counts from the record's fleet, and there is a `gap` only
    where that is 0.

    The file may be several joined end to end. Then `later` lists the machines after the first,
    and a solver's last results in a race replace its earlier ones.
    """
    known = {each.fingerprint: each for course in courses("all").values() for each in course}
    lines = enumerate(path.read_bytes().splitlines(), 1)
    records = [decode(line, f"{path}: line {number}") for number, line in lines]
    if not all(records):
        raise InputError(f"{path} is damaged; measure again")
    (about, *later), heats = _by_sitting(list(filter(None, records)), path)
    rows = []
    for heat in heats:
        instance = known.get(heat["fingerprint"])
        best = best_known(instance, objective_of(heat["race"])) if instance else None
        reference, fleet = best or (heat.get("reference") or math.nan, None)
        for result in heat["results"]:
            routes = result.pop("routes")
            if instance:
                solution = Solution(instance, routes)
                result |= {"feasible": solution.feasible, "distance": solution.distance}
            extra = len(routes) - fleet if fleet and result["feasible"] else math.nan
            comparable = result["feasible"] and (fleet is None or extra == 0)
            gap = 100 * (result["distance"] / reference - 1) if comparable else math.nan
            names = {name: heat[name] for name in ("race", "instance", "seed")}
            facts = {"method": heat["solver"], "gap": gap, "vehicles": len(routes)}
            rows.append(
                names | result | facts | {"extra_vehicles": extra, "rechecked": bool(instance)}
            )
    timings = pd.DataFrame(rows)
    timings.attrs["too few"] = UNDECIDED  # released notebooks know no other word for it
    return about | {"later": later}, timings


def _by_sitting(records: list[Record], path: Path) -> tuple[list[Record], list[Record]]:
    """The lines that name a machine, each with its races, and the heats that still count."""
    if not records or "race" in records[0]:
        raise InputError(f"{path} must begin with the line that names the machine")
    starts = [number for number, record in enumerate(records) if "race" not in record]
    sittings: list[Record] = []
    heats: list[Record] = []
    for start, end in reversed(list(pairwise([*starts, len(records)]))):
        replaced = {(heat["race"], heat["solver"]) for heat in heats}
        own = [h for h in records[start + 1 : end] if (h["race"], h["solver"]) not in replaced]
        if own:
            races = list(dict.fromkeys(heat["race"] for heat in own))
            solvers = list(dict.fromkeys(heat["solver"] for heat in own))
            sittings.insert(0, records[start] | {"races": races, "solvers": solvers})
            heats = own + heats
    if not heats:
        raise InputError(f"{path} holds no race")
    if len({sitting["time_scale"] for sitting in sittings}) > 1:
        raise InputError(f"{path} joins races with different time scales")
    return sittings, heats
