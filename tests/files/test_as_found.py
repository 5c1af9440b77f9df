"""Files of the shapes that students have. Each optimum is found by enumeration."""

# ruff: noqa: E501 (a file is easier to see on one line)

import io
import zipfile

import pytest
from helpers import brute_force, refusal
from samples import FOUND, cells, noted, workbook

BASE = (FOUND / "base.csv").read_text()
HEADER, *LINES = BASE.splitlines()[1:]
BODY = "\n".join(LINES) + "\n"
TABLE = f"{HEADER}\n{BODY}"


@pytest.mark.parametrize(
    ("name", "options", "optimum", "note"),
    [
        ("base.csv", {}, 69.75, ""),
        ("noheader.txt", {"capacity": 30}, 69.75, "no header"),
        ("noheader.xlsx", {"capacity": 30}, 69.75, "no header"),
        ("chinese.xlsx", {"capacity": 30}, 69.75, ""),
        ("chinese_utf8.csv", {"capacity": 30}, 69.75, ""),
        ("chinese_gbk.csv", {"capacity": 30}, 69.75, "GB18030"),
        ("chinese_names.csv", {}, 69.75, ""),
        ("serve_time.xlsx", {"capacity": 30}, 69.75, ""),
        ("vehicle_capacity.vrp", {}, 69.75, ""),
        ("lonlat.csv", {"capacity": 30, "speed": 60}, 105.90, ""),
        ("degrees_in_xy.csv", {}, 1.08, "look like degrees"),
        ("with_speed.csv", {}, 40.00, ""),
        ("hours.csv", {"speed": 30}, 45.22, ""),
        ("with_matrix.xlsx", {}, 73.00, ""),
        ("roads.xlsx", {}, 44.00, ""),
    ],
)
def test_the_optimum_and_the_note(name, options, optimum, note):
    instance, notes = noted(FOUND / name, **options)
    assert round(brute_force(instance), 2) == optimum
    assert note in notes and len(notes.splitlines()) == bool(note)


