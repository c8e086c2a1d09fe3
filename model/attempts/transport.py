"""The attempts that evolve a state in time, and leave a multiple of u(T).

On the modes engine, the matrix is that of the encodings times T, and the right-hand side has two
rows: u(0) and T b, over the sum of their norms.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from duhamel.model.attempts.attempt import Attempt, DenseSystem, Progress
from duhamel.model.evolution.horizon import Horizon
from duhamel.model.evolution.kernels import Kernel
from duhamel.model.evolution.semidefinite import chebyshev_series, responses
from duhamel.model.queries import QueryPair

#: The modes engine takes this many matrix entries at once, and so many seconds for each.
_CHUNK, _ENTRY_SECONDS = 2**20, 3e-7


@dataclass(frozen=True)
class Transport(Attempt):
    """Schrödingerization in one register: a kernel's two states around one simulation.

    Attributes:
        coupling: With a source, the paper's augmentation holds T b over this. Otherwise it is 0.
        order: Where the Jacobi-Anger series is cut.
        scale: The factor on that series, which keeps it below 1.
    """

    horizon: Horizon
    kernel: Kernel
    coupling: float
    order: Any
    doubled: bool
    scale: Any

    amplitude_follows_xi = True

    @property
    def steps(self) -> Any:
        return self.order + 2 if self.doubled else 2 * self.order

    @property
    def phase_degree(self) -> Any:
        return 2 * self.order

    @property
    def mode_registers(self) -> tuple[int, ...]:
        return (self.kernel.qubits,) if self.kernel.qubits else ()

    @property
    def reach(self) -> Any:
        """The norm of L T, with what the augmentation adds to it."""
        added = self.coupling and math.hypot(self.horizon.shift, self.coupling)
        return self.horizon.dissipation + added

    @property
    def tau(self) -> Any:
        """The length of the simulation."""
        return self.kernel.radius * self.reach + self.horizon.oscillation + self.coupling / 2

    @property
    def start(self) -> tuple[float, float]:
        """The norms of the two parts of the initial state, for ||u(0)|| + T ||b|| = 1."""
        source = self.horizon.span.source
        return 1 - source, source and source / self.coupling

    @property
    def loss(self) -> float:
        """The factor that the shift and the augmentation take from the amplitude."""
        shift = self.horizon.shift
        return math.hypot(*self.start) * math.exp((shift + math.hypot(shift, self.coupling)) / 2)

    def queries(self, self_inverse: bool) -> QueryPair:
        return QueryPair(self.steps * self.horizon.parts.queries, 1)

    def lifted(self, factor: float) -> Self:
        return replace(self, scale=self.scale / factor)

    def restoration(self, xi: float) -> complex:
        return self.loss * self.kernel.norm() / self.scale

    def parameters(self) -> dict[str, Any]:
        method = "doubled" if self.doubled else "gqsp"
        simulation = {"simulation": method, "tau": self.tau, "degree": self.order}
        return {**self.kernel.parameters(), "coupling": self.coupling or None, **simulation}

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        matrix, vectors, basis = system.matrix[None], system.rhs[None], None
        if self.horizon.oscillation == 0:  # Each eigenvalue is then a problem of its own.
            values, basis = np.linalg.eigh(system.matrix)
            matrix, vectors = values[:, None, None], (system.rhs @ basis.conj()).T[..., None]
        size, start = matrix.shape[-1], vectors[:, 0]
        if self.coupling:
            shift, eye = self.horizon.shift, np.eye(size)
            total = (shift + math.hypot(shift, self.coupling)) / 2
            block = np.kron([[total - shift, -self.coupling], [0, total]], eye)
            matrix = np.pad(matrix, ((0, 0), (0, size), (0, size))) + block
            start = np.concatenate([start, vectors[:, 1] / self.coupling], axis=-1)
        end = _mode_sum(self.kernel, self.kernel.weights()[0], matrix, start, progress)[:, :size]
        end = end[0] if basis is None else basis @ end[:, 0]
        return self.scale * end / (self.kernel.norm() * math.hypot(*self.start))

    def branch_cost(self, singular_values: int) -> tuple[float, float]:
        block = (singular_values if self.horizon.oscillation else 1) * (2 if self.coupling else 1)
        modes = 2.0**self.kernel.qubits
        entries = modes * singular_values * block * (2 if self.coupling else 1)
        return entries * _ENTRY_SECONDS * (1 + block / 200), 100 * (modes + _CHUNK)


@dataclass(frozen=True)
class RootTransport(Transport):
    """The same on a square root of a semidefinite A, whose oracle has the block E.

    Attributes:
        floor: The eigenvalue of A / alpha at which E is 1.
    """

    floor: float = 0.0

    @property
    def tau(self) -> Any:
        return self.kernel.radius

    @property
    def loss(self) -> float:
        return math.exp(self.horizon.shift)

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        values, basis = np.linalg.eigh(system.matrix)
        roots = np.sqrt(np.maximum(values, 0) / self.horizon.dissipation)
        frequencies, end = _frequencies(self.kernel), np.zeros(len(values), complex)
        for weights, vector in zip(self.kernel.weights(), _present(system), strict=True):
            factors = [weights @ np.cos(frequencies * root) for root in roots]
            end += basis @ (factors * (vector @ basis.conj()))
        return self.scale * end / self.kernel.norm()


@dataclass(frozen=True)
class EdgeDecay(Attempt):
    """QSVT for a semidefinite A: the Chebyshev series in E of the functions on u(0) and on b.

    Attributes:
        floor: The eigenvalue of A / alpha at which E is 1.
        scale: The factor on each series, once it is divided by its peak.
    """

    horizon: Horizon
    floor: float
    degree: Any
    scale: Any

    amplitude_follows_xi = True

    @property
    def steps(self) -> Any:
        return self.degree

    @property
    def selects(self) -> int:
        return self.horizon.span.selects

    def peaks(self) -> list[tuple[float, float]]:
        """Each function's share, and the most that its even and odd parts, doubled, can be."""
        ends = np.array([self.floor, 1]) * self.horizon.dissipation
        return [(share, float(f.sum())) for share, f in responses(self.horizon.span.source, ends)]

    def shares(self) -> list[float]:
        """The weight of each series in the attempt."""
        weights = [share * peak for share, peak in self.peaks()]
        return [weight / sum(weights) for weight in weights]

    def series(self) -> list[NDArray]:
        """The Chebyshev coefficients of what the attempt applies to u(0), and to b."""
        source, top = self.horizon.span.source, self.horizon.dissipation
        series = chebyshev_series(source, self.floor * top, top, self.degree)
        return [s * self.scale / peak for s, (_, peak) in zip(series, self.peaks(), strict=True)]

    def queries(self, self_inverse: bool) -> QueryPair:
        return QueryPair(self.degree, 1)

    def lifted(self, factor: float) -> Self:
        return replace(self, scale=self.scale / factor)

    def restoration(self, xi: float) -> complex:
        return math.exp(self.horizon.shift) * sum(map(math.prod, self.peaks())) / self.scale

    def parameters(self) -> dict[str, Any]:
        return {"degree": self.degree, "peak": sum(map(math.prod, self.peaks()))}

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        values, basis = np.linalg.eigh(system.matrix / self.horizon.dissipation)
        blocks = 1 - 2 * (values - self.floor) / (1 - self.floor)
        parts = zip(self.shares(), self.series(), _present(system), strict=True)
        return basis @ sum(
            share * np.polynomial.chebyshev.chebval(blocks, series) * (vector @ basis.conj())
            for share, series, vector in parts
        )


