"""The choice of an encoding, the structured ones, and the preparation of b."""

import numpy as np
import pytest
import scipy.sparse as sp
import sympy
from scipy.stats import unitary_group

from duhamel.bloqs._framework.counts import Counts, count
from duhamel.bloqs.encodings import dense, sparse
from duhamel.bloqs.encodings.choose import score
from duhamel.bloqs.encodings.dyadic import StepAlongDrawnAxis
from duhamel.bloqs.encodings.pauli import pauli_sum_encoding
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.stencil import MeanOfSteps, StencilEncoding, StepAlongAxis
from duhamel.bloqs.primitives import states, unitaries
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.stencil_bounds import Stencil
from setups import encode, encode_grid
from support import SparseState, action_unitary, assert_counts, assert_forms, block, unitary
from systems import read_matrix

RNG = np.random.default_rng(5)
STORED = ("dense", "pauli", "banded", "sparse")


@pytest.mark.parametrize(("size", "hermitian"), [(2, 0), (2, 1), (4, 0), (4, 1)])
def test_a_generic_small_matrix_is_encoded_densely(size, hermitian):
    left, right = unitary_group.rvs(size, 2, random_state=size)
    matrix = (left * np.linspace(1, 4, size)) @ right
    system = LinearSystem.from_arrays(matrix + hermitian * matrix.conj().T)
    encoding = encode(system)
    assert (encoding.ancilla_bitsize, encoding.alpha) == (1, system.norm)


def test_each_kind_of_matrix_gets_its_own_encoding():
    pauli = PauliOperator(("IIIIII", "XYXZZY", "ZXXYIY"), (3, 1, -0.5)).matrix()
    scattered = sp.random_array((64, 64), density=0.04, rng=RNG) + sp.eye_array(64)
    varying = sp.diags_array([RNG.uniform(3, 4, 64), -np.ones(63)], offsets=[0, 1])
    for matrix, title in [
        (pauli, "Pauli LCU, 3 terms"),
        (scattered, "sparse"),
        (varying, "banded"),
    ]:
        system = LinearSystem.from_arrays(matrix)
        assert encode(system).title.startswith(title)
        others = [encode(system, name=name) for name in STORED]
        assert score(encode(system)) == min(map(score, others))


@pytest.mark.parametrize("file", ["LFAT5", "bcsstk01", "cage3", "west0067", "Trefethen_20b"])
def test_scale_changes_no_count(matrices, file):
    matrix = read_matrix(matrices / f"{file}.mtx")
    plain = encode(LinearSystem.from_arrays(matrix))
    for factor in (1e-12, 1e12):
        scaled = encode(LinearSystem.from_arrays(matrix * factor))
        assert count(with_bits(scaled, 40)) == count(with_bits(plain, 40))
        assert scaled.alpha == pytest.approx(plain.alpha * factor, rel=1e-9, abs=0)


@pytest.mark.parametrize("file", ["LFAT5", "cage3", "skew_int32"])
def test_public_matrices_are_encoded(matrices, file):
    system = LinearSystem.from_arrays(read_matrix(matrices / f"{file}.mtx"))
    encoding, size = encode(system), system.dimension
    error = block(encoding)[:size, :size] - system.matrix
    assert abs(error).max() < 1e-12 * encoding.alpha


def test_counting_computes_no_angles(monkeypatch):
    monkeypatch.setattr(dense.DenseEncoding, "_factors", None)
    monkeypatch.setattr(sparse.Lines, "angles", None)
    monkeypatch.setattr(states.PrepareWeights, "_angles", None)
    monkeypatch.setattr(unitaries, "cossin", None)
    assert count(encode(LinearSystem.from_arrays(RNG.normal(size=(9, 9))))).rotations > 0


def test_refusals(monkeypatch):
    system = LinearSystem.from_arrays(np.eye(4))
    with pytest.raises(DuhamelError, match="Choose from dense, pauli, banded, sparse"):
        encode(system, name="stencil")
    monkeypatch.setattr(dense, "MAX_QUBITS", 1)
    with pytest.raises(DuhamelError, match="too large for the dense encoding"):
        encode(LinearSystem.from_arrays(np.eye(4)), name="dense")


@pytest.mark.parametrize(
    "terms",
    [{"Y": -2}, {"XZ": 1j}, {"X": 1 + 1j}, {"II": 2, "XY": -1, "ZZ": 0.5}, {"Z": -1j, "X": 2}],
    ids=str,
)
def test_pauli_sums(terms):
    operator = PauliOperator(tuple(terms), tuple(terms.values()))
    encoding = pauli_sum_encoding(operator)
    np.testing.assert_allclose(block(encoding), operator.matrix().toarray(), atol=1e-12)
    assert (encoding.alpha, encoding.self_inverse) == (operator.norm, operator.hermitian)
    assert_forms(encoding)
    assert_counts(with_bits(encoding, 4))


