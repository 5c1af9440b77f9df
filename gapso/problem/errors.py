"""How we speak of input: a refusal says where and why, and a note tells what was done."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real


class InputError(ValueError):
    """A file, name or parameter cannot be used. The message says where and why."""


class SiteError(InputError):
    """Bad data at one site, so that a reader can point to its line."""

    def __init__(self, message: str, site: int = 0, field: str = "") -> None:
        super().__init__(message)
        self.site, self.field = site, field


class OutOfReachError(SiteError):
    """No vehicle can serve a customer in time, which another speed or rounding may change."""


@contextmanager
def at(origin: object) -> Iterator[None]:
    """Put a file or a line in front of any refusal."""
    try:
        yield
    except InputError as error:
        error.args = (f"{origin}: {error}",)  # its class and its fields stay
        raise error from None


def note(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def counted(number: int, noun: str) -> str:
    """A number with its noun: 1 vehicle, 2 vehicles."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, suggesting the nearest."""
    typed, choices = str(name).lower(), list(choices)

    def likeness(choice: str) -> tuple[float, int]:
        in_place = sum(a == b for a, b in zip(typed, choice.lower(), strict=False))
        return difflib.SequenceMatcher(None, typed, choice.lower()).ratio(), in_place

    nearest = max(choices, key=likeness, default="")
    if likeness(nearest)[0] >= 0.5:
        hint = f"did you mean {nearest!r}?"
    elif 0 < len(choices) <= 20:
        hint = f"choose from {', '.join(choices)}"
    else:
        hint = "nothing has a similar name"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, value, choices)


def require_number(
    name: str, value: object, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        right_kind = isinstance(value, Integral) if whole else math.isfinite(value)
        if right_kind and not (value < low or high < value):  # type: ignore[operator]
            return
    limits = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    kind = "whole number" if whole else "number"
    raise InputError(f"{name} must be a {kind} {limits}, not {value!r}")
