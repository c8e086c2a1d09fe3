"""A user's own bloqs, and Qualtran's, as oracles."""

import cirq
import numpy as np
import pytest
import sympy
from attrs import frozen
from qualtran import Bloq, BloqBuilder, Controlled, CtrlSpec, DecomposeTypeError, QUInt, Signature
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.arithmetic import Add, LessThanConstant
from qualtran.bloqs.basic_gates.su2_rotation import SU2RotationGate
from qualtran.bloqs.block_encoding import (
    BlockEncoding,
    LCUBlockEncoding,
    Phase,
    SelectBlockEncoding,
    SparseMatrix,
    SparseMatrixHermitian,
    TensorProduct,
    Unitary,
)
from qualtran.bloqs.block_encoding.sparse_matrix import ExplicitEntryOracle, TopLeftRowColumnOracle
from qualtran.bloqs.block_encoding.sparse_matrix_hermitian import UniformSqrtEntryOracle
from qualtran.bloqs.data_loading.qrom import QROM
from qualtran.bloqs.mcmt import And, MultiControlX
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU
from qualtran.bloqs.qft import QFTTextBook
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation import (
    PrepareUniformSuperposition,
    StatePreparationAliasSampling,
)
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare
from qualtran.cirq_interop import CirqGateAsBloq
from qualtran.resource_counting import GateCounts, QECGatesCost, QubitCount, get_cost_value
from scipy.linalg import block_diag
from scipy.stats import unitary_group

import duhamel
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.wiring import flatten
from duhamel.bloqs.adapters.foreign import adapt_encoding, adapt_preparation
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.model.errors import DuhamelError
from setups import encode_grid
from support import assert_counts, assert_forms, block, unitary

X, Z, H = (cirq.unitary(gate) for gate in (cirq.X, cirq.Z, cirq.H))
RANDOM = unitary_group.rvs(4, random_state=1)


@frozen
class Custom(BlockEncoding):
    """An encoding with nothing in it, for the tests to fill."""

    system_bitsize: int = 1
    alpha: float = 2.0
    epsilon: float = 1e-9
    ancilla_bitsize = 1
    resource_bitsize = 0

    @property
    def signature(self):
        return Signature.build(ancilla=1, system=self.system_bitsize)

    @property
    def signal_state(self):
        return BlackBoxPrepare(PrepareIdentity.from_bitsizes([1]))


class Projector(Custom):
    """I + Z on the first qubit, with the ancilla ahead of the system."""

    def build_composite_bloq(self, bb, ancilla, system):
        qubits = bb.split(system) if self.system_bitsize > 1 else [system]
        ancilla = bb.add(gates.Hadamard(), q=ancilla)
        ancilla, qubits[0] = bb.add(gates.CZ(), q1=ancilla, q2=qubits[0])
        system = bb.join(qubits) if self.system_bitsize > 1 else qubits[0]
        return {"ancilla": bb.add(gates.Hadamard(), q=ancilla), "system": system}


class Listed(Custom):
    def build_call_graph(self, ssa):
        return {And(): 10**15, gates.Rz(1e-13): 3, gates.Ry(ssa.new_symbol("a")): 1}


class Priced(Custom):
    def my_static_costs(self, cost_key):
        return {QECGatesCost(): GateCounts(toffoli=7, t=2), QubitCount(): 9}.get(
            cost_key, NotImplemented
        )


def as_routine(bloq):
    return adapt_preparation(bloq, bloq.signature.n_qubits())


def permutation(images):
    return np.eye(len(images))[:, images]


def with_a_state():
    """Z, by kicking back from |->."""
    bb = BloqBuilder()
    q, minus = bb.add(gates.CNOT(), ctrl=bb.add_register("q", 1), target=bb.add(gates.MinusState()))
    bb.add(gates.MinusEffect(), q=minus)
    return bb.finalize(q=q)


def with_crossing_pairs():
    """H Z H Z: only one of the two pairs may stay uncontrolled."""
    bb = BloqBuilder()
    q = bb.add_register("q", 1)
    for gate in (gates.Hadamard(), gates.ZGate()) * 2:
        q = bb.add(gate, q=q)
    return bb.finalize(q=q)


