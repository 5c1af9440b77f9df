"""A stored run is used exactly while the code behind it is unchanged."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from helpers import FIXTURES, ROOT, refusal

import gapso
from gapso.book import publish
from gapso.methods.solving import METHODS
from gapso.runs import confirm, store
from gapso.runs.code import stamp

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
        (
            "    while",
            '    """Now with a docstring."""\n\n    # and a comment\n    while',
            "stored",
        ),
        ("return 1", "return 2", "stored"),
        ("NOISE = 50", "NOISE = 5", "computed"),
        (".due", ".ready", "computed"),
        ("improve=False", "improve=True", "computed"),
        ("np.argsort(", "np.argsort(-", "computed"),
    ],
)
def test_editing_a_method_in_a_notebook(old, new, source, capsys):
    assert sources(defined(MINE)) == {"computed"} and not capsys.readouterr().err
    assert sources(defined(MINE.replace(old, new))) == {source}
    line = "the code behind mine has changed, so 2 stored runs are computed again, in about 1 s"
    assert (line in capsys.readouterr().err) == (source == "computed")


@pytest.mark.parametrize("reading", ["np.loadtxt('noise')", "float(open('noise').read())"])
def test_a_method_that_reads_a_file_is_never_stored(reading):
    Path("noise").write_text("5")
    method = defined(MINE.replace("0, NOISE", f"0, {reading}"))
    with pytest.warns(UserWarning, match="are not stored"):
        assert sources(method) == sources(method) == {"computed"}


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


def test_a_patch_counts_as_an_edit_and_the_workers_do_not_undo_it(monkeypatch):
    before = gapso.run("R101", "random", **SMALL)["distance"]
    monkeypatch.setattr("gapso.methods.encoding.by_key", lambda keys: 1 + (-keys).argsort())
    with pytest.warns(UserWarning, match="computing in one process"):
        after = gapso.run("R101", "random", **SMALL | {"jobs": 2})["distance"]
    assert not set(before) & set(after)


def test_editing_the_package(tmp_path):
    for part in ("gapso", "data"):
        shutil.copytree(ROOT / part, part, ignore=shutil.ignore_patterns("__pycache__"))
    path = Path("gapso/methods/gapso.py")
    original = path.read_text(encoding="utf-8")

    def python(script):
        start = (
            "from pathlib import Path; from gapso.runs import grid, lookup, store\n"
            "def used(method): return len(lookup.look_up([grid.plan('R101', method, 1, 1, None)"
            "[0][1]], store.WorkingStore(Path('none')), store.PublishedStore(), 1))\n"
        )
        command = [sys.executable, "-B", "-c", start + script]
        return subprocess.run(command, capture_output=True, text=True)

    harmless = original.replace("A particle swarm", "A swarm").replace("# Step 1", "\n    # First")
    path.write_bytes(harmless.replace("\n", "\r\n").encode())
    with Path("gapso/methods/aco.py").open("a") as file:
        file.write("\naco.__kwdefaults__['beta'] = 2\n")
    edited = original.replace("x.clip(0, encoding.span)", "x.clip(1, encoding.span)")
    edit = f"Path({str(path)!r}).write_bytes({edited.encode()})"
    first = python(f"print(used('gapso')); {edit}; used('gapso')")
    assert first.stdout == "1\n" and "restart the kernel" in first.stderr
    second = python("print(used('gapso'), used('ga'))")
    assert second.stdout == "0 1\n" and "behind gapso has changed" in second.stderr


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
        monkeypatch.setattr("gapso.methods.encoding.by_key", lambda keys: 1 + (-keys).argsort())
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


def test_each_of_our_methods_has_a_stamp_of_its_own():
    stamps = {stamp(function) for function in METHODS.values()}
    assert None not in stamps and len(stamps) == len(METHODS)


def test_settings_that_are_no_settings_are_refused():
    assert "must label a method" in refusal(gapso.run, "R101", {"a": 5})
    assert "same name" in refusal(gapso.run, "R101", [defined(MINE), defined(MINE)])
