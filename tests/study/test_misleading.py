"""Failed runs, other objectives, borrowed names and other machines mislead in no table or chart."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from helpers import refusal, runs_with
from matplotlib.figure import Figure

import gapso
from gapso.study import charts, notebook, show, statistics, tables, terms
from gapso.study.html_tables import rounded, table_html
from gapso.study.significance import interval
from gapso.study.statistics import WORSE

SMALL = {"replications": 2, "evaluations": 40, "jobs": 1}
FAILED = np.nan


def drawn(chart, *arguments):
    axes = Figure().subplots()
    chart(axes, *arguments)
    axes.figure.canvas.draw()
    return axes


@pytest.fixture
def flaky():
    """`a` has the shortest routes wherever it has any, and fails 96 of its 120 runs."""
    return runs_with(a=[[101, 101] + 8 * [FAILED]] * 12, b=[10 * [105]] * 12).assign(group="other")


def test_failing_loses_a_comparison(flaky):
    for measure in (None, "distance", "vehicles", "cpu_seconds"):
        row = gapso.compare(flaky, "a", measure).iloc[0]
        assert (row.outcome, row.losses, row.difference) == (WORSE, 12, np.inf)
        assert (row.failed, row.rival_failed, row.infeasible) == (96, 0, 96)


@pytest.mark.parametrize("seed", range(30))
def test_one_more_failure_never_helps(seed):
    rng = np.random.default_rng(seed)
    a, b = np.where(rng.random((2, 7, 2)) < 0.2, FAILED, rng.integers(100, 110, (2, 7, 2)))
    before = gapso.compare(runs_with(a=a, b=b), "a").iloc[0]
    a[rng.integers(7), rng.integers(2)] = FAILED
    after = gapso.compare(runs_with(a=a, b=b), "a").iloc[0]
    assert after.wins <= before.wins and after.losses >= before.losses


def test_failing_comes_last_in_summaries_and_tables(flaky):
    overview = statistics.summary(flaky)
    assert overview.gap.tolist() == [np.inf, 5] and overview.infeasible.tolist() == [96, 0]
    assert show.ranked(overview.gap) == "b (5.00 %); failed runs leave out a"
    table = tables.table2(flaky)
    assert table["a"].iloc[0].tolist() == [101, 4, np.inf, np.inf, 8]
    totals = tables.table3(table).loc["All"]
    assert (
        totals.loc["TD", ("a", "average")] == np.inf and totals.loc["failed", ("a", "runs")] == 96
    )


def test_a_method_without_routes_misses_the_best_known():
    runs = runs_with(a=[[FAILED]], b=[[100]])
    marks = tables.marks(tables.with_records(tables.table2(runs), runs), "a")
    assert marks.iloc[0, 0] == "bold italic"


def test_charts_show_failures(flaky):
    axes = drawn(charts.performance_profile, flaky)
    assert [line.get_ydata().max() for line in axes.lines] == [0, 100]
    for table, value, words in (
        (statistics.summary(flaky), "gap", "96 of 120 runs failed"),
        (gapso.compare(flaky, "a"), "difference", "failed runs: 96 against 0"),
    ):
        assert words in [text.get_text() for text in drawn(charts.intervals, table, value).texts]
    tight = [gapso.load("R101", vehicles=19), gapso.load("C101")]
    runs = gapso.run(tight, {"bare": {"method": "random", "local_search": False}}, **SMALL)
    axes = drawn(charts.convergence, runs)
    assert np.isnan(axes.lines[0].get_ydata()).all()
    assert "runs failed" in axes.get_legend().get_texts()[0].get_text()


def long_way(solution):
    return 5000 - solution.distance


@pytest.mark.parametrize("objective", [long_way, "vehicles"])
def test_curves_and_tables_follow_the_objective(objective):
    methods = {"a": {"method": "random"}, "b": {"method": "random", "local_search": False}}
    name = getattr(objective, "__name__", objective)
    for _ in ("computed", "stored"):
        runs = gapso.run("RC201,R201", methods, objective=objective, keep_runs=True, **SMALL)
        axes, measure = drawn(charts.convergence, runs), "cost" if name == "long_way" else name
        ends = [line.get_ydata()[-1] for line in axes.lines]
        assert ends == pytest.approx(runs.groupby("method")[measure].mean().tolist())
        assert (
            name in axes.get_ylabel()
            and name in drawn(charts.performance_profile, runs).get_xlabel()
        )
    table = tables.with_records(tables.table2(runs), runs)
    best = runs[(runs.method == "a") & (runs.instance == "R201")].nsmallest(1, "cost").iloc[0]
    assert table.loc["R201", "a"]["best"].tolist() == [best.distance, best.vehicles, best.cost]
    assert ("a", "average", f"cost: {name}") in table and set(
        statistics.summary(runs).objective
    ) == {name}
    known = table.loc["R201", tables.KNOWN].tolist()
    assert known == ([1252.37, 4] if name == "vehicles" else [runs.cost[4:].min()])
    assert (tables.above_known(table)["a"] == 1).all()


def test_with_vehicles_first_no_mean_gap_is_taken_over_the_lucky_runs():
    runs = gapso.run("C201,RC201", "gapso,random", objective="vehicles", **SMALL)
    assert runs.gap.notna().any() and statistics.summary(runs).gap.isna().all()
    assert "could favour" in refusal(gapso.compare, runs, "gapso", "gap")


def test_a_curve_ends_with_its_own_budget():
    runs = gapso.run("R101", {"short": {"evaluations": 12}, "long": {"k1": 2}}, **SMALL)
    assert [line.get_xdata()[-1] for line in drawn(charts.convergence, runs).lines] == [12, 40]


def test_a_row_of_a_chart_is_named_after_what_differs(flaky):
    runs = runs_with(a=[[100]] * 2, b=[[101]] * 2, c=[[102]] * 2)
    axes = drawn(charts.intervals, gapso.compare(runs, "a"), "difference")
    assert [label.get_text() for label in axes.get_yticklabels()] == ["b", "c"]


def test_an_instance_is_known_by_its_numbers(monkeypatch):
    impostor = replace(gapso.load("R101", customers=20), name="R101")
    disguised = replace(gapso.load("C101"), name="mine")
    runs = gapso.run([impostor, disguised], "random", **SMALL)
    table = tables.table2(runs)
    assert list(tables.table4(runs).index) == ["C1", "other"]
    assert list(tables.table3(tables.with_records(table, runs)).index.unique(0))[:2] == [
        "C1",
        "other",
    ]
    assert tables.with_known(table).loc["R101", tables.KNOWN].isna().all()
    monkeypatch.setattr(show, "text", lambda _: None)
    quarter = replace(gapso.load("R102", customers=25), name="R102")
    tight = gapso.load("R103", vehicles=14)
    named = notebook.named_by_their_numbers([impostor, disguised, quarter, tight])
    assert [each.name for each in named] == ["R101 (yours)", "C101", "R102.25", "R103 (yours)"]


def joined(*grids, **options):
    return pd.concat([gapso.run(*grid, **SMALL | options) for grid in grids], ignore_index=True)


@pytest.mark.parametrize("call", [statistics.summary, tables.table2, tables.table4])
def test_joined_tables_keep_problems_apart(call):
    small = gapso.load("R101.25")
    namesakes = joined((small, "ga"), (replace(gapso.load("R102.25"), name="R101.25"), "ga"))
    assert "all called 'R101.25'" in refusal(call, namesakes)
    assert "twice" in refusal(call, joined(([small, replace(small, name="copy")], "ga")))


def test_means_over_different_instances_are_not_ranked():
    runs = joined(("C101.25,C102.25", "ga"), ("C101.25", "pso"))
    assert "pso ran on 1 of these 2" in refusal(statistics.summary, runs)
    for chart in (charts.convergence, charts.performance_profile):
        assert "pso ran on 1 of these 2" in refusal(drawn, chart, runs)
    with pytest.warns(terms.UnequalTermsWarning):
        assert gapso.compare(runs, "ga").unequal.item() == "only 1 instance in common"


def test_a_cost_stays_what_it_was_when_its_price_changes():
    prices = [0]

    def hire(solution):
        return solution.distance + prices[0] * solution.vehicles

    cheap = gapso.run("R101.25", {"cheap": "ga"}, objective=hire, **SMALL)
    again = gapso.run("R101.25", {"again": "ga"}, objective=hire, **SMALL)
    assert gapso.compare(pd.concat([cheap, again]), "cheap").difference.item() == 0
    prices[0] = 100
    dear = gapso.run("R101.25", {"dear": "ga"}, objective=hire, **SMALL)
    assert [result.cost for result in cheap.result] == list(cheap.distance)
    assert "different objectives" in refusal(gapso.compare, pd.concat([cheap, dear]), "cheap")


def test_a_page_measures_all_its_tables_from_one_distance(monkeypatch):
    monkeypatch.setattr(show, "text", said := Mock())
    study = notebook.Study(gapso.load("R101", customers=20), 1, 5, 1, jobs=1)
    poor = study.run({"poor": {"local_search": False}})
    good = study.run("ga", evaluations=200)
    assert poor.reference.item() == pytest.approx(good.reference.item())
    assert poor.gap.item() > 5 > good.gap.item() > -1e-9
    assert sum("no published solution" in call.args[0] for call in said.call_args_list) == 1


@pytest.mark.parametrize("instances", [2, 3, 12])
def test_an_interval_covers_the_mean_95_times_in_100(instances):
    samples = np.random.default_rng(1).normal(size=(600, instances))
    low, high = np.transpose([interval(pd.Series(sample)) for sample in samples])
    assert ((low < 0) & (high > 0)).mean() == pytest.approx(0.95, abs=0.03)


def test_a_sentence_never_quotes_the_mean_of_failed_runs(monkeypatch):
    monkeypatch.setattr(show, "_publish", said := Mock())
    show.finding(True, f"It gains {np.inf - np.inf:.1f} points.", f"It has {np.inf:.1f} %.")
    assert said.call_args.args[1] == show.FAILED_RUNS
    assert show.ranked(pd.Series({"a": np.inf, "b": np.inf})).startswith("unknown")


def test_times_from_two_machines_are_never_compared():
    methods = {"published": {}, "local": {"k1": 1.99}}
    runs = gapso.run("R101", methods, replications=1, jobs=1)
    assert runs.source.tolist() == ["published", "computed"]
    assert "different machines" in refusal(gapso.compare, runs, "local", "cpu_seconds")
    assert "different machines" in refusal(tables.table4, runs)
    assert "different machines" in refusal(statistics.gap_after, runs, "cpu_seconds", 1)
    assert statistics.summary(runs).cpu_seconds.isna().all() and terms.on_one_machine(runs).empty
    assert len(terms.on_one_machine(runs.assign(method="both"))) == 1


def test_the_budget_runs_from_left_to_right_even_if_every_run_fails():
    hopeless = gapso.load("R101", vehicles=10)
    runs = gapso.run(hopeless, "random", replications=1, evaluations=2, jobs=1)
    axes = Figure().subplots()
    charts.convergence(axes, runs)
    left, right = axes.get_xlim()
    assert not runs.feasible.any() and left < 2 < right


def test_a_table_may_be_empty():
    assert "<th" in table_html(pd.DataFrame({"gap": []}), "empty", 2, None)


@pytest.mark.parametrize(
    ("number", "shown"), [(11.125, "11.13"), (-11.125, "-11.13"), (2.675, "2.68"), (-1e-9, "0.00")]
)
def test_a_half_is_rounded_as_the_article_does(number, shown):
    assert rounded(number, 2) == shown


def test_prose_has_minus_signs_but_none_in_code_or_before_a_zero(monkeypatch):
    monkeypatch.setattr(show, "_publish", said := Mock())
    show.text("From -2.7 (-1) to -0.0 points with 2-opt and `-p seed -1`.")
    assert said.call_args.args[1] == "From −2.7 (−1) to 0.0 points with 2-opt and `-p seed -1`."
