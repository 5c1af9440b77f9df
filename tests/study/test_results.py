"""Tables, statistics and the rules of the verdict."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import refusal, runs_with
from scipy.stats import rankdata

import gapso
from gapso.files.export import to_csv
from gapso.methods.result import Improvement
from gapso.study import show, significance, statistics, tables
from gapso.study.statistics import BETTER, UNDECIDED, WORSE


def test_the_printed_table_3_follows_from_the_printed_table_2():
    errors = (tables.table3(tables.printed(2)) - tables.printed(3)).abs().to_numpy().ravel()
    assert len(errors) == 126 and not np.isnan(errors).any()
    assert sorted(errors[errors > 0.011].round(2)) == [0.03, 0.05]  # two totals, as printed


def test_the_printed_table_5_follows_from_the_printed_table_2():
    printed = tables.printed(2)
    ours = tables.table5(printed, printed[tables.KNOWN, "best", "TD"])
    assert ours.to_numpy() == pytest.approx(tables.printed(5).to_numpy(), abs=0.006)


def test_eq_17():
    assert tables.deviation(pd.DataFrame({"a": [210.0]}), pd.Series([200.0])).a[0] == 5


def test_table_2_breaks_ties_by_vehicles():
    assert tables.table2(runs_with(a=[[110, 110, 140]])).loc["i0"].tolist() == [110, 4, 120, 4]


@pytest.mark.parametrize("seed", range(20))
def test_the_signed_rank_test_counts_exactly(seed):
    differences = np.random.default_rng(seed).integers(-3, 5, 11)
    decided = differences[differences != 0]
    ranks = rankdata(abs(decided))
    sums = np.array(list(product((-1, 1), repeat=len(ranks)))) @ ranks
    counted = np.mean(abs(sums) >= abs(np.sign(decided) @ ranks))
    assert significance.signed_rank_p(differences) == pytest.approx(counted)


def test_eleven_equal_wins_of_fourteen_are_not_significant():
    row = gapso.compare(runs_with(a=[[100]] * 11 + [[102]] * 3, b=[[101]] * 14), "a").iloc[0]
    assert (round(row.p, 3), row.outcome) == (0.057, UNDECIDED)


def test_holm():
    assert significance.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_the_instance_is_the_unit():
    def comparison(instances, seeds):
        a = [[100.0] * seeds] * instances
        b = [[101.0 + row] * seeds for row in range(instances)]
        return gapso.compare(runs_with(a=a, b=b, twin=a), "a").loc["a"]

    assert comparison(3, 50).outcome.tolist() == 2 * ["too few instances to tell"]
    assert comparison(6, 1).outcome["b"] == "too few instances to tell"  # in a family of two
    assert comparison(7, 1).outcome.tolist() == [BETTER, UNDECIDED]
    row = comparison(8, 1).loc["b"]
    assert (row.outcome, row.difference, row.rank_biserial, row.wins) == (BETTER, -4.5, -1, 8)
    assert row.p == pytest.approx(2 * 2 / 2**8) and row.low < -4.5 < row.high < 0


def test_on_one_instance_the_seeds_are_the_unit():
    def outcome(seeds, shift):
        a = 100.0 + np.arange(seeds)
        return gapso.compare(runs_with(a=[a], b=[a + shift]), "a").outcome.iloc[0]

    assert [outcome(6, 1), outcome(6, -1), outcome(6, 0)] == [BETTER, WORSE, UNDECIDED]
    assert outcome(5, 1) == "too few seeds to tell"


def test_ties_are_ties():
    gaps = pd.Series({"a": 1.501, "b": 0.2, "c": 1.499})
    assert show.ranked(gaps) == "b (0.20 %), a and c (tied at 1.50 %)"


def test_other_objectives_are_compared_by_their_cost():
    options = {"replications": 1, "evaluations": 50, "jobs": 1}
    runs = gapso.run("RC201,C201", "gapso,random", objective="vehicles", **options)
    assert (runs.cost // 1 == runs.vehicles).all()
    assert (runs.extra_vehicles == runs.vehicles - [4, 4, 3, 3]).all()
    assert statistics.with_gaps(runs).gap.notna().equals(runs.extra_vehicles == 0)
    runs = gapso.run("RC201", "gapso,random", objective=lambda s: -s.distance, **options)
    assert gapso.compare(runs, "gapso").difference.iloc[0] == pytest.approx(
        np.diff(runs.distance)[0]
    )


def test_latex_escapes_what_it_must():
    table = pd.DataFrame({"gap": [-1.234], "p": [1e-5]}, index=["my_method & co"])
    source = show.latex(table, "95 % sure")
    assert r"my\_method \& co & $-$1.23 & $<$ 0.001" in source
    assert r"gap (\%)" in source and r"\caption{95 \% sure}" in source


def test_the_printed_marks_and_counts_follow_from_the_printed_table():
    printed = tables.printed(2)
    assert (tables.above_known(printed) == 0).sum().tolist() == [27, 28, 28, 31]
    marks = tables.marks(printed)
    assert marks.index[(marks == "bold").any(axis=1)].tolist() == ["RC205"]
    assert (marks == "bold italic").sum().sum() == 24


def test_histories():
    steps = [[(1, 0.1, 130), (9, 0.5, 110)], [(4, 0.2, 120)]]
    results = [
        SimpleNamespace(history=[Improvement(*step, step[2]) for step in run]) for run in steps
    ]
    runs = statistics.with_gaps(runs_with(a=[[110, 120]]).assign(result=results))
    assert statistics.gap_after(runs, "evaluations", 3).tolist() == pytest.approx([30, np.inf])
    assert statistics.seconds_to_common_quality(runs).tolist() == [0.5, 0.2]


def test_a_name_is_no_formula_in_a_csv():
    table = pd.DataFrame({"=h": ["=1+1", "ok"], "n": [-1.5, 2]}, index=["@a", "b"])
    assert to_csv(table) == ",'=h,n\n'@a,'=1+1,-1.5\nb,ok,2.0\n"


def test_costs_of_different_objectives_are_not_compared():
    aims = {fee: {"objective": lambda s, fee=fee: s.distance + fee * s.vehicles} for fee in (0, 99)}
    runs = gapso.run(
        "R101", {str(fee): aim for fee, aim in aims.items()}, replications=1, evaluations=5, jobs=1
    )
    assert "different objectives" in refusal(gapso.compare, runs, "0")
