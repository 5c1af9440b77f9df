"""Comparing methods. The instance is the unit, and seeds are averaged, unless there is one.

A run that finds no feasible routes has *failed*, and counts as infinitely bad. Leaving it out
would reward a method for failing wherever it does badly.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gapso.methods.checks import name_of
from gapso.problem.errors import InputError, require_choice
from gapso.study.significance import holm, interval, signed_rank_p
from gapso.study.terms import (
    is_one_machine,
    require_one_machine,
    require_same_instances,
    require_true_names,
    unequal_terms,
)

ALPHA = 0.05
BETTER, WORSE, UNDECIDED = "better", "worse", "no detectable difference"
TOO_FEW = "too few {} to tell"


def objectives(runs: pd.DataFrame) -> pd.Series:
    """The name of each run's objective. Namesakes from different calls of `run` get numbers."""
    names = runs.get("objective", pd.Series("distance", runs.index)).fillna("distance")
    if "objective_hash" not in runs:
        return names
    by_name = runs["objective_hash"].groupby(names.to_numpy())
    number = by_name.transform(lambda hashes: 1 + hashes.factorize()[0]).astype(int)
    return names.mask(number > 1, names + " (" + number.astype(str) + ")")


def objective_of(runs: pd.DataFrame) -> str:
    """The one that these runs share."""
    first, *others = objectives(runs).unique()
    if others:
        raise InputError(
            f"these runs have different objectives, {first} and {others[0]}, so their costs cannot "
            "be set against each other; take the runs of one, or compare a measure like 'distance'"
        )
    return str(first)


