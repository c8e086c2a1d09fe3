"""JSON objects, whose lists are variables. A bare list is read with the other brackets."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers import entries
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.text import at_line
from duhamel.problems.readers.variables import Array, Variable, parsed

_SAVE_AGAIN = 'Save it with to_json(orient="values").'


def recognises(source: SourceFile) -> bool:
    """Whether the text opens an object, or a list of them."""
    return bool(re.match(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:', source.head))


def read(source: SourceFile) -> Array | dict[str, Variable]:
    """The lists in an object, named like `system.A`, or the table that pandas wrote."""
    check_size((), source.text.count(","))
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise at_line(error.lineno, f"The JSON is not valid: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise DuhamelError("The JSON is nested too deeply, or has too long a number.") from None
    if isinstance(content, list):
        values, columns = _records(content), entries.named_columns(list(content[0]))
        if columns and "table" not in source.layout:
            return entries.interpret(source, entries.ParsedTable(values[:, columns], listed=True))
        if values.size == 1 or (len(values) == 1 and not source.vector):
            raise DuhamelError("The file holds no numeric array.")
        return values
    if all(isinstance(line, dict) and line and _is_flat(line) for line in content.values()):
        values = _records(list(content.values()))
        if min(values.shape) > 1 and not np.array_equal(values, values.T):
            raise DuhamelError(f"The outer keys may name rows or columns. {_SAVE_AGAIN}")
        _check_keys(list(content))
        if source.vector or min(values.shape) > 1:
            return values
    if source.vector and all(key.isdigit() for key in content) and _is_flat(content):
        return _records([content])
    lists = dict(_lists(content, ""))
    if "data" in lists and "index" in lists:  # pandas's orient="split".
        lists = {"data": lists["data"]}
    return {name: parsed(source, partial(_array, value=value)) for name, value in lists.items()}


def _is_flat(content: dict[str, Any]) -> bool:
    return all(isinstance(value, int | float) for value in content.values())


def _check_keys(keys: list[str]) -> None:
    if all(re.fullmatch("[0-9]{1,9}", key) for key in keys) and keys != sorted(keys, key=int):
        raise DuhamelError(f"The keys are numbered out of order. {_SAVE_AGAIN}")


def _records(records: list[Any]) -> np.ndarray:
    """One row for each object. All must have the same keys."""
    if not all(isinstance(row, dict) and row.keys() == records[0].keys() for row in records):
        raise DuhamelError(f"The objects do not have the same keys. {_SAVE_AGAIN}")
    keys = list(records[0])
    _check_keys(keys)
    return as_numbers([[row[key] for key in keys] for row in records], "The JSON")


def _lists(content: dict[str, Any], prefix: str) -> Iterator[tuple[str, list[Any]]]:
    for key, value in content.items():
        if isinstance(value, dict) and prefix.count(".") < 9:
            yield from _lists(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and not isinstance(value[0], str | dict):
            yield prefix + key, value


def _array(source: SourceFile, value: list[Any]) -> np.ndarray:
    return as_numbers(value, "The list")
