"""Files with two sensible readings, or with a wrong one at hand. Each cure is tried as printed."""

import json
import re
import shlex

import pytest
from helpers import FIXTURES, brute_force, refusal
from samples import noted, saved

import gapso
from gapso.cli import main

UNCLEAR = FIXTURES / "unclear"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def load(name, **options):
    files = {key: UNCLEAR / options[key] for key in ("distances", "times") if key in options}
    return gapso.load(UNCLEAR / name, **options | files)


def shown_columns(message):
    """The first options that a refusal shows, as `columns`."""
    options = shlex.split(re.search(r'(--column "[^"]*" ?)+', message)[0])
    return dict(option.split("=") for option in options[1::2])


def of_last_site(instance):
    return instance.ready[-1], instance.due[-1], instance.service[-1]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("pm_range.csv", (13 * 60, 15 * 60, 5)),
        ("ampm.csv", (14 * 60, 16 * 60, 5)),
        ("dot_clock.csv", (590, 605, 0)),
        ("svc_mmss.csv", (480, 720, 5.5)),
        ("silent_1900.xlsx", (25 * 60, 26 * 60, 10)),
        ("silent_1904.xlsx", (25 * 60, 26 * 60, 10)),
    ],
)
def test_the_only_sensible_times_are_read(name, times):
    assert of_last_site(load(name)) == times


@pytest.mark.parametrize(
    ("name", "options", "times"),
    [
        ("hhmm.csv", {"times": "minutes.csv"}, (530, 545, 15)),
        ("hours_service_min.csv", {}, (10, 14, 3 / 60)),
        ("win_slot.csv", {}, None),
        ("svc_words.csv", {}, (540, 555, 30)),
        ("svc_unknown.csv", {}, (540, 555, 30)),
        ("deg_xy.csv", {}, (510, 540, 10)),
    ],
)
def test_the_option_that_a_refusal_shows_gives_the_right_times(name, options, times):
    columns = shown_columns(refusal(load, name, **options))
    instance = load(name, columns=columns, **options)
    assert of_last_site(instance) == pytest.approx(times or (8, 9, 5))


@pytest.mark.parametrize(
    ("name", "columns", "times"),
    [
        ("win_blank_depot.csv", {"a": "ready time", "b": "due time"}, (10, 20, 5)),
        ("win_dated.csv", {"deliver by": "due time"}, (0, 510, 5)),
    ],
)
def test_one_of_the_options_shown_names_an_end_of_the_windows(name, columns, times):
    heading, meaning = next(iter(columns.items()))
    assert f'--column "{heading}={meaning}"' in refusal(load, name)
    assert of_last_site(load(name, columns=columns)) == times


def test_degrees_under_x_and_y_can_be_named_on_the_command_line(capsys):
    command = ["check", str(UNCLEAR / "deg_xy.csv"), saved("0-1-0\n0-2-0", "a.sol")]
    assert main(command) == 2
    cure = re.search(r'(--column "[^"]*" ?)+', capsys.readouterr().err)[0]
    assert main([*command, *shlex.split(cure), "--json"]) == 0
    assert round(json.loads(capsys.readouterr().out)["distance"], 2) == 89.72
    assert main([*command, "--column", "x"]) == 2
    assert "must read like" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("depot-no-window.csv", {"capacity": 5}, 12),
        ("grams.csv", {}, 4),
        ("plain_sites.csv", {"distances": "roads99999.csv"}, 22),
        ("hidden_matrix.xlsx", {}, 20),
        ("gps_sites.csv", {"distances": "ors_km.json", "speed": "40km/h"}, 27.4),
    ],
)
def test_the_optimum(name, options, optimum):
    assert brute_force(load(name, **options)) == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("clock_sites.csv", {"times": "traveltimes.csv"}, "traveltimes.csv name no unit"),
        ("svc_unknown.csv", {}, '--column "dwell=service time"'),
        ("filtered.xlsx", {}, "row 5 is hidden"),
        ("gps_sites.csv", {"distances": "osrm_swapped.json"}, "far from the sites"),
        ("gps_sites.csv", {"distances": "osrm_error.json"}, "Too many table coordinates"),
        ("two-sites.csv", {"capacity": 5, "times": "diagonal.csv"}, "the diagonal must be 0"),
        ("no-depot.txt", {"capacity": 5}, "the first row has demand '1.00', so there is no depot"),
    ],
)
def test_the_cause_is_named(name, options, cause):
    assert cause in refusal(load, name, **options)


