import datetime
import io
import tracemalloc

import pandas as pd
import pytest
from helpers import FIXTURES, refusal
from samples import saved, workbook

import gapso
from gapso.files.loading import expand
from gapso.problem.records import reference_distance

CLEAN = (FIXTURES / "bakery.csv").read_text()
SMALL = "x;y;demand;ready;due;service\n0;0;0;0;{};0\n3;4;{};0;50;1\n"


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def load(content, **options):
    return gapso.load(saved(content), **{"capacity": 50, "vehicles": 8} | options)


def clock_rows():
    rows = pd.read_csv(io.StringIO(CLEAN)).to_numpy().tolist()
    for row in rows:
        row[4:6] = (datetime.time(*divmod(int(minutes), 60)) for minutes in row[4:6])
    return [["Monday"], [], CLEAN.splitlines()[0].split(","), *rows]


TWINS = {
    **{
        name: (FIXTURES / name).read_bytes()
        for name in ("bakery.txt", "bakery-decimals.txt", "bakery-excel.csv")
    },
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "old Mac": CLEAN.replace("\n", "\r"),
    "lower case": CLEAN.lower(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".5", ",5"),
    "thousands": CLEAN.replace(",", ";").replace(".5", ",5").replace("1020", "1.020"),
    "title and gaps": "Monday, week 3\n\n" + CLEAN.replace("\n", "\n,,,,,,\n"),
    "columns reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "depot last": "\n".join(CLEAN.splitlines()[i] for i in (0, *range(2, 10), 1)),
    "spellings": "Id,X coord,Y coord,Qty,TW_start,TW_end,Duration [min]\n"
    + CLEAN.split("\n", 1)[1],
    "workbook": workbook([["notes"]], clock_rows()),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_file_reads_like_its_clean_twin(name):
    assert load(TWINS[name]).fingerprint == load(CLEAN).fingerprint


def test_a_last_row_of_sums_is_no_site_but_a_customer_called_total_is():
    table = "name,demand,service\nDepot,0,\nMill,2.5,10\nQuay,3,5\n"
    roads = {"distances": [[0, 1, 2], [1, 0, 3], [2, 3, 0]]}
    with pytest.warns(UserWarning, match="line 5 holds the totals"):
        assert load(table + "Total,5.5,15", **roads).fingerprint == load(table, **roads).fingerprint
    assert "see that no site is missing" in refusal(load, table + "Total,7.5,15", **roads)
    assert load(table.replace("Quay,3,5", "Total Wine,2.5,10"), **roads).customers == 2


def test_a_dataframe_reads_like_its_file():
    frame = pd.read_csv(io.StringIO(CLEAN), index_col=0)
    instance = gapso.load(frame, capacity=50, vehicles=8)
    assert (instance.fingerprint, instance.labels[:2]) == (load(CLEAN).fingerprint, ("1", "2"))
    frame.iloc[2, 0] = float("nan")
    assert refusal(gapso.load, frame) == "DataFrame: row 3: the x coordinate is missing"


def test_names_and_clock_times_reach_the_schedule():
    with pytest.warns(UserWarning, match="--encoding"):
        instance = gapso.load(FIXTURES / "bakery-excel.csv", capacity=50)
    solution = gapso.solve(instance, evaluations=100).solution
    assert instance.vehicles is None and round(solution.distance, 2) == 153.10
    assert "Café Nord" in str(solution) and "08:30" in str(solution)
    polish = "name,x,y,demand\nŁódź,0,0,0\nb,1,1,1\n".encode("cp1250")
    assert load(polish, encoding="cp1250").labels[0] == "Łódź"


def test_the_fleet_is_read_from_above_the_table_or_from_a_column():
    assert gapso.load(FIXTURES / "bakery.txt").capacity == 50
    stated = load("Capacity:,60\nFleet size,4\n" + CLEAN, capacity=None, vehicles=None)
    assert (stated.capacity, stated.vehicles) == (60, 4)
    assert load("x,y,demand,capacity\n0,0,0,7\n1,1,1,\n", capacity=None).capacity == 7


BAD = {
    "line 7: customer 5 (id '6'): demand 75 exceeds": (FIXTURES / "bad-overweight.csv").read_text(),
    "line 5: customer 3 (id '4'): the window closes": (FIXTURES / "bad-window.csv").read_text(),
    "line 4: the y coordinate is missing": (FIXTURES / "bad-empty-cell.csv").read_text(),
    "line 9: customer 7 (id '8'): no vehicle can serve": (
        FIXTURES / "bad-no-return.csv"
    ).read_text(),
    "line 18: the last line is incomplete": (FIXTURES / "bad-cut-short.txt").read_text(),
    "line 10: only 5 of 7 values": CLEAN.strip()[:-7],
    "line 3: more values": CLEAN.replace("12.5", "12,5"),
    "line 4: duplicate id '2'": CLEAN.replace("\n3,", "\n2,"),
    "line 3: customer 1: demand is negative": SMALL.format(99, -1),
    "line 3: the demand is 'inf', not a finite": SMALL.format(99, "inf"),
    "line 2: the due time 1,020 is ambiguous": SMALL.format("1,020", 1),
    "line 2: the ready time '0' must read like 08:30": SMALL.format("17:00", 1),
    "no column gives the latitude": CLEAN.replace("XCOORD.", "Lon").replace("YCOORD.", "Breite"),
    "does not model pickups": CLEAN.replace("SERVICE TIME", "Pick-up"),
    "line 3: several depots": "name,x,y,demand\nDepot A,0,0,0\nDepot B,1,1,0\nc,2,2,1",
    '--column "SERVISE=service time"': CLEAN.replace("SERVICE TIME", "SERVISE"),
    "line 11: 'Total' looks like a row of totals": CLEAN + "Total,9,9,9,500,900,9",
    "line 3: a quotation mark": 'x,y,demand,name\n0,0,0,a\n1,2,5,"b\n3,4,5,c\n',
    "not pickups or 'collection'": "x,y,demand,type\n0,0,0,depot\n1,2,5,Collection",
    "line 1: gapso does not model limits": "Max route duration,480\n" + CLEAN,
    "line 3: only 3 of 4": "x y demand note\n0 0 0 a\n1 5 b\n",
    "the file is empty": " \n",
    "no table found": "hello\n",
    "not a readable xlsx": workbook(clock_rows())[:500],
    "may be about the sites": workbook(clock_rows(), clock_rows()),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_names_the_file_the_line_and_the_cause(cause):
    message = refusal(load, BAD[cause])
    assert message.startswith("problem.dat: ") and cause in message and "\n" not in message


def test_a_fleet_in_other_words_is_not_dropped_silently():
    assert "is not understood" in refusal(load, "3 vehicles\n" + CLEAN, vehicles=None)
    assert load("3 vehicles\n" + CLEAN, vehicles=3, columns={"3 vehicles": None}).vehicles == 3


def test_bad_options():
    assert "--capacity" in refusal(load, CLEAN, capacity=None)
    assert "fleet is too small" in refusal(load, CLEAN, vehicles=2)
    assert "from 1 to 8" in refusal(load, CLEAN, customers=9)
    assert "did you mean 'R101'" in refusal(gapso.load, "R1O1")


def test_too_many_customers_are_refused_before_any_matrix_exists():
    tracemalloc.start()
    message = refusal(load, "x,y,demand\n0,0,0\n" + "1,2,1\n" * 5001)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "limit of 5,000" in message and peak < 5001**2


def test_selections():
    assert (
        expand("r101,C201")
        == expand("[R101, 'C201']")
        == expand(["R101", "c201"])
        == ["R101", "C201"]
    )
    assert (len(expand("all")), len(expand("R1,R101"))) == (56, 12)


def test_a_reference_belongs_to_the_unchanged_instance_only():
    assert reference_distance(gapso.load("r101")) == 1642.88
    assert reference_distance(gapso.load("R101", rounding="dimacs")) == 1637.7
    assert reference_distance(gapso.load("R101", customers=40)) is None
