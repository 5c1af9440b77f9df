"""A user's function as a pickle: its code, and the helpers and data that it names.

That is how it travels to a worker, and its hash is part of a stored run's key.
"""

import hashlib
import io
import os
import random
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from numba.core.serialize import ReduceMixin

from gapso.problem.instance import Instance

GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
CACHED_FUNCTION = type(cache(len))
UUID = re.compile(r"[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}")
# What a code object does, as opposed to where it was written.
CODE_PARTS = (
    *("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_cellvars"),
    *("co_argcount", "co_posonlyargcount", "co_kwonlyargcount", "co_flags", "co_exceptiontable"),
)


class _SendingPickler(cloudpickle.Pickler):
    """Gives each copy of a user's generator new chance, or all seeds would make the same run."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, GENERATORS):
            is_new_style = isinstance(value, np.random.Generator)
            return np.random.default_rng if is_new_style else type(value), ()
        return super().reducer_override(value)


def packed(given: object) -> bytes:
    """For a worker. Call it within `own_modules_by_value`."""
    _SendingPickler(buffer := io.BytesIO()).dump(given)
    return buffer.getvalue()


class _SteadyPickler(cloudpickle.Pickler):
    """Leaves out what differs from one process to the next. Its pickles are only for hashing."""

    def persistent_id(self, value: Any) -> object:
        if type(value) is str:  # as a number, or it would matter which equal strings are one object
            text = "" if UUID.fullmatch(value) else value  # each class gets a random id
            return int.from_bytes(text.encode(errors="surrogatepass") + b".")
        if isinstance(value, CodeType):
            return [getattr(value, part) for part in CODE_PARTS]
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if isinstance(value, Instance):  # which remembers its fingerprint once it is asked
            return [value.fingerprint, value.name, value.labels]
        if isinstance(value, CACHED_FUNCTION):  # which would go by its name alone
            return [value.__wrapped__]
        if isinstance(value, ReduceMixin) and hasattr(value, "__wrapped__"):  # compiled by numba
            return [value.__wrapped__, getattr(value, "targetoptions", None)]
        if isinstance(value, GENERATORS):  # whose state changes with every use
            return 0
        return None


def identity(given: object) -> str | None:
    """A hash that changes with the functions in `given`, and not with a restart of the kernel."""
    with own_modules_by_value():
        try:
            _SteadyPickler(buffer := io.BytesIO()).dump(given)
        except Exception:  # whatever a user's objects raise
            return None
    return hashlib.sha256(buffer.getvalue()).hexdigest()[:16]


@contextmanager
def own_modules_by_value() -> Iterator[None]:
    """Pickle a user's functions as they are loaded here, and not as the name of their module."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [module for name, module in _own_modules().items() if name not in registered]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def _own_modules() -> dict[str, ModuleType]:
    return {
        name: module
        for name, module in list(sys.modules.items())
        if name != "__main__" and _is_own(name) and vars(module).get("__name__") == name
    }


def _is_own(module: str) -> bool:
    """Whether a module is the user's, and comes with neither Python, a library nor this package."""
    root = module.partition(".")[0]
    if root in ("__main__", "gapso"):
        return root == "__main__"
    about = getattr(sys.modules.get(root), "__dict__", {})
    folders = [f"{folder}/__init__.py" for folder in about.get("__path__", ())]
    files = [about["__file__"]] if about.get("__file__") else folders
    return _is_own_file(files[0]) if files else root not in sys.stdlib_module_names


@cache  # every grid asks this of each of some thousand modules
def _is_own_file(file: str) -> bool:
    if not file.endswith(".py") or {"site-packages", "dist-packages"} & set(Path(file).parts):
        return False
    return not Path(file).resolve().is_relative_to(Path(os.__file__).resolve().parent)
