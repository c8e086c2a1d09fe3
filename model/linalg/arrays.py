"""Checks that turn a user's arrays into a clean matrix and right-hand side."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError, SingularError
from duhamel.model.linalg.sparse_checks import check_sparse

# Chosen so that an estimate takes under 4 GB. `python benchmarks/scale.py limits` measures it.
MAX_DIMENSION = 2**21
MAX_ENTRIES = 9_000_000
#: The limit if rows times columns exceeds MAX_ENTRIES. Encoding takes up to 450 bytes an entry.
MAX_SPARSE_ENTRIES = 8_000_000
# Leaves room in double precision for the norm, its inverse and the condition number.
MAX_MAGNITUDE = 1e250


def check_size(shape: tuple[int, ...], entries: int) -> None:
    """Refuse an array beyond the limits, before anything of its size is allocated."""
    most = MAX_ENTRIES if math.prod(shape) <= max(entries, MAX_ENTRIES) else MAX_SPARSE_ENTRIES
    if max(shape, default=0) > MAX_DIMENSION:
        excess = f"A dimension of {max(shape):,} is over the limit of {MAX_DIMENSION:,}"
    elif entries > most:
        excess = f"{entries:,} stored entries are over the limit of {most:,}"
    else:
        return
    raise DuhamelError(f"{excess}. Describe so large a system by its bounds, with --kappa.")


def as_numbers(value: Any, name: str) -> np.ndarray:
    """`value` as a float64 or complex128 array, which may share its memory."""
    if np.ma.is_masked(value):
        raise DuhamelError(f"{name} has masked entries. Fill them in.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise DuhamelError(f"{name} has rows of different lengths.") from None
    if array.dtype == object and not any(isinstance(v, str | bytes | None) for v in array.flat):
        try:
            array = array.astype(complex)  # Fractions, Sympy numbers and long integers.
        except (TypeError, ValueError, OverflowError):
            raise DuhamelError(f"{name} must hold numbers that fit double precision.") from None
    if array.dtype.kind not in "biufc":
        raise DuhamelError(f"{name} must hold numbers, not text or other objects.")
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    with np.errstate(over="ignore", invalid="ignore"):
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def as_dense(array: Any, name: str) -> np.ndarray:
    """`as_numbers` for an array that may be sparse, if all its entries are within the limits."""
    if sp.issparse(array):
        check_size(array.shape, math.prod(array.shape))
        check_sparse(array, name)
    return as_numbers(array.toarray() if sp.issparse(array) else array, name)


def as_csr(array: Any, name: str) -> sp.csr_array:
    """A copy of a dense or sparse 2-D array, if it is well formed and within the limits."""
    if sp.issparse(array):
        check_sparse(array, name)
    check_size(array.shape, array.nnz if sp.issparse(array) else int(np.count_nonzero(array)))
    entries = sp.coo_array(array)
    # Convert first: repeated entries would overflow when summed as small integers.
    return sp.csr_array((as_numbers(entries.data, name), entries.coords), shape=array.shape)


def clean_matrix(value: Any, *, square: bool = True) -> sp.csr_array:
    """A private, canonical copy of a finite matrix, with no stored zeros."""
    if hasattr(value, "matvec"):
        raise DuhamelError(
            "A LinearOperator has no entries to encode. Give its matrix, as in "
            "operator @ numpy.eye(n), or describe it by its bounds, with Problem.from_bounds."
        )
    array: Any = value if sp.issparse(value) else as_numbers(value, "The matrix")
    if 0 in array.shape:
        raise DuhamelError("The matrix is empty. It needs at least one row and one column.")
    if array.ndim != 2:
        raise DuhamelError(f"The matrix must have rows and columns, but has shape {array.shape}.")
    rows, columns = array.shape
    if square and rows != columns:
        raise DuhamelError(f"The matrix is rectangular ({rows} x {columns}). Use --least-squares.")
    check_size(array.shape, 0)
    matrix = as_csr(array, "The matrix")
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        entries = matrix.tocoo()
        at = np.argmin(np.isfinite(entries.data))
        raise DuhamelError(
            f"The matrix is not finite: row {entries.row[at] + 1}, column {entries.col[at] + 1} "
            f"(counting from 1) holds {entries.data[at]}."
        )
    if matrix.nnz == 0:
        raise SingularError("The matrix is singular: every entry is zero.")
    _check_magnitude(matrix.data, "the matrix")
    return matrix


def clean_rhs(
    value: Any, dimension: int, *, name: str = "The right-hand side b", may_be_zero: bool = False
) -> np.ndarray:
    """A private 1-D copy of a finite vector, given as a row or a column."""
    array = value if sp.issparse(value) else as_numbers(value, name)
    if sum(size != 1 for size in array.shape) > 1:
        raise DuhamelError(f"{name} must be one row or one column, but has shape {array.shape}.")
    if (size := math.prod(array.shape)) != dimension:
        raise DuhamelError(f"{name} has {size:,} entries, but the matrix has {dimension:,} rows.")
    rhs = as_dense(array, name).flatten()
    if not np.isfinite(rhs).all():
        at = np.argmin(np.isfinite(rhs))
        raise DuhamelError(f"{name} is not finite: entry {at + 1} (counting from 1) is {rhs[at]}.")
    if rhs.any():
        _check_magnitude(rhs, f"t{name[1:]}")
    elif not may_be_zero:
        raise DuhamelError(f"{name} is zero, so x = 0 and is not a quantum state.")
    return rhs


def binary_scale(values: np.ndarray) -> float:
    """The power of two that brings the largest value near 1. Dividing by it rounds nothing."""
    return math.ldexp(1.0, math.frexp(np.abs(values).max())[1])


def _check_magnitude(values: np.ndarray, name: str) -> None:
    with np.errstate(over="ignore"):
        largest = np.abs(values).max()
    if not 1 / MAX_MAGNITUDE <= largest <= MAX_MAGNITUDE:
        raise DuhamelError(
            f"The largest entry of {name} is {largest:.3g}, outside {1 / MAX_MAGNITUDE:.0e} to "
            f"{MAX_MAGNITUDE:.0e}. Rescale it: the cost does not depend on the scale."
        )
