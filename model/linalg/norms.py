"""Bounds on ||A|| and ||A^-1||, for a matrix scaled so that its largest entry is near 1.

For a large matrix a bound is a Lanczos estimate plus a margin. It is discarded if a certificate
check or a lower bound shows it to be too low. docs/derivations/norm-bounds.md derives the margins.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.certificates import (
    EPS,
    check_inverse_norm,
    check_norm,
    norm_bound,
    singular_values,
)
from duhamel.model.linalg.inverse import InverseMaps, Operator, singular, start_vector

SVD_ROWS = 1024
LANCZOS_MARGIN = 0.01
LANCZOS_RISK = 1e-9
MAX_CONDITION = 1e14
#: The start vectors that are tried before a matrix is refused.
ATTEMPTS = 3
_SOLVE_ALLOWANCE = 1e-3


@dataclass(frozen=True)
class NormBounds:
    """What is known of a norm: lower <= norm <= upper, and the best estimate between them.

    Unless it is `certified`, `upper` holds only with high probability.
    """

    lower: float
    estimate: float
    upper: float
    certified: bool


def svd_norms(matrix: sp.csr_array) -> tuple[NormBounds, NormBounds]:
    """||A|| and ||A^-1|| from a dense singular value decomposition."""
    values, rounding = singular_values(matrix)
    largest, smallest = float(values[0]), float(values[-1])
    floor = max(2 * rounding, largest / MAX_CONDITION)
    if smallest <= floor:
        rank = np.count_nonzero(values > floor)
        raise singular(f" to double precision: its rank is {rank} of {len(values)}")
    return (
        NormBounds(largest - rounding, largest, largest + rounding, True),
        NormBounds(1 / (smallest + rounding), 1 / smallest, 1 / (smallest - rounding), True),
    )


def sparse_norm(
    matrix: sp.csr_array, *, at_least: float = 0, factorise: bool = True
) -> tuple[NormBounds, NormBounds]:
    """||A|| by Lanczos iteration, and the lower bound on ||A^-1|| that comes with it.

    `at_least` is a known lower bound. Without `factorise`, only matrix-vector checks are tried.
    """
    operator: Any = matrix.toarray() if matrix.nnz > math.prod(matrix.shape) / 2 else matrix
    adjoint = operator.conj().T
    rounding, proved = max(matrix.shape) * EPS, norm_bound(matrix)
    longest = math.sqrt(max((abs(matrix) ** 2).sum(axis=axis).max() for axis in (0, 1)))
    at_least = max(at_least, longest * (1 - rounding))
    for attempt in range(ATTEMPTS):
        ritz = ritz_values(lambda v: adjoint @ (operator @ v), start_vector(matrix, attempt))
        largest = math.sqrt(max(ritz[-1], 0))
        at_least = max(at_least, largest * (1 - rounding))
        upper = min(largest * (1 + LANCZOS_MARGIN), proved)
        if upper < at_least:
            continue
        verdict = upper == proved or check_norm(matrix, upper, factorise=factorise)
        if verdict is not False:
            floor = 1 / math.sqrt(max(ritz[0], 0) + rounding * ritz[-1])
            forward = NormBounds(at_least, max(largest, at_least), upper, bool(verdict))
            return forward, NormBounds(floor, floor, math.inf, False)
    raise _contradicted("||A||")


def sparse_inverse_norm(
    matrix: sp.csr_array, inverse: InverseMaps, norm: float, *, at_least: float = 0
) -> NormBounds:
    """||A^-1|| by Lanczos iteration, certified if possible. `at_least` is a known lower bound."""
    for attempt in range(ATTEMPTS):
        found = _inverse_estimate(matrix, inverse, norm, start_vector(matrix, attempt))
        at_least = max(at_least, found.lower)
        if found.upper < at_least:
            continue
        verdict = check_inverse_norm(matrix, inverse, found.upper)
        if verdict is not False:
            return NormBounds(at_least, max(found.estimate, at_least), found.upper, bool(verdict))
    raise _contradicted("||A^-1||")


def _contradicted(norm: str) -> DuhamelError:
    return DuhamelError(
        f"No bound on {norm} was found: each of {ATTEMPTS} estimates proved too low. "
        "Supply --norm, --inverse-norm and --xi, or describe the system with --kappa."
    )


def _inverse_estimate(
    matrix: sp.csr_array, inverse: InverseMaps, norm: float, start: np.ndarray
) -> NormBounds:
    """||A^-1|| by Lanczos iteration on A^-H A^-1, widened by the error of the solves."""
    too_large = singular(f" to double precision: its condition number passes {MAX_CONDITION:.0e}")
    backward_error = EPS * norm

    def apply(vector: np.ndarray) -> np.ndarray:
        nonlocal backward_error
        solution = inverse.apply(vector)
        size = la.norm(solution, check_finite=False)
        if not size * norm < MAX_CONDITION:
            raise too_large
        backward_error = max(backward_error, la.norm(matrix @ solution - vector) / size)
        return inverse.apply_adjoint(solution)

    estimate = math.sqrt(ritz_values(apply, start)[-1])
    slack = estimate * backward_error
    if estimate * norm >= MAX_CONDITION or slack >= 0.5:
        raise too_large
    # Rounding varies with the scale of A. A fixed allowance keeps that out of the bound.
    upper = estimate * (1 + LANCZOS_MARGIN) / (1 - max(slack, _SOLVE_ALLOWANCE))
    return NormBounds(estimate / (1 + max(4 * slack, 1e-7)), estimate, upper, False)


def ritz_values(gram: Operator, vector: np.ndarray) -> np.ndarray:
    """Ascending Ritz values of B^H B. The last one's square root is ||B|| to LANCZOS_MARGIN.

    The Lanczos polynomial p has ||p(B^H B) v|| = 1 and grows beyond the last Ritz value. So an
    eigenvalue above t has an overlap of at most 1 / p(t) with the start v, and a random v has
    an overlap that small with probability at most sqrt(rows) / p(t).
    """
    rows = len(vector)
    carry = np.zeros_like(vector)
    diagonal: list[float] = []
    couplings: list[float] = []
    while True:
        residual = gram(vector) - carry
        diagonal.append(np.vdot(vector, residual).real)
        residual -= diagonal[-1] * vector
        ritz = la.eigvalsh_tridiagonal(diagonal, couplings)
        couplings.append(la.norm(residual))
        if couplings[-1] == 0:
            return ritz
        bound = ritz[-1] * (1 + LANCZOS_MARGIN) ** 2
        if np.log((bound - ritz) / couplings).sum() >= math.log(math.sqrt(rows) / LANCZOS_RISK):
            return ritz
        carry, vector = couplings[-1] * vector, residual / couplings[-1]
