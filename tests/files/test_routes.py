"""Routes as people write them, and what `gapso check` says about rounding."""

# ruff: noqa: E501 (a file is easier to see on one line)

import json
import warnings
from pathlib import Path

import pytest
from helpers import FIXTURES, refusal
from samples import FOUND, ROADS, noted, saved

import gapso
from gapso.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BASE = gapso.load(FOUND / "base.csv")


@pytest.mark.parametrize(
    "text",
    [
        *((FOUND / f"{name}.sol").read_text() for name in ("arrows", "dashes", "lists")),
        "0-1-2-0\n0-3-4-5-0",
        "0 1 2 0\n0 3 4 5 0\n0 0 0",
        "0,1,2,0,3,4,5,0",
        "[[0, 1, 2, 0], [0, 3, 4, 5, 0]]",
        "routes = [\n  [1, 2],\n  [3, 4, 5],\n]",
        '{"distance": 72.36, "routes": [[1, 2], [3, 4, 5]], "unserved": []}',
        "Vehicles: 2\nVehicle 1: 0 → 1 → 2 → 0 (load 21)\nVehicle 2: 0 → 3 → 4 → 5 → 0 (load 27)",
        "Truck A: (0, 1, 2, 0), distance: 29.7\nTruck B: (0, 3, 4, 5, 0), distance: 42.7",
        "Route 1  0-->1-->2-->0\nRoute 1 load: 21\nRoute 2  0 – 3 – 4 – 5 – 0",
        "Route for vehicle 0:\n 0 Load(0) -> 1 Load(12) -> 2 Load(21) -> 0 Load(21)\n"
        "Route for vehicle 1:\n 0 Time(0,0) -> 3 Time(15,15) -> 4 Time(30,30) -> 5 Time(60,60) -> 0",
        "配送路线1：0->1->2->0\n第2辆车的路径：0—3—4—5—0\n总距离：72.36",
        "Tour 1: Depot -> C1 -> C2 -> Depot\nTour 2: Depot - C3 - C4 - C5 - Depot",
        "routes = [[0, 1, 2, 0],\n          [0, 3, 4, 5, 0]]",
        json.dumps({"routes": [[1, 2], [3, 4, 5]]}, indent=2),
        "{1: [0, 1, 2, 0], 2: [0, 3, 4, 5, 0]}",
        "[[np.int64(1), np.int64(2)], [3, 4, 5]]",
        "1. 0-1-2-0, load 21\n2) 0-3-4-5-0, load 27",
        "vehicle,route\n1,0-1-2-0\n2,0-3-4-5-0",
        "Depot - C1 - C2 - Depot\nDepot-C3-C4-C5-Depot",
        "2\n1: 0(0)->1(12)->2(21)->0(21)\n2: 0(0)->3(5)->4(9)->5(27)->0(27)\n72.36",
        "Route 0 :\nLength: 29.7 Load: 21 Stops: 0 1 2 0\nRoute 1 :\nLoad: 27; stops: 0-3-4-5-0",
        "Route 1: load: 21, path: 0 -> 1 (08:15) -> 2 (08:40) -> 0\nkm=42 tour=0,3,4,5,0",
        "Route 1: Customer 1, Customer 2.\nRoute 2: 3 4 5",
        "Date : 21-05-21\nRoute #1: 1 2\nRoute #2: 3 4 5\nRoute #3:\nTime 0.5",
    ],
)
def test_the_same_routes(text):
    solution = gapso.read_solution(saved(text, "a.sol"), BASE)
    assert solution.routes == [[1, 2], [3, 4, 5]]
    assert solution.feasible and round(solution.distance, 2) == 72.36


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Route 1: 0 1 2 6\nRoute 2: 0 3 4 5 6", "line 1: '6' is not one of the customers 1 to 5"),
        ("Route 1: 1-2-3-1\nRoute 2: 1-4-5-6-1", "begin and end at '1', but the depot is 0"),
        ("[1, 2]\n[3, 4, 5]", "line 1: a route must read like"),
    ],
)
def test_another_numbering_is_not_guessed(text, cause):
    assert cause in refusal(gapso.read_solution, saved(text, "a.sol"), BASE)


