"""Proofs that a Hermitian matrix with a positive diagonal is positive definite.

docs/derivations/definite-systems.md gives both arguments.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.linalg.equilibration import ScaledSystem
from duhamel.model.linalg.norms import EPS
from duhamel.model.linalg.system import LinearSystem

#: Damped Jacobi sweeps on the weights. They are few, whatever kappa is, and never see b.
SWEEPS = 16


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


@functools.lru_cache(maxsize=8)
def discs(system: LinearSystem) -> Discs:
    """The discs with the highest `bottom` that a few sweeps find."""
    diagonal = system.matrix.diagonal().real
    off = sp.csr_array(abs(system.matrix - sp.diags_array(diagonal)))
    starts = [np.ones(system.dimension)]
    if isinstance(system, ScaledSystem) and system.scaling.columns is not None:
        # These undo the scaling, and so keep any dominance that the given matrix had.
        starts.append(system.scaling.columns.min() / system.scaling.columns)
    terms = int(np.diff(system.matrix.indptr).max()) + 4
    operations = len(starts) * (SWEEPS + 1) * (2 * off.nnz + 6 * system.dimension)
    best = Discs(-np.inf, np.inf, starts[0], 0, operations)
    for weights in starts:
        for _ in range(SWEEPS + 1):
            radii = off @ weights / weights
            bottom, top = float(np.min(diagonal - radii)), float(np.max(diagonal + radii))
            if bottom > best.bottom + best.rounding:
                best = Discs(bottom, top, weights, terms * EPS * top, operations)
            weights = weights * (1 + radii / diagonal)
            weights = np.maximum(weights / weights.max(), np.finfo(float).tiny ** 0.5)
    return best


def nearly_dominant(system: LinearSystem) -> bool:
    """Whether the discs reach less far below 0 than any eigenvalue can lie from it."""
    found = discs(system)
    return (found.rounding - found.bottom) * system.inverse_norm < 1


def has_cholesky_factor(system: LinearSystem) -> bool:
    """Whether Cholesky's method runs to its end after a shift that outweighs all its rounding."""
    matrix, size = system.matrix.toarray(), system.dimension
    weights = np.ldexp(1.0, -(np.frexp(matrix.diagonal().real)[1] // 2))
    matrix *= weights
    matrix *= weights[:, None]
    matrix[np.diag_indices(size)] -= 2 * (size + 4) * EPS * matrix.trace().real
    try:
        scipy.linalg.cholesky(matrix, overwrite_a=True, check_finite=False)
    except scipy.linalg.LinAlgError:
        return False
    return True
