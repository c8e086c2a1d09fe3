"""The response of a Schrödingerization attempt to each eigenvalue, summed over its modes.

Mode (mu, nu) of eigenvalue lambda is a 2x2 problem. With theta = mu T lambda, coupling g and
Omega = sqrt(theta² + g² (1 + nu²)) / 2, the source reaches the solution block with amplitude
exp(i (theta + g nu) / 2) g (1 - i nu) sin(Omega) / (2 Omega).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

from duhamel.model.attempts.attempt import Progress
from duhamel.model.maths.kernel import centred_modes, to_modes
from duhamel.model.maths.profile import Profile

#: The sum over q has frequencies up to 1/2 in theta. A spline of this degree on the integers is
#: then good to (0.5 / (2π - 0.5))^12, or 2e-13.
_SPLINE_DEGREE = 11
_CHUNK = 2**20
#: Seconds for one mode of q at one theta, and for one interpolated theta.
_MODE_SECONDS = 2.5e-8
_POINT_SECONDS = 3e-7


def _work(profile: Profile, n_values: int) -> tuple[float, float]:
    """The seconds of the direct sum, and of the sum through a table."""
    points, half_q = n_values * 2.0 ** (profile.n_p - 1), 2.0 ** (profile.n_q - 1)
    table = (profile.frequencies.p_max + 40) * half_q * _MODE_SECONDS
    return points * (half_q + 4) * _MODE_SECONDS, table + points * _POINT_SECONDS


def forecast(profile: Profile, n_values: int) -> tuple[float, float]:
    """Seconds and bytes."""
    direct, tabulated = _work(profile, n_values)
    table = 500 * profile.frequencies.p_max if tabulated < direct else 0
    return min(direct, tabulated), 150 * 2.0**profile.n_p + table + 100 * _CHUNK


def response(profile: Profile, values: NDArray, progress: Progress) -> tuple[NDArray, NDArray]:
    """The even and the odd part of the attempt's amplitude, at these values from 0 to 1."""
    weights_p = _weights(profile.source_p(), profile.recovery_p(), profile.nodal)
    cosine, sine = _folded(weights_p, 1), _folded(weights_p, -1)
    frequencies = np.linspace(0, profile.frequencies.p_max, len(cosine))
    q_sum = _q_sum(profile)
    direct, tabulated = _work(profile, len(values))
    if tabulated < direct:
        grid = np.arange(-20, profile.frequencies.p_max + 21)
        q_sum = make_interp_spline(grid, q_sum(grid), k=_SPLINE_DEGREE)
    even, odd = np.zeros((2, len(values)), dtype=complex)
    for j, value in enumerate(values):
        theta = frequencies * value
        sums = q_sum(theta)
        even[j] = (sums * np.cos(theta / 2)) @ cosine
        odd[j] = 1j * (sums * np.sin(theta / 2)) @ sine
        progress((j + 1) / len(values))
    return even, odd


def _q_sum(profile: Profile) -> Callable[[NDArray], NDArray]:
    """The sum over q without the factor exp(i theta / 2), which leaves it even in theta."""
    g, count = profile.frequencies.coupling, 2**profile.n_q
    nu = centred_modes(count, 2 * profile.frequencies.nu_max / count)
    weights = _weights(profile.source_q(), profile.recovery_q(), profile.nodal)
    folded = _folded(weights * np.exp(0.5j * g * nu) * g * (1 - 1j * nu) / 2, 1)
    offsets = g**2 * (1 + np.linspace(0, profile.frequencies.nu_max, len(folded)) ** 2)
    parts = np.stack([folded.real, folded.imag], axis=1)

    def evaluate(theta: NDArray) -> NDArray:
        pieces = np.array_split(theta, 1 + len(theta) * len(folded) // _CHUNK)
        omegas = (np.sqrt(piece[:, None] ** 2 + offsets) / 2 for piece in pieces)
        return np.concatenate([np.sin(omega) / omega @ parts for omega in omegas]) @ [1, 1j]

    return evaluate


def _weights(source: NDArray, recovery: NDArray, nodal: bool) -> NDArray:
    recovery = to_modes(recovery) if nodal else recovery
    return source * recovery.conj() / (np.linalg.norm(source) * np.linalg.norm(recovery))


def _folded(weights: NDArray, sign: int) -> NDArray:
    """The weight of each frequency from 0 up, plus `sign` times that of its negative."""
    half = len(weights) // 2
    return np.append(weights[half:], 0) + sign * np.append(0, weights[half - 1 :: -1])
