"""A method of the package is known by its files: its own, that of `solve`, and all they import.

Comments, docstrings, annotations and layout do not count.
"""

import ast
from functools import cache

from gapso import sources
from gapso.methods import OURS
from gapso.runs.store import PublishedStore, digest

SOLVE = "gapso/solving.py"
NOT_HASHED = "gapso/methods/__init__.py"  # the table of methods, which would tie them all together


@cache
def hashes_of(method: str) -> dict[str, str]:
    """Of each file that can decide a method's routes. A user's method may call on any."""
    by_module = {sources.module_of(file): file for file in sources.IMPORTED if file != NOT_HASHED}
    files = [SOLVE, by_module[OURS[method].__module__]] if method in OURS else [*by_module.values()]
    for file in files:  # which grows as we go
        imported = {by_module[name] for name in _imports(file) if name in by_module}
        files += imported.difference(files)
    return {file: _hash(file) for file in sorted(files)}


@cache
def stamp(method: str) -> str:
    """Equal stamps promise equal code."""
    return digest(hashes_of(method), 12)


def solver_version() -> str:
    return stamp("any method")


@cache
def edits(method: str) -> list[str]:
    """The method's files that are not as they were when its published runs last stood."""
    published = PublishedStore().confirmations.get(method, {}).get("files", {})
    return [file for file, value in hashes_of(method).items() if published.get(file) != value]


@cache
def _hash(file: str) -> str:
    return digest(sources.outline(sources.parsed(sources.IMPORTED[file])), 8)


@cache
def _imports(file: str) -> set[str]:
    """Every dotted name that may be a module."""
    names = set()
    for node in ast.walk(sources.parsed(sources.IMPORTED[file])):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names
