"""An explicit system of any shape and rank, whose answer is A⁺b.

docs/derivations/least-squares.md derives the bounds.
"""

import contextlib
import itertools
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import binary_scale, clean_matrix, clean_rhs
from duhamel.model.linalg.equilibration import full_rank_if_scaled
from duhamel.model.linalg.inverse import is_hermitian
from duhamel.model.linalg.matrix import resized
from duhamel.model.linalg.norms import EPS
from duhamel.model.linalg.spectrum import Spectrum, spectrum
from duhamel.model.linalg.system import (
    PROVED,
    LeastSquares,
    LinearSystem,
    TruncationError,
    choose_bound,
    choose_xi,
    describe_bounds,
    positive,
)

#: The default threshold of the rank, unless the size of the matrix makes rounding larger.
RANK_THRESHOLD = 1e-12
#: No linear solver answers a dropped singular value s with more than SLOPE kappa² s.
SLOPE = 25
#: That holds for kappa s up to a tenth, and the preconditioner may triple kappa.
_LARGEST_DROPPED = 1 / 30
#: The constant of the bound for a solver that takes b to be in the range of A.
IN_RANGE_CONSTANT = 40 * SLOPE
#: A larger residual is never put down to rounding: single precision, or six printed digits.
ROUNDING_RESIDUAL = 1e-5
_REFINEMENTS = 8
#: The most non-zeros for which a residual is summed exactly, in about a second.
_EXACT_ENTRIES = 10**6


@dataclass(frozen=True, eq=False, kw_only=True)
class RectangularSystem(LinearSystem):
    """A system that need not be square or invertible. Build one with `least_squares_system`.

    `matrix` and `rhs` are padded with zeros to `dimension`, the longer side, which is how the
    encodings take them. `inverse_norm` and `xi` are those of the pseudo-inverse, and
    `range_share` is a lower bound on ||A x|| / ||b||.
    """

    least_squares: LeastSquares = field()
    solution: NDArray = field(repr=False)

    def unpadded(self) -> tuple[sp.csr_array, NDArray]:
        rows, columns = self.least_squares.rows, self.least_squares.columns
        return sp.csr_array(self.matrix[:rows, :columns]), self.rhs[:rows]

    def solve(self) -> np.ndarray:
        """x = A⁺b, with one entry for each column of A."""
        if not 1e-300 < abs(self.solution).max() < 1e300:
            raise DuhamelError("The solution is beyond double precision's range. Rescale A or b.")
        return self.solution.copy()


def rank_threshold_for(shape: tuple[int, ...], given: float | None) -> float:
    """The fraction of the largest singular value under which another counts as zero."""
    if given is None:
        return max(RANK_THRESHOLD, 4 * (max(shape) + 8) * EPS)
    return in_range("rank_threshold", given, 0, 0.5)


def any_system(
    matrix: Any, rhs: Any, *, threshold: float | None, symmetrise: bool = True, **bounds: Any
) -> LinearSystem:
    """The usual system for a square matrix of full rank, and otherwise a rectangular one."""
    matrix = clean_matrix(matrix, square=False)
    threshold = rank_threshold_for(matrix.shape, threshold)
    if matrix.shape[0] == matrix.shape[1]:
        # Whatever is wrong with more than the rank is refused again below.
        with contextlib.suppress(DuhamelError):
            system = LinearSystem.from_arrays(matrix, rhs, symmetrise=symmetrise, **bounds)
            solved = system.xi_error > 0
            if solved and threshold * system.condition_number < 1:
                return system
    return least_squares_system(matrix, rhs, threshold=threshold, **bounds)


