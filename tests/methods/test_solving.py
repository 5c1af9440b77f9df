import signal
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from helpers import random_instance, rectangle, refusal

import gapso
from gapso.bounds.exact import solve_exactly
from gapso.methods import METHODS, encoding
from gapso.methods.penalties import PenalisedEncoding

R101 = gapso.load("R101", customers=40)


@cache
def solved_exactly(case):
    instance = gapso.load(case, customers=10) if isinstance(case, str) else random_instance(case, 8)
    solution, proven = solve_exactly(instance)
    assert proven
    return solution


def trajectory(result):
    return result.solution.routes, [(step.evaluations, step.distance) for step in result.history]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", ["C101", "R101", "RC201", 1, 2, 3])
def test_every_method_finds_small_optima(method, case):
    optimum = solved_exactly(case)
    found = gapso.solve(optimum.instance, method).solution
    assert found.feasible and found.distance == pytest.approx(optimum.distance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 7, 333])
def test_a_budget_is_spent_exactly_and_a_seed_repeats(method, budget):
    one, other = (gapso.solve(R101, method, seed=3, evaluations=budget) for _ in range(2))
    assert one.evaluations == budget and trajectory(one) == trajectory(other)
    assert one.history[-1].distance == pytest.approx(one.solution.distance)


@pytest.mark.parametrize("method", METHODS)
def test_one_customer_and_no_distances(method):
    assert gapso.solve(
        gapso.load("R101", customers=1), method, evaluations=300
    ).solution.routes == [[1]]
    nowhere = rectangle(distance=np.zeros((4, 4)), travel_time=np.zeros((4, 4)))
    solution = gapso.solve(nowhere, method, evaluations=600).solution
    assert solution.feasible and solution.vehicles == 1  # ties go to fewer vehicles


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"decoder": "split"},
        {"decoder": "insertion"},
        {"decoder": "integer"},
        {"decoder": "points"},
        {"p_c_means": "probability"},
        {"span": 12},
        {"spare_vehicles": 0},
        {"local_search": True},
        {"write_back": True},
        {"p_c": "random"},
        {"mate": "random"},
        {"crossover": False},
        {"inertia": 0.5},
        {"v_max": 0.5},
    ],
    ids=str,
)
def test_every_open_point_changes_the_search(change):
    bare = {"local_search": False, "write_back": False, "evaluations": 400}
    assert trajectory(gapso.solve(R101, **bare | change)) != trajectory(gapso.solve(R101, **bare))


def test_own_functions_can_reproduce_the_built_in_ones():
    def decoder(keys, instance):
        order = 1 + np.argsort(keys, kind="stable")
        vehicle = np.minimum(keys[order - 1].astype(int), instance.fleet - 1)
        return [order[vehicle == number] for number in range(instance.fleet)]

    own = {
        "inertia": lambda progress: 0.9 - (0.9 - 0.4) * progress,
        "crossover": lambda a, b, p, rng: (p * a + (1 - p) * b, p * b + (1 - p) * a),
    }
    assert trajectory(gapso.solve(R101, evaluations=300, **own)) == trajectory(
        gapso.solve(R101, evaluations=300)
    )
    result = gapso.solve(R101, evaluations=50, decoder=decoder)
    assert result.solution.feasible and result.evaluations == 50


def test_eta_counts_the_iterations_and_a_child_replaces_its_parent_only_if_fitter(monkeypatch):
    progress, batches, real = [], [], encoding.Encoding.evaluate

    def evaluate(self, keys):
        batches.append(keys.copy())
        plans = real(self, keys.copy()).plans
        return gapso.Population(plans, keys[:, 0] + 1, keys)  # the first key decides the fitness

    monkeypatch.setattr(encoding.Encoding, "evaluate", evaluate)
    still = {"v_max": 0, "swarm_size": 2, "inertia": lambda share: progress.append(share) or 1}
    gapso.solve(R101, evaluations=2 + 4 * 4, **still)
    assert progress[-4:] == pytest.approx([0, 0.25, 0.5, 0.75])
    parents, children, survivors = batches[-4:-1]
    best, worst = parents[np.argsort(parents[:, 0])]
    assert children[0] == pytest.approx(0.2 * worst + 0.8 * best)
    assert sorted(survivors[:, 0]) == [best[0], children[0, 0]]


def test_a_target_stops_the_search():
    whole = gapso.solve(R101, evaluations=500)
    spent, _, distance = whole.history[1]
    assert gapso.solve(R101, evaluations=500, target=distance).evaluations == spent


def test_the_memetic_method_does_not_care_about_units():
    instance = gapso.load("RC201", customers=50)
    fields = "distance", "travel_time", "ready", "due", "service"
    scaled = replace(
        instance, name="x", **{name: 1024 * getattr(instance, name) for name in fields}
    )
    one, other = (gapso.solve(each, "memetic", evaluations=9000) for each in (instance, scaled))
    assert one.solution.routes == other.solution.routes


