"""Columns and units that the readers do not know, and sheets that only look wrong."""

import pandas as pd
import pytest
from helpers import brute_force, refusal
from samples import ROADS, noted, saved, workbook

import gapso


def with_columns(headings, *cells):
    rows = zip(("0,0,0", "3,4,1", "6,8,1"), cells, strict=True)
    return f"capacity,9\nx,y,demand,{headings}\n" + "\n".join(map(",".join, rows))


ISO = (ROADS / "iso_windows.csv").read_text()


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (ISO, "'delivery_start' and 'delivery_end'"),
        (with_columns("Début,Fin", "8h,17h", "8h15,9h", "9h30,10h"), "'Début' and 'Fin'"),
        (with_columns("Slot", "", *["2026-05-04 08:00-10:00"] * 2), "'Slot'"),
        (with_columns("a,b", *["4.5.2026 8:00,4.5.2026 9:00"] * 3), "'a' and 'b'"),
        (with_columns("Slot", "", "8am-10am", ""), "'Slot'"),
        (with_columns("Wann", "8 Uhr", "9 Uhr", "10 Uhr"), "'Wann'"),
        (with_columns("Slot", "Mon 8:00", "Mon 9:00", "4 May 2026 9:30"), "'Slot'"),
        (with_columns("Zeit", "8.00-17.00", "8.15-9.00", "9.30-10.00"), "'Zeit'"),
        (with_columns("a,b", "0,200", "10,40", "50,90"), "'a' and 'b'"),
        (with_columns("a,b", "0800,1700", "0815,0900", "0930,1000"), "'a' and 'b'"),
        (with_columns("range", '"[0,200]"', '"[10,40]"', '"[50,90]"'), "'range'"),
        (with_columns(",", "8:00,17:00", "8:15,9:00", "9:30,9:45"), "'number 4' and 'number 5'"),
        ("Wann,x,y,demand\n8:00,0,0,0\n9:00,1,1,1", "'Wann'"),
    ],
)
def test_times_under_unknown_headings_are_refused_by_name(table, named):
    assert f"there seem to be times in {named}; name them" in refusal(noted, table)


@pytest.mark.parametrize(
    "table",
    [
        (ROADS / "postcode.csv").read_text(),
        with_columns("PLZ,Telefon", "8001,0441234", "8004,0445678", "8050,0449012"),
        with_columns("Kod", "00-950", "31-100", "80-001"),
        with_columns("Price,Floor", ",", "12.5,3", "40,1"),
        with_columns("Address", '"Mill Road 5, 52062"', "12 High Street", "Quay 7h"),
        with_columns("When", "", "morning", "after lunch"),
        with_columns("Remark", "", "ring before 10:00", ""),
        with_columns("Address", "Weg 3h", "12 Am Markt", "1 Am See"),
        with_columns("Address", "Weg 3-9", "Weg 1-2", "Au 4"),
        with_columns("House", "10-14", "3h", "7"),
        with_columns("created", *["2026-05-04T08:15:00-05:00"] * 3),
        with_columns("created", *["4 May 2026 9:30"] * 3),
        with_columns("created,changed", *(f"2026-05-01T08:15,2026-05-0{d}T09:00" for d in "234")),
    ],
)
def test_no_windows_is_never_assumed_in_silence(table):
    instance, notes = noted(table)
    assert "no windows are set" in notes and instance.details.columns[0][0] in notes


def test_a_table_with_no_other_columns_needs_no_note():
    assert not noted(ROADS / "triangle.csv")[1]


@pytest.mark.parametrize("ending", ["", "Z", ".000+02:00"])
def test_iso_times_under_known_headings(ending):
    table = ISO.replace("delivery_", "").replace(":00,", f":00{ending},")
    instance, _ = noted(table.replace(":00\n", f":00{ending}\n"))
    assert instance.ready.tolist() == [480, 495, 495] and round(brute_force(instance), 2) == 39.47


@pytest.mark.parametrize("time", ["04/05/2026 08:00", "8 Uhr"])
def test_a_time_that_cannot_be_read_is_refused_with_an_example(time):
    table = with_columns("ready,due", *[f"{time},{time}"] * 3)
    assert f"{time!r} must read like 08:30" in refusal(noted, table)