def test_routes_by_name_and_by_id():
    def routes(text, instance):
        return gapso.read_solution(saved(text, "a.sol"), instance).routes

    bakery = gapso.load(FIXTURES / "bakery-excel.csv", capacity=50)
    assert routes("Route 1: Dépôt -> Café Nord -> kiosk -> Dépôt", bakery) == [[1, 4]]
    tens, _ = noted("capacity,9\nid,x,y,demand\n0,0,0,0\n10,1,1,1\n20,2,2,1")
    assert routes("0-20-10-0", tens) == routes("Route #1: 2 1", tens) == [[2, 1]]
    assert "line 1: 'mill' is not one of" in refusal(routes, "Route 1: 0 -> Mill -> 0", tens)
    assert "line 2: a route must read like" in refusal(routes, "0-1-0\n1 2", tens)
    assert "line 1: " in refusal(routes, "Route 1: 1 2 -1", tens)


def read(text, instance):
    with warnings.catch_warnings(record=True, action="always") as notes:
        solution = gapso.read_solution(saved(text, "a.sol"), instance)
    return solution, "\n".join(str(note.message) for note in notes)


@pytest.mark.parametrize("name", ["counted.sol", "two_lines.sol"])
def test_counts_and_figures_around_a_route(name):
    solution = gapso.read_solution(ROADS / name, gapso.load(ROADS / "triangle.csv"))
    assert solution.feasible and solution.distance == 12


UNSORTED = gapso.load(ROADS / "ids_unsorted.csv")


@pytest.mark.parametrize("text", [(ROADS / "ids_unsorted.sol").read_text(), "Route 1: 3 1 2 0"])
def test_the_ids_that_solve_prints_are_understood(text):
    solution, notes = read(text, UNSORTED)
    assert solution.feasible and round(solution.distance, 2) == 48.28
    assert "read as the sites' ids" in notes


def test_our_own_form_always_means_places_and_the_other_reading_is_named():
    solution, notes = read("Route #1: 3 1 2", UNSORTED)
    assert solution.routes == [[3, 1, 2]] and not solution.feasible
    assert "as the sites' ids, they would give ids_unsorted: distance 48.28, 1 vehicle, f" in notes
    for text in ("Route #1: 1 2 3", "0-1-2-3-0"):
        solution, notes = read(text, UNSORTED)
        assert solution.routes == [[1, 2, 3]] and not notes


def test_two_feasible_readings_are_both_named():
    instance, _ = noted("capacity,9\nid,x,y,demand\n0,0,0,0\n3,4,0,1\n1,4,3,1\n2,0,3,1")
    assert "both are feasible" in refusal(read, "0-3-1-2-0", instance)


@pytest.mark.parametrize(
    ("sites", "text"),
    [
        ("id\n1\n2\n3\n4", "Route #1: 4 2 3"),
        ("id\nDepot\n2\n3\n4", "Depot - 4 - 2 - 3 - Depot"),
        ("id\n0\n007\n010\n012", "Route #1: 012 007 010"),
        ("id,name\n10,Yard\n11,Mill\n12,Mill\n13,Inn", "10 -> Inn -> 11 -> 12 -> 10"),
        ("id\nD-0\nA-1\nA-2\nB-1", "D-0 B-1 A-1 A-2 D-0"),
        ("id,name\nd,Yard\nk7,Mill\nk8,Quay\nk9,Inn", "Route 1: K9 K7 K8"),
        ('name\nYard\n"Mill, north"\nMill\nTime 4 Tea (old)', "Route 1: Time 4 Tea (old), Mill, north, Mill"),
        ('name\nYard\nTime 4 Tea\nShop 2 (old)\nInn', "Yard > Inn > Time 4 Tea > Shop 2 (old) > Yard"),
    ],
)  # fmt: skip
def test_any_name_or_id_is_a_stop(sites, text):
    ends = [",x,y,demand", ",0,0,0", ",4,0,1", ",4,3,1", ",0,3,1"]
    table = "\n".join(map("".join, zip(sites.split("\n"), ends, strict=True)))
    assert read(text, noted(table, capacity=9)[0])[0].routes == [[3, 1, 2]]


