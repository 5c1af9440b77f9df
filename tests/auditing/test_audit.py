"""`gapso.audit` and `gapso audit`, on invented tables of the shapes that papers use."""

import io
import json
import runpy
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import gapso
from gapso.auditing.findings import known
from gapso.cli import main
from gapso.problem.catalogue import DATA, HOME, groups
from gapso.study import tables

coarsened = runpy.run_path(HOME / "scripts" / "lower_bounds.py")["coarsened"]
pytestmark = pytest.mark.filterwarnings("ignore:not audited")
# What every layout below says: instance, distance, vehicles and finding.
RESULTS = [
    ("C101", 828.94, 10, "record"),
    ("R101", 1500.25, 19, "impossible"),
    ("RC101", 1700.5, 15, "above the record"),
]
LAYOUTS = {
    "csv": "instance,nv,td,time\nC101,10,828.94,700\nR101,19,1500.25,1400\nRC101,15,1700.50,1500",
    "decimal commas": "Name;NV;TD\nc101;10;828,94\nr101;19;1.500,25\nrc101;15;1 700,50",
    "thousands": 'Name,Vehicles,Cost\nC101,10,828.94\nR101,19,"1,500.25"\nRC101,15,"1,700.50"',
    "tabs": "\tDistance\tVehicles\nc101.txt\t828.94\t10\nR1-01\t1500.25\t19\nRC 101\t1700.5\t15",
    "spaces": "Table 3: our results\nName NV TD\nC101 10 828,94\nR101 19 1500,25\nRC101 15 1700,50",
    "markdown": """
        | Instance | Routes | Length |
        |:--|--:|--:|
        | `C101` | 10 | **828.94** |
        | [R101](a.md) | _19_ | <b>1500.25</b><sup>2</sup> |
        | RC101* | 15 | 1700.50† |""",
    "latex": r"""
        \begin{tabular}{lrrr} \toprule
        & \multicolumn{2}{c}{Ours} & CPU \\ \cmidrule(lr){2-3}
        Instance & NV & TD & best \\ \midrule
        C101 & 10 & \textbf{828.94} & 700 \\
        R101 & 19 & $1500.25^{a}$ & 1400 \\
        RC101 & 15 & 1700.50 & 1500 \\ \bottomrule""",
    "spanning headings": """,Ours,,Time,\nName,NV,Best,Best,Mean
        C101,10,828.94,800,810\nR101,19,1500.25,1400,1500\nRC101,15,1700.5,1500,1600""",
    "transposed": ",C101,R101,RC101\nNV,10,19,15\nTD,828.94,1500.25,1700.5\nCPU,800,1400,1500",
    "pairs across": ",C101,,R101,,RC101,\n,NV,TD,NV,TD,NV,TD\nGA,10,828.94,19,1500.25,15,1700.5",
    "side by side": "Name,NV,TD,Name,NV,TD\nC101,10,828.94,RC101,15,1700.5\nR101,19,1500.25,,,",
    "pairs": "Name,GA\nC101,10/828.94\nR101,19/1500.25\nRC101,15/1700.50",
    "named pairs": "Name,GA (TD/NV)\nC101,828.94/10\nR101,1500.25 / 19\nRC101,1700.50/15",
    "brackets": "Name,TD (NV)\nC101,828.94 (10)\nR101,1500.25 (19)\nRC101,1700.50 (15)",
    "a row for each measure": """Name,Measure,GA\nC101,NV,10\n,TD,828.94\n,Time,800
        R101,NV,19\n,TD,1500.25\n,Time,1400\nRC101,NV,15\n,TD,1700.5\n,Time,1500""",
    "class first": "Class,Name,NV,TD\nC1,C101,10,828.94\nR1,R101,19,1500.25\nRC1,RC101,15,1700.5",
    "class second": "Name,Class,NV,TD\nC101,C1,10,828.94\nR101,R1,19,1500.25\nRC101,RC1,15,1700.5",
    "sections": """Name,NV,TD\nClustered,,\nC101,10,828.94\nRandom,,\nR101,19,1500.25
        Name,TD,NV\nRC101,1700.5,15""",
    "an empty summary": "Name,NV,TD\nC101,10,828.94\nAvg.,-,n/a\nR101,19,1500.25\nRC101,15,1700.5",
    "sizes in a column": """Name,n,NV,TD\nC101,100,10,828.94\nR101,50,12,1450.5
        R101,100,19,1500.25\nRC101,100,15,1700.5""",
    "sizes in headings": """,50,,100,\nName,NV,TD,NV,TD\nC101,5,750.5,10,828.94
        R101,12,1450.5,19,1500.25\nRC101,9,1440.5,15,1700.5""",
    "sizes in captions": """Name,NV,TD\n50 customers\nR101,12,1450.5\n100 customers\nC101,10,828.94
        R101,19,1500.25\nRC101,15,1700.5""",
}