def least_squares_system(
    matrix: Any,
    rhs: Any,
    *,
    threshold: float,
    norm: float | None = None,
    inverse_norm: float | None = None,
    xi: float | None = None,
) -> RectangularSystem:
    """Check and measure a system, as `LinearSystem.from_arrays` does for an invertible one.

    Raises:
        DuhamelError: If the rank is unclear, b is orthogonal to the range of A, or a supplied
            value is wrong.
    """
    norm, inverse_norm = positive(norm, "--norm"), positive(inverse_norm, "--inverse-norm")
    xi, matrix = positive(xi, "--xi"), clean_matrix(matrix, square=False)
    rows, columns = matrix.shape
    all_ones = rhs is None
    rhs = np.ones(rows) if rhs is None else clean_rhs(rhs, rows)

    scale, rhs_scale = binary_scale(matrix.data), binary_scale(rhs)
    scaled, length = matrix / scale, float(np.linalg.norm(rhs / rhs_scale))
    found = spectrum(scaled, threshold)
    fit = _fit(scaled, found, rhs / rhs_scale)
    if fit.reached <= 4 * found.row_space_error * length:
        remedy = "Give b with --rhs" if all_ones else "Check b, or lower --rank-threshold"
        raise DuhamelError(
            f"b{', which is all ones,' if all_ones else ''} is orthogonal to the range of the "
            f"matrix, to within rounding. So x = 0, which is not a quantum state. {remedy}."
        )
    size = float(np.linalg.norm(fit.solution))
    error = fit.error / size + found.row_space_error**2 + (max(rows, columns) + 8) * EPS
    if error >= 0.5:
        raise truncation_matters(threshold, "entirely")
    xi, xi_error = choose_xi(xi, size / length / scale, error)
    norm, norm_source = choose_bound(norm, found.norm, scale, "--norm")
    inverse_norm, source = choose_bound(
        inverse_norm, found.inverse_norm, 1 / scale, "--inverse-norm"
    )
    notes = [describe_bounds(norm_source, source, inverse="A^+")]

    if found.rank < rows and (scaled_form := full_rank_if_scaled(matrix, rhs, threshold)):
        warning = "The rank falls short only because of the scaling of A, so x is not A^-1 b."
        notes.append(warning + scaled_form.advice())

    onto = found.rank == rows
    outside = 0.0 if onto else _outside(scaled, found, rhs / rhs_scale, fit)
    inverse, least = inverse_norm * scale, size * (1 - error)
    if found.inverse_norm.upper * found.dropped > _LARGEST_DROPPED:
        raise truncation_matters(threshold, "entirely")
    if inverse * found.dropped > _LARGEST_DROPPED:
        raise DuhamelError(
            f"With --inverse-norm {inverse_norm:.3g}, the solver would invert singular values that "
            "count as zero. Give a closer bound, or leave it out."
        )
    strayed = inverse**2 * min(fit.coupling, found.dropped * outside)
    in_range = found.norm.upper**2 * inverse * strayed / length + (inverse * outside / least) ** 2
    dimension = max(rows, columns)
    square = resized(matrix, dimension)
    with np.errstate(over="ignore", under="ignore"):
        solution = (fit.solution / scale * rhs_scale).astype(np.result_type(matrix.dtype, rhs))
    return RectangularSystem(
        matrix=square,
        rhs=np.pad(rhs, (0, dimension - rows)),
        hermitian=is_hermitian(square),
        norm=norm,
        inverse_norm=inverse_norm,
        xi=min(xi, inverse_norm),
        xi_error=xi_error,
        condition_number=max(found.norm.estimate * found.inverse_norm.estimate, 1.0),
        certified={norm_source, source} <= PROVED,
        notes=tuple(notes),
        least_squares=LeastSquares(
            rows=rows,
            columns=columns,
            rank=found.rank,
            threshold=threshold,
            residual=fit.residual / length if outside > EPS * length else 0.0,
            consistent=bool(outside <= ROUNDING_RESIDUAL * length),
        ),
        truncation=TruncationError(SLOPE * strayed / least, IN_RANGE_CONSTANT * in_range),
        range_share=min(fit.reached / length - found.row_space_error, 1.0),
        solution=solution,
        direction=(fit.solution / size).astype(solution.dtype),
    )


def truncation_matters(threshold: float, effect: str) -> DuhamelError:
    """The refusal of a system whose dropped singular values matter."""
    return DuhamelError(
        f"The singular values under the rank threshold {threshold:.2g} are still in the encoded "
        f"matrix, and with this b they could change x {effect}. Allow a larger error, lower "
        "--rank-threshold to keep them, or remove from b its part outside the range of A."
    )


