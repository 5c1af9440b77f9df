"""The readings, their tuning, and that every rule can come out every way."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import names_of_page, refusal

import gapso
from gapso.methods.population import Diversity
from gapso.methods.result import Improvement
from gapso.study import readings, tables
from gapso.study.experiments import INTEGER, Evidence, rival_label
from gapso.study.readings import READINGS, VARIANTS, label

claims = names_of_page("06_conclusions", "rules")
HOLDS, OPPOSITE, BOTH_WAYS = claims.HOLDS, claims.OPPOSITE, claims.BOTH_WAYS
OPEN, UNTESTED = claims.OPEN, claims.UNTESTED
NAMES = list(tables.reference().index[:30:2])
OTHERS = [label(name, variant) for name in READINGS for variant in (*VARIANTS[1:], INTEGER)]
OTHERS += sorted({rival_label(name, rival) for name in READINGS for rival in readings.RIVALS})


def made_up(edge, instances=NAMES, seeds=1):
    """Runs in which a reading is better than all else in every respect, by `edge(name, row)`."""
    rows, printed, best = [], tables.printed_gaps().gapso, tables.reference().best_distance
    for row, instance in enumerate(instances):
        edges = {label(name): edge(name, row) for name in READINGS} | dict.fromkeys(OTHERS, 0)
        for (method, lead), seed in (
            (each, seed) for each in edges.items() for seed in range(seeds)
        ):
            gap = 0 if lead > 0.9 else printed[instance] + 0.1 - lead
            distance = best[instance] * (1 + gap / 100)
            swarm = Diversity(50, 0.2 + lead / 10, 0.5 - lead / 10)
            history = [Improvement(round(50 + 40 * lead), 0.01 - lead / 200, distance, distance)]
            result = SimpleNamespace(history=history, diversity=[swarm, swarm])
            rows.append(
                (instance, instance[:-2], method, seed, True, distance, 10 - lead, gap, 100)
                + (1 - lead / 2, best[instance], result)
            )
    columns = "instance group method seed feasible distance vehicles gap evaluations cpu_seconds"
    return pd.DataFrame(rows, columns=[*columns.split(), "reference", "result"]).assign(
        machine="one"
    )


@pytest.fixture(scope="module")
def mixed():
    """One reading always wins, one always loses, and the others win and lose by turns."""
    edges = {"points-weight": 1, "split-weight": -1}
    runs = made_up(
        lambda name, row: edges.get(name, (-1) ** row * (1 if row < 2 else 0.5)), NAMES[:14]
    )
    evidence = Evidence(runs, runs, runs)
    return evidence, claims.judge(evidence)


@pytest.mark.parametrize("claim", claims.CLAIMS)
def test_each_rule_can_come_out_each_way(claim, mixed):
    outcomes = mixed[1].loc[claim, ["points-weight", "split-weight", "vehicle-weight"]]
    assert outcomes.tolist() == [HOLDS, OPPOSITE, OPEN]


def test_too_few_instances_decide_no_comparison():
    runs = made_up(lambda name, row: 1, NAMES[:3])
    outcomes = claims.judge(Evidence(runs, runs, runs))
    assert (outcomes == UNTESTED).all(axis=None)


def test_no_level_is_judged_on_instances_that_the_article_lacks():
    runs = made_up(lambda name, row: 1).assign(group="other")
    for claim in ("quality", "matches", "time"):
        assert set(claims.CLAIMS[claim].rule(Evidence(runs, runs, runs))) == {claims.UNREPORTED}


def test_a_claim_against_the_control_needs_no_long_runs():
    runs = made_up(lambda name, row: 1)
    evidence = Evidence(runs, runs[~runs.method.str.endswith(readings.RANDOM)], runs)
    assert set(claims.shorter_than(evidence, readings.RANDOM)) == {HOLDS}


def test_a_longer_run_can_rescue_a_level_or_contradict_a_comparison():
    good, bad = (made_up(lambda name, row, edge=edge: edge) for edge in (1, -1))
    evidence = Evidence(bad, good, bad)
    assert set(claims.CLAIMS["quality"].rule(evidence)) == {HOLDS}
    assert set(claims.CLAIMS["schedule"].rule(evidence)) == {BOTH_WAYS}


def test_further_seeds_count_against_the_rivals_alone():
    unclear, clear = made_up(lambda name, row: 0.01 * (-1) ** row), made_up(lambda name, row: 1)
    evidence = Evidence(unclear, unclear, unclear, extra_seeds=clear.assign(seed=9))
    assert set(claims.CLAIMS["pso"].rule(evidence._replace(extra_seeds=None))) == {OPEN}
    assert set(claims.CLAIMS["pso"].rule(evidence)) == {HOLDS}
    assert set(claims.CLAIMS["inertia"].rule(evidence)) == {OPEN}


def test_a_slower_clock_can_lose_the_printed_quality():
    runs = made_up(lambda name, row: 1)
    for result in runs["result"]:
        good = Improvement(result.history[0].evaluations, 0.055, *[result.history[0].cost] * 2)
        result.history[:] = [Improvement(1, 0.001, 2 * good.cost, 2 * good.cost), good]
    evidence = Evidence(runs, runs, runs)
    assert set(claims.CLAIMS["time"].rule(evidence)) == {HOLDS}
    assert set(claims.CLAIMS["slow"].rule(evidence)) == {OPPOSITE}


@pytest.mark.parametrize(("borrowed", "decoder"), [(1, "insertion"), (3, None)])
def test_a_rival_has_the_decoder_that_did_better_in_the_tuning(borrowed, decoder, monkeypatch):
    gaps = {"ga": 2, "ga-insertion": borrowed, "pso": 2, "pso-insertion": borrowed}
    tuned = readings.tuned() | {name: {"settings": {}, "gap": gap} for name, gap in gaps.items()}
    monkeypatch.setattr(readings, "tuned", lambda: tuned)
    contest = readings.contest("insertion-weight")
    assert contest["ga"].get("decoder") == contest["pso"].get("decoder") == decoder
    assert "decoder" not in contest["aco"]


def test_the_record_falls_only_to_checked_routes():
    shorter = gapso.run("RC205", "memetic", replications=1).result[0].solution
    assert claims.still_the_record(shorter) == OPPOSITE
    assert claims.still_the_record(gapso.Solution(shorter.instance, shorter.routes[1:])) == OPEN


@pytest.mark.parametrize("mate", ["best", "random"])
@pytest.mark.parametrize("meaning", readings.MEANINGS)
def test_the_expected_iterations_are_those_of_a_run(mate, meaning):
    settings, seen = {"mate": mate, "p_c_means": meaning, "swarm_size": 9}, set()
    small = gapso.load("R101", customers=5)
    gapso.solve(small, evaluations=6000, observer=lambda s: seen.add(s.iteration), **settings)
    assert max(seen) - 1 == pytest.approx(readings.iterations(settings, 6000), rel=0.02)


def test_times_from_two_machines_decide_nothing():
    runs = made_up(lambda name, row: 1)
    runs["machine"] = np.where(runs["method"].str.endswith("complete"), "quick", "slow")
    evidence = Evidence(runs, runs, runs)
    for claim in ("time", "fastest", "cheapest", "encoding", "hastens"):
        assert set(claims.CLAIMS[claim].rule(evidence)) == {UNTESTED}


def test_tuning_climbs_to_an_optimum_far_from_its_start():
    page = names_of_page("E_tuning", "climb")
    ladders = {"a": SimpleNamespace(values=range(9)), "b": SimpleNamespace(values=("x", "y"))}
    gaps = {}
    while candidate := page.next_candidate(ladders, {"a": 6, "b": "x"}, gaps):
        a, b = candidate.values()
        gaps[a, b] = abs(a - (3 if b == "x" else 1)) + 3 * (b == "x")  # so it takes a second round
    assert min(gaps, key=gaps.get) == (1, "y") and (8, "x") not in gaps


def test_a_misspelt_reading():
    assert "did you mean 'points-weight'" in refusal(readings.contest, "point-weight")
