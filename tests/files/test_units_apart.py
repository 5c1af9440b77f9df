"""A unit that stands apart from its numbers is used, or the file is refused."""

import pytest
from helpers import refusal
from samples import noted, saved, with_columns, workbook

TABLE = "name,x (km),y (km),demand,due\nDepot,0,0,0,18:00\nMill,3,4,2,12:00\nQuay,6,8,3,12:00\n"
SITES = "capacity,9\n" + TABLE
FLEET = "vehicle,capacity,{}\nVan 1,50,{}\nVan 2,50,{}"
MINUTES_AT_25_MPH = 5 / 1.609344 / 25 * 60


def beside(table, headings, *cells):
    rows = zip(table.splitlines(), [headings, *cells], strict=True)
    return "\n".join(f"{row},{more}" for row, more in rows)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("speed (min/km),2\n" + SITES, {}),
        ("speed,2 minutes per km\n" + SITES, {}),
        (SITES, {"speed": "2min/km"}),
    ],
)
def test_a_pace_is_turned_round(content, options):
    assert noted(content, **options)[0].travel_time[0, 1] == pytest.approx(10)


@pytest.mark.parametrize(
    "content",
    [
        "speed,25,in mph\n" + SITES,
        "speed,25,(in mph)\n" + SITES,
        "capacity,9\n" + beside(TABLE, "speed,speed unit", "25,mph", ",", ","),
        workbook(TABLE, Fleet=FLEET.format("speed (mph)", 25, 25)),
    ],
    ids=range(4),
)
def test_a_speed_with_its_unit_nearby(content):
    assert noted(content)[0].travel_time[0, 1] == pytest.approx(MINUTES_AT_25_MPH)


def test_a_column_of_units_goes_with_the_numbers_on_its_left():
    visits = with_columns("service time,unit", "0,", "15,min", "1,h")
    assert noted(visits)[0].service.tolist() == [0, 15, 60]
    loads = "capacity,1000 kg\nx,y,demand,UoM\n0,0,0,\n3,4,800,lb\n6,8,900,lb"
    assert noted(loads)[0].capacity == pytest.approx(2204.62, abs=0.01)
    for mixed in loads.replace("900,lb", "0.4,t"), loads.replace("800,lb", "2,pallets"):
        assert "convert them to one unit" in refusal(noted, mixed)
    depot_last = "capacity,99\nname,x,y,demand,unit\nA,3,4,2,pallets\nB,6,8,30,bags\nDepot,0,0,0,"
    assert "convert them to one unit" in refusal(noted, depot_last)
    assert "use one unit" in refusal(noted, "capacity,9\nx,y,demand\n0,0,0\n3,4,1 t\n6,8,5 kg")
    assert "of what?" in refusal(noted, "capacity,9\nx,y,unit,demand\n0,0,,0\n3,4,kg,2")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("unit", ["", "each", "box"]), ("unit", ["", "4B", "G"]), ("tare,unit", [",", "1,kg", "2,t"])],
)
def test_units_of_nothing_that_is_read(headings, cells):
    table = with_columns(f"ready,due,service,{headings}", *(f"0,99,0,{cell}" for cell in cells))
    assert noted(table)[0].demand.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("All speeds in mph\nspeed,25\n" + SITES, "names a unit"),
        (workbook(TABLE, Settings="capacity,speed\n2,25\nt,km/h"), "names a unit"),
        (workbook("speed,25\n" + SITES, Notes="All speeds are in mph"), "Notes=none"),
        (workbook("speed,25\n" + SITES, Notes="Unloading takes 10 minutes"), "Notes=none"),
        (workbook(TABLE, Fleet=FLEET.format("speed,unit", "25,mph", "25,mph")), "unit=none"),
        (workbook(TABLE, Fleet=FLEET.format("back by", "14:00", "15:00")), "back by=none"),
        (workbook(TABLE, Fleet=FLEET.format("number", 2, 3)), "number=none"),
        (workbook(TABLE, Fleet=FLEET.format("available", "yes", "no")), "available=none"),
        ("# speed in mph\ncapacity,9\nspeed,25\n" + TABLE, "names a unit"),
        (
            "Times in seconds\nspeed,9 m/s\n" + with_columns("service", "0", "90", "45"),
            "names a unit",
        ),
        ("speed,25\nUnits,imperial\n" + SITES, "names a unit"),
        (workbook("speed,25\n" + SITES, Notes="We have 2 trucks."), "Notes=none"),
        (workbook(with_columns("id", *"012"), Notes="Depot hours: 08:00-14:00"), "Notes=none"),
        ("capacity,2 tons\nx,y,weight (lbs)\n0,0,0\n3,4,900", "2,000 lb or 1,000 kg"),
        ("capacity,900 kg\nx,y,qty,each (kg)\n0,0,0,0\n3,4,14,40", "the capacity's unit"),
        (
            workbook(TABLE.replace("demand", "demand (t)"), Data="capacity,speed\n1500,30\nkg"),
            "names a unit",
        ),
    ],
    ids=range(16),
)
def test_a_remark_that_bears_on_the_routes_is_refused(content, cause):
    assert cause in refusal(noted, content)


@pytest.mark.parametrize(
    "settings",
    [
        "capacity_kg,9\nspeed_mph,25",
        "Parameter,Unit,Value\ncapacity,kg,9\nspeed,mph,25",
        "All speeds in mph\ncapacity,9\nspeed (mph),25",
        "# speed in mph\ncapacity,9\nspeed,25 mph",
    ],
)
def test_a_setting_with_its_unit_before_its_number(settings):
    instance, _ = noted(f"{settings}\n{TABLE}")
    assert instance.capacity == 9
    assert instance.travel_time[0, 1] == pytest.approx(MINUTES_AT_25_MPH)


def test_a_list_of_roads_with_a_column_of_units_is_refused():
    roads = "from,to,distance,unit\nDepot,Mill,5,mi\nDepot,Quay,8,mi\nMill,Quay,4,mi"
    assert "distance (mi)" in refusal(noted, SITES, distances=saved(roads, "roads.csv"), speed=30)


def test_a_fleet_with_further_columns():
    content = workbook("speed,30\n" + TABLE, Fleet=FLEET.format("driver,stars", "Ann,4", "Bo,5"))
    instance, _ = noted(content, columns={"stars": None})
    assert (instance.vehicles, instance.capacity) == (2, 50)


def test_a_second_header_row_with_a_unit_that_we_do_not_know():
    table = with_columns("service time", "0", "90", "120").replace("time", "time\n,,boxes,s")
    instance, _ = noted(table)
    assert instance.service.tolist() == [0, 90, 120] and "90 to 120 s" in repr(instance)
