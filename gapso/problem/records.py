"""The best results known for Solomon's instances, under each objective. No solver reads them."""

from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gapso.problem.catalogue import (
    FULL_SIZE,
    SMALL_SIZES,
    SmallRecord,
    fewest_vehicles,
    groups,
    instance_files,
    reference_values,
    small_records,
    split_size,
)
from gapso.problem.errors import counted
from gapso.problem.instance import Instance, euclidean, rounded
from gapso.problem.solution import Solution

_RECOGNISED: "WeakKeyDictionary[Instance, tuple[str, str] | None]" = WeakKeyDictionary()


class Record(NamedTuple):
    distance: float
    vehicles: int | None = None  # stated only where vehicles come first


def recognise(instance: Instance) -> tuple[str, str] | None:
    """The Solomon instance that has these numbers, and its rounding. Name and fleet may differ."""
    if instance.customers not in (*SMALL_SIZES, FULL_SIZE):
        return None
    if instance not in _RECOGNISED:
        names = groups()[f"ALL.{instance.customers}"]
        likeliest_first = sorted(names, key=lambda name: name != instance.name.upper())
        matches = (
            (name, rounding)
            for name in likeliest_first
            for rounding in ("none", "dimacs")
            if _same_numbers(instance, _solomon(name, rounding))
        )
        _RECOGNISED[instance] = next(matches, None)
    return _RECOGNISED[instance]


def record(instance: Instance, objective: object = "distance") -> Record | None:
    """The best known under an objective, if there is one for these numbers."""
    name, rounding = recognise(instance) or ("", "")
    if not name or instance.windows == "soft":
        return None
    if instance.customers in SMALL_SIZES:
        return Record(small_records()[name, rounding].distance) if objective == "distance" else None
    if objective == "distance":
        column = "best_distance" if rounding == "none" else "truncated_optimum"
        return Record(reference_values()[name][column])
    if rounding == "none" and objective == "vehicles":
        known = fewest_vehicles()[name]
        return Record(known["distance"], known["vehicles"])
    return None


def reference_distance(instance: Instance) -> float | None:
    """The best distance known, if this is one of Solomon's instances."""
    known = record(instance)
    return known.distance if known else None


def against_records(solution: Solution, objective: str = "distance") -> list[str]:
    """A sentence for each record that applies, first that of the objective or fleet in use."""
    shortest, fewest = (record(solution.instance, each) for each in ("distance", "vehicles"))
    if not solution.feasible or shortest is None:
        return []

    def gap(known: Record) -> str:
        return f"{100 * (round(solution.distance, 2) / known.distance - 1):.2f} %"

    if (key := recognise(solution.instance)) in small_records():
        return _against_small_record(solution, objective, small_records()[key], gap(shortest))
    by_distance = f"Gap: {gap(shortest)} to the best distance known, {shortest.distance:.2f}"
    lines = [f"{by_distance}, with any number of vehicles"]
    if fewest is None or fewest.vehicles is None:
        return [*lines, "Vehicles first: its records are for unrounded legs only"]
    extra = solution.vehicles - fewest.vehicles
    if extra:
        comparison = "more than" if extra > 0 else "fewer than"
        standing = f"{counted(abs(extra), 'vehicle')} {comparison}"
    elif round(solution.distance, 2) == fewest.distance:
        standing = "equals"
    else:
        standing = f"the same fleet, and a gap of {gap(fewest)} to"
    lines.append(
        f"Vehicles first: {standing} the record "
        f"({fewest.vehicles} vehicles, distance {fewest.distance:.2f})"
    )
    suits_it = extra <= 0 and fewest.distance > shortest.distance
    return lines[::-1] if objective == "vehicles" or suits_it else lines


def _against_small_record(
    solution: Solution, objective: str, known: SmallRecord, gap: str
) -> list[str]:
    title = "the optimum" if known.proof else "the best distance known"
    line = f"Gap: {gap} to {title}, {known.distance:.2f}, with any number of vehicles"
    if solution.instance.fleet < len(known.routes):
        line += f"; its routes take {len(known.routes)}, more than this fleet has"
    if objective != "vehicles":
        return [line]
    return [f"Vehicles first: its records are for {FULL_SIZE} customers only", line]


@cache
def _solomon(name: str, rounding: str) -> Instance:
    """Read here and not by `load`, which imports this module. Our own files need no more."""
    lines = instance_files()[name].read_text(encoding="utf-8").splitlines()
    customers = split_size(name)[1] or FULL_SIZE
    capacity, sites = float(lines[4].split()[1]), np.loadtxt(lines[8:])[: customers + 1]
    legs = rounded(euclidean(sites[:, 1:3]), rounding)
    _, _, _, demand, ready, due, service = sites.T
    return Instance(name, legs, legs, demand, ready, due, service, capacity)


def _same_numbers(one: Instance, other: Instance) -> bool:
    """Customers may be listed in another order."""

    def numbers(instance: Instance) -> list[np.ndarray]:
        sites = np.array([instance.demand, instance.ready, instance.due, instance.service])
        place = np.sort(instance.distance, axis=1).sum(axis=1).round(6)
        order = np.r_[0, 1 + np.lexsort([*sites[:, 1:], place[1:]])]
        legs = np.ix_(order, order)
        return [sites[:, order], instance.distance[legs], instance.travel_time[legs]]

    return (
        one.capacity == other.capacity
        and one.due.sum() == other.due.sum()
        and all(
            np.allclose(ours, theirs, rtol=0, atol=1e-9)
            for ours, theirs in zip(numbers(one), numbers(other), strict=True)
        )
    )
