"""Confirming that changed code still gives the published runs. It says nothing of other runs."""

import random
import time
from collections.abc import Iterable
from contextlib import closing
from functools import cache

from gapso import sources
from gapso.files.loading import load
from gapso.problem.errors import InputError
from gapso.problem.instance import Instance
from gapso.runs.grid import compute
from gapso.runs.keys import Setting
from gapso.runs.run import Run, same_outcome
from gapso.runs.stamps import hashes_of, stamp
from gapso.runs.store import PublishedStore, Record, WorkingStore

COMPUTED, FULL, SAMPLE = "computed", "full", "sample"
STATES = {
    COMPUTED: "In full: this code computed them all, by {date}.",
    FULL: "In full: this code replayed them all on {date}.",
    SAMPLE: "By sample: this code replayed one from each setting ({runs:,}) on {date}.",
}


def confirm(
    published: PublishedStore,
    working: WorkingStore,
    sample: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> dict[str, list[str]]:
    """Replay the published runs that other code made. For each method, names those that differ.

    Replays go into the working store, so an interrupted confirmation resumes.
    """
    for name in sources.patches():
        raise InputError(f"{name} has been replaced in this process, so nothing is confirmed")
    differing = {}
    for method, records in by_method(published.records.values()).items():
        code, entry = stamp(method), published.confirmations.get(method, {})
        if entry.get("code") == code and (sample or entry["kind"] != SAMPLE):
            continue
        chosen = _one_of_each_setting(records, code) if sample else records
        runs = [_run_of(record) for record in chosen]
        missing = [run for run in runs if (working.get(run.key) or {}).get("code") != code]
        with closing(compute(missing, jobs, scheduler)) as finished:
            for _, record in finished:
                working.put(record)
        differing[method] = [
            run.name
            for run, record in zip(runs, chosen, strict=True)
            if not same_outcome(record, working.get(run.key) or run.compute())
        ]
        if not differing[method]:
            note_confirmed(published, method, SAMPLE if sample else FULL, len(chosen))
    return differing


def note_confirmed(published: PublishedStore, method: str, kind: str, runs: int) -> None:
    """Give a method's published runs today's stamp."""
    grounds = {"kind": kind, "runs": runs, "date": time.strftime("%Y-%m-%d")}
    published.confirm(method, {"code": stamp(method), "files": hashes_of(method), **grounds})


def standing(published: PublishedStore) -> dict[str, tuple[int, str]]:
    """For each method, how many runs are published, and how they are known to be this code's."""
    table = {}
    for method, count in published.counts.items():
        entry = published.confirmations.get(method, {})
        if entry.get("code") == stamp(method):
            table[method] = count, STATES[entry["kind"]].format(**entry)
        else:
            table[method] = count, "Not confirmed: the code has changed, so they are not used."
    return table


def by_method(records: Iterable[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record["method"], []).append(record)
    return groups


def _one_of_each_setting(records: list[Record], code: str) -> list[Record]:
    """Drawn by the code's stamp: the same when resuming, and others after the next change."""
    settings: dict[str, list[Record]] = {}
    for record in records:
        settings.setdefault(repr((record["parameters"], record["evaluations"])), []).append(record)
    chooser = random.Random(code)
    return [chooser.choice(group) for group in settings.values()]


def _run_of(record: Record) -> Run:
    served = sum(map(len, record["routes"])) if record["feasible"] else None
    setting = Setting(record["method"], record["parameters"], record["evaluations"], functions="")
    run = Run(_instance(record["instance"], served), setting, record["seed"])
    if run.key != record["key"]:
        raise InputError(f"the published run {record['key']} is not on an instance that we have")
    return run


@cache
def _instance(name: str, customers: int | None) -> Instance:
    return load(name, customers=customers)
