"""Ordinary files are read, doubtful ones are refused, and each cure works when it is pasted."""

import io
import re
import shlex

import openpyxl
import pytest
from helpers import refusal
from samples import noted, saved, with_columns, workbook

import gapso
from gapso.cli import main

TABLE = "name,x,y,demand\nDepot,0,0,0\nMill,3,4,2\nQuay,6,8,3\n"
SITES = "capacity,9\n" + TABLE
ROADS = ",Depot,Mill,Quay\nDepot,0,9,14\nMill,11,0,8\nQuay,15,7,0\n"
IN_KM = "km,0,1,2\n0,0,9,14\n1,11,0,8\n2,15,7,0\n"
ON_EARTH = "capacity,9\nlat,lon,demand\n50.77,6.06,0\n50.81,6.07,2\n"
CLOCKED = with_columns("due", "18:00", "12:00", "12:00")
HOURS = "speed,30\n" + with_columns("ready,due,service", ",,0", "8,10,15", "9,11,10")
TONNES = TABLE.replace(",2\n", ",0.7\n").replace(",3\n", ",0.9\n")
OPTION = r"""--column[ =](?:"[^"]*"|'[^']*')|--(?:capacity|speed) \d[\w./]*"""
DOUBTFUL = {
    "hours beside minutes": HOURS,
    "the same with a depot": HOURS.replace(",,0", "6,24,0"),
    "both ends in one cell": "speed,30\n"
    + with_columns("time window,service", ",0", "8-9,15", "8-9,15"),
    "a bare capacity": "capacity,1200\n" + TONNES.replace("demand", "demand (t)"),
    "bare demands": "capacity,1200 kg\n" + TONNES,
    "visits in the notes": with_columns("ready,due,Notes", "0,99,", *["0,99,15 min"] * 2),
    "two days": with_columns("Delivery date", "", "2026-05-04", "2026-05-05"),
    "one name twice": SITES.replace("Quay", "Mill"),
    "two unknown settings": workbook(SITES, Data="speed,1\nCost per km,0.45\nWage in $,80"),
    "a basis beside the visits": with_columns("service,basis", "0,", "4,per box", "5,per box"),
    "one time per item": "service time,4 min/box\n" + SITES,
    "two weekdays": with_columns("Delivery day", "", "Monday", "Tue"),
    "a cancelled order": with_columns("Status", "", "Open", "Cancelled"),
    "a flag for that": with_columns("Cancelled", "", "no", "yes"),
    "a lunch break": with_columns("due,service,closed for lunch", "99,0,", *["99,0,12-14"] * 2),
    "pieces beside kilograms": "capacity,900 kg\nx,y,qty,gross (kg)\n0,0,0,0\n3,4,1,40\n6,8,2,70",
    "the depot's hours in a note": with_columns("due,notes", ",open 8:00-12:00", *["17:00,"] * 2),
    "a window in a remark": with_columns("Remark", "", "between 9 and 11 am please", ""),
    "degrees in one cell": 'capacity,9\nGPS,demand\n"50.77, 6.06",0\n"50.8, 6.1",3\n"50.7, 5.9",5',
    "a fleet in words": "Two vans available\n" + SITES,
    "the same in a note": SITES + "Note: only one van is available",
    "another metric": "Distance metric,Manhattan\n" + SITES,
    "the same in a title": "Use rectilinear distances in km\n" + SITES.replace("x,", "x (km),"),
    "open routes": "Return to depot,no\n" + SITES,
    "the same in words": "Vans do not need to return to the depot\n" + SITES,
    "returns": with_columns("ready,due,service,Returns", "0,99,0,0", *["0,99,0,2"] * 2),
    "rows with a cross": with_columns("Deliver?", "", "x", ""),
    "rows on hold": with_columns("Status", "", "open", "on hold"),
    "two weeks": with_columns("ready,due,service,Week", "0,99,0,", "0,99,0,1", "0,99,0,2"),
    "a dash in front": "- only 1 van\n" + SITES,
    "quotation marks": 'The "big" van takes 2.5\n' + SITES,
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", DOUBTFUL)
def test_every_cure_works_when_pasted(case):
    cures = re.findall(rf"(?:{OPTION})(?: (?:{OPTION}))*", refusal(noted, DOUBTFUL[case]))
    routes = saved("Route #1: 1\nRoute #2: 2\n", "routes.sol")
    assert cures
    for cure in cures:
        assert main(["check", saved(DOUBTFUL[case]), routes, *shlex.split(cure)]) == 0, cure


def test_what_the_cures_give():
    instance, _ = noted(HOURS, columns={"due": "due (h)", "service": "service (min)"})
    assert (instance.due[1], instance.service[1]) == (10, 0.25)
    assert noted(HOURS, columns={"due": "due (min)"}, speed="30/min")[0].service[1] == 15
    assert '"q=capacity"' in refusal(noted, "Q = 50\n" + TABLE)
    assert noted("Q = 50\n" + TABLE, columns={"q": "capacity"})[0].capacity == 50


@pytest.mark.parametrize("heading", ["service time per pallet", "unloading (min/box)"])
def test_no_cure_takes_the_time_of_one_item_for_that_of_the_visit(heading):
    for table in (
        with_columns(heading, "0", "4", "5"),
        with_columns(f"ready,due,{heading}", "0,99,0", "0,99,4", "0,99,5"),
    ):
        message = refusal(noted, table)
        assert "whole visit" in message and re.findall(OPTION, message) == [
            f'--column "{heading}=none"'
        ]


def formatted(content, cell, number_format):
    book = openpyxl.load_workbook(io.BytesIO(content))
    book.worksheets[-1][cell].number_format = number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


VISITS = with_columns("service time (min)", "0", "4", "5")


@pytest.mark.parametrize(
    "content",
    [
        "Service times are per pallet\n" + VISITS,
        "Service time in minutes for each box\n" + VISITS,
        "minutes per pallet,3\n" + SITES,
        VISITS.replace("(min)", "(min a pallet)"),
        VISITS.replace("(min)", "(min each)"),
        with_columns("service time", "0", "4 min/pallet", "5 min/pallet"),
        workbook(SITES, Settings="speed,1\nUnloading time per pallet (min),4"),
        formatted(workbook(SITES, Settings="Service time,4"), "B1", '0" min/pallet"'),
        formatted(workbook(SITES, Settings="Service time,4"), "B1", '0" min each"'),
        workbook(VISITS, Notes="Service times are per pallet"),
        "service time (min per box),4\n" + SITES,
        with_columns("service time (min),basis", "0,", "4,per stop", "5,per pallet"),
        with_columns("service time (min),unit", "0,", "4,min/box", "5,min/box"),
        with_columns("ready,due,service,extra min per pallet", "0,99,0,0", *["0,99,4,2"] * 2),
        with_columns("Notes", "", "allow 5 min per pallet", ""),
        VISITS.replace("(min)", "(min)\n,,,per pallet"),
        "Unloading is per drum\n" + VISITS,
        with_columns("unloading per drum", "0", "4", "5"),
        workbook(SITES, Data="Unloading time per drum (min),4"),
    ],
    ids=range(19),
)
def test_a_time_per_item_is_refused_wherever_the_file_says_so(content):
    message = refusal(noted, content)
    assert "each whole visit" in message and "=vehicles" not in message


@pytest.mark.parametrize(
    "content",
    [
        "Service times are in minutes per stop\n" + VISITS,
        "Times in minutes and speeds in km/h\n" + VISITS,
        VISITS.replace("(min)", "(min at each customer)"),
        VISITS.replace("0,0,0,0", "0,0,n/a,N/A"),
        VISITS.replace("(min)", "(min)\n,,,per stop"),
        with_columns("service time (min),basis", "0,", "4,per stop", "5,per visit"),
        with_columns("service time (min),price basis,unit", "0,,", "4,per box,each", "5,,"),
        with_columns("service time (min),Notes", "0,", "4,ferry: 20 min each way", "5,c/o Mill"),
        with_columns("service time (min),driver,day", "0,,", "4,Per Olsson,", "5,,every Monday"),
        with_columns("service time (min),Notes", "0,", "4,Loading/unloading at rear", "5,"),
        with_columns("service time (min),Notes", "0,", "4,unloading fee 5 EUR per pallet", "5,"),
        with_columns("service time", "0", "4 min/stop", "5 min per delivery"),
    ],
    ids=range(12),
)
def test_a_time_for_each_visit_is_read(content):
    assert noted(content)[0].service.tolist() == [0, 4, 5]


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        (workbook(CLOCKED, Settings="speed,5"), "B1"),
        (workbook(CLOCKED, Settings="speed,vehicles\n5,2"), "A2"),
        (workbook(with_columns("due,speed", "18:00,5", "12:00,", "12:00,")), "E3"),
    ],
    ids=["beside its name", "under its name", "in a column"],
)
@pytest.mark.parametrize(
    ("unit", "minutes"), [("m/s", 30), ("mi/h", 108 / 1.609344), ("km per min", 1.8)]
)
def test_a_speed_has_the_unit_of_its_format(content, cell, unit, minutes):
    instance, _ = noted(formatted(content, cell, f'0" {unit}"'), distances=saved(IN_KM, "km.csv"))
    assert instance.travel_time[0, 1] == pytest.approx(minutes)


