"""A user's function of a route, taken together with the helpers and variables that it reads."""

import dis
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType
from typing import Any

import numpy as np

from gapso.problem.errors import InputError

ATTRIBUTE = "LOAD_ATTR", "LOAD_METHOD"


def in_python(function: Any) -> Any:
    """The function itself, if the user has compiled it with numba."""
    return getattr(function, "py_func", function)


def rebuilt(function: Any, decorate: Callable[[Any], Any] = in_python) -> Any:
    """A copy in which it and each of its helpers has this decorator, and no other of numba's."""
    function = in_python(function)
    values = _outside_values(function)
    values |= {name: rebuilt(helper, decorate) for name, helper in _helpers(function).items()}
    cells = tuple(CellType(values[name]) for name in function.__code__.co_freevars)
    scope = function.__globals__ | values
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return decorate(copy)


def value_of_function(function: Any, callers: tuple[Any, ...] = ()) -> tuple[Any, ...]:
    """Its code, and all that it reads. Functions that agree in this compute the same."""
    function = in_python(function)
    if function in callers:
        raise InputError(f"{function.__name__} calls itself, which a route's cost may not do")
    parts, helpers = [function.__code__], _helpers(function)
    for name, value in (*_outside_values(function).items(), ("", function.__defaults__)):
        if name in helpers:
            parts.append(value_of_function(value, (*callers, function)))
        elif isinstance(value, np.ndarray):
            parts.append((value.dtype, value.shape, value.tobytes()))
        else:
            with np.printoptions(threshold=sys.maxsize, floatmode="unique"):  # for tuples of arrays
                parts.append(repr(value))
    return tuple(parts)


def reads(function: Any, attribute: str) -> bool:
    function = in_python(function)
    by_helpers = (reads(helper, attribute) for helper in _helpers(function).values())
    return attribute in _names(function.__code__, *ATTRIBUTE) or any(by_helpers)


def _helpers(function: Any) -> dict[str, Any]:
    """The user's own functions that it calls, which are compiled along with it."""
    helpers = {}
    for name, value in _outside_values(function).items():
        is_neighbour = inspect.isfunction(value) and value.__module__ == function.__module__
        if is_neighbour or hasattr(value, "py_func"):
            helpers[name] = value
        elif inspect.ismodule(value):
            for member in _names(function.__code__, *ATTRIBUTE):
                if hasattr(vars(value).get(member), "py_func"):  # whose indices nobody would check
                    raise InputError(
                        f"{function.__name__} must call {name}.{member} by its name alone: "
                        f"from {value.__name__} import {member}"
                    )
    return helpers


def _outside_values(function: Any) -> dict[str, Any]:
    """The global and enclosing variables that it reads."""
    code, scope = function.__code__, function.__globals__
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    values = {name: scope[name] for name in _names(code, "LOAD_GLOBAL") if name in scope}
    return values | dict(zip(code.co_freevars, cells, strict=True))


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in operations:
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):  # an inner function or a comprehension
            yield from _names(instruction.argval, *operations)
