"""Weights in p that make Schrödingerization invert a definite matrix from its square root.

At a singular value s, a mode of frequency omega contributes sin(omega s) / (omega s). The weighted
sum approximates 1 / s². docs/derivations/definite-systems.md derives the weights and bounds.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc, sici

from duhamel.model.maths.chebyshev import WIDEST_GAP, Window
from duhamel.model.maths.tuned_profile import TunedProfile

#: The limit on `RootWeights.angle`. Beyond it the correction needs many more terms.
WIDEST_ANGLE = math.pi / 2
#: The first coefficient of the correction, 2 Si(π) / π - 1, rounded up.
_FIRST_CORRECTION = 0.179
#: Up to this many qubits, the 1-norm of the weights is summed. Beyond, it is bounded.
_SUMMED_QUBITS = 11


class Root(NamedTuple):
    """The square root that is encoded: its singular values s have s² = pole² + (1 - pole²) lambda.

    `pole` is 0 unless the matrix is only nearly dominant. Every s is at least `gap` above it.
    """

    pole: Any
    gap: Any

    @classmethod
    def of(cls, kappa: float, floor: float) -> "Root":
        shift = max(-floor, 0)
        pole, least = (math.sqrt((shift + value) / (1 + shift)) for value in (0, 1 / kappa))
        return cls(pole, min(1 / (kappa * (1 + shift) * (least + pole)), WIDEST_GAP))

    def singular_values(self, eigenvalues: NDArray) -> NDArray:
        return np.sqrt(np.clip(self.pole**2 + (1 - self.pole**2) * eigenvalues, 0, 1))


class RootWeights(NamedTuple):
    """The weights of the frequencies k `spacing`, for k from 0 to 2^(n_p - 1) - 1.

    Attributes:
        steepness: The window's ripple is 1 / cosh(steepness).
        terms: How many of the lowest frequencies are corrected.
    """

    root: Root
    steepness: float
    n_p: int
    terms: int

    @property
    def half(self) -> int:
        return 2 ** (self.n_p - 1) - 1

    @property
    def spacing(self) -> float:
        return 2 * math.atan(math.sinh(self.steepness / (2 * self.half))) / self.root.gap

    @property
    def angle(self) -> float:
        """The largest value of spacing * (s + pole), over singular values s up to 1."""
        return self.spacing * (1 + self.root.pole)

    def correction_error(self) -> float:
        """The relative error that the uncorrected frequencies leave."""
        half = self.angle / 2
        decay = max(math.sin(half), 0.5) ** self.terms
        return _FIRST_CORRECTION * self.angle * decay / math.cos(half)

    def table(self) -> NDArray:
        count, modes = 2**self.n_p, np.arange(self.half + 1)
        window = Window(count - 2, math.tanh(self.steepness / (count - 2)))
        shares = np.fft.rfft(window(np.sin(np.pi * np.fft.fftfreq(count)))).real[:-1] / count
        sines = 2 * np.cumsum(shares[::-1])[::-1] - shares
        low = modes[1 : self.terms + 1]
        sines[low] += (2 / np.pi * sici(np.pi * low)[0] - 1) * bdtrc(low - 1, self.terms, 0.5)
        frequencies, pole = self.spacing * modes, self.root.pole
        return self.spacing * frequencies * sines * np.cos(frequencies * pole) * (1 - pole**2)


@functools.lru_cache(maxsize=1024)
def weight_norm(weights: RootWeights) -> float:
    """An upper bound on the 1-norm of the table, which is not built unless it is short."""
    if weights.n_p <= _SUMMED_QUBITS:
        return float(abs(weights.table()).sum()) * (1 + 1e-12)
    return norm_in_closed_form(weights)


def norm_in_closed_form(weights: RootWeights) -> float:
    """Half the window's second moment, plus all that the correction can add."""
    steepness, half = weights.steepness, weights.half
    moment = half * math.tanh(steepness) / (4 * math.tanh(steepness / (2 * half)))
    total = moment + weights.terms / math.pi**2
    return weights.spacing**2 * total * (1 - weights.root.pole**2) * (1 + 1e-9)


@dataclass(frozen=True)
class RootProfile(TunedProfile):
    """The q register of `tuned`, with even weights in p.

    `norm` bounds the weights' 1-norm. The source and recovery states are each padded up to it, on
    a mode where the other is zero. So the solution's scale is known without building the table.
    """

    weights: Any = None
    norm: Any = None

    def source_p(self) -> NDArray:
        return self._amplitudes(spare=2 ** (self.n_p - 1))

    def recovery_p(self) -> NDArray:
        return np.where(self._weights_p() < 0, -1, 1) * self._amplitudes(spare=0)

    def p_norm(self) -> float:
        return self.norm

    def restoration(self) -> complex:
        return self.norm * float(np.linalg.norm(self.source_q())) ** 2 / self._residue()

    def errors(self, xi: float) -> dict[str, float]:
        return {**super().errors(xi), "sampling": self.weights.correction_error()}

    def parameters(self) -> dict[str, Any]:
        return {**super().parameters(), "weight_norm": self.norm}

    def _weights_p(self) -> NDArray:
        halved = self.weights.table() / 2
        return np.concatenate([[0], halved[:0:-1], halved])

    def _amplitudes(self, spare: int) -> NDArray:
        sizes = abs(self._weights_p())
        sizes[spare] = max(self.norm - sizes.sum(), 0)
        return np.sqrt(sizes)
