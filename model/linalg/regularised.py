"""An approximate pseudo-inverse of a large sparse matrix, accurate outside its kernel."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse import linalg as spla

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.inverse import (
    InverseMaps,
    any_dtype,
    factors_are_small,
    invert,
    is_hermitian,
)


def regularised_inverse(matrix: sp.csr_array, shift: float) -> InverseMaps:
    """(A ± shift)^-1 if A is Hermitian, and otherwise (A†A + shift²)^-1 A†.

    The second comes from factorising [[shift, A], [A†, -shift]], which avoids forming A†A.

    Raises:
        DuhamelError: If the factors would be too large, and iteration cannot be used instead.
    """
    rows, columns = matrix.shape
    if rows == columns and is_hermitian(matrix):
        outward = math.copysign(shift, matrix.diagonal().real.sum())
        solve = any_dtype(invert(sp.csr_array(matrix + outward * sp.eye_array(rows))).apply, matrix)
        return InverseMaps(solve, solve)
    upper = [shift * sp.eye_array(rows), matrix]
    lower = [matrix.conj().T, -shift * sp.eye_array(columns)]
    augmented = sp.block_array([upper, lower], format="csr")
    if not factors_are_small(augmented):
        raise DuhamelError("The factors are too large.")
    solve = any_dtype(spla.splu(augmented.tocsc()).solve, matrix)
    return InverseMaps(
        lambda vector: solve(np.pad(vector, (0, columns)))[rows:],
        lambda vector: solve(np.pad(vector, (rows, 0)))[:rows],
    )
