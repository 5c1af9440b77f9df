"""Other operators than a method's usual ones. Each has the form that a user's function has."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gapso.methods.equations import blend_positions, fitness
from gapso.problem.errors import InputError, require_choice


def roulette(costs: np.ndarray, rng: np.random.Generator) -> int:
    """One parent, with a chance in proportion to its fitness."""
    if costs.min() <= 0:
        raise InputError("roulette selection needs costs above 0")
    wheel = fitness(costs).cumsum()
    return int(np.searchsorted(wheel, rng.random() * wheel[-1]))


def one_point(one: np.ndarray, other: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One parent's keys up to a random cut, and the other's from there on."""
    cut = rng.integers(len(one) + 1)
    return np.concatenate([one[:cut], other[cut:]])


def blend(one: np.ndarray, other: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The article's crossover (eq. 13), with a random weight."""
    return blend_positions(one, other, rng.random())[0]


def uniform(
    x1: np.ndarray, x2: np.ndarray, _p_c: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The genetic algorithm's crossover for the hybrid: each key is copied from either parent."""
    own = rng.random(len(x1)) < 0.5
    return np.where(own, x1, x2), np.where(own, x2, x1)


BY_NAME: dict[tuple[str, str], dict[str, Callable[..., Any]]] = {
    ("ga", "selection"): {"roulette": roulette},
    ("ga", "crossover"): {"one-point": one_point, "blend": blend},
    ("gapso", "crossover"): {"uniform": uniform},
}


def operator(method: str, parameter: str, given: Any) -> Any:
    """The function that a name stands for. Anything else is returned as it is."""
    if not isinstance(given, str) or (method, parameter) not in BY_NAME:
        return given
    require_choice(parameter, given, BY_NAME[method, parameter])
    return BY_NAME[method, parameter][given]
