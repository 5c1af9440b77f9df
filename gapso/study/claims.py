"""The article's claims, each judged under every reading by a fixed rule."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gapso.problem.solution import Solution
from gapso.study import tables
from gapso.study.experiments import INTEGER, Evidence, rival_label
from gapso.study.readings import (
    CONSTANT,
    NO_CROSSOVER,
    NO_INERTIA,
    READINGS,
    RIVALS,
    SAME_ITERATIONS,
    label,
)
from gapso.study.statistics import (
    BETTER,
    UNDECIDED,
    WORSE,
    gap_after,
    paired_tests,
    seconds_to_common_quality,
)
from gapso.study.terms import on_one_machine

HOLDS, OPPOSITE, BOTH_WAYS = "holds", "the opposite", "both ways"
OPEN, UNTESTED = "could not tell", "too few runs"
PRINTED, PRINTED_RUNS = "reported", 10
SLOWDOWN = 3  # a kind guess for the article's Pentium 4, against the processor of our runs


class Claim(NamedTuple):
    words: str
    section: str
    rule: Callable[[Evidence], pd.Series]  # an outcome for each reading


def _label_of(other: str, reading: str) -> str:
    if other in RIVALS:
        return rival_label(reading, other)
    return other if other == PRINTED else label(reading, other)


def against(runs: pd.DataFrame, other: str, measure: str = "gap") -> pd.DataFrame:
    """Each reading against a variant of it or a rival, as one family of tests."""

    present = set(runs["method"])
    names = [name for name in READINGS if label(name) in present]
    pairs = [(label(name), _label_of(other, name)) for name in names]
    chosen = runs[runs["method"].isin(np.ravel(pairs))]
    # A run that ends within its first population has no diversity to measure.
    unmeasured = chosen.loc[chosen[measure].isna() & chosen["feasible"], "method"]
    chosen = chosen.assign(**{measure: chosen[measure].fillna(0)})
    tests = paired_tests(chosen, pairs, measure)
    lacking = [not set(unmeasured).isdisjoint(pair) for pair in pairs]
    tests.loc[lacking] = np.nan
    return tests.set_axis(pd.Index(names, name="reading"))


def measured(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds what a run's traces show, as measures of which the article would want less."""

    def over_the_run(field: str) -> list[float]:
        traces = ([getattr(d, field) for d in result.diversity[1:]] for result in runs["result"])
        return [
            sum(trace) / len(trace) if trace and None not in trace else np.nan for trace in traces
        ]

    last = [result.history[-1].evaluations if result.history else 0 for result in runs["result"]]
    return runs.assign(
        shared_legs=over_the_run("shared_legs"),
        key_closeness=np.negative(over_the_run("key_spread")),
        stalled=1 - last / runs["evaluations"],
    )


def somewhere(outcomes: Iterable[str]) -> str:
    """A part need not help at every budget, but it must at one, and hurt at none."""
    found = set(outcomes)
    if BETTER in found:
        return BOTH_WAYS if WORSE in found else HOLDS
    return OPPOSITE if WORSE in found else OPEN if UNDECIDED in found else UNTESTED


def everywhere(outcomes: Iterable[str]) -> str:
    """The best of four must beat the other three, and one defeat refutes it."""
    found = set(outcomes)
    if WORSE in found or found == {BETTER}:
        return OPPOSITE if WORSE in found else HOLDS
    return OPEN if found & {BETTER, UNDECIDED} else UNTESTED


def _combined(rule: Callable[[Iterable[str]], str], *tests: pd.DataFrame) -> pd.Series:
    outcomes = pd.concat([test["outcome"] for test in tests], axis=1).reindex(list(READINGS))
    return outcomes.apply(rule, axis=1)


def _untested() -> pd.Series:
    return pd.Series(UNTESTED, list(READINGS))


def _printed_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The complete algorithm's runs on the instances for which something is reported."""
    solomon = runs["group"].isin(tables.CLASSES) & runs["instance"].isin(tables.reference().index)
    return runs[solomon & runs["method"].isin([label(name) for name in READINGS])]


