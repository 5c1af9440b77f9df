"""A stored run is used exactly while the code behind it is unchanged."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import cloudpickle
import pytest
from helpers import FIXTURES, ROOT, refusal

import gapso
from gapso.book import publish
from gapso.methods import METHODS
from gapso.runs import confirm, pickles, stamps, store

SMALL = {"replications": 2, "evaluations": 30, "jobs": 1}
MINE = """
import numpy as np
NOISE = 50
def keys(search):
    return search.instance.due[1:] + search.rng.normal(0, NOISE, search.instance.customers)
def mine(search, *, improve=False):
    while not search.done:
        search.try_orders(1 + np.argsort(keys(search)), local_search=improve)
def other(search):
    return 1
"""


def defined(source):
    exec(source, cell := {"__name__": "__main__"})
    return cell["mine"]


def sources(method, **changes):
    return set(gapso.run("R101", {"x": method}, **SMALL | changes)["source"])


@pytest.mark.parametrize(
    ("old", "new", "source"),
    [
        ("    while", "\n    # a comment\n    while", "stored"),
        ("return 1", "return 2", "stored"),
        ("NOISE = 50", "NOISE = 5", "computed"),
        (".due", ".ready", "computed"),
        ("improve=False", "improve=True", "computed"),
        ("np.argsort(", "np.argsort(-", "computed"),
        ("while not search.done", "while not search.done and search.spent < 999", "computed"),
    ],
)
def test_editing_a_method_in_a_notebook(old, new, source):
    assert sources(defined(MINE)) == {"computed"}
    assert sources(defined(MINE.replace(old, new))) == {source}
    assert sources(defined(MINE)) == {"stored"}


# Ways to come by the noise. An edit of 50 to 50.0000001 changes no route: only the pickle can tell.
HELPERS = {
    "keyword": "def f(a=0, b=0): return a + b\ndef noise(): return f(a=50)",
    "np.r_": "def noise(): return np.r_[50][0]",
    "set": "def noise(): return 50 if 'a' in {'a', 'b', 'c', 'd'} else 0",
    "cache": "import functools\n@functools.cache\ndef noise(): return 50",
    "njit": "import numba\nLEVEL = 50\n@numba.njit\ndef noise(): return LEVEL",
    "dataclass": "import dataclasses\n@dataclasses.dataclass\nclass A:\n    x: float = 50\n"
    "def noise(): return A().x",
    "enum": "import enum\nclass A(enum.Enum):\n    X = 50\ndef noise(): return A.X.value",
    "setter": "class A:\n    @property\n    def x(self): return self.y\n    @x.setter\n"
    "    def x(self, value): self.y = 50\ndef noise():\n    a = A()\n    a.x = 0\n    return a.x",
}
HELPED = {name: MINE.replace("0, NOISE", "0, noise()") + code for name, code in HELPERS.items()}


@pytest.mark.parametrize("kind", HELPED)
def test_an_edit_to_a_helper_is_seen_even_if_no_replay_would_show_it(kind):
    edited = HELPED[kind].replace("50", "50.0000001").replace("NOISE = 50.0000001", "NOISE = 50")
    found = [sources(defined(code)) for code in (HELPED[kind], HELPED[kind], edited)]
    assert found == [{"computed"}, {"stored"}, {"computed"}]


def test_swapping_one_keyword_for_another_is_an_edit():
    one, other = (HELPED["keyword"].replace("f(a=50)", call) for call in ("f(a=50)", "f(b=50)"))
    assert sources(defined(one)) == sources(defined(other)) == {"computed"}


def test_reuse_survives_a_restart():
    def in_a_new_process(hash_seed):
        script = f"""
import gapso
methods = {{}}
for name, code in {HELPED!r}.items():
    exec(compile("\\n" * {hash_seed} + code, "cell-{hash_seed}", "exec"), cell := {{"__name__": "__main__"}})
    methods[name] = cell["mine"]
