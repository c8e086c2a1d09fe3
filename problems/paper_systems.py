"""The three test systems of section 5 of the paper, each as (A, b) with b normalised."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Pair = tuple[NDArray, NDArray]


def spd2() -> Pair:
    """Positive definite, with eigenvalues 1 and 2."""
    return np.array([[1.5, -0.5], [-0.5, 1.5]]), np.array([1.0, 0.0])


def asym2() -> Pair:
    """Indefinite, with eigenvalues -1 and 3 and a complex right-hand side."""
    return np.array([[1.0, 2.0], [2.0, 1.0]]), 2 / np.sqrt(5) * np.array([1, (3 + 4j) / 10])


def poisson4() -> Pair:
    """The second difference on four points, scaled so that its least eigenvalue is 1."""
    stiffness = 2 * np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1)
    grid = np.pi * np.arange(1, 5) / 5
    rhs = np.sin(grid) + np.sin(2 * grid) / 2 + np.sin(3 * grid) / 4
    return stiffness / (2 - 2 * np.cos(np.pi / 5)), rhs / np.linalg.norm(rhs)


PAPER_SYSTEMS: dict[str, Callable[[], Pair]] = {"spd2": spd2, "asym2": asym2, "poisson4": poisson4}
