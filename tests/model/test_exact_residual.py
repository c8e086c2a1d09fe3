"""Residuals with one rounding, and the range of a singular matrix that they decide."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import duhamel
from duhamel.model.linalg.least_squares import _fit, _outside, exact_residual
from duhamel.model.linalg.spectrum import spectrum


def neumann(rows):
    diagonal = np.r_[1, np.full(rows - 2, 2.0), 1]
    return sp.diags_array([-1, diagonal, -1], offsets=[-1, 0, 1], shape=(rows, rows), format="csr")


@pytest.mark.parametrize("unit", [1, 1j])
def test_it_is_the_exact_residual_rounded_once(unit):
    rng = np.random.default_rng(0)
    matrix, b = rng.normal(size=(6, 6)), rng.normal(size=6)
    x, exactly = np.linalg.solve(matrix, b), np.vectorize(Fraction)
    wanted = (exactly(b) - exactly(matrix) @ exactly(x)).astype(float)
    assert np.array_equal(exact_residual(sp.csr_array(unit * matrix), x, unit * b), unit * wanted)


@pytest.mark.parametrize("seed", range(3))
def test_the_part_of_b_outside_the_range_is_bounded_closely(seed):
    matrix, b = neumann(200), np.random.default_rng(seed).normal(size=200)
    b -= b.mean()
    found, true = spectrum(matrix, 1e-12), abs(float(sum(map(Fraction, b)))) / 200**0.5
    assert true <= _outside(matrix, found, b, _fit(matrix, found, b)) < 1.01 * true + 1e-19


def test_a_load_that_sums_to_zero_is_in_the_range_of_a_neumann_laplacian():
    b = np.random.default_rng(0).normal(size=768)
    problem = duhamel.Problem.from_arrays(neumann(768), b - b.mean(), least_squares=True)
    cost = duhamel.estimate(problem, solver="shortcut", eps=1e-10)
    assert "b is in the range of A" in " ".join(str(cost).split())
    finer = " ".join(str(duhamel.estimate(problem, solver="qsvt", eps=1e-15)).split())
    assert "even that may matter" in finer and "b is not in the range" not in finer
