import io
import re

import matplotlib as mpl
import numpy as np
import pytest
from helpers import random_instance
from matplotlib.figure import Figure

import gapso
from gapso.study import charts, statistics

LABELS = ["_mine", "$5 or $6", r"$\oops^$"]


@pytest.fixture
def runs():
    methods = {label: {"method": "random", "local_search": False} for label in LABELS}
    instances = [random_instance(seed, 12) for seed in (0, 2)]
    return statistics.with_gaps(
        gapso.run(instances, methods, replications=2, evaluations=20, jobs=1)
    )


def intervals(axes, runs):
    charts.intervals(axes, statistics.summary(runs), "gap")


@pytest.mark.parametrize("chart", [charts.convergence, charts.performance_profile, intervals])
def test_a_label_is_shown_as_it_is_written(chart, runs):
    figure, picture = Figure(), io.StringIO()
    chart(figure.subplots(), runs)
    with mpl.rc_context({"svg.fonttype": "none"}):  # so that text stays text
        figure.savefig(picture, format="svg")
    shown = re.findall(">\N{ZERO WIDTH SPACE}?([^<]*)</text>", picture.getvalue())
    assert set(LABELS) <= set(shown)


def test_a_gap_curve_runs_from_the_first_solutions_to_the_mean_gap(runs):
    axes, own = Figure().subplots(), runs[runs["method"] == LABELS[0]]
    charts.curve(axes, own, "evaluations", np.array([0, 20]))
    charts.curve(axes, own, "cpu_seconds", np.array([-1, 60]), floor=1000)
    by_evaluations, by_time = (line.get_xydata() for line in axes.lines)
    np.testing.assert_allclose(by_evaluations, [[0, np.nan], [20, own["gap"].mean()]])
    np.testing.assert_allclose(by_time, [[-1000, np.nan], [60_000, 1000]])
