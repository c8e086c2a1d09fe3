import tracemalloc
from functools import reduce

import numpy as np
import pytest
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg import certificates, inverse, norms
from duhamel.model.linalg.system import LinearSystem


def grid(side, dimensions, stencil=(-1.0, 2.0, -1.0)):
    line = sp.diags_array(stencil, offsets=[-1, 0, 1], shape=(side, side))
    return sp.csr_array(reduce(sp.kronsum, [line] * dimensions))


@pytest.fixture
def iterative(monkeypatch):
    """Treat a small matrix as one whose factors would be too large."""
    monkeypatch.setattr(norms, "SVD_ROWS", 0)
    monkeypatch.setattr(inverse, "_DENSE_ROWS", 0)
    monkeypatch.setattr(inverse, "band_order", lambda matrix: (None, np.array([10**6])))
    monkeypatch.setattr(certificates, "LAST_RESORT_ROWS", 0)


def check_against_svd(matrix):
    rhs = np.exp(1j * np.arange(matrix.shape[0]))
    system = LinearSystem.from_arrays(matrix, rhs)
    values = np.linalg.svd(matrix.toarray(), compute_uv=False)
    solution = np.linalg.solve(matrix.toarray(), rhs)
    assert 1 <= system.norm / values[0] <= 1.0101
    assert 1 <= system.inverse_norm * values[-1] <= 1.0111
    assert system.xi == pytest.approx(np.linalg.norm(solution) / np.linalg.norm(rhs), rel=1e-9)
    assert system.solve() == pytest.approx(solution)
    assert system.certified != ("estimated" in system.notes[-1])
    return system


