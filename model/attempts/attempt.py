"""What the rest of the package may ask of an attempt.

An attempt is one run of a solver's circuit before amplification. It leaves a multiple of the
solution in the system register, on the branch where every other qubit is 0. An `Attempt` holds the
numbers that define that circuit, and `duhamel.bloqs.algorithms.solver.attempt_circuit` builds it.
"""

import abc
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from duhamel.model.queries import QueryPair

#: Called with the fraction of a long computation that is done.
Progress = Callable[[float], None]
Function = Callable[[NDArray], NDArray]


class Attempt(abc.ABC):
    """A subclass must be hashable, and gives the six abstract members."""

    @property
    @abc.abstractmethod
    def steps(self) -> Any:
        """How often the attempt uses the block encoding that it takes a polynomial of."""

    @abc.abstractmethod
    def queries(self, self_inverse: bool) -> QueryPair:
        """The queries of one attempt, which must equal the count of its circuit."""

    @abc.abstractmethod
    def lifted(self, factor: float) -> Self:
        """The attempt for a solution norm `factor` times larger. Only angles may change.

        Its gate counts, its amplitude of success and its error bound must stay as they are.
        """

    @abc.abstractmethod
    def branch(self, system: "DenseSystem", progress: Progress) -> NDArray:
        """The successful branch, computed as a function of the matrix with no circuit."""

    @abc.abstractmethod
    def restoration(self, xi: float) -> complex:
        """The factor that takes the successful branch to the solution, for an estimate xi."""

    @abc.abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The attempt's entries in the `plan` of a report."""

    @property
    def amplitude_follows_xi(self) -> bool:
        """Whether this same circuit serves a larger norm, with a proportionally larger amplitude.

        A read-out that has measured the norm can then be shorter than with `lifted`.
        """
        return False

    def restoration_error(self, xi_low: float, xi_high: float) -> float:
        """The relative error of `restoration` if the norm is known only to lie in this range."""
        return 0.0

    @property
    def closing_queries(self) -> int:
        """The queries to b that are made once, after all amplification."""
        return 0

    @property
    def phase_degree(self) -> Any:
        """The degree of the polynomial whose phases have to be found to build the circuit."""
        return self.steps

    @property
    def weight_error(self) -> float:
        """How far the branch can move if exact Clifford+T words stand in for its rotations."""
        return 0.0

    @property
    def mode_registers(self) -> tuple[int, ...]:
        """The qubits of each register of Fourier modes, which slow a simulation down."""
        return ()

    def branch_cost(self, singular_values: int) -> tuple[float, float]:
        """The seconds and the bytes that `branch` takes beyond decomposing the matrix."""
        return 0.0, 0.0


class DenseSystem(NamedTuple):
    """A over alpha_A, a unit b, and whether the oracle of A is self-inverse."""

    matrix: NDArray
    rhs: NDArray
    self_inverse: bool = False

    def of_eigenvalues(self, function: Function) -> NDArray:
        """f(A) b, for a Hermitian A. A rectangular one is first made square with zeros."""
        rows, columns = self.matrix.shape
        size = max(rows, columns)
        square = np.pad(self.matrix, ((0, size - rows), (0, size - columns)))
        values, vectors = np.linalg.eigh(square)
        return vectors[:columns] @ (function(values) * (self.rhs @ vectors[:rows].conj()))

    def of_singular_values(self, function: Function, s: float | None = None) -> NDArray:
        """V f(Σ) U† b, where U Σ V† is A, or S A for the preconditioner S with this `s`."""
        matrix = self.matrix if s is None else self._preconditioned(s)
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return (function(values) * (self.rhs @ left.conj())) @ right.conj()

    def on_kernel(self, polynomial: Function, state: NDArray) -> NDArray:
        """An even polynomial of the singular values of (I - |b><b|) A, applied to a state."""
        _, values, right = np.linalg.svd(self._preconditioned(0), full_matrices=False)
        at_zero = polynomial(np.zeros(1))[0]
        return at_zero * state + ((polynomial(values) - at_zero) * (right @ state)) @ right.conj()

    def _preconditioned(self, s: float) -> NDArray:
        return self.matrix - (1 - s) * np.outer(self.rhs, self.rhs.conj() @ self.matrix)


def split_lift(s: float | None, factor: float) -> tuple[float | None, float]:
    """The preconditioner's new s for a norm `factor` times larger, and the rest of the factor.

    s grows with the norm until it reaches 1. The attempt divides its polynomial by the rest.
    """
    if s is None:
        return None, factor
    return min(s * factor, 1.0), max(s * factor, 1.0)
