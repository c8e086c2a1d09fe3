"""Proofs that a proposed bound on ||A|| or ||A^-1|| holds, with rounding accounted for.

Each check returns True for a proof, False for evidence that the bound is too low, and None if it
cannot tell. docs/derivations/norm-bounds.md derives them.
"""

import math
from typing import Any

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.inverse import InverseMaps, dense_is_best, factors_are_small, superlu

EPS = float(np.finfo(float).eps)
#: The relative margin on a bound that is reserved for the rounding errors of a factorisation.
ROUNDING_ROOM = 1e-3
#: The most rows at which all singular values are computed as a last resort, in a few seconds.
LAST_RESORT_ROWS = 2048
#: The most products that forming a sparse A^H A may take.
_GRAM_PRODUCTS = 30_000_000
_WEIGHT_STEPS = 40
_PERRON_STEPS = 12


def norm_bound(matrix: sp.csr_array) -> float:
    """The certified bound ||A|| <= sqrt(||A||_1 ||A||_inf)."""
    sizes = abs(sp.csr_array(matrix))
    product = math.sqrt(sizes.sum(axis=0).max()) * math.sqrt(sizes.sum(axis=1).max())
    return float(product * (1 + _rounding(sizes)))


def check_norm(matrix: sp.csr_array, bound: float, *, factorise: bool = True) -> bool | None:
    """Whether ||A|| <= bound."""
    if _weighted_sums_prove(matrix, bound):
        return True
    if not factorise:
        return None
    room = ROUNDING_ROOM * bound
    part, error = hermitian_part(matrix, room / 2)
    if part is None:
        return _gram_exceeds(matrix, -1, -(bound**2))
    return exceeds(-part, -bound, error) and exceeds(part, -bound, error)


def check_inverse_norm(matrix: sp.csr_array, inverse: InverseMaps, bound: float) -> bool | None:
    """Whether ||A^-1|| <= bound, by the cheapest check that applies."""
    least = (1 + 4 * EPS) / bound
    if _positive_vectors_prove(matrix, inverse, least):
        return True
    verdict = _check_definite(matrix, least)
    if verdict is None:
        verdict = _gram_exceeds(matrix, 1, least**2)
    if verdict is None and matrix.shape[0] <= LAST_RESORT_ROWS:
        values, rounding = singular_values(matrix)
        if abs(values[-1] - least) > rounding:
            return bool(values[-1] > least)
    return verdict


def singular_values(matrix: sp.csr_array) -> tuple[np.ndarray, float]:
    """All singular values, largest first, and how far rounding is taken to move each."""
    values = la.svdvals(matrix.toarray())
    return values, (len(values) + 8) * EPS * float(values[0])


def _rounding(matrix: Any) -> float:
    """The relative error of a sum of products along any row or column, real or complex."""
    lines = (np.diff(matrix.indptr), np.bincount(matrix.indices, minlength=1))
    return float(max(line.max() for line in lines) + 8) * EPS


def _weighted_sums_prove(matrix: sp.csr_array, bound: float) -> bool:
    """Try ||A||^2 <= max_i (|A|^T |A| v)_i / v_i, with a positive v from power iteration."""
    sizes, weights = abs(matrix), np.ones(matrix.shape[1])
    target = bound**2 / (1 + 3 * _rounding(matrix))
    for _ in range(_WEIGHT_STEPS):
        image = sizes.T @ (sizes @ weights)
        if (image <= target * weights).all():
            return True
        if image @ weights > target * (weights @ weights):  # Then no weights can succeed.
            break
        weights = np.maximum(image / image.max(), 1e-100)
    return False


def _positive_vectors_prove(matrix: sp.csr_array, inverse: InverseMaps, least: float) -> bool:
    """If M v >= s w and M^T w >= t v for positive v and w, then ||M^-1||^2 <= 1 / (s t).

    M is A with each row signed to make its diagonal entry positive, and must have no other
    positive entry. The solves only propose v and w, so this needs no factorisation.
    """
    if np.iscomplexobj(matrix):
        return False
    signs = np.sign(matrix.diagonal())
    positive = np.count_nonzero(matrix.data * np.repeat(signs, np.diff(matrix.indptr)) > 0)
    if not signs.all() or positive > len(signs):
        return False
    sizes, rounding = abs(matrix), 2 * _rounding(matrix)
    v = np.ones(len(signs))
    for _ in range(_PERRON_STEPS):
        try:
            # The floor keeps every entry well above the error of an iterative solve.
            w = signs * inverse.apply_adjoint(v / v.max() + 1e-6)
            v = inverse.apply(signs * w)
        except DuhamelError:
            return False
        if not (v.min() > 0 and w.min() > 0):
            return False
        s = ((signs * (matrix @ v) - rounding * (sizes @ v)) / w).min()
        t = ((matrix.T @ (signs * w) - rounding * (sizes.T @ w)) / v).min()
        if s > 0 and s * t >= least**2 * (1 + 8 * EPS):
            return True
    return False