def test_an_array_of_times_is_in_minutes():
    times = [[0, 7, 8], [7, 0, 9], [8, 9, 0]]
    assert gapso.load(UNCLEAR / "clock_sites.csv", times=times).travel_time.tolist() == times


def test_a_computed_time_keeps_its_fractions_of_a_second():
    assert round(load("times_km_over_speed.xlsx").travel_time[0, 1], 2) == 9.89


def test_a_hidden_sheet_is_named():
    assert "'distances' is hidden" in noted(UNCLEAR / "hidden_matrix.xlsx")[1]


def test_waypoints_are_matched_by_their_places():
    instance = load("gps_sites.csv", distances="osrm_other_order.json")
    assert instance.distance.tolist() == [[0, 6100, 7200], [6900, 0, 7700], [7200, 6900, 0]]


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("enc_cp1250.csv", "Łódź"),
        ("enc_cp1251.csv", "Магазин"),
        ("enc_cp932.csv", "東京商店"),
        ("escape.xlsx", "Caf e"),
    ],
)
def test_names_are_legible(name, label):
    assert load(name).labels[1] == label


@pytest.mark.parametrize("name", ["two-solutions.sol", "repeated-solutions.sol"])
def test_two_solutions_in_one_file_are_refused(name):
    assert "holds two" in refusal(
        gapso.read_solution, UNCLEAR / name, load("three.csv", capacity=5)
    )


def test_routes_in_a_workbook():
    solution = gapso.read_solution(UNCLEAR / "routes.xlsx", load("three.csv", capacity=5))
    assert solution.routes == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("name", "options", "line"),
    [
        (
            "deg_ll.csv",
            {},
            "2 customers, total demand 36, any number of vehicles of capacity 50; windows 08:30 to "
            "09:00, depot open 08:00 to 17:00; service 10 min; distances along great circles in "
            "km, unrounded; travel times at a speed of 30 km/h",
        ),
        ("grams.csv", {}, "capacity 2,000,000 g; no windows; no service time; distances along str"),
        ("three.csv", {"capacity": 5, "rounding": "dimacs"}, "lines, truncated to one decimal"),
        ("three.csv", {"capacity": 5, "windows": "soft"}, "soft windows 0 to 100"),
        ("clock_sites.csv", {"times": "minutes.csv"}, "travel times from minutes.csv in min"),
    ],
)
def test_what_was_read_is_said_back(name, options, line):
    assert line in repr(load(name, **options))


@pytest.mark.parametrize("command", [["solve", "--evaluations", "20"], ["check", "a.sol"]])
def test_the_commands_say_it_first(command, capsys):
    saved("0-1-0", "a.sol")
    main([command[0], "R101", *command[1:], "--customers", "1"])
    assert capsys.readouterr().out.splitlines()[0] == repr(gapso.load("R101", customers=1))


def test_a_second_solution_after_an_incomplete_one():
    routes = saved("Route #1: 1\n\nRoute #1: 1 2 3", "a.sol")
    assert "holds two" in refusal(gapso.read_solution, routes, load("three.csv", capacity=5))


@pytest.mark.parametrize("unit", [{"units": "miles"}, {"metadata": {"query": {"units": "mi"}}}])
def test_a_service_names_its_unit_without_waypoints(unit):
    answer = saved(json.dumps({"distances": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]} | unit), "a.json")
    instance = gapso.load(UNCLEAR / "gps_sites.csv", distances=answer, speed="60km/h")
    assert instance.travel_time[0, 1] == pytest.approx(1.609344)
