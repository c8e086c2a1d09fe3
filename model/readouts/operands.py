"""The vector c or the observable M of a question, checked against the problem."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg import norms
from duhamel.model.linalg.arrays import binary_scale
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.readouts.question import Question
from duhamel.problems.problem import EXPLICIT_QUBITS, Problem


class Reference(NamedTuple):
    """The vector whose overlap with the circuit's solution is the answer.

    Attributes:
        vector: Its entries, or None for a mean or an entry, which store none, and a black box.
        norm: Its norm.
        own_norm: The norm of the user's c, which differs if the columns of A were scaled.
    """

    vector: NDArray | None
    norm: float
    own_norm: float

    @property
    def real(self) -> bool:
        return self.vector is None or not np.iscomplexobj(self.vector)


class Observable(NamedTuple):
    """M, and bounds on its norm."""

    operator: sp.csr_array | PauliOperator
    least_norm: float
    norm: float


@functools.lru_cache(maxsize=8)
def reference_of(question: Question, problem: Problem) -> Reference:
    size, vector, weights = problem.dimension, question.operand, question.weights
    if question.kind == "entry":
        if question.number >= size:
            raise DuhamelError(
                f"The index {question.number} is out of range: x has entries 0 to {size - 1}."
                + _size_remedy(problem)
            )
        return Reference(None, 1.0 if weights is None else float(weights[question.number]), 1.0)
    if question.kind == "mean":
        norm = math.exp(-math.log(size) / 2)
        if weights is None:
            return Reference(None, norm, norm)
        vector = np.full(size, 1 / size)
    if vector is None:
        return Reference(None, 1.0 if weights is None else float(weights.max()), 1.0)
    if len(vector) != size:
        raise DuhamelError(
            f"The vector c has {len(vector):,} entries, but x has {size:,}.{_size_remedy(problem)}"
        )
    scaled = vector if weights is None else vector * weights
    return Reference(scaled, float(scipy.linalg.norm(scaled)), float(scipy.linalg.norm(vector)))


@functools.lru_cache(maxsize=8)
def observable_of(question: Question, dimension: int) -> Observable:
    """M has the size of x, or acts on the fewest qubits that hold x."""
    operand, own = question.operand, max((dimension - 1).bit_length(), 1)
    if sp.issparse(operand):
        if operand.shape[0] not in (dimension, 2**own):
            rows = operand.shape[0]
            raise _SizeError(
                f"The observable is {rows:,} x {rows:,}, but x has {dimension:,} entries."
            )
        return Observable(operand, *_norm_bounds(operand))
    paulis = _paulis(operand, own)
    bounds = math.hypot(*map(abs, paulis.coefficients)), paulis.norm
    if len(paulis.strings) > 1 and own <= EXPLICIT_QUBITS:
        bounds = _norm_bounds(paulis.matrix())
    return Observable(paulis, *bounds)


def check_observable(question: Question, problem: Problem) -> None:
    """Refuse an observable that does not fit x, or that is zero."""
    try:
        norm = observable_of(question, problem.dimension).norm
    except _SizeError as error:
        raise DuhamelError(f"{error}{_size_remedy(problem)}") from None
    if norm == 0:
        raise DuhamelError("The observable is zero, and so is its mean. Give another.")


class _SizeError(DuhamelError):
    """An observable is of another size than x."""


def _size_remedy(problem: Problem) -> str:
    return " With --kappa, x has 2^n entries, and --n-qubits sets n." * problem.is_black_box


def _paulis(operand: Any, n_qubits: int) -> PauliOperator:
    if isinstance(operand, str):
        if len(operand) != n_qubits:
            raise _SizeError(
                f"A Pauli observable here is {n_qubits} of the letters I, X, Y and Z, one for "
                f"each qubit of x, but {operand!r} has {len(operand)}."
            )
        return PauliOperator((operand,), (1,))
    used = list(getattr(operand, "qubits", ()))
    if not all(0 <= getattr(qubit, "x", -1) < n_qubits for qubit in used):
        raise _SizeError(f"A Pauli sum must act on Cirq's line qubits 0 to {n_qubits - 1}.")
    lines = {qubit.x: qubit for qubit in used}
    paulis = PauliOperator.from_pauli_sum(operand, [lines.get(i, i) for i in range(n_qubits)])
    if not paulis.hermitian:
        raise DuhamelError("The observable is not Hermitian: give the Paulis real coefficients.")
    return paulis


def _norm_bounds(matrix: sp.csr_array) -> tuple[float, float]:
    if matrix.nnz == 0:
        return 0.0, 0.0
    scale, rows = binary_scale(matrix.data), matrix.shape[0]
    if rows > norms.SVD_ROWS:
        bracket = norms.sparse_norm(matrix / scale)[0]
        return bracket.lower * scale, norms.norm_bound(matrix / scale) * scale
    largest = float(abs(np.linalg.eigvalsh((matrix / scale).toarray())).max()) * scale
    rounding = (rows + 8) * norms.EPS
    return largest * (1 - rounding), largest * (1 + rounding)
