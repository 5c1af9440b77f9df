"""The decorators that compile kernels, with a cache that cannot go stale.

numba notices only a change to a function's own file, though it compiles the functions it calls
into it. So the cache lives in a folder named after the contents of all the kernel files.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for parent in filter(
        None, (chosen, str(here / "__pycache__"), platformdirs.user_cache_dir("gapso"))
    ):
        try:
            Path(parent, name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=Path(parent, name)).close()
        except OSError:
            continue
        return str(Path(parent, name))
    return ""


CACHE_FOLDER = _cache_folder()


def _compile(function: Function, **options: bool) -> Function:
    config: Any = numba.config
    njit: Any = numba.njit  # its published signature lacks two of our options
    previous, config.CACHE_DIR = config.CACHE_DIR, CACHE_FOLDER
    try:
        # Without numba's runtime (_nrt) there is no reference counting, which makes bundles of
        # arrays cheap to pass, and an allocation is a compile error.
        decorate = njit(
            cache=bool(CACHE_FOLDER),
            _nrt=False,
            nogil=True,
            no_cfunc_wrapper=True,
            error_model="numpy",
            **options,
        )
        return decorate(function)
    finally:
        config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile a function."""
    return _compile(function)


def inline(function: Function) -> Function:
    """Compile a function of an inner loop into its callers."""
    return _compile(function, forceinline=True)
