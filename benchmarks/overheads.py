"""Measure what the tooling costs, for the book's provenance page. Run it on a quiet machine.

With --no-builds, the two book builds are left out.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

import gapso
from benchmarks.generated import long_routes
from gapso.book.provenance import OVERHEADS
from gapso.files.loading import load_all
from gapso.problem.catalogue import HOME
from gapso.runs.machine import describe_machine
from gapso.runs.workers import as_finished


def watch(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds that a gapso command takes, and the most MB that any one of its processes holds."""
    command, peak = [sys.executable, "-m", "gapso", *map(str, arguments)], 0
    started = time.perf_counter()
    process = psutil.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(member.memory_info().rss for member in family))
        time.sleep(min(0.25, 0.01 + (time.perf_counter() - started) / 50))
    if process.returncode:
        sys.exit(f"gapso {arguments[0]} ended with status {process.returncode}")
    return time.perf_counter() - started, peak / 1e6


def start_up(scratch: Path) -> list[list[str]]:
    cache = {"NUMBA_CACHE_DIR": str(scratch / "cache")}
    first, _ = watch(
        "run",
        "R101",
        "--methods",
        "gapso,ga,pso,aco,memetic",
        "--replications",
        1,
        "--evaluations",
        1,
        "--jobs",
        1,
        "--out",
        scratch / "first.csv",
        GAPSO_STORE=str(scratch / "first"),
        **cache,
    )
    later = [watch("solve", "R101", "--evaluations", 1, **cache)[0] for _ in range(5)]
    return [
        ["First compilation of all methods", f"{first:.0f} s"],
        [
            "A whole `solve` of one evaluation, median of 5",
            f"{statistics.median(later):.2f} s",
        ],
    ]


def workers(scratch: Path) -> list[list[str]]:
    seconds, memory, tables = {}, {}, {}
    for jobs in (1, 2):
        out = scratch / f"{jobs}.csv"
        grid = "run", "all", "--replications", 2, "--seed", 5001, "--jobs", jobs, "--out", out
        seconds[jobs], memory[jobs] = watch(*grid, GAPSO_STORE=str(scratch / str(jobs)))
        tables[jobs] = pd.read_csv(out).drop(columns="cpu_seconds")
    same = "identical" if tables[1].equals(tables[2]) else "DIFFERENT"
    speed_up = f"{seconds[1] / seconds[2]:.2f} times as fast, {same} results"
    return [
        [f"Two workers against one, {len(tables[1])} runs", speed_up],
        ["Memory of a worker", f"{memory[2]:.0f} MB"],
    ]


def large_problems(scratch: Path) -> list[list[str]]:
    rows = []
    for customers in (1000, 5000):
        instance, path = long_routes(customers, clustered=False), scratch / f"{customers}.csv"
        columns = {name: getattr(instance, name) for name in ("demand", "ready", "due", "service")}
        pd.DataFrame(instance.coordinates, columns=["x", "y"]).assign(**columns).to_csv(
            path, index=False
        )
        _, memory = watch(
            "solve", path, "--capacity", instance.capacity, "--method", "memetic", "--seconds", 5
        )
        rows.append([f"Memory of `memetic`, {customers:,} customers", f"{memory:.0f} MB"])
    return rows


def bounds() -> list[list[str]]:
    found = list(
        as_finished([partial(gapso.bound, each, seconds=10) for each in load_all("R1,RC1")])
    )
    median = statistics.median(bound.seconds for bound in found)
    measured = f"{sum(bound.converged for bound in found)} of {len(found)}; median {median:.1f} s"
    return [["R1 and RC1 bounds that converge within 10 s", measured]]


def builds() -> list[list[str]]:
    os.chdir(HOME)
    return [
        [
            f"`gapso book --profile {profile}`",
            f"{watch('book', '--profile', profile)[0]:.0f} s",
        ]
        for profile in ("quick", "paper")
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = [row for part in (start_up, workers, large_problems) for row in part(Path(folder))]
    rows += bounds() + ([] if "--no-builds" in sys.argv else builds())
    about = describe_machine() | {"date": time.strftime("%Y-%m-%d"), "rows": rows}
    OVERHEADS.write_text(json.dumps(about, indent=1) + "\n", encoding="utf-8")
    print("\n".join(f"{what}: {measured}" for what, measured in rows))
