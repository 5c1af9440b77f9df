"""The stages of the memetic method: fleets, zones and what it shows and accepts."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import brute_force, random_instance, rectangle, refusal, valid

import gapso
from benchmarks.generated import long_routes
from gapso.kernels import plans
from gapso.methods.memetic import parts, tournament, zones
from gapso.methods.memetic.chain import Chain
from gapso.methods.memetic.kernels import annealing
from gapso.problem.records import against_records
from gapso.solving import compile_kernels


def solve(instance, evaluations, **options):
    return gapso.solve(instance, "memetic", seed=1001, evaluations=evaluations, **options)


@pytest.mark.parametrize(("name", "fleet"), [("R201", 4), ("RC105", 13), ("R211", 2)])
def test_vehicles_first_finds_the_fleet_of_the_record(name, fleet):
    result = solve(gapso.load(name), 80_000, objective="vehicles")
    assert result.solution.feasible and result.solution.vehicles == fleet
    assert result.history[-1].distance == pytest.approx(result.solution.distance)


@pytest.mark.parametrize("seed", range(6))
def test_vehicles_first_is_optimal_on_a_small_problem(seed):
    instance = random_instance(seed, 6)
    found = solve(instance, 4000, objective="vehicles").solution
    assert found.distance == pytest.approx(brute_force(replace(instance, vehicles=found.vehicles)))
    fewer = found.vehicles - 1
    if fewer * instance.capacity >= instance.demand.sum():
        assert brute_force(replace(instance, vehicles=fewer)) == np.inf


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
@pytest.mark.parametrize("evaluations", [1, 2, 3, 7, 105, 1234])
@pytest.mark.parametrize("customers", [1, 2, 40])
def test_any_budget_is_spent_exactly(customers, evaluations, objective):
    result = solve(random_instance(1, customers), evaluations, objective=objective)
    assert result.evaluations == evaluations and result.solution.feasible


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
@pytest.mark.parametrize("seed", [1, 3, 4])
def test_zones_keep_the_whole_solution_and_its_cost_true(seed, objective, monkeypatch):
    monkeypatch.setattr(zones, "ZONE", 20)
    monkeypatch.setattr(zones, "FEWEST_ROUTES", 1)
    monkeypatch.setattr(zones, "STEPS_PER_CUSTOMER", 40)
    instance, sizes, part = random_instance(seed, 150), [], zones.part_of
    monkeypatch.setattr(
        zones, "part_of", lambda *given: sizes.append(len(given[1])) or part(*given)
    )
    one, other = (solve(instance, 20_000, objective=objective) for _ in range(2))
    assert len(sizes) > 4 and 20 < min(sizes) <= max(sizes) < 60
    assert one.solution.feasible and one.solution.routes == other.solution.routes
    assert one.evaluations == 20_000
    assert one.history[-1].distance == pytest.approx(one.solution.distance)


@pytest.fixture
def annealings(monkeypatch):
    """The start and the result of each annealing, on budgets that allow a tournament."""
    compile_kernels("memetic")  # or its trial solve would be watched too
    monkeypatch.setattr(tournament, "STEPS_PER_CUSTOMER", 3)
    seen, anneal = [], Chain.anneal

    def watched(chain, routes, *given, **named):
        seen.append((routes, anneal(chain, routes, *given, **named)))
        return seen[-1][1]

    monkeypatch.setattr(Chain, "anneal", watched)
    return seen


def test_only_the_best_of_a_tournament_go_on(annealings):
    result = solve(long_routes(150, clustered=False), 16_000)
    _trial, *opening, one, other, final = annealings
    ranking = sorted((found for _, found in opening), key=lambda found: found.cost)
    assert len(opening) == 6 and [one[0], other[0]] == [found.routes for found in ranking[:2]]
    assert final[0] == min(one[1], other[1], key=lambda found: found.cost).routes
    assert result.solution.feasible and result.evaluations == 16_000
    assert result.solution.distance == pytest.approx(final[1].cost)


def test_a_tournament_in_a_tight_fleet_starts_from_routes_that_serve_everyone(annealings):
    result = solve(long_routes(150, clustered=False), 24_000, objective="vehicles")
    assert len(annealings) > 8 and result.solution.feasible
    assert all(sum(map(len, start)) == 150 for start, _ in annealings)


def test_a_swarm_of_one_is_no_tournament(annealings):
    solve(long_routes(150, clustered=False), 16_000, swarm_size=1)
    assert len(annealings) == 2


def test_a_tournament_may_end_in_any_round(annealings):
    instance = long_routes(150, clustered=False)
    solve(instance, 17_000)  # a budget at which each round finds something shorter
    costs = [found.cost for _, found in annealings]
    for before, after in (1, 7), (7, 9), (9, 10):  # annealings made, around each round
        annealings.clear()
        target = min(costs[before:after])
        assert solve(instance, 17_000, target=target).solution.distance <= target + 1e-6
        assert before < len(annealings) <= after


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
def test_numbering_the_customers_anew_is_not_seen_outside(objective, monkeypatch):
    monkeypatch.setattr(parts, "RENUMBERED", range(1000))
    monkeypatch.setattr(zones, "ZONE", 20)
    monkeypatch.setattr(zones, "FEWEST_ROUTES", 1)
    monkeypatch.setattr(zones, "STEPS_PER_CUSTOMER", 40)
    instance, shown = random_instance(3, 150), {}
    sites = parts.whole_of(gapso.Search(instance, 1)).sites.tolist()
    assert sites != sorted(sites) == list(range(151)) and sites[0] == 0

    def watch(search):
        if search.population:
            shown[search.iteration] = gapso.Solution(instance, search.population.routes[0])

    result = solve(instance, 20_000, objective=objective, observer=watch)
    assert len(shown) > 1 and all(each.feasible for each in shown.values())
    assert result.history[-1].distance == pytest.approx(result.solution.distance)


def test_a_lone_chain_is_shown_all_through_its_run():
    result = solve(gapso.load("R101", customers=25), 20_000, swarm_size=1)
    assert len(result.diversity) >= 10 and result.diversity[0].evaluations < 2000


def test_the_record_that_suits_the_fleet_comes_first():
    instance = gapso.load("R201")
    few, many = (
        solve(instance, 20_000, objective=aim).solution for aim in ("vehicles", "distance")
    )
    first, second = against_records(few)
    assert "(4 vehicles, distance 1252.37)" in first and "any number of vehicles" in second
    assert against_records(many)[0].startswith("Gap") and "more than" in against_records(many)[1]
    truncated = gapso.Solution(gapso.load("R201", rounding="dimacs"), few.routes)
    assert "unrounded legs only" in against_records(truncated)[1]


def test_a_problem_without_distances_times_or_demands_is_solved():
    nothing = np.zeros((4, 4))
    instance = rectangle(distance=nothing, travel_time=nothing, demand=np.zeros(4))
    assert solve(instance, 500, objective="vehicles").solution.vehicles == 1


def test_a_hopeless_fleet_serves_more_than_the_first_insertion():
    instance = gapso.load("R101", vehicles=10)
    first, last = (solve(instance, budget, objective="vehicles").solution for budget in (1, 5000))
    assert valid(last) and 0 < len(last.unserved) < len(first.unserved)


def test_the_swarm_starts_from_the_initial_routes_and_is_shown():
    instance, seen = gapso.load("RC201", customers=50), {}
    good = solve(instance, 30_000).solution

    def watch(search):
        if search.population:
            seen[search.iteration] = search.population

    solve(instance, 2000, initial=good, swarm_size=3, observer=watch)
    assert len(seen) > 1 and seen[1].costs[0] <= good.distance + 1e-6
    for population in seen.values():
        distances = [gapso.Solution(instance, routes).distance for routes in population.routes]
        assert len(distances) == 3 and population.costs == pytest.approx(distances)


def test_an_objective_function_is_refused():
    message = refusal(solve, rectangle(), 10, objective=lambda solution: solution.distance)
    assert "memetic" in message and "objective" in message


def test_nothing_is_compiled_after_the_warm_up():
    compile_kernels("memetic")
    kernels = annealing.anneal, annealing.start_from, plans.write_plan, plans.evaluate
    before = [len(kernel.signatures) for kernel in kernels]
    solve(random_instance(1, 40), 3000, objective="vehicles", reheat_from=1, swarm_size=3)
    assert before == [len(kernel.signatures) for kernel in kernels]
