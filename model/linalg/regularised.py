"""A stand-in for the pseudo-inverse of a large sparse matrix, right but for its kernel."""

import math

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse import linalg as spla

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.inverse import (
    Inverse,
    Operator,
    factors_are_small,
    invert,
    is_hermitian,
)


def regularised_inverse(matrix: sp.csr_array, shift: float) -> Inverse:
    """(A ± shift)^-1 if A is Hermitian, and otherwise (A†A + shift²)^-1 A†.

    The second comes from factorising [[shift, A], [A†, -shift]], which does not square A.

    Raises:
        DuhamelError: If the factors would be too large, and no iteration can stand in for them.
    """
    rows, columns = matrix.shape
    if rows == columns and is_hermitian(matrix):
        outward = math.copysign(shift, matrix.diagonal().real.sum())
        solve = _widened(invert(sp.csr_array(matrix + outward * sp.eye_array(rows))).apply, matrix)
        return Inverse(solve, solve)
    upper = [shift * sp.eye_array(rows), matrix]
    lower = [matrix.conj().T, -shift * sp.eye_array(columns)]
    augmented = sp.block_array([upper, lower], format="csr")
    if not factors_are_small(augmented):
        raise DuhamelError("The factors are too large.")
    solve = _widened(spla.splu(augmented.tocsc()).solve, matrix)
    return Inverse(
        lambda vector: solve(np.pad(vector, (0, columns)))[rows:],
        lambda vector: solve(np.pad(vector, (rows, 0)))[:rows],
    )


def _widened(solve: Operator, matrix: sp.csr_array) -> Operator:
    """A solver for the matrix's own type of number, made to take real and complex vectors."""

    def apply(vector: NDArray) -> NDArray:
        if np.iscomplexobj(vector) and not np.iscomplexobj(matrix):
            return apply(vector.real) + 1j * apply(vector.imag)
        return solve(vector.astype(matrix.dtype))

    return apply
