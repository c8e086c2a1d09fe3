"""The Dolph-Chebyshev window, from which the filter and the rival solvers' polynomials are made."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import dct

#: Polynomials stay this far below 1, which keeps the search for their phases well conditioned.
HEADROOM = 1 - 2.0**-10
#: A gap of 1 would make the window degenerate, and a smaller gap is always valid.
WIDEST_GAP = 0.99
#: Three nested grids, each spanning two intervals of the last, locate the peak to 2e-5 of the
#: range. The error in its height is about the square of that, which the margin covers.
_PEAK_ZOOMS = 3
_PEAK_INTERVALS = 64
_PEAK_MARGIN = 1e-8
#: Keeps rounding from bringing a degree just under the one that is needed.
_DEGREE_MARGIN = 1e-14


@dataclass(frozen=True)
class Window:
    """The even polynomial F of this degree with F(0) = 1 that is least on gap <= |x| <= 1.

    F(x) = T_d(sqrt((1 - x²) / (1 - gap²))) / T_d(1 / sqrt(1 - gap²)).
    """

    degree: Any
    gap: Any

    @classmethod
    def least(cls, kappa: float, ripple: float) -> "Window":
        """The window of least degree that is at most `ripple` beyond 1 / kappa."""
        gap = min(1 / kappa, WIDEST_GAP)
        half = math.acosh(1 / min(ripple, 1)) / (2 * math.atanh(gap))
        return cls(2 * max(math.ceil(half * (1 + _DEGREE_MARGIN)), 1), gap)

    @property
    def ripple(self) -> float:
        return 1 / math.cosh(self.degree * math.atanh(self.gap))

    def __call__(self, x: ArrayLike) -> NDArray:
        x = np.asarray(x, dtype=float)
        excess = (x - self.gap) * (x + self.gap) / (1 - self.gap**2)
        outside, inside = np.sqrt(np.clip(excess, 0, 1)), np.sqrt(np.clip(-excess, 0, None))
        waves = np.cos(self.degree * np.arcsin(outside)) * np.cosh(self.degree * np.arcsinh(inside))
        return waves * self.ripple

    def inverse(self, x: ArrayLike) -> NDArray:
        """(1 - F(x)) / x: the odd polynomial of its degree nearest to 1 / x in relative error."""
        x = np.asarray(x, dtype=float)
        # Inside the gap 1 - F is a difference of two cosh. As a product it keeps its digits near 0.
        near, rest = np.minimum(abs(x), self.gap), 1 - self.gap**2
        top = self.gap / math.sqrt(rest)
        inner = np.sqrt((self.gap - near) * (self.gap + near) / rest)
        spread = top * np.hypot(1, inner) + inner * math.hypot(1, top)
        half_drop = self.degree * np.arcsinh(near**2 / (rest * spread)) / 2
        steepness = self.degree * math.atanh(self.gap)
        inside = 2 * np.sinh(steepness - half_drop) * np.sinh(half_drop) * self.ripple
        return np.where(abs(x) < self.gap, inside, 1 - self(x)) / np.where(x == 0, 1, x)

    def inverse_peak(self) -> float:
        """The maximum of |inverse| on [-1, 1].

        Beyond F's first trough it is at most (1 + ripple) / x, which it attains at the trough.
        """
        sine = math.sin(math.pi / self.degree)
        low, high = 0.0, math.hypot(self.gap, math.sqrt(1 - self.gap**2) * sine)
        for _ in range(_PEAK_ZOOMS):
            grid = np.linspace(low, high, _PEAK_INTERVALS + 1)
            values = self.inverse(grid)
            best = int(values.argmax())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, _PEAK_INTERVALS)]
        return float(values[best]) * (1 + _PEAK_MARGIN)


def chebyshev_coefficients(polynomial: Callable[[NDArray], NDArray], degree: int) -> NDArray:
    """The Chebyshev coefficients of a polynomial of this degree and its parity."""
    # Written as sines, the nodes near zero, where these polynomials are steep, keep their digits.
    nodes = np.sin(np.pi * np.arange(degree, -degree - 1, -2) / (2 * degree + 2))
    coefficients = dct(polynomial(nodes), type=2) / (degree + 1)
    coefficients[0] /= 2
    coefficients[1 - degree % 2 :: 2] = 0
    return coefficients
