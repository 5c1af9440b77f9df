"""Running notebooks with papermill."""

import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from gapso.problem.errors import InputError
from gapso.runs.workers import as_finished

Lane = dict[Path, dict[str, Any]]  # notebooks that run in turn, and their parameters


class _OwnPython(AsyncKernelManager):
    """Starts this Python, even if the user has registered another one as "python3"."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        if zmq.has("curve"):  # or else the kernel warns about its unencrypted sockets
            self.transport_encryption = "auto"


def execute(source: Path, target: Path, parameters: dict[str, Any], folder: Path) -> Any:
    """The executed notebook. Progress and warnings from its cells go to the terminal as well."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # it dumps the cell that Ctrl-C stops
    notebook = nbformat.read(source, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]  # left to work in
    for cell in notebook.cells:  # the book shows what a solution gives; JupyterLab holds it back
        cell.source = re.sub(r"\A%%solution.*\n", "", cell.source)
        cell.source = re.sub(r"\n *#+ (BEGIN|END) SOLUTION", "", cell.source)  # nbgrader's marks
    try:
        return papermill.execute_notebook(
            notebook,
            target,
            parameters,
            kernel_name="python3",
            kernel_manager_class=_OwnPython,
            # Shutting a kernel down interrupts it first, which it would log as an error.
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            cwd=folder,
            progress_bar=False,
            stderr_file=sys.stderr,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        cause = error.evalue if error.ename == "InputError" else f"{error.ename}: {error.evalue}"
        raise InputError(
            f"{source.name}, cell {error.exec_count}: {cause} (see {target})"
        ) from None
    except DeadKernelError:
        raise InputError(
            f"{source.name}: was interrupted or killed; finished runs are kept"
        ) from None


def execute_lanes(
    lanes: Iterable[Lane], chapters: Path, folder: Path, variables: dict[str, str]
) -> dict[str, Any]:
    """The executed notebooks by name. Lanes run two at a time, with these environment variables."""
    tasks = [partial(_in_turn, lane, chapters, folder, variables) for lane in lanes]
    # More would all compile the same kernels, and fill the memory.
    jobs = min(2, joblib.cpu_count())
    return {name: page for pages in as_finished(tasks, jobs) for name, page in pages.items()}


def _in_turn(lane: Lane, chapters: Path, folder: Path, variables: dict[str, str]) -> dict[str, Any]:
    pages = {}
    for source, parameters in lane.items():
        print(f"Executing {source.name}", file=sys.stderr, flush=True)
        with _environment(GAPSO_LEDGER=str(chapters / f"{source.stem}.ledger"), **variables):
            pages[source.stem] = execute(source, chapters / source.name, parameters, folder)
    return pages


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
