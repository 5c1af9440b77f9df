"""Legs that cannot be driven: how they are written, refused, checked and suspected."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import brute_force, rectangle, refusal
from samples import ROADS, noted, saved, workbook

import gapso
from gapso import Instance, Solution
from gapso.cli import main

INF = np.inf
SITES = "capacity,9\nname,demand\nDepot,0\nMill,1\nDairy,1\n"
ONE_WAY = [[0, 4, INF], [INF, 0, 3], [5, INF, 0]]
WITH_NONE = [[0, 4, None], [None, 0, 3], [5, None, 0]]
NAMED = (ROADS / "oneway_roads.csv").read_text()
BARE = "0,4,inf\ninf,0,3\n5,inf,0"

FILES = {
    **{word: NAMED.replace("99999", word) for word in ("inf", "Infinity", "∞", "null", "NULL")},
    "the largest float": NAMED.replace("99999", repr(sys.float_info.max)),
    "no labels": BARE,
    "no labels, null": BARE.replace("inf", "null"),
    "spaces": BARE.replace(",", " "),
    "decimal commas": BARE.replace(",", ";").replace("4", "4,0"),
    "on the diagonal too": BARE.replace("0", "inf"),
    "on part of the diagonal": "null" + BARE[1:],
    "workbook": workbook([line.split(",") for line in NAMED.replace("99999", "inf").splitlines()]),
    "list of roads": "from,to,km\nDepot,Mill,4\nMill,Dairy,3\nDairy,Depot,5\n"
    "Mill,Depot,null\nDairy,Mill,inf\nDepot,Dairy,inf",
    "JSON": json.dumps(WITH_NONE),
    "JSON from Python": json.dumps({"distance_matrix": ONE_WAY}, indent=1),
}


@pytest.mark.parametrize("shape", FILES)
def test_no_road_in_a_file(shape):
    instance, _ = noted(SITES, distances=saved(FILES[shape], "roads.dat"))
    assert instance.distance.tolist() == instance.travel_time.tolist() == ONE_WAY
    assert brute_force(instance) == 12


@pytest.mark.parametrize("roads", [WITH_NONE, np.array(ONE_WAY), pd.DataFrame(ONE_WAY)])
def test_no_road_in_memory(roads):
    assert noted(SITES, distances=roads)[0].distance.tolist() == ONE_WAY
    instance = Instance("one way", roads, roads, [0, 1, 1], [0] * 3, [99] * 3, [0] * 3, 9)
    assert instance.distance.tolist() == ONE_WAY


def test_no_road_in_vrplib_and_on_a_sheet():
    text = "DIMENSION: 3\nCAPACITY: 9\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEDGE_WEIGHT_SECTION\n"
    text += "0 4 inf\nnull 0 3\n5 INF 0\nEOF"
    book = workbook(SITES, distance=NAMED.replace("99999", "null"))
    for content in (text, book):
        assert noted(content, rounding="dimacs")[0].distance.tolist() == ONE_WAY


def test_the_answer_of_osrm_is_in_seconds_and_metres():
    durations = [[0, 240, 60], [None, 0, 180], [300, 60, 0]]
    distances = [[0, 4, None], [7, 0, 3], [5, None, 0]]
    answer = {"code": "Ok", "sources": [{}] * 3, "durations": durations, "distances": distances}
    sites = "capacity,9\ndemand,opens,closes\n0,8:00,9:00\n1,8:00,9:00\n1,8:00,9:00"
    instance, _ = noted(sites, times=saved(json.dumps(answer), "table.json"))
    assert instance.distance.tolist() == instance.travel_time.tolist() == ONE_WAY
    assert "travel times from table.json in s" in repr(instance)
    assert "not valid JSON" in refusal(noted, sites, times=saved(json.dumps(answer)[:-9], "t.json"))
    assert "list of rows" in refusal(noted, sites, times=saved('{"code": "NoTable"}', "t.json"))


def closed(*legs, by=INF):
    matrix = rectangle().distance.copy()
    for leg in legs:
        matrix[leg] = by
    return matrix


def test_a_road_missing_from_either_matrix_is_missing_from_both():
    instance = rectangle(distance=closed((1, 3)), travel_time=closed((3, 1)))
    both = closed((1, 3), (3, 1)).tolist()
    assert instance.distance.tolist() == instance.travel_time.tolist() == both
    assert not instance.distance.flags.writeable


def test_nan_is_not_taken_for_no_road():
    assert "for no road, write inf" in refusal(rectangle, distance=closed((1, 3), by=np.nan))
    assert "for no road, write inf" in refusal(noted, SITES, distances=pd.DataFrame(WITH_NONE))
    assert "negative" in refusal(rectangle, distance=closed((1, 3), by=-INF))


@pytest.mark.parametrize(
    ("legs", "cause"),
    [
        ([(0, 2), (1, 2), (3, 2)], "from the depot to customer 2, even"),
        ([(2, 0), (2, 1), (2, 3)], "back to the depot from customer 2, even"),
        ([(0, 2), (1, 2), (0, 3), (1, 3)], "from the depot to customer 2, customer 3, even"),
    ],
)
def test_sites_that_are_cut_off_are_named(legs, cause):
    assert cause in refusal(rectangle, distance=closed(*legs), due=[INF] * 4)
    rectangle(distance=closed(*legs[1:]), due=[INF] * 4)  # one road is enough


def test_the_island_is_refused_by_name():
    roads = ROADS / "island_roads.csv"  # 99999 for no road
    assert "'Island'" in refusal(gapso.load, ROADS / "island.csv", distances=roads)


def test_a_route_over_a_missing_road_has_that_fault_and_is_not_called_late():
    solution = Solution(rectangle(distance=closed((1, 2))), [[1, 2, 3]])
    assert solution.violations == ["route 1: there is no road from customer 1 to customer 2"]
    assert solution.distance == INF
    assert "no road" in str(solution) and "no road" in solution._repr_html_()


def test_check_prints_valid_json_for_a_missing_road(capsys):
    files = saved(SITES), saved("0-2-1-0", "a.sol"), "--distances", saved(BARE, "roads.csv")
    assert main(["check", *files, "--json"]) == 1
    facts = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert facts["distance"] is None and len(facts["violations"]) == 3


def test_a_name_of_one_letter_announces_nothing():
    assert noted(SITES, times=saved(BARE, "m.csv"))[0].travel_time.tolist() == ONE_WAY
    assert "headed 'km'" in refusal(noted, SITES, times=saved(BARE, "km.csv"))


@pytest.mark.parametrize("options", [{"speed": 0.5}, {"rounding": "dimacs"}])
def test_the_largest_floats_do_not_overflow(options):
    instance, notes = noted(SITES, distances=saved(BARE.replace("inf", "1e308"), "a"), **options)
    assert instance.distance.tolist() == ONE_WAY and "overflow" not in notes


def test_nan_in_a_matrix_without_labels_is_a_gap():
    roads = saved("0,NaN,NaN\n1,0,3\n5,NaN,0", "roads.csv")
    assert "for no road, write inf" in refusal(noted, SITES, distances=roads)
