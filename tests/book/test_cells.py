"""Any cell can be run again, since no name that it reads is given another meaning after it."""

import ast
import symtable

import nbformat
import pytest
from helpers import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def names_of(source):
    """What a cell reads from other cells, and what it sets."""
    read, bound = set(), set()
    for statement in ast.parse(source).body:
        table = symtable.symtable(ast.unparse(statement), "cell", "exec")
        sets = {s.get_name() for s in table.get_symbols() if s.is_assigned()}
        uses = {s.get_name() for s in table.get_symbols() if s.is_referenced()}
        scopes = table.get_children()
        for scope in scopes:  # which grows as we go
            scopes += scope.get_children()
            uses |= {s.get_name() for s in scope.get_symbols() if s.is_global()}
        # A loop or a block sets its names before it uses them; `x = f(x)` does not.
        read |= uses - bound - (set() if isinstance(statement, ast.Assign) else sets)
        bound |= sets
    return read, bound


def rebound(sources):
    cells = [names_of(source) for source in sources]
    return sorted(
        name
        for place, (read, _) in enumerate(cells)
        for name in read
        if any(name in bound for _, bound in cells[:place])
        and any(name in bound for _, bound in cells[place:])
    )


@pytest.mark.parametrize(
    ("sources", "names"),
    [
        (["def errors(): pass", "errors = errors()"], ["errors"]),
        (["a = 1", "print([a for _ in 'x'])", "for a in 'x': pass"], ["a"]),
        (["a = 1\nprint(a)", "a = 2\nprint(a)"], []),
    ],
)
def test_a_rebinding_is_found(sources, names):
    assert rebound(sources) == names


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_cell_changes_the_meaning_of_a_name_that_an_earlier_one_reads(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert not set(rebound(c.source for c in cells if not c.source.startswith("%%solution")))
