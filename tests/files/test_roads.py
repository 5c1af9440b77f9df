"""Matrices, degrees, speeds, units and dates."""

import datetime
import io
import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import rectangle, refusal
from samples import cells, noted, saved, workbook

SITES = """capacity,30
speed,60
id,name,demand,opens,closes,service
10,Depot,0,08:00,18:00,0
11,Mill,10,08:00,12:00,5
12,Quay,10,08:00,12:00,5
"""
ROADS = [[0, 9, 14], [11, 0, 4], [15, 5, 0]]
BARE = "0,9,14\n11,0,4\n15,5,0\n"
NAMED = ",Depot,Mill,Quay\nDepot,0,9,14\nMill,11,0,4\nQuay,15,5,0\n"
LINKS = "10,11,9\n10,12,14\n11,10,11\n11,12,4\n12,10,15\n12,11,5\n"


def labelled(*labels):
    return NAMED.replace("Depot", labels[0]).replace("Mill", labels[1]).replace("Quay", labels[2])


def from_file(content, sites=SITES, name="roads.csv", option="distances"):
    return noted(sites, **{option: saved(content, name)})


MATRICES = {
    "no labels": BARE,
    "names": NAMED,
    "ids": labelled("10", "11", "12"),
    "ids with a 0 in the corner": "0" + labelled("10", "11", "12"),
    "the depot by that word": "from\\to" + labelled("配送中心", "11", "12"),
    "counted from 0": labelled("0", "1", "2"),
    "counted from 1": labelled("1", "2", "3"),
    "other case": NAMED.upper(),
    "other orders": ",Quay,Depot,Mill\nMill,4,11,0\nQuay,0,15,5\nDepot,14,0,9\n",
    "labels above only": "Mill,Depot,Quay\n0,11,4\n9,0,14\n5,15,0\n",
    "labels beside only": NAMED.split("\n", 1)[1],
    "more sites": ",Depot,Inn,Mill,Quay\nDepot,0,1,9,14\nInn,1,0,1,1\nMill,11,1,0,4\nQuay,15,1,5,0",
    "a title": "Road distances\n\n" + NAMED,
    "spaces": NAMED.replace(",", "   "),
    "spaces and ids": labelled("10", "11", "12").replace(",", " "),
    "spaces, no labels": BARE.replace(",", " "),
    "decimal commas": "0;9,0;14,0\n11,0;0;4,0\n15,0;5,0;0\n",
    "tabs": NAMED.replace(",", "\t"),
    "empty diagonal": BARE.replace("0", ""),
    "dashed diagonal": NAMED.replace("0", "-"),
    "huge diagonal": BARE.replace("0", "9999"),
    "from B2": workbook([[], *([None, *row] for row in cells(NAMED))]),
    "one sheet of several": workbook(Notes="hello", Distance=NAMED),
    "a list of roads": "from,to,km\n" + LINKS,
    "a list with other words": "origin_id,destination_id,length\n" + LINKS,
}


@pytest.mark.parametrize("shape", MATRICES)
def test_a_matrix_is_matched_to_the_sites(shape):
    instance, _ = from_file(MATRICES[shape])
    assert instance.distance.tolist() == ROADS and instance.coordinates is None


@pytest.mark.parametrize(
    "half",
    [
        "0\n9,0\n14,4,0",
        "0,9,14\n,0,4\n,,0",
        "0,9,14\n0,0,4\n0,0,0",
        ",Depot,Mill,Quay\nDepot\nMill,9\nQuay,14,4",
        "from,to,distance\nDepot,Mill,9\nQuay,Depot,14\nMill,Quay,4",
    ],
)
def test_half_a_matrix_serves_both_ways(half):
    assert from_file(half)[0].distance.tolist() == [[0, 9, 14], [9, 0, 4], [14, 4, 0]]


