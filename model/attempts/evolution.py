"""The attempts of Schrödingerization: one Hamiltonian simulation between a profile's states."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from duhamel.model.attempts import mode_sum
from duhamel.model.attempts.attempt import Attempt, DenseSystem, Progress, split_lift
from duhamel.model.maths.exact_weights import WEIGHT_TOLERANCE
from duhamel.model.maths.profile import Profile
from duhamel.model.maths.root_profile import RootProfile
from duhamel.model.queries import QueryPair


@dataclass(frozen=True)
class Evolution(Attempt):
    """Schrödingerization with the Hamiltonian H built on A.

    Attributes:
        s: The preconditioner's factor on b, or None for no preconditioning.
        order: Where the Jacobi-Anger series is cut.
        doubled: Whether a walk step serves both directions, which halves the steps.
        scale: The factor on the series that keeps it below 1.
        dilated: Whether H is built on the dilation even of a Hermitian matrix, as it must be
            when b is outside the range of A.
    """

    profile: Profile
    s: Any
    order: Any
    doubled: bool
    scale: Any
    dilated: bool = False

    @property
    def steps(self) -> Any:
        return self.order + 2 if self.doubled else 2 * self.order

    def queries(self, self_inverse: bool) -> QueryPair:
        to_b = 1 if self.s is None else 2 * self.steps
        return QueryPair(self.steps if self_inverse else 2 * self.steps, to_b)

    def lifted(self, factor: float) -> Self:
        s, rest = split_lift(self.s, factor)
        return replace(self, s=s, scale=self.scale / rest)

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        dilated = self.dilated or self.s is not None or not system.self_inverse

        def response(values: NDArray) -> NDArray:
            even, odd = mode_sum.response(self.profile, abs(values), progress)
            return self.scale * (odd if dilated else even + np.sign(values) * odd)

        if dilated:
            return system.of_singular_values(response, self.s)
        return system.of_eigenvalues(response)

    def restoration(self, xi: float) -> complex:
        return self.profile.restoration() / self.scale * (self.s or 1)

    def parameters(self) -> dict[str, Any]:
        return {
            **self.profile.parameters(),
            "s": self.s,
            "simulation": "doubled" if self.doubled else "gqsp",
            "tau": self.profile.frequencies.tau,
            "degree": self.order,
        }

    @property
    def amplitude_follows_xi(self) -> bool:
        return self.s is None

    @property
    def closing_queries(self) -> int:
        return int(self.s is not None)

    @property
    def phase_degree(self) -> Any:
        return 2 * self.order

    @property
    def weight_error(self) -> float:
        """An error in the share of J and C counts twice, for them and for K. That of C, once."""
        frequencies = self.profile.frequencies
        return 3 * WEIGHT_TOLERANCE * frequencies.shares[0] * frequencies.tau

    @property
    def mode_registers(self) -> tuple[int, ...]:
        return self.profile.n_p, self.profile.n_q

    def branch_cost(self, singular_values: int) -> tuple[float, float]:
        return mode_sum.forecast(self.profile, singular_values)


@dataclass(frozen=True)
class RootEvolution(Evolution):
    """Schrödingerization on a square root of a definite A, whose oracle has the block E.

    Attributes:
        floor: The eigenvalue of A at which E is 1. It is 0 for E = I - 2A.
    """

    profile: RootProfile
    floor: Any = 0

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        def response(values: NDArray) -> NDArray:
            roots = self.profile.weights.root.singular_values(values)
            return self.scale * mode_sum.response(self.profile, roots, progress)[0]

        return system.of_eigenvalues(response)
