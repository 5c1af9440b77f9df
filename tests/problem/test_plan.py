"""The table for the drivers, and its files."""

import datetime
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import random_instance, rectangle
from samples import noted, saved, workbook

from gapso import Solution
from gapso.cli import main
from gapso.problem.plan import MOMENTS, rounded_for_files

SITES = """capacity,30
speed,60
id,name,Address,Postcode,x,y,demand,opens,closes,service
11,Mill,=1+1,01067,30,0,10,11:00,11:30,15
10,Depot,Yard 1,01069,0,0,0,07:00,18:00,0
12,#N/A,Quay 7,,30,40,5,13:00,14:00,5
"""


def rows(table):
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()


def test_a_plan_worked_on_paper():
    table = Solution(noted(SITES)[0], [[1, 2]]).table()
    about, figures = table.iloc[:, :8], table.iloc[:, 8:]
    assert list(about) == ["vehicle", "stop", "id", "name", "Address", "Postcode", "x", "y"]
    assert rows(about)[1:3] == [
        [1, 1, "11", "Mill", "=1+1", "01067", 30, 0],
        [1, 2, "12", "#N/A", "Quay 7", None, 30, 40],
    ]
    assert " ".join(figures) == "opens closes arrival start service departure demand load distance"
    assert rows(figures) == [
        ["07:00", "18:00", None, None, None, "10:30", None, 15, None],
        ["11:00", "11:30", "11:00", "11:00", 15, "11:15", 10, 5, 30],
        ["13:00", "14:00", "11:55", "13:00", 5, "13:05", 5, 0, 40],
        ["07:00", "18:00", "13:55", None, None, None, None, None, 50],
    ]


def return_time(instance, route, departure):
    """Infinite if a window is missed."""
    time = departure
    for origin, site in pairwise([0, *route, 0]):
        time = max(time + instance.travel_time[origin, site], instance.ready[site])
        if time > instance.due[site] + 1e-7:
            return np.inf
        time += instance.service[site]
    return time


def test_a_vehicle_leaves_in_time_to_reach_its_first_stop_as_that_opens():
    delayed = 0
    for seed in range(40):
        instance = replace(random_instance(seed, 3), capacity=99)
        route = sorted(range(1, 4), key=instance.due.item)
        solution, end = Solution(instance, [route]), return_time(instance, route, 0)
        if solution.feasible:
            table = solution.table()
            departure = table["departure"][0]
            assert return_time(instance, route, departure) == pytest.approx(end)
            drive, opens = instance.travel_time[0, route[0]], instance.ready[route[0]]
            assert departure == pytest.approx(max(0, opens - drive))
            assert table["arrival"][1] == table["start"][1] == pytest.approx(max(drive, opens))
            assert table["arrival"].iloc[-1] == pytest.approx(end)
            assert table["distance"].sum() == pytest.approx(solution.distance)
            delayed += departure > 0
    assert delayed > 10


def test_the_departure_is_not_rounded_up():
    instance, _ = noted(SITES.replace("01067,30,", "01067,30.2,"))
    assert Solution(instance, [[1, 2]]).table()["departure"][0] == "10:29"


def test_a_printed_window_lies_within_the_true_one_and_no_departure_is_later():
    instance = rectangle(clock=True, ready=[0.4, 4.4, 10, 0], due=[99, 5.9, 12, 20])
    solution = Solution(instance, [[1, 2, 3]])
    first = ["00:05", "00:05", "00:04", "00:05", "00:05"]  # of 4.4, 5.9, 4.4, 4.4 and 5.4
    assert solution.table().loc[1, list(MOMENTS)].tolist() == first
    depot, customer = (line.split() for line in str(solution).splitlines()[4:6])
    assert depot[-1] == solution.table()["departure"][0] == "00:01" and customer[-5:] == first


def test_times_without_a_clock_are_rounded_down_in_files():
    instance = rectangle(ready=[0, 3.6668, 10, 0])
    plan = rounded_for_files(Solution(instance, [[1, 2, 3]]).table(), instance)
    assert plan["departure"].tolist()[:2] == [0.666, 4.666]


def test_with_soft_windows_the_plan_says_who_is_late_and_is_feasible():
    plan = Solution(rectangle(windows="soft"), [[2, 1], [3]]).table()
    assert "violations" not in plan
    assert rows(plan[["name", "wait", "late"]])[:3] == [["0", 5, None], ["2", 0, 0], ["1", 0, 10]]
    assert "late" not in Solution(rectangle(), [[1, 2, 3]]).table()


def test_a_name_with_a_colon_does_not_move_a_violation():
    instance = rectangle(labels=("d", "route 2: gate", "b", "c"))
    violations = Solution(instance, [[2, 1], [3]]).table()["violations"].dropna()
    assert violations.index.tolist() == [0] and violations[0].endswith("10.00 late")


def test_dates_and_hours_are_kept():
    dated = "capacity,9\nx,y,demand,ready,due\n0,0,0,2026-05-04 20:00,2026-05-05 06:00\n"
    dated += "10,0,1,2026-05-05 00:05,2026-05-05 01:00"
    table = Solution(noted(dated)[0], [[1]]).table()
    assert table["departure"].tolist()[:2] == ["2026-05-04 23:55", "2026-05-05 00:05"]
    hours = "capacity,9\nspeed,20\nx,y,demand,ready (h),due (h)\n0,0,0,8,18\n10,0,1,9.5,10"
    assert Solution(noted(hours)[0], [[1]]).table()["departure"].tolist()[:2] == [9, 9.5]


