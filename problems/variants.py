"""A problem asked for in another way: for A⁺b, or to an accuracy that forbids some tidying."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.least_squares import (
    RectangularSystem,
    any_system,
    rank_threshold_for,
    too_leaky,
)
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.descriptions import LeastSquares
from duhamel.problems.operators import BlackBoxes, UserBloqs

if TYPE_CHECKING:
    from duhamel.problems.problem import Problem

P = TypeVar("P", bound="Problem")

#: The share of eps that tidying A, by symmetrising it or dropping rounding noise, may take.
INPUT_SHARE = 0.05
#: The share that dropped singular values may take. Rounded up, it stays under half.
_LEAK_SHARE = 0.2
_BOUNDS = ("norm", "inverse_norm", "xi")
_ASSUMED = (
    "Every singular value of A is taken to be exactly 0 or at least alpha_A / kappa, and b may "
    "lie outside the range of A. If it lies inside, the cost is that without --least-squares."
)
_ASSUMED_XI = "Unless xi is given, alpha_A xi is taken to be at least 1. A smaller one costs more."


def as_least_squares(problem: P, threshold: float | None) -> P:
    """The problem of A⁺b. One that asks for it already is kept, unless the threshold is new."""
    known = problem.least_squares
    if problem.rhs is not None:
        problem = _with_rank(problem, threshold)
    elif threshold is not None:
        raise DuhamelError(
            "--rank-threshold needs the entries of A, and these are not stored. Leave it out."
        )
    elif known is None:
        problem = _without_entries(problem)
    options: dict[str, Any] = {"least_squares": True}
    if threshold is not None:
        options["rank_threshold"] = float(threshold)
    inputs = problem.inputs | options
    return problem if inputs == problem.inputs else replace(problem, inputs=inputs)


def accurate_to(problem: P, eps: float) -> P:
    """Put back an asymmetry of A, or a residual of b, that would matter at this eps.

    An eps of 0 asks for the system as it was given, and is never refused.
    """
    if problem.unsymmetrised is not None and problem.symmetrisation_error > INPUT_SHARE * eps:
        problem = _unsymmetrised(problem)
    known = problem.least_squares
    if known is None:
        return problem
    if known.consistent and problem.leak.in_range > INPUT_SHARE * eps:
        problem = _inconsistent(problem)
    if 0 < _LEAK_SHARE * eps < problem.leak.linear:
        raise too_leaky(known.threshold or 0, f"by {problem.leak.linear:.1e} of its norm")
    return problem


def _with_rank(problem: P, threshold: float | None) -> P:
    """For a matrix that is stored. It is measured again only if its rank may change."""
    known, cut = problem.least_squares, rank_threshold_for(problem.shape, threshold)
    if known is not None and (threshold is None or threshold == known.threshold):
        return problem
    rows, columns = problem.shape
    invertible = known is None or known.rank == rows == columns
    if invertible and cut * (problem.condition_number or 1) < 1:
        return replace(problem, least_squares=LeastSquares(rows, rows, rows, cut, 0.0, True))
    source = problem.operator
    if isinstance(source, RectangularSystem):
        matrix, rhs = source.unpadded()
    elif isinstance(source, LinearSystem):
        source = problem.unsymmetrised() if problem.unsymmetrised else source
        matrix, rhs = getattr(source, "given", (source.matrix, source.rhs))
    else:
        assert isinstance(source, PauliOperator) and problem.rhs is not None
        matrix, rhs = source.matrix(), problem.rhs * problem.rhs_norm
    bounds = {name: problem.inputs.get(name) for name in _BOUNDS}
    system = any_system(matrix, rhs, threshold=cut, symmetrise=False, **bounds)
    measured = _remeasured(problem, system)
    if isinstance(source, PauliOperator):
        measured = replace(measured, operator=source)
    full = LeastSquares(rows, rows, rows, cut, 0.0, True)
    return replace(measured, least_squares=measured.least_squares or full)


def _without_entries(problem: P) -> P:
    size, source = problem.dimension, problem.operator
    trusted = isinstance(source, PauliOperator) and source.inverse_norm_bound() is None
    if not trusted and not isinstance(source, BlackBoxes | UserBloqs):
        return replace(problem, least_squares=LeastSquares(size, size, size, None, 0.0, True))
    notes = (*problem.notes, _ASSUMED, *[_ASSUMED_XI] * (problem.xi_range is None))
    unknown = LeastSquares(size, size, None, None, None, False)
    alpha = float(source.encoding.alpha) if isinstance(source, UserBloqs) else 1.0
    share = min(alpha * problem.xi_range[0], 1.0) if problem.xi_range else 1.0
    return replace(problem, least_squares=unknown, notes=notes, range_share=share)


def _remeasured(problem: P, system: LinearSystem, *remarks: str) -> P:
    """The problem of another measurement of its system, with the notes of its origin."""
    outdated = ("The bound", "A is Hermitian only")
    kept = [note for note in problem.notes if not note.startswith(outdated)]
    fresh = [note for note in system.notes if note not in kept]
    notes = (*kept, *remarks, *fresh)
    return replace(problem.of_system(system, problem.name), notes=notes, inputs=problem.inputs)


# Oracles are cached by the identity of their problem, so each variant is made once.
@functools.lru_cache(maxsize=4)
def _unsymmetrised(problem: Any) -> Any:
    note = "A is Hermitian only up to rounding, which matters at this eps: it is dilated."
    exact = _remeasured(problem, problem.unsymmetrised(), note)
    notes = tuple(line for line in exact.notes if "it stays non-Hermitian" not in line)
    return replace(exact, notes=notes, least_squares=problem.least_squares)


@functools.lru_cache(maxsize=4)
def _inconsistent(problem: Any) -> Any:
    note = "b is in the range of A only up to rounding, which matters at this accuracy."
    description = replace(problem.least_squares, consistent=False)
    return replace(problem, least_squares=description, notes=(*problem.notes, note))