def test_a_cure_suits_what_the_name_speaks_of():
    assert '(min)=service time"' in refusal(noted, "Time per stop (min),10\n" + SITES)
    assert "limits on a route's length" in refusal(noted, "Max driving hours,4\n" + SITES)
    assert "if it is" not in refusal(noted, "Lunch break (min),30\n" + SITES)
    assert "if it is" not in refusal(noted, "Driver shift (h),8\n" + SITES)
    assert '"q=capacity"' in refusal(noted, "Q = 50, K = 3\n" + TABLE)
    table = with_columns("time per box (min)", "0", "4", "5").replace("demand", "boxes")
    assert refusal(noted, table).endswith('--column "boxes=demand"')


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (with_columns("Notes", "", "", "deliver before 10:00"), "unread under 'Notes'"),
        (VISITS + "\n# service times are in seconds", "names a unit"),
        ("max " + "stop: = 1 " * 40 + "x!\n" + SITES, "is not understood"),
        (workbook(with_columns("release time", "0", "0", "0")), "does not model release times"),
        (SITES + "Average,3,4,2.5", "totals or means"),
        (SITES + "Depot,0,0,0", "list the depot once"),
        (SITES + "\nDistance (km)\n" + ROADS, "a sheet or a file of its own"),
        (SITES.replace("Depot,0,0,0\n", "") + "Bakery,0,0,0", "if it is 'Bakery', move that row"),
        (ON_EARTH + "0,0,1", "latitude and longitude seem to be missing"),
        (ON_EARTH + "6.1,50.8,1", "latitude and longitude seem to be swapped"),
        (SITES + "# 2 Shop,3,3,5", "line 6 may be a site or a comment"),
        (with_columns("time window", "0:00-23:59", "9:00-11:00", "1:00-3:00"), "am or pm"),
        (with_columns("time window", "", "22:00-23:00", "01:00-02:00"), "after midnight"),
        (with_columns("time window", "8:00-18:00", "14:00-16:00", "1:00-3:00"), "afternoon"),
        (SITES.replace("x,y", "lon,lat").replace("3,4", "3,50°46'N"), "decimal degrees"),
        (workbook(SITES, Extra="name,service time\nMill,15\nQuay,10"), "may be about the sites"),
    ],
    ids=lambda value: ascii(value[:10]),  # a workbook's next bytes are the time
)
def test_a_doubt_that_only_the_file_can_settle(table, cause):
    assert cause in refusal(noted, table)


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"{title}\n{SITES}"
            for title in (
                "Delivery plan 2026-05-04",
                "Plan 04/05/2026",
                "Assignment 3: Vehicle routing",
                "Problem set 5 (due Friday)",
                "Orders for 5/4",
                "Homework two",
                "Deliveries in Manhattan",
                "Each customer is served by exactly one vehicle",
                "Distance metric,Euclidean",
                "Return to depot,yes",
                "vehicles,unlimited",
                "Vehicles: one vehicle per route",
                "Each customer is visited by one and only one vehicle",
                "Duration: two hours",
                "Call half an hour ahead",
                "Vehicles may not return to the depot to reload",
                "No open routes",
                "Use Euclidean distance not Manhattan distance",
                "Miller & Sons Ltd, 12 High Street",
            )
        ),
        SITES + "\x1a",
        SITES + "\nPrepared by: the office\nPage 1 of 1",
        SITES + "\nSource: our survey of 2026",
        SITES.replace("capacity", "Capacity per vehicle"),
        re.sub(r"(?m)(,\d,\d)$", r"\1 kg", SITES),
        workbook(SITES, **{"Opening times": "Closed on Sundays"}),
    ],
    ids=lambda content: ascii(content[:10]),  # a workbook's next bytes are the time
)
def test_the_same_as_the_plain_form(content):
    assert noted(content)[0].fingerprint == noted(SITES)[0].fingerprint