def test_the_users_columns_are_all_kept_and_follow_their_sites():
    table = "x,y,demand,vehicle,Note,Note,\n0,0,0,a,b,c,d\n1,1,1,e,f,g,h\n2,2,1,i,j,k,l"
    plan = Solution(noted(table, capacity=9, customers=1)[0], [[1]]).table()
    assert plan.loc[1, ["vehicle", "vehicle (file)", "Note", "Note 6", "number 7"]].tolist() == [
        1,
        *"efgh",
    ]
    assert plan["closes"].isna().all()


def test_a_plan_that_is_not_feasible_says_so():
    distance = rectangle().distance.copy()
    distance[2, 0] = np.inf
    table = Solution(rectangle(distance=distance, vehicles=1), [[1], [2]]).table()
    assert table["violations"].dropna().to_dict() == {
        0: "2 routes for 1 vehicle",
        3: "route 2: there is no road from customer 2 to the depot",
        6: "not served",
    }
    assert table["name"][6] == "3" and pd.isna(table["arrival"][5])
    assert Solution(rectangle(), []).table()["violations"].tolist() == ["not served"] * 3


def written(sites, name):
    assert main(["check", saved(sites), saved("0-1-0\n0-2-0", "a.sol"), "--plan", name]) == 0
    return name


def test_text_stays_text_in_the_workbook_and_times_are_times():
    sheet = openpyxl.load_workbook(written(SITES.replace("Yard 1", "Yard\x071"), "a.xlsx")).active
    cells = {column[0].value: column[1:] for column in sheet.columns}
    texts = [cells["Address"][1], cells["Postcode"][1], cells["name"][4], cells["Address"][0]]
    assert [cell.value for cell in texts] == ["=1+1", "01067", "#N/A", "Yard 1"]
    assert {cell.data_type for cell in texts} == {"s"}
    assert (cells["departure"][0].value, cells["load"][0].value) == (datetime.time(10, 30), 10)
    assert [page.id for page in sheet.row_breaks.brk] == [4]


def test_a_workbooks_numbers_and_dates_keep_their_kind():
    ordered = datetime.datetime(2026, 5, 4)
    header = ["x", "y", "demand", "opens", "closes", "service", "Phone", "Ordered"]
    night = ["20:00", "30:00", 0]
    book = [["capacity", 9], header, [0, 0, 0, *night], [1, 1, 1, *night, 491701234567, ordered]]
    sheet = openpyxl.load_workbook(written(workbook([*book, [2, 2, 1, *night]]), "a.xlsx")).active
    stop = dict(zip(*list(sheet.values)[:3:2], strict=True))
    assert (stop["Phone"], stop["Ordered"]) == (491701234567, ordered)
    assert stop["closes"] == datetime.timedelta(hours=30)


def test_the_csv_runs_no_formula():
    table = pd.read_csv(written(SITES, "a.csv"), dtype=str)
    assert table.loc[1, ["Address", "Postcode", "arrival"]].tolist() == ["'=1+1", "01067", "11:00"]
    assert table.loc[1, ["vehicle", "demand", "load"]].tolist() == ["1", "10", "0"]


@pytest.mark.parametrize(
    ("pattern", "shown"), [("00000", "01067"), ("[$-407]00000;@", "01067"), (r"00\-000", "01-067")]
)
def test_zeros_that_a_workbook_shows_are_kept(pattern, shown):
    sites = "capacity,9\nid,demand,Postcode\n1,2,1067\n0,0,52062"
    book = openpyxl.load_workbook(saved(workbook(sites), "a.xlsx"))
    for row in list(book.worksheets[-1])[2:]:
        for cell, number_format in zip(row, ("000", "00", pattern), strict=True):
            cell.number_format = number_format
    book.save("a.xlsx")
    instance, _ = noted(Path("a.xlsx"), distances=saved(",0,1\n0,0,3\n1,4,0", "roads.csv"))
    stop = Solution(instance, [[1]]).table().iloc[1]
    assert stop[["name", "Postcode", "demand", "distance"]].tolist() == ["001", shown, 2, 3]


HOURS = """capacity,9
speed,60km/h
x (km),y (km),demand (kg),opens (h),closes (h),service (min)
0,0,0,7,18,0
10,0,1,8.5,12,10
0,10,1,8.5,12,10
"""


def test_minutes_that_became_hours_are_rounded():
    assert pd.read_csv(written(HOURS, "a.csv"), dtype=str)["service"][1] == "0.167"


def test_a_timetable_on_the_clock_has_the_plans_times():
    solution = Solution(noted(SITES)[0], [[1, 2]])
    depot, mill = (line.split() for line in str(solution).splitlines()[4:6])
    assert depot == ["Depot", "10:30"] and mill[-3:] == ["11:00", "11:00", "11:15"]
    assert solution.schedule()[0][0].arrival == 450
    assert str(Solution(noted(HOURS)[0], [[1]])).splitlines()[5].split()[-3] == "7.16"


def test_the_workbooks_headings_have_units():
    headings = next(openpyxl.load_workbook(written(HOURS, "a.xlsx")).active.values)
    assert {"arrival (h)", "service (h)", "load (kg)", "distance (km)"} <= set(headings)


def test_long_text_wraps_in_rows_that_are_tall_enough_and_the_page_is_legible():
    sites = SITES.replace("Quay 7", "Ring twice at the rear gate " * 5).replace("Mill", "Mill " * 9)
    sheet = openpyxl.load_workbook(written(sites, "a.xlsx")).active
    assert sum(column.width for column in sheet.column_dimensions.values()) <= 160
    assert sheet.row_dimensions[6].height >= 4 * 15 > sheet.row_dimensions[2].height
    for heading, *cells in sheet.columns:
        assert {cell.alignment.horizontal for cell in cells} == {heading.alignment.horizontal}
