"""Measuring rectangular and singular systems, from every kind of input."""

import functools
import pickle

import cirq
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from duhamel import DuhamelError, Problem
from duhamel.model.linalg import inverse, spectrum
from duhamel.model.linalg.system import LeastSquares
from rectangular import deficient, neumann

measured = functools.partial(Problem.from_arrays, least_squares=True)


@pytest.mark.parametrize("seed", range(30))
def test_bounds_rank_and_residual_agree_with_the_pseudo_inverse(seed):
    matrix, rhs, rank = deficient(seed)
    scale = 10.0 ** (40 * (seed % 3 - 1))
    problem = measured(matrix * scale, rhs)
    pseudo = np.linalg.pinv(matrix, rcond=1e-10)
    x, length = pseudo @ rhs, np.linalg.norm(rhs)
    np.testing.assert_allclose(
        problem.kind.system.solve() * scale, x, atol=1e-10 * np.linalg.norm(x)
    )
    assert 1 <= problem.inverse_norm * scale / np.linalg.norm(pseudo, 2) < 1 + 1e-9
    low, high = (xi * scale * length for xi in problem.xi_range)
    assert low * (1 - 1e-13) <= np.linalg.norm(x) <= high * (1 + 1e-13) and high < low * (1 + 1e-9)
    found, residual = problem.kind.least_squares, np.linalg.norm(matrix @ x - rhs) / length
    assert (problem.kind.shape, found.rank) == (matrix.shape, rank)
    assert found.residual == pytest.approx(residual, abs=1e-12)
    assert found.consistent == (residual < 1e-9)
    assert problem.kind.bounds.least_xi == pytest.approx(np.sqrt(1 - residual**2))


@pytest.mark.parametrize(("supplied", "certified"), [(0.99999e10, False), (1.001e10, True)])
def test_a_supplied_bound_is_certified_only_if_it_is_confirmed(supplied, certified):
    problem = measured([[1, 0], [0, 1e-10], [0, 0]], inverse_norm=supplied)
    assert problem.kind.system.certified == certified


@pytest.mark.parametrize("kind", ["neumann", "unfactorised", "tall", "wide", "complex"])
def test_a_large_sparse_matrix_is_measured_without_a_decomposition(kind, monkeypatch):
    random, matrix = np.random.default_rng(0), neumann(15, 2)
    if kind in ("tall", "wide", "complex"):
        matrix = sp.block_diag([sp.vstack([neumann(15, 1), 2 * neumann(15, 1)])] * 9 + [matrix])
        matrix = {"tall": matrix, "wide": matrix.T, "complex": matrix * 1j}[kind]
    rhs = random.normal(size=(matrix.shape[0], 2)) @ [1, 1j]
    exact = measured(matrix, rhs)
    if kind == "unfactorised":
        monkeypatch.setattr(inverse, "_little_fill", lambda *_: False)
        monkeypatch.setattr(inverse, "_DENSE_ROWS", 0)
    monkeypatch.setattr(spectrum, "_QUICK_SVD", 0)
    monkeypatch.setattr(spectrum, "_SLOW_SVD", 0)
    found = measured(matrix, rhs)
    assert found.kind.least_squares.rank == exact.kind.least_squares.rank < min(matrix.shape)
    assert 1 < found.inverse_norm / exact.inverse_norm < 1.02 and "estimated" in found.notes[-1]
    np.testing.assert_allclose(found.kind.system.solve(), exact.kind.system.solve(), atol=1e-9)
    assert found.kind.system.truncation.linear < 1e-10
    with pytest.raises(DuhamelError, match="--kappa"):
        measured(np.ones((200, 100)))


def test_without_the_flag_the_refusal_names_it():
    for matrix in (np.ones((3, 2)), neumann(5, 1), np.diag([1.0, 0])):
        with pytest.raises(DuhamelError, match="--least-squares"):
            Problem.from_arrays(matrix)


def test_an_unclear_rank_is_refused_with_the_singular_values_around_it():
    with pytest.raises(DuhamelError, match=r"unclear.*1\.7e-10, 1\.2e-11.*are 7\.8e-13, 5\.4e-14"):
        measured(np.diag([1, 0.1, 1.7e-10, 1.2e-11, 7.8e-13, 5.4e-14]))
    with pytest.raises(DuhamelError, match="--rank-threshold"):
        measured(scipy.linalg.hilbert(14))
    with pytest.raises(DuhamelError, match="rounding"):
        measured(np.diag([1, 0.5, 1e-17]), rank_threshold=0)