class _Fit(NamedTuple):
    """A computed x, with bounds that include rounding. The last two are plain measurements.

    Attributes:
        error: On the error of x within the row space.
        outside: On the norm of the part of b outside the range.
        coupling: On the norm of A† times that part.
        reached, residual: ||A x|| and ||A x - b||.
    """

    solution: NDArray
    error: float
    outside: float
    coupling: float
    reached: float
    residual: float


def _fit(matrix: sp.csr_array, found: Spectrum, rhs: NDArray) -> _Fit:
    """Refine x and its residual r together, in extended precision: r + A x = b and A† r = 0."""
    narrow = np.result_type(matrix.dtype, rhs.dtype)
    wide = np.result_type(narrow, np.longdouble)
    forward, adjoint = matrix.astype(wide), sp.csr_array(matrix.conj().T).astype(wide)
    inverse = found.inverse
    solution, residual = np.zeros(matrix.shape[1], wide), np.zeros(len(rhs), wide)
    for _ in range(_REFINEMENTS):
        defect = rhs - residual - forward @ solution
        reachable = inverse.apply_adjoint((adjoint @ residual).astype(narrow))
        step = inverse.apply((defect + reachable).astype(narrow))
        solution, residual = solution + step, residual + defect - forward @ step

    def bounded(operator: sp.csr_array, vector: NDArray, *others: NDArray) -> float:
        """A bound on the norm of `operator @ vector` plus the others."""
        sizes = abs(operator) @ abs(vector) + sum(map(abs, others))
        rounding = np.finfo(np.longdouble).eps * (np.diff(operator.indptr) + 4) * sizes
        return float(np.linalg.norm(operator @ vector + sum(others)) + np.linalg.norm(rounding))

    slack, normal = bounded(forward, solution, residual, -rhs), bounded(adjoint, residual)
    # What A makes of the part of x that has strayed onto dropped singular vectors.
    stray = found.dropped * found.row_space_error * float(np.linalg.norm(solution))
    inverse_norm, distance = found.inverse_norm.upper, float(np.linalg.norm(residual))
    return _Fit(
        solution=solution,
        error=inverse_norm * (slack + inverse_norm * normal),
        outside=distance + slack + stray,
        coupling=normal + found.dropped * (slack + stray),
        reached=math.sqrt(float(np.sum(abs(forward @ solution) ** 2))),
        residual=distance,
    )


def _outside(matrix: sp.csr_array, found: Spectrum, rhs: NDArray, fit: _Fit) -> float:
    """`fit.outside`, sharpened if it is mostly the rounding of A x.

    b has the same part outside the range as its exact residual, whose own fit rounds far less.
    """
    if fit.outside < 2 * fit.residual or matrix.nnz > _EXACT_ENTRIES:
        return fit.outside
    x = fit.solution.astype(np.result_type(matrix.dtype, rhs.dtype))
    rest = exact_residual(matrix, x, rhs)
    stray = found.dropped * (found.row_space_error + EPS) * float(np.linalg.norm(x))
    rounding = EPS * float(np.linalg.norm(rest))
    return min(fit.outside, _fit(matrix, found, rest).outside + stray + rounding)


def exact_residual(matrix: sp.csr_array, x: NDArray, b: NDArray) -> NDArray:
    """b - A x with a single rounding in each entry, for doubles that are far from overflow."""
    if any(map(np.iscomplexobj, (matrix, x, b))):
        real = sp.block_array([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        parts = exact_residual(sp.csr_array(real), np.r_[x.real, x.imag], np.r_[b.real, b.imag])
        return parts[: len(b)] + 1j * parts[len(b) :]
    pairs = itertools.product(_halves(matrix.data), _halves(x[matrix.indices]))
    terms = np.column_stack([-entries * values for entries, values in pairs])
    rows = zip(b, itertools.pairwise(matrix.indptr), strict=True)
    return np.array([math.fsum([value, *terms[start:end].flat]) for value, (start, end) in rows])


def _halves(values: NDArray) -> tuple[NDArray, NDArray]:
    """Veltkamp's split into parts of 26 bits, whose products are exact."""
    spread = values * (2**27 + 1)
    high = spread - (spread - values)
    return high, values - high
