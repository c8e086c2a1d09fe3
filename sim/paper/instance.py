"""A small system and its discretisation, as section 5 of the paper sets them up."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from duhamel.model.checks import whole
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.maths import kernel
from duhamel.model.maths.kernel import Complexes, Reals
from duhamel.model.maths.paper_profile import RADIUS_MARGIN, TIME_FACTOR

#: The exponentials of A are dense gates.
MAX_DIMENSION = 256
#: The default N_p is the least with mu_max >= BANDWIDTH * r. That matches the paper's table.
BANDWIDTH = 1.75
#: Rounding error dominates long before this.
MAX_STEPS = 10**9


@dataclass(frozen=True)
class Parameters:
    """The paper's r, N_p, L, N_q, m, T and R, in that order."""

    r: int
    n_p: int
    length: float
    n_q: int
    steps: int
    time: float
    radius: float

    @property
    def mu_max(self) -> float:
        return math.pi * self.n_p / (2 * self.radius)

    @property
    def interval_nodes(self) -> int:
        """The paper's M_p: the number of nodes of p in [-1, 1]."""
        return kernel.interval_nodes(self.mu_max)

    def mu(self) -> Reals:
        return kernel.centred_modes(self.n_p, math.pi / self.radius)

    def nu(self) -> Reals:
        return kernel.q_frequencies(self.length, self.n_q)

    def source(self) -> Complexes:
        return kernel.source_coefficients(self.r, self.radius, self.n_p)

    def q_profile(self) -> Complexes:
        return kernel.q_profile_coefficients(self.length, self.n_q)

    def q_recovery(self) -> Complexes:
        return kernel.q_recovery_coefficients(self.length, self.n_q)

    def interval(self) -> Reals:
        """1 on the nodes in [-1, 1], and 0 on the rest."""
        distance = np.abs(np.arange(self.n_p) - self.n_p // 2)
        return (distance <= self.interval_nodes // 2).astype(float)

    def recovery_factor(self) -> float:
        """C_rec, which turns the successful branch into x for a unit b."""
        norms = (np.linalg.norm(v) for v in (self.source(), self.q_profile(), self.q_recovery()))
        return float(self.time * math.prod(norms) * math.sqrt(math.e / self.interval_nodes))


class Branch(NamedTuple):
    """The unnormalised system state after recovery on the interval, and at p = 0 alone."""

    interval: Complexes
    point: Complexes


@dataclass(frozen=True, eq=False)
class Instance:
    """`system`, made Hermitian and padded as `matrix` and the unit vector `rhs`."""

    system: LinearSystem
    matrix: Complexes = field(repr=False)
    rhs: Complexes = field(repr=False)
    parameters: Parameters

    @property
    def register_bits(self) -> tuple[int, ...]:
        """The widths of q, p, the augmentation qubit and the system, in the circuit's order."""
        sizes = (self.parameters.n_q, self.parameters.n_p, 2, len(self.rhs))
        return tuple(size.bit_length() - 1 for size in sizes)

    @property
    def n_qubits(self) -> int:
        return sum(self.register_bits)

    @property
    def controlled_exponentials(self) -> int:
        """The gates that apply an exponential of A: one for each bit of p, in each half step."""
        return 2 * self.register_bits[1] * self.parameters.steps

    def user_part(self, vector: Complexes) -> Complexes:
        """The entries of a system state that hold x. A dilation leaves it in the lower half."""
        start = 0 if self.system.hermitian else len(vector) // 2
        return vector[start : start + self.system.dimension]


def make_instance(
    matrix: Any,
    rhs: Any,
    *,
    r: int = 8,
    n_p: int | None = None,
    length: float = 6,
    n_q: int = 128,
    steps: int = 512,
) -> Instance:
    """Set the system up. Nothing of the size of a register is allocated.

    Args:
        matrix: A, dense or sparse. It is dilated if not Hermitian, and padded to a power of two.
        rhs: b, or None for all ones.
        r: The kernel's smoothing parameter.
        n_p: The modes of p, a power of two. By default, the fewest with mu_max >= 1.75 r.
        length: L, which sets the period and the smoothing of the q profile.
        n_q: The modes of the q register.
        steps: The second-order steps. The error falls as their square.
    """
    steps = whole("The number of steps", steps, 1, MAX_STEPS)
    if (rows := max(np.shape(matrix))) > MAX_DIMENSION:
        raise DuhamelError(
            f"The product-formula circuit takes up to {MAX_DIMENSION} rows, not {rows:,}. "
            "Use the qsp circuit."
        )
    system = LinearSystem.from_arrays(matrix, rhs)
    square, state = system.padded().toarray(), system.padded_rhs()
    singular_values = np.linalg.svd(square, compute_uv=False)
    time = float(TIME_FACTOR / singular_values[-1])
    radius = float(singular_values[0] * time + RADIUS_MARGIN)
    if n_p is None:
        n_p = 2 ** math.ceil(math.log2(2 * radius * BANDWIDTH * r / math.pi))
    if not system.hermitian:
        square = np.block([[0 * square, square], [square.conj().T, 0 * square]])
        state = np.pad(state, (0, len(state)))
    parameters = Parameters(r, n_p, float(length), n_q, steps, time, radius)
    return Instance(system, square.astype(complex), state.astype(complex), parameters)
