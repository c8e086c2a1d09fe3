"""Checks of single arguments, whose errors say what came in and what would have worked."""

import math
from numbers import Real
from typing import Any

from duhamel.model.errors import DuhamelError


def in_range(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """The value as a float, if it is a finite number within the limits."""
    valid = isinstance(value, Real) and not isinstance(value, bool)
    if not (valid and low <= value <= high and value != math.inf):
        limits = f"from {low:g} to {high:.12g}" if high < math.inf else f"of at least {low:g}"
        raise DuhamelError(f"{name} must be a number {limits}, but is {value!r:.40}.")
    return float(value)


def whole(name: str, value: Any, low: float, high: float = math.inf) -> int:
    """The value as an integer, if it is one within the limits."""
    in_range(name, value, low, high)
    if value != int(value):
        raise DuhamelError(f"{name} must be a whole number, but is {value!r}.")
    return int(value)


def one_of(name: str, value: Any, choices: Any) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise DuhamelError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")
