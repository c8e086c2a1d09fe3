"""Whether a SciPy sparse array is well formed.

SciPy's compiled routines trust the indices that they are given, and a bad one can abort the
interpreter. These checks use NumPy alone, and change nothing.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from duhamel.model.errors import DuhamelError


def check_sparse(array: Any, name: str) -> None:
    """Refuse a sparse array whose indices do not describe an array of its shape."""
    try:
        _CHECKS[array.format](array)
    except (ValueError, TypeError, AttributeError, IndexError, OverflowError) as error:
        fault = str(error) if isinstance(error, DuhamelError) else "its parts do not fit together"
        raise DuhamelError(
            f"{name} is a malformed {array.format.upper()} array: {fault}. "
            "Build it again from its rows, columns and values."
        ) from None


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise DuhamelError(fault)


def _check_whole(indices: np.ndarray) -> None:
    _require(indices.ndim == 1 and indices.dtype.kind in "iu", "its indices are not integers")


def _check_range(indices: np.ndarray, size: int) -> None:
    if indices.size:
        _check_whole(indices)
        _require(indices.min() >= 0 and indices.max() < size, "an index is out of range")


def _compressed(array: Any) -> None:
    shape: Sequence[int] = array.shape if array.ndim == 2 else (1, *array.shape)
    _require(array.data.ndim == (3 if array.format == "bsr" else 1), "its values are misshapen")
    if array.format == "bsr":
        block = array.data.shape[1:]
        _require(all(block) and not np.mod(shape, block).any(), "its blocks do not tile it")
        shape = [size // side for size, side in zip(shape, block, strict=True)]
    lines, length = shape[::-1] if array.format == "csc" else shape
    pointers = array.indptr
    _check_whole(pointers)
    _require(len(pointers) == lines + 1, "it has the wrong number of index pointers")
    rising = pointers[0] == 0 and (pointers[1:] >= pointers[:-1]).all()
    _require(rising, "its index pointers do not increase from 0")
    fits = pointers[-1] <= len(array.indices) == len(array.data)
    _require(fits, "its pointers, indices and values differ in number")
    _check_range(array.indices[: pointers[-1]], length)


def _coordinates(array: Any) -> None:
    for indices, size in zip(array.coords, array.shape, strict=True):
        _require(indices.shape == array.data.shape, "its indices and values differ in number")
        _check_range(indices, size)


def _diagonals(array: Any) -> None:
    offsets = array.offsets
    _check_whole(offsets)
    fits = array.data.ndim == 2 and len(array.data) == len(offsets)
    _require(fits, "its offsets and diagonals differ in number")
    _require(len(np.unique(offsets)) == len(offsets), "an offset is repeated")
    # A diagonal may lie outside the array, but not so far that its indices overflow.
    _require((abs(offsets.astype(float)) < 2**30).all(), "an offset is out of range")


def _lists(array: Any) -> None:
    _require(len(array.rows) == len(array.data) == array.shape[0], "it has the wrong rows")
    for columns, values in zip(array.rows, array.data, strict=True):
        _require(isinstance(columns, list) and isinstance(values, list), "a row is not a list")
        _require(len(columns) == len(values), "its indices and values differ in number")
    _check_range(np.array([column for row in array.rows for column in row]), array.shape[1])
    _check_numbers([value for row in array.data for value in row], array.dtype)


def _keys(array: Any) -> None:
    keys = np.array(list(array.keys())).reshape(len(array.keys()), array.ndim)
    for indices, size in zip(keys.T, array.shape, strict=True):
        _check_range(indices, size)
    _check_numbers(list(array.values()), array.dtype)


def _check_numbers(values: list[Any], dtype: np.dtype) -> None:
    found = np.array(values)
    fits = found.ndim == 1 and found.dtype.kind in ("biufc" if dtype.kind == "c" else "biuf")
    _require(fits, "a value is not a number of its type")


_CHECKS: dict[str, Callable[[Any], None]] = {
    "csr": _compressed,
    "csc": _compressed,
    "bsr": _compressed,
    "coo": _coordinates,
    "dia": _diagonals,
    "lil": _lists,
    "dok": _keys,
}
