"""The window of amplitude estimation, and the chance that an estimate made with it misses.

N uses of a circuit whose amplitude is sin θ leave the phases exp(±i (N - 2m) θ) on a clock that
counts m from 0 to N. The window is the clock's state before that. Its Fourier transform has a
closed form, so nothing here builds a table of N entries until a circuit is asked for.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

#: The Fourier transform has this many more qubits than the clock. Rounding to its grid then
#: costs under 0.1 / error more uses.
PADDING_BITS = 4
#: A larger error in θ is never planned for: few uses are left to save.
MAX_ERROR = 0.35
#: The chance of a miss is 1 minus a sum of doubles. This covers its rounding, and so limits how
#: small a chance can be promised.
_ROUNDING = 1e-14
MIN_RISK = 1e-12
#: Gauss-Legendre nodes over the band. They resolve the prolate window down to `MIN_RISK`.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
#: Outcomes are drawn from the nearest outwards, at first this many at a time.
_FIRST_CHUNK = 128
#: The lag of `mean_square`, times the error. Its bound is then under 1% too high within the band.
_LAG = 0.15


@dataclass(frozen=True)
class PhaseWindow:
    """The prolate window for an odd number of `uses`, which aims at this `error` in θ."""

    uses: int
    error: float

    @property
    def points(self) -> int:
        return self.uses + 1

    @property
    def size(self) -> int:
        """The qubits of the clock."""
        return max(self.uses.bit_length(), 2)

    @property
    def grid(self) -> int:
        """The number of outcomes."""
        return 2 ** (self.size + PADDING_BITS)

    def angle(self, outcome: int) -> float:
        """The estimate of θ. The phases come with both signs, which this folds into one."""
        return math.pi * min(outcome, self.grid - outcome) / self.grid

    def balance(self, outcome: int) -> float:
        """The estimate of 2 sin²θ - 1. Subtracting integers keeps its digits when it is near 0."""
        folded = min(outcome, self.grid - outcome)
        return math.sin(math.pi * (4 * folded - self.grid) / (2 * self.grid))

    def amplitudes(self) -> NDArray:
        """The state of the clock."""
        times = np.arange(self.points) - self.uses / 2
        table = sum(c * np.cos(u * times) for u, c in zip(*self._waves, strict=True))
        return np.pad(table, (0, 2**self.size - self.points))

    def miss_probability(self) -> float:
        """The chance of an error over `error`, for the worst θ.

        The worst θ puts an outcome just outside the band, as any other has more weight inside.
        """
        band, step = 2 * self.error, 2 * math.pi / self.grid
        inside = band - step * np.arange(1, math.ceil(2 * band / step - 1e-9))
        return 1 - math.fsum(self._probabilities(inside)) + _ROUNDING

    def mean_square(self) -> float:
        """A bound on the mean of (error in θ / `error`)², where a miss counts as 0.

        In the band, the square is below (1 - cos kφ) / (1 - cos 2k error) for the phase error φ.
        The mean of cos kφ is the window's overlap with itself k steps later, whatever θ is.
        """
        (frequencies, coefficients), k = self._waves, max(round(_LAG / self.error), 1)
        sums = self._dirichlet(frequencies[:, None] - frequencies, max(self.points - k, 0))
        overlap = coefficients @ (sums * np.cos((frequencies[:, None] + frequencies) * k / 2))
        return (1 - overlap @ coefficients + _ROUNDING) / (1 - math.cos(2 * k * self.error))

    def draw(self, theta: float, rng: np.random.Generator) -> int:
        """An outcome from the exact distribution, for either sign of the phases."""
        centre, left = theta / math.pi * self.grid, rng.random()
        nearest, start, sign = round(centre), 0, int(rng.choice((1, -1)))
        while True:
            ranks = np.arange(start, min(2 * start + _FIRST_CHUNK, self.grid))
            steps = (ranks + 1) // 2 * (1 - 2 * (ranks % 2))
            phases = 2 * math.pi * (steps + (nearest - centre)) / self.grid
            totals = np.cumsum(self._probabilities(phases))
            start = int(ranks[-1]) + 1
            if left <= totals[-1] + _ROUNDING or start == self.grid:
                found = min(int(np.searchsorted(totals, left)), len(steps) - 1)
                return sign * (nearest + int(steps[found])) % self.grid
            left -= totals[-1]

    def _probabilities(self, phases: NDArray) -> NDArray:
        """The chance of each outcome, given how far its phase is from 2θ."""
        frequencies, coefficients = self._waves
        return (self._dirichlet(phases[:, None] - frequencies) @ coefficients) ** 2 / self.grid

    @functools.cached_property
    def _waves(self) -> tuple[NDArray, NDArray]:
        """The window of most weight in the band is a sum of waves from that band."""
        frequencies, roots = 2 * self.error * _NODES, np.sqrt(_WEIGHTS)
        gram = self._dirichlet(frequencies[:, None] - frequencies)
        coefficients = roots * np.linalg.eigh(roots[:, None] * gram * roots)[1][:, -1]
        coefficients = (coefficients + coefficients[::-1]) * np.sign(coefficients.sum())
        return frequencies, coefficients / math.sqrt(coefficients @ gram @ coefficients)

    def _dirichlet(self, phases: NDArray, points: int | None = None) -> NDArray:
        """The sum of exp(i phase t) over the clock's times t, or so many, centred on 0."""
        halves = np.where(phases == 0, 1e-150, phases / 2)
        return np.sin((self.points if points is None else points) * halves) / np.sin(halves)


@functools.lru_cache(maxsize=1024)
def _bandwidth(risk: float) -> float:
    """Uses times error, from Slepian's asymptotic form of the risk."""
    c = 3.0
    for _ in range(5):
        c = math.log(4 * math.sqrt(math.pi * c) * (1 - 7 / (16 * c)) / risk) / 2
    return c


def uses_about(error: float, risk: float) -> float:
    """The uses of `least_window` to a few percent, which is enough to rank plans."""
    return max(_bandwidth(risk) / min(error, MAX_ERROR), 3)


def mean_square_about(risk: float) -> float:
    """What a window for this risk has as its `mean_square`, or a few percent more."""
    return 1 / (2 * _bandwidth(risk) - 0.5)


@functools.lru_cache(maxsize=1024)
def least_window(error: float, risk: float, mean_square: float = 1.0) -> PhaseWindow:
    """The shortest window, to 0.1%, that errs by over `error` with probability `risk` at most.

    Its `mean_square` is also within the one given.
    """
    assert risk >= MIN_RISK
    error = min(error, MAX_ERROR)

    def enough(rounds: int) -> bool:
        window = PhaseWindow(2 * rounds + 1, error)
        narrow = mean_square == 1 or window.mean_square() <= mean_square
        return narrow and window.miss_probability() <= risk

    guess = uses_about(error, risk) / 2
    low, high = math.floor(0.6 * guess), math.ceil(1.05 * guess)
    while not enough(high):
        low, high = high, math.ceil(1.1 * high)
    while high - low > max(1, high / 1000):
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return PhaseWindow(2 * high + 1, error)