def test_check_sums_up_the_unserved(capsys):
    routes = saved("Route #1: 1", "a.sol")
    assert main(["check", "R101", routes]) == 1
    *_, summary = capsys.readouterr().out.splitlines()
    assert summary.startswith("99 customers are not served: customer 2, customer 3,")
    assert summary.endswith("customer 11 and 89 more")
    main(["check", "R101", routes, "--json"])
    assert len(json.loads(capsys.readouterr().out)["violations"]) == 99


@pytest.mark.parametrize(
    ("text", "option", "status", "last_line"),
    [
        ("Route #1: 1 2\nCost 10.0", "none", 1, "--rounding dimacs makes it feasible at the file's own cost, 10.0"),
        ("Route #1: 1 2", "none", 1, "--rounding dimacs makes it feasible, at distance 10.00"),
        ("Route #1: 2 1\nCost 10.00", "none", 0, "The file states 10.00, which --rounding dimacs gives"),
        ("Route #1: 2 1\nCost 10", "none", 0, "The file states 10, which --rounding round gives"),
        ("Route #1: 2 1\nTotal distance: 10.06", "dimacs", 0, "The file states 10.06, which --rounding none gives"),
        ("Route #1: 2 1\nCost 12", "none", 0, "The file states 12, which no rounding gives; --rounding none comes closest, at 10.06"),
        ("Route #1: 2 1\nCost: 100", "none", 0, "The file states 100 (10 × 10, as PyVRP writes it), which --rounding dimacs gives"),
        ("Route #1: 2 1\nCost: 10064", "none", 0, "The file states 10064 (10.064 × 1000, as PyVRP writes it), which --rounding none gives"),
        ("Route #1: 2 1\nCost 10.06", "none", 0, "truncated: distance 10.06, 1 vehicle, feasible"),
        ("Route #1: 2", "none", 1, "customer 1 is not served"),
    ],
)  # fmt: skip
def test_check_says_when_another_rounding_explains_it(text, option, status, last_line, capsys):
    command = ["check", str(FOUND / "truncated.csv"), saved(text, "a.sol"), "--rounding", option]
    assert main(command) == status
    assert capsys.readouterr().out.splitlines()[-1] == last_line


def test_check_takes_roads_from_files(capsys):
    sites = saved("capacity,9\nname,demand,opens,closes\nDepot,0,8:00,9:00\nMill,1,8:00,8:15")
    roads, routes = saved("0,9\n11,0", "roads.csv"), saved("0-1-0", "a.sol")
    assert main(["check", sites, routes, "--distances", roads, "--speed", "40", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distance"] == 20
    assert main(["check", sites, routes, "--distances", roads, "--speed", "30"]) == 2
    assert main(["check", sites, routes, "--times", saved("0,9\n11,0", "min.csv")]) == 0


def test_check_names_the_closest_rounding_though_another_is_within_the_last_digit(capsys):
    sites = saved("capacity,9\nx,y,demand\n0,0,0\n0,5.16,1")  # 10.32, 10.2 or 10
    main(["check", sites, saved("Route #1: 1\nCost 10", "a.sol")])
    assert capsys.readouterr().out.endswith("The file states 10, which --rounding round gives\n")


def test_the_record_with_vehicles_first_is_recognised(capsys):
    assert main(["check", "R201", str(FOUND / "R201_four_vehicles.sol")]) == 0
    assert "equals the record" in capsys.readouterr().out


def test_check_names_the_rounding_that_puts_a_customer_within_reach(capsys):
    sites = saved("capacity,9\nx,y,demand,ready,due\n0,0,0,0,9\n1,1,1,0,1.4")
    assert main(["check", sites, saved("0-1-0", "a.sol")]) == 2
    assert "--rounding dimacs puts it within reach" in capsys.readouterr().err


def test_a_stop_on_a_line_of_its_own_is_not_dropped():
    Path("wrapped.sol").write_text("Route #1: 1\n3\nRoute #2: 2\n")
    assert "line 2" in refusal(gapso.read_solution, "wrapped.sol", gapso.load("R101", customers=3))