@pytest.mark.parametrize("name", ["test-4", "Homework 3"])
def test_the_name_line_of_a_solomon_file(name):
    head = "VEHICLE\nNUMBER CAPACITY\n3 50\nCUST NO. XCOORD. YCOORD. DEMAND"
    assert noted(f"{name}\n{head}\n0 0 0 0\n1 3 4 2\n")[0].capacity == 50


def test_columns_with_one_reading():
    assert not noted(with_columns("Order date", "", "2026-05-01", "2026-05-02"))[0].service.any()
    assert (
        noted(with_columns("Closed on,Cancelled", ",", "Sunday,no", "Monday,no"))[0].customers == 2
    )
    plain, _ = noted(with_columns("ready,due", "0,1236", "0,900", "0,830"))
    assert plain.due.tolist() == [1236, 900, 830]
    dated, _ = noted(with_columns("due", "05.05.2026 08:00", *["04.05.2026 09:00"] * 2))
    assert dated.due.tolist() == [1920, 540, 540]


def test_a_setting_in_words():
    instance, _ = noted("Number of vehicles: two\nService time,half an hour\n" + CLOCKED)
    assert instance.vehicles == 2 and instance.service.tolist() == [0, 30, 30]
    assert noted("The firm has three trucks\nvehicles,3\n" + SITES)[0].vehicles == 3
    assert "of one truck=capacity" in refusal(noted, "Capacity of one truck,9\n" + TABLE)
    assert "two vans" in refusal(noted, workbook(SITES, Notes="We have two vans"))


