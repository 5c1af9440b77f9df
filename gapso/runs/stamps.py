"""A method of the package is known by its files: its own, those of `solve`, and all they import.

Comments, docstrings, annotations and layout do not count.
"""

import ast
import json
from functools import cache

from gapso import sources
from gapso.files.writing import write_text
from gapso.methods import OURS
from gapso.runs.store import PUBLISHED, Record, confirmations, digest, read_json

SOLVE = "gapso/solving.py"
NOT_HASHED = "gapso/methods/__init__.py"  # the table of methods, which would tie them all together
AS_PUBLISHED = PUBLISHED / "sources.json"


@cache
def hashes() -> dict[str, str]:
    """Of each of the solver's files."""
    return {
        file: digest(sources.outline(sources.parsed(source)), 8)
        for file, source in sources.IMPORTED.items()
        if file != NOT_HASHED
    }


def solver_version() -> str:
    return digest(hashes(), 12)


@cache
def files_of(method: str) -> list[str]:
    """The files that can decide a method's routes. A user's method may call on any."""
    if method not in OURS:
        return list(hashes())
    by_module = {sources.module_of(file): file for file in hashes()}
    files = [SOLVE, by_module[OURS[method].__module__]]
    for file in files:  # which grows as we go
        imported = {by_module[name] for name in _imports(file) if name in by_module}
        files += imported.difference(files)
    return sorted(files)


def _imports(file: str) -> set[str]:
    """Every dotted name that may be a module."""
    names = set()
    for node in ast.walk(sources.parsed(sources.IMPORTED[file])):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


@cache
def edits() -> dict[str, str]:
    """The hashes of the files that are not as they were when the published runs last stood."""
    published = read_json(AS_PUBLISHED)
    return {file: value for file, value in hashes().items() if published.get(file) != value}


def note_as_published() -> None:
    write_text(AS_PUBLISHED, json.dumps(hashes(), indent=1) + "\n")
    edits.cache_clear()


def stamp(method: str) -> str:
    """Equal stamps promise equal code.

    A user's method has only the edits for a stamp. So its runs outlast an upgrade, if they replay.
    """
    if method not in OURS:
        return digest(edits(), 12)
    return digest({file: hashes()[file] for file in files_of(method)}, 12)


def holds(record: Record, code: str | None) -> bool:
    """Whether this code made the record, or was confirmed to do as the code that did."""
    confirmed = confirmations().get(record["method"], {})
    return record.get("code") == code or (
        confirmed.get("code") == code and record.get("code") in confirmed["same_as"]
    )


def changed_files(record: Record) -> set[str]:
    """The files of its method that differ from those that made a record."""
    differing = edits().items() ^ record.get("edits", {}).items()
    return {file for file, _ in differing} & set(files_of(record["method"]))
