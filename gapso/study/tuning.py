"""One rule for tuning every reading and every rival. Run this module to renew `data/tuned.json`."""

import json
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from gapso.files.loading import load_all
from gapso.files.writing import write_text
from gapso.runs.grid import run
from gapso.study.readings import (
    CLOSEST,
    CLOSEST_HELPED,
    OR_OPT,
    PENALISED,
    READINGS,
    REMOVALS,
    RETUNED,
    RETUNED_READINGS,
    RIVALS,
    TUNED,
    Reading,
    Settings,
    defaults,
    forms,
    label,
    without_write_back,
)
from gapso.study.statistics import with_gaps

INSTANCES = "C104,C109,C204,C207,R103,R107,R112,R202,R208,RC102,RC108,RC206"
FIRST_SEED = 1001
REPLICATIONS = 3


class Ladder(NamedTuple):
    values: tuple[Any, ...]
    start: Any


SIZES = Ladder((2, 4, 8, 16, 40, 100, 250, 600, 1500), 40)
SPEEDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000)
SPARE = Ladder((-32, -16, -8, -4, -2, -1, 0, 1, 3, 7, 15, 31), 1)
PENALTIES = Ladder((0, 0.001, 0.01, 0.1, 1, 10, 100, 1000), 1)
LADDERS = {
    "ga": {
        "write_back": Ladder((True, False), True),
        "spare_vehicles": SPARE,
        "tournament_size": Ladder((1, 2, 4, 8, 16, 40, 100, 250), 4),
        "mutation_rate": Ladder((0, 0.05, 0.2, 0.5, 0.8, 1), 0.2),
        "population_size": SIZES,
    },
    "pso": {
        "write_back": Ladder((True, False), False),
        "spare_vehicles": Ladder((0, 1, 3, 7, 15, 31), 1),
        "ring_size": Ladder((1, 3, 5, 11, 25, 61, 151), 5),
        "swarm_size": SIZES,
    },
    "aco": {
        "greediness": Ladder((0, 0.25, 0.5, 0.75, 0.9, 0.97, 1), 0.9),
        "beta": Ladder((0, 1, 2, 3, 5, 10), 1),
        "evaporation": Ladder((0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 1), 0.1),
        "ants": Ladder((1, 3, 10, 30, 100, 300, 1000), 10),
    },
}


def entrants() -> dict[str, tuple[Settings, dict[str, Ladder]]]:
    """For each reading, variant and form of a rival, what is fixed and what is tuned."""
    readings = [*READINGS.values(), OR_OPT]
    table = {reading.name: (reading.fixed, _ladders(reading)) for reading in readings}
    table[PENALISED] = CLOSEST.fixed, _ladders(CLOSEST) | {"penalty": PENALTIES}
    for reading, variant in product(RETUNED_READINGS, RETUNED):
        table[label(reading.name, variant)] = reading.fixed | REMOVALS[variant], _ladders(reading)
    for method, reading in product(RIVALS, readings):
        for name, fixed in forms(method, reading.local_search, reading.decoder).items():
            table[name] = fixed, LADDERS[method]
    for name, fixed in without_write_back().items():
        table[name] = fixed, LADDERS["ga"] if "method" in fixed else _ladders(CLOSEST_HELPED)
    return {name: (fixed, _open(fixed, ladders)) for name, (fixed, ladders) in table.items()}


def _ladders(reading: Reading) -> dict[str, Ladder]:
    speed = SPEEDS.index(3 if reading.decoder == "vehicle" else 0.3)
    if reading.local_search:  # written-back keys are worth keeping close to
        speed -= 2
    return {
        "mate": Ladder(("best", "random"), "best"),
        "spare_vehicles": SPARE,
        "v_max": Ladder(SPEEDS, SPEEDS[speed]),
        "swarm_size": SIZES,
        "write_back": Ladder((True, False), True),
    }


def _open(fixed: Settings, ladders: dict[str, Ladder]) -> dict[str, Ladder]:
    """The ladders of the settings that are not fixed, and have an effect."""
    decoder = (defaults(fixed.get("method", "gapso")) | fixed).get("decoder")
    closed = set(fixed)
    if decoder not in ("vehicle", "points"):
        closed.add("spare_vehicles")
    if fixed.get("crossover") is False:
        closed.add("mate")
    return {setting: ladder for setting, ladder in ladders.items() if setting not in closed}


def tune(
    name: str, runner: Callable[..., pd.DataFrame], start: Settings | None = None
) -> pd.DataFrame:
    """A row for each candidate tried, with its mean `gap`; the winner comes first.

    Each setting in turn climbs its ladder, up and down, until a step makes things no better.
    The turns go round until no setting moves.
    """
    fixed, ladders = entrants()[name]
    gaps: dict[tuple, float] = {}

    def gap(candidate: Settings) -> float:
        if (values := tuple(candidate.values())) not in gaps:
            runs = with_gaps(runner({name: fixed | candidate}))
            gaps[values] = runs["gap"].mean() if runs["feasible"].all() else float("inf")
        return gaps[values]

    best = {setting: ladder.start for setting, ladder in ladders.items()} | (start or {})
    before = None
    while best != before:
        before = dict(best)
        for setting, ladder in ladders.items():
            rung = ladder.values.index(best[setting])
            for way in (ladder.values[rung + 1 :], ladder.values[:rung][::-1]):
                for value in way:
                    if gap(best) <= gap(best | {setting: value}):
                        break
                    best |= {setting: value}
    tried = pd.DataFrame(list(gaps), columns=list(ladders), dtype=object)
    return tried.assign(gap=list(gaps.values())).sort_values("gap", kind="stable")


def tune_twice(name: str, runner: Callable[..., pd.DataFrame]) -> pd.DataFrame:
    """A cheap climb with one seed, which luck can mislead, and from there one with all seeds."""
    rough = tune(name, partial(runner, replications=1))
    return tune(name, runner, winner(rough)["settings"])


def winner(tried: pd.DataFrame) -> Settings:
    settings = dict(tried.drop(columns="gap").iloc[0])
    return {"settings": settings, "gap": round(float(tried["gap"].iloc[0]), 3)}


def at_edge(tried: pd.DataFrame) -> list[str]:
    """The numeric settings whose winning value is the least or the greatest that was tried."""
    columns = [values for _, values in tried.drop(columns="gap").items()]
    numeric = [values for values in columns if not isinstance(values.iloc[0], bool | str)]
    return [str(each.name) for each in numeric if each.iloc[0] in (each.min(), each.max())]


def published_winners() -> dict[str, Settings]:
    runner = partial(run, load_all(INSTANCES), replications=REPLICATIONS, seed=FIRST_SEED)
    return {name: winner(tune_twice(name, runner)) for name in entrants()}


if __name__ == "__main__":
    lines = [
        f" {json.dumps(name)}: {json.dumps(best)}" for name, best in published_winners().items()
    ]
    write_text(TUNED, "{\n" + ",\n".join(lines) + "\n}\n")
