"""Long routes on a generous budget: several annealings, of which only the best go on.

The shape of long routes is settled early and largely by luck, so a choice among several shapes
gains more than one slow annealing does. That luck also hides the gain from a race of three seeds:
on the R2 and RC2 tuning instances of 1,000 customers, at 60 s, it took eight to show 0.26 points
of gap, with a standard error of 0.09.
"""

import math
from collections.abc import Sequence

from gapso.methods.memetic.chain import Chain, Particle
from gapso.methods.memetic.swarm import reshaping_heat

FEWEST_ENTRANTS = 5  # with four, one slow annealing does as well
STEPS_PER_CUSTOMER = 90  # times the square of the number of entrants
FIRST_ROUND, SECOND_ROUND = 0.5, 0.2  # shares of the time
SECOND_HEAT, FINAL_HEAT = 1.5, 0.8  # these leave the shapes as they are


def entrants_for(steps: float, customers: int) -> int:
    """As many as can each be annealed far enough to be judged; 0 if that is too few."""
    entrants = math.sqrt(steps / customers / STEPS_PER_CUSTOMER)
    return round(entrants) if entrants >= FEWEST_ENTRANTS else 0


def hold_tournament(chain: Chain, first: Particle, entrants: int) -> None:
    """Spend the rest of the budget. A third of the entrants reach round two, and one the final."""
    search, left = chain.search, 1 - chain.search.progress

    def play(
        starts: Sequence[list[list[int]] | None], share: float, heat: float
    ) -> list[list[list[int]]]:
        each = left * share / len(starts)
        field = [chain.anneal(routes, each, heat) for routes in starts if not search.done]
        if field:
            chain.show(field)
        return [one.routes for one in sorted(field, key=lambda one: one.cost)]

    # In a fleet with no vehicle to spare, a new start might never serve everyone.
    newcomer = first.routes if len(first.routes) >= chain.problem.fleet else None
    starts = [first.routes] + [newcomer] * (entrants - 1)
    ranking = play(starts, FIRST_ROUND, reshaping_heat(chain, first))
    if not search.done:
        ranking = play(ranking[: round(entrants / 3)], SECOND_ROUND, SECOND_HEAT)
    if not search.done:
        chain.show([chain.anneal(ranking[0], 1.0, FINAL_HEAT, is_alone=True)])
