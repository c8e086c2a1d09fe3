"""A polynomial for 1 / lambda on [gap, 1] of degree about sqrt(1 / gap), for a definite matrix.

docs/derivations/definite-systems.md derives the bounds.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import dct

#: A gap of 1 would make the residual degenerate, and a smaller gap is always valid.
_WIDEST_GAP = 0.98
#: The degree times half the step of the grid on which the peak is sought, in radians.
_GRID_ANGLE = 0.02
#: Stands for an eigenvalue of 0, where the polynomial is the limit of a quotient.
_NEARLY_ZERO = 1e-100


@dataclass(frozen=True)
class EdgePolynomial:
    """P = (1 - G) / lambda, where G = (1 + mix) F_short - mix F_long.

    F_n is the polynomial of degree n with F_n(0) = 1 that is least on [gap, 1]. Mixing two of them
    flattens G at 0, which lowers the peak of P by more than it raises the degree.
    """

    short: Any
    long: Any
    mix: Any
    gap: Any

    @classmethod
    def least(
        cls, kappa: float, ripple: float, flatness: float = 0.0, stride: float = 1.0
    ) -> "EdgePolynomial":
        """One of least odd degree whose relative error is at most `ripple` beyond 1 / kappa.

        Args:
            flatness: The fraction of the slope of F_short at 0 that the mixing cancels.
            stride: About the logarithm of the ratio of the ripples of the two F.
        """
        gap = min(1 / kappa, _WIDEST_GAP)
        rate = _rate(gap)
        apart = max(round(stride / rate), 1) if flatness else 0
        short = max(math.floor(math.acosh(1 / ripple) / rate), 4 - apart, 1)
        while True:
            short += (short + apart) % 2
            found = cls(short, short + apart, flatness * short / max(apart, 1), gap)
            if found.ripple <= ripple:
                return found
            short += max(math.floor(math.log(found.ripple / ripple) / rate), 1)

    @property
    def degree(self) -> Any:
        return self.long - 1

    @property
    def ripple(self) -> float:
        """A bound on |lambda P(lambda) - 1| from `gap` to 1."""
        short, long = (1 / math.cosh(n * _rate(self.gap)) for n in (self.short, self.long))
        return (1 + self.mix) * short + self.mix * long

    def __call__(self, values: ArrayLike) -> NDArray:
        values = np.where(np.asarray(values) == 0, _NEARLY_ZERO, values)
        short, long = (self._complement(n, values) for n in (self.short, self.long))
        return ((1 + self.mix) * short - self.mix * long) / values

    # Cached, since a read-out plans for many ranges of xi that share a few polynomials.
    @functools.lru_cache(maxsize=512)  # noqa: B019
    def peak(self, floor: float) -> float:
        """A bound on the even and the odd polynomial P(E) ± P(-E), for E from -1 to 1.

        E is the eigenvalue of the encoded matrix: 1 where lambda is `floor`, and -1 where it is 1.
        Above the gap P is near 1 / lambda. Below it, P is bounded on a grid (Bernstein).
        """
        inside = min(max((self.gap - floor) / (1 - floor), 0), 0.5)
        end = 2 * math.asin(math.sqrt(inside))
        angles = np.linspace(0, end, 2 + math.ceil(self.degree * end / (2 * _GRID_ANGLE)))
        near, far = _eigenvalues(angles, floor), _eigenvalues(np.pi - angles, floor)
        on_grid = float(np.max(abs(self(near)) + abs(self(far))))
        beyond = (1 + self.ripple) * (1 / near[-1] + 1 / far[-1]) if inside < 0.5 else 0
        return max(on_grid / math.cos(_GRID_ANGLE), float(beyond))

    def chebyshev(self, floor: float) -> NDArray:
        """The Chebyshev coefficients of P as a polynomial in E."""
        angles = np.pi * (np.arange(self.long) + 0.5) / self.long
        coefficients = dct(self(_eigenvalues(angles, floor)), type=2) / self.long
        coefficients[0] /= 2
        return coefficients

    def _complement(self, n: int, values: NDArray) -> NDArray:
        """1 - F_n, without cancellation near 0."""
        gap, top = self.gap, n * _rate(self.gap)
        excess = (values - gap) / (1 - gap)
        waves = np.cos(2 * n * np.arcsin(np.sqrt(np.clip(excess, 0, 1))))
        p, q = math.sqrt(gap / (1 - gap)), np.sqrt(np.clip(-excess, 0, None))
        # asinh(p) - asinh(q), where p² - q² is proportional to lambda.
        squares = np.minimum(values, gap) / (1 - gap)
        fall = n * np.arcsinh(squares / (p * np.hypot(1, q) + q * math.hypot(1, p)))
        inside = 2 * np.sinh(top - fall) * np.sinh(fall)
        return np.where(excess < 0, inside, math.cosh(top) - waves) / math.cosh(top)


def _rate(gap: float) -> float:
    """The ripple of F_n is 1 / cosh(n rate)."""
    return 2 * math.atanh(math.sqrt(gap))


def _eigenvalues(angles: NDArray, floor: float) -> NDArray:
    """The lambda at which E is the cosine of these angles."""
    return floor + (1 - floor) * np.sin(angles / 2) ** 2