def test_the_depot_among_several_sites_without_demand():
    def depot(rows, header="name"):
        instance, notes = noted(f"capacity,9\n{header},x,y,demand\n{rows}")
        return instance.labels[0], "taken for the depot" in str(notes)

    assert depot("0,0,0,0\n1,3,4,0\n2,6,8,2", "id") == ("0", False)
    assert depot("1,3,4,0\n2,6,8,2\n0,0,0,0", "id") == ("0", True)
    assert depot("D,0,0,0\n0,3,4,0\n1,6,8,2", "id") == ("D", True)
    assert depot("Mill,3,4,0\nQuay,6,8,2\nDepot,0,0,0") == ("Depot", False)
    assert depot("Plant,0,0,0\nQuay,6,8,2\nDC North,3,4,0") == ("Plant", True)


def test_degrees_with_their_hemisphere_and_a_site_that_is_truly_far():
    instance, _ = noted(ON_EARTH + "33.9° S,70.6 W,1")
    assert instance.coordinates[2].tolist() == [-70.6, -33.9]


def test_a_row_that_is_struck_out():
    book = openpyxl.load_workbook(io.BytesIO(workbook(SITES)))
    book.worksheets[-1]["A4"].font = openpyxl.styles.Font(strike=True)
    book.save(content := io.BytesIO())
    assert "row 4 is struck out" in refusal(noted, content.getvalue())


@pytest.mark.parametrize(
    "column",
    [
        ("Returns", "", "", ""),
        ("Status", "", "confirmed", "paid"),
        ("Active", "", "Y", "yes"),
        ("Address", "", "12-14 Am Markt", "Au"),
    ],
)
def test_a_column_that_sets_no_row_apart(column):
    assert noted(with_columns(*column))[0].customers == 2


def test_a_rate_is_not_offered_as_the_service_time():
    assert "=service time" not in refusal(noted, with_columns("dwell per drum", "0", "4", "5"))


def test_a_misspelt_heading_is_not_made_up_of_a_titles_words():
    content = "Plan for a town\n" + SITES
    assert "unknown column" in refusal(noted, content, columns={"plan a": "due time"})


def test_a_count_of_the_customers_labels_no_json_matrix():
    text = '{"customers": [1, 2], "distances": [[0, 9, 14], [11, 0, 8], [15, 7, 0]]}'
    assert noted(SITES, distances=saved(text, "roads.json"))[0].distance[0].tolist() == [0, 9, 14]


