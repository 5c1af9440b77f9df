"""Solomon's instances of 25 and 50 customers: their names, and their records."""

import csv
from dataclasses import replace

import pandas as pd
import pytest

import gapso
from gapso.files.loading import expand, load_all
from gapso.problem.catalogue import DATA, class_of, groups, reference_values, small_records
from gapso.problem.records import against_records, recognise, record, reference_distance


@pytest.mark.parametrize(
    ("source", "customers", "name", "size"),
    [
        ("r101.25", None, "R101.25", 25),
        ("R101", 25, "R101.25", 25),
        ("R101.50", 25, "R101.25", 25),
        ("Rc208.50", None, "RC208.50", 50),
        ("R101.100", None, "R101", 100),
        ("R101.25", 10, "R101", 10),
        ("C1_2_1", 25, "C1_2_1", 25),
    ],
)
def test_the_name_tells_the_size(source, customers, name, size):
    instance = gapso.load(source, customers=customers)
    assert (instance.name, instance.customers) == (name, size)
    assert instance.fingerprint == gapso.load(name.split(".")[0], customers=size).fingerprint


@pytest.mark.parametrize(
    ("source", "customers", "cause"),
    [
        ("R101.25", 50, "from 1 to 25"),
        ("R101.75", None, "--customers"),
        ("C1_2_1.25", None, "only Solomon's"),
        ("rc1.50", None, "such as RC101.50"),
    ],
)
def test_sizes_that_do_not_exist_are_refused(source, customers, cause):
    with pytest.raises(gapso.InputError, match=cause):
        gapso.load(source, customers=customers)


def test_groups_have_sizes_and_all_still_means_100_customers():
    assert expand("rc1.50") == [f"RC10{n}.50" for n in range(1, 9)]
    assert expand("all") == expand("all.100") == list(reference_values())
    assert len(expand("all.25, all.50, all")) == 3 * 56
    assert expand("r101.100, R101") == ["R101"]
    assert [class_of(n) for n in ("R101.25", "RC208", "R1.25", "my.file")] == [
        "R1.25",
        "RC2",
        "other",
        "other",
    ]


def test_both_sizes_run_together():
    runs = gapso.run("R101.25, r101.50", "memetic", replications=1, evaluations=300, jobs=1)
    assert runs.group.tolist() == ["R1.25", "R1.50"]
    assert runs.gap.between(-0.001, 20).all()


@pytest.mark.parametrize("rounding", ["none", "dimacs"])
def test_a_shuffled_file_of_any_name_is_recognised(tmp_path, rounding):
    small = gapso.load("RC105.50")
    columns = {name: getattr(small, name) for name in ("demand", "ready", "due", "service")}
    sites = pd.DataFrame({"x": small.coordinates[:, 0], "y": small.coordinates[:, 1], **columns})
    shuffled = pd.concat([sites[:1], sites[1:].sample(frac=1, random_state=1)])
    shuffled.to_csv(tmp_path / "R101.25.csv", index=False)
    instance = gapso.load(tmp_path / "R101.25.csv", capacity=200, rounding=rounding)
    assert recognise(instance) == ("RC105.50", rounding)
    assert reference_distance(instance) == small_records()["RC105.50", rounding].distance
    assert recognise(gapso.load(tmp_path / "R101.25.csv", capacity=199)) is None


@pytest.mark.parametrize("rounding", ["none", "dimacs"])
def test_every_record_is_shown_by_routes_that_pass_the_check(rounding):
    for instance in load_all("all.25, all.50", rounding=rounding):
        known = small_records()[instance.name, rounding]
        solution = gapso.Solution(instance, known.routes)
        assert solution.feasible, instance.name
        assert round(solution.distance, 2) == known.distance >= known.lower_bound
        if known.proof in ("bound", "exact model"):
            assert known.lower_bound >= known.distance - 0.0101
    assert len(small_records()) == 2 * len(groups()["ALL.25"] + groups()["ALL.50"])


def test_the_records_agree_with_the_published_optima():
    with (DATA / "small-optima.csv").open() as file:
        published = {
            (f"{row['instance']}.{row['customers']}", "dimacs"): float(row["truncated_optimum"])
            for row in csv.DictReader(file)
        }
    assert len(published) == 58
    assert {key: small_records()[key].distance for key in published} == published
    assert {key for key, known in small_records().items() if known.proof == "published"} <= set(
        published
    )


def test_the_readme_counts_the_proofs_and_one_can_be_repeated():
    readme = (DATA / "README.md").read_text(encoding="utf-8")
    for size in (25, 50):
        names = groups()[f"ALL.{size}"]
        unrounded, truncated = (
            sum(bool(small_records()[name, rounding].proof) for name in names)
            for rounding in ("none", "dimacs")
        )
        assert f"| {size} customers | {unrounded} | {truncated} |" in readme
    known = small_records()["R101.25", "none"]
    assert known.proof == "bound"
    assert round(gapso.bound(gapso.load("R101.25")).lower_bound, 2) == known.distance


def test_there_is_no_record_with_vehicles_first_or_soft_windows():
    instance = gapso.load("R101.25", rounding="dimacs")
    assert record(instance) == (617.1, None)
    assert record(instance, "vehicles") is None
    assert record(replace(instance, windows="soft")) is None
    best = gapso.Solution(instance, small_records()["R101.25", "dimacs"].routes)
    gap = "Gap: 0.00 % to the optimum, 617.10, with any number of vehicles"
    assert against_records(best) == [gap]
    assert "100 customers only" in against_records(best, "vehicles")[0]


def test_a_fleet_too_small_for_the_record_is_told_so():
    solution = gapso.solve(gapso.load("R201.25", vehicles=2), "memetic", evaluations=500).solution
    assert "its routes take 4, more than this fleet has" in against_records(solution)[0]
