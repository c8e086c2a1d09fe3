"""What PETSc, hypre, Julia, C++ and spreadsheets write, and files that two readings fit."""

import itertools

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.problems.readers import read_system, read_vector
from systems import dense, read_matrix

PLAIN, HERMITIAN = [[4, -1], [-2, 5]], [[2, -1 + 1j], [-1 - 1j, 2]]


@pytest.mark.parametrize(
    ("name", "layout", "expected"),
    [
        ("petsc-quad.bin", None, [[4, -1], [-1, 4]]),
        ("petsc-complex-single.bin", "complex", HERMITIAN),
        ("petsc-complex-then-real-vector.bin", None, HERMITIAN),
        ("gap-triplets.txt", None, [[2, -1, 0, 0], [-1, 2, 0, 0], [0] * 4, [0, 0, 0, 3]]),
        ("hypre-A.00000", None, PLAIN),
        ("petsc-view.txt", None, PLAIN),
        ("petsc-matlab.m", None, PLAIN),
        ("blank-zeros.xlsx", "blanks", [[4, -1, 0], [-1, 4, -1], [0, -1, 4]]),
        ("julia-sparse.txt", None, [[4, 0], [-2, 5]]),
        ("cpp-complex.txt", None, [[4, -1 + 1j], [-1 - 1j, 5]]),
        ("from-zero.mtx", None, [[4, 0], [0, 5]]),
    ],
)
def test_public_exports(shared, name, layout, expected):
    assert np.array_equal(dense(read_matrix(shared("exports") / name, layout=layout)), expected)


@pytest.mark.parametrize(
    ("name", "layout", "condition"),
    [
        ("spd-real-int32-float64", None, 7.267),
        ("spd-real-int32-float128", None, 7.267),
        ("hpd-complex-int64-float64", None, 7.565),
        ("hpd-complex-int32-float64", None, 7.565),
        ("hpd-complex-int32-float32", None, 7.565),
    ],
)
def test_petsc_s_own_matrices(shared, name, layout, condition):
    path = shared("exports") / name
    problem = Problem.from_file(path, path, layout=layout)
    assert problem.condition_number == pytest.approx(condition, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("petsc-complex-single.bin", "--layout complex"),
        ("gap-triplets.txt", "--layout triplets"),
        ("blank-zeros.xlsx", "--layout blanks"),
        ("abaqus-substructure.mtx", "Abaqus substructure.*MATRIX OUTPUT"),
    ],
)
def test_public_exports_that_are_refused(shared, name, remedy):
    with pytest.raises(DuhamelError, match=remedy):
        Problem.from_file(shared("exports") / name, least_squares=True)


def test_hypre_s_right_hand_side(shared):
    folder = shared("exports")
    assert read_system(folder / "hypre-A.00000", folder / "hypre-b.00000").rhs.tolist() == [
        1.5,
        2.5,
    ]


def quadruple(value):
    fraction, exponent = np.frexp(abs(value))
    word = int(exponent) + 16382 << 112 | int(np.ldexp(fraction, 53)) - 2**52 << 60 if value else 0
    return (word | int(value < 0) << 127).to_bytes(16)


def scalars(values, width, field):
    parts = np.array(values, field).view(float)
    return b"".join(map(quadruple, parts)) if width == 16 else parts.astype(f">f{width}").tobytes()


def petsc(matrix, rhs, integer, width, field):
    matrix = sp.csr_array(matrix)
    pattern = [1211216, *matrix.shape, matrix.nnz, *np.diff(matrix.indptr), *matrix.indices]
    return b"".join(
        np.array(head, integer).tobytes() + scalars(values, width, field)
        for head, values in ((pattern, matrix.data), ([1211214, len(rhs)], rhs))
    )


def matrices(size, field, rng):
    """Round numbers and random ones, and in a complex build also real ones."""
    band = sp.diags_array([-1.0, 4, -1], offsets=(-1, 0, 1), shape=(size + 1,) * 2).toarray()[
        1:, 1:
    ]
    yield from (band, band * (size + 1) ** 2, band * 0.1, band * rng.uniform(1, 2, band.shape))
    if field is complex:
        yield band + 0.5j * np.eye(size)
        yield band * (rng.normal(size=band.shape) + 1j * rng.normal(size=band.shape))


@pytest.mark.parametrize("field", [float, complex])
@pytest.mark.parametrize("width", [4, 8, 16])
def test_every_type_of_petsc_is_read_rightly_or_refused(saved, width, field):
    rng, refused, tried = np.random.default_rng(0), 0, 0
    for size, integer in itertools.product(range(1, 41), (">i4", ">i8")):
        for matrix in matrices(size, field, rng):
            rhs, tried = np.arange(1.0, size + 1), tried + 1
            path = saved(petsc(matrix, rhs, integer, width, field))
            try:
                found = read_system(path, path)
            except DuhamelError as error:
                assert "--layout real or --layout complex" in str(error)
                found = read_system(path, path, layout="real" if field is float else "complex")
                refused += 1
            np.testing.assert_allclose(dense(found.matrix), matrix, rtol=1e-6, err_msg=str(size))
            np.testing.assert_allclose(found.rhs, rhs, rtol=1e-6)
    assert refused < 0.1 * tried or (width, field) == (4, complex)


@pytest.mark.parametrize(
    ("width", "field", "scale"), [(4, complex, 1 / 8), (4, complex, 3 / 16), (16, float, 1 / 81)]
)
def test_two_values_that_fit_another_type_of_petsc_are_refused(saved, width, field, scale):
    matrix = scale * np.array([[4, -1], [-1, 4]])
    path = saved(petsc(matrix, np.ones(2), ">i4", width, field))
    with pytest.raises(DuhamelError, match="--layout real or --layout complex"):
        read_matrix(path)
    found = read_matrix(path, layout="real" if field is float else "complex")
    np.testing.assert_allclose(dense(found), matrix)


