"""Whether paired differences are more than luck."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # whose parts load when first used; `stats` takes half a second

MOST_COUNTED = 1000  # differences. With more, counting is slow and the normal curve as good


def signed_rank_p(differences: Sequence[float] | pd.Series | np.ndarray) -> float:
    """The two-sided p of Wilcoxon's signed-rank test, exact even with ties. Zeros are left out.

    Between equals, each difference is as likely to have either sign. We count the share of all
    those ways in which the ranks of one sign add up to as little as they do here.
    """
    given = np.asarray(differences, float)
    decided = given[given != 0]
    if len(decided) > MOST_COUNTED:
        return float(scipy.stats.wilcoxon(decided).pvalue)
    ranks = 2 * pd.Series(abs(decided)).rank().to_numpy()  # doubled, since ties share halves
    smaller_sum = int(min(ranks[decided > 0].sum(), ranks[decided < 0].sum()))
    chances = np.zeros(smaller_sum + 1)  # of each sum up to that one
    chances[0] = 1
    for rank in ranks.astype(int):
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def holm(p_values: Sequence[float] | pd.Series) -> np.ndarray:
    """Multiply the smallest of m p-values by m, the next by m − 1, and so on, in order."""
    p = np.asarray(p_values, float)
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def interval(values: pd.Series) -> tuple[float, float]:
    """Student's 95 % confidence interval for the mean, if there are several finite values.

    A bootstrap would be far too narrow on the few instances that a small study has.
    """
    if len(values) < 2 or not np.isfinite(values).all():
        return np.nan, np.nan
    margin = scipy.special.stdtrit(len(values) - 1, 0.975) * values.sem()  # the quantile of t
    return float(values.mean() - margin), float(values.mean() + margin)
