"""Appendix G's solver, on problems that are less kind than Solomon's."""

from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import nbformat
import pytest
from helpers import FIXTURES, ROOT, brute_force, random_instance

import gapso
from gapso.study import show

BAKERY = str(FIXTURES / "bakery.txt")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """What the cells define and say, for a file that has no best-known solution."""
    names, said = {"__name__": "appendix"}, []
    cells = nbformat.read(ROOT / "notebooks" / "G_from_nothing.ipynb", as_version=4).cells
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setenv("GAPSO_STORE", str(tmp_path_factory.mktemp("runs")))
        patch.setattr(show, "publish_display_data", lambda data, _: said.extend(data.values()))
        for cell in (cell for cell in cells if cell.cell_type == "code"):
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= {"instance": BAKERY, "instances": BAKERY, "evaluations": 20}
    return SimpleNamespace(**names, said="\n".join(said))


def test_the_page_runs_on_a_users_file(page):
    assert Path(BAKERY).stem in page.example.name.lower() and "Table G.1" in page.said
    assert "nan" not in page.said.split()


@pytest.mark.parametrize("seed", range(6))
def test_every_stage_is_feasible_and_the_last_is_optimal(page, seed):
    instance = random_instance(seed, 6)
    problem = page.plain(instance)
    *_, built = page.cheapest_insertion(problem)
    searched = page.local_search(problem, built, page.relocations, page.tail_exchanges)
    final, _ = page.ruin_and_recreate(problem, searched, 300, seed)
    solutions = [gapso.Solution(instance, routes) for routes in (built, searched, final)]
    assert all(solution.feasible for solution in solutions)
    assert solutions[-1].distance == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_compiled_and_plain_agree_without_symmetry(page, seed):
    instance = random_instance(seed, 30)
    problem = page.plain(instance)
    start = page.insert(problem, [], range(1, 31))
    plain = page.ruin_and_recreate(problem, start, 100, seed)
    fast = page.ruin_and_recreate(problem, start, 100, seed, insert=page.compiled_insert(problem))
    assert fast == plain and gapso.Solution(instance, plain[0]).feasible
    assert plain[0] != start
