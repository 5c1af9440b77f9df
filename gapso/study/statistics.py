"""Comparing methods. The instance is the unit: seeds are averaged before any test."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from gapso.problem.errors import InputError, require_choice

ALPHA = 0.05
BETTER, WORSE, UNDECIDED = "better", "worse", "no detectable difference"


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds `reference`. Where no best distance is known, the best of these runs stands in."""
    distance = runs["distance"].where(runs["feasible"])
    known = (distance / (1 + runs["gap"] / 100)).groupby(runs["instance"]).transform("first")
    reference = known.fillna(distance.groupby(runs["instance"]).transform("min"))
    return runs.assign(
        reference=reference, gap=runs["gap"].fillna(100 * (distance / reference - 1))
    )


def per_instance(runs: pd.DataFrame, measure: str = "gap") -> pd.DataFrame:
    """Instances × methods: the mean over the feasible runs."""
    runs = with_gaps(runs)
    values = runs[measure].where(runs["feasible"])
    means = values.groupby([runs["instance"], runs["method"]]).mean().unstack()
    return means.loc[runs["instance"].unique(), runs["method"].unique()]


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each method: its mean gap with a bootstrap interval, its failures and its time."""
    gaps, by_method = per_instance(runs), runs.groupby("method", sort=False)
    intervals = np.array([interval(gaps[method].dropna()) for method in gaps])
    return pd.DataFrame(
        {
            "gap": gaps.mean(),
            "low": intervals[:, 0],
            "high": intervals[:, 1],
            "runs": by_method.size(),
            "infeasible": by_method.size() - by_method["feasible"].sum(),
            "cpu_seconds": by_method["cpu_seconds"].mean(),
        },
        index=gaps.columns,
    )


def compare(
    runs: pd.DataFrame, pairs: str | Iterable[tuple[str, str]], measure: str = "gap"
) -> pd.DataFrame:
    """Paired Wilcoxon tests over instances, with Holm's correction for the whole family.

    Args:
        runs: The table from `run`.
        pairs: (method, rival) pairs of labels, or one label to set against every other.
        measure: The column to compare; lower is better.

    Returns:
        A row for each pair: the mean `difference` (method − rival) with its 95 % bootstrap
        interval `low` to `high`, the `rank_biserial` correlation (−1 if the method always wins),
        `wins`, `ties` and `losses` by instance, the corrected `p` and the `outcome`. `infeasible`
        counts the runs left out; an instance on which one side has no feasible run drops out.
    """
    require_choice("measure", measure, list(runs.columns))
    means = per_instance(runs, measure)
    pairs = (
        [(pairs, rival) for rival in means if rival != pairs] if isinstance(pairs, str) else pairs
    )
    rows = []
    for method, rival in pairs:
        for label in (method, rival):
            require_choice("method", label, list(means.columns))
        difference = (means[method] - means[rival]).dropna().round(9)  # noise must not break a tie
        decided = difference[difference != 0]
        ranks = stats.rankdata(decided.abs())
        low, high = interval(difference)
        rows.append(
            {
                "method": method,
                "rival": rival,
                "difference": difference.mean(),
                "low": low,
                "high": high,
                "rank_biserial": np.average(np.sign(decided), weights=ranks) if len(ranks) else 0.0,
                "wins": (difference < 0).sum(),
                "ties": (difference == 0).sum(),
                "losses": (difference > 0).sum(),
                "infeasible": (runs["method"].isin([method, rival]) & ~runs["feasible"]).sum(),
                "p": stats.wilcoxon(decided).pvalue if len(decided) else 1.0,
            }
        )
    if not rows:
        raise InputError("a comparison needs at least two methods")
    table = pd.DataFrame(rows).set_index(["method", "rival"])
    table["p"] = holm(table["p"])
    direction = np.where(table["rank_biserial"] < 0, BETTER, WORSE)
    return table.assign(outcome=np.where(table["p"] < ALPHA, direction, UNDECIDED))


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Multiply the smallest of m p-values by m, the next by m − 1, and so on, in order."""
    p = np.asarray(p_values, float)
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def interval(values: pd.Series) -> tuple[float, float]:
    """A 95 % percentile bootstrap interval for the mean."""
    if len(values) < 2:
        return np.nan, np.nan
    rng = np.random.default_rng(0)
    low, high = stats.bootstrap([values], np.mean, method="percentile", rng=rng).confidence_interval
    return float(low), float(high)


def gap_after(runs: pd.DataFrame, effort: str, spent: float | pd.Series) -> pd.Series:
    """Each run's gap once so many `evaluations` or `cpu_seconds` were spent; NaN if it had none."""
    limits = pd.Series(spent, index=runs.index)
    reached = [
        min(
            (step.distance for step in result.history if getattr(step, effort) <= limit),
            default=np.nan,
        )
        for result, limit in zip(runs["result"], limits, strict=True)
    ]
    return 100 * (pd.Series(reached, index=runs.index) / runs["reference"] - 1)


def seconds_to_common_quality(runs: pd.DataFrame) -> pd.Series:
    """When each run was first as short as the longest final result on its instance.

    Every feasible run gets there, so no time has to be guessed.
    """
    longest = runs["distance"].where(runs["feasible"]).groupby(runs["instance"]).transform("max")
    seconds = [
        next((step.cpu_seconds for step in result.history if step.distance <= goal + 0.005), np.nan)
        for result, goal in zip(runs["result"], longest, strict=True)
    ]
    return pd.Series(seconds, index=runs.index)
