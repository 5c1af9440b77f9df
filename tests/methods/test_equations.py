"""Each formula against a case worked out on paper."""

from types import SimpleNamespace

import numpy as np
from numpy.testing import assert_allclose

from gapso.methods.equations import blend_positions, blend_velocities, fitness, linear_inertia, move
from gapso.methods.ga import order_crossover
from gapso.methods.memetic.swarm import exchange_routes
from gapso.methods.pso import near_neighbour_best


def moved(**options):
    draws = iter([0.5, 0.25])
    rng = SimpleNamespace(random=lambda shape: np.full(shape, next(draws)))
    x, v, pbest, gbest = np.array([[1.0, 2], [1, -1], [3, 2], [5, -6]])
    return move(x, v, pbest, gbest, rng, **options)


def test_eq_9():
    assert_allclose(fitness([4, 0.5, np.inf]), [0.25, 2, 0])


def test_eq_10():
    # v = (1, −1) + 2 · 0.5 · (2, 0) + 2 · 0.25 · (4, −8)
    assert_allclose(moved(), [[6, -3], [5, -5]])
    assert_allclose(moved(v_max=2), [[3, 0], [2, -2]])


def test_eq_11():
    assert_allclose(moved(omega=0.5, k1=1, k2=4), [[6.5, -6.5], [5.5, -8.5]])


def test_eq_12():
    assert_allclose([linear_inertia(eta / 10, 0.9, 0.4) for eta in (0, 4, 10)], [0.9, 0.7, 0.4])


def test_eq_13_and_14():
    assert_allclose(blend_positions(np.array([0, 10]), np.array([5, 0]), 0.2), [[4, 2], [1, 8]])


def test_eq_15_and_16():
    # The sum (3, 4) has length 5. In the second pair the velocities cancel.
    one, other = blend_velocities(np.array([[3.0, 0], [1, 1]]), np.array([[0.0, 4], [-1, -1]]))
    assert_allclose(one, [[1.8, 2.4], [1, 1]])
    assert_allclose(other, [[2.4, 3.2], [-1, -1]])


def test_order_crossover():
    child = order_crossover(np.arange(1, 8), np.array([7, 3, 1, 6, 5, 2, 4]), 2, 5)
    assert child.tolist() == [1, 6, 3, 4, 5, 2, 7]


def test_the_fitness_distance_ratio_chooses_by_dimension():
    # For particle 0 the ratios are 4 / 1 against 6 / 3, then 4 / 4 against 6 / 2.
    pbest, costs = np.array([[0.0, 0], [1, 4], [3, 2]]), np.array([10.0, 6, 4])
    assert near_neighbour_best(pbest, costs, pbest, costs)[0].tolist() == [1, 2]


def test_route_exchange_adopts_a_route_and_repeats_nobody():
    own, mate = [[1, 2], [3, 4], [5, 6]], [[1, 3], [2, 4], [5, 6]]
    for seed in range(10):
        child = exchange_routes(own, mate, np.ones((7, 7)), np.random.default_rng(seed))
        assert child[0] in mate[:2] and [5, 6] in child
        assert len(sum(child, [])) == len(set(sum(child, [])))
