"""What a file says, before the user's options apply and before any matrix is built."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass
class Sites:
    """Every list and array has the depot first."""

    labels: list[str]
    origins: dict[str, list[str]]  # for each field, where each site's value stands: "line 7"
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    coordinates: np.ndarray | None = None
    matrix: np.ndarray | None = None
    round_distances: Callable[[np.ndarray], np.ndarray] | None = None
    capacity: float | None = None
    vehicles: int | None = None
    clock: bool = False
