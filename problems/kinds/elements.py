"""Poisson's equation in multilevel finite elements. docs/derivations/finite-elements.md has it."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.checks import whole
from duhamel.model.errors import DuhamelError
from duhamel.problems.descriptions import LeastSquares

MAX_DIM = 3
MAX_LEVELS = 30
#: The most columns of a matrix that is written out.
MAX_MATRIX_COLUMNS = 2**18
#: For each dimension, a proved lower bound on the non-zero eigenvalues of C_F^T C_F.
LEAST_EIGENVALUE = {1: 2.0, 2: 2.0, 3: 4 / 3}
#: The relative margin, on the sum for the integral, for rounding and quadrature.
MARGIN = 1e-12
_MODES = 2048
_STEP = 0.25
#: The same linear function, on a cell and on its two halves: (half, Legendre) by Legendre.
REFINEMENT = np.array([[2, -(3**0.5)], [0, 1], [2, 3**0.5], [0, 1]]) / 8**0.5


@dataclass(frozen=True)
class Elements:
    """-Δu = 1 on the unit cube, with u = 0 on its boundary, on 2^bits Q1 cells an axis.

    The system is C_F^T x = F^T r, where F is the BPX frame of the hat functions of every level,
    C_F takes their coefficients to the gradient, and r is the load. Its solution of least norm is
    the gradient of u, in an orthonormal basis, and so ||x||² is the integral of u.

    A column is a component of the gradient, then for each axis a cell and a Legendre function,
    constant or linear. A row is a level, from the coarsest, and one of its interior nodes.
    """

    dim: int
    bits: int

    hermitian = False
    condition_number = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dim", whole("dim", self.dim, 1, MAX_DIM))
        object.__setattr__(self, "bits", whole("bits", self.bits, 1, MAX_LEVELS))

    @property
    def dimension(self) -> int:
        return self.dim * 2 ** (self.dim * (self.bits + 1))

    @property
    def label_bits(self) -> int:
        """The qubits beside the cells: a column's component and functions, or a row's level."""
        return max((self.dim - 1).bit_length() + self.dim, (self.bits - 1).bit_length())

    @property
    def n_qubits(self) -> int:
        return self.dim * self.bits + self.label_bits

    @property
    def description(self) -> LeastSquares:
        rows = sum(map(self.nodes, range(1, self.bits + 1)))
        return LeastSquares(rows, self.dimension, self.nodes(self.bits), None, 0.0, True)

    @property
    def inverse_norm(self) -> float:
        """An upper bound on the norm of the pseudo-inverse."""
        return LEAST_EIGENVALUE[self.dim] ** -0.5 * (1 + MARGIN)

    @property
    def level_weights(self) -> NDArray:
        """The squared norm of b on each level."""
        levels = range(1, self.bits + 1)
        return np.array([self.nodes(level) / 2 ** (level * (2 + self.dim)) for level in levels])

    @property
    def rhs_norm(self) -> float:
        return math.sqrt(self.level_weights.sum())

    @property
    def xi_range(self) -> tuple[float, float]:
        """Lower and upper bounds on ||x|| / ||b||."""
        lower, upper = integral(self.dim, self.bits)
        return math.sqrt(lower) / self.rhs_norm, math.sqrt(upper) / self.rhs_norm

    @property
    def notes(self) -> tuple[str, ...]:
        """The assumptions made, one line each."""
        return (
            f"-Δu = 1 on the {self.dim}-D unit cube, zero boundary, in Q1 elements on "
            f"2^{self.bits} cells an axis, with the BPX preconditioner in factored form.",
            "x is the gradient of u, and its squared norm is the integral of u. So the integral "
            "has twice the relative error of the norm.",
            "The bound on the least non-zero singular value, and the range of xi, are proved.",
        )

    def nodes(self, level: int) -> int:
        """The interior nodes of a level, counted from 1."""
        return (2**level - 1) ** self.dim

    def matrix(self) -> sp.csr_array:
        """A, which is C_F^T, for a small grid."""
        if self.dimension > MAX_MATRIX_COLUMNS:
            raise DuhamelError(
                f"A grid of 2^{self.dim * self.bits} cells is too large to store as a matrix. "
                "Use fewer bits."
            )
        return sp.csr_array(sp.hstack([self._level(k + 1) for k in range(self.bits)]).T)

    def rhs(self) -> NDArray:
        """b, which is F^T r, for a small grid."""
        levels = np.arange(1, self.bits + 1)
        return np.repeat(2 ** (-levels * (2 + self.dim) / 2), (2**levels - 1) ** self.dim)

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
