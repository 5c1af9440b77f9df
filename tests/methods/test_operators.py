"""The operators that have names, and the generational genetic algorithm."""

import numpy as np
import pytest

import gapso
from gapso.methods import operators

R101 = gapso.load("R101.25")
ZEROS, ONES = np.zeros(50), np.ones(50)


def test_the_roulette_wheel_follows_the_fitness():
    rng = np.random.default_rng(1)
    chosen = [operators.roulette(np.array([1, np.inf, 3]), rng) for _ in range(4000)]
    assert np.bincount(chosen) / 4000 == pytest.approx([0.75, 0, 0.25], abs=0.02)
    with pytest.raises(gapso.InputError, match="above 0"):
        operators.roulette(np.array([-1.0, 2.0]), rng)


def test_each_crossover_is_what_its_name_says():
    rng = np.random.default_rng(1)
    cut = operators.one_point(ZEROS, ONES, rng)
    assert np.diff(cut).tolist().count(1) == 1 and np.diff(cut).min() == 0
    (weight,) = set(operators.blend(ZEROS, ONES, rng))
    assert 0 < weight < 1
    one, other = operators.uniform(ZEROS, ONES, 0.2, rng)
    assert set(one) == {0, 1} and (one + other == 1).all() and np.abs(np.diff(one)).sum() > 5


@pytest.mark.parametrize(("method", "parameter"), operators.BY_NAME)
def test_a_name_runs_its_function(method, parameter):
    def history(**change):
        options = {"evaluations": 400, "decoder": "vehicle", "local_search": False}
        return [step.distance for step in gapso.solve(R101, method, **options, **change).history]

    for name, function in operators.BY_NAME[method, parameter].items():
        assert history(**{parameter: name}) == history(**{parameter: function}) != history()


@pytest.mark.parametrize(("elites", "may_get_worse"), [(0, True), (1, False)])
def test_a_generation_is_replaced_but_for_its_elites(elites, may_get_worse):
    seen = []

    def watch(search):
        if search.population and (not seen or search.population is not seen[-1]):
            seen.append(search.population)

    options = {"decoder": "vehicle", "local_search": False, "mutation_rate": 1}
    gapso.solve(
        R101, "ga", evaluations=400, population_size=10, elites=elites, observer=watch, **options
    )
    costs = np.array([each.costs for each in seen])
    assert costs.shape == (40, 10) and (np.diff(costs.max(axis=1)) > 0).any()
    assert (np.diff(costs.min(axis=1)) > 0).any() == may_get_worse


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"selection": "roulete"}, "roulette"),
        ({"crossover": "blend"}, "give ga a decoder"),
        ({"elites": 40}, "elites"),
    ],
)
def test_a_bad_operator_is_refused(settings, cause):
    with pytest.raises(gapso.InputError, match=cause):
        gapso.solve(R101, "ga", evaluations=1, **settings)
