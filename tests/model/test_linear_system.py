from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
import sympy

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.readers import read_vector
from systems import read_matrix

SPD = [[2, 1], [1, 2]]


def random_matrix(rows, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, 2 * rows)).view(complex)


def poisson(rows):
    return sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(rows, rows))


def test_known_system():
    system = LinearSystem.from_arrays(SPD)
    assert (system.dimension, system.n_qubits) == (2, 1)
    assert system.hermitian and system.certified
    assert 3 <= system.norm < 3 + 1e-13
    assert 1 <= system.inverse_norm < 1 + 1e-13
    assert abs(3 * system.xi - 1) <= system.xi_error < 1e-13
    assert system.condition_number == pytest.approx(3)
    assert system.solve() == pytest.approx([1 / 3, 1 / 3])


@pytest.mark.parametrize(
    "matrix",
    [
        np.array(SPD, complex),
        np.array(SPD, np.float16),
        sp.lil_matrix(SPD),
        sympy.Matrix(SPD),
        [[Fraction(4, 2), 1], [1, 2]],
        sp.coo_array(([1, 1, 1, 1, 2], ([0, 0, 0, 1, 1], [0, 0, 1, 0, 1]))),
    ],
)
@pytest.mark.parametrize("rhs", [[1, 2j], [[1], [2j]], sp.csr_array([[1, 2j]])])
def test_anything_array_like(matrix, rhs):
    system = LinearSystem.from_arrays(matrix, rhs)
    assert system.matrix.dtype == float and system.matrix.has_canonical_format
    assert system.matrix.toarray().tolist() == SPD
    assert system.matrix @ system.solve() == pytest.approx([1, 2j])


def test_copies_are_private_and_hold_no_zeros():
    matrix, rhs = sp.csr_array(([1.0, 0, 2], [0, 1, 1], [0, 2, 3])), np.ones(2)
    system = LinearSystem.from_arrays(matrix, rhs)
    assert (matrix.nnz, system.matrix.nnz) == (3, 2)
    matrix.data[:], rhs[:] = 9, 9
    assert system.solve().tolist() == [1, 0.5]


@pytest.mark.parametrize(
    ("matrix", "rhs", "message"),
    [
        ([], None, "empty"),
        ([1, 2], None, "rows and columns"),
        ([[1, 2]], None, r"rectangular \(1 x 2\)"),
        ([[1, 2], [3]], None, "different lengths"),
        ([["1"]], None, "must hold numbers"),
        ([[None]], None, "must hold numbers"),
        ([[sympy.Symbol("a")]], None, "must hold numbers"),
        (np.ma.masked_equal(SPD, 1), None, "masked"),
        ([[1, 0], [np.inf, 1]], None, "not finite: row 2, column 1"),
        ([[0]], None, "singular: every entry"),
        ([[1, 1], [0, 0]], None, "singular: row 2"),
        ([[1, 1, 1], [1, 0, 0], [1, 0, 0]], None, "singular: its pattern"),
        ([[1, 1], [1, 1 + 1e-15]], None, "singular to double precision"),
        ([[1e300]], None, "Rescale"),
        (sp.coo_array((10**12, 10**12)), None, "over the limit"),
        (SPD, [0, 0], "b is zero"),
        (SPD, [1, np.nan], "b is not finite: entry 2"),
        (SPD, [1, 2, 3], "3 entries, but the matrix has 2"),
        (SPD, SPD, "one row or one column"),
        (SPD, ["1", "2"], "b must hold numbers"),
    ],
)
def test_each_bad_input_has_its_error(matrix, rhs, message):
    with pytest.raises(DuhamelError, match=message):
        LinearSystem.from_arrays(matrix, rhs)


@pytest.mark.parametrize("rows", [4, 7, 9])
def test_bounds_hold_against_exact_arithmetic(rows):
    hilbert = 1 / (1 + np.add.outer(range(rows), range(rows)))
    system = LinearSystem.from_arrays(hilbert)
    exact = sympy.Matrix(hilbert).applyfunc(sympy.Rational).inv()
    xi = (exact * sympy.ones(rows, 1)).norm() / sympy.sqrt(rows)
    assert abs((system.xi / xi - 1).evalf(30)) <= system.xi_error
    assert np.linalg.norm(np.array(exact, float), 2) <= system.inverse_norm


@pytest.mark.parametrize("matrix", [random_matrix(9), poisson(1500)], ids=["dense", "sparse"])
@pytest.mark.parametrize(("a", "b"), [(1e-12, 1e12), (1e12, 1), (1e150, 1e-150), (1e-150, 1e-150)])
def test_scaling_changes_nothing(matrix, a, b):
    rhs = np.cos(np.arange(matrix.shape[0]) / 100)
    plain = LinearSystem.from_arrays(matrix, rhs)
    scaled = LinearSystem.from_arrays(a * matrix, b * rhs)
    rounding = pytest.approx(1, rel=1e-14 * plain.condition_number)
    assert scaled.norm * scaled.inverse_norm / (plain.norm * plain.inverse_norm) == rounding
    assert scaled.norm * scaled.xi / (plain.norm * plain.xi) == rounding
    assert scaled.notes == plain.notes
    assert scaled.padded_rhs() == pytest.approx(plain.padded_rhs())
    if b / a > 1e-200:
        assert scaled.solve() * (a / b) == pytest.approx(plain.solve())


