import math

import numpy as np
import pytest
from scipy.fft import dstn, idstn
from scipy.linalg import solve_banded
from scipy.sparse.linalg import spsolve

from duhamel.model.errors import DuhamelError
from duhamel.problems.kinds.stencil import FiniteDifferences
from duhamel.problems.kinds.stencil_bounds import Stencil


@pytest.mark.parametrize("peclet", [0, 1e-3, 1, 10, 100, 1e12])
@pytest.mark.parametrize(("dim", "bits"), [(1, 1), (1, 7), (2, 1), (2, 4), (3, 2), (6, 1)])
def test_bounds_hold_against_a_dense_svd(dim, bits, peclet):
    stencil = Stencil(dim, bits, peclet)
    matrix = stencil.matrix().toarray()
    values = np.linalg.svd(matrix, compute_uv=False)
    xi = np.linalg.norm(np.linalg.solve(matrix, np.ones(len(matrix)))) / len(matrix) ** 0.5
    lower, upper = stencil.xi_range
    assert 1 - 1e-13 <= stencil.norm / values[0] < 4 / 3
    assert 1 - 1e-11 <= stencil.inverse_norm * values[-1] < 1.6
    assert lower <= xi * (1 + 1e-13) and xi <= upper * (1 + 1e-13)
    assert upper / lower < 3
    bounds = FiniteDifferences.on_grid(dim, bits, peclet).bounds
    assert len(matrix) == bounds.dimension == 2**bounds.n_qubits
    assert stencil.hermitian == np.array_equal(matrix, matrix.T)
    if peclet == 0:
        assert bounds.condition_number == pytest.approx(values[0] / values[-1], rel=1e-10)
        assert upper / lower < 1 + 1e-8


@pytest.mark.parametrize("peclet", [0, 0.5, 300])
def test_xi_on_a_line_with_more_points_than_the_bounds_sum_over(peclet):
    stencil = Stencil(1, 14, peclet)
    q, ones = stencil.cell_peclet, np.ones(stencil.points)
    solution = solve_banded((1, 1), np.outer([-1, 2 + q, -1 - q], ones), ones)
    lower, upper = stencil.xi_range
    assert lower * (1 - 1e-8) <= np.sqrt(np.mean(solution**2)) <= upper * (1 + 1e-8)
    assert upper / lower < 1.002


def test_a_fine_grid_reaches_the_continuum():
    line, cube, step = Stencil(1, 40), Stencil(3, 20), 1 / (2**20 + 1)
    assert np.array(line.xi_range) / 4**40 == pytest.approx(120**-0.5, rel=1e-8)
    assert cube.inverse_norm * step**2 == pytest.approx(1 / (3 * math.pi**2), rel=1e-9)
    assert cube.xi_range[1] / cube.xi_range[0] < 1 + 1e-8


@pytest.mark.parametrize("peclet", [0, 1e-3, 1e12])
def test_the_extremes_are_finite(peclet):
    stencil = Stencil(32, 50, peclet)
    assert 1 / stencil.norm <= stencil.xi_range[0] < stencil.xi_range[1] <= stencil.inverse_norm
    assert math.isfinite(stencil.norm * stencil.inverse_norm)
    assert "b is uniform" in stencil.notes[0]


def test_convection_is_differenced_upwind():
    np.testing.assert_allclose(Stencil(1, 1, 6).matrix().toarray(), [[4, -1], [-3, 4]])


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        *(((dim, 2, 0), "dim") for dim in (0, 33, 1.5, True, "2")),
        *(((2, bits, 0), "bits") for bits in (0, 51, None)),
        *(((2, 2, peclet), "peclet") for peclet in (-1, 1e-9, math.inf, math.nan, 1j, "1")),
    ],
)
def test_bad_parameters(arguments, name):
    with pytest.raises(DuhamelError, match=f"^{name}.* must be"):
        Stencil(*arguments)


@pytest.mark.parametrize(
    "grid", [(1, 6, 0), (2, 4, 0), (3, 3, 0), (1, 12, 0), (2, 4, 30), (3, 2, 1)]
)
def test_entries_and_the_mean_are_within_their_bounds(grid):
    grid = Stencil(*grid)
    size = grid.points**grid.dim
    x = spsolve(grid.matrix(), np.ones(size))
    for index in (None, 0, size // 3, size // 2 + grid.points // 2 - 1, size - 1):
        low, high = grid.value_range(index)
        assert 0 < low <= (x.mean() if index is None else x[index]) <= high
        assert high < 1.001 * low or not grid.hermitian


def test_the_bounds_hold_on_a_grid_with_more_sines_than_are_kept():
    grid = Stencil(2, 11)
    rates = 4 * np.sin(np.pi * np.arange(1, 2049) / 4098) ** 2
    x = idstn(dstn(np.ones((2048, 2048)), 1) / np.add.outer(rates, rates), 1).ravel()
    for index in (0, 5, 2048 * 9 + 700, 2048 * 1024 + 1024):
        low, high = grid.value_range(index)
        assert 0 < low <= x[index] <= high
    assert high < 1.001 * low