def archive(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr(name, content)
    return buffer.getvalue()


REFUSED = {
    "need a speed: give --speed 40km/h": FOUND / "lonlat.csv",
    "hours.csv: real distances and times need a speed": FOUND / "hours.csv",
    "the formula in Sheet1!D3 was never calculated; open": FOUND / "uncalculated.xlsx",
    "D3 was never": workbook(TABLE.replace(",12,", ",=6*2,")),
    "B1 was never": workbook(BASE.replace("capacity,30", "capacity,=5*6")),
    "the file has no DEMAND_SECTION": FOUND / "no_demand.vrp",
    "JSON; save the sites as CSV": FOUND / "one_line_each.json",
    "JSON": '[{"x": 1, "y": 2, "demand": 0}]',
    "XML; save": FOUND / "tiny.xml",
    "web page": "\n<!DOCTYPE html>\n<html>",
    "Cordeau's format": FOUND / "cordeau.txt",
    "Li and Lim's": "2\t9\t1\n0 4 5 0 0 99 0 0 0\n1 6 7 3 0 50 5 0 2\n2 1 2 -3 0 80 5 1 0\n",
    "(.ods); save it as xlsx": archive(
        "mimetype", "application/vnd.oasis.opendocument.spreadsheet"
    ),
    "zip archive is no xlsx": archive("base.csv", BASE),
    '--column "d=demand"': "a,b,c,d,e,f,g\n" + BODY,
    "'all times in hours' names a unit": "All times in hours\n" + BASE,
    "unit 'knot' is not known": "speed,1 knot\n" + BASE,
    "'speed 3/2' is not understood": "speed,3/2\n" + BASE,
    "line 1: '3 vehicles' is not understood": "3 vehicles\n" + BASE,
    "a second capacity": "capacity,40\n" + BASE,
    "row 3: a second capacity": workbook(TABLE, fleet="truck,capacity\nA,30\nB,40"),
    "'service time 10' is not understood": "service time,10\n" + BASE,
    "row 2: 'price 480' is not understood": workbook(BASE, Data="capacity,30\nprice,480"),
    "the sheet 'Sheet1' may be about the sites": workbook(
        "id,x,y\n0,0,0\n1,1,1", "id,demand,due\n0,0,9\n1,1,9"
    ),
    "the sheet 'Sheet2' may be about the sites": workbook(BASE, "x,y,demand\n0,0,0\n1,1,1"),
    "Notes!A1 was never": workbook(TABLE, Notes="=1+1"),
    "line 8: 'Distance matrix' stands alone": TABLE + "Distance matrix\n0,1\n1,0\n",
    "line 3: the window is '8', not two": "x,y,demand,window\n0,0,0,0-9\n1,1,1,8",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause_and_the_cure(cause):
    message = refusal(noted, REFUSED[cause], capacity=30)
    assert cause in message and "\n" not in message


def reshaped(header, row):
    return header + "\n" + "\n".join(row.format(*line.split(",")) for line in LINES) + "\n"


CHINESE = "客户编号,横坐标（km）,纵坐标（km）,需求量（t）,左时间窗,右时间窗,服务时间（分钟）\n"
SOLOMON_BLOCK = "C101\n\nVEHICLE\nNUMBER     CAPACITY\n  5         30\n\n"
SHAPES = {
    "full-width units": CHINESE + BODY,
    "GBK": (CHINESE + BODY).encode("gbk"),
    "units after a slash": "序号,X坐标/km,Y坐标/km,货物量/t,最早到达时间/min,最迟到达时间/min,卸货时间/min\n" + BODY,
    "traditional": "編號,X座標,Y座標,需求量,開始時間,結束時間,服務時間\n" + BODY,
    "Chinese, spaces": "客户 横坐标 纵坐标 需求量 时间窗下限 时间窗上限 服务时长\n" + BODY.replace(",", " "),
    "units, spaces": "node x (km) y (km) demand ready time (min) due time (min) service\n" + BODY.replace(",", "  "),
    "with symbols": "编号 ID,横坐标 X,纵坐标 Y,需求量q,最早时间ET,最晚时间LT,服务时间 ST\n" + BODY,
    "no header, from NumPy": "\n".join(" ".join(f"{n:.18e}" for n in row) for row in cells(BODY)),
    "no header, from pandas": "0,1,2,3,4,5,6\n" + BODY,
    "initials": "No,X,Y,q,ET,LT,ST\n" + BODY,
    "dashed window": reshaped("id,x,y,demand,time window,service", "{},{},{},{},{}-{},{}"),
    "pairs in brackets": reshaped("编号,坐标,需求,时间窗,服务时间", '{},"({}, {})",{},"[{},{}]",{}'),
    "pairs, spaces": reshaped("id coordinates demand window service", "{} ({}, {}) {} [{}, {}] {}"),
    "merged heading": workbook("id,坐标,,demand,时间窗,,service\n" + BODY),
    "two rows of headings": workbook("id,Coordinates,,demand,Time window,,service\n,x,y,,start,end,\n" + BODY),
    "a row of units": HEADER + "\n,km,km,kg,(min),(min),min\n" + BODY,
    "Markdown": f"|{HEADER}|\n|{'---,' * 6}---|\n".replace(",", "|") + reshaped("", "|{}|{}|{}|{}|{}|{}|{}|"),
    "no header, commas": BODY,
    "no header, tabs": BODY.replace(",", "\t"),
    "no header, decimal commas": BODY.replace(",", ",00;"),
    "no header, spaces and decimal commas": BODY.replace(",", ",00  "),
    "no header, from B2": workbook([[], *([None, *row] for row in cells(BODY))]),
    "no header, after a block": SOLOMON_BLOCK + BODY.replace(",", " "),
    "units in the upper row": "id,Position,,Order,Window,,service\n,x,y,demand,start,end,\n" + BODY,
}  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_another_shape_gives_the_same_instance(shape):
    instance, _ = noted(SHAPES[shape], capacity=30, vehicles=5, speed=1)
    assert instance.fingerprint == noted(BASE, vehicles=5)[0].fingerprint


FLEETS = {
    "one line": "Capacity,30,Vehicles,3,Speed,2\n" + TABLE,
    "exponent": "capacity;30;vehicles;3;speed;20e-1\n" + TABLE,
    "values beneath": "vehicles,capacity,speed\n3,30,2\n" + TABLE,
    "Chinese": "车辆数：3，车辆载重30，平均速度为2\n" + TABLE,
    "below the table": TABLE + "\ncapacity,30\nvehicles: 3\nspeed,2\n",
    "a sheet of parameters": workbook(TABLE, Parameters="name,value\ncapacity,30\nnumber of vehicles,3\nspeed,2"),
    "a kind of vehicle": workbook(TABLE, Vehicles="type,count,capacity,speed\nVan,3,30,2"),
    "a count": workbook(TABLE, 车辆="数量,载重,速度\n3,30,2"),
    "columns": reshaped(HEADER + ",capacity,vehicles,speed", "{},{},{},{},{},{},{},30,3,2"),
    "tonnes and kilograms": "capacity: 0.03 t\nvehicles: 3\nspeed: 2\n" + TABLE.replace("demand", "demand (kg)"),
    "VRPLIB": "NUM_VEHICLES: 3\nSPEED: 2\n" + (FOUND / "vehicle_capacity.vrp").read_text(),
}  # fmt: skip


@pytest.mark.parametrize("place", FLEETS)
def test_the_fleet_is_found_wherever_it_is_stated(place):
    instance, notes = noted(FLEETS[place])
    assert (instance.capacity, instance.vehicles, instance.travel_time[0, 1]) == (30, 3, 5)
    assert not notes


def test_one_service_time_for_all():
    instance, _ = noted("capacity,5\nservice time,10\nx,y,demand\n0,0,0\n1,1,1\n")
    assert instance.service.tolist() == [0, 10]


UNREAD = {
    "'week 30'": "week,30\n" + BASE,
    "ignoring the columns 'number 8'": "capacity,30\n"
    + reshaped(HEADER + ",", "{},{},{},{},{},{},{},9"),
    "'# speed: 40'": "# speed: 40\n" + BASE,
    "the sheet 'Tolls' is not read": workbook(BASE, Tolls="0,1\n1,0"),
    "the sheet 'Sheet2' is not read": workbook(BASE, "0,1\n1,0"),
}


@pytest.mark.parametrize("note", UNREAD)
def test_what_is_not_used_is_named(note):
    instance, notes = noted(UNREAD[note])
    assert note in notes and instance.fingerprint == noted(BASE)[0].fingerprint


def test_a_calculated_formula_gives_its_value_even_if_that_is_0():
    before, after = zipfile.ZipFile(FOUND / "uncalculated.xlsx"), io.BytesIO()
    with zipfile.ZipFile(after, "w") as book:
        for name in before.namelist():
            content = before.read(name).replace(b'fullCalcOnLoad="1"', b"")
            book.writestr(name, content.replace(b"</f><v>0", b"</f><v>4", 1))
    assert noted(after.getvalue())[0].demand.tolist() == [0, 4, 0]


def test_accents_are_not_taken_for_chinese():
    table = "name,x,y,demand\nDépôt,0,0,0\nGrößenstraße,1,1,1\n".encode("cp1252")
    assert noted(table, capacity=1)[0].labels == ("Dépôt", "Größenstraße")
