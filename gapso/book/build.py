"""Execute the notebooks with papermill, typeset them, and render the book."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import yaml

from gapso.book import provenance
from gapso.book.copies import GENERATED, lay_out, study_root
from gapso.book.execute import Lane, execute_lanes
from gapso.book.repository import find_repository
from gapso.book.typeset import typeset
from gapso.files.loading import load_all
from gapso.problem.catalogue import HOME
from gapso.problem.errors import InputError, require_choice, unknown
from gapso.runs.lookup import keeps_runs
from gapso.runs.store import default_folder
from gapso.study import explorer
from gapso.study.notebook import assigned_names

PROFILES: dict[str, dict[str, Any]] = {
    "paper": {},
    "quick": {
        "instances": "C101,C201,R101,R201,RC101,RC205",
        "sensitivity_instances": "R101,RC205",
        "replications": 2,
        "ablation_replications": 1,
        "evaluations": 60,
        "sizes": [10],
    },
}
SMALLER_STILL: dict[tuple[str, str], dict[str, Any]] = {  # pages with hundreds of settings
    ("quick", "A_ablations"): {"replications": 1},
    ("quick", "E_tuning"): {"instances": "R101,RC205", "replications": 1},
}
MARKER = ".generated"
# It compares CPU times, so its runs must be made side by side, and none earlier by another page.
FIRST = "06_conclusions"


def build(
    folder: Path, profile: str, fresh: bool, overrides: dict[str, str], keep_runs: bool = False
) -> Path:
    """Build the study in `folder`, laying out a copy if it has none. Returns the index page."""
    require_choice("profile", profile, PROFILES)
    keep_runs = keep_runs or keeps_runs()
    if keep_runs and fresh:
        raise InputError("--fresh computes all runs, so it cannot keep any (--keep-runs)")
    root = study_root(folder)
    lay_out(root)
    toc, config = (_read_yaml(root / "book" / name) for name in ("_toc.yml", "_config.yml"))
    names = [name for name in _chapter_names(toc) if name != provenance.PAGE]
    sources = {name: root / "notebooks" / f"{name}.ipynb" for name in names}
    declared = {name: _declared_parameters(path) for name, path in sources.items()}
    given = _parse(overrides, set().union(*declared.values()))
    if "instances" in given:
        load_all(given["instances"])  # a typing error should not cost a notebook's run

    chapters, started = _emptied(root / GENERATED), time.perf_counter()
    home_store = default_folder(root)
    store = home_store
    if fresh or profile != "paper":  # a store of its own, which outlives an interruption
        store = home_store / ("fresh" if fresh else profile)
    variables = {
        "GAPSO_STORE": str(store),
        "GAPSO_PUBLISHED": os.environ.get("GAPSO_PUBLISHED", "1") if store == home_store else "0",
        "GAPSO_KEEP_RUNS": str(int(keep_runs)),
    }
    # Pages with large grids share runs, so they take turns; the others can go beside them. Not so
    # where much is computed, since those pages then fill every core and their runs are timed.
    in_turn: Lane = {}
    lanes = [in_turn]
    for name, source in sorted(sources.items(), key=lambda page: page[0] != FIRST):
        parameters = PROFILES[profile] | SMALLER_STILL.get((profile, name), {}) | given
        chosen = {key: value for key, value in parameters.items() if key in declared[name]}
        if fresh or overrides or "scheduler" in declared[name]:
            in_turn[source] = chosen
        else:
            lanes.insert(1, {source: chosen})  # the late pages are slow, so they start first
    executed = execute_lanes(lanes, chapters, folder, variables)

    repository, failed = find_repository(root), list(_failed_findings(executed))
    request = provenance.Build(profile, fresh, overrides, keep_runs)
    account = provenance.Account(request, chapters, names, store)
    typeset(executed, chapters, account.notice(), repository)
    account.write(time.perf_counter() - started)
    print(account.summary(), file=sys.stderr)
    options = repository.theme_options() if repository else {}
    if keep_runs:  # as a banner, which reaches the pages that are no notebooks too
        options["html"] = options.get("html", {}) | {"announcement": provenance.KEPT}
    _render(root / "book", config, options)
    _supply_plotting_library(root / "book" / "_build" / "html")
    if store != home_store and store.exists():
        if fresh:  # those of a small profile are not worth keeping
            for record in filter(Path.is_file, store.iterdir()):
                record.replace(home_store / record.name)
        shutil.rmtree(store)
    if failed and root.resolve() == HOME.resolve() and account.is_the_study:
        raise InputError("\n".join(["the runs no longer bear out these findings:", *failed]))
    return root / "book" / "_build" / "html" / "index.html"


def _failed_findings(notebooks: dict[str, Any]) -> Iterator[str]:
    for name, notebook in notebooks.items():
        for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
            if sentence := output.get("metadata", {}).get("gapso", {}).get("failed"):
                yield f"{name}: {' '.join(sentence.split())}"


def _read_yaml(path: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(path.read_bytes()) or {})
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML ({' '.join(str(error).split())})") from None


def _chapter_names(entry: object) -> Iterator[str]:
    if isinstance(entry, dict | list):
        for child in entry.values() if isinstance(entry, dict) else entry:
            yield from _chapter_names(child)
    elif isinstance(entry, str) and entry.startswith(f"{GENERATED.name}/"):
        yield Path(entry).stem


def read_notebook(path: Path) -> Any:
    try:
        return nbformat.read(path, as_version=4)
    except ValueError as error:
        raise InputError(f"{path}: not a valid notebook ({error})") from None


def _declared_parameters(path: Path) -> list[str]:
    cells = read_notebook(path).cells
    tagged = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    try:
        return assigned_names("\n".join(tagged))
    except SyntaxError as error:
        raise InputError(f"{path}: its parameters are not valid Python ({error})") from None


def _parse(overrides: dict[str, str], known: set[str]) -> dict[str, Any]:
    for name in overrides.keys() - known:
        raise unknown("parameter", name, sorted(known))
    return {name: _value(text) for name, text in overrides.items()}


def _value(text: str) -> Any:
    """As papermill's `-p` reads it; failing that, as YAML does a list, `true` or `null`."""
    if text in ("True", "False", "None"):
        return {"True": True, "False": False}.get(text)
    for read in (int, float, yaml.safe_load):
        with suppress(ValueError, yaml.YAMLError):
            value = read(text)
            if read is not yaml.safe_load or (text and isinstance(value, bool | list | None)):
                return value
    return text


