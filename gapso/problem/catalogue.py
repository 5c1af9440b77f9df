"""The instances and reference values that come with the package."""

import csv
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[1]
# A wheel carries data/, notebooks/ and book/ inside the package; in a checkout they lie beside it.
HOME = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
DATA = HOME / "data"
CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
FULL_SIZE = 100
SMALL_SIZES = (25, 50)  # Solomon's smaller instances are the first customers of the full ones


class SmallRecord(NamedTuple):
    distance: float
    lower_bound: float
    proof: str  # of optimality: "bound", "exact model", "published", or "" if there is none
    routes: list[list[int]]


def sized(name: str, customers: int | None) -> str:
    """What one of Solomon's instances, or a group of them, is called at a size: R101.25."""
    return f"{name}.{customers}" if customers in SMALL_SIZES else name


def split_size(name: str) -> tuple[str, int | None]:
    """("R101", 25) for R101.25, and ("R101", None) for R101."""
    stem, _, size = name.partition(".")
    return stem, int(size) if size else None


@cache
def instance_files() -> dict[str, Path]:
    """The file behind each name. R101.25, R101.50 and R101.100 share that of R101."""
    folders = DATA / "solomon", DATA / "homberger"
    files = {path.stem: path for folder in folders for path in sorted(folder.glob("*.txt"))}
    sizes = (*SMALL_SIZES, FULL_SIZE)
    return files | {f"{name}.{size}": files[name] for size in sizes for name in reference_values()}


@cache
def _records_in(filename: str) -> dict[str, dict[str, Any]]:
    """A row for each of Solomon's instances. All columns hold numbers, but for the sources."""
    with (DATA / filename).open(encoding="utf-8") as file:
        rows = {row.pop("instance"): row for row in csv.DictReader(file)}
    return {
        name: {
            column: cell if "source" in column else json.loads(cell) for column, cell in row.items()
        }
        for name, row in rows.items()
    }


def reference_values() -> dict[str, dict[str, Any]]:
    """The records by distance for 100 customers: `truncated_optimum` and `best_distance`."""
    return _records_in("reference.csv")


def fewest_vehicles() -> dict[str, dict[str, Any]]:
    """The records with vehicles first: `vehicles` and `distance`."""
    return _records_in("fewest-vehicles.csv")


@cache
def small_records() -> dict[tuple[str, str], SmallRecord]:
    """For 25 and 50 customers, by name and rounding."""
    with (DATA / "small-records.csv").open(encoding="utf-8") as file:
        return {
            (row["instance"], row["rounding"]): SmallRecord(
                float(row["distance"]),
                float(row["lower_bound"]),
                row["proof"],
                [list(map(int, route.split())) for route in row["routes"].split("|")],
            )
            for row in csv.DictReader(file)
        }


def class_of(name: str) -> str:
    """The class: R1 for R101, R1.25 for R101.25, and "other" for what is not Solomon's."""
    stem, size = split_size(name) if name in instance_files() else ("", None)
    return sized(stem[:-2], size) if stem in reference_values() else "other"


@cache
def groups() -> dict[str, list[str]]:
    """The classes and ALL, which are of 100 customers, and the same at each size: RC1.50."""
    solomon = list(reference_values())
    full = {group: [name for name in solomon if class_of(name) == group] for group in CLASSES}
    full["ALL"] = solomon
    return full | {
        f"{group}.{size}": [sized(name, size) for name in members]
        for size in (*SMALL_SIZES, FULL_SIZE)
        for group, members in full.items()
    }