def _level(*experiments: pd.DataFrame) -> pd.Series:
    """Holds if some budget reaches the reported mean; the opposite, if all fall clearly short."""
    tests = []
    for runs in (runs for runs in experiments if len(runs)):
        printed = runs.drop_duplicates(["instance", "seed"]).assign(method=PRINTED, feasible=True)
        printed["gap"] = printed["instance"].map(tables.printed_gaps()["gapso"])
        test = against(pd.concat([runs, printed], ignore_index=True), PRINTED)
        tested = test["outcome"].isin([BETTER, WORSE, UNDECIDED])
        reached = tested & (test["difference"] <= 0) & (test["infeasible"] == 0)
        short = test["outcome"].replace(BETTER, UNDECIDED)
        tests.append(test.assign(outcome=short.mask(reached, BETTER)))

    def rule(outcomes: Iterable[str]) -> str:
        found = set(outcomes)
        return HOLDS if BETTER in found else OPEN if UNDECIDED in found else somewhere(found)

    return _combined(rule, *tests) if tests else _untested()


def _quality(evidence: Evidence) -> pd.Series:
    return _level(_printed_instances(evidence.grid), _printed_instances(evidence.long))


def in_the_printed_time(runs: pd.DataFrame, slowdown: float = 1) -> pd.Series:
    """Each run's gap after Table 4's time for the hybrid, were our clock so many times slower."""
    seconds = tables.stated_seconds(runs.assign(method="gapso"))
    return gap_after(runs, "cpu_seconds", seconds / slowdown)


def _in_time(evidence: Evidence, slowdown: float = 1) -> pd.Series:
    runs = _printed_instances(evidence.grid)
    if runs.empty:
        return _untested()
    gaps = in_the_printed_time(runs, slowdown)
    return _level(runs.assign(gap=gaps, feasible=np.isfinite(gaps)))


def _matches(evidence: Evidence) -> pd.Series:
    """The best of k runs matches, on average, at least k / 10 as often as the best of ten."""
    runs = _printed_instances(evidence.grid)
    printed = tables.printed_for(runs)
    column = printed[tables.KNOWN, "best", "TD"]
    claimed = tables.matches(tables.distances(printed, "best"), column)["gapso"]
    if not claimed:
        return _untested()
    best = runs[runs["feasible"]].groupby(["instance", "method"])["distance"].min().unstack()
    ours = tables.matches(best, column).reindex(map(label, READINGS), fill_value=0)
    at_most = ours * max(1, PRINTED_RUNS / runs["seed"].nunique())
    outcomes = np.select([ours >= claimed, at_most < claimed], [HOLDS, OPPOSITE], OPEN)
    return pd.Series(outcomes, list(READINGS))


def _at_either_budget(evidence: Evidence, other: str) -> pd.Series:
    usual = evidence.contests if other in RIVALS else evidence.grid
    return _combined(somewhere, against(usual, other), against(evidence.long, other))


def _at_equal_iterations(evidence: Evidence) -> pd.Series:
    return _combined(somewhere, against(evidence.grid, SAME_ITERATIONS))


def _fewest_vehicles(evidence: Evidence) -> pd.Series:
    runs = evidence.contests
    return _combined(everywhere, *(against(runs, rival, "vehicles") for rival in RIVALS))


def sooner_than(runs: pd.DataFrame, rival: str) -> pd.DataFrame:
    """CPU seconds until a reading and a rival, or a variant, are as good as their worst run."""
    by_method, races = dict(list(runs.groupby("method"))), []
    for name in READINGS:
        theirs = by_method[_label_of(rival, name)].assign(method=label(name, "rival"))
        pair = pd.concat([by_method[label(name)], theirs], ignore_index=True)
        races.append(pair.assign(seconds=seconds_to_common_quality(pair)))
    return against(pd.concat(races, ignore_index=True), "rival", "seconds")


def _fastest(evidence: Evidence) -> pd.Series:
    return _combined(everywhere, *(sooner_than(evidence.grid, rival) for rival in RIVALS))


def _cheapest(evidence: Evidence) -> pd.Series:
    return _combined(everywhere, *(against(evidence.grid, each, "cpu_seconds") for each in RIVALS))


def _hastens(evidence: Evidence) -> pd.Series:
    return _combined(somewhere, sooner_than(evidence.grid, NO_INERTIA))