def costs(runs: pd.DataFrame) -> pd.Series:
    """What each run reached under its objective; infinity if it failed."""
    reached = runs["cost"].fillna(runs["distance"]) if "cost" in runs else runs["distance"]
    return reached.where(runs["feasible"], np.inf)


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the `reference` of the gaps. Where no best is known, the best of these runs stands in.

    With vehicles first, a run has a gap only if its fleet is that of the best-known solution.
    """
    require_true_names(runs)
    runs = runs.reset_index(drop=True) if runs.index.has_duplicates else runs
    aim = objectives(runs)
    value = costs(runs).where(aim != "vehicles", runs["distance"]).where(runs["feasible"])
    problems = [runs["instance"], aim]
    known = (value / (1 + runs["gap"] / 100)).where(aim.isin(["distance", "vehicles"]))
    least = value.where(aim != "vehicles").groupby(problems).transform("min")
    reference = known.groupby(problems).transform("first").fillna(least)
    excess = (value - reference).where(aim != "vehicles")
    # A reference of 0 leaves no scale for a percentage.
    gaps = (100 * excess / reference.abs().replace(0, np.nan)).mask(excess == 0, 0)
    given = runs["gap"].where(aim.isin(["distance", "vehicles"]))
    return runs.assign(reference=reference, gap=given.fillna(gaps).where(runs["feasible"], np.inf))


def per_instance(runs: pd.DataFrame, measure: str = "gap") -> pd.DataFrame:
    """Instances × methods: the mean over the seeds, which is infinite if any of them failed."""
    runs = with_gaps(runs)
    return _means(runs, runs[measure].where(runs["feasible"], np.inf), "instance")


def _means(runs: pd.DataFrame, values: pd.Series, unit: str, skipna: bool = False) -> pd.DataFrame:
    cells = [runs[unit], runs["method"]]
    means = values.groupby(cells).mean()
    if not skipna:
        means = means.mask(values.isna().groupby(cells).any())
        means = means.mask(np.isposinf(values).groupby(cells).any(), np.inf)
    return means.unstack().loc[runs[unit].unique(), runs["method"].unique()]


def _with_units(runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Adds `unit`, which tells independent pieces of evidence apart, and says what those are."""
    runs = with_gaps(runs)
    if runs["instance"].nunique() > 1:
        return runs.assign(unit=runs["instance"]), "instances"
    return runs.assign(unit=runs.groupby("method")["seed"].rank(method="dense")), "seeds"


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each method: its mean `gap` with a 95 % interval, its failures and its time.

    One failed run makes a method's mean infinite, and `infeasible` counts them. Under another
    objective than the distance, the table names it and gives the mean `cost`. Times from
    different machines are left empty.
    """
    require_same_instances(runs)
    runs, _ = _with_units(runs)
    rows: dict[object, dict[str, Any]] = {}
    for method, own in runs.groupby("method", sort=False):
        gaps = _means(own, own["gap"], "unit")[method]
        row = rows[method] = {}
        if "objective" in runs:
            row["objective"] = objective_of(own)
            row["cost"] = _means(own, costs(own), "unit")[method].mean()
        row["gap"] = gaps.mean(skipna=False) if own["feasible"].all() else np.inf
        row["low"], row["high"] = interval(gaps)
        row["runs"], row["infeasible"] = len(own), (~own["feasible"]).sum()
        row["cpu_seconds"] = own["cpu_seconds"].mean()
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return table if is_one_machine(runs) else table.assign(cpu_seconds=np.nan)


def compare(
    runs: pd.DataFrame, pairs: str | Iterable[tuple[str, str]], measure: str | None = None
) -> pd.DataFrame:
    """Exact paired Wilcoxon tests with Holm's correction: over instances, or the seeds of one.

    Args:
        runs: The table from `run`.
        pairs: (method, rival) pairs of labels, or one label to set against every other.
        measure: The column to compare; lower is better. By default `gap`, or `cost` under
            another objective than the distance. `cpu_seconds` must all be from one machine.

    Returns:
        A row for each pair, of the mean `difference` (method − rival) with its 95 % confidence
        interval `low` to `high`, the `rank_biserial` correlation (−1 if the method always wins),
        `wins`, `ties` and `losses` by instance, the corrected `p` and the `outcome`.

        The outcome is "better", "worse" or "no detectable difference". Where not even a clean
        sweep could be significant, it is "too few instances to tell", or "too few seeds to tell".
        One comparison needs six, and a family of four needs eight.

        On each instance, the side that fails more often loses, and that ranks above any other
        loss. The mean difference is then infinite, or empty if each side has such a loss.
        `infeasible` counts any failed runs, and then `failed` and `rival_failed` say whose.

        If two methods had different help, budgets or instances, a warning says so, and so does a
        further column, `unequal`. Only the instances that both have are compared.
    """
    table = paired_tests(runs, pairs, measure)
    if "help" not in runs:  # as in a race against the clock
        return table
    unequal = unequal_terms(runs, table.index.tolist())
    return table.assign(unequal=unequal) if any(unequal) else table


def paired_tests(
    runs: pd.DataFrame, pairs: str | Iterable[tuple[str, str]], measure: str | None = None
) -> pd.DataFrame:
    """`compare` without a word on unequal terms, for where those are the very question."""
    if not isinstance(runs, pd.DataFrame):
        raise InputError(f"compare needs the table from run, not {type(runs).__name__}")
    pairs = _listed_pairs(pairs, list(runs["method"].unique()))
    runs, units = _with_units(runs)
    runs = runs[runs["method"].isin({label for pair in pairs for label in pair})]
    measure = _checked_measure(runs, measure)
    values = costs(runs) if measure == "cost" else runs[measure].astype(float)
    means = _means(runs, values.where(runs["feasible"]), "unit", skipna=True)
    failures = _means(runs, 1.0 - runs["feasible"], "unit")
    failed = (~runs["feasible"]).groupby(runs["method"]).sum()
    rows = {
        (one, other): _test(means[one] - means[other], failures[one] - failures[other])
        | {"failed": failed[one], "rival_failed": failed[other]}
        for one, other in pairs
    }
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["method", "rival"]))
    whose = ["failed", "rival_failed"]
    table["infeasible"], table["p"] = table[whose].sum(axis=1), holm(table.pop("p"))
    direction = np.where(table["rank_biserial"] < 0, BETTER, WORSE)
    paired = table[["wins", "ties", "losses"]].sum(axis=1)
    sweep = holm(2.0 ** (1 - paired))  # the least that each p could have been
    silent = np.where(sweep < ALPHA, UNDECIDED, TOO_FEW.format(units))
    table["outcome"] = np.where(table["p"] < ALPHA, direction, silent)
    return table if failed.any() else table.drop(columns=whose)


def _test(difference: pd.Series, more_failures: pd.Series) -> dict[str, float]:
    """Of the means over the feasible runs and the shares of failed ones, each method − rival."""
    more_failures = more_failures.dropna().round(9)
    # Where neither has a feasible run they tie, and noise must not break a tie.
    difference = difference[more_failures.index].fillna(0).round(9)
    beyond_all = 1 + difference.abs().max()
    worse_by = difference.mask(
        more_failures != 0, beyond_all * (np.sign(more_failures) + more_failures)
    )
    decided = worse_by[worse_by != 0]
    ranks = decided.abs().rank()
    sizes = difference.mask(more_failures > 0, np.inf).mask(more_failures < 0, -np.inf)
    low, high = interval(sizes)
    is_mixed = more_failures.max() > 0 > more_failures.min()
    return {
        "difference": np.nan if is_mixed else sizes.mean(),
        "low": low,
        "high": high,
        "rank_biserial": np.average(np.sign(decided), weights=ranks) if len(ranks) else 0.0,
        "wins": (worse_by < 0).sum(),
        "ties": (worse_by == 0).sum(),
        "losses": (worse_by > 0).sum(),
        "p": signed_rank_p(decided),
    }


def _checked_measure(runs: pd.DataFrame, measure: str | None) -> str:
    if measure is None:
        return "gap" if objective_of(runs) == "distance" else "cost"
    require_choice("measure", measure, list(runs.select_dtypes("number")))
    if measure in ("gap", "cost"):
        objective_of(runs)
    if measure == "cpu_seconds":
        require_one_machine(runs)
    if lacking := (runs[measure].isna() & runs["feasible"]).sum():
        raise InputError(
            f"{lacking:,} of these runs have no {measure}, and leaving them out could favour a "
            "method; compare a measure that all have"
        )
    return measure


def _listed_pairs(pairs: Any, labels: list[str]) -> list[tuple[str, str]]:
    if callable(pairs) or isinstance(pairs, str):
        require_choice("method", label := name_of(pairs), labels)
        pairs = [(label, rival) for rival in labels if rival != label]
    if not (listed := list(pairs)):
        raise InputError("a comparison needs at least two methods")
    if any(isinstance(pair, str) for pair in listed):
        raise InputError(
            f"give one label, or a list of pairs such as [('ga', 'pso')], not {pairs!r}"
        )
    for label in (label for pair in listed for label in pair):
        require_choice("method", label, labels)
    return listed


def cost_after(runs: pd.DataFrame, effort: str, spent: float | pd.Series) -> pd.Series:
    """Each run's cost once so many "evaluations" or "cpu_seconds" were spent.

    It is infinite if the run had no feasible routes yet.
    """
    if effort == "cpu_seconds":
        require_one_machine(runs)
    reached = [
        next((step.cost for step in result.history[::-1] if getattr(step, effort) <= limit), np.inf)
        for result, limit in zip(runs["result"], np.broadcast_to(spent, len(runs)), strict=True)
    ]
    if np.isnan(reached).any():
        raise InputError(
            "these runs are from a store that lacks the cost of each improvement; to draw their "
            "course, run them again with another store"
        )
    return pd.Series(reached, runs.index, float)


def gap_after(runs: pd.DataFrame, effort: str, spent: float | pd.Series) -> pd.Series:
    """As `cost_after`, in per cent above the reference of `with_gaps`."""
    if (objectives(runs) == "vehicles").any():
        raise InputError("with vehicles first, most routes have no gap; use cost_after")
    reference = (runs if "reference" in runs else with_gaps(runs))["reference"].to_numpy()
    reached = cost_after(runs, effort, spent)
    return (100 * (reached - reference) / abs(reference)).mask(np.isinf(reached), np.inf)


def seconds_to_common_quality(runs: pd.DataFrame) -> pd.Series:
    """When each run was first as good as the worst feasible result on its instance.

    Every feasible run gets there, so no time has to be guessed. A failed one never does.
    """
    require_one_machine(runs)
    worst = costs(runs).where(runs["feasible"]).groupby(runs["instance"]).transform("max")
    rounding = 0.005 if objective_of(runs) == "distance" else 0  # of a stored history
    seconds = [
        next((step.cpu_seconds for step in result.history if step.cost <= goal + rounding), np.inf)
        for result, goal in zip(runs["result"], worst, strict=True)
    ]
    return pd.Series(seconds, index=runs.index)