def test_a_tight_fleet_is_met_and_an_impossible_one_is_reported():
    assert gapso.solve(
        gapso.load("R101", vehicles=19), "memetic", evaluations=50_000
    ).solution.feasible
    result = gapso.solve(gapso.load("R101", vehicles=10), "memetic", evaluations=2000)
    assert result.solution.unserved and result.solution.vehicles == 10 and not result.history


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_leaves_the_best_so_far(method):
    def press(search):
        if search.spent > 30 and not search.budget.stopped:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(gapso.Interrupted) as stop:
            gapso.solve(R101, method, seconds=600, observer=press)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert stop.value.result.solution.feasible and stop.value.result.evaluations < 300


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gapsp"}, "did you mean 'gapso'"),
        ({"swarmsize": 3}, "did you mean 'swarm_size'"),
        ({"p_c": 1.5}, "from 0 to 1"),
        ({"seed": -1}, "seed must be"),
        ({"evaluations": 0}, "evaluations must be"),
        ({"seconds": float("nan")}, "seconds must be"),
        ({"seconds": 1, "evaluations": 5}, "not both"),
        ({"local_search": "false"}, "True or False"),
        ({"decoder": lambda keys, instance: [[1], [1]]}, "more than once"),
        ({"crossover": lambda a, b, p, rng: a}, "two finite positions"),
        ({"inertia": lambda progress: None}, "inertia must be"),
    ],
)
def test_bad_arguments(options, message):
    assert message in refusal(gapso.solve, R101, **options)


@pytest.mark.parametrize("decoder", encoding.DECODERS)
def test_a_ga_on_keys_learns_more_than_guessing_with_its_decoder(decoder):
    shared = {"decoder": decoder, "local_search": False, "evaluations": 1500}
    instance = gapso.load("RC101", customers=50)
    bred = gapso.solve(instance, "ga", population_size=16, write_back=False, **shared)
    assert bred.solution.distance < gapso.solve(instance, "random", **shared).solution.distance
    assert bred.evaluations == 1500 and bred.diversity[0].key_spread > bred.diversity[-1].key_spread


def test_a_ga_on_keys_hands_keys_to_your_operators():
    options = {"decoder": "insertion", "evaluations": 100}
    assert gapso.solve(R101, "ga", crossover=lambda a, b, rng: (a + b) / 2, **options).history
    message = refusal(gapso.solve, R101, "ga", mutation=lambda keys, rng: keys[1:], **options)
    assert "what mutation returned" in message
    assert "give ga a decoder" in refusal(gapso.solve, R101, "ga", span=1)


@pytest.mark.parametrize("decoder", ["vehicle", "split", "insertion"])
def test_the_other_swarm_learns_on_any_decoder_and_stays_within_its_keys(decoder):
    shared = {"decoder": decoder, "local_search": False, "evaluations": 1500}
    instance, largest = gapso.load("RC101", customers=50), [0.0]

    def watch(search):
        if search.population:
            largest[0] = max(largest[0], search.population.keys.max())

    moved = gapso.solve(instance, "pso", swarm_size=16, span=7, observer=watch, **shared)
    guessed = gapso.solve(instance, "random", span=7, **shared)
    assert moved.solution.distance < guessed.solution.distance and 6 < largest[0] <= 7


UNAIDED = {"local_search": False, "write_back": False}


def test_a_penalty_prices_the_routes_as_the_keys_make_them():
    search = gapso.Search(rectangle(capacity=5), 1, evaluations=2)
    penalised = PenalisedEncoding(encoding.Encoding(search, "vehicle", False, False), 100)
    # One van in the order 2, 1, 3 is 10 late at customer 1, and overloaded by 1. Two are on time.
    costs = penalised.evaluate(np.array([[0.5, 0.1, 0.9], [0.1, 0.5, 1.5], [0.1, 0.5, 1.5]])).costs
    assert costs.tolist() == pytest.approx([18 + 100 * (10 + 1), 20, np.inf])


def test_a_penalty_steers_the_swarm_and_the_result_is_still_feasible():
    repaired, penalised = (
        gapso.solve(R101, evaluations=300, penalty=penalty, **UNAIDED) for penalty in (None, 1)
    )
    assert penalised.solution.feasible and penalised.solution.routes != repaired.solution.routes
    assert "local_search=False" in refusal(gapso.solve, R101, penalty=1)
    assert "penalty" in refusal(gapso.solve, R101, penalty=-1, **UNAIDED)
    assert "objective" in refusal(gapso.solve, R101, penalty=1, objective="vehicles", **UNAIDED)


def test_a_mutation_changes_each_particle_after_each_move():
    def trajectory(**options):
        return gapso.solve(R101, evaluations=50, swarm_size=10, crossover=False, **options)

    seen = []
    unchanged = trajectory(mutation=lambda x, rng: seen.append(x.shape) or x)
    assert seen[-40:] == [(R101.customers,)] * 40
    assert unchanged.diversity == trajectory().diversity
    spreads = [
        step.key_spread
        for step in trajectory(mutation=lambda x, rng: x * 0 - 5, **UNAIDED).diversity
    ]
    assert spreads[0] > 0 and not any(spreads[1:])
    assert "returned None" in refusal(trajectory, mutation=lambda x, rng: None)
    assert "finite" in refusal(trajectory, mutation=lambda x, rng: x * np.nan)
    assert "(x, rng)" in refusal(trajectory, mutation=0.1)


def test_the_inertia_may_see_the_search():
    seen = []

    def adaptive(progress, search):
        seen.append((search.iteration, search.population.shared_legs))
        return 0.5

    def fixed(progress, omega=0.5):
        return omega

    options = {"evaluations": 40, "swarm_size": 10, "crossover": False}
    results = [gapso.solve(R101, inertia=each, **options) for each in (adaptive, fixed, 0.5)]
    assert results[0].diversity == results[1].diversity == results[2].diversity
    assert seen == [(n, step.shared_legs) for n, step in enumerate(results[0].diversity[:3], 1)]
    assert "(progress, search)" in refusal(gapso.solve, R101, inertia=lambda: 1)