@pytest.mark.parametrize("seed", range(12))
def test_lanczos_bounds_hold_and_are_tight(monkeypatch, seed):
    monkeypatch.setattr(norms, "SVD_ROWS", 0)
    dtype, density = (float, complex)[seed % 2], (0.03, 0.5)[seed % 4 // 2]
    matrix = sp.random_array((120, 120), density=density, dtype=dtype, rng=seed)
    matrix = matrix - 0.3 * sp.eye_array(120)
    assert check_against_svd(matrix + matrix.conj().T if seed % 3 == 0 else matrix).certified


@pytest.mark.parametrize("stencil", [(-1.0, 2.0, -1.0), (-1.3, 2.0, -0.7), (-1j, -2.0, 1j)])
def test_iteration_in_place_of_factors(iterative, stencil):
    # Only the real stencils have the signs that allow a proof without factors.
    assert check_against_svd(grid(6, 3, stencil)).certified == np.isrealobj(stencil)


def test_failed_iteration_names_the_remedy(iterative):
    matrix = sp.csr_array(np.roll(np.eye(50), 1, 0) - np.eye(50))
    with pytest.raises(DuhamelError, match="--inverse-norm and --xi"):
        LinearSystem.from_arrays(matrix)


@pytest.mark.parametrize("outlier", [1.0, 0.97, 1e-11])
def test_a_lone_singular_value_is_found(outlier):
    diagonal = np.append(np.linspace(1, 2, 4999), outlier)
    assert 1 <= LinearSystem.from_arrays(sp.diags_array(diagonal)).inverse_norm * outlier < 1.02


def test_identity_ends_the_iteration_at_once():
    system = LinearSystem.from_arrays(sp.eye_array(2000))
    assert system.condition_number == pytest.approx(1)
    assert set(system.padded().diagonal()) == {1}


@pytest.mark.parametrize(("side", "dimensions"), [(2000, 1), (40, 2)])
def test_neumann_laplacian_is_singular(side, dimensions):
    matrix = grid(side, dimensions)
    with pytest.raises(DuhamelError, match="singular"):
        LinearSystem.from_arrays(matrix - sp.diags_array(matrix.sum(axis=1)))


@pytest.mark.parametrize(("side", "dimensions"), [(20_000, 1), (100, 2), (28, 3)])
def test_large_poisson_needs_no_dense_copy(side, dimensions):
    matrix = grid(side, dimensions)
    tracemalloc.start()
    try:
        system = LinearSystem.from_arrays(matrix)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    angle = np.pi / (2 * side + 2)
    assert 1 <= system.norm / (4 * dimensions * np.cos(angle) ** 2) < 1.01
    assert 1 <= system.inverse_norm * 4 * dimensions * np.sin(angle) ** 2 < 1.012
    assert system.certified
    assert peak < 300 * matrix.nnz


def test_data_drawn_with_an_everyday_seed():
    rows = 1100
    u = np.random.default_rng(0).standard_normal(rows)
    system = LinearSystem.from_arrays(np.eye(rows) + 10 * np.outer(u, u) / rows, 1 + u)
    largest = 1 + 10 * u @ u / rows
    assert system.certified
    assert largest <= system.norm <= 1.0101 * largest
    assert 1 <= system.inverse_norm <= 1.0111
    solution = 1 + u - 10 * u * (u @ (1 + u)) / (rows * largest)
    assert system.xi == pytest.approx(np.linalg.norm(solution) / np.linalg.norm(1 + u))


def blind_start(monkeypatch, attempts):
    """Start the first attempts orthogonal to the first two axes."""

    def start(matrix, attempt):
        vector = inverse.start_vector(matrix, attempt)
        vector[:2] *= attempt >= attempts
        return vector / np.linalg.norm(vector)

    monkeypatch.setattr(norms, "SVD_ROWS", 0)
    monkeypatch.setattr(norms, "start_vector", start)


def hidden(*values):
    """A matrix with these two singular values on the first two axes, and the rest in [1, 2]."""
    turn = np.array([[1, 1], [-1, 1]]) / np.sqrt(2)
    rest = sp.diags_array(np.linspace(1, 2, 60))
    return sp.block_diag([turn @ np.diag(values) @ turn.T, rest], format="csr")


@pytest.mark.parametrize("values", [(0.9, 1.5), (-0.9, 1.5), (1.5, 2.2), (1.5, -2.2)])
def test_a_bound_that_a_factorisation_disproves_is_retried_or_refused(monkeypatch, values):
    rhs = np.arange(62) > 1  # So that the solution shows nothing.
    blind_start(monkeypatch, 1)
    system = LinearSystem.from_arrays(hidden(*values), rhs)
    assert system.certified
    assert system.norm >= max(np.abs(values)) and system.inverse_norm >= 1 / min(np.abs(values))
    blind_start(monkeypatch, norms.ATTEMPTS)
    with pytest.raises(DuhamelError, match="proved too low"):
        LinearSystem.from_arrays(hidden(*values), rhs)


@pytest.mark.parametrize("value", [0.5, 2.2])
def test_a_bound_that_the_solution_disproves_is_retried_or_refused(monkeypatch, value):
    for check in ("check_norm", "check_inverse_norm"):
        monkeypatch.setattr(norms, check, lambda *args, **options: None)
    rhs = np.append([1, -1], np.zeros(60))
    blind_start(monkeypatch, 1)
    system = LinearSystem.from_arrays(hidden(value, 1.5), rhs)
    assert system.xi == pytest.approx(1 / value)
    assert not system.certified and "not certified" in system.notes[-1]
    blind_start(monkeypatch, norms.ATTEMPTS)
    with pytest.raises(DuhamelError, match="proved too low"):
        LinearSystem.from_arrays(hidden(value, 1.5), rhs)


KINDS = {
    "M-matrix": grid(12, 2, (-1.3, 2.0, -0.7)),
    "negated M-matrix": -grid(12, 2),
    "definite": grid(12, 2) @ grid(12, 2),
    "negative definite": -grid(12, 2, (1j, 2.1, -1j)),
    "indefinite": grid(12, 2) - 1.1 * sp.eye_array(144),
    "general": grid(12, 2, (0.9, 1.0, -0.4j)),
    "nearly Hermitian": grid(12, 2, (1.0, 2.5, 1 + 1e-9)),
    "dense": sp.csr_array(np.random.default_rng(1).standard_normal((50, 50))),
    "dense definite": sp.csr_array(np.eye(50) + np.cov(np.random.default_rng(1).random((50, 9)))),
}


@pytest.mark.parametrize("kind", KINDS)
def test_true_bounds_are_proved_and_false_ones_never(monkeypatch, kind):
    monkeypatch.setattr(certificates, "LAST_RESORT_ROWS", 0)
    matrix = sp.csr_array(KINDS[kind])
    values, solver = np.linalg.svd(matrix.toarray(), compute_uv=False), inverse.invert(matrix)
    for factor in (0.5, 1 - 1e-9, 1.005):
        assert certificates.check_norm(matrix, factor * values[0]) is (factor > 1)
        assert certificates.check_inverse_norm(matrix, solver, factor / values[-1]) is (factor > 1)


@pytest.mark.parametrize("layout", [np.asarray, sp.csr_array])
def test_a_factorisation_that_succeeds_only_by_rounding_proves_nothing(layout):
    """These matrices are exactly singular, so the error must cover any shift that goes through."""
    passed = 0
    for seed in range(40):
        weights = np.random.default_rng(seed).integers(1, 1000, 59)
        diagonal = np.append(weights, 0) + np.append(0, weights) + 0.0
        matrix = sp.diags_array([-1.0 * weights, diagonal, -1.0 * weights], offsets=[-1, 0, 1])
        error = certificates._factorisation_error(layout(matrix.toarray()), 1e-15)
        passed += error is not None and error < np.inf
        assert error is None or error >= 1e-15
    assert passed


def test_a_matrix_beyond_every_check_is_called_estimated():
    rotations = [[[size, size], [-size, size]] for size in np.geomspace(1e-9, 1, 1100)]
    system = LinearSystem.from_arrays(sp.block_diag(rotations))
    assert 1 <= system.inverse_norm * 1e-9 * np.sqrt(2) < 1.012
    assert not system.certified
    assert "||A|| is certified; that on ||A^-1|| is estimated" in system.notes[-1]


def test_results_repeat_exactly():
    matrix = grid(40, 2, (0.9, 1.0, -0.4))
    first, second = (LinearSystem.from_arrays(matrix) for _ in range(2))
    assert (first.norm, first.inverse_norm, first.xi) == (
        second.norm,
        second.inverse_norm,
        second.xi,
    )


def test_factors_are_forecast_from_a_sample_of_the_rows(monkeypatch):
    matrix = grid(80, 2)
    entries, front = (
        inverse.superlu(matrix, symmetric=True).nnz,
        inverse.band_order(matrix)[1].max(),
    )
    monkeypatch.setattr(inverse, "_SAMPLE_ROWS", 1000)
    assert inverse._fits(matrix, front, 2 * entries, symmetric=True)
    assert not inverse._fits(matrix, front, entries - 1, symmetric=True)
