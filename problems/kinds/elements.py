"""Poisson's equation in multilevel finite elements. docs/derivations/finite-elements.md has it."""

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.checks import whole
from duhamel.model.linalg.system import LeastSquares
from duhamel.model.maths.mesh import Mesh
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical import grids
from duhamel.problems.classical.krylov import ClassicalCost
from duhamel.problems.kind import Kind

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

MAX_DIM = 3
MAX_LEVELS = 30
#: For each dimension, a proved lower bound on the non-zero eigenvalues of C_F^T C_F.
LEAST_EIGENVALUE = {1: 2.0, 2: 2.0, 3: 4 / 3}
#: The relative margin, on the sum for the integral, for rounding and quadrature.
MARGIN = 1e-12
_MODES = 2048
_STEP = 0.25
#: The same linear function, on a cell and on its two halves: (half, Legendre) by Legendre.
REFINEMENT = np.array([[2, -(3**0.5)], [0, 1], [2, 3**0.5], [0, 1]]) / 8**0.5


@dataclass(frozen=True)
class Elements(Mesh):
    """-Δu = 1 on the unit cube, with u = 0 on its boundary, on 2^bits Q1 cells an axis.

    The system is C_F^T x = F^T r, where F is the BPX frame of the hat functions of every level,
    C_F takes their coefficients to the gradient, and r is the load. Its solution of least norm is
    the gradient of u, in an orthonormal basis, and so ||x||² is the integral of u.

    A column is a component of the gradient, then for each axis a cell and a Legendre function,
    constant or linear. A row is a level, from the coarsest, and one of its interior nodes.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "dim", whole("dim", self.dim, 1, MAX_DIM))
        object.__setattr__(self, "bits", whole("bits", self.bits, 1, MAX_LEVELS))

    @property
    def dimension(self) -> int:
        return self.dim * 2 ** (self.dim * (self.bits + 1))

    @property
    def description(self) -> LeastSquares:
        rows = sum(map(self.nodes, range(1, self.bits + 1)))
        return LeastSquares(rows, self.dimension, self.nodes(self.bits), None, 0.0, True)

    @property
    def inverse_norm(self) -> float:
        """An upper bound on the norm of the pseudo-inverse."""
        return LEAST_EIGENVALUE[self.dim] ** -0.5 * (1 + MARGIN)

    @property
    def rhs_norm(self) -> float:
        return math.sqrt(self.level_weights.sum())

    @property
    def xi_range(self) -> tuple[float, float]:
        """Lower and upper bounds on ||x|| / ||b||."""
        lower, upper = integral(self.dim, self.bits)
        return math.sqrt(lower) / self.rhs_norm, math.sqrt(upper) / self.rhs_norm

    def matrix(self) -> sp.csr_array:
        """A, which is C_F^T, for a small grid."""
        return sp.csr_array(sp.hstack([self._level(k + 1) for k in range(self.bits)]).T)

    def rhs(self) -> NDArray:
        """b, which is F^T r, for a small grid."""
        levels = np.arange(1, self.bits + 1)
        return np.repeat(2 ** (-levels * (2 + self.dim) / 2), (2**levels - 1) ** self.dim)

    def error_against(self, fine: Self, readout: str) -> float:
        """The relative error of this grid's gradient, which is the projection of a finer one's."""
        kept = sum(integral(self.dim, self.bits)) / sum(integral(fine.dim, fine.bits))
        return 1 - math.sqrt(kept) if readout == "norm" else math.sqrt(max(1 - kept, 0))

    def solving_cost(self, accuracy: float) -> ClassicalCost:
        return grids.grid_cost(self, self.nodes(self.bits), accuracy, row=3**self.dim, order=2)

    def _level(self, level: int) -> sp.csr_array:
        """The columns of C_F that belong to one level. Their powers of 2^level cancel."""
        cells = 2**level
        right, left = (sp.eye_array(cells, cells - 1, k=k) for k in (0, -1))
        constant, linear = np.eye(2)[:, :1], np.eye(2)[:, 1:]
        values = sp.kron(right + left, constant / 2) + sp.kron(right - left, linear / 12**0.5)
        slopes = sp.kron(right - left, constant)
        for finer in range(level, self.bits):
            refine = sp.kron(sp.eye_array(2**finer), REFINEMENT, format="csr")
            values, slopes = refine @ values, refine @ slopes
        axes = range(self.dim)
        factors = ([slopes if axis == along else values for axis in axes] for along in axes)
        kron = functools.partial(sp.kron, format="csr")
        return sp.csr_array(sp.vstack([functools.reduce(kron, each) for each in factors]))


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteElements(Kind):
    """The system of `Elements` for a constant `source`. It is always one of least squares."""

    grid: Elements
    source: float = 1.0

    @classmethod
    def on_grid(cls, dim: int, bits: int) -> Self:
        grid = Elements(dim, bits)
        bounds = Bounds(
            dimension=grid.dimension,
            n_qubits=grid.n_qubits,
            hermitian=False,
            inverse_norm=grid.inverse_norm,
            xi_range=grid.xi_range,
        )
        notes = (
            f"-Δu = 1 on the {grid.dim}-D unit cube, zero boundary, in Q1 elements on "
            f"2^{grid.bits} cells an axis, with the BPX preconditioner in factored form.",
            "x is the gradient of u, and its squared norm is the integral of u. So the integral "
            "has twice the relative error of the norm.",
            "The bound on the least non-zero singular value, and the range of xi, are proved.",
        )
        return cls(bounds=bounds, notes=notes, least_squares=grid.description, grid=grid)

    def encodings(self) -> Encodings:
        from duhamel.bloqs.encodings.elements import ElementEncoding

        return {"elements": EncodingSource(lambda: ElementEncoding(self.grid))}

    def preparation(self) -> "Routine":
        from duhamel.bloqs.encodings.load import PrepareLoad

        return PrepareLoad(self.grid, negated=self.source < 0)

    def arrays(self) -> tuple[sp.csr_array, NDArray]:
        return self.grid.matrix(), self.source * self.grid.rhs()

    @property
    def rhs_norm(self) -> float:
        return abs(self.source) * self.grid.rhs_norm

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        if readout in grids.COARSE_READOUTS:
            grid = grids.coarsest(self.grid, readout, accuracy)
            operations, method, _ = grid.solving_cost(accuracy)
            if grid != self.grid:
                method += f" on a coarse grid of {2**grid.bits:,} cells an axis"
        else:  # All of x also takes the gradient of u.
            operations, method, _ = self.grid.solving_cost(accuracy)
            operations += 2 * self.grid.dimension
        finest, quoted = replace(self.grid, bits=MAX_LEVELS), grids.QUOTED_ACCURACY
        enough = grids.coarsest(finest, "norm", 1 - math.sqrt(1 - quoted))
        remark = (
            f"u is smooth: however fine the grid, one of {2**enough.bits:,} cells an axis gives "
            f"its integral to {quoted:.0%}, in {enough.solving_cost(quoted).operations:,} "
            "operations."
        )
        return ClassicalCost(operations, method, remark)


@functools.cache
def integral(dim: int, level: int) -> tuple[float, float]:
    """Lower and upper bounds on the integral of the solution on 2^level cells an axis.

    It is the integral over t of f(t)^dim, where f is the sum of weight exp(-t rate) over the odd
    sines of one axis. The weights of those beyond `_MODES` are bounded by the rest of a sum of 1.
    """
    cells = 2**level
    modes = np.arange(1, min(cells, 2 * _MODES), 2)
    sines = np.sin(np.pi * modes / (2 * cells)) ** 2
    masses = 1 - 2 * sines / 3
    weights, rates = 2 * (1 / sines - 1) / (cells**2 * masses), 4 * cells**2 * sines / masses
    times = np.exp(np.arange(-44, 2, _STEP))
    decays = np.exp(-np.outer(times, rates))
    lower = decays @ weights
    upper = lower + (1 - weights.sum()) * decays[:, -1] * (cells > 2 * _MODES)
    least, most = (float(_STEP * np.sum(times * f**dim)) for f in (lower, upper))
    return least * (1 - MARGIN), most * (1 + MARGIN)
