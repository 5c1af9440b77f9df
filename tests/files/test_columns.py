"""Columns that the readers do not know, and what the user can say about them."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import brute_force, refusal
from samples import ROADS, noted, saved, with_columns, workbook

import gapso

ISO = (ROADS / "iso_windows.csv").read_text()


@pytest.mark.parametrize(
    ("table", "option"),
    [
        (ISO, '"delivery_start=ready time"'),
        (with_columns("Début,Fin", "8h,17h", "8h15,9h", "9h30,10h"), '"Début=ready time"'),
        (with_columns("Slot", "", *["2026-05-04 08:00-10:00"] * 2), '"Slot=time window"'),
        (with_columns("a,b", *["4.5.2026 8:00,4.5.2026 9:00"] * 3), '"a=ready time"'),
        (with_columns("Slot", "", "8am-10am", ""), '"Slot=time window"'),
        (with_columns("Wann", "8 Uhr", "9 Uhr", "10 Uhr"), '"Wann=due time"'),
        (with_columns("Slot", "Mon 8:00", "Mon 9:00", "4 May 2026 9:30"), '"Slot=due time"'),
        (with_columns("Zeit", "8.00-17.00", "8.15-9.00", "9.30-10.00"), '"Zeit=time window"'),
        (with_columns("range", '"[0,200]"', '"[10,40]"', '"[50,90]"'), '"range=time window"'),
        (with_columns(",", "8:00,17:00", "8:15,9:00", "9:30,9:45"), '"number 4=ready time"'),
        (with_columns("ab,due,service", "0,99,0", "5,50,1", "7,60,1"), '"ab=ready time"'),
        (
            with_columns("ready,due,Halt", "0,99,", "5,50,ca. 10 min", "7,60,"),
            '"Halt=service time"',
        ),
        (with_columns("Floor", "", "3", "1"), '"Floor=none"'),
        (with_columns("time at address", "", "10", "15"), '"time at address=service time"'),
        (with_columns("notes", "", "9:00-10:00", ""), '"notes=time window"'),
        (with_columns("When", "", "morning", "afternoon"), '"When=none"'),
        ("Fahrzeuge,1\n" + with_columns("due", *["99"] * 3), '"fahrzeuge=none"'),
    ],
)
def test_unread_numbers_and_times_are_refused_with_the_option(table, option):
    assert f"--column {option}" in refusal(noted, table)


@pytest.mark.parametrize(
    "table",
    [
        (ROADS / "postcode.csv").read_text(),
        with_columns("PLZ,Telefon", "8001,0441234", "8004,0445678", "8050,0449012"),
        with_columns("Price,Order no.", ",", "12.5,3", "40,1"),
        with_columns("Ulica", '"Mill Road 5, 52062"', "12 High Street", "Old Quay 7"),
        with_columns("Remark", "", "ring before 10:00", ""),
        with_columns("due,Remark", "17:00,", "12:00,quiet 9:00-10:00", "12:00,"),
        with_columns("Address", "Weg 3-9", "Weg 3h", "Au 4"),
        with_columns("created", *["2026-05-04T08:15:00-05:00"] * 3),
        with_columns("ready,due,service,Floor", "0,99,0,", "0,99,1,3", "0,99,1,1"),
    ],
)
def test_harmless_columns_are_named_and_kept(table):
    instance, notes = noted(table)
    assert f"ignoring the columns {instance.details.columns[0][0]!r}" in notes


def test_none_carries_a_column_to_the_plan_without_a_note():
    table = with_columns("Floor,Pickup", ",", "3,1", "1,2")
    instance, notes = noted(table, columns={"floor": None, "Pickup": "none"})
    assert dict(instance.details.columns)["Floor"] == (None, "3", "1") and not notes


def test_a_table_in_another_language_needs_no_editing():
    table = "Touren\nKunde;Ost;Nord;Menge;Zeit;Halt (h)\nLager;0;0;0;;\nA;3;4;2;8:00-9:30;0,25"
    assert '--column "Menge=demand"' in refusal(noted, table)
    meanings = "name", "x", "y", "demand", "time window", "service time"
    columns = dict(zip(table.splitlines()[1].split(";"), meanings, strict=True))
    instance, _ = noted(table, columns=columns, capacity=9)
    assert (instance.labels[1], instance.distance[0, 1], instance.demand[1]) == ("A", 5, 2)
    assert (instance.ready[1], instance.due[1], instance.service[1]) == (480, 570, 15)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"flor": None}, "did you mean 'Floor'"),
        ({"Floor": "servise time"}, "did you mean 'service time'"),
        ({"Floor": "demand"}, "are both the demand"),
        (["Floor"], "must be a dict"),
    ],
)
def test_a_mistyped_option(columns, cause):
    assert cause in refusal(noted, with_columns("Floor", "", "3", "1"), columns=columns)


def test_a_table_with_no_other_columns_needs_no_note():
    assert not noted(ROADS / "triangle.csv")[1]


def test_a_statement_settles_what_is_absent():
    doubtful = with_columns("opens,closes,Standzeit", *(f"8:00,17:00,{n}" for n in (0, 10, 15)))
    assert noted("service time: 0\n" + doubtful)[0].service.tolist() == [0, 0, 0]
    for statement in ("time windows: none", "Windows,none"):
        assert "no windows" in repr(noted(f"{statement}\n{ISO}")[0])


def test_a_heading_for_the_window_given_twice_is_its_two_ends():
    path = ROADS / "two_windows_zh.csv"
    english = path.read_text(encoding="utf-8").replace("期望时间窗", "time window")
    for source in (path, english, pd.read_csv(path)):
        instance, notes = noted(source, capacity=9)
        assert (instance.ready[1], instance.due[1], brute_force(instance)) == (420, 480, 12)
        assert not notes


def test_a_visit_with_nothing_to_deliver():
    assert round(brute_force(noted(ROADS / "zero_demand.csv")[0]), 2) == 34.14


PLAIN = with_columns("name", "Depot", "Mill", "Inn")


def test_a_statement_takes_a_meaning_too():
    table = "Fahrzeuge,1\nKosten: 3\nWeek: 12\n" + PLAIN
    assert noted(table, columns={"Fahrzeuge": "vehicles", "Kosten": None})[0].vehicles == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Opening hours 8:00-17:00", "is not understood"),
        ("Only 1 van", "is not understood"),
        ("vehicles 2 x 9", "'x 9' is not understood"),
        ("Fahrzeuge 3", "is not understood"),
        ("Plan: 3 vans", "is not understood"),
        ("max stops 5", "is not understood"),
        ("service: 2 min per pallet", "each whole visit"),
        ("Shift length: 8 h", "'shift length: 8 h' is not understood"),
    ],
)
def test_a_title_that_may_change_the_routes(line, cause):
    assert cause in refusal(noted, f"{line}\n{PLAIN}")
    assert "taken for a title" in noted(f"# {line}\n{PLAIN}")[1]


@pytest.mark.parametrize(
    "title",
    ["Deliveries for 4 May 2026", "Exported 04.05.2026 08:15", "Table 1: 25 customers of R101"],
)
def test_a_title_may_date_and_describe_the_file(title):
    assert noted(f"{title}\n{PLAIN}")[0].fingerprint == noted(PLAIN)[0].fingerprint


@pytest.mark.parametrize("heading", ["slot", "time window", "service time"])
def test_a_second_sheet_about_the_sites(heading):
    book = workbook(PLAIN, more=f"name,{heading}\nMill,9\nInn,10")
    assert "sheet 'more'" in refusal(noted, book)
    assert noted(book, columns={"more": None})[0].fingerprint == noted(PLAIN)[0].fingerprint


def test_roads_that_are_marked_as_one_way_are_not_mirrored():
    roads = saved("from,to,km,one way\n0,1,5,yes\n0,2,3,no\n1,2,4,yes", "roads.csv")
    assert "from 'Mill' to 'Depot' is missing" in refusal(noted, PLAIN, distances=roads)


@pytest.mark.parametrize("heading", ["hours on site", "dwellHours", "Halt [h]"])
def test_a_heading_keeps_its_unit_under_a_new_meaning(heading):
    table = with_columns(f"due,{heading}", "18:00,0", "12:00,2", "12:00,2")
    assert noted(table, columns={heading: "service time"})[0].service[1] == 120


def test_what_only_a_number_format_shows():
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(with_columns("due,service", "18,0", *["9.5,1"] * 2)))
    )
    sheet = book.worksheets[-1]
    for row in sheet["D3:E5"]:
        for cell, shown in zip(row, ("00.00", '0" h"'), strict=True):
            cell.number_format = shown
    book.save("sites.xlsx")
    instance, _ = noted(Path("sites.xlsx"))
    assert (instance.due[1], instance.service[1]) == (590, 60)
    sheet["C4"].number_format = '0" t"'
    book.save("sites.xlsx")
    assert "row 4: the demand is '1 t', not a" in refusal(noted, Path("sites.xlsx"))


@pytest.mark.parametrize("heading", ["Delivery #", "Delivery (min)", "Load minutes"])
def test_a_count_or_a_duration_is_no_demand(heading):
    Path("sites.csv").write_text(f"x,y,{heading},Crates\n0,0,0,0\n1,1,1,14\n2,0,2,22\n")
    assert "Crates=demand" in refusal(gapso.load, "sites.csv", capacity=50)


def test_a_remark_under_the_table_is_named_with_its_cure():
    table = "x,y,demand\n0,0,0\n1,1,14\n\n{}Prepared by Anna\n"
    Path("sites.csv").write_text(table.format(""))
    assert "begin it with '# '" in refusal(gapso.load, "sites.csv", capacity=50)
    Path("sites.csv").write_text(table.format("# "))
    assert gapso.load("sites.csv", capacity=50).customers == 1
