"""The programme of the timed races. No test looks at how well anybody does in the time."""

import sys

import pytest
import pyvrp
from helpers import FIXTURES, refusal

import gapso
from gapso.files.solution_file import write_solution
from gapso.study import tables
from gapso.study.benchmark import races, rival


@pytest.fixture
def with_record(tmp_path):
    path = tmp_path / "bakery.txt"
    path.write_bytes((FIXTURES / "bakery.txt").read_bytes())
    best = gapso.solve(gapso.load(path, rounding="dimacs"), "memetic", seed=1001).solution
    write_solution(path.with_suffix(".sol"), best)
    return path, best.distance


def measure(**options):
    return races.read(races.measure("R201", None, 1, 1001, 0.01, 1, **options))[1]


def test_no_stored_race_beats_a_record():
    timings = races.read(races.STORED)[1]
    solved = timings[timings.feasible & timings.race.isin(["solomon", "ingredients"])]
    shortest = solved.groupby("instance").distance.min().round(2)
    records = tables.reference().best_distance[shortest.index]
    assert len(shortest) == 56 and list(shortest.index[shortest < records]) == []


def test_races_are_measured_in_parts_and_set_against_their_own_records(with_record):
    path, distance = with_record
    first = measure(thousand=[path], only=["vehicles"])
    assert first["method"].tolist() == ["memetic", "pyvrp"]
    feasible = first[first["feasible"]]
    assert (feasible["extra_vehicles"] == feasible["vehicles"] - 4).all()
    assert (first["gap"].notna() == (first["extra_vehicles"] == 0)).all()

    both = measure(thousand=[path], only=["thousand"])
    assert both["elapsed"][0] == first["elapsed"][0]  # kept, and not measured again
    own = both[(both["race"] == "thousand") & both["feasible"]]
    assert set(own["method"]) >= {"memetic", *races.LARGE_VARIANTS} and not own["rechecked"].any()
    assert own["gap"].tolist() == pytest.approx((100 * (own["distance"] / distance - 1)).tolist())


def test_races_from_two_machines_can_be_joined_and_the_later_counts(tmp_path, monkeypatch):
    def sitting(race, hardware, scale=0.01):
        monkeypatch.setattr(races, "describe_machine", lambda _: {"hardware": hardware})
        return races.measure("R201", None, 1, 1001, scale, 1, only=[race]).read_text()

    joined, first = tmp_path / "joined.jsonl", sitting("vehicles", "laptop")
    joined.write_text(first + sitting("ingredients", "server"))
    about, timings = races.read(joined)
    sittings = [(each["hardware"], each["races"]) for each in (about, *about["later"])]
    assert sittings == [("laptop", ["vehicles"]), ("server", ["ingredients"])]
    assert set(timings["race"]) == {"vehicles", "ingredients"}
    joined.write_text(joined.read_text() + sitting("vehicles", "desktop"))
    about, renewed = races.read(joined)
    assert [each["hardware"] for each in (about, *about["later"])] == ["server", "desktop"]
    assert len(renewed) == len(timings)
    joined.write_text(first + sitting("ingredients", "tablet", 0.02))
    assert "time scales" in refusal(races.read, joined)
    joined.write_text(first.split("\n", 1)[1])
    assert "names the machine" in refusal(races.read, joined)


def test_a_race_without_what_it_needs_is_refused(with_record):
    path, _ = with_record
    assert "instance files" in refusal(measure, only=["thousand"])
    assert "instance files" in refusal(measure, thousand=[path], only=["deliveries"])
    assert "vehicles" in refusal(measure, only=["vehicle"])
    path.with_suffix(".sol").write_text("Route #1: 1\n")
    assert "not feasible" in refusal(measure, thousand=[path])
    path.with_suffix(".sol").unlink()
    assert "bakery.sol" in refusal(measure, thousand=[path])


