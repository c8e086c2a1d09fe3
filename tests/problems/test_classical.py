"""The classical comparison: it names the best standard method, and counts what that really does."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import cg, spsolve

import duhamel
from duhamel import Problem
from duhamel.arguments import as_problem
from duhamel.model.linalg.inverse import band_order
from duhamel.model.planning.settings import Settings
from duhamel.problems.classical import elimination
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil_bounds import Stencil
from elements_assembly import assembled_integral


def cost(source, least_squares=False, readout="state"):
    kind = as_problem(source, least_squares=least_squares).kind
    return kind.classical(readout, Settings(readout=readout).accuracy)


def eliminated(matrix):
    """The operations of an LU solve in the given order, counted as they are done."""
    matrix, operations = matrix.copy(), 0
    for k in range(len(matrix)):
        below, right = np.flatnonzero(matrix[k + 1 :, k]), np.flatnonzero(matrix[k, k + 1 :])
        matrix[k + 1 :, k + 1 :] -= np.outer(matrix[k + 1 :, k] / matrix[k, k], matrix[k, k + 1 :])
        operations += len(below) * (1 + 2 * len(right)) + 2 * (len(below) + len(right)) + 1
    return operations


def test_poisson_on_a_huge_grid_is_compared_with_multigrid():
    found = duhamel.estimate(Problem.from_example("poisson:dim=3,bits=20"), solver="qsvt").classical
    assert found.method == "multigrid" and 5e19 < found.operations < 2e20


@pytest.mark.parametrize(
    ("example", "method"),
    [
        ("poisson:dim=1,bits=20", "tridiagonal elimination"),
        ("poisson:dim=2,bits=5", "fast sine transform"),
        ("convection-diffusion:dim=2,bits=5", "multigrid"),
        ("poisson-fem:dim=3,bits=20", "multigrid"),
    ],
)
def test_a_grid_takes_its_best_method(example, method):
    assert cost(example).method == method


def test_a_shuffled_band_is_found():
    order = np.random.default_rng(1).permutation(2000)
    matrix = sp.diags_array([-1, 2.0, -1], offsets=[-1, 0, 1], shape=(2000, 2000), format="csr")
    assert 7.9 * 2000 < cost(matrix[order][:, order]).operations <= 8 * 2000


def test_the_count_is_that_of_an_elimination_in_the_same_order():
    matrix = Stencil(2, 4, 3.0).matrix()
    order = np.argsort(elimination._unpivoted(matrix).perm_c)
    found = elimination.of_square(matrix, hermitian=False)[0]
    assert found[:2] == (eliminated(matrix.toarray()[order][:, order]), "sparse LU")
    order, fronts = band_order(matrix)
    banded = elimination._operations(fronts, fronts, False).sum()
    assert found.operations < banded == eliminated(matrix.toarray()[order][:, order])


@pytest.mark.parametrize(("dim", "points"), [(2, 210), pytest.param(3, 28, marks=pytest.mark.slow)])
def test_an_extrapolated_count_is_near_the_real_one(dim, points):
    line = sp.diags_array([-1, 2.0, -1], offsets=[-1, 0, 1], shape=(points, points))
    matrix = sp.csr_array(functools.reduce(sp.kronsum, [line] * dim))
    guessed, definite = elimination.of_square(matrix, hermitian=True)
    assert definite and "extrapolated" in guessed.method
    assert 0.5 < guessed.operations / elimination._sparse(matrix, hermitian=True)[0] < 2


def test_a_krylov_method_wins_where_the_fill_is_heavy_and_its_count_suffices():
    matrix = sp.random_array((600, 600), density=0.01, rng=np.random.default_rng(2))
    matrix = sp.csr_array(matrix + matrix.T + 5 * sp.eye_array(600))
    found, steps = cost(matrix), []
    cg(matrix, np.ones(600), rtol=1e-6, callback=steps.append)
    used = len(steps) * (2 * matrix.nnz + 10 * 600)
    assert found.method == "conjugate gradients" and used <= found.operations < 3 * used


def test_dense_triangular_and_rectangular_matrices():
    random = np.random.default_rng(3)
    assert cost(random.normal(size=(120, 120))).method == "dense elimination"
    assert cost(np.tril(np.ones((50, 50)))).operations == 50**2
    assert "normal equations" in cost(random.normal(size=(200, 10)), least_squares=True).method


def test_a_reformulated_problem_is_compared_on_the_system_as_given():
    matrix = Stencil(2, 3).matrix()
    given, other = (duhamel.estimate(matrix, reformulate=form) for form in ("none", "scale"))
    assert other.classical == given.classical


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_quoted_grid_is_the_coarsest_that_gives_the_integral(dim):
    limit = {1: 1 / 12, 2: 0.0351443, 3: 0.0201685}[dim]
    assert assembled_integral(dim, 3) < 0.99 * limit < assembled_integral(dim, 4)
    assert "16 cells an axis" in cost(f"poisson-fem:dim={dim},bits=20").remark


def test_a_read_out_of_a_smooth_solution_costs_the_same_on_any_fine_grid():
    costs = [cost(f"poisson-fem:dim=3,bits={bits}", readout="norm") for bits in (10, 20)]
    assert costs[0] == costs[1] and costs[0].operations < 1e6
    assert "coarse grid of 16" in costs[0].method
    assert cost("poisson-fem:dim=3,bits=20", readout="vector").operations > 1e19
    assert cost("poisson:dim=3,bits=20", readout="mean").operations < 1e7


def test_the_error_of_a_coarse_gradient_is_exact():
    coarse, fine = Elements(2, 2), Elements(2, 3)
    matrix, rhs = fine.matrix().toarray(), fine.rhs()
    rows = coarse.description.rows
    x, projected = (np.linalg.pinv(matrix[:n], rcond=1e-9) @ rhs[:n] for n in (None, rows))
    error = np.linalg.norm(x - projected) / np.linalg.norm(x)
    assert coarse.error_against(fine, "entry") == pytest.approx(error)


@pytest.mark.parametrize("peclet", [0, 1, 30])
@pytest.mark.parametrize(("dim", "bits"), [(1, 12), (2, 7)])
def test_the_error_of_a_coarse_stencil_is_not_understated(dim, bits, peclet):
    def solved(stencil):
        x = spsolve(stencil.matrix(), np.ones(stencil.points**dim)) / (stencil.points + 1) ** 2
        return np.linspace(0, 1, stencil.points + 2), np.pad(x.reshape((stencil.points,) * dim), 1)

    fine = Stencil(dim, bits, peclet)
    points, exact = solved(fine)
    everywhere = np.stack(np.meshgrid(*[points] * dim, indexing="ij"), axis=-1)
    for coarse in (replace(fine, bits=3), replace(fine, bits=5)):
        nodes, u = solved(coarse)
        error = np.linalg.norm(RegularGridInterpolator([nodes] * dim, u)(everywhere) - exact)
        assert 1 < coarse.error_against(fine, "mean") * np.linalg.norm(exact) / error < 12
