from pathlib import Path

import numpy as np
import pytest
from helpers import refusal
from samples import ROADS, noted

import gapso

PLANE = """NAME : three
COMMENT : nothing THEREOF
TYPE : VRPTW
DIMENSION : 3
CAPACITY : 10
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 4
3 5
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 30 40
DEPOT_SECTION
1
-1
EOF
"""
MATRIX = """DIMENSION: 3
CAPACITY: 10
VEHICLES: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: {}
EDGE_WEIGHT_SECTION
{}
DEMAND_SECTION
1 0
2 4
3 5
EOF"""


def load(text, **options):
    Path("problem.txt").write_text(text)
    return gapso.load("problem.txt", **options)


def test_coordinates():
    instance = load(PLANE)
    assert instance.service.tolist() == [0, 2, 2] and instance.due.tolist() == [100, 20, 40]
    assert instance.vehicles is None and instance.distance[0, 2] == 2**0.5
    assert load(PLANE, rounding="round").distance[0, 2] == 1
    assert load(PLANE.replace("EUC_2D", "FLOOR_2D\nSCALE : 10")).distance[0, 2] == 1.4


def test_rows_go_by_their_ids_and_case_does_not_matter():
    assert (
        load(PLANE.replace("2 4\n3 5", "3 5\n2 4").lower()).fingerprint == load(PLANE).fingerprint
    )


def test_matrices():
    instance = load(MATRIX.format("FULL_MATRIX", "0 1 2 3\n0 4 5 6 0"))
    assert instance.distance.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert np.isinf(instance.due).all() and instance.coordinates is None
    assert "needs coordinates" in refusal(gapso.solve, instance, "pso")
    for layout, entries in (("LOWER_ROW", "1\n2 4"), ("UPPER_DIAG_ROW", "0 1 2 0 4 0")):
        assert load(MATRIX.format(layout, entries)).distance.tolist() == [
            [0, 1, 2],
            [1, 0, 4],
            [2, 4, 0],
        ]


def test_a_depot_that_is_not_first_takes_its_matrix_row_along():
    text = MATRIX.format("FULL_MATRIX", "0 1 2 3 0 4 5 6 0").replace("1 0\n2 4", "1 4\n2 0")
    instance = load(text.replace("EOF", "DEPOT_SECTION\n2\n-1"))
    assert instance.distance.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]


def test_travel_times_are_read_and_an_unknown_setting_is_named():
    text = (ROADS / "travel_time.vrp").read_text()
    instance, notes = noted(text)
    solution = gapso.Solution(instance, [[1, 2]])
    assert solution.distance == 12 and solution.schedule()[0][-1].arrival == 24
    assert "POPULATION 30" in notes and len(notes.splitlines()) == 1


@pytest.mark.parametrize("line", ["# SHIFT_LENGTH : 50", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT : km"])
def test_a_setting_that_is_passed_over(line):
    assert noted(f"{line}\n{PLANE}")[0].fingerprint == load(PLANE).fingerprint


def test_a_service_time_for_each_node():
    text = PLANE.replace("SERVICE_TIME : 2\n", "")
    text = text.replace("DEPOT_", "SERVICE_TIME_SECTION\n3 7\n1 0\n2 5\nDEPOT_")
    assert load(text).service.tolist() == [0, 5, 7]


BAD = {
    "does not model VEHICLES_MAX_DURATION 50": "VEHICLES_MAX_DURATION : 50\n" + PLANE,
    "line 22: several depots": PLANE.replace("1\n-1", "1\n2\n-1"),
    "latitude and longitude": PLANE.replace("EUC_2D", "GEO"),
    "does not model BACKHAUL_SECTION": PLANE.replace("DEPOT_SECTION", "BACKHAUL_SECTION"),
    "call it TRAVEL_TIME_SECTION": PLANE.replace("DEPOT_SECTION", "DURATION_SECTION"),
    "does not model PRIZE_SECTION": PLANE.replace("DEPOT_SECTION", "PRIZE_SECTION"),
    "does not model DISTANCE 50": "DISTANCE : 50\n" + PLANE,
    "SERVICE_DURATION is not understood": PLANE.replace("SERVICE_TIME", "SERVICE_DURATION"),
    "SHIFT_LENGTH is not understood": "SHIFT_LENGTH : 50\n" + PLANE,
    "no TIME_WINDOW_SECTION": PLANE.split("TIME_WINDOW")[0],
    "line 19: the file ends in mid-line": PLANE.split("0\nDEPOT")[0],
    "line 12: DEMAND_SECTION must list each": PLANE.replace("3 5", "2 5"),
    "41,125 is ambiguous": PLANE.replace("2 3 4", "2 41,125 49,5"),
    "each of the 3 nodes once": PLANE.replace("3 5\n", ""),
    "line 18: customer 1 (id '2'): the window closes": PLANE.replace("10 20", "20 10"),
    "exceed the limit": PLANE.replace("DIMENSION : 3", "DIMENSION : 1000000"),
    "distance is negative": MATRIX.format("LOWER_ROW", "1 -2 4"),
    "2 entries instead of 3": MATRIX.format("LOWER_ROW", "1 2"),
}


@pytest.mark.parametrize("cause", BAD)
def test_refusals(cause):
    assert cause in refusal(load, BAD[cause])
