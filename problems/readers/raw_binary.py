"""Compressed rows written as raw numbers: PETSc's binary files, and those of qc-cfd.

Neither format states the size of its numbers, so a size is accepted only if it uses every byte.
"""

import contextlib
import itertools
import struct
from functools import partial

import numpy as np
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.variables import Array, Variable, check_dense, checked_sparse, parsing

# PETSc's MAT_FILE_CLASSID and VEC_FILE_CLASSID, and the count of entries that marks a dense matrix.
_MATRIX, _VECTOR, _DENSE = 1211216, 1211214, -1
_PETSC_INTEGERS = (">i4", ">i8")
_PETSC_SCALARS = (">f8", ">c16", ">f4")
# A flag for real values, then the numbers of rows, columns and entries.
_QC_CFD = struct.Struct("<Bqqq")


class _Cursor:
    """Takes arrays from the front of some bytes, without copying."""

    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = data, at

    def take(self, dtype: str, count: int) -> np.ndarray:
        if not 0 <= count <= len(self.data):
            raise ValueError("The count is impossible.")
        array = np.frombuffer(self.data, dtype, count, self.at)
        self.at += array.nbytes
        return array


def is_petsc(source: SourceFile) -> bool:
    """Whether the file opens with the code of a PETSc matrix or vector."""
    return _petsc_integer(source.data) is not None


def petsc_variables(source: SourceFile) -> dict[str, Variable]:
    """The matrices as A, A2, ... and the vectors as b, b2, ..., in the order of the file."""
    readings, integer = {}, _petsc_integer(source.data) or ""
    for scalar in _PETSC_SCALARS:
        with contextlib.suppress(ValueError):
            readings[scalar] = _petsc_objects(source.data, integer, scalar)
    if not readings:
        raise DuhamelError("The PETSc file is damaged, or holds more than matrices and vectors.")
    # Too wide a scalar type can read later objects as values, so take the type that finds most.
    scalar = max(readings, key=lambda scalar: len(readings[scalar]))
    found = readings[scalar]
    if scalar == ">f8":  # Complex single precision takes the same number of bytes.
        source.note("It is read as PETSc's real double precision.")
    if source.selector is None and ("b2" if source.vector else "A2") in found:
        first = "b is its first vector" if source.vector else "A is its first matrix"
        source.note(f"{first}. The file holds {', '.join(found)}.")
    return found


def _petsc_integer(data: bytes) -> str | None:
    for integer in _PETSC_INTEGERS:
        code = int.from_bytes(data[: np.dtype(integer).itemsize])
        if code in (_MATRIX, _VECTOR) and data[0] == 0:
            return integer
    return None


def _petsc_objects(data: bytes, integer: str, scalar: str) -> dict[str, Variable]:
    cursor, found = _Cursor(data), {}
    numbers = {"A": itertools.count(1), "b": itertools.count(1)}
    while cursor.at < len(data):
        code, rows = cursor.take(integer, 2).tolist()
        if code == _VECTOR:
            letter, variable = "b", _dense(cursor.take(scalar, rows), (rows,))
        elif code == _MATRIX:
            letter, (columns, count) = "A", cursor.take(integer, 2).tolist()
            if min(rows, columns) < 0:
                raise ValueError("A dimension is negative.")
            if count == _DENSE:
                variable = _dense(cursor.take(scalar, rows * columns), (rows, columns))
            else:
                starts = np.append(0, np.cumsum(cursor.take(integer, rows), dtype=np.int64))
                indices, values = cursor.take(integer, count), cursor.take(scalar, count)
                load = partial(_sparse, "PETSc", values, indices, starts, (rows, columns))
                variable = Variable((rows, columns), load)
        else:
            raise ValueError("The object is of another class.")
        number = next(numbers[letter])
        found[letter if number == 1 else f"{letter}{number}"] = variable
    return found


def is_qc_cfd(source: SourceFile) -> bool:
    """Whether the sizes at the start account for the file, as a qc-cfd matrix or vector."""
    data = source.data
    if len(data) >= 16 and len(data) == 8 + 8 * int.from_bytes(data[:8], "little"):
        return True
    if len(data) < _QC_CFD.size:
        return False
    real, rows, columns, count = _QC_CFD.unpack_from(data)
    size = _QC_CFD.size + 16 * count + 8 * (rows + 1)
    return real == 1 and min(rows, columns, count) > 0 and len(data) == size


def read_qc_cfd(source: SourceFile) -> Array:
    """A matrix is its values, column indices and row starts; a vector, its length and values."""
    data = source.data
    if len(data) % 8 == 0:
        return _dense(np.frombuffer(data, "<f8", offset=8), (len(data) // 8 - 1,)).load()
    _, rows, columns, count = _QC_CFD.unpack_from(data)
    cursor = _Cursor(data, _QC_CFD.size)
    parts = cursor.take("<f8", count), cursor.take("<i8", count), cursor.take("<i8", rows + 1)
    return _sparse("qc-cfd", *parts, (rows, columns))


def _dense(values: np.ndarray, shape: tuple[int, ...]) -> Variable:
    def load() -> np.ndarray:
        check_dense(shape)
        return as_numbers(values, "The array").reshape(shape).copy()

    return Variable(shape, load)


def _sparse(
    kind: str, values: np.ndarray, indices: np.ndarray, starts: np.ndarray, shape: tuple[int, int]
) -> sp.csr_array:
    check_size(shape, len(values))
    with parsing(kind):
        if starts[-1] != len(values):
            raise ValueError("The rows do not account for the entries.")
        parts = as_numbers(values, "The matrix"), indices.astype(np.int64), starts.astype(np.int64)
        return checked_sparse(sp.csr_array(parts, shape))
