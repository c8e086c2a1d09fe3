"""The small inputs in ../shared/cases and ../shared/cavity, each made after a reported kind."""

import numpy as np
import pytest
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.problems.problem import Problem
from duhamel.problems.readers import read_system
from systems import read_matrix

PRINTED = ["numpy_print.txt", "nested.json", "matlab_rows.txt", "r_table.txt", "bus_labels.csv"]
MATRICES = {
    **{name: [[4, -1], [-1, 5]] for name in PRINTED},
    "fraction.csv": [[1, -1 / 3], [-1 / 3, 1]],
    "mathematica.csv": [[1, 2.5e-7], [0, 3]],
    "triplets.txt": [[2, -1], [-1, 3]],
    "node_dof.mtx": [[3, -1], [-1, 3]],
    "small.rua": 2 * np.eye(8) - np.eye(8, k=1) - np.eye(8, k=-1),
}


@pytest.fixture
def cases(shared):
    return shared("cases")


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(cases, name):
    assert np.array_equal(sp.csr_array(read_matrix(cases / name)).toarray(), MATRICES[name])


def test_a_git_lfs_pointer(cases):
    with pytest.raises(DuhamelError, match="a Git LFS pointer, not the data"):
        Problem.from_file(cases / "lfs_pointer.mat")


def test_a_workspace_with_a_scalar_named_a(cases):
    problem = Problem.from_file(cases / "workspace.mat")
    assert (problem.dimension, round(problem.condition_number, 2)) == (8, 32.16)


def test_a_printed_scale_factor(cases):
    solution = Problem.from_file(cases / "matlab_scaled.txt").kind.system.solve()
    assert solution[0] == pytest.approx(3.469e-4, abs=1e-7)


def test_three_triplets(cases):
    with pytest.raises(DuhamelError, match="--layout table or --layout triplets"):
        Problem.from_file(cases / "triplets3.txt")
    for layout, condition in {"table": 55.18, "triplets": 1.768}.items():
        problem = Problem.from_file(cases / "triplets3.txt", layout=layout)
        assert problem.condition_number == pytest.approx(condition, rel=1e-3)


def test_an_unused_right_hand_side(cases):
    path = cases / "A_and_b.npz"
    notes = " ".join(Problem.from_file(path).notes)
    assert "also holds 'b', which is not used" in notes and f"--rhs {path}:b" in notes
    assert np.array_equal(read_system(path, f"{path}:b").rhs, np.load(path)["b"])


def test_a_pandas_series(cases):
    found = read_system(cases / "sym2.csv", cases / "pandas_series.csv")
    assert found.rhs.tolist() == [1.5, 2] and "header" in found.notes[0]


def test_the_binary_cavity_files(shared):
    stem = shared("cavity") / "cavity-pc-4x4-i10"
    found = read_system(f"{stem}.mat", f"{stem}.rhs")
    assert found.matrix.shape == (16, 16) and found.rhs.shape == (16,)
    # The first row fixes the pressure and the others sum to zero, which a transpose would not.
    assert found.matrix[:1].count_nonzero() == 1
    assert abs(found.matrix.sum(axis=1)[1:]).max() < 1e-12
