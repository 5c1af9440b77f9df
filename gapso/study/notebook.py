"""A notebook's set-up: its parameters checked, its runs fetched and accounted for."""

import ast
import gc
import random
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import pandas as pd
from IPython import get_ipython

from gapso.files.loading import load_all
from gapso.problem.catalogue import class_of
from gapso.problem.errors import counted, require_number, unknown
from gapso.problem.instance import Instance
from gapso.problem.records import recognise
from gapso.problem.solution import Solution
from gapso.progress import say
from gapso.runs.grid import complete, plan
from gapso.runs.labels import Methods
from gapso.runs.lookup import keeps_runs
from gapso.runs.run import Run, same_outcome
from gapso.runs.store import WorkingStore, default_folder, published_store
from gapso.solving import solve
from gapso.study import show
from gapso.study.ledger import in_a_build, note, replays_of, sources_of
from gapso.study.statistics import objectives, with_gaps
from gapso.study.style import RC
from gapso.study.terms import UnequalTermsWarning

if TYPE_CHECKING:
    from gapso.bounds.column_generation import Bound

REPLAYS = 3  # on a page, one for each grid, to notice a library that computes otherwise
SOLOMONS_FLEET = 25  # with fewer vehicles, an instance is not the article's
FEWEST_UNITS = 6  # with fewer, not even a clean sweep has a p below 0.05
QUICK = 2.0  # CPU seconds, the most that a replay should take
INJECTED = "# Parameters\n"  # how papermill begins the cell that it adds
_SHOW_ANY_WARNING = warnings.showwarning


def start() -> None:
    """Set the figures' style, hold back solutions, and refuse a parameter that does not exist."""
    mpl.rcParams.update(RC)
    shell: Any = get_ipython()
    if shell:
        # A page keeps tens of thousands of runs, which the collector would keep going through.
        gc.set_threshold(50_000)
        shell.register_magic_function(lambda line, cell: None, "cell", "solution")
        warnings.simplefilter("always", UnequalTermsWarning)
        warnings.showwarning = _show_warning
        require_known_parameters(shell.user_ns.get("In", []))


def _show_warning(message: Any, category: type[Warning], *where: Any, **named: Any) -> None:
    """An unfair comparison belongs on the page; the book leaves out what goes to standard error."""
    if issubclass(category, UnequalTermsWarning):
        show.text(f"> **Not a fair comparison.** {show.listed([message])}")
    else:
        _SHOW_ANY_WARNING(message, category, *where, **named)


def require_known_parameters(history: list[str]) -> None:
    """Cells may have been run in any order and many times: only the latest injection counts."""
    injected = [place for place, cell in enumerate(history) if cell.startswith(INJECTED)]
    if injected:
        earlier = (cell for cell in history[: injected[-1]] if not cell.startswith(INJECTED))
        declared = [name for cell in earlier for name in _parameters_in(cell)]
        for name in _parameters_in(history[injected[-1]]) if declared else []:
            if name not in declared:
                raise unknown("parameter", name, declared)


def _parameters_in(cell: str) -> list[str]:
    """The names that a cell sets, if setting names is all that it does."""
    try:
        statements = ast.parse(cell).body
    except SyntaxError:
        return []
    only_sets = all(isinstance(each, ast.Assign | ast.AnnAssign) for each in statements)
    return assigned_names(cell) if only_sets else []


def assigned_names(source: str) -> list[str]:
    return [
        node.id
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]


def _parameters_now() -> dict[str, str]:
    """What the notebook's variables say of a study, if there is a notebook."""
    variables = getattr(get_ipython(), "user_ns", {})
    names = "instances", "replications", "evaluations", "seed"
    return {name: repr(variables[name]) for name in names if name in variables}


def fewer(**replications: int) -> int:
    """The least of these parameters."""
    for name, value in replications.items():
        require_number(name, value, 1, whole=True)
    return min(replications.values())


def named_by_their_numbers(instances: list[Instance]) -> list[Instance]:
    """Pages look instances up by name, in the article's tables too. So the names must be true."""
    named: list[Instance] = []
    for instance in instances:
        name, rounding = recognise(instance) or (instance.name, None)
        if rounding != "none" or instance.fleet < min(SOLOMONS_FLEET, instance.customers):
            is_borrowed = class_of(instance.name.upper()) != "other"
            name = f"{instance.name} (yours)" if is_borrowed else instance.name
        if name != instance.name:
            given = show.listed([instance.name])
            show.text(f"*Going by the numbers in {given}, this page calls it {name}.*")
        named.append(instance if name == instance.name else replace(instance, name=name))
    return named


def sum_up(scope: str = "") -> None:
    """Say which of the page's findings hold on its runs. `scope` says what those can show."""
    held = [claim for claim, holds in show.FINDINGS.items() if holds]
    missing = [claim for claim, holds in show.FINDINGS.items() if not holds]
    if not missing:
        if held:
            show.text("*Each finding on this page was checked against these runs, and holds.*")
        return
    lines = ["**These runs and the book's findings**", ""]
    for heading, claims in (("They agree with the book", held), ("They do not show", missing)):
        if claims:
            lines += [f"{heading}:", "", *(f"- that {claim}" for claim in claims), ""]
    lines.append(f"{scope} A finding that they do not show is not thereby refuted.".strip())
    show.text("\n".join(f"> {line}".strip() for line in lines))


