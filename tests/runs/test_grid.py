import errno
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers import GAPSO, refusal, wait_for

import gapso
from gapso.runs import confirm, stamps, store
from gapso.runs.grid import plan
from gapso.runs.run import same_outcome
from gapso.study.readings import CLOSEST_HELPED, READINGS, STUDIED, contest, rivals

SMALL = {"replications": 2, "evaluations": 30, "jobs": 1}
LONG = ["run", "R101", "RC101", "--replications", "12", "--evaluations", "300"]


def routes(runs):
    return [result.solution.routes for result in runs["result"]]


def stored():
    return sorted(Path("gapso-runs").glob("*.json"))


def outcome(path):
    return pd.read_csv(path).drop(columns="cpu_seconds")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    subprocess.run([*GAPSO, *LONG, "--jobs", "1", "--out", "runs.csv"], cwd=folder, check=True)
    return outcome(folder / "runs.csv")


def test_workers_and_order_make_no_difference():
    one = gapso.run("R101,C201", STUDIED, **SMALL, store="one")
    two = gapso.run("C201,R101", STUDIED, **SMALL | {"jobs": 2}, store="two")
    assert routes(one) == routes(two)[10:] + routes(two)[:10]


def test_a_run_is_reused_only_if_nothing_has_changed():
    def sources(instance="R101", settings=None, **changes):
        return set(gapso.run(instance, {"x": settings or {}}, **SMALL | changes)["source"])

    assert sources() == {"computed"}
    assert sources() == sources(settings={"k1": 2}) == {"stored"}
    assert (
        sources(settings={"k1": 1.9}) == sources(evaluations=31) == sources(seed=3) == {"computed"}
    )
    assert sources(gapso.load("R101", capacity=199)) == {"computed"}


@pytest.mark.parametrize("damage", ["cut", "digit", "routes"])
def test_a_damaged_record_is_reported_and_recomputed(damage):
    before = gapso.run("R101", **SMALL)
    path = stored()[0]
    text, record = path.read_text(), store.decode(path.read_bytes(), "")
    record["routes"].pop()  # with a right checksum, so that only the plain check can tell
    edits = {
        "cut": text[:80],
        "digit": text.replace('"cpu_seconds":', '"cpu_seconds":1'),
        "routes": store.encode(record),
    }
    path.write_text(edits[damage])
    with pytest.warns(store.DamagedRecordWarning):
        after = gapso.run("R101", **SMALL)
    assert sorted(after["source"]) == ["computed", "stored"] and routes(after) == routes(before)


def test_a_newer_format_is_refused_and_kept(monkeypatch):
    with monkeypatch.context() as future:
        future.setattr(store, "FORMAT", 2)
        future.setenv("GAPSO_PUBLISHED", "0")
        gapso.run("R101", **SMALL)
    assert "needs a newer gapso" in refusal(gapso.run, "R101", **SMALL)
    assert [json.loads(path.read_text())["format"] for path in stored()] == [2, 2]


def test_a_full_disk_loses_no_finished_run(monkeypatch):
    def sync(_descriptor):
        if stored():
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full, pytest.raises(OSError, match="No space"):
        full.setattr(os, "fsync", sync)
        gapso.run("R101", **SMALL)
    assert len(os.listdir("gapso-runs")) == 1
    assert sorted(gapso.run("R101", **SMALL)["source"]) == ["computed", "stored"]


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.parametrize("signal_name", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_a_stopped_grid_resumes_to_the_same_results(signal_name, undisturbed):
    command = [*GAPSO, *LONG, "--jobs", "2", "--out", "runs.csv"]
    process = subprocess.Popen(
        command,
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: len(stored()) >= 2)
    os.killpg(process.pid, getattr(signal, signal_name))
    assert "Traceback" not in process.communicate()[1] and process.returncode in (130, -9)
    kept = len(stored())
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert kept < 24 and f"{kept} from the store" in report
    assert outcome("runs.csv").equals(undisturbed)


@pytest.mark.slow
def test_two_processes_share_a_store(undisturbed):
    processes = [
        subprocess.Popen([*GAPSO, *LONG, "--jobs", "1", "--out", f"{n}.csv"]) for n in "ab"
    ]
    assert [process.wait() for process in processes] == [0, 0]
    assert outcome("a.csv").equals(undisturbed) and outcome("b.csv").equals(undisturbed)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(undisturbed, tmp_path, monkeypatch):
    from distributed import Client

    def own(search):
        search.try_orders(1 + search.rng.permutation(100))

    def start(name, *arguments):
        (tmp_path / name).mkdir()
        module = f"distributed.cli.dask_{name.rstrip('12')}"
        command = [sys.executable, "-m", module, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *arguments]
        return psutil.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL)

    note = tmp_path / "scheduler.json"
    processes = [start("scheduler", "--port", "0", "--scheduler-file", str(note))]
    try:
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        processes += [start(f"worker{n}", address, "--nthreads", "2", "--no-nanny") for n in (1, 2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        processes.append(psutil.Popen([*GAPSO, *LONG, "--scheduler", address, "--out", "runs.csv"]))
        wait_for(lambda: len(stored()) >= 3)
        processes[1].kill()
        assert len(stored()) < 24
        assert processes[-1].wait(120) == 0
        submit, sent = Client.submit, []

        def watched(client, function, *arguments, **options):
            sent.extend(a for a in arguments if isinstance(a, bytes) and len(a) > 50_000)
            return submit(client, function, *arguments, **options)

        monkeypatch.setattr(Client, "submit", watched)
        remote = gapso.run("R101,C101", own, **SMALL, scheduler=address, store="remote")
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
    assert outcome("runs.csv").equals(undisturbed)
    assert not list(tmp_path.glob("worker*/gapso-runs"))
    assert routes(remote) == routes(gapso.run("R101,C101", own, **SMALL)) and len(sent) == 2


@pytest.mark.usefixtures("nothing_is_computed")
def test_the_published_study_is_whole_feasible_and_small():
    runs = gapso.run("all", contest(CLOSEST_HELPED.name), evaluations=2000, jobs=1)
    assert len(runs) == 2800 and set(runs["source"]) == {"published"} and runs["feasible"].all()
    assert sum(path.stat().st_size for path in store.PUBLISHED.iterdir()) < 25e6


@pytest.mark.slow
def test_published_runs_replay():
    published, chooser = store.PublishedStore(), random.Random(0)
    settings = [*contest(CLOSEST_HELPED.name).values(), *rivals(False).values()]
    settings += [chooser.choice([*each.variants(2000).values()]) for each in READINGS.values()]
    samples = [chooser.choice(plan("R101,C204,RC207", {"x": s}, 3, 1, 2000))[1] for s in settings]
    for run in [*samples, plan("RC205", "memetic", 1, 1, 200_000)[0][1]]:
        assert same_outcome(published.get(run.key), run.compute()), run.setting.plain


def test_the_published_runs_stand_for_this_code():
    standing = confirm.standing(store.PublishedStore())
    assert standing and not [state for _, state in standing.values() if "Not confirmed" in state]
    assert not any(map(stamps.edits, standing))
    assert all(entry["runs"] for entry in store.PublishedStore().confirmations.values())


def test_unpriced_soft_windows_are_refused_before_any_worker_starts():
    soft = gapso.load("R101.25", windows="soft")
    assert "lateness has a price" in refusal(plan, soft, "ga", 1, 1, 5)
