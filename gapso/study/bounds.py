"""The lower bounds of appendix B. `scripts/prices.py` renews their prices.

Good prices are slow to find and quick to verify. So we publish them, and each build proves the
bounds again. Wrong prices could only make a bound weaker.
"""

import json
import time
from functools import partial

from gapso.bounds.column_generation import Bound, bound, bound_from
from gapso.problem.catalogue import DATA
from gapso.problem.instance import Instance
from gapso.progress import progress_bar
from gapso.runs.workers import numbered

PRICES = DATA / "prices.json"


def published_prices() -> dict[str, list[float]]:
    """By the fingerprint of their instance. All are from searches that converged."""
    return dict(json.loads(PRICES.read_bytes()))


def bounds(
    instances: list[Instance], seconds: float, known: dict[str, list[float]], jobs: int | None
) -> dict[str, Bound]:
    """A bound for each instance, by name. Only those without `known` prices need a search."""
    found = {}
    for instance in instances:
        if prices := known.get(instance.fingerprint):
            started, proven = time.perf_counter(), bound_from(instance, prices)
            found[instance.name] = Bound(proven, True, time.perf_counter() - started, tuple(prices))
    # Solomon's slow ones come last, and workers end together if those go first.
    others = [each for each in reversed(instances) if each.name not in found]
    calls = [(partial(bound, seconds=seconds), each) for each in others]
    with progress_bar("bounds", len(calls)) as bar:
        for number, outcome in numbered(calls, jobs, None):
            found[others[number].name] = outcome
            bar.update()
    return found
