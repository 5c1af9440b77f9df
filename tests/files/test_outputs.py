"""An output replaces only a file of its own kind, whole or not at all."""

import errno
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from helpers import FIXTURES, rectangle, refusal
from PIL import Image

import gapso
from gapso.cli import main
from gapso.files.outputs import PLOT, require_writable

SOLVE = "solve mine.txt --evaluations 5"
RUN = "run mine.txt --evaluations 5 --replications 1 --jobs 1"
OUTPUTS = [
    f"{SOLVE} --out a.sol",
    f"{SOLVE} --out a.txt",
    f"{SOLVE} --plan a.csv",
    f"{SOLVE} --plan a.xlsx",
    f"{SOLVE} --plot a.png",
    f"{SOLVE} --plot a.svg",
    f"{SOLVE} --plot a.PDF",
    f"{SOLVE} --plot a.jpg",
    "check mine.txt mine.sol --plan a.csv",
    f"{RUN} --out a.csv",
    "audit table.csv --out a.csv",
]


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    shutil.copy(FIXTURES / "bakery.txt", "mine.txt")
    Path("mine.sol").write_text("".join(f"Route #{n}: {n}\n" for n in range(1, 9)))
    Path("table.csv").write_text("Instance,Distance\nR101,1700\n")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.fixture
def no_search(monkeypatch):
    for name in ("solve", "run", "audit"):
        monkeypatch.setattr(gapso, name, lambda *_, **__: pytest.fail("the work has begun"))


@pytest.mark.parametrize("command", OUTPUTS)
def test_an_output_replaces_its_own_kind_whole_or_not_at_all(command, monkeypatch):
    *start, name = command.split()
    assert main([*start, f"~/{name}"]) < 2
    os.chmod(name, 0o600)
    assert main(command.split()) < 2
    before = Path(name).read_bytes(), sorted(os.listdir())
    assert os.name == "nt" or os.stat(name).st_mode & 0o777 == 0o600

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert main(command.split()) == 2
    assert (Path(name).read_bytes(), sorted(os.listdir())) == before


@pytest.mark.parametrize("command", OUTPUTS)
@pytest.mark.parametrize("content", [b"x,y,demand\n0,0,0\n", b"%PDF-1.5\n", b"Route #1: 1\nNotes"])
def test_another_kind_of_file_is_refused_before_the_work(command, content, no_search, capsys):
    (path := Path(command.split()[-1])).write_bytes(content)
    assert main(command.split()) == 2
    assert path.read_bytes() == content and "another kind" in capsys.readouterr().err


def test_one_of_our_tables_does_not_replace_another():
    assert main(f"{SOLVE} --plan a.csv".split()) == 0
    assert main(f"{RUN} --out a.csv".split()) == main("audit table.csv --out a.csv".split()) == 2


@pytest.mark.parametrize("command", [command for command in OUTPUTS if command.endswith("a.csv")])
@pytest.mark.parametrize("heading", ["Driver", ""])
def test_a_table_to_which_a_column_was_added_is_kept(command, heading):
    assert main(command.split()) < 2
    header, *rows = Path("a.csv").read_text(encoding="utf-8").splitlines()
    added = "\n".join([f"{header},{heading}", *(f"{row},Kim" for row in rows)]).encode()
    Path("a.csv").write_bytes(added)
    assert main(command.split()) == 2 and Path("a.csv").read_bytes() == added


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_plan_with_the_columns_of_the_sites_is_replaced(name):
    header = 'id,name,x,y,demand (kg),"Street, town",=Note,arrival (note),Téléphone'
    Path("s.csv").write_text(f"{header}\n0,D,0,0,0,,,,\n1,A,3,4,2,Au,ring,x,y", encoding="utf-8")
    command = f"solve s.csv --capacity 9 --evaluations 10 --method gapso --plan {name}".split()
    assert main(command) == main(command) == 0


def test_a_table_of_results_is_not_ours_for_sharing_some_headings():
    Path("a.csv").write_text("instance,method,seed,feasible,distance\nR101,tabu,1,True,1700\n")
    assert main(f"{RUN} --out a.csv".split()) == 2


def test_runs_under_another_objective_are_replaced():
    command = f"{RUN} --objective vehicles --out a.csv".split()
    assert main(command) == main(command) == 0


def test_a_plan_does_not_replace_a_workbook_to_which_a_sheet_was_added():
    command = f"{SOLVE} --plan a.xlsx".split()
    assert main(command) == 0
    book = openpyxl.load_workbook("a.xlsx")
    book.create_sheet("Orders")
    book.save("a.xlsx")
    assert main(command) == 2


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{SOLVE} --out orders.xlsx", "must end in .sol"),
        (f"{RUN} --out runs.xlsx", "must end in .csv"),
        (f"{SOLVE} --plot a.png --out ~/a.png", "overwrite a plot"),
        ("solve ~/mine.txt --out mine.txt", "being read"),
        ("solve mine.txt --out ~/mine.txt", "being read"),
        ("audit table.csv --out ~/table.csv", "being read"),
    ],
)
def test_a_name_that_is_taken_or_misleads_is_refused(command, message, no_search, capsys):
    assert main(command.split()) == 2 and message in capsys.readouterr().err


def test_routes_may_replace_those_that_they_started_from():
    assert main(f"{SOLVE} --initial ~/mine.sol --out mine.sol".split()) == 0
    assert gapso.read_solution("mine.sol", gapso.load("mine.txt")).vehicles < 8


def test_write_solution_has_the_same_guard():
    solution = gapso.Solution(rectangle(), [[1, 2, 3]])
    assert "another kind" in refusal(gapso.write_solution, "mine.txt", solution)
    Path("empty").touch()
    for name in ("~/mine.sol", "empty", os.devnull):
        gapso.write_solution(name, solution)
    assert Path("mine.sol").read_text() == Path("empty").read_text() != ""


@pytest.mark.parametrize("name", ["photo.jpg", "photo.png", "photo.gif"])
def test_a_photograph_is_no_plot(name):
    Image.new("RGB", (8, 8)).save(name)
    assert "another kind" in refusal(require_writable, (name, PLOT))
