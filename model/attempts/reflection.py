"""Even polynomials of (I - |b><b|) A, whose kernel is the solution: a reflection and a filter."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from duhamel.model.attempts.attempt import Attempt, DenseSystem, Progress
from duhamel.model.maths.chebyshev import HEADROOM, Window
from duhamel.model.queries import QueryPair


@dataclass(frozen=True)
class Reflection(Attempt):
    """Dalzell's reflection about the kernel of a system enlarged with a guess of the norm."""

    window: Window
    guess: Any

    odd = False
    reflects = True

    def __call__(self, x: NDArray) -> NDArray:
        ripple = self.window.ripple
        return (2 * self.window(x) - 1 + ripple) / (1 + ripple) * HEADROOM

    @property
    def steps(self) -> Any:
        return self.window.degree

    def queries(self, self_inverse: bool) -> QueryPair:
        return QueryPair(self.steps - 1, self.steps - 1)

    def lifted(self, factor: float) -> Self:
        return replace(self, guess=self.guess * factor)

    def branch(self, system: DenseSystem, progress: Progress) -> NDArray:
        matrix = scipy.linalg.block_diag(system.matrix, 1)
        rhs = np.append(system.rhs, self.guess) / math.hypot(1, self.guess)
        last = np.eye(1, matrix.shape[1], matrix.shape[1] - 1)[0]
        return DenseSystem(matrix, rhs).on_kernel(self, last)[:-1]

    def restoration(self, xi: float) -> complex:
        """It depends on the estimate, since xi and guess² / xi give branches of equal norm."""
        return (self.guess + xi**2 / self.guess) * (1 + self.window.ripple) / (2 * HEADROOM)

    def restoration_error(self, xi_low: float, xi_high: float) -> float:
        least, most = abs(self.restoration(xi_low)), abs(self.restoration(xi_high))
        return (most - least) / (most + least)

    def parameters(self) -> dict[str, Any]:
        return {"guess": self.guess, "degree": self.steps, "ripple": self.window.ripple}

    def amplitude(self, xi: float) -> tuple[float, float]:
        """Bounds on the amplitude of success for this solution norm."""
        ripple, angle = self.window.ripple, math.atan2(xi, self.guess)
        factor = 2 * HEADROOM * math.sin(angle) / (1 + ripple)
        return factor * math.cos(angle) * (1 - ripple), factor * (math.cos(angle) + ripple)

    def error(self, xi: float) -> float:
        """A bound on the sine of the angle between the output and the solution."""
        ripple = self.window.ripple
        tangent = ripple * math.hypot(1, xi / self.guess) / math.sqrt(1 - ripple**2)
        return tangent / math.hypot(1, tangent)


@dataclass(frozen=True)
class Projection:
    """The polynomial of a filter: near 1 on the kernel, and near 0 beyond the gap."""

    window: Window

    odd = False
    reflects = False

    def __call__(self, x: NDArray) -> NDArray:
        return self.window(x) * HEADROOM

    @property
    def steps(self) -> Any:
        return self.window.degree
