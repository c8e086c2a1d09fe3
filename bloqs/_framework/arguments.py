"""Checks of a public bloq's arguments, which may be numbers or Sympy expressions."""

import math
from typing import Any, TypeAlias

import sympy

from duhamel.bloqs._framework.atoms import Size
from duhamel.model.checks import in_range, whole
from duhamel.model.errors import DuhamelError

#: A real number. A Sympy expression passes too, since type checkers do not look into Sympy.
Real: TypeAlias = float


def has_symbols(*values: object) -> bool:
    """Whether any of these is an expression with a free symbol. `sympy.pi` is only a number."""
    return any(isinstance(value, sympy.Expr) and value.free_symbols for value in values)


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> Any:
    """An expression with symbols as it is, or else a finite float within the limits."""
    if has_symbols(value):
        if value.has(sympy.I) or value.is_real is False:
            raise DuhamelError(f"{name} must be real, but is {value}.")
        return value
    if isinstance(value, sympy.Expr) and value.is_real:
        value = float(value)
    if low > -math.inf:
        return in_range(name, value, low, high)
    try:
        return math.copysign(in_range(name, value if value >= 0 else -value, 0), value)
    except (TypeError, ValueError):
        raise DuhamelError(f"{name} must be a finite real number, but is {value!r}.") from None


def positive(name: str, value: Any) -> Any:
    """Like `real`, for a number above zero."""
    number = real(name, value)
    if number.is_positive is False if has_symbols(number) else number <= 0:
        raise DuhamelError(f"{name} must be positive, but is {value!r}.")
    return number


def integer(name: str, value: Any, low: int) -> Any:
    """An expression with symbols as it is, or else a Python integer of at least `low`."""
    if has_symbols(value):
        return value
    return whole(name, int(value) if isinstance(value, sympy.Integer) else value, low)


def keep(bloq: object, **values: Any) -> None:
    """Set fields of a frozen bloq to their checked values, from `__attrs_post_init__`."""
    for name, value in values.items():
        object.__setattr__(bloq, name, value)


def check_same_size(matrix_bits: Size, rhs_bits: Size) -> None:
    if matrix_bits != rhs_bits:
        raise DuhamelError(
            f"The matrix acts on {matrix_bits} qubits, but b is prepared on {rhs_bits}. "
            "Give both the same size."
        )
