"""Appendix I's cells against the package, on other problems than the page's."""

from dataclasses import replace
from types import SimpleNamespace

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from helpers import FIXTURES, ROOT, brute_force, random_instance, rectangle

import gapso
from gapso.study import readings, show

INSTANCES = {
    "RC201": lambda: gapso.load("RC201"),
    "many clones": lambda: gapso.load("C101", customers=25),
    "too few vehicles": lambda: replace(gapso.load("R101", customers=50), vehicles=10),
    "no symmetry": lambda: random_instance(1, 30),
}


@pytest.fixture(scope="module")
def page():
    """What the cells before the exercises define and say, for a user's file and a tiny budget."""
    names, said = {}, []
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setattr(show, "FINDINGS", {})
        patch.setattr(mpl.pyplot.Figure, "savefig", lambda *_, **__: None)
        patch.setattr(show, "publish_display_data", lambda data, _: said.extend(data.values()))
        for cell in nbformat.read(ROOT / "notebooks" / "I_rivals.ipynb", as_version=4).cells:
            if cell.source.startswith("## Exercises"):
                break
            if cell.cell_type == "code":
                exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= {"instances": str(FIXTURES / "bakery.txt"), "evaluations": 10}
    return SimpleNamespace(**names, said="\n".join(said))


def course(instance, method, **settings):
    """The routes of a run and each improvement on the way. Its budget ends within a generation."""
    result = gapso.solve(instance, method, seed=5, evaluations=410, **settings)
    return result.solution.routes, [(step.evaluations, step.distance) for step in result.history]


def test_the_page_runs_on_a_users_file(page):
    assert "bakery" in page.example.name.lower() and "Figure I.8" in page.said
    assert not {"nan", "inf"} & set(page.said.split())


@pytest.mark.parametrize("name", INSTANCES)
def test_on_tours_the_cells_give_the_packages_routes(page, name):
    instance = INSTANCES[name]()
    assert course(instance, page.genetic_algorithm) == course(instance, "ga")


@pytest.mark.parametrize("name", INSTANCES)
def test_on_keys_the_cells_give_the_routes_of_chapter_5s_rival(page, name):
    instance, rival = INSTANCES[name](), readings.contest(readings.CLOSEST_HELPED.name)["ga"]
    parts = {
        "create": page.random_keys,
        "evaluate": page.evaluate_keys,
        "cross": page.uniform_crossover,
        "mutate": page.reset_mutation,
    }
    assert course(instance, page.genetic_algorithm, **parts) == course(instance, **rival)


def test_the_rate_of_the_reset_is_a_tenth_of_the_packages(page):
    (rate,) = page.reset_mutation.__defaults__
    assert f"`mutation_rate` as {10 * rate:g}." in page.said


def test_another_part_gives_another_run(page):
    instance = INSTANCES["RC201"]()
    for part in ({"select": page.roulette}, {"survive": page.generational}):
        assert course(instance, page.genetic_algorithm, **part) != course(instance, "ga")


def test_roulette_goes_by_fitness(page):
    rng = np.random.default_rng(1)
    drawn = [page.roulette(np.array([1.0, 3.0]), rng) for _ in range(2000)]
    assert np.mean(drawn) == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_an_ants_routes_need_no_repair(page, seed):
    instance, rng = gapso.load("RC101", customers=30), np.random.default_rng(seed)
    is_waiting, routes = np.arange(31) > 0, []
    while route := page.ant_route(instance, rng.random((31, 31)), is_waiting, rng):
        routes.append(route)
    assert gapso.Solution(instance, routes).feasible


def test_the_colony_marks_the_best_routes(page):
    instance, seen = rectangle(), []
    result = gapso.solve(
        instance, page.ant_colony, evaluations=11, watch=lambda trail, _: seen.append(trail)
    )
    assert result.solution.distance == pytest.approx(brute_force(instance))
    # From 1 / (3 customers × 14), a tenth of the way to 1 / 14.
    marked = np.isclose(seen[0], 0.9 / 42 + 0.1 / 14)
    assert np.argwhere(marked).tolist() == [[0, 1], [1, 2], [2, 3], [3, 0]]
    assert seen[0][~marked] == pytest.approx(1 / 42)