def _present(system: DenseSystem) -> list[NDArray]:
    """u(0) and b as unit vectors, without the one that is absent."""
    return [row / np.linalg.norm(row) for row in system.rhs if row.any()]


def _frequencies(kernel: Kernel) -> NDArray:
    return np.linspace(-kernel.radius, kernel.radius, 2**kernel.qubits, endpoint=False)


def _mode_sum(
    kernel: Kernel, weights: NDArray, matrices: NDArray, vectors: NDArray, progress: Progress
) -> NDArray:
    """The weighted sum of exp(i (nu L - H)) v, for each matrix L + iH and its vector v."""
    adjoints = matrices.conj().swapaxes(-1, -2)
    dissipative, oscillating = (matrices + adjoints) / 2, (matrices - adjoints) / 2j
    frequencies, total = _frequencies(kernel), np.zeros(vectors.shape, complex)
    pieces = min(1 + len(weights) * matrices.size // _CHUNK, len(weights))
    for modes in np.array_split(np.arange(len(weights)), pieces):
        generators = frequencies[modes, None, None, None] * dissipative - oscillating
        values, bases = np.linalg.eigh(generators)
        parts = np.exp(1j * values) * np.einsum("jbrc,br->jbc", bases.conj(), vectors)
        total += np.einsum("jbrc,jbc->br", bases, parts * weights[modes, None, None])
        progress((modes[-1] + 1) / len(weights))
    return total
