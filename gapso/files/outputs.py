"""Where an output may go. It replaces only a file of its own kind, and never an input."""

import csv
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from gapso.files.cells import text_of
from gapso.problem.errors import InputError, at
from gapso.problem.instance import Instance

Name = str | os.PathLike[str]

GLANCE = 2**20  # bytes, more than the routes of the largest problem take
LONGEST_HEADER = 100_000  # characters; the csv module refuses a cell that is much longer
ROUTE_LINE = re.compile(rb"(Route #\d+ ?:[\d\s]*|Cost:? +\S+)?")
JPEG = rb"\xff\xd8\xff\xe0..JFIF.{4}\x00\x96\x00\x96..\xff\xdb"  # 150 dpi, and no camera's data
PICTURE_STARTS = {  # as ours begin; any other may be a photograph or a thesis
    ".png": rb"(?s)\x89PNG.{0,200}Matplotlib",
    ".svg": rb"(?s).{0,1000}<svg.{0,1500}Matplotlib",
    ".pdf": rb"%PDF-\S+\n%\xac\xdc \xab\xba",
    ".jpg": JPEG,
    ".jpeg": JPEG,
    ".gif": rb"GIF8.a\x80\x02\x80\x02",  # 640 pixels square
}
# Listed again here, since the modules that make these tables import pandas, which is slow.
OF_PLANS = (
    "id name x y latitude longitude opens closes wait late service demand distance violations"
).split()
OF_RUNS = (
    "group algorithm distance vehicles gap objective cost extra_vehicles evaluations machine help "
    "polished"
).split()
OF_FINDINGS = "record gap vehicles grounds remarks".split()
# Names that tell other programs what to expect, so that plain text must not take them.
TELLING = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".docx", ".json", *PICTURE_STARTS)


class Kind(NamedTuple):
    noun: str
    suffixes: tuple[str, ...]
    is_in: Callable[[Path], bool]
    is_text: bool = False  # so it may also take any name that is not telling, such as a.txt


def _glance(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(GLANCE).removeprefix(b"\xef\xbb\xbf")


def _holds_routes(path: Path) -> bool:
    return all(ROUTE_LINE.fullmatch(line.strip()) for line in _glance(path).splitlines())


def _holds_picture(path: Path) -> bool:
    return bool(re.match(PICTURE_STARTS[path.suffix.lower()], _glance(path)))


def _headed(always: str, perhaps: Iterable[str]) -> Callable[[Path], bool]:
    """The test for a table of ours. Any other column has been added, and would be lost."""
    least, most = set(always.split()), {*always.split(), *map(_bare, perhaps)}
    return lambda path: least <= set(map(_bare, _headings(path))) <= most


def _bare(heading: object) -> str:
    """Without its unit, or the apostrophe that keeps it text."""
    return text_of(heading).split(" (")[0].lstrip("'")


def _headings(path: Path) -> Iterable[object]:
    """A workbook with a second sheet is not ours, and has none."""
    if path.suffix.lower() != ".xlsx":
        lines = _glance(path).decode(errors="replace")[:LONGEST_HEADER].splitlines(keepends=True)
        return next(csv.reader(lines), [])
    import openpyxl  # only now, since it is slow to import

    with path.open("rb") as file:
        try:
            (sheet,) = openpyxl.load_workbook(file, read_only=True).worksheets
            return list(next(sheet.values))
        except Exception:  # whatever is wrong with it, it is not ours
            return []


ROUTES = Kind("routes", (".sol",), _holds_routes, is_text=True)
PLOT = Kind("a plot", tuple(PICTURE_STARTS), _holds_picture)
FILM = Kind("a film", (".gif",), _holds_picture)
_HOLDS_RUNS = _headed("instance method seed feasible cpu_seconds", OF_RUNS)
RUNS = Kind("runs", (".csv",), _HOLDS_RUNS, is_text=True)
_HOLDS_FINDINGS = _headed("instance column distance finding", OF_FINDINGS)
FINDINGS = Kind("findings", (".csv",), _HOLDS_FINDINGS, is_text=True)


def plan_for(instance: Instance) -> Kind:
    """A plan also has the columns that it carries over from the table of sites."""
    perhaps = [*OF_PLANS, *(heading for heading, _ in instance.details.columns)]
    always = "vehicle stop arrival start departure load"
    return Kind("a plan", (".csv", ".xlsx"), _headed(always, perhaps))


def require_writable(*outputs: tuple[Name | None, Kind], inputs: Iterable[Name] = ()) -> None:
    """Refuse before the work what could not be saved after it. A name of None is not wanted."""
    taken = {_identity(name): "a file that is being read" for name in inputs}
    for name, kind in outputs:
        if name is None:
            continue
        with at(os.fspath(name)):
            path = Path(os.path.expanduser(name))
            if other := taken.get(_identity(path)):
                raise InputError(f"writing {kind.noun} there would overwrite {other}")
            taken[_identity(path)] = kind.noun
            _require_place(path)
            _require_kind(path, kind)


def _identity(name: Name) -> object:
    """The same for all the names of one file."""
    path = os.path.expanduser(name)
    if not os.path.exists(path):
        return os.path.realpath(path)
    return os.stat(path).st_dev, os.stat(path).st_ino


def _require_place(path: Path) -> None:
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise InputError("cannot write there; it must be a file in a folder that exists")
    is_stream = path.exists() and not path.is_file()
    needed = [path] if is_stream else [path, path.resolve().parent]  # for the draft
    if not all(os.access(each, os.W_OK) for each in needed if each.exists()):
        raise InputError("no permission to write there")


def _require_kind(path: Path, kind: Kind) -> None:
    suffix = path.suffix.lower()
    if suffix not in kind.suffixes and (suffix in TELLING or not kind.is_text):
        *others, last = kind.suffixes
        endings = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"the name for {kind.noun} must end in {endings}")
    if path.is_file() and path.stat().st_size and not kind.is_in(path):
        raise InputError(
            f"writing {kind.noun} there would destroy a file of another kind, or what has been "
            "added to one; choose another name, or delete the file"
        )
