"""Computing runs here, on local processes or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

import joblib
import psutil

from gapso import sources
from gapso.problem.errors import InputError
from gapso.runs import pickles
from gapso.runs.stamps import solver_version

Outcome = TypeVar("Outcome")
CONNECT_SECONDS = 10


class _NotThere(InputError):
    """A task cannot be done on a worker as it would be here."""


def as_finished(
    tasks: Sequence[Callable[[], Outcome]], jobs: int | None = None, scheduler: str | None = None
) -> Generator[Outcome, None, None]:
    """Do the tasks and yield their outcomes in any order. `jobs=None` uses every core."""
    for _, outcome in numbered([(task,) for task in tasks], jobs, scheduler):
        yield outcome


def numbered(
    calls: Sequence[tuple], jobs: int | None, scheduler: str | None
) -> Generator[tuple[int, Any], None, None]:
    """Make each call (function, *arguments), and yield its number and outcome, in any order."""
    left = dict(enumerate(calls))
    if calls and scheduler:
        try:
            yield from _on_cluster(calls, scheduler)
        except _NotThere as reason:
            raise InputError(str(reason)) from None
        return
    if (jobs := min(jobs or joblib.cpu_count(), len(calls))) > 1:
        try:
            for number, outcome in _on_processes(calls, jobs):
                del left[number]
                yield number, outcome
        except _NotThere as reason:
            warnings.warn(f"computing in one process: {reason}", stacklevel=2)
    for number, (function, *arguments) in left.items():
        yield number, function(*arguments)


def _packed(function: object) -> bytes:
    try:
        return pickles.packed(function)
    except Exception as error:  # whatever a user's objects raise
        raise _NotThere(f"your function uses something that cannot be sent ({error})") from None


def _shared_version() -> str:
    for name in sources.patches():
        raise _NotThere(f"{name} has been replaced here, and a worker would not know")
    return solver_version()


def _call(number: int, version: str, packed: bytes, *arguments: object) -> tuple[int, Any]:
    if solver_version() != version:
        raise _NotThere("a worker has another version of gapso's code; it must be the same there")
    try:
        function = pickle.loads(packed)
    except Exception as error:  # such as a notebook's function under @cache, which goes by name
        raise _NotThere(f"your function uses something that a worker lacks ({error})") from None
    return number, function(*arguments)


def _on_processes(calls: Sequence[tuple], jobs: int) -> Iterator[tuple[int, Any]]:
    version = _shared_version()
    parallel = joblib.Parallel(
        jobs,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_start_worker,
        initargs=(os.getpid(), os.getcwd()),  # workers are used again only while these are the same
    )
    with pickles.own_modules_by_value():
        tasks = [
            joblib.delayed(_call)(number, version, _packed(function), *arguments)
            for number, (function, *arguments) in enumerate(calls)
        ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks ")  # joblib's remark on leaving early
        try:
            yield from parallel(tasks)
        except BrokenProcessPool:
            raise OSError("a worker was killed (out of memory?); run again to resume") from None


def _start_worker(parent: int, folder: str) -> None:
    """A worker leaves the terminal to its parent: the progress bar, and Ctrl-C, which ends it."""
    os.environ["GAPSO_PROGRESS"] = "0"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(folder)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers, which would keep its pipes open."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _on_cluster(calls: Sequence[tuple], address: str) -> Iterator[tuple[int, Any]]:
    """Instances are sent and routes returned, so no files need be shared."""
    try:
        from distributed import Client, KilledWorker, as_completed
        from distributed.client import FutureCancelledError
    except ImportError:
        raise InputError("a scheduler needs Dask: install gapso with its extra [cluster]") from None
    with pickles.own_modules_by_value():
        functions, version = [_packed(call[0]) for call in calls], _shared_version()
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting", stacklevel=2)
        # Each argument goes once, as a task: scattered data would die with its worker.
        arguments = {id(argument): argument for call in calls for argument in call[1:]}
        sent = {
            name: client.submit(pickle.loads, pickle.dumps(argument), pure=False)
            for name, argument in arguments.items()
        }
        futures = [
            client.submit(_call, n, version, function, *(sent[id(a)] for a in call[1:]), pure=False)
            for n, (function, call) in enumerate(zip(functions, calls, strict=True))
        ]
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        except (KilledWorker, FutureCancelledError) as error:
            raise InputError(
                f"the cluster at {address} failed; run again to resume ({error})"
            ) from None
