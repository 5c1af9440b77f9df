"""The common alternative to a repair: a particle may break the rules, and pays for it."""

import numpy as np

from gapso.kernels.decoders import penalised_costs
from gapso.methods.encoding import Encoding
from gapso.methods.population import Population
from gapso.problem.errors import InputError, require_number


class PenalisedEncoding(Encoding):
    """Costs the routes just as the keys make them.

    So few of those are feasible that a run would seldom have a result. The search therefore still
    keeps the best repaired routes, of which the swarm learns nothing.
    """

    def __init__(self, plain: Encoding, penalty: float) -> None:
        require_number("penalty", penalty, 0, 1e9)
        if plain.decoder != "vehicle" or plain.local_search or plain.write_back:
            raise InputError(
                'a penalty goes with decoder="vehicle", local_search=False and write_back=False; '
                "anything else repairs the routes"
            )
        if plain.search.objective != "distance":
            raise InputError("a penalty is added to the distance, so it takes no other objective")
        super().__init__(plain.search, "vehicle", False, False, plain.span)
        self.penalty = float(penalty)

    def evaluate(self, keys: np.ndarray, inject: bool = True) -> Population:
        swarm, costs = super().evaluate(keys, inject), np.empty(len(keys))
        if len(keys):
            penalised_costs(self.search.problem, self.decode(keys), self.penalty, costs)
        swarm.costs = np.where(np.isfinite(swarm.costs), costs, np.inf)  # unless beyond the budget
        return swarm