def test_the_threshold_decides_the_rank_and_can_be_changed_afterwards():
    matrix, rhs = np.diag([1, 0.5, 1e-11]), [1, 1, 1]
    full, cut = measured(matrix, rhs), measured(matrix, rhs, rank_threshold=1e-6)
    assert (full.kind.least_squares.rank, cut.kind.least_squares.rank) == (3, 2)
    assert cut.inputs == {"arrays": "matrix", "least_squares": True, "rank_threshold": 1e-6}
    for start in (full, Problem.from_arrays(matrix, rhs)):
        again = start.as_least_squares(1e-6)
        assert (again.kind.least_squares, again.inputs) == (cut.kind.least_squares, cut.inputs)
        assert again.notes == cut.notes
    assert cut.as_least_squares() is cut and cut.as_least_squares(1e-6) is cut
    assert cut.as_least_squares(1e-12).kind.least_squares == full.kind.least_squares
    assert pickle.loads(pickle.dumps(cut)).kind.least_squares == cut.kind.least_squares


def test_a_dropped_value_that_could_matter_is_refused():
    problem = measured(np.diag([1, 0.5, 1e-8]), [1, 1, 1], rank_threshold=1e-6)
    assert problem.kind.accurate_to(1e-3).bounds.input_error == pytest.approx(
        25 * 4 * 1e-8 / 5**0.5, rel=1e-2
    )
    with pytest.raises(DuhamelError, match="still in the encoded matrix"):
        problem.kind.accurate_to(1e-6)


def test_a_rounded_b_counts_as_in_the_range_only_while_that_is_harmless():
    matrix, rhs = neumann(8, 1), np.round(np.cos(np.arange(8) * 0.9), 6)
    problem = measured(matrix, rhs - rhs.mean() + 1e-7)
    assert (
        problem.kind.accurate_to(1e-4).least_squares.consistent
        and problem.kind.bounds.input_error > 0
    )
    strict = problem.kind.accurate_to(1e-10)
    assert not strict.least_squares.consistent and "only up to rounding" in strict.notes[-1]


@pytest.mark.parametrize("rhs", [None, np.full(16, 0.3)])
def test_b_orthogonal_to_the_range_is_refused(rhs):
    with pytest.raises(DuhamelError, match="orthogonal to the range"):
        measured(neumann(4, 2) / 7, rhs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank_threshold": 2}, "rank_threshold must be"),
        ({"rank_threshold": "small"}, "rank_threshold must be"),
        ({"rhs": [1, 2]}, "has 2 entries, but the matrix has 3 rows"),
        ({"inverse_norm": 0.1}, "not an upper bound"),
        ({"xi": 9.0}, "--xi 9.0 is wrong"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(DuhamelError, match=message):
        measured([[1, 0], [0, 1], [1, 1]], **options)


def test_an_invertible_system_is_the_same_with_the_flag():
    plain, asked = Problem.from_arrays([[2, 1], [1, 3]]), measured([[2, 1], [1, 3]])
    assert (plain.inverse_norm, plain.xi_range) == (asked.inverse_norm, asked.xi_range)
    assert asked.kind.least_squares == LeastSquares(2, 2, 2, 1e-12, 0.0, True)
    grid = Problem.from_example("poisson:bits=30").as_least_squares()
    assert grid.kind.least_squares.consistent and grid.kind.least_squares.rank == 2**30


def test_bounds_say_what_they_assume_and_can_be_built_again():
    problem = Problem.from_bounds(100, xi=0.5, least_squares=True)
    assert not problem.kind.least_squares.consistent and problem.kind.least_squares.rank is None
    assert "exactly 0" in problem.kind.notes[0] and problem.kind.bounds.least_xi == 0.5
    assert Problem.from_bounds(**problem.inputs).kind.least_squares == problem.kind.least_squares
    with pytest.raises(DuhamelError, match="needs the entries of A"):
        problem.as_least_squares(1e-6)
    with pytest.raises(DuhamelError, match="xi must be"):
        Problem.from_bounds(100, xi=0.5)


def test_a_singular_pauli_sum():
    first, second = cirq.LineQubit.range(2)
    problem = Problem.from_pauli_sum(cirq.Z(first) + cirq.Z(second), least_squares=True)
    assert problem.kind.least_squares.rank == 2 and problem.xi_range[0] == pytest.approx(8**-0.5)


def test_a_pauli_sum_or_a_bloq_is_real_only_if_that_is_known():
    qubits = cirq.LineQubit.range(13)
    large = 9 * cirq.PauliString(dict.fromkeys(qubits, cirq.Z))
    assert Problem.from_pauli_sum(large + 1j * cirq.Y(qubits[0])).kind.bounds.real
    assert not Problem.from_pauli_sum(large + cirq.Y(qubits[0])).kind.bounds.real
