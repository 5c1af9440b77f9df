"""The notebooks for a class: the exercises and their checks, without what gives them away."""

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from gapso.book.build import read_notebook
from gapso.book.copies import require_same_version, study_root
from gapso.files.writing import write_text
from gapso.problem.catalogue import HOME
from gapso.problem.errors import InputError, unknown

WITHHELD = {"solution", "meaning"}  # cell tags
ANSWER = re.compile(r"^( *)(#+ BEGIN SOLUTION\n).*?^(?= *#+ END SOLUTION)", re.M | re.S)
PAGE_LINK = re.compile(r"\[([^\]]*)\]\((\.\./book/[^)#]*|\w+\.ipynb)(?:#[^)]*)?\)")


def write_handout(folder: Path, target: Path, chapters: str | None = None) -> list[Path]:
    """From the study in `folder`, with a teacher's edits, or else from the package's."""
    require_same_version(root := study_root(folder))
    own = root / "notebooks"
    sources = sorted(own.glob("*.ipynb")) or sorted((HOME / "notebooks").glob("*.ipynb"))
    if chapters is not None:
        sources = _chosen(sources, chapters)
    handed = {source.name for source in sources}
    texts = {target / source.name: _without_solutions(source, handed) for source in sources}
    for path, text in texts.items():
        if path.exists() and path.read_bytes() != text.encode():
            raise InputError(f"{path} exists and may hold someone's work; choose another folder")
    target.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)


def _chosen(sources: list[Path], chapters: str) -> list[Path]:
    known = [_chapter(source.stem) for source in sources]
    wanted = [_chapter(name) for name in chapters.split(",")]
    for chapter in wanted:
        if chapter not in known:
            raise unknown("chapter", chapter, known)
    return [source for source in sources if _chapter(source.stem) in wanted]


def _chapter(name: str) -> str:
    """The 2 of `02_problem`, and the F of `F_own_experiment` or of `f`."""
    prefix = name.strip().partition("_")[0]
    return str(int(prefix)) if prefix.isdecimal() else prefix.capitalize()


def _without_solutions(source: Path, handed: set[str]) -> str:
    def link_or_words(link: re.Match[str]) -> str:
        return link[0] if link[2] in handed else link[1]

    notebook = read_notebook(source)
    cells: list[nbformat.NotebookNode] = []
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", []))
        if "solution" in tags and not (cells and _is_for_an_answer(cells[-1])):
            cells.append(new_code_cell() | ({"id": cell.id} if "id" in cell else {}))
        if tags & WITHHELD:
            continue
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            # A teacher may have tried the exercise in this very copy.
            cell.source = ANSWER.sub(r"\1\2\1raise NotImplementedError\n", cell.source)
        else:
            cell.source = PAGE_LINK.sub(link_or_words, cell.source)
        cells.append(cell)
    notebook.cells = cells
    return str(nbformat.writes(nbformat.from_dict(notebook))) + "\n"


def _is_for_an_answer(cell: nbformat.NotebookNode) -> bool:
    """A stub, or an empty cell in its place."""
    is_empty = cell["cell_type"] == "code" and not cell["source"].strip()
    return is_empty or "answer" in cell["metadata"].get("tags", [])
