"""The arithmetic of solving a built-in grid problem, on the coarsest grid that gives the answer."""

import math
from dataclasses import replace

from duhamel.problems.classical.elimination import Count
from duhamel.problems.kinds.elements import MAX_LEVELS, Elements, integral
from duhamel.problems.kinds.stencil import Stencil

Grid = Stencil | Elements

#: A V-cycle smooths twice, and finds a residual and moves it between grids: four products with A
#: on each level. It gains about a digit (Trottenberg, Oosterlee and Schüller, "Multigrid").
_PRODUCTS_IN_A_CYCLE = 4
#: A real transform of length n takes about 2.5 n log2 n operations, and a solve takes two.
_TRANSFORM_OPERATIONS = 5
_TRIDIAGONAL_OPERATIONS = 8
#: The accuracy of the integral that a report quotes a coarse grid for.
_QUOTED_ACCURACY = 0.01
#: The error of each of these answers is up to this many times that of x.
_SENSITIVITY = {"observable": 2}


def cheapest(grid: Grid, kind: str | None, accuracy: float) -> tuple[Count, str]:
    """The cost of a read-out of this kind, or of all of x if it is None, and a remark."""
    enough = grid if kind is None else coarsest(grid, kind, accuracy)
    count = solve(enough, accuracy)
    if kind is None and isinstance(grid, Elements):
        count = count._replace(operations=count.operations + 2 * grid.dimension)
    if enough != grid:
        count = count._replace(method=f"{count.method} on a coarse grid of {_size(enough)}")
    if isinstance(grid, Elements):
        finest = replace(grid, bits=MAX_LEVELS)
        quoted = coarsest(finest, "norm", 1 - math.sqrt(1 - _QUOTED_ACCURACY))
        operations = solve(quoted, _QUOTED_ACCURACY).operations
        return count, (
            f"u is smooth: however fine the grid, one of {_size(quoted)} gives its integral to "
            f"{_QUOTED_ACCURACY:.0%}, in {operations:,} operations."
        )
    if kind is None and coarsest(grid, "mean", _QUOTED_ACCURACY) != grid:
        return count, "A coarse grid gives a norm or a mean of this smooth x for far less."
    return count, ""


def coarsest(grid: Grid, kind: str, tolerance: float) -> Grid:
    """The coarsest grid whose solution gives this read-out of the fine grid's."""
    allowed = tolerance / _SENSITIVITY.get(kind, 1)
    coarser = (replace(grid, bits=bits) for bits in range(1, grid.bits))
    return next((each for each in coarser if error(each, grid, kind) <= allowed), grid)


def error(coarse: Grid, fine: Grid, kind: str) -> float:
    """The relative error of a coarse solution against a fine one: in its norm, or as a vector."""
    if isinstance(coarse, Elements):
        # The coarse gradient is the orthogonal projection of the fine one.
        kept = sum(integral(fine.dim, coarse.bits)) / sum(integral(fine.dim, fine.bits))
        return 1 - math.sqrt(kept) if kind == "norm" else math.sqrt(max(1 - kept, 0))
    assert isinstance(fine, Stencil)
    if kind == "norm" and fine.hermitian:
        return abs(_norm_of_u(coarse) / _norm_of_u(fine) - 1)
    step, peclet = 1 / (coarse.points + 1), fine.peclet
    return fine.dim * (2 * step**2 + step * min(peclet, 1 + math.sqrt(peclet)))


def solve(grid: Grid, accuracy: float) -> Count:
    """The cheapest of full multigrid, a fast sine transform and, on a line, elimination."""
    dim, elements = grid.dim, isinstance(grid, Elements)
    unknowns = grid.nodes(grid.bits) if isinstance(grid, Elements) else grid.dimension
    if dim == 1:
        return Count(_TRIDIAGONAL_OPERATIONS * unknowns, "tridiagonal elimination")
    # One pass from the coarsest grid reaches the error of the discretisation.
    reached = 2.0 ** (-grid.bits * (2 if grid.hermitian else 1))
    levels = 1 / (1 - 2.0**-dim)
    cycles = levels + max(math.ceil(math.log10(reached / accuracy)), 0)
    product = 2 * (3**dim if elements else 2 * dim + 1)
    counts = [
        Count(round(cycles * levels * _PRODUCTS_IN_A_CYCLE * product) * unknowns, "multigrid")
    ]
    if elements or grid.hermitian:
        each = _TRANSFORM_OPERATIONS * dim * grid.bits + 1
        counts.append(Count(each * unknowns, "fast sine transform"))
    return min(counts)


def _norm_of_u(stencil: Stencil) -> float:
    """The L2 norm of the function that x samples, which is x times the square of the step."""
    step = 1 / (stencil.points + 1)
    return sum(stencil.xi_range) / 2 * step**2 * (stencil.points * step) ** (stencil.dim / 2)


def _size(grid: Grid) -> str:
    return f"{2**grid.bits:,} {'cells' if isinstance(grid, Elements) else 'points'} an axis"