def test_the_long_races_take_fewer_seeds(with_record):
    heats = races.heats_of("R201,C101", None, [with_record[0]], range(1001, 1004), 1)
    assert {heat.seed for heat in heats if heat.race == "long"} == {1001}
    zone_trial = [heat for heat in heats if heat.solver == "single chain" and 60 in heat.limits]
    assert [heat.seed for heat in zone_trial] == [1001, 1002, 1003]
    ingredients = {(h.instance.name, h.seed) for h in heats if h.race == "ingredients"}
    assert ingredients == {("R201", 1001), ("R201", 1002)}


ONE_WAY_RING = """NAME : ring
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 3
CAPACITY : 9
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 9 1 9
1 0 9 9
9 9 0 1
9 1 9 0
DEMAND_SECTION
1 0
2 1
3 1
4 1
TIME_WINDOW_SECTION
1 0 99
2 0 99
3 0 99
4 0 99
DEPOT_SECTION
1
-1
EOF
"""


def spy_on(monkeypatch, name):
    """What PyVRP's function of that name returns, call by call."""
    function, results = getattr(pyvrp, name), []

    def spy(*arguments, **options):
        results.append(function(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(pyvrp, name, spy)
    return results


def test_pyvrp_reads_a_delivery_day_itself(tmp_path, monkeypatch):
    path = tmp_path / "ring.txt"
    path.write_text(ONE_WAY_RING)
    path.with_suffix(".sol").write_text("Route #1: 2 3 1\n")
    read = spy_on(monkeypatch, "read")
    timings = measure(deliveries=[path], only=["deliveries"]).set_index("method")
    assert [data.distance_matrix(0)[0].tolist() for data in read] == 2 * [[0, 9, 1, 9]]
    assert timings.loc[[*races.WITH_TUNED, races.AGAIN], "gap"].tolist() == [0, 0, 0, 0]


def test_with_vehicles_first_pyvrp_keeps_to_the_fleet_that_it_found(monkeypatch):
    fleets, instance = spy_on(monkeypatch, "minimise_fleet"), gapso.load("R201")
    [routes] = rival.pyvrp_routes(instance, 1001, [0.2], "vehicles")
    assert len(fleets) == 1 and len(routes) <= fleets[0].num_available


def test_only_the_tuned_pyvrp_departs_from_the_defaults(monkeypatch):
    solve, given = pyvrp.solve, []

    def spy(*arguments, **options):
        given.append(options["params"])
        return solve(*arguments, **options)

    monkeypatch.setattr(pyvrp, "solve", spy)
    for solver in ("pyvrp", races.TUNED):
        races.Heat("solomon", gapso.load("R201"), solver, 1001, [0.01, 0.02]).run()
    assert [params == pyvrp.SolveParams() for params in given] == [True] + 3 * [False]


def test_the_tuned_pyvrp_starts_from_a_solution_made_under_low_penalties(monkeypatch):
    solve, calls = pyvrp.solve, []

    def spy(*arguments, **options):
        calls.append((options, solve(*arguments, **options)))
        return calls[-1][1]

    monkeypatch.setattr(pyvrp, "solve", spy)
    rival.pyvrp_routes(gapso.load("R201"), 1001, [0.01], tuned=True)
    (lenient, first), (search, _) = calls
    assert lenient["params"].penalty.max_penalty == rival.FIRST_PENALTY
    assert search["initial_solution"] == first.best


def test_the_tuned_pyvrp_starts_with_low_penalties_that_may_rise_as_by_default(monkeypatch):
    module = sys.modules["pyvrp.solve"]
    manager, given = module.PenaltyManager, []

    def spy(first, params):
        given.append((first[1], params.max_penalty))
        return manager(first, params)

    monkeypatch.setattr(module, "PenaltyManager", spy)
    rival.pyvrp_routes(gapso.load("R201"), 1001, [0.01], tuned=True)
    assert given[-1] == (rival.FIRST_PENALTY, pyvrp.PenaltyParams().max_penalty)