def test_a_window_with_one_end():
    instance, _ = noted(with_columns("time window", "24/7", "before 10:00", "after 13:00"))
    assert instance.ready.tolist() == [0, 0, 780] and instance.due[1] == 600


def test_a_json_matrix_with_its_own_labels():
    text = '{"names": ["Quay", "Depot", "Mill"], "unit": "mi", "distances": %s}'
    roads = saved(text % [[0, 15, 7], [14, 0, 9], [8, 11, 0]], "roads.json")
    instance, _ = noted(SITES, distances=roads)
    assert (
        instance.distance.tolist()
        == noted(SITES, distances=saved(ROADS, "r.csv"))[0].distance.tolist()
    )
    assert "roads.json in mi" in repr(instance)


@pytest.mark.parametrize(
    ("roads", "cause"),
    [
        (ROADS + "\nNote: distances in miles", "not a finite number"),
        ("Destination/Origin" + ROADS, "from row to column"),
        ("# rows are destinations\n" + ROADS, "from row to column"),
        ("from,to,km,status\nDepot,Mill,9,\nDepot,Quay,14,closed\nMill,Quay,8,", "inf for no road"),
    ],
)
def test_roads_that_say_more_than_is_read(roads, cause):
    assert cause in refusal(noted, SITES, distances=saved(roads, "roads.csv"))


def test_a_row_for_each_vehicle():
    instance, _ = noted(workbook(TABLE, Vehicles="Vehicle,Capacity\nVan 1,50\nVan 2,50"))
    assert (instance.vehicles, instance.capacity) == (2, 50)


def test_a_matrix_with_its_unit_in_the_cells_and_its_source_below():
    roads = saved(re.sub(r"(\d+)", r"\1 m", ROADS) + "\nSource: a map", "roads.csv")
    instance, _ = noted(SITES, distances=roads, speed="6km/h")
    assert instance.distance[0, 1] == 9 and "roads.csv in m" in repr(instance)


def test_a_zero_is_a_road_only_at_one_address():
    free = saved(ROADS.replace(",8", ",0"), "free.csv")
    assert "'Mill' to 'Quay' is 0" in refusal(noted, SITES, distances=free)
    together = saved("0,9,9\n11,0,0\n11,0,0", "together.csv")
    assert noted(SITES.replace("6,8", "3,4"), distances=together)[0].distance[1, 2] == 0


def test_nines_close_to_the_other_entries():
    roads = "0,9100,7000\n9100,0,9999\n7000,8000,0"
    assert "9999.001" in refusal(noted, SITES, distances=saved(roads, "roads.csv"))
    real = saved(roads.replace("9999", "9999.001"), "roads.csv")
    assert noted(SITES, distances=real)[0].distance[1, 2] == 9999.001


def test_bare_travel_times():
    minutes = saved("0,9,14\n11,0,8\n15,7,0", "legs.csv")
    assert noted(CLOCKED, times=minutes)[0].travel_time[0, 1] == 9
    seconds = saved("0,540,840\n660,0,480\n900,420,0", "legs.csv")
    assert '--column "times=s"' in refusal(noted, CLOCKED, times=seconds)
    assert noted(CLOCKED, times=seconds, columns={"times": "s"})[0].travel_time[0, 1] == 9


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_routes_counted_from_the_depot_as_1():
    routes = saved("Route 1: 1-3-2-1", "routes.sol")
    assert list(gapso.read_solution(routes, noted(SITES)[0]).routes[0]) == [2, 1]


def test_padded_stops_are_refused_for_their_zeros():
    routes = saved("Route #1: 001 002\n", "routes.sol")
    assert "leading zeros" in refusal(gapso.read_solution, routes, noted(SITES)[0])


@pytest.mark.parametrize(
    "sheet",
    [
        "name,service time\nMill,15\nQuay,10",
        "name,service time\nFarm,15",
        "service time,customer\n15,2\n10,4",
    ],
)
def test_a_sheet_of_service_times_for_some_sites_is_refused(sheet):
    content = workbook(SITES + "Farm,1,1,1\nPier,2,2,1\n", Extra=sheet)
    assert "may be about the sites" in refusal(noted, content)