def test_a_likelier_type_of_petsc_comes_with_the_other_reading(saved):
    """These two files are the same, byte for byte, so no reader could tell them apart."""
    content = petsc([[4.0]], [4.0], ">i4", 8, float)
    assert content == petsc([[2.25]], [2.25], ">i4", 4, complex)
    notes = " ".join(read_system(saved(content)).notes)
    assert "One is 4 in real double precision, and 2.25+0j in complex single" in notes
    assert "--layout complex" in notes
    assert not any("2.25" in note for note in read_system(saved(content), layout="real").notes)


@pytest.mark.parametrize(
    ("text", "layout", "expected"),
    [
        ("1 2 1 2\n1 1 4.0\n2 2 5.0\n", None, [[4, 0], [0, 5]]),
        ("row 0: (0, 2.) (1, -1. + 1. i)\nrow 1: (0, -1. - 1. i) (1, 2.)\n", None, HERMITIAN),
        ("Mat Object: 1 MPI process\n  type: seqdense\n4. -1.\n-2. 5.\n", None, PLAIN),
        ("Mat Object:\n type: seqsbaij\nrow 0: (1, 3.)\nrow 1:\n", "symmetric", [[0, 3], [3, 0]]),
        ("% Size = 2 2\nM = zeros(2,2);\nM = [\n4 -1\n-2 5\n];\n", None, PLAIN),
        ("2×2 Diagonal{Int64, Vector{Int64}}:\n 4  ⋅\n ⋅  5\n", None, [[4, 0], [0, 5]]),
        (" ( 2.0, 0.0) (-1.0, 1.0)\n (-1.0,-1.0) ( 2.0, 0.0)\n", None, HERMITIAN),
        ("a,b,c\n,2\n3,,1\n,,4\n", "blanks", [[0, 2, 0], [3, 0, 1], [0, 0, 4]]),
        ("  (1, 1)\t4.0\n", None, [[0, 0], [0, 4]]),
    ],
)
def test_kin_of_the_public_exports(saved, text, layout, expected):
    assert np.array_equal(dense(read_matrix(saved(text), layout=layout)), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Vec Object: 2 MPI processes\n  type: mpi\nProcess [0]\n1.5\nProcess [1]\n2.\n", [1.5, 2]),
        ("Vec Object: 1 MPI process\n  type: seq\n1. + 2. i\n3.\n", [1 + 2j, 3]),
        ("(1.5,0)\n(2,-1)\n", [1.5, 2 - 1j]),
    ],
)
def test_vectors(saved, text, expected):
    assert read_vector(saved(text)).entries.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 0 1\n0 0 4.0\n1 2 -1.0\n", "one process's part"),
        ("2 3 2 3\n2 2 4.0\n3 3 4.0\n", "one process's part"),
        ("Mat Object:\n type: seqsbaij\nrow 0: (0, 1.) (1, 3.)\nrow 1: (1, 1.)\n", "one triangle"),
        ("row 0: (0, 4.)\nrow 2: (1, 4.)\n", "Expected 'row 1:'"),
        ("9×9 SparseMatrixCSC{Float64, Int64} with 9 stored entries:\n⠑⢄\n", "leaves entries out"),
        (b"PAR1\0\0", "to_csv"),
        (b"RDX3\nX\n\0", "writeMM"),
    ],
)
def test_what_is_refused(saved, content, message):
    with pytest.raises(DuhamelError, match=message):
        read_matrix(saved(content))


def test_a_rounded_singular_matrix_is_pointed_out(shared):
    files = (shared("exports") / f"rounded-singular{end}" for end in (".mtx", "-b.txt"))
    path, rhs = files
    warning = Problem.from_file(path, rhs, least_squares=True).notes[0]
    assert "9 digits of its entries, A has rank 2" in warning
    assert "WARNING" in str(duhamel.estimate((path, rhs), solver="qsvt")).split("\n\n")[0]
    threshold = float(warning.split("--rank-threshold ")[1].split()[0])
    mended = duhamel.estimate((path, rhs), least_squares=True, rank_threshold=threshold)
    assert mended.problem.least_squares.rank == 2
    assert not any("WARNING" in line for line in mended.assumptions)


@pytest.mark.parametrize("size", [40, 1500])
@pytest.mark.parametrize("held", [False, True])
def test_only_a_free_bar_is_pointed_out(tmp_path, size, held):
    """A penalty that holds one end makes the condition number as large, and is no gap."""
    stretch = sp.diags_array([1.0, -1], offsets=(0, 1), shape=(size - 1, size))
    springs = sp.diags_array(np.random.default_rng(0).uniform(1, 2, size - 1))
    stiffness = stretch.T @ springs @ stretch + sp.diags_array(np.eye(1, size)[0] * 1e7 * held)
    scipy.io.mmwrite(tmp_path / "K.mtx", stiffness, precision=9)
    first = Problem.from_file(tmp_path / "K.mtx").notes[0]
    assert (f"has rank {size - 1:,}" in first) != held


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: duhamel.estimate(np.eye(2), [1, 2]), r"one pair, \(A, b\)"),
        (lambda: duhamel.sweep("spd2"), "missing a required argument: 'over'"),
        (lambda: duhamel.estimate(aslinearoperator(np.eye(2))), "LinearOperator.*from_bounds"),
        (lambda: duhamel.estimate("poison:dim=2"), "no example 'poison'.*poisson-fem"),
        (lambda: Problem.from_file("poisson:dim=2"), "use --example poisson:dim=2"),
    ],
)
def test_the_usual_mistakes_in_python_get_their_remedy(call, message):
    with pytest.raises(DuhamelError, match=message):
        call()
