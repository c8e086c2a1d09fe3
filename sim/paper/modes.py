"""Section 5 without a circuit: on each mode (nu, mu, eigenvalue) the evolution is a 2x2 rotation.

Up to the phase exp(i (nu + mu lambda T) / 2), it is exp(i angle (x X + y Y + z Z) / s), where s is
the length of (x, y, z). Exactly, (x, y, z) = (-nu, 1, mu lambda T) / 2 and the angle is s. One
step of the product formula is a rotation too, so m steps only multiply its angle by m.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duhamel.model.maths import kernel
from duhamel.model.maths.kernel import Complexes, Reals
from duhamel.sim.paper.instance import Branch, Instance, Parameters

#: Modes are evolved this many at a time, so that memory does not grow with their number.
_CHUNK = 2**14


class _ModeRotation(NamedTuple):
    """`off_diagonal` is y + ix, and `scale` is sin(angle) / s."""

    off_diagonal: Complexes
    z: Reals
    angle: Reals
    scale: Reals


def _rotation(nu: Reals, speed: Reals, steps: int | None) -> _ModeRotation:
    """For each `nu` and each `speed`, which is mu lambda T. No `steps` means exact evolution."""
    if steps is None:
        off_diagonal, z = (1 - 1j * nu) / 2, speed / 2
        angle = size = np.sqrt(np.abs(off_diagonal) ** 2 + z * z)
    else:
        k, j, c = speed / (2 * steps), nu / (2 * steps), 1 / (2 * steps)
        off_diagonal, diagonal = np.sin(c) - 1j * np.cos(c) * np.sin(j), np.cos(c) * np.cos(j)
        z = diagonal * np.sin(k)
        size = np.sqrt(np.abs(off_diagonal) ** 2 + z * z)
        angle = steps * np.arctan2(size, diagonal * np.cos(k))
    return _ModeRotation(np.asarray(off_diagonal, dtype=complex), z, angle, np.sin(angle) / size)


def _unit(vector: Complexes | Reals) -> Complexes:
    return np.asarray(vector / np.linalg.norm(vector), dtype=complex)


def evolved_state(instance: Instance, *, exact: bool = False) -> Complexes:
    """The state before recovery, with axes q, p, augmentation and system."""
    p = instance.parameters
    eigenvalues, vectors = np.linalg.eigh(instance.matrix)
    nu, speed = p.nu()[:, None, None], p.time * np.outer(p.mu(), eigenvalues)
    turn = _rotation(nu, speed, None if exact else p.steps)
    start = _unit(p.q_profile())[:, None, None] * _unit(p.source())[:, None]
    common = start * (vectors.conj().T @ instance.rhs) * np.exp(0.5j * (nu + speed))
    upper, lower = turn.scale * turn.off_diagonal, np.cos(turn.angle) - 1j * turn.scale * turn.z
    return np.stack([common * upper, common * lower], axis=2) @ vectors.T


def run_modes(
    instance: Instance, *, exact: bool = False, progress: Callable[[float], None] | None = None
) -> Branch:
    """The successful branch, by the product formula or by `exact` evolution."""
    p = instance.parameters
    eigenvalues, vectors = np.linalg.eigh(instance.matrix)
    nu, mu = p.nu(), p.mu()
    q_weights = _unit(p.q_recovery()).conj() * _unit(p.q_profile()) * np.exp(0.5j * nu)
    targets = np.array([_unit(p.interval()), np.arange(p.n_p) == p.n_p // 2])
    p_weights = np.array([kernel.to_modes(row).conj() for row in targets]) * _unit(p.source())
    gains = np.zeros((2, len(eigenvalues)), dtype=complex)
    stride = max(1, _CHUNK // (p.n_q * len(eigenvalues)))
    for start in range(0, p.n_p, stride):
        speed = p.time * np.outer(mu[start : start + stride], eigenvalues)
        turn = _rotation(nu[:, None], speed.ravel(), None if exact else p.steps)
        weights = q_weights * turn.off_diagonal.ravel()
        upper = weights.real @ turn.scale + 1j * (weights.imag @ turn.scale)
        phased = upper.reshape(speed.shape) * np.exp(0.5j * speed)
        gains += p_weights[:, start : start + stride] @ phased
        if progress:
            progress(min(1.0, (start + stride) / p.n_p))
    return Branch(*((gains * (vectors.conj().T @ instance.rhs)) @ vectors.T))


def projection_error(instance: Instance) -> float:
    """The largest relative error of the p projection on the interval, with no q register.

    The reference is the periodic convection solution along characteristics, which is a
    difference of tail integrals F and involves no Fourier series.
    """
    p = instance.parameters
    eigenvalues, vectors = np.linalg.eigh(instance.matrix)
    nodes = np.flatnonzero(p.interval())
    points = (nodes - p.n_p // 2) * 2 * p.radius / p.n_p
    continuous, discrete = [], []
    for shift in eigenvalues * p.time:
        continuous.append(_periodic_tail(points, p) - _periodic_tail(points + shift, p))
        speed = p.mu() * shift
        integral = shift * np.exp(0.5j * speed) * np.sinc(speed / (2 * np.pi))
        discrete.append(kernel.to_nodes(p.source() * integral)[nodes])
    solution = (vectors.conj().T @ instance.rhs / eigenvalues)[:, None]
    error = np.linalg.norm((np.array(discrete) - continuous) * solution, axis=0)
    return float(error.max() / np.linalg.norm(solution))


def _periodic_tail(points: Reals, p: Parameters) -> Reals:
    # F is even and negligible far from 0, so only the nearest periodic images contribute.
    return np.sum([kernel.zeta_tail(points + 2 * p.radius * k, p.r) for k in (-1, 0, 1)], axis=0)


def quadrature_error(p: Parameters) -> float:
    """How far the analytic source is from a quadrature of the kernel, in direction and norm."""
    count = 8 * p.n_p
    points = -p.radius + 2 * p.radius * np.arange(count) / count
    samples = np.sum([kernel.zeta(points + 2 * p.radius * k, p.r) for k in (-1, 0, 1)], axis=0)
    middle = slice((count - p.n_p) // 2, (count + p.n_p) // 2)
    coefficients = kernel.to_modes(samples)[middle] * np.sqrt(p.n_p / count)
    return float(np.linalg.norm(coefficients - p.source()) / np.linalg.norm(p.source()))