WORDS = [1, 3, 0, 2]
UNITARIES = [
    (gates.Rz(1e-13), cirq.rz(1e-13)),
    (gates.Rx(0.4), cirq.rx(0.4)),
    (gates.Ry(-0.4), cirq.ry(-0.4)),
    (gates.Ry(-3 * np.pi / 4), cirq.ry(-3 * np.pi / 4)),
    (gates.XPowGate(0.3, global_shift=0.2), cirq.XPowGate(exponent=0.3, global_shift=0.2)),
    (gates.YPowGate(0.5), cirq.Y**0.5),
    (gates.CZPowGate(0.3), cirq.CZ**0.3),
    (gates.CRz(0.3), cirq.rz(0.3).controlled()),
    (gates.CHadamard(), cirq.H.controlled()),
    (gates.Power(gates.TGate(), 3), cirq.T**3),
    (SU2RotationGate(0.1, 0.2, 0.3), SU2RotationGate(0.1, 0.2, 0.3).rotation_matrix),
    (CirqGateAsBloq(cirq.MatrixGate(RANDOM)), RANDOM),
    (Controlled(gates.Rz(0.3), CtrlSpec(QUInt(2), 1)), cirq.rz(0.3).controlled(2, (0, 1))),
    (MultiControlX((1, 0, 1)), cirq.X.controlled(3, (1, 0, 1))),
    (QFTTextBook(2).adjoint(), np.fft.fft(np.eye(4), norm="ortho")),
    (LessThanConstant(2, 3), permutation([i ^ (i // 2 < 3) for i in range(8)])),
    (Add(QUInt(2)), permutation([4 * a + (a + b) % 4 for a in range(4) for b in range(4)])),
    (QROM.build_from_data(WORDS), permutation([i ^ WORDS[i // 4] for i in range(16)])),
    (with_a_state(), Z),
    (with_crossing_pairs(), Z @ H @ Z @ H),
]


@pytest.mark.parametrize(("bloq", "expected"), UNITARIES, ids=[str(b)[:20] for b, _ in UNITARIES])
def test_stock_bloqs_keep_their_unitary_in_every_form(bloq, expected):
    routine = as_routine(bloq)
    np.testing.assert_allclose(unitary(routine), cirq.unitary(expected), atol=1e-12)
    assert_forms(routine)
    assert_counts(routine)


@pytest.mark.parametrize("seed", range(12))
def test_the_gates_left_bare_cancel_in_any_circuit(seed):
    """Random gates, often repeated, around and inside the lifetimes of ancillas."""
    rng, bb = np.random.default_rng(seed), BloqBuilder()
    q = list(bb.split(bb.add_register("q", 3)))
    for _ in range(14):
        (a, b, other), kind = rng.permutation(3), rng.integers(5)
        if kind < 3:
            q[a] = bb.add((gates.Hadamard(), gates.XGate(), gates.ZGate())[kind], q=q[a])
            continue
        q[a], q[b] = bb.add(gates.CNOT(), ctrl=q[a], target=q[b])
        if kind == 3:
            continue
        (q[a], q[b]), flag = bb.add(And(1, 0), ctrl=[q[a], q[b]])
        flag, q[other] = bb.add(gates.CNOT(), ctrl=flag, target=q[other])
        q[a], flag = bb.add(gates.CNOT(), ctrl=q[a], target=flag)
        q[a], q[b] = bb.add(And(1, 1).adjoint(), ctrl=[q[a], q[b]], target=flag)
    circuit = bb.finalize(q=bb.join(q))
    expected = block_diag(np.eye(8), unitary(circuit))
    np.testing.assert_allclose(unitary(as_routine(circuit).controlled()), expected, atol=1e-12)


def test_twice_controlled():
    routine = as_routine(QROM.build_from_data([1, 0, 1, 1]))
    expected = block_diag(np.eye(24), unitary(routine))
    np.testing.assert_allclose(unitary(routine.controlled().controlled()), expected, atol=1e-12)


def test_angles_count_by_what_they_are():
    tiny, eighth = count(as_routine(gates.Rz(1e-13))), count(as_routine(gates.Rz(np.pi / 4)))
    assert (tiny.rotations, tiny.t, eighth.rotations, eighth.t) == (1, 0, 0, 1)


def test_controlling_a_table_does_not_control_its_data():
    routine = as_routine(QROM.build_from_data(np.random.default_rng(0).integers(0, 256, 32)))
    assert count(routine.controlled()).toffoli <= count(routine).toffoli + 12


def pauli_lcu(kind):
    strings = [cirq.DensePauliString(letter) for letter in "XZ"]
    prepare = StatePreparationAliasSampling.from_probabilities([0.5, 1.5], precision=0.2)
    return kind(SelectPauliLCU(1, 1, strings), prepare)


def sparse_matrix():
    entries = ExplicitEntryOracle(1, np.array([[0.0, 1.0], [0.5, 0.0]]), entry_bitsize=2)
    return SparseMatrix(TopLeftRowColumnOracle(1), TopLeftRowColumnOracle(1), entries, eps=0)


def hermitian_sparse_matrix():
    return SparseMatrixHermitian(TopLeftRowColumnOracle(1), UniformSqrtEntryOracle(1, 0.3), eps=0)


ENCODINGS = {
    "unitary": (lambda: Unitary(gates.Hadamard()), H, True),
    "phase": (lambda: Phase(Unitary(gates.XGate()), 0.3, 0), np.exp(0.3j * np.pi) * X, False),
    "tensor": (
        lambda: TensorProduct((Unitary(gates.XGate()), Unitary(gates.ZGate()))),
        np.kron(X, Z),
        True,
    ),
    "written": (Projector, np.diag([2, 0]), True),
    "lcu": (lambda: pauli_lcu(LCUBlockEncoding), 0.5 * X + 1.5 * Z, True),
    "signal state": (lambda: pauli_lcu(SelectBlockEncoding), 0.5 * X + 1.5 * Z, True),
    "sparse": (sparse_matrix, None, False),
    "sparse hermitian": (hermitian_sparse_matrix, np.full((2, 2), 0.3), True),
}


@pytest.mark.parametrize("name", ENCODINGS)
def test_block_encodings(name):
    build, matrix, self_inverse = ENCODINGS[name]
    encoding = adapt_encoding(build(), self_inverse=self_inverse)
    if matrix is None:  # Its rounding is its own, so compare with its own decomposition.
        inputs = np.arange(2) << build().ancilla_bitsize
        matrix = encoding.alpha * unitary(build(), inputs)[inputs]
    np.testing.assert_allclose(block(encoding), matrix, atol=1e-10)
    assert encoding.ancilla_bitsize >= 1
    assert encoding.dropped == build().epsilon
    assert_forms(encoding)
    assert_counts(encoding)


def test_a_hundred_qubits():
    encoding = adapt_encoding(TensorProduct((Projector(50), Unitary(Add(QUInt(25))))))
    assert (encoding.system_bitsize, encoding.alpha) == (100, 2)
    assert count(encoding).toffoli == count(encoding.adjoint()).toffoli == 24
    assert 24 < count(encoding.controlled()).toffoli <= 4 * 25


def test_a_call_graph_counts_in_every_form_but_does_not_run():
    encoding = adapt_encoding(Listed(100))
    for form in (encoding, encoding.adjoint()):
        assert (count(form).toffoli, count(form).rotations) == (10**15, 4)
    assert count(encoding.controlled()).toffoli == 2 * 10**15
    with pytest.raises(DecomposeTypeError, match="counted but not run"):
        flatten(flatten(encoding)[0].bloq)


def test_declared_costs_are_used():
    encoding = adapt_encoding(Priced())
    assert (count(encoding).toffoli, count(encoding).t) == (7, 2)
    assert get_cost_value(encoding, QubitCount()) == 9


def test_our_own_pass_through():
    encoding, preparation = encode_grid(1, 2), prepare_rhs(None, 2)
    assert adapt_encoding(encoding) is encoding
    assert adapt_preparation(preparation, 2) is preparation


def test_a_preparation_whose_stock_control_fails():
    routine = adapt_preparation(PrepareUniformSuperposition(3), 2)
    assert list(routine.registers) == ["target"]
    np.testing.assert_allclose(abs(unitary(routine, [0])[:, 0]) ** 2 * 3, [1, 1, 1, 0], atol=1e-10)
    assert_forms(routine)
    assert_counts(routine)


@frozen
class Opaque(Bloq):
    signature = Signature.build(q=1)


def with_a_measurement():
    bb = BloqBuilder()
    q, copy = bb.add(gates.CNOT(), ctrl=bb.add_register("q", 1), target=bb.allocate(1))
    bb.add(gates.Discard(), c=bb.add(gates.MeasureZ(), q=copy))
    return bb.finalize(q=q)


@pytest.mark.parametrize(
    ("bloq", "message"),
    [
        (Unitary(with_a_measurement()), "cannot be costed"),
        (Custom(), "cannot be costed"),
        (Unitary(Opaque()), "Opaque cannot be costed"),
        (gates.XGate(), "Wrap a plain unitary"),
        (Projector(sympy.Symbol("n")), "symbolic size"),
        (Projector(alpha=sympy.Symbol("a")), "alpha"),
        (Projector(alpha=0), "alpha"),
        (Projector(epsilon=-1), "epsilon"),
        (pauli_lcu(LCUBlockEncoding).controlled(), "without the control"),
    ],
)
def test_refused_encodings(bloq, message):
    with pytest.raises(DuhamelError, match=message):
        adapt_encoding(bloq)


@pytest.mark.parametrize(
    ("bloq", "message"),
    [
        (StatePreparationAliasSampling.from_probabilities([1, 2], precision=0.1), "junk"),
        (gates.OnEach(2, gates.Hadamard()), "has 2 qubits .* but A has 1"),
        (gates.PlusState(), "makes or ends qubits"),
        (Opaque(), "cannot be costed"),
        ([1, 0], "Expected a Qualtran bloq"),
    ],
)
def test_refused_preparations(bloq, message):
    with pytest.raises(DuhamelError, match=message):
        adapt_preparation(bloq, 1)


def test_the_shift_of_an_evolution_keeps_the_encoding_s_epsilon():
    """The Hadamard matrix has the eigenvalue -1, so its evolution adds a multiple of I."""
    problem = duhamel.Problem.from_bloqs(Unitary(gates.Hadamard(), epsilon=0.01), inverse_norm=1)
    with pytest.raises(DuhamelError, match="The encoded matrix is inexact"):
        duhamel.estimate(problem, time=1, initial=[1, 0], eps=1e-4)