def test_a_pauli_sum_on_a_hundred_qubits():
    strings = ["I" * k + "XX" + "I" * (98 - k) for k in range(99)]
    encoding = with_bits(
        pauli_sum_encoding(PauliOperator(tuple(strings), tuple(range(1, 100)))), 48
    )
    assert (encoding.system_bitsize, encoding.ancilla_bitsize) == (100, 7)
    assert count(encoding).toffoli < 6 * 99 + 2 * 7 * 48


def test_dropped_noise_is_reported():
    matrix = PauliOperator(("II", "XX", "ZI", "IZ"), (3, 0.3, 0.7, 0.1)).matrix().toarray()
    matrix[0, 0] = np.nextafter(matrix[0, 0], 9) + 2**-50
    encoding = encode(LinearSystem.from_arrays(matrix), name="pauli")
    assert encoding.title == "Pauli LCU, 4 terms"
    assert 0 < encoding.dropped < 1e-15 * encoding.alpha


@pytest.mark.parametrize("peclet", [0, 7])
@pytest.mark.parametrize(("dim", "bits"), [(1, 1), (1, 3), (2, 2), (3, 1), (5, 1)])
def test_stencils(dim, bits, peclet):
    stencil = Stencil(dim, bits, peclet)
    encoding = encode_grid(dim, bits, peclet)
    np.testing.assert_allclose(block(encoding), stencil.matrix().toarray(), atol=1e-12)
    assert encoding.self_inverse == stencil.hermitian
    assert encoding.alpha >= stencil.norm
    assert_counts(encoding)
    if dim * bits <= 3:
        assert_forms(encoding)


@pytest.mark.parametrize("peclet", [0, 7])
def test_dyadic_weights_encode_the_same_stencil_without_its_two_rotations(peclet):
    stencil = Stencil(3, 1, peclet)
    encoding, usual = (encode_grid(3, 1, peclet, name=name) for name in ("dyadic", "stencil"))
    np.testing.assert_allclose(block(encoding), stencil.matrix().toarray(), atol=1e-12)
    assert encoding.alpha == pytest.approx(usual.alpha * 64 / 63)
    assert count(encoding).rotations == count(usual).rotations - 2
    assert score(encoding) < score(usual)
    assert_counts(encoding)


def test_a_dyadic_stencil_is_self_inverse_and_its_step_is_a_leaf():
    encoding, inputs = encode_grid(3, 1, name="dyadic"), RNG.integers(0, 2**12, 8)
    state = SparseState(12, inputs)
    for _ in range(2):
        state.run(encoding, list(range(12)))
    np.testing.assert_allclose(state.dense()[inputs, range(8)], 1, atol=1e-12)
    step = StepAlongDrawnAxis(1)
    assert np.array_equal(unitary(step), action_unitary(step))


def test_the_step_of_a_stencil_is_a_leaf():
    assert_forms(StepAlongAxis(3, 2))


def test_a_stencil_counts_with_a_symbolic_size():
    bits = sympy.Symbol("m", positive=True, integer=True)
    formula = count(StencilEncoding(MeanOfSteps(3, bits)).controlled()).toffoli
    assert formula.subs(bits, 20) == count(encode_grid(3, 20).controlled()).toffoli == 63


VECTORS = [[0, 0, -2], [0, 3j], [1e-200] * 8, [1 + 1j] * 8, [1, 2, 3], [1e200, 1e200j, 0, 1]]


@pytest.mark.parametrize("vector", VECTORS + [[-1] * length for length in range(2, 8)], ids=str)
def test_the_right_hand_side_is_prepared_with_its_phase(vector):
    expected = np.pad(vector / abs(np.array(vector)).max(), (0, 8 - len(vector)))
    routine = prepare_rhs(np.array(vector), 3)
    assert routine.registers == {"target": 3}
    found = unitary(routine, [0])[:, 0]
    np.testing.assert_allclose(found, expected / np.linalg.norm(expected), atol=1e-12)
    assert_forms(routine)
    assert_counts(routine)


def test_a_uniform_right_hand_side_reads_no_table():
    assert count(prepare_rhs(None, 100)) == Counts(cliffords=100)
    assert count(prepare_rhs(np.ones(8), 3)) == Counts(cliffords=3)
    counts = count(with_bits(prepare_rhs(np.ones(100_000), 17), 48))
    assert (counts.tables, counts.rotations, counts.t) == (0, 2, 0)
    assert counts.toffoli <= 2 * 17


def test_every_length_of_a_uniform_right_hand_side():
    for length in range(9, 32):
        found = unitary(prepare_rhs(np.full(length, 1j), 5), [0])[:, 0]
        np.testing.assert_allclose(found, 1j * (np.arange(32) < length) / length**0.5, atol=1e-12)
    assert_forms(prepare_rhs(np.ones(11), 4))


@pytest.mark.parametrize("vector", [np.zeros(2), np.ones(3), np.array([1, np.nan]), np.eye(2)])
def test_a_bad_right_hand_side(vector):
    with pytest.raises(DuhamelError, match="b must be"):
        prepare_rhs(vector, 1)
