import cirq
import numpy as np
import pytest
import scipy.sparse as sp
import sympy

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.paulis import PauliOperator, pauli_terms

A, B, C = cirq.LineQubit.range(3)
SUM = 4 + 0.5 * cirq.X(A) * cirq.Y(C) - 1j * cirq.Z(B) + (0.25 + 1j) * cirq.Y(A) * cirq.Y(B)


@pytest.mark.parametrize("qubits", [None, [C, A, B], [A, cirq.LineQubit(9), B, C]])
def test_the_matrix_is_cirqs(qubits):
    operator = PauliOperator.from_pauli_sum(SUM, qubits)
    np.testing.assert_allclose(operator.matrix().toarray(), SUM.matrix(qubits))
    assert not operator.hermitian


def test_bounds_hold():
    operator = PauliOperator.from_pauli_sum(SUM)
    values = np.linalg.svd(SUM.matrix(), compute_uv=False)
    assert values[0] <= operator.norm
    assert 1 / values[-1] <= operator.inverse_norm_bound() < 1 / (4 - 2.54)
    assert PauliOperator(("X", "Z"), (1, 1)).inverse_norm_bound() is None


def test_terms_are_merged():
    assert PauliOperator(["Z", "X", "Z", "Y"], [1, 2, -1, 0]) == PauliOperator(("X",), (2,))
    assert PauliOperator.from_pauli_sum(2 * cirq.X(A)) == PauliOperator(("X",), (2,))


def test_a_hundred_qubits():
    qubits = cirq.LineQubit.range(100)
    operator = PauliOperator.from_pauli_sum(101 + sum(cirq.Z(qubit) for qubit in qubits))
    assert (operator.n_qubits, operator.hermitian, operator.norm) == (100, True, 201)
    assert operator.inverse_norm_bound() == pytest.approx(1)
    with pytest.raises(DuhamelError, match="too large to store"):
        operator.matrix()


@pytest.mark.parametrize("hermitian", [False, True])
def test_the_decomposition_of_a_matrix_sums_to_it(hermitian):
    matrix = np.random.default_rng(0).normal(size=(16, 32)).view(complex)
    matrix = matrix + hermitian * matrix.conj().T
    terms = pauli_terms(sp.csr_array(matrix), hermitian=hermitian)
    operator = PauliOperator(tuple(terms.strings.astype(str)), tuple(terms.coefficients))
    np.testing.assert_allclose(operator.matrix().toarray(), matrix, atol=1e-14)
    assert operator.hermitian == hermitian


def test_small_terms_that_add_up_to_a_real_entry_are_kept():
    diagonal = np.ones(1024)
    diagonal[0] += 2**-43
    terms = pauli_terms(sp.diags_array(diagonal, format="csr"), hermitian=True)
    assert (len(terms.strings), terms.dropped) == (1024, 0)


def test_a_matrix_with_too_many_terms_is_passed_over():
    matrix = sp.random_array((4096, 4096), density=1e-4, rng=0, format="csr")
    assert pauli_terms(matrix, hermitian=False) is None


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: PauliOperator(("X",), (np.nan,)), "finite number"),
        (lambda: PauliOperator(("X",), (sympy.Symbol("t"),)), "finite number"),
        (lambda: PauliOperator.from_pauli_sum(cirq.PauliSum()), "is zero"),
        (lambda: PauliOperator.from_pauli_sum(cirq.PauliString()), "no qubit"),
        (lambda: PauliOperator.from_pauli_sum(SUM, [A, B]), "each qubit"),
        (lambda: PauliOperator.from_pauli_sum(SUM, [A, B, C, A]), "each qubit"),
        (lambda: PauliOperator.from_pauli_sum(np.eye(2)), "Expected a cirq.PauliSum"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(DuhamelError, match=message):
        build()