def results(report):
    rows = report[["instance", "distance", "vehicles", "finding"]]
    return sorted(rows.itertuples(index=False, name=None))


def left_out(report):
    return [name for names in report.attrs["not_audited"].values() for name in names]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_findings(layout):
    assert results(gapso.audit(LAYOUTS[layout])) == RESULTS


def test_files_and_frames_give_them_too():
    Path("a.csv").write_text(LAYOUTS["decimal commas"], encoding="utf-16")
    flat = pd.read_csv(io.StringIO(LAYOUTS["csv"]))
    nested = pd.concat({"GA": flat.set_index("instance")}, axis=1)
    nested.to_excel("nested.xlsx")
    book = openpyxl.Workbook()
    book.active.title = "50 customers"
    book.active.append(["Name", "TD"])
    book.active.append(["R101", 1450.5])
    sheet = book.create_sheet("Results")
    for row in [["A title"], list(flat), *flat.to_numpy().tolist()]:
        sheet.append([None, *row])
    book.save("sheets.xlsx")
    for table in ("a.csv", Path("nested.xlsx"), "sheets.xlsx", flat, nested, nested.T):
        assert results(gapso.audit(table)) == RESULTS


@pytest.mark.parametrize(
    ("heading", "instance", "printed", "finding"),
    [
        ("TD", "C101", "828.9369", "record"),
        ("TD", "C101", "828.9", "record"),
        ("TD", "C101", "828", "record"),  # cut off
        ("TD", "C101", "829", "record"),
        ("TD", "C101", "829.00", "above the record"),
        ("TD", "C101", "827.3", "below the record"),  # truncated legs
        ("TD", "C101", "827.10", "impossible"),
        ("TD", "C101", "815", "below the record"),  # whole legs
        ("TD", "C101", "815.5", "impossible"),
        ("mean TD", "C101", "815.5", "below the record"),  # whole legs, two runs
        ("mean TD", "C101", "790.5", "impossible"),
        ("TD", "C101", "790", "impossible"),
        ("TD", "R101", "1607.7", "below the record"),  # whole travel times
        ("TD", "C1", "828.38", "record"),
        ("TD", "R1", "1150.25", "below the record"),
        ("TD", "R1", "1050.25", "impossible"),
    ],
)
def test_a_finding_allows_for_every_rounding(heading, instance, printed, finding):
    assert gapso.audit(f"Name,{heading}\n{instance},{printed}").finding.tolist() == [finding]


@pytest.mark.parametrize("name", ["C101", "R102", "R104", "RC201"])
def test_real_routes_under_a_coarse_rounding_are_not_called_impossible(name):
    for rounding, instance in coarsened(gapso.load(name)).items():
        solution = gapso.solve(instance, "memetic", evaluations=30_000).solution
        assert solution.feasible and getattr(known()[name], rounding) <= solution.distance
        assert gapso.audit(f"Name,TD\n{name},{solution.distance:.1f}").finding[0] != "impossible"


def test_the_stored_bounds_can_be_proved_again_and_are_below_the_published_optima():
    for rounding, instance in coarsened(gapso.load("R101")).items():
        proven = gapso.bound(instance, seconds=600).lower_bound
        assert getattr(known()["R101"], rounding) == pytest.approx(proven, abs=1)
    assert all(max(f.whole_legs, f.whole_times) <= f.truncated_optimum for f in known().values())


OTHER_MEASURES = [
    *("Time (s)", "CPU", "runTime", "t_best", "best (ms)", "Std. dev.", "Gap %", "iterations"),
    *("LB", "Lower bound", "root cost", "waiting cost", "distance saved", "运行时间"),
]


@pytest.mark.parametrize("heading", OTHER_MEASURES)
def test_another_measure_is_named_and_not_judged_even_if_it_looks_like_distances(heading):
    table = f"Name,TD,{heading}\nC101,828.94,828.94\nR101,1700.5,1500.25\nRC101,1700.5,1650.5"
    with pytest.warns(UserWarning, match="not audited .*another measure"):
        report = gapso.audit(table)
    assert set(report.column) == {"TD"} and left_out(report) == [heading]


