"""Checks of plain arguments, with messages that name them.

The command line needs them before it may load NumPy.
"""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any


def real(name: str, value: object) -> float:
    """Return a finite number as a float."""
    value = _unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return a finite number above zero as a float."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number:g}.")
    return number


def end_time(name: str, value: object) -> float:
    """Return a positive number, or infinity, as a float."""
    is_endless = isinstance(number := _unwrapped(value), float) and number == math.inf
    return math.inf if is_endless else positive(name, value)


def count(name: str, value: object, least: int) -> int:
    """Return a whole number, 6.0 as well as 6, as an int."""
    number = real(name, value)
    if not number.is_integer() or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {number:g}.")
    return int(number)


def not_negative(name: str, value: object) -> float:
    """Return a finite number that is at least zero as a float."""
    if (number := real(name, value)) < 0:
        raise ValueError(f"{name} must not be negative, but is {number:g}.")
    return number


def switch(name: str, value: object) -> bool:
    """Return True or False as a bool."""
    if not isinstance(value := _unwrapped(value), bool):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return value


def _unwrapped(value: Any) -> object:
    """Python's number for NumPy's."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def constant_weight(weight: object) -> str:
    """Advice for a weight that is a number."""
    return (
        "A constant weight would not change the motion. To give γ its physical size, use "
        f"tension={weight!r}."
    )


def function_name(function: object) -> str:
    """What to call a function, or any other callable, in a record of the arguments."""
    return getattr(function, "__name__", type(function).__name__)


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = sorted(known)
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(wrong.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"The choices are: {', '.join(names)}." if names else "None is expected."
