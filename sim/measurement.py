"""Shots and observables on a solver's output."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.model.checks import whole
from duhamel.model.errors import DuhamelError
from duhamel.model.planning.bounds import Bounds
from duhamel.model.readouts.operands import observable_of, reference_of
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


def expectation(
    state: NDArray, observable: Any, probability: float, shots: int | None, seed: int | None
) -> float:
    """The mean of an observable: exact, or over the successes among `shots` runs."""
    question = observable_question(observable)
    if shots is None:
        return mean_of(state, question)
    matrix, padded = _with_matrix(state, question)
    values, vectors = np.linalg.eigh(matrix.toarray())
    counts = sample(padded @ vectors.conj(), probability, shots, seed)
    if not counts:
        raise DuhamelError(f"None of the {shots} shots succeeded. Take more.")
    return float(np.average(values[list(counts)], weights=list(counts.values())))


def mean_of(vector: NDArray, question: Question) -> float:
    """v† M v, for the observable of a question."""
    matrix, padded = _with_matrix(vector, question)
    return float(np.vdot(padded, matrix @ padded).real)


def state_distance(first: NDArray, second: NDArray) -> float:
    """The distance between unit vectors, up to a global phase."""
    return float(np.linalg.norm(first - second * np.exp(1j * np.angle(np.vdot(second, first)))))


def reference_vector(question: Question, bounds: Bounds) -> NDArray:
    """The vector of an overlap, written out even for a mean or an entry."""
    vector, norm, _ = reference_of(question, bounds)
    if vector is not None:
        return vector
    if question.kind == "entry":
        return norm * np.eye(1, bounds.dimension, question.number)[0]
    return np.full(bounds.dimension, 1 / bounds.dimension)


def _with_matrix(vector: NDArray, question: Question) -> tuple[sp.csr_array, NDArray]:
    matrix = observable_of(question, len(vector)).matrix()
    return matrix, np.pad(vector, (0, matrix.shape[0] - len(vector)))
