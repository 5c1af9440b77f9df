"""Runs that repeat exactly. Stored with the races, they show whether the solvers have changed."""

from dataclasses import replace

from benchmarks.generated import long_routes
from gapso import load, solve
from gapso.runs.store import Record


def replays() -> list[Record]:
    """How each run ends. Together they pass through every stage of `memetic`."""
    many_routes = replace(long_routes(250, clustered=False), name="zones", capacity=200)
    few_routes = replace(long_routes(320, clustered=False), name="tournament", vehicles=7)
    runs = [
        (load("R112"), "gapso", "distance", 200),
        (load("R112"), "memetic", "distance", 60_000),
        (load("RC208"), "memetic", "distance", 20_000),
        (load("RC105"), "memetic", "vehicles", 30_000),
        (many_routes, "memetic", "distance", 220_000),
        (few_routes, "memetic", "distance", 740_000),
    ]
    outcomes = []
    for instance, method, objective, evaluations in runs:
        result = solve(instance, method, objective=objective, evaluations=evaluations)
        options = {"method": method, "objective": objective, "evaluations": evaluations}
        ending = [result.history[-1].evaluations, result.solution.distance]
        outcomes.append({"instance": instance.name, "options": options, "ending": ending})
    return outcomes
