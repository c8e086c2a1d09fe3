"""The circuits of a read-out's own inputs: the preparation of c, and the encoding of M."""

import functools
import math

import numpy as np
import scipy.sparse as sp
from attrs import frozen

from duhamel.bloqs._framework.atoms import BlackBox, Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.choose import encode
from duhamel.bloqs.encodings.rhs import (
    PrepareBasisState,
    PreparePrefix,
    PrepareUniform,
    prepare_rhs,
)
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.operands import check_observable, observable_of, reference_of
from duhamel.model.readouts.question import Question
from duhamel.problems.problem import Problem


@frozen(cache_hash=True)
class BlackBoxReference(Routine):
    """An unknown preparation of c, whose every use costs these gates."""

    size: Size
    toffolis: Size = 0
    t: Size = 0

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": self.size}

    def program(self, c: Tape, target: Wire) -> None:
        c.do(BlackBox("c", self.size, self.toffolis, self.t), target)


@frozen(cache_hash=True)
class BlackBoxObservable(Encoding):
    """An unknown encoding of M over its norm, with one ancilla. Every use costs these gates."""

    system_bitsize: Size
    toffolis: Size = 0
    t: Size = 0

    alpha = 1
    ancilla_bitsize = 1
    self_inverse = False
    title = "black box"

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(BlackBox("M", self.system_bitsize + 1, self.toffolis, self.t), system, ancilla)


def prepare_reference(problem: Problem, settings: Settings) -> Routine:
    """Takes |0> to c over its norm."""
    question, n = settings.question, problem.n_qubits
    if question.is_black_box:
        return BlackBoxReference(n, settings.readout_toffolis or 0, settings.readout_t or 0)
    if question.kind == "entry":
        return PrepareBasisState(n, question.number)
    vector = reference_of(question, problem).vector
    return prepare_ones(problem) if vector is None else prepare_rhs(vector, n)


def prepare_ones(problem: Problem) -> Routine:
    """Takes |0> to the uniform state on the entries of x, without the padding."""
    n, size = problem.n_qubits, problem.dimension
    return PrepareUniform(n) if size == 2**n else PreparePrefix(n, size)


def encode_observable(problem: Problem, settings: Settings) -> Encoding:
    if settings.question.is_black_box:
        gates = settings.readout_toffolis or 0, settings.readout_t or 0
        return BlackBoxObservable(problem.n_qubits, *gates)
    check_observable(settings.question, problem)
    return _encoded(settings.question, problem.dimension)


def observable_spread(problem: Problem, settings: Settings) -> float:
    """The normalisation of the observable's encoding, over its norm; 1 if there is none."""
    question = settings.question
    if question.kind != "observable" or question.is_black_box:
        return 1.0
    alpha = float(encode_observable(problem, settings).alpha)
    return alpha / observable_of(question, problem.dimension).least_norm


@functools.lru_cache(maxsize=8)
def _encoded(question: Question, dimension: int) -> Encoding:
    operator, _, norm = observable_of(question, dimension)
    if isinstance(operator, PauliOperator):
        return encode(operator)
    return encode(as_system(operator, norm), exact=True)


def as_system(matrix: sp.csr_array, norm: float) -> LinearSystem:
    """A Hermitian M, padded with zeros, in the form that the encoders take.

    M may be singular and has no right-hand side. So each bound that concerns solving is infinite,
    which is true of any matrix, and an encoder that reads one cannot be misled.
    """
    rows = 2 ** max((matrix.shape[0] - 1).bit_length(), 1)
    padded = matrix.copy()
    padded.resize((rows, rows))
    return LinearSystem(
        matrix=padded,
        rhs=np.empty(0),
        dimension=rows,
        hermitian=True,
        norm=norm,
        inverse_norm=math.inf,
        xi=math.nan,
        xi_error=math.inf,
        condition_number=math.inf,
        certified=False,
        notes=(),
        symmetrisation_error=0.0,
        _padding=0.0,
    )