def hermitian_part(matrix: sp.csr_array, within: float) -> tuple[sp.csr_array | None, float]:
    """(A + A^H) / 2 and a bound on its distance from A, if that is `within` the limit."""
    if matrix.shape[0] != matrix.shape[1]:
        return None, math.inf
    # One row shows most matrices to be far from Hermitian, and saves copying a large one.
    if abs(matrix[:1] - matrix[:, :1].conj().T).max() > 2 * within:
        return None, math.inf
    part = sp.csr_array((matrix + matrix.conj().T) / 2)
    distance = norm_bound(sp.csr_array(matrix - part))
    return (part if distance <= within else None), distance


def _check_definite(matrix: sp.csr_array, least: float) -> bool | None:
    """Whether a definite matrix has no eigenvalue within `least` of zero."""
    diagonal = matrix.diagonal().real
    if not (diagonal * diagonal[0] > 0).all():
        return None
    part, error = hermitian_part(matrix, ROUNDING_ROOM * least / 2)
    if part is None:
        return None
    part = part * np.sign(diagonal[0])
    verdict = exceeds(part, least, error)
    # An indefinite matrix also fails this test, although the bound may hold for it.
    if verdict is False and _factorisation_error(part, 0) == math.inf:
        return None
    return verdict


def _gram_exceeds(matrix: sp.csr_array, sign: int, floor: float) -> bool | None:
    """Whether every eigenvalue of sign * A^H A is at least `floor`."""
    error = _rounding(matrix) * min(norm_bound(matrix), la.norm(matrix.data) * (1 + 1e-6)) ** 2
    if error > ROUNDING_ROOM * abs(floor):
        return None
    products = np.square(np.diff(matrix.indptr), dtype=float).sum()
    if dense_is_best(matrix, products > _GRAM_PRODUCTS):
        dense = matrix.toarray()
        return exceeds(sign * (dense.conj().T @ dense), floor, error)
    if products > _GRAM_PRODUCTS:
        return None
    return exceeds(sp.csr_array(sign * (matrix.conj().T @ matrix)), floor, error)


def exceeds(matrix: Any, floor: float, error: float) -> bool | None:
    """Whether every Hermitian matrix within `error` of this one has no eigenvalue below `floor`.

    It is factorised with a shift a little above `floor`, which leaves room for all the errors.
    """
    room = 2 * ROUNDING_ROOM * abs(floor)
    # Subtracting the shift rounds the diagonal.
    error += 2 * EPS * (abs(matrix.diagonal()).max() + abs(floor))
    if error + 8 * EPS * abs(matrix).sum(axis=1).max() > room:
        return None  # Rounding alone could make a pivot negative.
    lost = _factorisation_error(matrix, floor + room)
    if lost == math.inf:
        return False
    return True if lost is not None and lost + error <= room else None


def _factorisation_error(matrix: Any, shift: float) -> float | None:
    """A bound on the distance from matrix - shift I to a positive definite matrix.

    It is infinite if a pivot is not positive, and None if the factors would be too large.
    """
    if not sp.issparse(matrix):
        return cholesky_error(matrix.copy(), shift)
    if not dense_is_best(matrix) and factors_are_small(matrix):
        return _sparse_error(sp.csr_array(matrix - shift * sp.eye_array(matrix.shape[0])))
    return cholesky_error(matrix.toarray(), shift) if dense_is_best(matrix, True) else None


def cholesky_error(matrix: np.ndarray, shift: float) -> float:
    """`_factorisation_error` for a dense matrix, which is overwritten.

    The computed R has |R^H R - B| <= gamma |R^H| |R| (Higham 2002, Theorem 10.3).
    """
    matrix[np.diag_indices_from(matrix)] -= shift
    try:
        sizes = abs(la.cholesky(matrix.T, overwrite_a=True, check_finite=False))
    except la.LinAlgError:
        return math.inf
    spread = min((sizes.T @ sizes.sum(axis=1)).max(), np.vdot(sizes.T, sizes.T))
    return float((len(matrix) + 8) * EPS * spread)


def _sparse_error(matrix: sp.csr_array) -> float | None:
    """The computed factors have |L U - B| <= gamma |L| |U| (Higham 2002, Theorem 9.3).

    With D the real part of U's diagonal, L U = L D L^H + L (U - D L^H), and L D L^H is positive.
    """
    try:
        factors = superlu(matrix, symmetric=True, pivot=False)
    except (MemoryError, RuntimeError):
        return None
    if not np.array_equal(factors.perm_r, factors.perm_c):
        return math.inf  # A row is swapped only for a pivot of zero.
    lower, upper = sp.csc_array(factors.L), sp.csr_array(factors.U)
    del factors
    pivots = upper.diagonal().real
    if not (pivots > 0).all():
        return math.inf
    mismatch = abs(upper - sp.diags_array(pivots) @ lower.conj().T)
    gamma = _rounding(lower)
    lower, upper = abs(lower), abs(upper)
    column_sums = lower.sum(axis=0)
    by_rows = lower @ (gamma * upper.sum(axis=1) + 2 * mismatch.sum(axis=1))
    by_columns = gamma * (upper.T @ column_sums) + 2 * (mismatch.T @ column_sums)
    error = math.sqrt(by_rows.max() * by_columns.max())
    return error if math.isfinite(error) else None
