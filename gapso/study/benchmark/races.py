"""Races at equal time: the programme, and measuring it. `read` gives the timings back."""

import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gapso.files.writing import write_text
from gapso.problem.errors import InputError, require_choice, require_number
from gapso.problem.instance import Instance
from gapso.problem.solution import Solution
from gapso.progress import progress_bar
from gapso.runs.machine import describe_machine
from gapso.runs.stamps import solver_version, stamp
from gapso.runs.store import Record, WorkingStore, default_folder, digest, encode
from gapso.runs.workers import as_finished
from gapso.solving import compile_kernels, solve
from gapso.study.benchmark.courses import LARGE as LARGE
from gapso.study.benchmark.courses import TIGHT_FLEETS as TIGHT_FLEETS
from gapso.study.benchmark.courses import courses, objective_of, with_records
from gapso.study.benchmark.rival import pyvrp_routes, require_pyvrp
from gapso.study.benchmark.timings import STORED as STORED
from gapso.study.benchmark.timings import read as read

VARIANTS: dict[str, dict[str, Any]] = {
    "single chain": {"swarm_size": 1},
    "no crossover": {"crossover": False},
    "no tail exchanges": {"tail_exchanges": False},
    "constant reheating": {"reheat_from": 0.525, "reheat_to": 0.525},
    "no restarts": {"restarts": False},
}
AGAIN = "default again"  # a variant that changes nothing: what it gains or loses is noise
TUNED = "pyvrp, tuned"
SOLOMON_SECONDS = {
    "memetic": (0.1, 0.25, 0.5, 1, 10),
    "pyvrp": (0.1, 0.25, 0.5, 1, 2, 4, 10),
    TUNED: (0.1, 0.25, 0.5, 1, 10),
    "gapso": (0.1, 0.25, 1),
    **dict.fromkeys((*VARIANTS, AGAIN), (0.25,)),
}
RIVALS = ("memetic", "pyvrp")
WITH_TUNED = (*RIVALS, TUNED)
INGREDIENT_SECONDS = 2.5
LARGE_VARIANTS = ("single chain", "no crossover", "no tail exchanges", AGAIN)
ZONE_TRIAL = ("single chain", AGAIN)  # on 1,000 customers, the first lacks zones and tournament
LONG_INSTANCES = 6
# For each race, the solvers' time limits with the first seed, the second and so on. The last entry
# holds for all further seeds.
PROGRAMME: dict[str, list[dict[str, Any]]] = {
    "solomon": [SOLOMON_SECONDS],
    "homberger": [dict.fromkeys(RIVALS, (5,))],
    "large": [dict.fromkeys(RIVALS, (30,))],
    "tight": [dict.fromkeys(RIVALS, (5,))],
    "vehicles": [dict.fromkeys(RIVALS, (10,))],
    "thousand": [
        dict.fromkeys((*RIVALS, *LARGE_VARIANTS), (10,))
        | dict.fromkeys((*WITH_TUNED, *ZONE_TRIAL), (10, 60)),
        dict.fromkeys(WITH_TUNED, (10, 60)) | dict.fromkeys(ZONE_TRIAL, (60,)),
    ],
    "long": [dict.fromkeys(WITH_TUNED, (600,)), {}],
    "deliveries": [dict.fromkeys((*WITH_TUNED, *LARGE_VARIANTS), (10,))],
    "ingredients": [
        *2 * [dict.fromkeys(("memetic", *VARIANTS, AGAIN), (INGREDIENT_SECONDS,))],
        {},
    ],
}


