"""Exact numbers as computer algebra writes them, such as `1/2 + sqrt(3)*I/2`. No code is run."""

import ast
import cmath
import operator
import re
import warnings
from collections.abc import Callable

_MAX_CHARACTERS = 200
_CONSTANTS = {
    **dict.fromkeys(["I", "i", "j", "im"], 1j),
    **dict.fromkeys(["pi", "Pi", "π"], cmath.pi),
    **dict.fromkeys(["true", "TRUE"], 1),
    **dict.fromkeys(["false", "FALSE"], 0),
}
_FUNCTIONS: dict[str, Callable[..., complex]] = {
    "sqrt": cmath.sqrt,
    "exp": cmath.exp,
    "sin": cmath.sin,
    "cos": cmath.cos,
    "rational": operator.truediv,
    "fraction": operator.truediv,
    **dict.fromkeys(["complex", "complex64", "complex128"], complex),
    **dict.fromkeys(["float32", "float64", "int32", "int64"], complex),
}
_OPERATORS: dict[type, Callable[..., complex]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: lambda value: 0 - value,  # With -value, the imaginary -0 makes sqrt(-1) = -i.
}
_REWRITES = {
    r"`+[\d.]*": "",  # Mathematica's mark of precision.
    r"\*\^": "e",
    r"\^": "**",
    r"\b(?:np|numpy|math|sp|sympy)\.": "",
    r"√(\d+)": r"sqrt(\1)",
    r"(?<=[\d.])(?:im|i)\b": "j",
    r"(?<=[\d.)I]) +(?=[A-Za-z(])": "*",
}


def plain_calls(text: str) -> str:
    """The text with Mathematica's `Sqrt[2]` as `Sqrt(2)`."""
    count = 1
    while count:
        text, count = re.subn(r"\b(Sqrt|Exp|Sin|Cos|Rational|Complex)\[([^][]*)\]", r"\1(\2)", text)
    return text


def evaluate(cell: str) -> complex | None:
    """The value of an arithmetic expression, or None if it is not one."""
    # MATLAB takes `2 -3` for two numbers, and Python for one.
    if len(cell) > _MAX_CHARACTERS or re.search(r"[\w.)] +[+-][^\s](?!.*[ij]\)?$)", cell):
        return None
    cell = plain_calls(cell.strip())
    for pattern, plain in _REWRITES.items():
        cell = re.sub(pattern, plain, cell)
    try:
        with warnings.catch_warnings(action="ignore"):
            return None if "#" in cell else _value(ast.parse(cell, mode="eval").body)
    except (SyntaxError, ValueError, TypeError, LookupError, ArithmeticError, MemoryError):
        return None


def _value(node: ast.expr) -> complex:
    match node:
        case ast.Constant(value=int() | float() | complex() as value):
            return complex(value)
        case ast.Name(id=name):
            return complex(_CONSTANTS[name])
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_value(operand))
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_value(left), _value(right))
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]):
            return _FUNCTIONS[name.lower()](*map(_value, arguments))
    raise ValueError("This is not arithmetic.")
