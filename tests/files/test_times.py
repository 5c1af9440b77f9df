"""The forms of a time, and which unit a bare number takes."""

import datetime

import numpy as np
import pytest
from helpers import brute_force, refusal
from samples import ROADS, noted, saved, with_columns, workbook

import gapso

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("11-1pm", (11, 13)),
        ("9-5 PM", (9, 17)),
        ("12-2pm", (12, 14)),
        ("8:00-12:00 pm", (8, 12)),
        ("7.30 - 9 a.m.", (7.5, 9)),
        ("9 to 11:30am", (9, 11.5)),
        ("10pm-12am", (22, 24)),
        ("8h-9h30", (8, 9.5)),
        ("0830-0900", (8.5, 9)),
        ("08.30-09.00", (8.5, 9)),
        ("8.30-12 Uhr", (8.5, 12)),
        ("8-12h", (8, 12)),
        ("10-noon", (10, 12)),
        ("any", (0, float("inf"))),
    ],
)
def test_a_window_in_one_cell(cell, hours):
    instance, _ = noted(with_columns("time window", "", cell, cell))
    assert (instance.ready[1] / 60, instance.due[1] / 60) == hours


@pytest.mark.parametrize(
    ("headings", "depot", "customer", "times"),
    [
        ("ready,due,service", "0700,1800,0", "900,1005,5", (540, 605, 5)),
        ("ready,due,service", "0000,1236,0", "0850,0875,5", (850, 875, 5)),  # no 08:75
        ("ready,due,service", "480,1020,0", "540,630,5", (540, 630, 5)),
        ("ready,due,service", "8,17,0", "8.5,9.25,0.5", (8.5, 9.25, 0.5)),
        ("ready (hh.mm),due,service", "8,17,0", "8.3,9.45,5", (510, 585, 5)),
        ("ready,due,service (min)", "0,600,0", "60,90,5", (60, 90, 5)),
        ("ready (h),due,service", "8,17,0", "9,12,0.25", (9, 12, 0.25)),
        ("ready (h),due (min),service", "8,1020,0", "9,720,30 min", (9, 12, 0.5)),
        ("ready,due,service", "8:00,17:00,", "9:00,12:00,1.5 h", (540, 720, 90)),
        ("ready,due,service", "8:00,17:00,", "9:00,12:00,0:15", (540, 720, 15)),
        ("ready,due,service", "8:00,17:00,", "9:00,12:00,1h 10min", (540, 720, 70)),
        ("ready,due,service (min)", "8:00,17:00,0", "9:00,12:00,1 hour 5 mins", (540, 720, 65)),
        ("ready,due,service", "00:00,00:00,", "9:00,12:00,5", (540, 720, 5)),
        ("ready,due,service", ",,", "5/4/2026 9:00 AM,5/4/2026 1:00 PM,5", (540, 780, 5)),
        ("ready,due,service (hh:mm)", "8:00,17:00,", "9:00,12:00,3:00", (540, 720, 180)),
        ("ready,due,service (s)", "8:00,17:00,0", "9:00,12:00,90", (540, 720, 1.5)),
        ("ready,due,service", "7:00 am,5:00 pm,0", "9:00 am,1:00 pm,5", (540, 780, 5)),
    ],
)
def test_one_reading(headings, depot, customer, times):
    instance, _ = noted(with_columns(headings, depot, customer, customer), times=np.zeros((3, 3)))
    assert (instance.ready[1], instance.due[1], instance.service[1]) == pytest.approx(times)


