"""The one exception for bad input, and helpers that word it."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """A file, name or parameter cannot be used. The message says where and why."""


class SiteError(InputError):
    """Bad data at one site, so that a reader can point to its line."""

    def __init__(self, message: str, site: int = 0, field: str = "") -> None:
        super().__init__(message)
        self.site, self.field = site, field


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, suggesting the nearest."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {by_lower_case[nearest[0]]!r}?"
    elif len(by_lower_case) <= 20:
        hint = f"choose from {', '.join(by_lower_case.values())}"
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
