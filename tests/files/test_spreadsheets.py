"""Where students put their parameters, and what they write around a matrix."""

import io
import zipfile

import pandas as pd
import pytest
from helpers import refusal
from samples import cells, noted, saved, workbook

TABLE = "name,x,y,demand (kg),opens,closes\nDepot,0,0,0,8:00,18:00\n"
TABLE += "Mill,3,4,9,8:00,12:00\nQuay,6,8,9,8:00,12:00\n"
SITES = "capacity,30\n" + TABLE
ROADS = ",Depot,Mill,Quay\nDepot,0,9,14\nMill,11,0,4\nQuay,15,5,0\n"


def beside(*ends):
    return "\n".join(line + end for line, end in zip(TABLE.splitlines(), ends, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        workbook(TABLE, Data="Speed (km/h),20\nCapacity,30\nVehicles,2"),
        workbook(TABLE, Data="Speed (km/h),Capacity,Vehicles\n20,30,2"),
        workbook(TABLE, Data="Service time (min),0\nSpeed,20\nCapacity,30\nVehicles,2"),
        workbook(beside(",,capacity,30", ",,speed,20", ",,vehicles,2", "")),
        beside(",,Parameter,Value", "", ",,capacity,30", ",,speed,20") + "\n,,,,,,,vehicles,2",
        "Day 3 of May; capacity 30; speed 20 km/h; vehicles 2\n" + TABLE,
    ],
    ids=["down", "across", "service first", "beside", "beside and longer", "in a title"],
)
def test_parameters_are_found(content):
    instance, _ = noted(content)
    assert (instance.capacity, instance.vehicles, instance.travel_time[0, 1]) == (30, 2, 15)


@pytest.mark.parametrize(
    "rows", [cells("m" + ROADS), [[None, *row] for row in cells("metres" + ROADS)]]
)
def test_the_unit_in_the_corner(rows):
    instance, _ = noted(workbook(SITES, dij=rows), speed="6km/h")
    assert instance.travel_time[0, 1] == pytest.approx(0.09)


def test_a_speed_in_a_title_is_not_the_unit_of_the_times():
    instance, _ = noted(workbook(SITES, tij="Minutes at 30 km/h\n" + ROADS))
    assert instance.travel_time[0, 1] == 9


BAD = {
    "headed 'minutes', but is given as distances": workbook(SITES, distance="minutes" + ROADS),
    "from row to column": workbook(SITES, distance="to\\from" + ROADS),
    "need a speed": workbook(SITES, distance="At 30 km/h\n" + ROADS),
    "'pallets' is not known": "capacity (pallets),30\n" + TABLE,
    "'boxes' is not known": "capacity: 30 boxes\n" + TABLE,
    "was never calculated": workbook(SITES, distance=[["=1+1"] * 3] * 3),
    "'9 km', not a finite number": workbook(SITES, distance=[["9 km", "9 km", "9 m"]] * 3),
    "an entry is 'Depot'": workbook(SITES, distance=ROADS + "min" + ROADS),
    "a sheet or a file of its own": beside(",Depot,Mill,Quay", ",0,9,14", ",11,0,4", ",15,5,0"),
}


@pytest.mark.parametrize("cause", BAD)
def test_what_cannot_be_read_is_not_passed_over(cause):
    assert cause in refusal(noted, BAD[cause])


def test_a_dict_is_no_matrix():
    assert "expected a path, a DataFrame" in refusal(noted, SITES, distances={(0, 1): 9})


def test_times_of_1900_beside_times_of_another_year_are_refused():
    frame = pd.read_csv(saved(TABLE))
    frame["opens"] = pd.to_datetime(frame["opens"], format="%H:%M")
    frame["closes"] = pd.to_datetime("2026-05-04 " + frame["closes"])
    assert "give all the windows a date" in refusal(noted, frame, capacity=30)


def test_traditional_characters_in_gbk():
    table = "編號,橫坐標,縱坐標,需求,作业時間\n倉庫,0,0,0,0\n甲,3,4,1,7"
    assert noted(table.encode("gbk"), capacity=1)[0].service.tolist() == [0, 7]


def rewritten(book, old, new):
    before, after = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(after, "w") as archive:
        for name in before.namelist():
            archive.writestr(name, before.read(name).replace(old, new))
    return after.getvalue()


def test_formatted_empty_rows_never_reach_the_parser():
    cells = '<c r="A9" s="0"/><c r="B9" s="0"></c>'
    unparsable = f'<row r="no number">{cells}</row><row r="none" hidden="1"/></sheetData>'
    book = rewritten(workbook(SITES), b"</sheetData>", unparsable.encode())
    assert noted(book)[0].fingerprint == noted(SITES)[0].fingerprint


def test_an_endless_line_is_refused():
    assert "line 1: over the limit of 250,000 characters" in refusal(noted, "1," * 200_000)
