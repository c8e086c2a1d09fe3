"""An explicit linear system A x = b, checked and measured."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg import norms
from duhamel.model.linalg.arrays import binary_scale, clean_matrix, clean_rhs
from duhamel.model.linalg.certificates import hermitian_part, norm_bound
from duhamel.model.linalg.inverse import (
    InverseMaps,
    check_structure,
    invert,
    is_hermitian,
    refined_solve,
    singular,
)
from duhamel.model.linalg.matrix import Matrix
from duhamel.model.linalg.norms import EPS, NormBounds

# Asymmetry, relative to ||A||, that single precision or six printed digits can explain.
ROUNDING_ASYMMETRY = 1e-5
MAX_SYMMETRISATION_ERROR = 1e-9
# A supplied xi may be rounded to three digits.
XI_TOLERANCE = 0.01


@dataclass(frozen=True)
class LeastSquares:
    """The shape and rank of a system whose answer is A⁺b. What is None is not known.

    Attributes:
        threshold: Singular values below this fraction of the largest count as zero.
        residual: ||A x - b|| / ||b||.
        consistent: Whether b is known to lie in the range of A.
    """

    rows: int
    columns: int
    rank: int | None
    threshold: float | None
    residual: float | None
    consistent: bool

    @classmethod
    def invertible(cls, size: int, threshold: float | None = None) -> Self:
        return cls(size, size, size, threshold, 0.0, True)


class TruncationError(NamedTuple):
    """Bounds on how far the residual and the dropped singular values can move x, relatively.

    Attributes:
        linear: For a solver that is linear in b and uses no preconditioner.
        in_range: For any solver, if b is taken to lie in the range of A.
    """

    linear: float = 0.0
    in_range: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearSystem(Matrix):
    """A square, invertible system A x = b. Build one with `from_arrays`.

    Its `padding` lies between the extreme singular values of A.

    Attributes:
        rhs: b, as given and not normalised.
        xi: ||A^-1 b|| / ||b||.
        xi_error: A bound on the relative error of `xi`; 0 for a value taken on trust.
        condition_number: The best estimate of ||A|| ||A^-1||.
        certified: Whether both norm bounds are proved, not estimated or taken on trust.
        notes: How the bounds were found, and any change to A, one line each.
        symmetrisation_error: A bound on the relative change in x from making A Hermitian.
        direction: x / ||x||, if the system was solved to measure it.
        least_squares, truncation, range_share: These are for a `RectangularSystem`.
    """

    rhs: np.ndarray = field(repr=False)
    xi: float
    xi_error: float
    condition_number: float
    certified: bool
    notes: tuple[str, ...]
    symmetrisation_error: float = 0.0
    direction: np.ndarray | None = field(default=None, repr=False)
    least_squares: LeastSquares | None = None
    truncation: TruncationError = field(default_factory=TruncationError)
    range_share: float = 1.0

    @classmethod
    def from_arrays(
        cls,
        matrix: Any,
        rhs: Any = None,
        *,
        norm: float | None = None,
        inverse_norm: float | None = None,
        xi: float | None = None,
        symmetrise: bool = True,
    ) -> Self:
        """Check and measure a system given as arrays or SciPy sparse matrices.

        The arguments are those of `Problem.from_arrays`. With `symmetrise`, an asymmetry too small
        to matter is removed.

        Raises:
            DuhamelError: If the system has no unique non-zero solution, is beyond the limits,
                or contradicts a supplied value.
        """
        norm, inverse_norm = positive(norm, "--norm"), positive(inverse_norm, "--inverse-norm")
        xi = positive(xi, "--xi")
        matrix = clean_matrix(matrix)
        rows = matrix.shape[0]
        notes, direction = [], None
        rhs = np.ones(rows) if rhs is None else clean_rhs(rhs, rows)
        check_structure(matrix)

        scale = binary_scale(matrix.data)
        scaled, unit_rhs = matrix / scale, rhs / binary_scale(rhs)
        small = rows <= norms.SVD_ROWS
        if small:
            forward, backward = norms.svd_norms(scaled)
        else:
            forward, backward = norms.sparse_norm(scaled, factorise=None in (inverse_norm, xi))
        if small or inverse_norm is None or xi is None:
            inverse = invert(scaled)
            if not small:
                backward = norms.sparse_inverse_norm(
                    scaled, inverse, forward.estimate, at_least=backward.lower
                )
            solution, residual = refined_solve(scaled, inverse, unit_rhs)
            size = float(np.linalg.norm(solution))
            length = float(np.linalg.norm(unit_rhs))
            forward, backward = _reconciled(
                scaled, inverse, forward, backward, size / length, residual / length
            )
            measured, direction = size / length / scale, solution / size
            error = backward.upper * residual / size + (rows + 8) * EPS
            xi, xi_error = choose_xi(xi, measured, error)
            condition_number = forward.estimate * backward.estimate
        else:
            # ||b||^2 = <A^H b, x> <= ||A^H b|| ||x||, which needs no solve.
            floor = np.linalg.norm(unit_rhs) / np.linalg.norm(scaled.conj().T @ unit_rhs)
            _check_unsolved_xi(xi, float(floor) / scale, inverse_norm)
            backward = replace(backward, lower=max(backward.lower, float(floor) * (1 - 1e-6)))
            seen = (1 - 1e-6) / float(floor)
            if seen > forward.upper:
                forward, _ = norms.sparse_norm(scaled, at_least=seen, factorise=False)
            forward = replace(forward, lower=max(forward.lower, seen))
            xi_error, condition_number = 0.0, forward.estimate * scale * inverse_norm
            notes.append("xi is as supplied, and is taken to be exact.")

        norm, norm_source = choose_bound(norm, forward, scale, "--norm")
        inverse_norm, source = choose_bound(inverse_norm, backward, 1 / scale, "--inverse-norm")
        notes.append(describe_bounds(norm_source, source))
        typical = np.sort(abs(matrix.diagonal()))[rows // 2]
        # The slack keeps an exact diagonal value that the estimates miss only by rounding.
        least = max(scale / backward.estimate * (1 - 8 * EPS), 1 / inverse_norm)
        most = min(scale * forward.estimate * (1 + 8 * EPS), norm)
        system = cls(
            matrix=matrix,
            rhs=rhs,
            hermitian=is_hermitian(matrix),
            norm=norm,
            inverse_norm=inverse_norm,
            # The true xi lies in this range, so this only undoes rounding, ours or the user's.
            xi=min(max(xi, 1 / norm), inverse_norm),
            xi_error=xi_error,
            condition_number=max(condition_number, 1.0),
            certified={norm_source, source} <= PROVED,
            notes=tuple(notes),
            direction=direction,
            padding=float(np.clip(typical, least, most)),
        )
        return system if system.hermitian else system._settle_asymmetry(symmetrise)

    def unpadded(self) -> tuple[sp.csr_array, np.ndarray]:
        """A and b in the shapes that they were given in."""
        return self.matrix, self.rhs

    def solve(self) -> np.ndarray:
        """x = A^-1 b, by a classical solve with iterative refinement."""
        scale, rhs_scale = binary_scale(self.matrix.data), binary_scale(self.rhs)
        if not 1e-300 < self.xi * rhs_scale < 1e300:
            raise DuhamelError("The solution is beyond double precision's range. Rescale A or b.")
        scaled = self.matrix / scale
        solution, residual = refined_solve(scaled, invert(scaled), self.rhs / rhs_scale)
        if not residual < 0.01 * np.linalg.norm(self.rhs / rhs_scale):
            raise singular(" to double precision, despite the supplied bounds")
        return (solution / scale * rhs_scale).astype(np.result_type(scaled.dtype, self.rhs.dtype))

    def padded_rhs(self) -> np.ndarray:
        """The state b / ||b|| on `n_qubits` qubits, padded with zeros."""
        rhs = self.rhs / binary_scale(self.rhs)
        return np.pad(rhs / np.linalg.norm(rhs), (0, 2**self.n_qubits - self.dimension))

    def _settle_asymmetry(self, symmetrise: bool) -> Self:
        """Replace A by its Hermitian part H if that is harmless, and note the decision."""
        part, asymmetry = hermitian_part(self.matrix, ROUNDING_ASYMMETRY * norm_bound(self.matrix))
        if part is None:
            return self
        # x_H - x = H^-1 (A - H) x, and ||H^-1|| <= ||A^-1|| / (1 - shift).
        shift = asymmetry * self.inverse_norm
        found = f"A is Hermitian only to {asymmetry / self.norm:.1e} of its norm"
        if not symmetrise or shift > MAX_SYMMETRISATION_ERROR:
            effect = f"by {shift / (1 - shift):.1e}" if shift < 0.5 else "entirely"
            note = f"{found}; it stays non-Hermitian, as symmetrising could move x {effect}."
            return replace(self, notes=(*self.notes, note))
        error = shift / (1 - shift)
        note = f"{found}; its Hermitian part is used, which moves x by at most {error:.1e}."
        return replace(
            self,
            matrix=clean_matrix(part),
            hermitian=True,
            norm=self.norm + asymmetry,
            inverse_norm=self.inverse_norm * (1 + error),
            xi_error=self.xi_error + 2 * error,
            notes=(*self.notes, note),
            symmetrisation_error=error,
        )


_UNSOLVED = " to double precision: its solution cannot be computed"
_CERTIFIED = "certified"
_CONFIRMED = "supplied and confirmed"
_SUPPLIED = "supplied and not certified"
_ESTIMATED = f"estimated (Lanczos, {norms.LANCZOS_MARGIN:.0%} margin) and not certified"
#: The sources of a bound, as `choose_bound` gives them, that prove it.
PROVED = {_CERTIFIED, _CONFIRMED}


def positive(value: Any, option: str) -> float | None:
    """A supplied value as a float, if it is given."""
    return None if value is None else in_range(option, value, 1e-300, 1e300)


def _reconciled(
    matrix: sp.csr_array,
    inverse: InverseMaps,
    forward: NormBounds,
    backward: NormBounds,
    size: float,
    residual: float,
) -> tuple[NormBounds, NormBounds]:
    """The norms, found again if they contradict a solution x of this size, for ||b|| = 1.

    ||A x|| is 1 to within the residual, and ||A x|| / ||x|| lies between 1 / ||A^-1|| and ||A||.
    """
    if not 0 < size < np.inf:
        raise singular(_UNSOLVED)
    slack = 1 - (matrix.shape[0] + 8) * EPS
    norm, inverse_norm = slack * (1 - residual) / size, slack * size / (1 + residual)
    if norm > forward.upper:
        forward, _ = norms.sparse_norm(matrix, at_least=norm)
    if inverse_norm > backward.upper:
        backward = norms.sparse_inverse_norm(
            matrix, inverse, forward.estimate, at_least=inverse_norm
        )
    return (
        replace(forward, lower=max(forward.lower, norm)),
        replace(backward, lower=max(backward.lower, inverse_norm)),
    )


def choose_bound(
    supplied: float | None, known: NormBounds, unit: float, option: str
) -> tuple[float, str]:
    """The bound to use, in the user's units, and where it comes from."""
    if supplied is None:
        return float(known.upper * unit), _CERTIFIED if known.certified else _ESTIMATED
    if supplied < known.lower * unit:
        raise DuhamelError(
            f"{option} {supplied!r} is not an upper bound: the true value is at least "
            f"{known.lower * unit:.15g}. Raise it, or leave it out."
        )
    confirmed = known.certified and supplied >= known.upper * unit * (1 - 1e-12)
    return supplied, _CONFIRMED if confirmed else _SUPPLIED


