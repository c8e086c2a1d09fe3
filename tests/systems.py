"""Seeded random systems, and matrices from files."""

import numpy as np
import scipy.sparse as sp

from duhamel.problems.readers import read_system


def read_matrix(path, layout=None):
    return read_system(path, layout=layout).matrix


def dense(matrix):
    return sp.csr_array(matrix).toarray()


def random_unitary(rng, n, is_complex=True):
    return np.linalg.qr(
        rng.normal(size=(n, n)) + (1j * rng.normal(size=(n, n)) if is_complex else 0)
    )[0]


def random_system(rng, n, condition, *, hermitian=False, is_complex=True, rhs="random"):
    """A and b. A Hermitian A is indefinite.

    `rhs` may be the "top" or "bottom" singular vector, or "both", which gives them equal weight
    in x. One singular vector alone tests only the amplitude: any solver gets its direction right.
    """
    values = condition ** -np.r_[0, np.sort(rng.random(n - 2)), 1]
    left = random_unitary(rng, n, is_complex)
    if hermitian:
        matrix = left * (values * (-1.0) ** np.arange(n) * rng.choice([-1, 1])) @ left.conj().T
        matrix = (matrix + matrix.conj().T) / 2
    else:
        matrix = left * values @ random_unitary(rng, n, is_complex)
    choices = {
        "random": random_unitary(rng, n, is_complex)[:, 0],
        "top": left[:, 0],
        "bottom": left[:, -1],
        "both": (left[:, 0] + values[-1] * left[:, -1]) / np.hypot(1, values[-1]),
    }
    return matrix, choices[rhs]


def stress_case(seed):
    """A system with the options of a run, whose estimate of xi is off by up to its factor."""
    rng = np.random.default_rng(seed)
    matrix, rhs = random_system(
        rng,
        int(rng.choice([2, 3, 4, 4, 6])),
        300 ** rng.random() if seed % 10 else 300,
        hermitian=bool(rng.integers(2)),
        is_complex=bool(rng.integers(2)),
        rhs=rng.choice(["random", "random", "both", "both", "top", "bottom"]),
    )
    factor = float(rng.choice([1, 1, 1.2, 2, 4]))
    xi = np.linalg.norm(np.linalg.solve(matrix, rhs)) * factor ** rng.choice(
        [-1, 1, rng.uniform(-1, 1)]
    )
    options = {"eps": 10 ** -rng.uniform(1, 8), "xi": xi, "xi_factor": factor, "encoding": "dense"}
    return (matrix, rhs), {**options, "precondition": str(rng.choice(["auto", "auto", "off"]))}