def test_a_column_that_may_be_the_service_time():
    def table(heading, *cells):
        return with_columns(f"opens,closes,{heading}", *(f"8:00,17:00,{cell}" for cell in cells))

    doubtful = table("Standzeit", 0, 10, 15)
    assert "'Standzeit', name it 'service'" in refusal(noted, doubtful)
    assert noted("service time: 0\n" + doubtful)[0].service.tolist() == [0, 0, 0]
    assert "visits take no time" in noted(table("Phone", "", "0241 12345", "+49 241 678"))[1]


def test_a_heading_for_the_window_given_twice_is_its_two_ends():
    path = ROADS / "two_windows_zh.csv"
    english = path.read_text(encoding="utf-8").replace("期望时间窗", "time window")
    for source in (path, english, pd.read_csv(path)):
        instance, notes = noted(source, capacity=9)
        assert (instance.ready[1], instance.due[1], brute_force(instance)) == (420, 480, 12)
        assert not notes


def test_a_visit_with_nothing_to_deliver():
    instance, notes = noted(ROADS / "zero_demand.csv")
    assert round(brute_force(instance), 2) == 34.14 and "line 5 has no demand" in notes


def test_each_time_after_midnight_gets_the_hint_until_the_night_reads():
    table = (ROADS / "night.csv").read_text()
    for typed, meant in (("06:00", "30:00"), ("01:00", "25:00"), ("02:00,03:00", "26:00,27:00")):
        assert "06:00 is 30:00" in refusal(noted, table)
        table = table.replace(typed, meant)
    assert round(brute_force(noted(table)[0]), 2) == 34.14


DURATIONS = (ROADS / "duration_matrix.csv").read_text()


def test_the_unit_taken_for_travel_times_is_named():
    instance, notes = noted(ROADS / "osrm_sites.csv", times=ROADS / "duration_matrix.csv")
    assert "taken to be in minutes" in notes and round(brute_force(instance), 2) == 7.27
    plain = with_columns("ready,due", *["0,99"] * 3)
    assert "in the unit of the windows" in noted(plain, times=[[0, 1, 1], [1, 0, 1], [1, 1, 0]])[1]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("seconds" + DURATIONS, "times.csv"),
        (DURATIONS, "times_seconds.csv"),
        (workbook(DURATIONS), "times_seconds.xlsx"),
    ],
    ids=["corner", "name", "name of a workbook"],
)
def test_the_cures_that_the_note_offers(content, name, recwarn):
    instance = gapso.load(ROADS / "osrm_sites.csv", times=saved(content, name))
    assert round(brute_force(instance), 2) == 6.62
    assert "name no unit" not in str([str(note.message) for note in recwarn])


@pytest.mark.parametrize(
    "table",
    [
        with_columns("opens,closes", "0700,1800", "0850,0855", "900,1005"),
        with_columns("time window", "0700-1800", "0850-0855", "09:00-10:05"),
    ],
)
def test_windows_with_leading_zeros_are_clock_times(table):
    instance, notes = noted(table)
    assert instance.clock and "0700 as 07:00" in notes
    assert (instance.ready.tolist(), instance.due.tolist()) == ([420, 530, 540], [1080, 535, 605])


def test_padded_numbers_that_cannot_all_be_clock_times_stay_numbers():
    instance, notes = noted(with_columns("opens,closes", "0000,1236", "0850,0875", "0900,1005"))
    assert instance.due.tolist() == [1236, 875, 1005] and "0875 is no clock time" in notes


def test_windows_without_leading_zeros_stay_plain_numbers():
    instance, notes = noted(with_columns("opens,closes", "700,1800", "850,855", "900,1005"))
    assert instance.ready.tolist() == [700, 850, 900] and "read as plain numbers" in notes
    assert not noted(with_columns("opens,closes", "0,1236", "912,955", "825,850"))[1]


@pytest.mark.parametrize("statement", ["time windows: none", "Windows,none"])
def test_a_refusal_says_how_to_go_on_without_windows(statement):
    assert "write 'time windows: none' above the table" in refusal(noted, ISO)
    assert "no windows are set" in noted(f"{statement}\n{ISO}")[1]
