"""The multilevel finite-element system, against a plain assembly, and the proof of its gap."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

from duhamel import DuhamelError, Problem
from duhamel.problems.kinds.elements import LEAST_EIGENVALUE, Elements, integral
from elements_assembly import assembled_integral, corner_means, solution, stiffness

GRIDS = [(1, 1), (1, 6), (2, 1), (2, 2), (2, 4), (3, 1), (3, 2), (3, 3)]


def frame(dim, bits):
    """The hat functions of every level, sampled on the finest nodes and weighted as in BPX."""
    points, parts = np.arange(1, 2**bits) / 2**bits, []
    for level in range(1, bits + 1):
        hats = np.maximum(1 - abs(points[:, None] * 2**level - np.arange(1, 2**level)), 0)
        parts.append(2 ** (-level * (2 - dim) / 2) * functools.reduce(np.kron, [hats] * dim))
    return np.hstack(parts)


@pytest.mark.parametrize(("dim", "bits"), GRIDS)
def test_the_factor_gives_the_preconditioned_stiffness_matrix_and_load(dim, bits):
    grid, bpx = Elements(dim, bits), frame(dim, bits)
    matrix = grid.matrix()
    assert matrix.shape == (grid.description.rows, grid.dimension)
    gram = (matrix @ matrix.T).toarray()
    np.testing.assert_allclose(gram, bpx.T @ (stiffness(dim, bits) @ bpx), atol=1e-12)
    np.testing.assert_allclose(grid.rhs(), bpx.sum(axis=0) / 2 ** (dim * bits), rtol=1e-13)
    assert grid.rhs_norm == pytest.approx(np.linalg.norm(grid.rhs()), rel=1e-13)

    values = scipy.linalg.eigvalsh(gram)
    kept = values[values > 1e-9]
    assert len(kept) == grid.description.rank
    assert kept[0] ** -0.5 <= grid.inverse_norm and kept[-1] <= 4 * bits * (1 + 1e-12)

    x = matrix.T @ np.linalg.lstsq(gram, grid.rhs(), rcond=1e-9)[0]
    assert x @ x == pytest.approx(assembled_integral(dim, bits), rel=1e-11)
    low, high = grid.xi_range
    assert low <= np.linalg.norm(x) / grid.rhs_norm <= high <= low * (1 + 1e-11)


def test_the_solution_is_the_gradient_of_u():
    grid, cells = Elements(2, 3), 8
    x = np.linalg.pinv(grid.matrix().toarray(), rcond=1e-9) @ grid.rhs()
    constant_parts = x.reshape(2, cells, 2, cells, 2)[:, :, 0, :, 0]
    u = np.pad(solution(2, 3).reshape(cells - 1, -1), 1)
    # A cell's constant function of unit norm has the height `cells`, which cancels the slope's.
    np.testing.assert_allclose(constant_parts[0], corner_means(np.diff(u, axis=0), 1), atol=1e-13)
    np.testing.assert_allclose(constant_parts[1], corner_means(np.diff(u, axis=1), 0), atol=1e-13)


def test_the_integral_rises_to_its_known_limit():
    odd = np.arange(1, 100, 2)
    square = 1 / 12 - 16 / np.pi**5 * np.sum(np.tanh(odd * np.pi / 2) / odd**5.0)
    for dim, limit, digits in [(1, 1 / 12, 1e-13), (2, square, 1e-9), (3, 0.0201685, 1e-7)]:
        lows, highs = np.array([integral(dim, level) for level in range(1, 31)]).T
        assert np.all(np.diff(lows[:13]) > 0) and np.all(highs <= lows * (1 + 1e-9))
        assert lows[-1] - digits <= limit <= highs[-1] + digits
    for level in (12, 13, 16):
        low, high = integral(1, level)
        assert low <= (1 - 4.0**-level) / 12 <= high


def negative_coefficients(dim, bound):
    """Of the polynomial N of docs/derivations/finite-elements.md, in the Bernstein basis.

    A multilinear function's coefficients are its values at the corners of [0, 1/2]^dim. Scaled by
    binomials, those of a product are a convolution. The arithmetic is on integers.
    """

    def corners(function, alias):
        values = np.zeros((2,) * dim, object)
        for corner in np.ndindex(values.shape):
            s = [abs(mirrored - Fraction(c, 2)) for c, mirrored in zip(corner, alias, strict=True)]
            value = 21600 * function(s)
            assert value.denominator == 1
            values[corner] = int(value)
        return values

    def times(polynomial, factor):
        product = np.zeros([size + 1 for size in polynomial.shape], object)
        for corner in np.ndindex(factor.shape):
            product[tuple(slice(c, c + len(polynomial)) for c in corner)] += (
                polynomial * factor[corner]
            )
        return product

    def k(s):
        return math.prod(1 - 2 * x / 3 for x in s) * sum(4 * x / (1 - 2 * x / 3) for x in s)

    def p(s):
        return math.prod(1 - x for x in s)

    aliases, total = list(itertools.product((0, 1), repeat=dim)), 0
    for alias in aliases:
        others = [corners(lambda s: k(s) - bound, other) for other in aliases if other != alias]
        total += functools.reduce(times, [*[corners(k, alias), corners(p, alias)] * 2, *others])
    high = [corners(lambda s: k(s) - bound, alias) for alias in aliases[1:]]
    return int((total < 0).sum() + (np.array(high) < 0).sum())


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_least_eigenvalue_is_proved_for_every_level_and_no_larger_one_is(dim):
    bound = Fraction(LEAST_EIGENVALUE[dim]).limit_denominator(100)
    assert float(bound) == LEAST_EIGENVALUE[dim]
    assert negative_coefficients(dim, bound) == 0
    assert negative_coefficients(dim, bound + Fraction(1, 100)) > 0


def test_the_problem_needs_no_matrix_at_any_size():
    problem = Problem.from_example("poisson-fem:dim=3,bits=30")
    assert problem.n_qubits == 95 and problem.dimension == 3 * 2**93
    assert (
        problem.kind.least_squares.consistent
        and problem.kind.least_squares.rank == (2**30 - 1) ** 3
    )
    assert "gradient of u" in " ".join(problem.notes)


@pytest.mark.parametrize("parameters", ["dim=4", "dim=0", "bits=31", "bits=0", "bits=2.5"])
def test_a_grid_out_of_range_is_refused(parameters):
    with pytest.raises(DuhamelError, match=parameters.split("=")[0]):
        Problem.from_example(f"poisson-fem:{parameters}")