@pytest.mark.parametrize(
    "matrix", [[[-3]], random_matrix(5), np.roll(np.diag([1, 2, 3]), 1, 0), poisson(3), SPD]
)
def test_padding_keeps_the_norms_and_xi(matrix):
    system = LinearSystem.from_arrays(matrix)
    padded = LinearSystem.from_arrays(system.padded(), system.padded_rhs())
    assert padded.dimension == 2**system.n_qubits < 2 * system.dimension + 1
    assert np.linalg.norm(padded.rhs) == pytest.approx(1)
    for name in ("norm", "inverse_norm", "xi", "hermitian"):
        assert getattr(padded, name) == pytest.approx(getattr(system, name), rel=1e-12)


@pytest.mark.parametrize("matrix", [poisson(5), 2 * np.eye(3)])
def test_padding_continues_a_constant_diagonal_exactly(matrix):
    assert set(LinearSystem.from_arrays(matrix).padded().diagonal()) == {2}


def test_harmless_asymmetry_is_removed_within_its_bound():
    matrix = poisson(6).toarray() + 1e-12 * random_matrix(6)
    system = LinearSystem.from_arrays(matrix)
    kept = LinearSystem.from_arrays(matrix, symmetrise=False)
    assert system.hermitian and "Hermitian part is used" in system.notes[-1]
    assert np.array_equal(system.matrix.toarray(), system.matrix.toarray().conj().T)
    moved = np.linalg.norm(system.solve() - kept.solve()) / np.linalg.norm(kept.solve())
    assert 0 < moved <= system.symmetrisation_error < 1e-9
    assert 1 / np.linalg.eigvalsh(system.matrix.toarray())[0] <= system.inverse_norm
    assert not kept.hermitian and kept.symmetrisation_error == 0
    assert np.array_equal(kept.matrix.toarray(), matrix)


def test_asymmetry_that_could_matter_is_kept():
    system = LinearSystem.from_arrays([[1, 1e-14], [0, 1e-10]])
    assert not system.hermitian and system.symmetrisation_error == 0
    assert "stays non-Hermitian" in system.notes[-1]
    assert not any(
        "Hermitian" in note for note in LinearSystem.from_arrays([[0, 1], [-1, 0]]).notes
    )


def test_supplied_values_are_used():
    system = LinearSystem.from_arrays(SPD, norm=3, inverse_norm=2, xi=0.334)
    assert (system.norm, system.inverse_norm, system.xi) == (3, 2, 0.334)
    assert system.xi_error == pytest.approx(0.002)
    assert system.certified and "supplied and confirmed" in system.notes[-1]


@pytest.mark.parametrize("matrix", [SPD, sp.block_diag([SPD] * 600)], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    ("supplied", "message"),
    [
        ({"norm": 2.999}, "--norm 2.999 is not an upper bound"),
        ({"inverse_norm": 0.999}, "--inverse-norm 0.999 is not an upper bound"),
        ({"inverse_norm": 0.9, "xi": 1 / 3}, "--inverse-norm 0.9 is not an upper bound"),
        ({"xi": 0.5}, "--xi 0.5 is wrong"),
        ({"inverse_norm": 1, "xi": 0.1}, "--xi 0.1 is wrong"),
        ({"inverse_norm": 1, "xi": 2}, "--xi 2"),
        ({"norm": np.nan}, "must be a number from"),
        ({"xi": -1}, "must be a number from"),
    ],
)
def test_false_values_are_refused(matrix, supplied, message):
    with pytest.raises(DuhamelError, match=message):
        LinearSystem.from_arrays(matrix, **supplied)


def test_supplied_values_skip_the_solve(monkeypatch):
    monkeypatch.delattr("duhamel.model.linalg.system.invert")
    system = LinearSystem.from_arrays(poisson(2000), inverse_norm=5e5, xi=3.6e5)
    assert (system.inverse_norm, system.xi) == (5e5, 3.6e5)
    assert not system.certified and "supplied and not certified" in system.notes[-1]


def test_public_matrices(matrices):
    unsolvable = {
        *("Ragusa16", "array_skew-symmetric", "coordinate_hermitian_row"),
        *("array_integer_general", "ash219", "lp_afiro", "Trefethen_20b_b", "b1_ss_b"),
    }
    for path in [*matrices.glob("*.mtx"), *matrices.glob("*.npz")]:
        if path.stem in unsolvable:
            with pytest.raises(DuhamelError, match=r"singular|rectangular"):
                LinearSystem.from_arrays(read_matrix(path))
            continue
        system = LinearSystem.from_arrays(read_matrix(path))
        assert system.certified
        assert system.matrix @ system.solve() == pytest.approx(system.rhs, rel=1e-6)
    files = matrices / "nozzle_008_mat.npz", matrices / "nozzle_008_b.npy"
    nozzle = LinearSystem.from_arrays(read_matrix(files[0]), read_vector(files[1]).entries)
    assert nozzle.condition_number == pytest.approx(39.1, abs=0.05)
