"""Matched profiles: a Chebyshev window in p and a damped Cauchy kernel in q.

They are this project's extension. docs/derivations/cheaper-solvers.md derives the bounds.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from duhamel.model.maths.chebyshev import Window
from duhamel.model.maths.kernel import centred_modes
from duhamel.model.maths.profile import GAIN_MARGIN, LEAST_NORM, Frequencies, Profile

#: Exponents are capped here, short of overflow.
_MAX_EXPONENT = 600
#: The lines of integration stay at least this far from the real axis, so clear of the poles at ±i.
_LOWEST_LINE = 1.5
#: A term this much smaller than its sum no longer changes it.
_NEGLIGIBLE = 1e-17


def window_spacing(kappa: float, steepness: float, n_modes: int) -> float:
    """The spacing of frequencies at which the window's ripple is 1 / cosh(steepness)."""
    return 2 * kappa * math.atan(math.sinh(steepness / (n_modes - 2)))


def widest_spacing(kappa: float) -> float:
    """The largest spacing at which the window's next peak stays off the spectrum."""
    return 2 * math.pi / (1 + 1 / kappa)


@functools.lru_cache(maxsize=1024)
def mean_frequency(steepness: float, half: int) -> float:
    """The mean of |k| / half under the window's weights on -half..half, in closed form."""
    s = math.sinh(steepness / (2 * half)) ** 2

    def legendre(n: int) -> float:
        """P_n(1 + 2 s), whose series has positive terms and soon converges for any n."""
        total = term = 1.0
        for j in range(n):
            term *= (n - j) * s * (n + j + 1) / (j + 1) ** 2
            total += term
            if term < _NEGLIGIBLE * total:
                break
        return total

    return (legendre(half) + legendre(half - 1)) / (2 * math.cosh(steepness))


def q_profile_error(shift: float, bandwidth: float, period: float, coupling: float) -> float:
    """A bound on the absolute error of the sum over all modes of q, as an estimate of a residue."""
    y = max(2 * shift * bandwidth**2, _LOWEST_LINE)
    line = min(1 / math.sqrt(y * y - 1), 2 * bandwidth / (math.sqrt(math.pi) * (y * y - 1)))
    above = shift * (1 - y) + (y * y - 1) / (4 * bandwidth**2)
    below = above + min((2 * shift + coupling - period) * y, _MAX_EXPONENT)
    return line * (math.exp(above) + math.exp(below)) / -math.expm1(-period * y)


def q_projection_error(shift: float, bandwidth: float, nu_max: float, spacing: float) -> float:
    """A bound on the absolute error from the omitted modes of q."""
    first = math.exp(shift - (1 + nu_max**2) / (4 * bandwidth**2)) / (math.pi * (1 + nu_max**2))
    return 2 * first * (spacing + 2 * bandwidth**2 / nu_max)


@dataclass(frozen=True)
class TunedProfile(Profile):
    """A profile whose source and recovery states each carry the square roots of the weights.

    Attributes:
        steepness: The window's ripple is 1 / cosh(steepness).
        spacing: The step between the frequencies of p.
        shift, bandwidth: The c and w of exp(c (1 + i nu) - (1 + nu²) / 4w²) / (π (1 + nu²)).
        coupling: The source is coupled by coupling / T, where the paper has 1 / T.
    """

    steepness: Any
    spacing: Any
    n_p: Any
    shift: Any
    bandwidth: Any
    nu_max: Any
    n_q: Any
    coupling: Any

    nodal = False
    real_source_q = True

    @property
    def frequencies(self) -> Frequencies:
        return Frequencies(self.spacing * 2 ** (self.n_p - 1), self.nu_max, self.coupling)

    @property
    def period(self) -> float:
        return math.pi * 2**self.n_q / self.nu_max

    def source_p(self) -> NDArray:
        return np.sqrt(abs(self._weights_p()))

    def recovery_p(self) -> NDArray:
        return np.sign(self._weights_p()) * self.source_p()

    def source_q(self) -> NDArray:
        spacing = 2 * math.pi / self.period
        square = 1 + centred_modes(2**self.n_q, spacing) ** 2
        damping = np.exp(self.shift - square / (4 * self.bandwidth**2))
        return np.sqrt(spacing * damping / (math.pi * square))

    def recovery_q(self) -> NDArray:
        nu = centred_modes(2**self.n_q, 2 * math.pi / self.period)
        return self.source_q() * np.exp(-1j * self.shift * nu)

    def gain(self) -> tuple[float, float]:
        w, copies = self.bandwidth, 2 / math.expm1(min(self.period, _MAX_EXPONENT))
        centre = math.erfc(1 / (2 * w))
        most = math.exp(self.shift) * (centre + copies)
        least = math.exp(self.shift) * (
            centre + copies * math.erfc(1 / (2 * w) - w * self.period) / 2
        )
        least = max(least - self._q_projection(), LEAST_NORM)
        factor = self._residue() / self.p_norm()
        return factor / most * (1 - GAIN_MARGIN), factor / least * (1 + GAIN_MARGIN)

    def restoration(self) -> complex:
        norms = np.linalg.norm(self.source_p()) * np.linalg.norm(self.source_q())
        return -1j * float(norms) ** 2 / self._residue()

    def errors(self, xi: float) -> dict[str, float]:
        relative = self.p_norm() / (self._residue() * xi)
        profile = q_profile_error(self.shift, self.bandwidth, self.period, self.coupling)
        return {
            "kernel": 1 / math.cosh(self.steepness),
            "q_profile": profile * relative,
            "q_projection": self._q_projection() * relative,
        }

    def parameters(self) -> dict[str, Any]:
        return {
            "ripple": 1 / math.cosh(self.steepness),
            "mu_max_T": self.frequencies.p_max,
            "N_p": 2**self.n_p,
            "coupling": self.coupling,
            "c": self.shift,
            "w": self.bandwidth,
            "N_q": 2**self.n_q,
            "nu_max": self.nu_max,
        }

    def p_norm(self) -> float:
        """The 1-norm of the weights of p."""
        half = 2 ** (self.n_p - 1) - 1
        return self.spacing * half * mean_frequency(self.steepness, half)

    def _weights_p(self) -> NDArray:
        """Frequency times window weight, without the common factor -i."""
        count = 2**self.n_p
        window = Window(count - 2, math.tanh(self.steepness / (count - 2)))
        samples = window(np.sin(np.pi * np.fft.fftfreq(count)))
        weights = np.fft.fftshift(np.fft.fft(samples).real) / count
        weights[0] = 0
        return centred_modes(count, self.spacing) * weights

    def _residue(self) -> float:
        """What the q sum multiplies the solution by. The periodic copies only add to it."""
        return self.coupling * math.exp(-self.coupling / 2) / -math.expm1(-self.period)

    def _q_projection(self) -> float:
        spacing = 2 * math.pi / self.period
        return q_projection_error(self.shift, self.bandwidth, self.nu_max, spacing)
