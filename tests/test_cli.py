import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import FIXTURES

from gapso.cli import main
from gapso.problem.catalogue import instance_files

BAKERY = str(FIXTURES / "bakery.txt")


def test_solve_then_check_then_bound(capsys):
    assert main(["solve", BAKERY, "--json", "--out", "a.sol", "--plot", "a.png"]) == 0
    solved = json.loads(capsys.readouterr().out)
    assert set(solved) >= {
        "instance",
        "method",
        "seed",
        "feasible",
        "vehicles",
        "evaluations",
        "cpu_seconds",
    }
    assert round(solved["distance"], 2) == 153.10 and sorted(sum(solved["routes"], [])) == [
        *range(1, 9)
    ]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")

    assert main(["check", BAKERY, "a.sol", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distance"] == solved["distance"]
    assert main(["check", BAKERY, "a.sol", "--capacity", "40"]) == 1
    assert "exceeds the capacity 40" in capsys.readouterr().out

    assert main(["bound", BAKERY, "--json"]) == 0
    bounded = json.loads(capsys.readouterr().out)
    assert list(bounded) == ["instance", "lower_bound", "converged", "seconds"]
    assert 140 < bounded["lower_bound"] <= solved["distance"]


def test_solve_prints_the_timetable_and_the_gap(capsys):
    assert main(["solve", "c101", "--evaluations", "100"]) == 0
    out = capsys.readouterr().out
    assert (
        "Route 1: distance" in out
        and "arrive" in out
        and "% to the best distance known, 828.94" in out
    )


def test_no_feasible_solution_names_the_unserved(capsys):
    assert main(["solve", "R101", "--vehicles", "10", "--evaluations", "20", "--json"]) == 1
    out, err = capsys.readouterr()
    assert f"customer {json.loads(out)['unserved'][0]}" in err


@pytest.mark.parametrize(
    ("arguments", "method"),
    [
        ("mine.txt", "memetic"),
        ("mine.txt --objective vehicles", "memetic"),
        ("mine.txt --method gapso", "gapso"),
        ("r101", "gapso"),
        ("R101.25", "gapso"),
        ("copy.txt --customers 30", "gapso"),
        ("resaved.txt", "gapso"),
    ],
)
def test_the_default_method_is_memetic_on_an_own_file(arguments, method, capsys):
    shutil.copy(BAKERY, "mine.txt")
    shutil.copy(instance_files()["R1_2_1"], "copy.txt")
    Path("resaved.txt").write_text(instance_files()["R101"].read_text() + "\n\n")
    assert main(["solve", *arguments.split(), "--evaluations", "5"]) == 0
    assert f"\n{method}, seed 1" in capsys.readouterr().out


@pytest.mark.parametrize(("others", "method"), [([], "memetic"), (["R101"], "gapso")])
def test_a_grid_has_one_default_method_and_names_it(others, method, capsys):
    options = "--replications 1 --evaluations 5 --jobs 1 --out a.csv".split()
    assert main(["run", BAKERY, *others, *options]) == 0
    assert set(pd.read_csv("a.csv")["method"]) == {method} and method in capsys.readouterr().err


def test_solve_and_check_write_the_same_plan():
    assert main(["solve", BAKERY, "--evaluations", "5", "--out", "a.sol", "--plan", "a.csv"]) == 0
    assert main(["check", BAKERY, "a.sol", "--plan", "b.xlsx"]) == 0
    solved, checked = pd.read_csv("a.csv"), pd.read_excel("b.xlsx")
    pd.testing.assert_frame_equal(solved, checked, check_dtype=False)
    assert solved["demand"].count() == 8


def test_solve_does_not_wait_for_pandas():
    script = (
        "import sys; from gapso.cli import main;"
        f"main(['solve', {BAKERY!r}, '--evaluations', '5']); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_run_writes_a_row_for_each_run():
    shutil.copy(BAKERY, "=cmd.txt")
    arguments = (
        "run C2 =cmd.txt --methods ga,random --replications 2 --evaluations 5 --jobs 1 --out a.csv"
    )
    assert main(arguments.split()) == 0
    table = pd.read_csv("a.csv")
    assert len(table) == 9 * 2 * 2 and table["instance"].iloc[-1] == "'=cmd"
    assert set(table) >= {"instance", "method", "seed", "feasible", "distance", "vehicles"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("slove R101", "did you mean 'solve'"),
        ("solve R1O1", "did you mean 'R101'"),
        ("solve R1", "is a group"),
        ("solve missing.csv", "missing.csv: no such file"),
        ("solve .", "cannot be read"),
        ("solve R101 --method memtic", "did you mean 'memetic'"),
        ("solve R101 --seed x", "invalid int"),
        ("solve R101 --vehicles 0", "vehicles must be"),
        ("solve R101 --rounding up", "unknown rounding"),
        ("solve R101 --out nowhere/a.sol", "cannot write there"),
        ("solve mine.txt --out mine.txt", "being read"),
        ("solve R101 --plot a.doc", "must end in"),
        ("solve R101 --plan a.pdf", "must end in .csv or .xlsx"),
        ("solve R101 --plan nowhere/a.csv", "cannot write there"),
        ("solve R101 --plan a.csv --out ./a.csv", "overwrite a plan"),
        ("solve mine.csv --capacity 50 --plan mine.csv", "being read"),
        ("check mine.txt mine.csv --plan mine.csv", "being read"),
        ("bound R101 --seconds -1", "seconds must be"),
        ("check R101 mine.txt", "line 5"),
        ("run R101 --jobs 0 --out a.csv", "jobs must be"),
        ("book --profile fast", "unknown profile"),
        ("publish", "checkout"),
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, message, capsys):
    shutil.copy(BAKERY, "mine.txt")
    shutil.copy(FIXTURES / "bakery.csv", "mine.csv")
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert message in err and err.count("\n") == 1 and not out
