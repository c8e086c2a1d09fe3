"""Shots and observables on a solver's output."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from duhamel.model.checks import whole
from duhamel.model.readouts.question import Question
from duhamel.problems.operands import read_question

MAX_SHOTS = 1e15


def generator(seed: int | None) -> np.random.Generator:
    return np.random.default_rng(None if seed is None else whole("seed", seed, 0))


def observable_question(given: Any) -> Question:
    """From a Hermitian matrix, its file, a Pauli string like "ZI" or a Pauli sum."""
    return given if isinstance(given, Question) else read_question(("observable", given))


def sample(state: NDArray, probability: float, shots: int, seed: int | None) -> dict[int, int]:
    """How often each index is read, in those of `shots` runs whose flags show success."""
    rng = generator(seed)
    successes = rng.binomial(whole("shots", shots, 1, MAX_SHOTS), min(probability, 1))
    counts = rng.multinomial(successes, abs(state) ** 2 / np.linalg.norm(state) ** 2)
    return {int(index): int(counts[index]) for index in np.flatnonzero(counts)}


def state_distance(first: NDArray, second: NDArray) -> float:
    """The distance between unit vectors, up to a global phase."""
    return float(np.linalg.norm(first - second * np.exp(1j * np.angle(np.vdot(second, first)))))
