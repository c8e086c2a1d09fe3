"""For scale: what the best standard classical method needs for the same answer.

docs/derivations/classical.md has the counts.
"""

import functools
import math
from dataclasses import dataclass

from duhamel.estimators import grid_solvers
from duhamel.model.linalg.equilibration import ScaledSystem
from duhamel.model.linalg.least_squares import RectangularSystem
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.settings import Settings
from duhamel.problems.classical import elimination
from duhamel.problems.classical.elimination import Count
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil import Stencil
from duhamel.problems.problem import Problem

#: Arithmetic operations for each unknown in one iteration, beside the product with A.
_VECTOR_OPERATIONS = 10
#: Beyond this many iterations, a good preconditioner usually pays.
_MANY_ITERATIONS = 100
_ALL = "all of x"
_ANSWERS = {
    "norm": "the norm of x",
    "mean": "the mean of x",
    "entry": "the entry of x",
    "overlap": "the overlap",
    "observable": "the observable",
    "samples": "the samples",
}


@dataclass(frozen=True)
class Classical:
    """The arithmetic operations of the cheapest standard method, by its textbook count.

    Attributes:
        answer: What those operations give.
        remark: A sentence on what a classical computer could do for less, or "".
    """

    method: str
    operations: int
    answer: str = _ALL
    remark: str = ""


def classical_cost(problem: Problem, settings: Settings) -> Classical:
    """The cost for the system that the user gave, with whatever a reformulation has found out."""
    return _cost(problem, settings.question.kind, settings.accuracy)


@functools.lru_cache(maxsize=8)
def _cost(encoded: Problem, kind: str, accuracy: float) -> Classical:
    problem, definite = encoded.original or encoded, encoded.definite
    source, answer = problem.operator, _ANSWERS.get(kind, _ALL)
    if isinstance(source, Stencil | Elements):
        count, remark = grid_solvers.cheapest(source, None if answer == _ALL else kind, accuracy)
        return Classical(count.method, count.operations, answer, remark)
    direct = elimination.dense(*problem.shape, hermitian=problem.hermitian)
    if isinstance(source, LinearSystem):
        found, seen = _factorised(source)
        direct, definite = min(direct, found), definite or seen
    iterations, method = min(_krylov(each, accuracy, definite) for each in (problem, encoded))
    entries = _entries(problem)
    operations = iterations * (2 * entries + _VECTOR_OPERATIONS * sum(problem.shape) // 2)
    if direct.operations <= operations:
        return Classical(direct.method, direct.operations, answer)
    method += "" if entries else ", leaving out the products with A"
    remark = "A preconditioner, such as algebraic multigrid, may need far fewer operations."
    return Classical(method, operations, answer, remark if iterations > _MANY_ITERATIONS else "")


@functools.lru_cache(maxsize=2)
def _factorised(system: LinearSystem) -> tuple[Count, bool]:
    """The cost of a direct solve, and whether conjugate gradients would serve as well."""
    if not isinstance(system, RectangularSystem):
        return elimination.of_square(system.matrix, hermitian=system.hermitian)
    return elimination.of_singular(system.unpadded()[0], hermitian=system.hermitian)


def _krylov(problem: Problem, accuracy: float, definite: bool) -> tuple[int, str]:
    """The products with A or its adjoint that Chebyshev's bound allows, and the method."""
    source = getattr(problem.operator, "encoding", problem.operator)
    norm = float(getattr(source, "alpha", getattr(source, "norm", 1)))
    condition = problem.condition_number or norm * problem.inverse_norm
    steps, method = condition, "MINRES" if problem.hermitian else "LSQR"
    # Scaling the rows alone spoils the symmetry that conjugate gradients need.
    scaled = isinstance(problem.operator, ScaledSystem)
    if definite and (problem.hermitian or not scaled):
        steps, method = math.sqrt(condition) / 2, "conjugate gradients"
    return math.ceil(steps * math.log(2 / accuracy)), method + " on the scaled system" * scaled


def _entries(problem: Problem) -> int:
    """The non-zeros of A, or 0 if they are not known."""
    source = problem.operator
    if isinstance(source, PauliOperator):
        return problem.dimension * len(source.strings)
    return int(source.matrix.nnz) if isinstance(source, LinearSystem) else 0
