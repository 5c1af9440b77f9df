"""What a file says, before the user's options apply."""

import datetime
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from gapso.files.units import Speed, Unit
from gapso.problem.errors import at

Value = TypeVar("Value")


def column_option(heading: str, meaning: str) -> str:
    """As it must be typed in a shell, where a leading dash would begin another option."""
    value = f"{heading}={meaning}"
    quoted = shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'
    return f"--column{'=' if value.startswith('-') else ' '}{quoted}"


class Column(NamedTuple):
    heading: str  # as the file has it
    label: str  # what it means, with its unit: the heading, unless the user says otherwise
    cells: list[object]
    origins: list[str]

    def read(self, reader: Callable[[object], Value]) -> list[Value]:
        values = []
        for cell, origin in zip(self.cells, self.origins, strict=True):
            with at(origin):
                values.append(reader(cell))
        return values

    def cure(self, unit: str) -> str:
        """The option that gives this column a unit."""
        name = self.label.partition("(")[0].strip()
        return column_option(self.heading, f"{name} ({unit})")


class Matrix(NamedTuple):
    values: np.ndarray
    source: str
    unit: Unit = None
    in_memory: bool = False


@dataclass
class Sites:
    """Every list and array has the depot first."""

    labels: list[str]
    ids: list[str]
    places: list[int]  # where each site stands among the file's rows
    origins: dict[str, list[str]]  # for each field, where each site's value stands: "line 7"
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    coordinates: np.ndarray | None = None
    degrees: bool = False
    clock: bool = False
    first_day: datetime.date | None = None
    columns: dict[str, Column] = field(default_factory=dict)  # by field
    other_columns: dict[str, list[object]] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)  # of time, service, length, mass, capacity
    matrices: dict[str, Matrix] = field(default_factory=dict)  # "distances" and "times"
    round_distances: Callable[[np.ndarray], np.ndarray] | None = None
    capacity: float | None = None
    vehicles: int | None = None
    speed: Speed | None = None
    stated: dict[str, float] = field(default_factory=dict)  # apart from the table, or for all rows

    @property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.due).any())

    def cure(self, name: str, unit: str) -> str:
        """How to state the unit of a field."""
        return self.columns[name].cure(unit) if name in self.columns else f"'({unit})' in a table"
