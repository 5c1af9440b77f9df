"""Renew `data/small-records.csv`: the best routes for 25 and 50 customers, and their proofs.

    python scripts/small_records.py search [INSTANCES]   # look for shorter routes
    python scripts/small_records.py prove [INSTANCES]    # raise the lower bounds

Both start from what the file holds and save after each instance, so they can be interrupted.
"""

import argparse
import csv
import math

import gapso
from gapso.bounds.exact import solve_exactly
from gapso.files.loading import expand
from gapso.files.writing import write_text
from gapso.problem.catalogue import DATA, SmallRecord, sized, small_records

ROUNDINGS = ("none", "dimacs")
OWN_PROOFS = ("bound", "exact model")
EVALUATIONS_PER_CUSTOMER = 2000
Records = dict[tuple[str, str], SmallRecord]


def published_optima() -> dict[tuple[str, str], float]:
    with (DATA / "small-optima.csv").open(encoding="utf-8") as file:
        return {
            (sized(row["instance"], int(row["customers"])), "dimacs"): float(
                row["truncated_optimum"]
            )
            for row in csv.DictReader(file)
        }


def search(name: str, records: Records, seeds: list[int]) -> None:
    """Routes found under one rounding are candidates under the other too."""
    instances = {rounding: gapso.load(name, rounding=rounding) for rounding in ROUNDINGS}
    candidates = [records[name, each].routes for each in ROUNDINGS if (name, each) in records]
    for rounding, instance in instances.items():
        if (name, rounding) in records and records[name, rounding].proof:
            continue
        evaluations = EVALUATIONS_PER_CUSTOMER * instance.customers
        for seed in seeds:
            result = gapso.solve(instance, "memetic", seed=seed, evaluations=evaluations)
            candidates.append(result.solution.routes)
    for rounding, instance in instances.items():
        solutions = [gapso.Solution(instance, routes) for routes in candidates]
        best = min((each for each in solutions if each.feasible), key=lambda each: each.distance)
        distance = round(best.distance, 2)
        before = records.get((name, rounding), SmallRecord(distance, 0, "", []))
        if before.proof and distance < before.distance:
            raise SystemExit(f"{name}: routes of {distance} contradict the proof of {before}")
        proof = "published" if distance == published_optima().get((name, rounding)) else ""
        routes = sorted(map(list, best.routes))
        records[name, rounding] = SmallRecord(
            distance, before.lower_bound, before.proof or proof, routes
        )


def prove(name: str, rounding: str, known: SmallRecord, seconds: float) -> SmallRecord:
    """By the lower bound, or failing that by the exact model, which is too slow for 50."""
    instance = gapso.load(name, rounding=rounding)
    distance = gapso.Solution(instance, known.routes).distance
    lower = gapso.bound(instance, seconds=seconds).lower_bound
    if rounding == "dimacs":  # any routes measure a whole number of tenths
        lower = math.ceil(10 * lower - 1e-6) / 10
    if round(lower, 2) == known.distance:
        return known._replace(lower_bound=math.floor(100 * lower + 1e-6) / 100, proof="bound")
    proof = known.proof
    if instance.customers == 25:
        solution, proven = solve_exactly(instance, seconds=seconds)
        if proven and solution and math.isclose(solution.distance, distance):
            lower, proof = distance, "exact model"
    lower = max(known.lower_bound, math.floor(100 * lower + 1e-6) / 100)
    return known._replace(lower_bound=lower, proof=proof)


def save(records: Records) -> None:
    lines = ["instance,rounding,distance,lower_bound,proof,routes"]
    for (name, rounding), known in records.items():
        routes = "|".join(" ".join(map(str, route)) for route in known.routes)
        numbers = f"{known.distance:.2f},{known.lower_bound:.2f}"
        lines.append(f"{name},{rounding},{numbers},{known.proof},{routes}")
    write_text(DATA / "small-records.csv", "\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=["search", "prove"])
    parser.add_argument("instances", nargs="?", default="all.25,all.50")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="of the search")
    parser.add_argument("--seconds", type=float, default=20, help="for each attempt at a proof")
    arguments = parser.parse_args()
    records = dict(small_records())
    for name in map(str, expand(arguments.instances)):
        if arguments.task == "search":
            search(name, records, arguments.seeds)
        for rounding in ROUNDINGS:
            known = records[name, rounding]
            if arguments.task == "prove" and known.proof not in OWN_PROOFS:
                known = records[name, rounding] = prove(name, rounding, known, arguments.seconds)
            print(name, rounding, known.distance, known.lower_bound, known.proof, flush=True)
        save(records)


if __name__ == "__main__":
    main()
