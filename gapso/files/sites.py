"""What a file says, before the user's options apply."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Matrix(NamedTuple):
    values: np.ndarray
    unit: float | None = None  # in kilometres or minutes, if it is stated; 0 if it need not be


class Speed(NamedTuple):
    value: float
    length: float | None = None  # its units in kilometres and minutes, if they are stated
    time: float | None = None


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
    other_columns: dict[str, list[object]] = field(default_factory=dict)
    units: dict[str, float | None] = field(default_factory=dict)  # of time, length and mass
    matrices: dict[str, Matrix] = field(default_factory=dict)  # "distances" and "times"
    round_distances: Callable[[np.ndarray], np.ndarray] | None = None
    capacity: float | None = None
    vehicles: int | None = None
    speed: Speed | None = None


def conversion(unit: float | None, target: float | None) -> float:
    """The factor from one unit to another. A unit that is not stated is taken to be the same."""
    return unit / target if unit and target else 1.0
