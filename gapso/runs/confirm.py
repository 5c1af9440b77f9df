"""Confirming that changed code still gives the published runs."""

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
from gapso.runs.run import Run, same_outcome
from gapso.runs.stamps import note_as_published, stamp
from gapso.runs.store import PublishedStore, Record, WorkingStore, confirmations, save_confirmations

FULL, SAMPLE = "full", "sample"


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
        code, entry = stamp(method), confirmations().get(method, {})
        others = [record for record in records if record.get("code") != code]
        if not others or (entry.get("code") == code and (sample or entry["kind"] == FULL)):
            continue
        chosen = _one_of_each_setting(others, code) if sample else others
        runs = [_run_of(record, code) for record in chosen]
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
            note_confirmed(method, code, others, SAMPLE if sample else FULL, len(chosen))
    if not any(differing.values()):
        note_as_published()
    return differing


def note_confirmed(method: str, code: str, records: list[Record], kind: str, replays: int) -> None:
    """Whatever the earlier code was confirmed to match, this code matches too."""
    entry = confirmations().get(method, {"code": code, "same_as": []})
    earlier = {*entry["same_as"], entry["code"], *(record.get("code") for record in records)}
    facts = {"kind": kind, "replayed": replays, "date": time.strftime("%Y-%m-%d")}
    renewed = {"code": code, "same_as": sorted(earlier - {code}, key=str), **facts}
    save_confirmations(confirmations() | {method: renewed})


def standing(published: PublishedStore) -> dict[str, tuple[int, str]]:
    """For each method, how many runs are published, and how they are known to be this code's."""
    table = {}
    for method, records in by_method(published.records.values()).items():
        code, entry = stamp(method), confirmations().get(method, {})
        others = sum(record.get("code") != code for record in records)
        if not others:
            state = "In full: this code computed them all."
        elif entry.get("code") != code:
            state = "Not confirmed: the code has changed, so its earlier runs are not used."
        elif entry["kind"] == FULL:
            state = f"In full: those from earlier code were all replayed on {entry['date']}."
        else:
            state = (
                f"By sample: {others:,} are from earlier code. One from each setting "
                f"({entry['replayed']:,}) was replayed on {entry['date']}."
            )
        table[method] = len(records), state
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


def _run_of(record: Record, code: str) -> Run:
    served = sum(map(len, record["routes"])) if record["feasible"] else None
    instance = _instance(record["instance"], served)
    facts = (record[name] for name in ("method", "parameters", "seed", "evaluations"))
    run = Run(instance, *facts, code=code)  # type: ignore[misc]
    if run.key != record["key"]:
        raise InputError(f"the published run {record['key']} is not on an instance that we have")
    return run


@cache
def _instance(name: str, customers: int | None) -> Instance:
    return load(name, customers=customers)
