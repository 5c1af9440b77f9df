"""The paired tests by which chapter 6 judges the article's claims, and appendix A sizes them."""

import numpy as np
import pandas as pd

from gapso.study.experiments import rival_label
from gapso.study.readings import READINGS, RIVALS, label
from gapso.study.statistics import paired_tests, seconds_to_common_quality

PRINTED = "reported"  # the label of the article's own results
SLOWDOWN = 3  # a kind guess for the article's Pentium 4, against the processor of our runs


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


def sooner_than(runs: pd.DataFrame, rival: str) -> pd.DataFrame:
    """CPU seconds until a reading and a rival, or a variant, are as good as their worst run."""
    by_method, races = dict(list(runs.groupby("method"))), []
    for name in READINGS:
        theirs = by_method[_label_of(rival, name)].assign(method=label(name, "rival"))
        pair = pd.concat([by_method[label(name)], theirs], ignore_index=True)
        races.append(pair.assign(seconds=seconds_to_common_quality(pair)))
    return against(pd.concat(races, ignore_index=True), "rival", "seconds")
