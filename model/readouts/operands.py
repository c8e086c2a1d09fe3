"""The vector c or the observable M of a question, checked against the problem."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.matrix import EXPLICIT_QUBITS, norm_bounds, qubits_for
from duhamel.model.linalg.norms import SVD_ROWS
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.maths import box
from duhamel.model.planning.bounds import Bounds
from duhamel.model.readouts.question import Question


class OverlapVector(NamedTuple):
    """The vector whose overlap with the circuit's solution is the answer.

    Attributes:
        vector: Its entries, or None for a mean or an entry, which store none, and a black box.
            On a box it is a field, which may be coarse.
        norm: Its norm.
        own_norm: The norm of the user's c, which differs if the columns of A were scaled.
        entry: The index, if it is a basis state.
        cells: Those of the box, if it is a field.
    """

    vector: NDArray | None
    norm: float
    own_norm: float
    entry: int | None = None
    cells: tuple[int, ...] = ()

    def along(self, x: NDArray) -> complex:
        """The overlap of x with the unit vector along this one, which is not a black box."""
        if self.vector is not None:
            return complex(np.vdot(box.refined(self.vector, self.cells) / self.norm, x))
        return complex(x.sum() / math.sqrt(len(x)) if self.entry is None else x[self.entry])

    @property
    def real(self) -> bool:
        return self.vector is None or not np.iscomplexobj(self.vector)


class Observable(NamedTuple):
    """M, as its entries or else as a Pauli sum, and bounds on its norm."""

    entries: sp.csr_array | None
    paulis: PauliOperator | None
    least_norm: float
    norm: float

    def matrix(self) -> sp.csr_array:
        return self.entries if self.paulis is None else self.paulis.matrix()

    def mean_in(self, vector: NDArray) -> float:
        """v† M v."""
        matrix = self.matrix()
        padded = np.pad(vector, (0, matrix.shape[0] - len(vector)))
        return float(np.vdot(padded, matrix @ padded).real)


class ObservableScale(NamedTuple):
    """How M is measured: as a multiple of I, which is known, and a rest, which is encoded.

    Attributes:
        reach: The unit of the measurement over ||M||. It bounds the rest, and is at most 1.
        spread: The normalisation of the rest's encoding, in that unit.
        centre: The multiple of I, in that unit.
    """

    reach: float = 1.0
    spread: float = 1.0
    centre: float = 0.0


@functools.lru_cache(maxsize=8)
def references_of(question: Question, bounds: Bounds) -> tuple[OverlapVector, ...]:
    """The vector of each of the question's answers."""
    return tuple(_reference(single, bounds) for single in question.singles)


def _reference(question: Question, bounds: Bounds) -> OverlapVector:
    size, vector, weights = bounds.dimension, question.operand, question.weights
    if question.kind == "entry":
        if question.number >= size:
            raise DuhamelError(
                f"The index {question.number} is out of range: x has entries 0 to {size - 1}."
                + _size_remedy(bounds)
            )
        norm = 1.0 if weights is None else float(weights[question.number])
        return OverlapVector(None, norm, 1.0, question.number)
    if question.kind == "mean":
        norm = math.exp(-math.log(size) / 2)
        if weights is None:
            return OverlapVector(None, norm, norm)
        vector = np.full(size, 1 / size)
    if vector is None:
        return OverlapVector(None, 1.0 if weights is None else float(weights.max()), 1.0)
    if bounds.axes:
        field = _field(vector, bounds.axes)
        norm = float(scipy.linalg.norm(field.ravel())) * math.sqrt(size / field.size)
        return OverlapVector(field, norm, norm, cells=bounds.axes)
    if len(vector) != size:
        raise DuhamelError(
            f"The vector c has {len(vector):,} entries, but x has {size:,}.{_size_remedy(bounds)}"
        )
    scaled = vector if weights is None else vector * weights
    return OverlapVector(scaled, float(scipy.linalg.norm(scaled)), float(scipy.linalg.norm(vector)))


def _field(vector: NDArray, cells: tuple[int, ...]) -> NDArray:
    """c on a box, from a coarse array or from a vector with an entry for each cell."""
    field = vector.reshape(cells) if vector.shape == (math.prod(cells),) else vector
    if not box.divides(field.shape, cells):
        raise DuhamelError(
            f"c has the shape {vector.shape}, which does not divide cells = {list(cells)}. On each "
            "axis, cells must be its size times a power of two."
        )
    return box.compacted(field)


@functools.lru_cache(maxsize=8)
def observable_of(question: Question, dimension: int) -> Observable:
    """M has the size of x, or acts on the fewest qubits that hold x."""
    operand, own = question.operand, qubits_for(dimension)
    if sp.issparse(operand):
        if operand.shape[0] not in (dimension, 2**own):
            rows = operand.shape[0]
            raise _SizeError(
                f"The observable is {rows:,} x {rows:,}, but x has {dimension:,} entries."
            )
        return Observable(operand, None, *norm_bounds(operand))
    return _of_paulis(_paulis(operand, own))


def centred(observable: Observable) -> tuple[float, Observable] | None:
    """A number m, and M - m I. None if that leaves M as it is, or leaves nothing of it.

    m is the middle of M's spectrum, or a Pauli sum's own multiple of I.
    """
    if (paulis := observable.paulis) is not None:
        terms = dict(zip(paulis.strings, paulis.coefficients, strict=True))
        centre = terms.pop("I" * paulis.n_qubits, 0).real
        if not (centre and terms):
            return None
        return centre, _of_paulis(PauliOperator(tuple(terms), tuple(terms.values())))
    matrix = observable.matrix()
    centre = sum(_spectrum(matrix)) / 2
    rest = sp.csr_array(matrix - centre * sp.eye_array(matrix.shape[0]))
    rest.eliminate_zeros()
    return (centre, Observable(rest, None, *norm_bounds(rest))) if centre and rest.nnz else None


def _spectrum(matrix: sp.csr_array) -> tuple[float, float]:
    """About the least and the greatest eigenvalue, or for a large matrix Gershgorin's bounds."""
    if matrix.shape[0] <= SVD_ROWS:
        values = np.linalg.eigvalsh(matrix.toarray())
        return float(values[0]), float(values[-1])
    diagonal = matrix.diagonal().real
    radii = abs(matrix).sum(axis=1) - abs(diagonal)
    return float((diagonal - radii).min()), float((diagonal + radii).max())


def _of_paulis(paulis: PauliOperator) -> Observable:
    bounds = math.hypot(*map(abs, paulis.coefficients)), paulis.norm
    if len(paulis.strings) > 1 and paulis.n_qubits <= EXPLICIT_QUBITS:
        bounds = norm_bounds(paulis.matrix())
    return Observable(None, paulis, *bounds)


def check_observable(question: Question, bounds: Bounds) -> None:
    """Refuse an observable that does not fit x, or that is zero."""
    if any(cells.bit_count() > 1 for cells in bounds.axes[1:]):
        raise DuhamelError(
            "An observable needs cells that are a power of two on every axis but the first. Change "
            "cells, or ask for an overlap."
        )
    try:
        norm = observable_of(question, bounds.dimension).norm
    except _SizeError as error:
        raise DuhamelError(f"{error}{_size_remedy(bounds)}") from None
    if norm == 0:
        raise DuhamelError("The observable is zero, and so is its mean. Give another.")


class _SizeError(DuhamelError):
    """An observable is of another size than x."""


def _size_remedy(bounds: Bounds) -> str:
    return " With --kappa, x has 2^n entries, and --n-qubits sets n." if bounds.stated else ""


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