def describe_bounds(norm_source: str, inverse_source: str, inverse: str = "A^-1") -> str:
    """The note that says where the two bounds come from."""
    if norm_source == inverse_source:
        return f"The bounds on ||A|| and ||{inverse}|| are {norm_source}."
    return f"The bound on ||A|| is {norm_source}; that on ||{inverse}|| is {inverse_source}."


def choose_xi(supplied: float | None, measured: float, error: float) -> tuple[float, float]:
    """xi and its error relative to the true value, which is `measured` times 1 ± `error`."""
    if not error < 0.5:
        raise singular(_UNSOLVED)
    deviation = 0.0 if supplied is None else abs(supplied / measured - 1)
    if deviation > XI_TOLERANCE + error:
        raise DuhamelError(
            f"--xi {supplied!r} is wrong: ||A^-1 b|| / ||b|| is {measured:.6g}. Leave it out."
        )
    return supplied or measured, float((deviation + error) / (1 - error))


def _check_unsolved_xi(xi: float, least: float, most: float) -> None:
    if xi < least * (1 - XI_TOLERANCE):
        raise DuhamelError(f"--xi {xi!r} is wrong: ||A^-1 b|| / ||b|| is at least {least:.6g}.")
    if xi > most * (1 + XI_TOLERANCE):
        raise DuhamelError(f"--xi {xi!r} cannot exceed --inverse-norm {most!r}.")
