"""Instances × methods × seeds: take what the stores have, and compute the rest."""

import os
import secrets
import warnings
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gapso import sources
from gapso.files.loading import load_all
from gapso.methods import Method, is_ours, resolved
from gapso.methods.checks import name_of, require_objective
from gapso.methods.evaluation import Objective
from gapso.problem.errors import InputError, require_number
from gapso.problem.instance import Instance
from gapso.progress import progress_bar
from gapso.runs import pickles, stamps
from gapso.runs.lookup import look_up, vouched_for
from gapso.runs.run import Run, is_plain, stated, stored_name
from gapso.runs.store import PublishedStore, Record, WorkingStore, default_folder, published_store
from gapso.runs.table import table_of
from gapso.runs.workers import numbered, worker_count
from gapso.solving import budget, compile_kernels, starting_routes

Methods = Method | Iterable[Method] | Mapping[str, Method | Mapping[str, Any]]


def run(
    instances: object,
    methods: Methods = "gapso",
    *,
    replications: int = 10,
    seed: int = 1,
    evaluations: int | None = None,
    objective: Objective = "distance",
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Run every method on every instance with several seeds, reusing stored runs.

    Args:
        instances: A name, a group ("R1", "all"), a path or an `Instance`, or a list of those.
        methods: Names and functions, or a dict that labels them: `{"mine": my_method}`. In place
            of a method, a label may have settings, `{"method": my_method, "noise": 5}`, in which
            "method" defaults to "gapso"; "evaluations", "objective" and "initial" may be set too.
        replications: How many seeds.
        seed: The first seed; the others follow it.
        evaluations: The budget of each run, by default as in `solve`.
        objective: As in `solve`.
        jobs: How many processes; by default one for each core.
        scheduler: The address of a Dask scheduler to compute on instead.
        store: The folder for finished runs; by default `gapso-runs` in the working directory.

    Returns:
        A row for each run, of `instance`, `group`, `method` (the label), `seed`, `feasible`,
        `distance`, `vehicles`, `gap` (per cent above the record's distance; empty if there is
        none or the run is infeasible), `evaluations` (those really spent), `cpu_seconds`, `help`
        and `polished` (as in `Result.help`), `source` ("published", "stored" or "computed") and
        the whole `result`.

        Another objective adds the columns `objective` and `cost`. With vehicles first, the cost is
        the fleet plus a small fraction for the distance, `extra_vehicles` counts those above the
        record, and there is a gap only where that is 0.
    """
    grid = plan(instances, methods, replications, seed, evaluations, objective)
    working = WorkingStore(Path(store) if store else default_folder())
    return complete(grid, working, published_store(), jobs, scheduler)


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
    problems = load_all(instances)
    namesakes: dict[str, list[Method]] = {}
    rows: dict[Instance, list[tuple[str, Run]]] = {instance: [] for instance in problems}
    for label, given in _labelled(methods).items():
        settings = {"method": "gapso", "evaluations": evaluations, "objective": objective} | given
        method, allowance = resolved(settings.pop("method")), settings.pop("evaluations")
        require_objective(aim := settings.pop("objective"))
        initial = settings.pop("initial", None)
        parameters = stated(method, settings) | ({} if aim == "distance" else {"objective": aim})
        if method not in namesakes.setdefault(name_of(method), []):
            namesakes[name_of(method)].append(method)
        known = *_known_by(label, method, parameters), namesakes[name_of(method)].index(method)
        for instance in problems:
            start = {} if initial is None else {"initial": starting_routes(instance, initial)}
            spend = budget(instance, method, allowance)
            rows[instance] += [
                (label, Run(instance, method, parameters | start, each, spend, *known))
                for each in range(seed, seed + replications)
            ]
    return [row for instance in problems for row in rows[instance]]


def _known_by(
    label: str, method: Method, parameters: dict[str, Any]
) -> tuple[str | None, str | None]:
    """The stamp of the package's code and the identity of a user's, or a note and neither."""
    name = stored_name(method)
    patched = [what for what, file in sources.patches().items() if file in stamps.files_of(name)]
    if patched:
        reason = f"{patched[0]} has been replaced in this process"
    elif is_ours(method) and all(map(is_plain, parameters.values())):
        return stamps.stamp(name), None
    else:
        try:
            return stamps.stamp(name), _identity(method, parameters)
        except pickles.Unpicklable as error:
            reason = str(error)
    warnings.warn(f"the runs of {label} are not stored, since {reason}", stacklevel=4)
    return None, None


def _identity(method: Method, parameters: dict[str, Any]) -> str:
    """Initial routes differ by instance, and are plain data in the key."""
    given = sorted((name, value) for name, value in parameters.items() if name != "initial")
    return pickles.identity([method, given])


def _point_out_changing_functions(grid: list[tuple[str, Run]]) -> None:
    for label, run in {label: run for label, run in grid if run.pickled}.items():
        with suppress(pickles.Unpicklable):
            if _identity(run.method, run.parameters) == run.pickled:
                continue
        warnings.warn(
            f"{label} changes its own data as it runs, such as a global list or an attribute, so "
            "next time it counts as another function and is computed again",
            stacklevel=4,
        )


def _labelled(methods: Any) -> dict[str, dict[str, Any]]:
    if isinstance(methods, str):
        methods = [name.strip().lower() for name in methods.split(",")]
    if not isinstance(methods, Mapping):
        listed = list(dict.fromkeys(methods)) if isinstance(methods, Iterable) else [methods]
        if len(methods := {name_of(method): method for method in listed}) < len(listed):
            raise InputError("two methods have the same name; label them: {'one': …, 'other': …}")
    if not methods:
        raise InputError("no methods were given")
    if callable(methods.get("method")) and not all(map(_is_method_or_settings, methods.values())):
        methods = {name_of(methods["method"]): methods}  # settings without a label
    for label, given in methods.items():
        if not _is_method_or_settings(given):
            raise InputError(f"{label!r} must label a method or a dict of settings, not {given!r}")
    return {
        label: dict(given) if isinstance(given, Mapping) else {"method": given}
        for label, given in methods.items()
    }


def _is_method_or_settings(given: object) -> bool:
    return callable(given) or isinstance(given, str | Mapping)


def complete(
    grid: list[tuple[str, Run]],
    working: WorkingStore,
    published: PublishedStore | None,
    jobs: int | None,
    scheduler: str | None,
) -> pd.DataFrame:
    if jobs is not None:
        require_number("jobs", jobs, 1, 4096, whole=True)
    runs = {run.key: run for _, run in grid}
    on_workers = partial(compute, jobs=jobs, scheduler=scheduler)
    stored = look_up(runs.values(), working, published, worker_count(jobs))
    results = {
        run.key: (found.result, found.source)
        for run, found in vouched_for(stored, working, on_workers).items()
    }
    missing, batch = [run for key, run in runs.items() if key not in results], secrets.token_hex(4)
    with closing(on_workers(missing)) as finished:
        for run, entry in finished:
            if (result := run.result(entry)) is None:
                raise RuntimeError(f"the plain check contradicts {run.name}")
            if run.storable:
                working.put(entry | {"batch": batch} if run.pickled else entry)
            results[run.key] = result, "computed"
    _point_out_changing_functions(grid)
    return table_of(grid, results)


def compute(
    runs: list[Run], jobs: int | None, scheduler: str | None
) -> Generator[tuple[Run, Record], None, None]:
    """Each run with its record, as they finish."""
    if not scheduler:  # here and once, rather than in every worker at the same time
        for run in runs:
            compile_kernels(run.method, run.parameters.get("decoder") in ("split", "points"))
    finished = numbered([(run.job(), run.instance) for run in runs], jobs, scheduler)
    with closing(finished), progress_bar(f"{len(runs):,} runs", len(runs)) as bar:
        for number, outcome in finished:
            yield runs[number], runs[number].record(outcome)
            bar.update()
