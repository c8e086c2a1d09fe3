"""From plain JSON back to typed values: the inverse of `duhamel.record.plain`."""

import ast
import dataclasses
import math
import operator
import types
import typing
from collections.abc import Mapping
from typing import Any

import numpy as np


def rebuilt(kind: Any, data: Any, **given: Any) -> Any:
    """The value of this type that the data stand for. `given` replaces fields of a record.

    A field that the data lack takes its default, or None.
    """
    origin, parts = typing.get_origin(kind) or kind, typing.get_args(kind)
    if data is None:
        return math.inf if kind is float else None
    if origin in (types.UnionType, typing.Union):
        choices = [part for part in parts if part is not type(None)]
        return rebuilt(choices[0], data) if len(choices) == 1 else _untyped(choices, data)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        found = {
            field.name: rebuilt(field.type, data.get(field.name))
            for field in dataclasses.fields(kind)
            if field.name not in given and (field.name in data or _required(field))
        }
        return kind(**found, **given)
    if hasattr(kind, "_fields"):
        hints = kind.__annotations__.items()
        return kind(**{name: rebuilt(hint, data[name]) for name, hint in hints if name in data})
    if origin is tuple:
        each = [parts[0]] * len(data) if parts[-1] is ... else parts
        return tuple(rebuilt(part, item) for part, item in zip(each, data, strict=True))
    if origin in (dict, Mapping):
        return {key: rebuilt(parts[1], item) for key, item in data.items()}
    if origin is np.ndarray:
        return np.array([complex(*item) if isinstance(item, list) else item for item in data])
    if kind in (int, float) and not isinstance(data, int | float):
        raise TypeError(f"{data!r:.30} is not a number")
    return complex(*data) if kind is complex and isinstance(data, list) else data


def _required(field: dataclasses.Field) -> bool:
    return field.default is field.default_factory is dataclasses.MISSING


def _untyped(choices: list[Any], data: Any) -> Any:
    """Of a union of scalars, only a complex number changes its form in JSON."""
    pair = isinstance(data, list) and len(data) == 2 and np.ndarray not in choices
    return complex(*data) if complex in choices and pair else data


_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def formula(text: str, symbols: Mapping[str, Any]) -> Any:
    """The Sympy expression that printed as this text. Unlike `sympify`, this runs no code."""
    import sympy as sp

    functions = vars(sp.functions)

    def factors(node: ast.expr) -> list[Any]:
        match node:
            case ast.BinOp(left, ast.Mult(), right):
                return [*factors(left), *factors(right)]
            case ast.BinOp(left, ast.Div(), right):
                return [*factors(left), *(1 / factor for factor in factors(right))]
        return [read(node)]

    def read(node: ast.expr) -> Any:
        match node:
            case ast.Constant(bool(value)):
                return value
            case ast.Constant(int() | float()):
                digits = ast.get_source_segment(text, node) or ""
                return sp.Integer(digits) if digits.isdigit() else sp.Float(digits, "")
            case ast.Name(name):
                known = {"pi": sp.pi, "E": sp.E, **symbols}
                return known[name] if name in known else sp.Symbol(name, positive=True)
            case ast.Tuple(items):
                return tuple(map(read, items))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return sp.Mul(*factors(node))  # At once, or 2*(a + b)*c would be multiplied out.
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](read(operand))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](read(left), read(right))
            case ast.Call(ast.Name(name), items, []) if name in sp.functions.__all__:
                return functions[name](*map(read, items))
        raise ValueError(f"{text!r:.40} is not a formula")

    return read(ast.parse(text, mode="eval").body)
