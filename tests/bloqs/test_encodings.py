"""Each encoding of an explicit matrix, checked through its decomposition."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag, toeplitz

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.stencil_bounds import Stencil
from setups import encode
from support import assert_counts, assert_forms, block, unitary

NAMES = ["dense", "pauli", "banded", "sparse"]
KINDS = [(imaginary, hermitian) for imaginary in (0, 1j) for hermitian in (False, True)]


def random_system(size, imaginary, hermitian, density=1.0):
    rng = np.random.default_rng(size)
    matrix = rng.normal(size=(size, size)) + imaginary * rng.normal(size=(size, size))
    matrix *= (rng.random((size, size)) < density) | np.eye(size, dtype=bool)
    return LinearSystem.from_arrays(matrix + hermitian * matrix.conj().T)


def assert_encodes(encoding, system, tolerance=1e-10):
    """The block is A, beside a padding that is decoupled and no harder to invert."""
    found, size = block(encoding), system.dimension
    padding = found[size:, size:]
    error = np.linalg.norm(found - block_diag(system.matrix.toarray(), padding), 2)
    assert error <= tolerance
    for value in np.linalg.svd(padding, compute_uv=False):
        assert 1 / system.inverse_norm - tolerance <= value <= encoding.alpha + tolerance
    assert encoding.self_inverse == system.hermitian
    assert encoding.ancilla_bitsize >= 1


@pytest.mark.parametrize(("imaginary", "hermitian"), KINDS)
@pytest.mark.parametrize("name", NAMES)
def test_the_block_is_the_matrix(name, imaginary, hermitian):
    for size, density in (
        [(1, 1), (2, 1), (3, 1)] if name == "pauli" else [(1, 1), (2, 1), (6, 0.3)]
    ):
        system = random_system(size, imaginary, hermitian, density)
        assert_encodes(encode(system, name=name), system)


@pytest.mark.parametrize(("imaginary", "hermitian"), KINDS)
@pytest.mark.parametrize("name", NAMES)
def test_rounded_angles_keep_the_stated_error_the_forms_and_the_counts(name, imaginary, hermitian):
    system = random_system(2, imaginary, hermitian)
    encoding = with_bits(encode(system, name=name), 8)
    assert_encodes(encoding, system, encoding.epsilon)
    assert encoding.epsilon < encoding.alpha / 10
    assert_forms(encoding)
    assert_counts(encoding)


@pytest.mark.slow
@pytest.mark.parametrize("bits", [None, 9])
@pytest.mark.parametrize(("imaginary", "hermitian"), KINDS)
@pytest.mark.parametrize("name", NAMES)
def test_larger_padded_matrices(name, imaginary, hermitian, bits):
    system = random_system(3 if name == "pauli" else 5, imaginary, hermitian, 0.4)
    encoding = with_bits(encode(system, name=name), bits)
    assert_encodes(encoding, system, encoding.epsilon + 1e-10)
    assert_forms(encoding)
    assert_counts(encoding)


SPECIAL = {
    "identity": np.eye(2),
    "negative": -np.eye(3),
    "permutation": np.roll(np.eye(3), 1, axis=0),
    "no diagonal": toeplitz([0, 1.0, 0, 0, 0, 0]),
    "arrow": np.eye(5) * 3 - np.eye(5)[0] + 0.5j * np.eye(5)[0][:, None] * np.eye(5)[4],
    "graded": np.diag([1, 1e-4, 1e-8]) + 1e-9 * np.eye(3, k=1),
}


@pytest.mark.parametrize("matrix", SPECIAL)
@pytest.mark.parametrize("name", ["dense", "banded", "sparse"])
def test_special_matrices(name, matrix):
    system = LinearSystem.from_arrays(SPECIAL[matrix])
    assert_encodes(encode(system, name=name), system)


@pytest.mark.parametrize(
    "matrix",
    [
        toeplitz([-3, 1, 0, 0, 0]),
        toeplitz([3, 1j, 0, 0]),
        toeplitz([3, 1, 0, 0, 0, 0], [3, -2, 0, 0, 0, 0]),
        Stencil(2, 2).matrix(),
    ],
)
def test_constant_diagonals(matrix):
    system = LinearSystem.from_arrays(matrix)
    encoding = encode(system, name="banded")
    assert encoding.title.startswith("constant diagonals")
    assert_encodes(encoding, system)
    assert_counts(with_bits(encoding, 4))


@pytest.mark.parametrize("size", [1024, 1000])
def test_a_toeplitz_matrix_costs_a_few_toffolis_for_each_qubit(size):
    matrix = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(size, size))
    encoding = encode(LinearSystem.from_arrays(matrix))
    assert encoding.alpha == 4
    assert count(with_bits(encoding, 48)).toffoli <= 5 * encoding.system_bitsize


@pytest.mark.parametrize("hermitian", [False, True])
def test_sparse_alpha_is_near_the_norm_of_the_magnitudes(hermitian):
    system = random_system(40, 1j, hermitian, 0.1)
    sizes = abs(system.matrix.toarray())
    alpha = encode(system, name="sparse").alpha
    assert alpha == pytest.approx(np.linalg.norm(sizes, 2), rel=1e-3)
    assert alpha < np.sqrt(np.linalg.norm(sizes, 1) * np.linalg.norm(sizes, np.inf))


def test_one_full_row_does_not_make_every_row_cost_as_much():
    matrix = sp.lil_array(sp.eye_array(512) * 3)
    matrix[0, 1:] = matrix[1:, 0] = np.linspace(0.01, 0.02, 511)
    system = LinearSystem.from_arrays(matrix.tocsr())
    assert count(with_bits(encode(system, name="sparse"), 48)).toffoli < 20 * system.matrix.nnz


@pytest.mark.parametrize("name", NAMES)
def test_control_is_nearly_free(name):
    encoding = with_bits(encode(random_system(7, 1j, True, 0.5), name=name), 48)
    assert 0 <= count(encoding.controlled()).toffoli - count(encoding).toffoli <= 1
    assert type(count(encoding).toffoli) is int


def test_a_hermitian_encoding_stays_hermitian_at_coarse_angles():
    for name in ("dense", "sparse"):
        matrix = unitary(with_bits(encode(random_system(3, 1j, True), name=name), 3))
        np.testing.assert_allclose(matrix, matrix.conj().T, atol=1e-12)