class Study:
    """A notebook's settings, applied to each grid of runs that it asks for."""

    def __init__(
        self,
        instances: object,
        replications: int,
        evaluations: int,
        seed: int,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        start()
        self.instances = named_by_their_numbers(load_all(instances))
        self._settings: dict[str, Any] = {
            "instances": self.instances,
            "replications": replications,
            "seed": seed,
            "evaluations": evaluations,
        }
        plan(methods="gapso", **self._settings)  # a bad value should stop the first cell
        self.replications, self.evaluations, self.seed = replications, evaluations, seed
        self._workers = jobs, scheduler
        self._working = WorkingStore(default_folder())
        self._published = published_store()
        self._replays_left = 0 if keeps_runs() else REPLAYS
        if keeps_runs() and not in_a_build():  # in a book, the build says so
            show.text("> **GAPSO_KEEP_RUNS is set**, so the numbers may be from other code.")
        self._entries: list[dict[str, Any]] = []
        self._parameters = _parameters_now()
        self._used: set[str] = set()  # fingerprints, since some pages take only the first instances
        self._yardsticks: dict[str, float] = {}

    def run(self, methods: Methods, yardsticks: bool = True, **other_settings: Any) -> pd.DataFrame:
        """As `gapso.run`. A stored run is repeated, to see that it still holds.

        With `yardsticks`, an instance that has no published solution gets gaps all the same.
        """
        now = _parameters_now()
        if edited := [name for name, old in self._parameters.items() if now.get(name, old) != old]:
            show.text(
                f"> **Not yet in use:** the new value of {show.listed(edited)}. "
                "Run the set-up cell again, and then this one."
            )
        grid = plan(methods=methods, **self._settings | other_settings)
        runs = complete(grid, self._working, self._published, *self._workers)
        rows = list(zip(grid, runs["source"], strict=True))
        quick = (runs["source"] != "computed") & (runs["cpu_seconds"] < QUICK)
        stored = [(run, source) for ((_, run), source), ok in zip(rows, quick, strict=True) if ok]
        # Unseeded on purpose: each build checks other runs, and no result depends on which.
        sample = random.Random().sample(stored, min(len(stored), self._replays_left > 0))
        self._replays_left -= len(sample)
        replays = {run.key: self._replay(run, source) for run, source in sample}
        entries = [
            {
                "key": run.key,
                "source": source,
                "seed": run.seed,
                "has_functions": run.has_functions,
                "name": show.listed([run.name]),
                "replay": replays.get(run.key),
            }
            for (_, run), source in rows
            if run.storable
        ]
        self._entries += entries
        self._used.update(runs["fingerprint"])
        note(entries)
        return with_gaps(self._with_yardsticks(runs)) if yardsticks else runs

    def _with_yardsticks(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The best run of each table would give a method another gap in each table of a page."""
        lacking = runs["gap"].isna() & runs["feasible"] & (objectives(runs) == "distance")
        for result in runs.loc[lacking, "result"]:
            instance = result.solution.instance
            if instance.fingerprint not in self._yardsticks:
                self._yardsticks[instance.fingerprint] = self._yardstick(result.solution)
        reference = runs["fingerprint"].map(self._yardsticks).where(lacking).astype(float)
        return runs.assign(gap=runs["gap"].fillna(100 * (runs["distance"] / reference - 1)))

    def _yardstick(self, feasible: Solution) -> float:
        """In a tight fleet our own solver may find nothing, and then starts from these routes."""
        instance = feasible.instance
        best = solve(instance, "memetic").solution
        best = best if best.feasible else solve(instance, "memetic", initial=feasible).solution
        show.text(
            f"*{show.listed([instance.name])}, with {counted(instance.customers, 'customer')}, "
            "has no published solution. On this page its "
            f"best-known distance is {best.distance:.2f}, from one run of our own solver, "
            "`memetic`. Shorter routes have a negative gap.*"
        )
        return best.distance

    def bounds(self, instances: list[Instance], seconds: float) -> "dict[str, Bound]":
        """`gapso.bound` for each instance, on the local workers, or from its published prices."""
        from gapso.study import bounds  # only now, since its solver is slow to import

        known = bounds.published_prices() if self._published else {}
        return bounds.bounds(instances, seconds, known, self._workers[0])

    def _replay(self, run: Run, source: str) -> bool:
        """A stamp does not cover the libraries or the processor, so we look."""
        store = self._published if self._published and source == "published" else self._working
        record = store.get(run.key)
        same = record is not None and same_outcome(record, run.compute())
        if not same:
            say(f"{run.name} no longer gives its {source} result, though the code is the same")
            show.text(
                f"> **Replay differs.** {show.listed([run.name])} no longer gives its {source} "
                "result, so these numbers may be outdated. Rebuild with `gapso book --fresh`."
            )
        return same

    def account(self) -> None:
        """Sum up the page's findings, and say where its runs came from."""
        sum_up(self._scope() if self._used else "")
        sources, replays = sources_of(self._entries), replays_of(self._entries)
        computed = list(sources.values()).count("computed")
        counts = {"computed just now": computed, "stored": len(sources) - computed}
        origins = show.listed(f"{count:,} {origin}" for origin, count in counts.items() if count)
        sentences = f"Runs behind this page: {origins}. All routes were checked again."
        if differing := sum(not entry["replay"] for entry in replays):
            sentences += f" Replays that differed: {differing}."
        if sources:
            show.text(f"*{sentences}*")

    def _scope(self) -> str:
        instances = len(self._used & {each.fingerprint for each in self.instances}) or len(
            self._used
        )
        size = (
            f"These runs cover {counted(instances, 'instance')}, with "
            f"{counted(self.replications, 'seed')} and {counted(self.evaluations, 'evaluation')}."
        )
        units, count = ("instances", instances) if instances > 1 else ("seeds", self.replications)
        if count < FEWEST_UNITS:
            return (
                f"{size} A test needs {FEWEST_UNITS} {units} or more to tell any difference from "
                "luck, and more still among several comparisons, so these runs show only means."
            )
        return f"{size} Few runs can miss a real difference, and another budget can reverse one."
