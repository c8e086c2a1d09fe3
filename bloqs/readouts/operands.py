"""The circuits of a read-out's own inputs: the preparation of c, and the encoding of M."""

import functools

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.oracles import BlackBoxEncoding, BlackBoxPreparation
from duhamel.bloqs.encodings.choose import cheapest_encoding
from duhamel.bloqs.encodings.pauli import pauli_sum_encoding
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.stored import matrix_encodings
from duhamel.bloqs.primitives.uniform import PrepareBasisState, prepare_uniform
from duhamel.model.linalg.matrix import Matrix
from duhamel.model.planning.bounds import Bounds
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.operands import check_observable, observable_of, reference_of
from duhamel.model.readouts.question import Question


def prepare_reference(bounds: Bounds, settings: Settings) -> Routine:
    """Takes |0> to c over its norm."""
    question, n = settings.question, bounds.n_qubits
    if question.is_black_box:
        return BlackBoxPreparation(n, *_stated_gates(settings), name="c")
    if question.kind == "entry":
        return PrepareBasisState(n, question.number)
    vector = reference_of(question, bounds).vector
    return prepare_ones(bounds) if vector is None else prepare_rhs(vector, n)


def prepare_ones(bounds: Bounds) -> Routine:
    """Takes |0> to the uniform state on the entries of x, without the padding."""
    return prepare_uniform(bounds.dimension, bounds.n_qubits)


def encode_observable(bounds: Bounds, settings: Settings) -> Encoding:
    """A black box encodes M over its norm, with one ancilla."""
    if settings.question.is_black_box:
        return BlackBoxEncoding(bounds.n_qubits, 1, False, *_stated_gates(settings), name="M")
    check_observable(settings.question, bounds)
    return _encoded(settings.question, bounds.dimension)


def observable_spread(bounds: Bounds, settings: Settings) -> float:
    """The normalisation of the observable's encoding, over its norm; 1 if there is none."""
    question = settings.question
    if question.kind != "observable" or question.is_black_box:
        return 1.0
    alpha = float(encode_observable(bounds, settings).alpha)
    return alpha / observable_of(question, bounds.dimension).least_norm


def _stated_gates(settings: Settings) -> tuple[int, int]:
    return settings.readout_toffolis or 0, settings.readout_t or 0


@functools.lru_cache(maxsize=8)
def _encoded(question: Question, dimension: int) -> Encoding:
    observable = observable_of(question, dimension)
    if observable.paulis is not None:
        return pauli_sum_encoding(observable.paulis)
    matrix = Matrix.zero_padded(observable.matrix(), observable.norm)
    return cheapest_encoding(matrix_encodings(matrix, exact=True))
