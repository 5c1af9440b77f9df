from itertools import pairwise

import numpy as np
import pytest
from helpers import random_instance, rectangle, valid

from gapso import Solution
from gapso.kernels.plans import routes_of
from gapso.methods.encoding import DECODERS, Encoding, split_tours
from gapso.methods.search import Search


def decoded(encoding, keys, local_search=False):
    plans = encoding.decode(keys)
    costs = encoding.search.evaluate(plans, local_search)
    return [
        Solution(encoding.search.instance, routes_of(*plan)) for plan in zip(*plans, strict=True)
    ], costs


def test_the_integer_part_is_the_vehicle_and_the_fraction_the_order():
    encoding = Encoding(Search(rectangle(), 0, evaluations=9), "vehicle", False, False)
    keys = np.array([[1.2, 1.7, 0.5], [1.7, 1.2, 0.5]])
    solutions, _ = decoded(encoding, keys)
    assert solutions[0].routes == [[3], [1, 2]]
    assert solutions[1].routes == [[3], [1, 2]]  # 1 is late after 2, and is inserted before


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("seed", range(6))
def test_any_keys_give_valid_routes_and_local_search_never_hurts(decoder, seed):
    search = Search(random_instance(seed, 25, [None, 5][seed // 3]), seed, evaluations=999)
    encoding = Encoding(search, decoder, False, False)
    keys = encoding.random_keys(15)
    keys[0], keys[1] = 0, encoding.span
    (raw, raw_costs), (improved, costs) = decoded(encoding, keys), decoded(encoding, keys, True)
    for solution, cost in zip(raw + improved, [*raw_costs, *costs], strict=True):
        assert valid(solution)
        assert cost == pytest.approx(
            solution.distance + len(solution.unserved) * search.problem.unserved_penalty
        )
    assert (costs <= raw_costs + 1e-9).all() and costs.sum() < raw_costs.sum()


@pytest.mark.parametrize("decoder", ["vehicle", "integer"])
def test_written_back_keys_decode_to_the_improved_routes(decoder):
    encoding = Encoding(Search(random_instance(2, 25, 12), 1, evaluations=99), decoder, True, True)
    keys = encoding.random_keys(10)
    costs = encoding.evaluate(keys).costs
    assert decoded(encoding, keys)[1] == pytest.approx(costs)


@pytest.mark.parametrize("seed", range(6))
def test_split_finds_the_best_cuts(seed):
    instance, tour = random_instance(seed, 8), list(range(1, 9))
    cuts = ([0, *(i for i in range(1, 8) if mask >> (i - 1) & 1), 8] for mask in range(128))
    options = [Solution(instance, [tour[a:b] for a, b in pairwise(cut)]) for cut in cuts]
    plans = split_tours(Search(instance, 0, evaluations=1), np.array([tour]))
    found = Solution(instance, routes_of(plans.order[0], plans.vehicle[0]))
    assert found.distance == pytest.approx(min(s.distance for s in options if s.feasible))
