"""The circuits of a read-out's own inputs: the preparation of c, and the encoding of M."""

import functools
from typing import NamedTuple

import numpy as np

from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.algorithms.oracles import BlackBoxEncoding, BlackBoxPreparation
from duhamel.bloqs.encodings.choose import cheapest_encoding
from duhamel.bloqs.encodings.fields import prepare_field
from duhamel.bloqs.encodings.pauli import pauli_sum_encoding
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.stored import matrix_encodings
from duhamel.bloqs.primitives.uniform import PrepareBasisState, prepare_uniform
from duhamel.model.linalg.matrix import Matrix
from duhamel.model.maths.loads import Load
from duhamel.model.planning.bounds import Bounds
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.operands import (
    Observable,
    ObservableScale,
    centred,
    check_observable,
    observable_of,
    references_of,
)
from duhamel.model.readouts.question import Question

#: M is centred only if that lowers the normalisation of its encoding by this factor.
_WORTH_CENTRING = 0.99


class EncodedObservable(NamedTuple):
    """The encoding of `rest`, which is M less a multiple of I, or None for a black box."""

    encoding: Encoding
    scale: ObservableScale = ObservableScale()
    rest: Observable | None = None


def prepare_references(bounds: Bounds, settings: Settings) -> tuple[Routine, ...]:
    """For each of the question's answers, the routine that takes |0> to c over its norm."""
    if settings.question.is_black_box:
        return (BlackBoxPreparation(bounds.n_qubits, *_stated_gates(settings), name="c"),)
    return _prepared(settings.question, bounds)


def prepare_ones(bounds: Bounds) -> Routine:
    """Takes |0> to the uniform state on the entries of x, without the padding."""
    if bounds.axes:
        return prepare_field(Load(bounds.axes, np.ones([1] * len(bounds.axes))))
    return prepare_uniform(bounds.dimension, bounds.n_qubits)


def encode_observable(bounds: Bounds, settings: Settings) -> EncodedObservable:
    """A black box encodes M over its norm, with one ancilla."""
    if settings.question.is_black_box:
        box = BlackBoxEncoding(bounds.n_qubits, 1, False, *_stated_gates(settings), name="M")
        return EncodedObservable(box)
    check_observable(settings.question, bounds)
    return _encoded(settings.question, bounds.dimension)


def observable_scale(bounds: Bounds, settings: Settings) -> ObservableScale:
    """How the question's observable is measured, or the defaults if it has none."""
    if settings.question.kind != "observable":
        return ObservableScale()
    return encode_observable(bounds, settings).scale


def _stated_gates(settings: Settings) -> tuple[int, int]:
    return settings.readout_toffolis or 0, settings.readout_t or 0


@functools.lru_cache(maxsize=8)
def _prepared(question: Question, bounds: Bounds) -> tuple[Routine, ...]:
    found: list[Routine] = []
    for c in references_of(question, bounds):
        if c.vector is not None and bounds.axes:
            found.append(prepare_field(Load(bounds.axes, c.vector)))
        elif c.vector is not None:
            found.append(prepare_rhs(c.vector, bounds.n_qubits))
        elif c.entry is not None:
            found.append(PrepareBasisState(bounds.n_qubits, bounds.place(c.entry)))
        else:
            found.append(prepare_ones(bounds))
    return tuple(found)


@functools.lru_cache(maxsize=8)
def _encoded(question: Question, dimension: int) -> EncodedObservable:
    whole = observable_of(question, dimension)
    plain, norm = _encoding(whole), whole.least_norm
    centre, rest = centred(whole) or (0.0, whole)
    if rest.norm < norm and (encoding := _encoding(rest)).alpha < _WORTH_CENTRING * plain.alpha:
        scale = rest.norm / norm, float(encoding.alpha) / rest.norm, centre / rest.norm
        return EncodedObservable(encoding, ObservableScale(*scale), rest)
    return EncodedObservable(plain, ObservableScale(spread=float(plain.alpha) / norm), whole)


def _encoding(observable: Observable) -> Encoding:
    if observable.paulis is not None:
        return pauli_sum_encoding(observable.paulis)
    matrix = Matrix.zero_padded(observable.matrix(), observable.norm)
    return cheapest_encoding(matrix_encodings(matrix, exact=True))
