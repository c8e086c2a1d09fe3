"""Proofs that a Hermitian matrix with a positive diagonal is positive definite.

docs/derivations/definite-systems.md gives both arguments.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.linalg.certificates import EPS, cholesky_error
from duhamel.model.linalg.matrix import Matrix

#: Damped Jacobi sweeps on the weights. They are few, whatever kappa is, and never see b.
SWEEPS = 16
#: A matrix that is not nearly dominant is factorised and encoded densely, up to this size.
DENSE_ROWS = 4096


class Discs(NamedTuple):
    """An interval that holds every Gershgorin disc of A, under these positive weights.

    Attributes:
        rounding: How far rounding can have moved `bottom`.
        operations: The arithmetic that finding the weights took.
    """

    bottom: float
    top: float
    weights: NDArray
    rounding: float
    operations: int

    def nearly_dominant(self, inverse_norm: float) -> bool:
        """Whether the discs reach less far below 0 than any eigenvalue can lie from it."""
        return (self.rounding - self.bottom) * inverse_norm < 1


def discs(system: Matrix, column_scales: NDArray | None = None) -> Discs:
    """The discs with the highest `bottom` that a few sweeps find.

    Args:
        column_scales: The weights that the columns were scaled by, if they were.
    """
    diagonal = system.matrix.diagonal().real
    off = sp.csr_array(abs(system.matrix - sp.diags_array(diagonal)))
    starts = [np.ones(system.dimension)]
    if column_scales is not None:
        # These undo the scaling, and so keep any dominance that the given matrix had.
        starts.append(column_scales.min() / column_scales)
    terms = int(np.diff(system.matrix.indptr).max()) + 4
    operations = len(starts) * (SWEEPS + 1) * (2 * off.nnz + 6 * system.dimension)
    best = Discs(-np.inf, np.inf, starts[0], 0, operations)
    for weights in starts:
        for _ in range(SWEEPS + 1):
            radii = off @ weights / weights
            bottom, top = float(np.min(diagonal - radii)), float(np.max(diagonal + radii))
            if bottom > best.bottom + best.rounding:
                best = Discs(bottom, top, weights, terms * EPS * top, operations)
            weights = weights * (1 + radii / np.where(diagonal > 0, diagonal, 1))
            weights = np.maximum(weights / weights.max(), np.finfo(float).tiny ** 0.5)
    return best


def has_cholesky_factor(system: Matrix) -> bool:
    """Whether Cholesky's method runs to its end after a shift that outweighs all its rounding."""
    matrix, size = system.matrix.toarray(), system.dimension
    weights = np.ldexp(1.0, -(np.frexp(matrix.diagonal().real)[1] // 2))
    matrix *= weights
    matrix *= weights[:, None]
    return cholesky_error(matrix, shift=2 * (size + 4) * EPS * matrix.trace().real) < np.inf
