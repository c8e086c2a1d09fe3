"""A stored matrix with a bound on its norm, which is all that a block encoding needs."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from duhamel.model.linalg import norms
from duhamel.model.linalg.arrays import binary_scale
from duhamel.model.linalg.certificates import norm_bound, singular_values
from duhamel.model.linalg.inverse import is_hermitian

#: A problem on up to this many qubits may be written out, to be measured or simulated.
EXPLICIT_QUBITS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrix:
    """A square matrix. It need not be invertible.

    Attributes:
        matrix: The entries, in float64 or complex128, canonical and with no stored zeros.
        hermitian: Whether `matrix` equals its adjoint exactly.
        norm: An upper bound on its norm.
        inverse_norm: An upper bound on the norm of its inverse.
        padding: The diagonal value that fills it up to a power of two.
    """

    matrix: sp.csr_array = field(repr=False)
    hermitian: bool
    norm: float
    inverse_norm: float = math.inf
    padding: float = field(default=0.0, repr=False)

    @staticmethod
    def zero_padded(matrix: sp.csr_array, norm: float) -> "Matrix":
        """A matrix of this norm or less, filled up with zeros to a power of two."""
        square = resized(matrix, 2 ** qubits_for(matrix.shape[0]))
        return Matrix(matrix=square, hermitian=is_hermitian(square), norm=norm)

    @property
    def dimension(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def n_qubits(self) -> int:
        return qubits_for(self.dimension)

    def padded(self, value: complex | None = None) -> sp.csr_array:
        """A ⊕ `value` I on `n_qubits` qubits. By default the value is `padding`."""
        size, value = 2**self.n_qubits, self.padding if value is None else value
        diagonal = sp.diags_array(value * (np.arange(size) >= self.dimension))
        return sp.csr_array(resized(self.matrix, size) + diagonal.tocsr())


def qubits_for(dimension: int) -> int:
    """The qubits that hold a vector of this length."""
    return max((dimension - 1).bit_length(), 1)


def resized(matrix: sp.csr_array, size: int) -> sp.csr_array:
    """A copy, made `size` by `size` with zeros."""
    square = matrix.copy()
    square.resize((size, size))
    return square


def norm_bounds(matrix: sp.csr_array) -> tuple[float, float]:
    """A lower and an upper bound on the norm of any matrix."""
    if matrix.nnz == 0:
        return 0.0, 0.0
    scale = binary_scale(matrix.data)
    if matrix.shape[0] > norms.SVD_ROWS:
        lower = norms.sparse_norm(matrix / scale)[0].lower
        return lower * scale, norm_bound(matrix / scale) * scale
    values, rounding = singular_values(matrix / scale)
    return float(values[0] - rounding) * scale, float(values[0] + rounding) * scale