@pytest.mark.parametrize(
    "table",
    [
        "Name,GA\nC101,750.5\nR101,1500.25\nRC101,2400.5",  # times, for all we know
        "Name,Best\nC101,750.5\nR101,1500.25\nRC101,2400.5",
        "Name,GA\nC101,750.5\nR101,1500.25",
        "Name,GA\nC101,1500.5\nR101,1700.25",
        "Name,Año\nR101,2003\nR102,1997",
        "Run times\nName,Best\nC101,750.5\nR101,1500.25",
        "Time (s),Best\nC101,750.5\nR101,1500.25",
        "Lower bounds\nName,CG\nC101,828.94\nR101,1500.25",
        "Name,TD\nC101,191.3\nR101,617.1\nRC101,461.1",
        "Name,TD\nC101,362.4\nR101,1044.0\nR211,650.5",
        "Name,TD\nR101.50,1450.5\nC101_25,750.5\nR102 (50),1350.5",
        "Results for 50 customers\nName,TD\nR101,1450.5",
        *(
            f"{caption}\nInstance,Distance\nR201,1010.2\nR202,905.3\nR203,810.5"
            for caption in ("Instances of size 50", "Fifty customers", "50 of the 100 customers")
        ),
        "Name,TD\nC1,2718.41\nR1,3611.93\nRC1,3176.23",  # 200 customers
    ],
)
def test_what_may_be_another_measure_or_size_is_not_audited(table):
    report = gapso.audit(table)
    assert report.empty and left_out(report)


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("R101,617.1\nR101,1044.0\nR101,1650.8\nC101,828.94\nC102,828.94", "617.1"),
        ("C101,828.94\nC102,828.94\nC103,830.5\nR101,617.1\nR102,547.1", "547.1"),
        ("C101,828.94\nC102,0\nC103,830.5", "0 (C102"),
        ("C101,828.94\nC102,>800", ">800"),
        ("C101,828.94\nR101,1500,25", "R101"),
        ("C101,828.94\nLR101,1500.25\nR1_2_1,1500.25", "R1_2_1"),
        ("LR101,1500.25\nC101,828.94", "LR101"),
        ("R101,1650.8 (1500.25)\nR102,1490.5 (1400.25)", "TD number 2"),
        ("R108,940.5\nR112,960.5\nR1,950.5", "950.5"),
        ("R108,940.5\nR112,960.5\nAverage,950.5\nTotal,1901.0", "Average"),
    ],
)
def test_a_doubtful_cell_is_named_and_the_rest_is_audited(rows, named):
    report = gapso.audit(f"Name,TD\n{rows}")
    assert len(report) and "impossible" not in set(report.finding)
    assert named in " ".join(left_out(report))


def test_a_row_of_spaces_with_a_cell_missing_is_not_shifted():
    report = gapso.audit("Name TD Time\nC101 828.94 5\nR101 1500.25\nC102 828.94 6")
    assert list(report.instance) == ["C101", "C102"] and "R101" in left_out(report)


def test_a_column_that_cannot_be_read_is_named():
    report = gapso.audit("Summary (N = 56)\nName,TD,Theirs\nC101,828.94,about 830")
    assert len(report) == 1 and left_out(report) == ["Theirs"]


def test_one_dropped_digit_among_distances_is_impossible():
    report = gapso.audit("Name,TD\nC101,828.94\nR101,165.08\nRC101,1700.5")
    assert list(report.instance[report.finding == "impossible"]) == ["R101"]


def test_a_bare_heading_is_enough_where_the_numbers_follow_the_records():
    report = gapso.audit("Name,GA\nC101,835.5\nC201,599.5\nR101,1500.25\nRC101,1700.5")
    assert list(report.instance[report.finding == "impossible"]) == ["R101"]


def test_a_methods_name_is_no_measure():
    table = ",Savings,S-PSO,ALNS (60 s)\nName,TD,best,best\nR101,1500.25,1500.25,1500.25"
    assert list(gapso.audit(table).finding) == ["impossible"] * 3


def test_a_column_can_be_insisted_on():
    table = "Name,GA,PSO\nR101,1100.5,1100.5"
    assert list(gapso.audit(table, columns="GA").finding) == ["impossible"]
    with pytest.raises(gapso.InputError, match="did you mean 'PSO'"):
        gapso.audit(table, columns=["PS"])