print(set(gapso.run("R101", methods, **{SMALL})["source"]))
"""  # noqa: E501
        variables = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        return subprocess.check_output([sys.executable, "-c", script], env=variables, text=True)

    assert [in_a_new_process(1), in_a_new_process(2)] == ["{'computed'}\n", "{'stored'}\n"]


@pytest.mark.parametrize("decorator", ["np.errstate(all='ignore')", "functools.singledispatch"])
def test_what_cannot_be_pickled_is_not_stored_and_is_named(decorator):
    method = defined(MINE.replace("def keys", f"import functools\n@{decorator}\ndef keys"))
    with pytest.warns(UserWarning, match="not stored, since `keys` cannot be pickled"):
        assert sources(method) == sources(method) == {"computed"}


def test_a_changed_file_is_found_by_the_replay_whichever_runs_were_stored_since():
    method = defined(MINE.replace("0, NOISE", "0, np.loadtxt('noise')"))
    Path("noise").write_text("5")
    assert [sources(method), sources(method)] == [{"computed"}, {"stored"}]
    Path("noise").write_text("500")
    assert sources(method, seed=3) == {"computed"}
    with pytest.warns(UserWarning, match="such as a file"):
        runs = gapso.run("R101", method, **SMALL | {"replications": 4})
    assert runs["source"].tolist() == ["computed", "computed", "stored", "stored"]


def test_a_result_from_a_frozen_global_is_not_served_after_a_restart():
    exec(HELPED["njit"], cell := {"__name__": "__main__"})
    sources(cell["mine"])
    cell["LEVEL"] = 5  # too late for the compiled helper
    assert sources(cell["mine"]) == {"computed"}
    with pytest.warns(UserWarning, match="numba has frozen"):
        assert sources(defined(HELPED["njit"].replace("LEVEL = 50", "LEVEL = 5"))) == {"computed"}


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("normal", ["np.random.normal", "own_rng.normal", "normal"])
def test_chance_from_outside_the_seed_is_found_out(normal, jobs):
    outside = "from numpy.random import normal\nown_rng = np.random.default_rng(1)"
    method = defined(MINE.replace("search.rng.normal", normal) + outside)
    assert gapso.run("R101", method, **SMALL | {"jobs": jobs})["distance"].nunique() == 2
    with pytest.warns(UserWarning, match="chance from outside its seed"):
        assert sources(method, jobs=jobs) == {"computed"}


def test_a_method_that_changes_its_globals_is_told_why_it_is_computed_again():
    method = defined(MINE.replace("    while", "    LOG.append(1)\n    while") + "LOG = []")
    with pytest.warns(UserWarning, match="changes its own data"):
        assert sources(method) == sources(method) == {"computed"}


def test_a_method_may_read_the_instance_that_it_is_run_on():
    cell = {"__name__": "__main__", "mine_too": gapso.load("R101")}
    exec(MINE.replace("search.instance.due", "mine_too.due"), cell)
    found = [gapso.run(cell["mine_too"], cell["mine"], **SMALL)["source"][0] for _ in range(2)]
    assert found == ["computed", "stored"]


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


def test_namesakes_are_kept_apart():
    quiet, noisy = (defined(MINE.replace("50", noise)) for noise in ("1", "500"))
    quiet.__name__ = noisy.__name__ = "gapso"
    for _ in range(2):
        runs = gapso.run("R101", {"quiet": quiet, "noisy": noisy, "ours": {}}, **SMALL)
        assert runs["distance"].nunique() == 6
    assert set(runs["source"]) == {"stored"}


def test_an_edit_to_an_own_module_that_python_has_not_seen_is_pointed_out(monkeypatch):
    Path("lesson.py").write_text(MINE)
    monkeypatch.syspath_prepend(Path.cwd())
    sources(method := importlib.import_module("lesson").mine)
    os.utime("lesson.py", (0, 0))
    with pytest.warns(UserWarning, match="lesson.py has changed"):
        sources(method)


def test_costs_of_different_objectives_are_not_compared():
    aims = {fee: {"objective": lambda s, fee=fee: s.distance + fee * s.vehicles} for fee in (0, 99)}
    runs = gapso.run("R101", {str(fee): aim for fee, aim in aims.items()}, **SMALL)
    assert "different objectives" in refusal(gapso.compare, runs, "0")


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


def test_workers_see_an_edit_to_a_module_that_a_method_imports_as_it_runs():
    importing = f"import sys; sys.path.append({str(Path.cwd())!r}); from late import NOISE"
    method = defined(MINE.replace("    return search", f"    {importing}\n    return search"))
    found = []
    for noise in (1, 5000):
        Path("late.py").write_text(f"NOISE = {noise}")
        options = SMALL | {"jobs": 2, "replications": 6, "store": str(noise)}
        found.append(set(gapso.run("R101", method, **options)["distance"]))
    assert not found[0] & found[1]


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


def test_a_patch_is_heeded_and_the_workers_do_not_undo_it(monkeypatch):
    before = gapso.run("R101", "random", **SMALL)["distance"]
    monkeypatch.setattr("gapso.methods.encoding.by_key", lambda keys: 1 + (-keys).argsort())
    with pytest.warns(UserWarning, match="gapso.methods.encoding.by_key has been replaced"):
        after = gapso.run("R101", "random", **SMALL | {"jobs": 2})["distance"]
    assert not set(before) & set(after)


def test_editing_the_package(monkeypatch):
    for part in ("gapso", "data"):
        shutil.copytree(ROOT / part, part, ignore=shutil.ignore_patterns("__pycache__"))
    path = Path("gapso/methods/gapso.py")
    original = path.read_text(encoding="utf-8")

    def python(script):
        start = (
            "from pathlib import Path; from gapso.runs import grid, lookup, store\n"
            "from gapso.study.readings import contest\n"
            "def used(method): return len(lookup.look_up([grid.plan('R101', "
            "{method: contest('points-probability')[method]}, 1, 1, None)"
            "[0][1]], store.WorkingStore(Path('none')), store.PublishedStore(), 1))\n"
        )
        command = [sys.executable, "-B", "-c", start + script]
        return subprocess.run(command, capture_output=True, text=True)

    harmless = original.replace("A particle swarm", "A swarm").replace("# Step 1", "\n    # First")
    path.write_bytes(harmless.replace("\n", "\r\n").encode())
    for other in ("methods/aco.py", "methods/__init__.py", "kernels/memetic/ruin.py"):
        with Path("gapso", other).open("a") as file:
            file.write("\nADDED = 1\n")
    edited = original.replace("x.clip(0, encoding.span)", "x.clip(1, encoding.span)")
    edit = f"Path({str(path)!r}).write_bytes({edited.encode()})"
    first = python(f"print(used('gapso')); {edit}; used('gapso')")
    assert first.stdout == "1\n" and "restart the kernel" in first.stderr
    second = python("print(used('gapso'), used('ga'))")
    assert second.stdout == "0 1\n" and "--keep-runs" in second.stderr
    assert "behind gapso has changed (gapso/methods/gapso.py)" in second.stderr
    monkeypatch.setenv("GAPSO_KEEP_RUNS", "1")
    third = python("print(used('gapso'))")
    assert third.stdout == "1\n" and "used all the same" in third.stderr


def test_an_edit_to_the_package_outdates_the_runs_of_a_users_method(monkeypatch, capsys):
    sources(method := defined(MINE))
    monkeypatch.setattr(stamps, "edits", lambda: {"gapso/kernels/moves.py": "edited"})
    assert sources(method) == {"computed"}
    assert "behind mine has changed (gapso/kernels/moves.py)" in capsys.readouterr().err


def test_keeping_runs_keeps_those_of_a_users_method_too(monkeypatch):
    sources(method := defined(MINE))
    monkeypatch.setattr(stamps, "edits", lambda: {"gapso/kernels/moves.py": "edited"})
    monkeypatch.setattr("gapso.runs.run.Run.job", lambda run: pytest.fail("it was computed"))
    monkeypatch.setenv("GAPSO_KEEP_RUNS", "1")
    with pytest.warns(UserWarning, match="used all the same"):
        assert sources(method) == {"stored"}


def test_each_method_is_known_by_its_own_files_and_the_shared_ones():
    shared = {"gapso/kernels/moves.py", "gapso/methods/evaluation.py", "gapso/problem/instance.py"}
    assert all(shared < set(stamps.files_of(method)) for method in METHODS)
    for file, users in {"kernels/ants": {"aco"}, "kernels/memetic/ruin": {"memetic"}}.items():
        assert {name for name in METHODS if f"gapso/{file}.py" in stamps.files_of(name)} == users


def test_the_runs_in_a_store_of_release_1_1_are_kept():
    shutil.copytree(FIXTURES / "store-1.1", "old")
    before = {path: path.read_bytes() for path in Path("old").iterdir()}
    flat = gapso.load(FIXTURES / "bakery.txt")
    methods = {"ours": "ga", "mine": defined(MINE), "other": defined(MINE.replace("50", "5"))}

    def source(instance, methods):
        return set(gapso.run(instance, methods, **SMALL, store="old")["source"])

    for instance in (flat, replace(flat, degrees=True, capacity=2 * flat.capacity)):
        assert source(instance, methods) == source(instance, methods) == {"stored"}
    assert all(path.read_bytes() == content for path, content in before.items())
    assert source(flat, defined(MINE.replace("50", "50.0000001"))) == {"computed"}


def test_a_confirmation_does_not_vouch_for_other_instances(monkeypatch):
    instances = [FIXTURES / "bakery.txt", gapso.load("R101", customers=9)]
    gapso.run(instances, "ga", **SMALL)
    for path in Path("gapso-runs").iterdir():
        record = store.decode(path.read_bytes(), "") | {"code": "older"}
        if record["instance"].startswith("R101"):
            record["routes"].reverse()  # as valid as before, but not what the code gives now
        path.write_text(store.encode(record))
    confirmed = {"ga": {"code": stamps.stamp("ga"), "same_as": ["older"]}}
    monkeypatch.setattr(stamps, "confirmations", lambda: confirmed)
    with pytest.warns(UserWarning, match="earlier code"):
        runs = gapso.run(instances, "ga", **SMALL)
    assert runs["source"].tolist() == ["stored", "stored", "computed", "computed"]


def test_degrees_are_part_of_a_problem():
    flat = gapso.load(FIXTURES / "bakery.txt")
    for instance in (replace(flat, degrees=True), flat):
        assert gapso.run(instance, "pso", **SMALL)["source"][0] == "computed"


def test_a_run_of_format_1_is_reused_only_while_it_holds():
    shutil.copytree(FIXTURES / "store-1", "old")
    (path,) = Path("old").iterdir()

    def source():
        options = {"replications": 1, "evaluations": 30, "store": "old"}
        return gapso.run(FIXTURES / "bakery.txt", **options)["source"][0]

    assert source() == "stored"
    record = store.decode(path.read_bytes(), "")
    record["routes"].reverse()  # as valid as before, but from some other code
    path.write_text(store.encode(record))
    assert source() == "computed"


def test_confirming(monkeypatch):
    monkeypatch.setattr(store, "CONFIRMED", Path("confirmed.json"))
    monkeypatch.setattr(confirm, "note_as_published", lambda: None)
    store.confirmations.cache_clear()
    gapso.run("R101", "random", **SMALL | {"replications": 3}, store="first")
    records = [store.decode(path.read_bytes(), "") for path in Path("first").iterdir()]
    published, working = store.PublishedStore(Path("runs")), store.WorkingStore(Path("replays"))
    published.replace(record | {"code": "older"} for record in records)

    def state(**options):
        differing = confirm.confirm(published, working, jobs=1, **options)
        return differing.get("random"), confirm.standing(published)["random"][1].split(":")[0]

    try:
        assert state(sample=True) == ([], "By sample") and len(os.listdir("replays")) == 1
        assert state() == ([], "In full") and state() == (None, "In full")
        assert json.loads(store.CONFIRMED.read_text())["random"]["same_as"] == ["older"]
        monkeypatch.setattr(confirm, "stamp", lambda method: "newer")
        published.replace(record | {"routes": record["routes"][::-1]} for record in records)
        differing, standing = state()
        assert len(differing) == 3 and standing == "Not confirmed"
    finally:
        store.confirmations.cache_clear()


@pytest.mark.parametrize("change", [{}, {"evaluations": 1}, {"key": "another"}])
def test_publishing_vouches_for_earlier_code_only_if_its_runs_were_repeated(change, monkeypatch):
    monkeypatch.setattr(store, "CONFIRMED", Path("confirmed.json"))
    gapso.run("R101", "random", **SMALL, store="first")
    records = [store.decode(path.read_bytes(), "") for path in Path("first").iterdir()]
    published = store.PublishedStore(Path("runs"))
    published.replace(record | {"code": "older"} | change for record in records)
    try:
        store.save_confirmations({"random": {"code": "older", "same_as": ["oldest"]}})
        publish._renew_confirmations(records, published)
        vouched = store.confirmations().get("random", {}).get("same_as")
        assert vouched == (None if change else ["older", "oldest"])
    finally:
        store.confirmations.cache_clear()


def test_settings_that_are_no_settings_are_refused():
    assert "must label a method" in refusal(gapso.run, "R101", {"a": 5})
    assert "same name" in refusal(gapso.run, "R101", [defined(MINE), defined(MINE)])