BAD = {
    "no label for 'Quay'": NAMED.replace("Quay", "Key"),
    "no label for '10'": ",11,12\n11,0,4\n12,5,0",
    "make it 3 by 3": "0,1,2,3\n4,0,5,6\n7,8,0,9\n1,2,3,0",
    "no label for 'Mill'": labelled("Depot", "C11", "C12"),
    "7 × 3 is no square, nor a list with from, to and km": "from,to,value\n" + LINKS,
    "each site's name or id once": NAMED.replace("Quay", "Mill"),
    "from 'Mill' to 'Quay' is missing": NAMED.replace(",4", ","),
    "from 'Quay' to 'Mill' is negative": NAMED.replace(",5", ",-5"),
    "line 3: an entry is 'far'": NAMED.replace(",4", ",far"),
    "the diagonal must be 0, but is not for 'Depot'": "Depot,Mill,Quay\n11,0,4\n0,9,14\n15,5,0",
    "listed twice": "from,to,km\n" + LINKS + "10,11,8",
    "from 'Quay' to 'Mill' is missing": "from,to,km\n" + LINKS.replace("12,11,5\n", ""),
    "no matrix found": "hello",
    "no sheet or column is called 'distance'": workbook(A=NAMED, B=NAMED),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_matrix_is_refused(cause):
    message = refusal(from_file, BAD[cause])
    assert message.startswith("roads.csv: ") and cause in message


@pytest.mark.parametrize("typed", ["999", "1000", "1000000"])
def test_a_round_number_that_stands_alone_is_refused(typed):
    assert f"or {typed}.001 for a real one" in refusal(from_file, NAMED.replace(",4", f",{typed}"))


def test_a_matrix_without_labels_follows_the_rows_when_the_depot_is_not_first():
    sites = "capacity,9\nname,demand\nMill,1\nDepot,0\nQuay,1\n"
    assert from_file("0,11,4\n9,0,14\n5,15,0", sites)[0].distance.tolist() == ROADS
    assert from_file(BARE, SITES.replace("11,", "19,"))[0].distance.tolist() == ROADS
    assert "rows or their ids" in refusal(from_file, BARE, SITES.replace("10,D", "13,D"))
    shuffled = "capacity,9\nid,demand\nC0,0\nC2,1\nC1,1"
    assert "rows or their ids" in refusal(from_file, labelled("0", "1", "2"), shuffled)


def test_a_sheet_that_does_not_say_what_its_matrix_is():
    book = workbook(SITES, matrix=NAMED)
    assert "call a matrix 'distance (km)'" in refusal(noted, book, times=ROADS)
    assert noted(book, distances=ROADS, columns={"matrix": None})[0].distance.tolist() == ROADS


@pytest.mark.parametrize("typed", ["9999", "999999.9", "1e8", "2147483647"])
def test_a_number_typed_for_no_road(typed):
    assert from_file(NAMED.replace(",4", f",{typed}"))[0].distance[1, 2] == np.inf
    assert from_file(NAMED.replace(",4", ",9998"))[0].distance[1, 2] == 9998


@pytest.mark.parametrize("title", ["distance", "Dist_Matrix", "距离矩阵", "km"])
def test_a_sheet_of_distances(title):
    assert noted(workbook(SITES, **{title: NAMED}))[0].distance.tolist() == ROADS


@pytest.mark.parametrize(
    ("title", "corner", "minutes"),
    [
        ("Travel times", "min", 9),
        ("行驶时间（小时）", "", 540),
        ("duration_s", "", 0.15),
        ("Rush hour times", "min", 9),
    ],
)
def test_a_sheet_of_times_is_brought_to_the_unit_of_the_windows(title, corner, minutes):
    late = SITES.replace("18:00", "99:00").replace("12:00", "50:00")
    instance, _ = noted(workbook(late, distance=BARE, **{title: corner + NAMED}))
    assert instance.travel_time[0, 1] == pytest.approx(minutes) and instance.distance[0, 1] == 9


def test_a_list_of_roads_may_give_both_matrices():
    links = "from,to,distance (m),duration (s)\n" + LINKS.replace("\n", ",120\n")
    for instance, _ in (from_file(links), noted(workbook(SITES, Links=links))):
        assert instance.distance.tolist() == ROADS and instance.travel_time[1, 2] == 2


def test_times_alone_and_times_beside_coordinates():
    instance, _ = from_file(NAMED.replace(",9", ",0:09"), option="times")
    assert instance.distance.tolist() == ROADS and "distances equal to the travel" in repr(instance)
    plane = "capacity,9\nspeed,5\nx,y,demand\n0,0,0\n3,4,1\n1,1,1"
    instance, _ = from_file(BARE, plane, option="times")
    assert (instance.distance[0, 1], instance.travel_time[0, 1]) == (5, 9)


def test_an_option_overrides_the_sheet_and_customers_cut_both_matrices():
    book = workbook(SITES, distance=BARE.replace("9", "7"), minutes=BARE.replace("9", "8"))
    instance, _ = noted(book, distances=ROADS, customers=1)
    assert (instance.distance.tolist(), instance.travel_time[0, 1]) == ([[0, 9], [11, 0]], 8)


def test_matrices_in_memory():
    named = pd.read_csv(io.StringIO(NAMED), index_col=0)
    sites = pd.read_csv(io.StringIO(SITES), skiprows=2)
    unindexed = pd.read_csv(io.StringIO(NAMED))
    for roads in (np.array(ROADS), pd.DataFrame(ROADS), named.iloc[::-1, [1, 2, 0]], unindexed):
        for table in (sites, sites.drop(columns="id").set_index("name")):
            assert (
                noted(table, capacity=30, speed=60, distances=roads)[0].distance.tolist() == ROADS
            )
    nullable = pd.DataFrame(ROADS, dtype="Int64").replace(0, pd.NA)
    assert noted(SITES, distances=nullable)[0].distance.tolist() == ROADS
    assert "distances: expected a path" in refusal(noted, SITES, distances=5)


def test_too_large_a_matrix_is_refused_before_it_is_read():
    wide = saved(("1," * 5999 + "1\n") * 200, "wide.csv")
    frame = pd.DataFrame(np.broadcast_to(1.0, (6000, 6000)), copy=False)
    tracemalloc.start()
    messages = [refusal(noted, SITES, distances=roads) for roads in (wide, frame)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert all("limit of 5,000" in message for message in messages) and peak < 2 * 5000**2


@pytest.mark.parametrize(
    "table",
    [
        "lat,lng,demand\n60,-10,0\n61.5,-10,1",
        "经度,纬度,需求量\n-10,60,0\n-10,61.5,1",
        "x (°),y (°),demand\n-10,60,0\n-10,61.5,1",
        "X (longitude);Y (latitude);demand\n-10,000;60,000;0\n-10,000;61,500;1",
        "latitude,longitude,demand\n60°,-10°,0\n61.5°,-10°,1",
        'lat/lon,demand\n"60, -10",0\n"61.5,-10",1',
        "x,y,lat,lon,demand\n0,0,60,-10,0\n1,1,61.5,-10,1",
    ],
)
def test_degrees_give_kilometres_along_a_meridian(table):
    instance, _ = noted(table, capacity=1)
    assert instance.distance[0, 1] == pytest.approx(6371 * math.radians(1.5))
    assert instance.degrees and instance.coordinates.tolist() == [[-10, 60], [-10, 61.5]]


def test_swapped_degrees_are_refused_and_a_plane_is_not_suspected():
    assert "114.3 is beyond 90" in refusal(noted, "lat,lon,demand\n114.3,30,0\n114,31,1")
    assert "longitude is '10°N'" in refusal(noted, "lat,lon,demand\n60,10°N,0\n61,10°N,1")
    assert not noted("x,y,demand\n0.125,0.731,0\n0.912,0.204,1", capacity=1)[1]


def trip(speed, unit="", window="8,18"):
    """Thirty kilometres from the depot."""
    return (
        f"capacity,1\n{speed}\nx (km),y,demand,ready {unit},due {unit}\n"
        f"0,0,0,{window}\n30,0,1,{window}\n"
    )


@pytest.mark.parametrize(
    ("table", "option", "time"),
    [
        (trip("speed,60", window="8:00,18:00"), None, 30),
        (trip("speed,60"), None, 0.5),
        (trip("speed,60"), 15, 2),
        (workbook(trip("speed,3.125", window="0,99")), None, 9.6),
        (trip("Average speed (km/h),60", "(min)", "0,600"), None, 30),
        (trip("speed,60,km/h", "(s)", "0,9000"), None, 1800),
        (trip("Speed = 10 m/s", window="8:00,18:00"), None, 50),
        (trip("车速：60公里/小时", "（时）"), None, 0.5),
        (trip("speed: 30 mph", "(h)"), None, 1 / 1.609344),
        (trip("speed: 60 km per hour"), None, 0.5),
        (trip("", "(min)", "0,600"), "60km/h", 30),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_speeds_and_their_units(table, option, time):
    assert noted(table, speed=option)[0].travel_time[0, 1] == pytest.approx(time)


def test_a_doubtful_speed_is_named():
    assert "due times name no unit" in refusal(noted, trip("speed,60 km/h", window="0,600"))
    assert "60km/h or --speed 60/min" in refusal(noted, trip("", "(min)", "0,600"), speed=60)
    assert noted(trip("", "(min)", "0,600"), speed="60/min")[0].travel_time[0, 1] == 0.5
    assert "need a speed" in refusal(noted, trip("", window="8:00,18:00"))
    for speed in (0, -1, "fast", math.nan, True):
        assert "speed must be a positive" in refusal(noted, trip(""), speed=speed)


def test_service_is_brought_to_the_unit_of_the_windows():
    table = "capacity,1\nx,y,demand,from {0},to {0},service {1}\n0,0,0,{2},0\n0,1,1,{2},{3}"
    assert noted(table.format("(h)", "(min)", "8,18", 30))[0].service[1] == 0.5
    assert noted(table.format("", "(in hours)", "8:00,18:00", 0.5))[0].service[1] == 30


def timed(ready, due):
    return pd.DataFrame({"x": [0, 1], "y": 0, "demand": [0, 1], "ready": ready, "due": due})


def test_times_with_a_date_count_from_the_first_midnight():
    def windows(source):
        instance, _ = noted(source, capacity=1)
        return [*instance.ready, *instance.due]

    opens, closes = ["08:00", "09:30"], ["18:00", "10:00"]
    parsed = timed(*(pd.to_datetime(times, format="%H:%M") for times in (opens, closes)))
    book = workbook([list(parsed), *parsed.itertuples(index=False)])
    dated = timed(*(pd.to_datetime([f"2026-05-04 {t}" for t in ts]) for ts in (opens, closes)))
    for source in (parsed, parsed.assign(ready=opens), parsed.to_csv(), book, dated):
        assert windows(source) == [480, 570, 1080, 600]
    assert windows(dated.assign(due=dated.due + pd.Timedelta(days=1)))[2] == 1440 + 1080
    assert windows(timed(opens, "00:00"))[2:] == [1440, 1440]
    past_midnight = [datetime.time(8), datetime.datetime(1900, 1, 1, 2)]
    assert (
        windows(workbook([list(parsed), [0, 0, 0, *past_midnight], [1, 0, 1, *past_midnight]]))[2]
        == 1560
    )
    assert "are dates" in refusal(windows, timed(*[pd.Timestamp("2026-05-04")] * 2))


def test_an_instance_takes_pandas_objects_and_matches_their_labels():
    plain, names = rectangle(), pd.Index(["d", "a", "b", "c"])
    columns = {
        f: pd.Series(getattr(plain, f), names) for f in ("demand", "ready", "due", "service")
    }
    matrix = pd.DataFrame(plain.distance, names, names).sort_index().sort_index(axis=1)
    for labels in (names, names.to_series(), ()):
        instance = rectangle(**columns, distance=matrix, labels=labels)
        assert instance.fingerprint == plain.fingerprint
    assert rectangle(labels=names.to_series()).labels == tuple(names)
    assert "plain numbers" in refusal(rectangle, due=pd.Series(pd.to_datetime(["2026-05-04"] * 4)))


@pytest.mark.parametrize("rows", ["", "Total,,9"])
def test_a_list_without_roads(rows):
    roads = saved(f"from,to,km\n{rows}", "roads.csv")
    assert "has no label for" in refusal(noted, SITES, distances=roads)
