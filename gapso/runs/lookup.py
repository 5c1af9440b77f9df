"""Which stored runs may be used.

Each must pass the plain check and be from the package's code as it is now. Where a user's function
is involved, one run of the setting must also be repeated, and agree.
"""

import os
import random
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from gapso.methods.checks import name_of
from gapso.problem.records import recognise
from gapso.runs import stamps
from gapso.runs.run import Run, same_outcome
from gapso.runs.store import PublishedStore, Record, WorkingStore, report_damage
from gapso.solving import Result

Compute = Callable[[list[Run]], Iterator[tuple[Run, Record]]]


class Found(NamedTuple):
    record: Record
    result: Result
    source: str  # "published" or "stored"


def keeps_runs() -> bool:
    """Whether the user has asked for stored runs even though the package's code has changed."""
    return os.environ.get("GAPSO_KEEP_RUNS", "").lower() not in ("", "0", "false", "no")


def look_up(
    runs: Iterable[Run], working: WorkingStore, published: PublishedStore | None, workers: int
) -> dict[Run, Found]:
    """What the stores have for these runs, before any replay."""
    current: dict[Run, Found] = {}
    outdated: dict[Run, Found] = {}
    for run in (run for run in runs if run.storable):
        for found in _stored(run, working, published):
            # An earlier release stamped a user's function in its own way; only a replay can tell.
            is_foreign = run.pickled and found.record["key"] != run.key and not stamps.edits()
            if is_foreign or stamps.holds(found.record, run.code):
                current[run] = found
                outdated.pop(run, None)
                break
            outdated.setdefault(run, found)
    if outdated:
        _report_outdated(outdated, workers)
    return current | outdated if keeps_runs() else current


def _stored(run: Run, working: WorkingStore, published: PublishedStore | None) -> Iterator[Found]:
    def records() -> Iterator[tuple[str, Record | None]]:
        yield "published", published.get(run.key) if published else None
        yield "stored", working.get(run.key)
        if (former := run.former_key) and not working.is_superseded(former):
            yield "stored", working.get(former)

    for source, record in records():
        if record and (result := run.result(record)):
            yield Found(record, result, source)
        elif record:
            report_damage(f"the {source} run {run.key}")


def _report_outdated(outdated: dict[Run, Found], workers: int) -> None:
    records = [found.record for found in outdated.values()]
    names = ", ".join(sorted({name_of(run.method) for run in outdated}))
    kinds = {(record["method"], record.get("code")): record for record in records}
    files = sorted(set().union(*map(stamps.changed_files, kinds.values())))
    if keeps_runs():
        kept = "but as you asked, stored runs are used all the same"
        warnings.warn(f"the solver has changed ({', '.join(files)}), {kept}", stacklevel=5)
        return
    change = f"the code behind {names} has changed ({', '.join(files) or 'with an upgrade'})"
    count = "1 stored run is" if len(records) == 1 else f"{len(records):,} stored runs are"
    seconds = sum(record["cpu_seconds"] for record in records) / min(workers, len(records))
    wait = f"{max(1, seconds):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
    print(
        f"gapso: {change}, so {count} computed again, in about {wait}. To use stored runs all the "
        "same, interrupt and give `gapso book --keep-runs`, or set GAPSO_KEEP_RUNS=1",
        file=sys.stderr,
    )


def vouched_for(
    stored: dict[Run, Found], working: WorkingStore, compute: Compute
) -> dict[Run, Found]:
    """Those that need no replay, and those for which one run has been repeated and agrees.

    That one speaks for the runs of its setting that were computed with it. Others may have read
    another file.
    """
    groups: dict[tuple, list[Run]] = {}
    for run, (record, _, source) in stored.items():
        if source == "stored" and _needs_replay(run, record):
            is_unconfirmed = record.get("code") != run.code and not _can_be_confirmed(run)
            where = run.instance.fingerprint if is_unconfirmed else None
            made = record.get("batch"), record.get("code"), where
            groups.setdefault((run.setting, *made), []).append(run)
    # Unseeded on purpose: each call checks other runs.
    witnesses = {random.Random().choice(group): group for group in groups.values()}
    trusted = dict(stored)
    for witness, repeated in compute(list(witnesses)):
        if not same_outcome(stored[witness].record, repeated):
            _report_unrepeatable(witness, stored[witness].record)
            for run in witnesses[witness]:
                del trusted[run]
        elif stored[witness].record["key"] != witness.key:
            for run in witnesses[witness]:
                trusted[run] = _adopted(run, stored[run], repeated, working)
    return trusted


def _adopted(run: Run, found: Found, repeated: Record, working: WorkingStore) -> Found:
    """An earlier release's run, stored under today's key so that the next edit is seen."""
    record = run.record(found.record) | {
        "batch": found.record.get("code"),
        "help": repeated["help"],
    }
    if not keeps_runs():
        working.supersede(found.record["key"], record)
    return Found(record, run.result(record) or found.result, found.source)


def _needs_replay(run: Run, record: Record) -> bool:
    if record["key"] != run.key:
        return True
    if record.get("code") == run.code:
        return bool(run.pickled)
    if keeps_runs():  # the user knows that it might differ
        return False
    return "code" not in record or not _can_be_confirmed(run)


def _can_be_confirmed(run: Run) -> bool:
    """No confirmation covers a user's function or instance, so each instance has to be tried."""
    return not run.pickled and bool(recognise(run.instance))


def _report_unrepeatable(run: Run, record: Record) -> None:
    if record["key"] == run.key and run.pickled:
        cause = (
            "Its function is the same, so it takes chance from outside its seed (use search.rng), "
            "or reads something that has changed, such as a file or a global that numba has frozen"
        )
    else:
        cause = "They were made by earlier code"
    warnings.warn(
        f"{run.name} did not repeat its stored result, so the runs stored with it are computed "
        f"again. {cause}",
        stacklevel=2,
    )


def replay(run: Run, source: str, working: WorkingStore, published: PublishedStore | None) -> bool:
    """Repeat a stored run, and warn if it has changed. A stamp does not cover the libraries."""
    record = (published if published and source == "published" else working).get(run.key)
    same = record is not None and same_outcome(record, run.compute())
    if not same:
        warnings.warn(
            f"{run.name} no longer gives its {source} result, though the code is the same. Another "
            "processor or NumPy may round differently; `gapso book --fresh` computes all runs here",
            stacklevel=2,
        )
    return same
