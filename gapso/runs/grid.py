"""Instances × methods × seeds: take what the stores have, and compute the rest."""

import os
import random
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from gapso import sources
from gapso.files.loading import load_all
from gapso.methods import Method, resolved
from gapso.methods.checks import name_of, require_objective, require_price_of_lateness
from gapso.problem.errors import InputError, require_number
from gapso.problem.instance import Instance
from gapso.problem.objectives import Objective
from gapso.progress import awaited, say
from gapso.runs import keys, stamps
from gapso.runs.labels import Methods, labelled
from gapso.runs.lookup import Found, keeps_runs, look_up
from gapso.runs.run import Run, outcome_of
from gapso.runs.store import PublishedStore, Record, WorkingStore, default_folder, published_store
from gapso.runs.table import table_of
from gapso.runs.workers import numbered
from gapso.solving import budget, compile_kernels, starting_routes

SHORTER = (
    "Fewer instances, replications or evaluations make it shorter, and finished runs are kept."
)


def run(
    instances: object,
    methods: Methods = "gapso",
    *,
    replications: int = 10,
    seed: int = 1,
    evaluations: int | None = None,
    objective: Objective = "distance",
    windows: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | os.PathLike[str] | None = None,
    keep_runs: bool = False,
) -> pd.DataFrame:
    """Run every method on every instance with several seeds, reusing stored runs.

    Args:
        instances: A name, a group ("R1", "all"), a path or an `Instance`, or a list of those.
        methods: Names and functions, or a dict that labels them: `{"mine": my_method}`. In place
            of a method, a label may have settings, `{"method": my_method, "noise": 5}`, which may
            include "evaluations", "objective" and "initial". Without a "method", a label such as
            "GA" runs the method of that name, one such as "ga tuned" is refused, and any other
            runs "gapso".
        replications: How many seeds.
        seed: The first seed; the others follow it.
        evaluations: The budget of each run, by default as in `solve`.
        objective: As in `solve`.
        windows: "soft" or "hard" for all the instances, as in `load`.
        jobs: How many processes; by default one for each core.
        scheduler: The address of a Dask scheduler to compute on instead.
        store: The folder for finished runs; by default `gapso-runs` in the working directory.
        keep_runs: Use stored runs even if they involve a function of yours, or if the solver has
            been edited since. `GAPSO_KEEP_RUNS=1` does the same.

    Returns:
        A row for each run, of `instance`, `group`, `method` (the label), `algorithm` (the method
        that really ran), `seed`, `feasible`, `distance`, `vehicles`, `gap` (per cent above the
        best-known distance; empty if there is none or the run is infeasible), `evaluations` (those
        really spent), `cpu_seconds`, the `machine` that took them, `help` and `polished` (as in
        `Result.help`), the `fingerprint` of the instance's numbers, `source` ("published", "stored"
        or "computed") and the whole `result`.

        Another objective adds the columns `objective` and `cost`, and a function of yours also
        `objective_hash`, which tells it from a namesake. With vehicles first, the cost is the fleet
        plus a small fraction for the distance, `extra_vehicles` counts those above the best known,
        and there is a gap only where that is 0.
    """
    if windows is not None:
        problems = load_all(instances, windows=windows)
        instances = [replace(instance, windows=windows) for instance in problems]
    grid = plan(instances, methods, replications, seed, evaluations, objective)
    working = WorkingStore(Path(store) if store else default_folder())
    return complete(grid, working, published_store(), jobs, scheduler, keep_runs)


def plan(
    instances: object,
    methods: Methods,
    replications: int,
    seed: int,
    evaluations: int | None,
    objective: Objective = "distance",
) -> list[tuple[str, Run]]:
    """Every run of a grid, with its label. Labels with equal settings share their runs."""
    require_number("replications", replications, 1, 100_000, whole=True)
    require_number("seed", seed, 0, whole=True)
    if notice := sources.edit_notice():
        raise InputError(notice)
    problems, patches = load_all(instances), sources.patches()
    namesakes: dict[str, list[Method]] = {}
    rows: dict[Instance, list[tuple[str, Run]]] = {instance: [] for instance in problems}
    for label, given in labelled(methods).items():
        settings = {"evaluations": evaluations, "objective": objective} | given
        method, allowance = resolved(settings.pop("method")), settings.pop("evaluations")
        require_objective(aim := settings.pop("objective"))
        initial = settings.pop("initial", None)
        parameters = keys.stated(method, settings)
        parameters |= {} if aim == "distance" else {"objective": aim}
        functions = keys.hash_of_functions(method, parameters)
        storable = functions is not None and not _is_patched(label, method, patches)
        if method not in namesakes.setdefault(name_of(method), []):
            namesakes[name_of(method)].append(method)
        namesake = namesakes[name_of(method)].index(method)
        for instance in problems:
            require_price_of_lateness(instance, aim)
            start = {} if initial is None else {"initial": starting_routes(instance, initial)}
            spend = budget(instance, method, allowance)
            setting = keys.Setting(method, parameters | start, spend, functions)
            rows[instance] += [
                (label, Run(instance, setting, each, storable=storable, namesake=namesake))
                for each in range(seed, seed + replications)
            ]
    return [row for instance in problems for row in rows[instance]]


def _is_patched(label: str, method: Method, patches: dict[str, str]) -> bool:
    """Whether a name that the method uses has another value than its file gives it."""
    files = stamps.hashes_of(method if isinstance(method, str) else "any method")
    patched = [name for name, file in patches.items() if file in files]
    if patched:
        say(f"the runs of {label} are not stored, since {patched[0]} has been replaced")
    return bool(patched)


def complete(
    grid: list[tuple[str, Run]],
    working: WorkingStore,
    published: PublishedStore | None,
    jobs: int | None,
    scheduler: str | None,
    keep_runs: bool = False,
) -> pd.DataFrame:
    if jobs is not None:
        require_number("jobs", jobs, 1, 4096, whole=True)
    runs = {run.key: run for _, run in grid}
    on_workers = partial(compute, jobs=jobs, scheduler=scheduler, advice=SHORTER)
    stored = look_up(runs.values(), working, published, keep_runs or keeps_runs(), on_workers)
    found = {run.key: each for run, each in stored.items()}
    with closing(on_workers([run for key, run in runs.items() if key not in found])) as finished:
        for run, record in finished:
            if (result := run.result(record)) is None:
                raise RuntimeError(f"the plain check contradicts {run.name}")
            if run.storable:
                working.put(record)
            found[run.key] = Found(record, result, "computed")
    return table_of(grid, found)


def compute(
    runs: list[Run], jobs: int | None, scheduler: str | None, advice: str = ""
) -> Generator[tuple[Run, Record], None, None]:
    """Each run with its record, as they finish."""
    if not scheduler:  # here and once, rather than in every worker at the same time
        needs = {}
        for run in runs:
            with_split = run.setting.parameters.get("decoder") in ("split", "points")
            needs[run.setting.name, with_split, id(run.objective)] = run, with_split
        for run, with_split in needs.values():
            compile_kernels(run.method, with_split, run.objective)
    # So the first runs show how long all will take, and a slow spell hits every method alike.
    runs = random.Random(0).sample(runs, len(runs))
    calls = [(partial(outcome_of, run.setting, run.seed), run.instance) for run in runs]
    with closing(numbered(calls, jobs, scheduler)) as finished:
        for number, outcome in awaited(finished, len(runs), "run", advice):
            yield runs[number], runs[number].record(outcome)