def _lighter(evidence: Evidence) -> pd.Series:
    return _combined(somewhere, against(evidence.integer_controls, INTEGER, "cpu_seconds"))


def _diverse(evidence: Evidence, measure: str) -> pd.Series:
    runs = measured(evidence.grid)
    tests = (against(runs, other, measure) for other in (NO_CROSSOVER, SAME_ITERATIONS))
    return _combined(somewhere, *tests)


def _not_premature(evidence: Evidence) -> pd.Series:
    """To search on for longer is a virtue only if the end is no worse, and the reverse."""
    tests = []
    for runs in map(measured, (evidence.grid, evidence.long)):
        later, ends = (against(runs, NO_CROSSOVER, each)["outcome"] for each in ("stalled", "gap"))
        at_odds = later.isin([BETTER, WORSE]) & ends.isin([BETTER, WORSE]) & (later != ends)
        tests.append(later.mask(at_odds, UNDECIDED).to_frame())
    return _combined(somewhere, *tests)


def _timed(rule: Callable[[Evidence], pd.Series]) -> Callable[[Evidence], pd.Series]:
    """A rule that sees only runs whose times can be compared."""

    def on_comparable_runs(evidence: Evidence) -> pd.Series:
        grid, controls = on_one_machine(evidence.grid), on_one_machine(evidence.integer_controls)
        if grid.empty or controls.empty:
            return _untested()
        return rule(evidence._replace(grid=grid, integer_controls=controls))

    return on_comparable_runs


def _helps(other: str) -> Callable[[Evidence], pd.Series]:
    return partial(_at_either_budget, other=other)


CLAIMS = {
    "quality": Claim("Averages as close to the best known as reported", "5.3.4", _quality),
    "matches": Claim("Reaches as many best-known distances as reported", "5.3.1", _matches),
    "ga": Claim("Shorter routes than the genetic algorithm", "5.3", _helps("ga")),
    "pso": Claim("Shorter routes than the other swarm", "5.3", _helps("pso")),
    "aco": Claim("Shorter routes than the ant colony", "5.3", _helps("aco")),
    "vehicles": Claim("The fewest vehicles of the four", "5.3.2", _fewest_vehicles),
    "time": Claim("The reported quality in the reported time", "5.3.3", _timed(_in_time)),
    "slow": Claim(
        f"The same, on a clock {SLOWDOWN} times slower",
        "5.3.3",
        _timed(partial(_in_time, slowdown=SLOWDOWN)),
    ),
    "fastest": Claim("The fastest of the four to converge", "5.3.3", _timed(_fastest)),
    "cheapest": Claim("The least time of the four for a run", "5.3.3", _timed(_cheapest)),
    "encoding": Claim(
        "Real keys cost less time than integers", "abstract, 4.1, 6", _timed(_lighter)
    ),
    "inertia": Claim("Falling inertia beats an undamped swarm", "4.2", _helps(NO_INERTIA)),
    "hastens": Claim("Falling inertia converges before that swarm", "4.2, 6", _timed(_hastens)),
    "schedule": Claim("Falling inertia beats a constant one", "4.2", _helps(CONSTANT)),
    "crossover": Claim("Crossover helps, at equal evaluations", "5.3.4", _helps(NO_CROSSOVER)),
    "iterations": Claim("Crossover helps, at equal iterations", "5.3.4", _at_equal_iterations),
    "keys": Claim(
        "Crossover keeps the keys diverse", "4.3, 6", partial(_diverse, measure="key_closeness")
    ),
    "routes": Claim(
        "Crossover keeps the routes diverse", "4.3, 6", partial(_diverse, measure="shared_legs")
    ),
    "premature": Claim("Crossover prevents early stalling", "abstract, 4.3, 6", _not_premature),
}


def judge(evidence: Evidence) -> pd.DataFrame:
    """Claims × readings: the outcome."""
    return pd.DataFrame({key: claim.rule(evidence) for key, claim in CLAIMS.items()}).T


def still_the_record(ours: Solution) -> str:
    """Of the reported distance for RC205. No search can show that nothing shorter exists."""
    printed = tables.printed(2).loc["RC205", ("gapso", "best", "TD")]
    return OPPOSITE if ours.feasible and ours.distance < printed - 0.005 else OPEN