def _emptied(chapters: Path) -> Path:
    if chapters.exists():
        if any(chapters.iterdir()) and not (chapters / MARKER).exists():
            raise InputError(f"{chapters} is where the build writes, but it holds other files")
        shutil.rmtree(chapters)
    chapters.mkdir()
    (chapters / MARKER).write_text("Every build replaces this folder. Edit notebooks/ instead.\n")
    return chapters


def _render(book: Path, config: dict[str, Any], theme_options: dict[str, Any]) -> None:
    for section, options in theme_options.items():
        config[section] = config.get(section, {}) | options
    derived = book / GENERATED.name / "_config.yml"
    derived.write_text(yaml.safe_dump(config), encoding="utf-8")
    shutil.rmtree(book / "_build", ignore_errors=True)  # so that no old page or picture survives
    print("Rendering the book", file=sys.stderr, flush=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(book), "--config", str(derived), "-W", "--keep-going", "-q"]
    outcome = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if outcome.returncode:
        complaints = outcome.stderr.split("Traceback")[0].strip() or outcome.stderr.strip()
        raise InputError(f"the book did not render:\n{complaints}")


def _supply_plotting_library(html: Path) -> None:
    """Not among the static files of `_config.yml`, since every page loads those."""
    pages = (html / GENERATED.name).glob("*.html")
    if any(explorer.LIBRARY_TAG.encode() in page.read_bytes() for page in pages):
        (html / "_static" / explorer.LIBRARY).write_text(explorer.library(), encoding="utf-8")
