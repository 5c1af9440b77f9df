"""A user's function reaches the workers, and the workers end with their grid."""

import importlib
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import cloudpickle
import psutil
import pytest
from helpers import GAPSO, MINE, defined, wait_for

import gapso
from gapso.methods import METHODS
from gapso.runs import pickles, stamps

SMALL = {"replications": 2, "evaluations": 30, "jobs": 1}


def sources(method, **changes):
    return set(gapso.run("R101", {"x": method}, **SMALL | changes)["source"])


def test_a_standard_library_behind_a_link_is_not_taken_for_the_users(monkeypatch):
    Path("opt").symlink_to(Path(os.__file__).parent)
    monkeypatch.setattr(sys, "base_prefix", str(Path("opt").absolute()))
    monkeypatch.setattr(json, "__file__", str(Path("opt", "json", "__init__.py").absolute()))
    with pickles.own_modules_by_value():
        by_value = cloudpickle.list_registry_pickle_by_value()
    assert "helpers" in by_value and not by_value & {"json", "shutil", "numpy", "gapso.methods"}
    assert gapso.run("R101", replications=1)["source"][0] == "published"


def test_the_code_is_read_safely_by_many_threads():
    script = """
import gc, sys, time
from concurrent.futures import ThreadPoolExecutor
from gapso.runs.stamps import solver_version
gc.callbacks.append(lambda *_: time.sleep(1e-5))  # hands over to another thread inside ast.parse
def at_depth(depth): return at_depth(depth - 1) if depth else solver_version()
print(*set(ThreadPoolExecutor(4).map(at_depth, range(4))))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == stamps.solver_version()


def test_own_methods_run_on_workers_however_they_are_given(monkeypatch):
    Path("course.py").write_text(MINE)
    monkeypatch.syspath_prepend(Path.cwd())
    from_file = importlib.import_module("course").mine
    Path("course.py").unlink()
    monkeypatch.setitem(METHODS, "registered", defined(MINE))
    methods = {"cell": defined(MINE), "file": from_file, "named": "registered"}
    methods["settings"] = {"method": from_file, "improve": False}
    here, there = (gapso.run("R101", methods, **SMALL | {"jobs": n}, store=f"{n}") for n in (1, 2))
    assert here["distance"].tolist() == there["distance"].tolist() == 4 * [*here["distance"][:2]]
    assert gapso.run("R101", methods["settings"], **SMALL)["method"][0] == "mine"


def test_a_helper_in_a_plain_folder_reaches_the_workers(monkeypatch):
    Path("folder").mkdir()
    Path("folder", "levels.py").write_text("def noise(): return 50")
    monkeypatch.syspath_prepend(Path.cwd())
    method = defined("import folder.levels" + MINE.replace("0, NOISE", "0, folder.levels.noise()"))
    assert sources(method, jobs=2) == {"computed"}


def test_what_cannot_be_sent_is_computed_here():
    lock = threading.Lock()

    def locked(search):
        with lock:
            search.try_orders(range(1, 101))

    with pytest.warns(UserWarning, match="computing in one process"):
        assert sources(locked, jobs=2) == {"computed"}


def test_what_cannot_be_received_is_computed_here():
    class Stranger:
        def __reduce__(self):
            return importlib.import_module, ("known_only_here",)

    def method(search, helper=Stranger()):  # noqa: B008
        search.try_orders(range(1, 101))

    with pytest.warns(UserWarning, match="a worker lacks"):
        assert sources(method, jobs=2) == {"computed"}


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_generator_of_a_users_own_does_not_make_all_seeds_alike(jobs):
    source = MINE.replace("search.rng.normal", "own.normal") + "own = np.random.default_rng(1)"
    assert gapso.run("R101", defined(source), **SMALL | {"jobs": jobs})["distance"].nunique() == 2


def test_workers_read_files_from_the_working_directory(monkeypatch):
    method, found = defined(MINE.replace("0, NOISE", "0, np.loadtxt('noise')")), []
    for noise in ("1", "5000"):
        os.mkdir(noise)
        monkeypatch.chdir(noise)
        Path("noise").write_text(noise)
        found.append(set(gapso.run("R101", method, **SMALL | {"jobs": 2})["distance"]))
    assert not found[0] & found[1]


@pytest.mark.slow
def test_workers_end_with_a_grid_that_is_killed():
    grid = "run R101 --replications 999 --evaluations 99 --jobs 2 --out runs.csv".split()
    process = psutil.Popen([*GAPSO, *grid], stderr=subprocess.PIPE)
    wait_for(lambda: list(Path().glob("gapso-runs/*.json")))
    assert len(process.children()) >= 2
    process.kill()
    process.communicate(timeout=60)  # which waits until no worker holds the pipe