@dataclass(frozen=True)
class Heat:
    """One solver on one instance with one seed, at each of some time limits."""

    race: str
    instance: Instance
    solver: str
    seed: int
    limits: Sequence[float]
    reference: float | None = None  # the best distance known, where the package has no record
    file: Path | None = None  # for PyVRP to read

    @property
    def key(self) -> str:
        return digest([self.race, self.instance.fingerprint, self.solver, self.seed, self.limits])

    def run(self) -> Record:
        names = {"race": self.race, "instance": self.instance.name, "solver": self.solver}
        results = [
            {
                "seconds": limit,
                "feasible": found.feasible,
                "distance": found.distance,
                **spent,
                "routes": found.routes,
            }
            for limit, (found, spent) in zip(self.limits, self._solutions(), strict=True)
        ]
        fingerprint = self.instance.fingerprint
        return {
            "key": self.key,
            **names,
            "fingerprint": fingerprint,
            "seed": self.seed,
            "reference": self.reference,
            "results": results,
        }

    def _solutions(self) -> Iterator[tuple[Solution, dict[str, float]]]:
        objective = objective_of(self.race)
        if self.solver in ("pyvrp", TUNED):
            terms = self.seed, self.limits, objective, self.file
            for routes in pyvrp_routes(self.instance, *terms, tuned=self.solver == TUNED):
                yield Solution(self.instance, routes), {}
            return
        method = "memetic" if self.solver in (*VARIANTS, AGAIN) else self.solver
        compile_kernels(method)
        for limit in self.limits:  # our schedules depend on the limit, so each is a run of its own
            started, parameters = time.perf_counter(), VARIANTS.get(self.solver, {})
            result = solve(
                self.instance,
                method,
                seed=self.seed,
                seconds=limit,
                objective=objective,
                **parameters,
            )
            elapsed = round(time.perf_counter() - started, 4)
            yield result.solution, {"elapsed": elapsed, "evaluations": result.evaluations}


def heats_of(
    instances: object,
    files: object,
    thousand: object,
    seeds: range,
    time_scale: float,
    deliveries: object = None,
) -> list[Heat]:
    """The whole programme. Rivals follow each other, so that a slow spell hits them alike."""
    large, days = with_records(thousand), with_records(deliveries)
    spread = list(large)[:: max(1, len(large) // LONG_INSTANCES)][:LONG_INSTANCES]
    from_files = {"thousand": list(large), "long": spread, "deliveries": list(days)}
    records = large | days

    def scaled(limits: Sequence[float]) -> list[float]:
        return [round(limit * time_scale, 6) for limit in limits]

    return [
        Heat(race, instance, solver, seed, scaled(limits), *records.get(instance, (None, None)))
        for race, course in (courses(instances, files) | from_files).items()
        for instance in course
        for number, seed in enumerate(seeds)
        for solver, limits in PROGRAMME[race][min(number, len(PROGRAMME[race]) - 1)].items()
    ]


def measure(
    instances: object,
    files: object,
    replications: int,
    seed: int,
    time_scale: float,
    jobs: int | None,
    thousand: object = None,
    only: Sequence[str] = (),
    deliveries: object = None,
) -> Path:
    """Run the races, resumably, and return the file of their timings.

    `thousand` and `deliveries` are the files for the races of those names; "long" takes some of
    the first. With `only`, just those races are run. The file then holds all that has been measured
    so far on these instances and seeds, and a later call goes on from there.
    """
    given = {"thousand": thousand, "long": thousand, "deliveries": deliveries}
    for race in only:
        require_choice("race", race, PROGRAMME)
        if race in given and not given[race]:
            raise InputError(f'the race "{race}" needs its instance files')
    require_pyvrp()
    require_number("replications", replications, 1, whole=True)
    require_number("seed", seed, 0, whole=True)
    require_number("time_scale", time_scale, 0.01)
    seeds = range(seed, seed + replications)
    heats = heats_of(instances, files, thousand, seeds, time_scale, deliveries)
    machine = describe_machine("pyvrp")
    store = WorkingStore(default_folder() / f"races-{digest([solver_version(), machine], 8)}")
    missing = [
        heat for heat in heats if heat.race in (only or PROGRAMME) and not store.get(heat.key)
    ]
    for method in ("memetic", "gapso"):
        compile_kernels(method)
    finished = as_finished([heat.run for heat in missing], jobs)
    with closing(finished), progress_bar("races", sum(heat.limits[-1] for heat in missing)) as bar:
        for record in finished:
            store.put(record)
            bar.update(record["results"][-1]["seconds"])
    about = machine | {
        "date": time.strftime("%Y-%m-%d"),
        "jobs": jobs or os.cpu_count(),
        "time_scale": time_scale,
        "code": stamp("memetic"),
    }
    records = [about, *filter(None, (store.get(heat.key) for heat in heats))]
    path = default_folder() / STORED.name
    write_text(path, "".join(map(encode, records)))
    if not only:
        shutil.rmtree(store.folder)  # the next request measures again
    return path