def test_class_means_and_totals_are_judged_if_they_are_complete():
    records = tables.reference().best_distance
    lines = ["Name,TD"]
    for group in ("C1", "C2", "R1", "R2", "RC1", "RC2"):
        lines += [f"{name},{records[name]}" for name in groups()[group]]
        lines.append(f"Avg.,{records[groups()[group]].mean():.2f}")
    lines += [f"Total,{records.sum():.2f}", f"Average,{records.mean():.2f}"]
    report = gapso.audit("\n".join(lines))
    assert len(report) == 56 + 6 + 1 and set(report.finding) == {"record"}
    report = gapso.audit("\n".join(lines).replace("R101,1642.88", "R101,-"))
    assert len(report) == 55 + 5


def test_class_means_in_two_unlabelled_lines():
    means = tables.by_class(tables.fewest_vehicles()[["vehicles", "distance"]], "sum").round(2)
    rows = [f"{name},{row.vehicles}\n,{row.distance}" for name, row in means.iterrows()]
    report = gapso.audit("\n".join(["Class,GA", *rows]))
    assert len(report) == 7 and report.remarks.str.contains("vehicles first").sum() == 5


@pytest.mark.parametrize("heading", ["Best found at", "Best min"])
def test_beside_named_distances_a_vague_column_is_not_accused(heading):
    table = f"Name,TD,{heading}\nR101,1660.1,1500.2\nR102,1490.2,1390.4\nR104,990.3,880.5"
    assert left_out(gapso.audit(table)) == [heading]


def test_far_too_short_distances_beside_the_records_are_impossible():
    table = "Name,BKS,Our distance\nR101,1650.8,1350.2\nR102,1486.1,1200.5\nC101,828.94,690.2"
    ours = gapso.audit(table).query("column == 'Our distance'")
    assert ours.finding.tolist() == 3 * ["impossible"] and ours.remarks.str.contains("slip").all()


def test_too_small_a_fleet_is_not_excused_beside_an_average():
    report = gapso.audit("Name,GWO best,GWO avg,NV\nR102,1490.3,1495.0,7\nR101,1660,1670,19")
    assert report.remarks.str.contains("which needs 8").any()


def test_remarks():
    report = gapso.audit("""Name,GA best,GA NV,GA avg,Vehicles late
        R101,1650.80,19,1660.5,0\nC101,850.5,9,840.5,0\nR102,1500.5,16,1500.5,0""")
    said = report.set_index(["column", "instance"]).remarks
    assert "vehicles first (19 vehicles)" in said["GA best", "R101"]
    assert "cannot carry the demand, which needs 10" in said["GA best", "C101"]
    assert "fewer than the record, 17" in said["GA best", "R102"]
    assert "below its best, 850.5" in said["GA avg", "C101"]
    assert (said != "").sum() == 4 and left_out(report) == ["Vehicles late"]


def test_the_articles_table():
    not_ruled_out = {"R104", "R107", "RC102", "RC103", "RC108"}  # with whole travel times
    report = gapso.audit(tables.printed(2))
    assert len(report) == 56 * 9 and report.vehicles.notna().all() and not left_out(report)
    optimum = report.instance.map(tables.reference().truncated_optimum)
    too_short = report[report.distance < optimum]
    assert len(too_short) == 17 and set(too_short.column) == {"best known best TD"}
    impossible = report[report.finding == "impossible"]
    assert set(too_short.instance) - set(impossible.instance) == not_ruled_out
    assert len(impossible) == 12 and report.remarks.str.contains("below its best").sum() == 4
    assert list(gapso.audit(DATA / "paper" / "table2.csv").finding) == list(report.finding)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("missing.csv", "missing.csv: cannot be read"),
        ("a,b\n1,2", "no numbers beside names"),
        ("\n", "no numbers beside names"),
        (pd.DataFrame(), "no numbers beside names"),
        (None, "not NoneType"),
    ],
)
def test_bad_input(table, message):
    with pytest.raises(gapso.InputError, match=message):
        gapso.audit(table)


def test_the_command(capsys, monkeypatch):
    Path("a.csv").write_text(LAYOUTS["csv"])
    assert main(["audit", "a.csv", "--out", "b.csv"]) == 1
    printed = capsys.readouterr().out
    assert "R101, td: 1500.25 is impossible" in printed and "a slip" in printed
    assert "another measure): time" in printed and results(pd.read_csv("b.csv")) == RESULTS
    assert main(["audit", "a.csv", "--out", "a.csv"]) == 2

    monkeypatch.setattr("sys.stdin", io.StringIO("Name,TD\nC101,827.3"))
    assert main(["audit", "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distances"][0]["finding"] == "below the record"

    assert main(["audit", str(DATA / "paper" / "table4.csv")]) == 2
    assert "found no distance" in capsys.readouterr().err
