"""The two oracles of a problem."""

import functools

from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.oracles import (
    BlackBoxEncoding,
    BlackBoxPreparation,
    MatrixOracle,
    RhsOracle,
)
from duhamel.bloqs.algorithms.solver import Oracles
from duhamel.bloqs.encodings.choose import (
    TOFFOLIS_BESIDE_QUERIES,
    TOFFOLIS_PER_ROTATION,
    encode,
    rivals,
    typical_toffolis,
)
from duhamel.bloqs.encodings.definite import encode_definite
from duhamel.bloqs.encodings.load import PrepareLoad
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.access import Access
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.problem import BlackBoxes, Problem, UserBloqs


@functools.lru_cache(maxsize=16)
def oracles_of(
    problem: Problem, encoding: str | None, exact: bool = False
) -> tuple[Oracles, Access]:
    source, n = problem.operator, problem.n_qubits
    if encoding is not None and isinstance(source, BlackBoxes | UserBloqs):
        raise DuhamelError("Only a matrix, a Pauli sum or an example has a choice of encoding.")
    rhs: Routine
    if isinstance(source, BlackBoxes):
        gates = source.toffolis or 0, source.t or 0
        matrix = MatrixOracle(BlackBoxEncoding(n, source.ancillas, problem.hermitian, *gates))
        rhs = BlackBoxPreparation(n, source.rhs_toffolis or 0, source.rhs_t or 0)
    elif isinstance(source, UserBloqs):
        from duhamel.bloqs.adapters.foreign import adapt_encoding, adapt_preparation

        matrix = MatrixOracle(adapt_encoding(source.encoding, self_inverse=source.self_inverse))
        given = source.preparation
        rhs = prepare_rhs(None, n) if given is None else adapt_preparation(given, n)
    elif problem.definite:
        matrix = MatrixOracle(encode_definite(source, name=encoding))
        rhs = prepare_rhs(problem.rhs, n)
    else:
        # Dropping even rounding noise could change the rank of a singular matrix.
        exact = exact or problem.least_squares is not None
        matrix = MatrixOracle(encode(source, name=encoding, exact=exact))
        rhs = PrepareLoad(source) if isinstance(source, Elements) else prepare_rhs(problem.rhs, n)
    # A preconditioner follows each query to b with a rotation, and half a shared test for zero.
    # Black boxes are weighed as they are priced, so that free ones leave only the queries to A.
    around = 0 if isinstance(source, BlackBoxes) else n / 2 + TOFFOLIS_PER_ROTATION
    weight = (typical_toffolis(rhs) + around) / (typical_toffolis(matrix) + TOFFOLIS_BESIDE_QUERIES)
    dropped, floor = float(matrix.inner.dropped), getattr(matrix.inner, "floor", 0.0)
    access = Access(float(matrix.alpha), matrix.self_inverse, dropped, weight, floor=floor)
    return Oracles(matrix, RhsOracle(rhs)), access


def rival_encodings(problem: Problem, goal: str) -> tuple[str, ...]:
    """The encodings that are worth costing beside the one that `oracles_of` chooses."""
    stored = isinstance(problem.operator, LinearSystem)
    return rivals(problem.operator, goal) if stored and not problem.definite else ()