@pytest.mark.parametrize(
    ("headings", "depot", "customer", "cure"),
    [
        ("ready,due", "700,1800", "850,905", '"due=due (hhmm)" or --column "due=due (min)"'),
        ("ready,due", "7.00,18.00", "8.30,9.15", '"due=due (hhmm)" or --column "due=due (h)"'),
        ("ready,due", "7:00 am,6:00 pm", "1:00,3:00 pm", "1:00 may be am or pm"),
        ("time window", "", "00:00-00:00", "all day or closed"),
        ("ready,due", ",", "5/4/2026 22:00,5/5/2026 06:00", "must read like 08:30"),
        ("time window", "", "1:00-3:00", "1:00 may be am or pm"),
        ("time window", "", "8:00-9:00; 14:00-15:00", "must read like 08:30"),
        ("ready,due", "7:00 am,5:00 pm", "9:00,1:00 pm", "9:00 may be am or pm"),
        ("due,service", "17:00,0", "12:00,2", '"service=service (h)"'),
        ("ready,due (pm)", "8:00,11:00", "9:00,11:00", "write them like 14:30"),
        ("ready,due,service (h)", "0.25,0.75,0", "0.4,0.5,1", '"due=due (days)"'),
        ("ready,due,service", "8:00,17:00,0", "9:00,12:00,1.5", '"service=service (h)"'),
        ("ready,due,service", "8:00,17:00,0", "9:00,12:00,2:30", '"service=service (mm:ss)"'),
        ("due,service", "17:00,20", "12:00,5", "the depot"),
        ("due,service (min)", "17:00,0", "12:00,1:00", "minutes and seconds"),
        ("due,service (min/pallet)", "17:00,0", "12:00,2", "each whole visit"),
        ("time window", "", "10-12am", "may end at noon or at midnight"),
        ("ready,due", "8:00,18:00", "9:00,", "line 4: the due time is missing"),
        ("ready,due", "8:00,18:00", "04/05/2026 08:00,9:00", "must read like 08:30"),
        ("ready,due,service (h)", "480,1020,0", "540,600,1", '"due=due (min)"'),
        ("ready (h),due,service", "8,17,0", "9,12,5", '"service=service (min)"'),
        ("ready,due,service", "8:00,17:00,0", "9:00,12:00,0.25", '"service=service (h)"'),
        ("ready,due,service", "8:00,17:00,0", "9:00,12:00,300", '"service=service (s)"'),
        ("ready,due,service", "8:00,17:00,0", "9:00,12:00,05:30", '"service=service (mm:ss)"'),
        ("ready,due,service (Std)", "8:00,17:00,0", "9:00,12:00,1", "'std' is not known"),
    ],
)
def test_two_readings(headings, depot, customer, cure):
    assert cure in refusal(noted, with_columns(headings, depot, customer, customer))


def test_a_bare_service_time_among_others_with_units():
    table = with_columns("due,service", "17:00,0", "12:00,1 h", "12:00,2")
    assert "line 5: the service time 2 has no unit" in refusal(noted, table)
    assert noted(table, columns={"service": "service (h)"})[0].service.tolist() == [0, 60, 120]


@pytest.mark.parametrize(
    ("option", "corner", "entry", "cause"),
    [
        ("times", "", "5:30", "write hh:mm or mm:ss"),
        ("times", "time (ms)", "300", "'ms' is not known"),
        ("distances", "feet", "300", "'feet' is not known"),
    ],
)
def test_a_matrix_in_a_doubtful_unit(option, corner, entry, cause):
    matrix = saved(f"{corner},0,1,2\n0,0,E,E\n1,E,0,E\n2,E,E,0".replace("E", entry), "legs.csv")
    table = with_columns("due", *["23:00"] * 3)
    assert cause in refusal(noted, table, speed="40km/h", **{option: matrix})


def test_coordinates_do_not_become_metres_by_a_speed():
    table = with_columns("due", *["23:00"] * 3)
    assert "need not be metres" in refusal(noted, table, speed="10m/s")


@pytest.mark.parametrize("cell", [datetime.time(5, 30), datetime.time(0, 5, 30)])
def test_minutes_and_seconds_in_a_workbook(cell):
    rows = [
        ["x", "y", "demand", "due", "service (mm:ss)"],
        [0, 0, 0, "17:00"],
        [1, 1, 1, "9:00", cell],
    ]
    assert noted(workbook(rows), capacity=1)[0].service[1] == pytest.approx(5.5)


@pytest.mark.parametrize("ending", ["", "Z", ".000+02:00"])
def test_iso_times(ending):
    table = (ROADS / "iso_windows.csv").read_text().replace("delivery_", "")
    instance, _ = noted(table.replace(":00,", f":00{ending},").replace(":00\n", f":00{ending}\n"))
    assert instance.ready.tolist() == [480, 495, 495] and round(brute_force(instance), 2) == 39.47


def test_each_time_after_midnight_gets_the_hint_until_the_night_reads():
    table = (ROADS / "night.csv").read_text()
    for typed, meant in (("06:00", "30:00"), ("01:00", "25:00"), ("02:00,03:00", "26:00,27:00")):
        assert "06:00 is 30:00" in refusal(noted, table)
        table = table.replace(typed, meant)
    assert round(brute_force(noted(table)[0]), 2) == 34.14


DURATIONS = (ROADS / "duration_matrix.csv").read_text()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("seconds" + DURATIONS, "times.csv"),
        (DURATIONS, "times_seconds.csv"),
        (workbook(DURATIONS), "times_seconds.xlsx"),
    ],
    ids=["corner", "name", "name of a workbook"],
)
def test_where_travel_times_name_their_unit(content, name):
    instance = gapso.load(ROADS / "osrm_sites.csv", times=saved(content, name))
    assert round(brute_force(instance), 2) == 6.62
