"""A system whose matrix is a sum of Pauli strings."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.checks import in_range
from duhamel.model.errors import DuhamelError
from duhamel.model.evolution.propagation import Dissipation
from duhamel.model.linalg.least_squares import any_system
from duhamel.model.linalg.matrix import EXPLICIT_QUBITS
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.classical.stepping import Motion
from duhamel.problems.evolution.kind import NO_INVERSE, Evolving
from duhamel.problems.evolution.start import Start
from duhamel.problems.evolution.stored import evolve_matrix
from duhamel.problems.kind import Kind
from duhamel.problems.kinds.matrix import StoredMatrix
from duhamel.problems.kinds.stated import StatedKind, stated_bounds


@dataclass(frozen=True, eq=False, kw_only=True)
class SmallPauliSum(StoredMatrix):
    """A sum that is written out to be measured, and is still encoded by its own terms."""

    paulis: PauliOperator

    def encodings(self) -> Encodings:
        return super().encodings() if self.bounds.definite else _encodings(self.paulis)


@dataclass(frozen=True, eq=False, kw_only=True)
class LargePauliSum(StatedKind):
    """A sum that is too large to write out. Its b is all ones."""

    paulis: PauliOperator

    def encodings(self) -> Encodings:
        return _encodings(self.paulis)

    def as_least_squares(self, threshold: float | None) -> Self:
        """A sum in which one term outweighs the others is known to be invertible."""
        if self.paulis.inverse_norm_bound() is None:
            return super().as_least_squares(threshold)
        return Kind.as_least_squares(self, threshold)

    def evolving(self, start: Start) -> Kind:
        """L has the real parts of the coefficients, so that of I less all the others bounds it."""
        strings, identity = self.paulis.strings, "I" * self.paulis.n_qubits
        values = np.array(self.paulis.coefficients) * (-1 if start.negate else 1)
        terms = np.where(np.array(strings) == identity, values.real, -abs(values.real))
        dissipation = Dissipation(math.fsum(terms), "its coefficients")
        shifted = PauliOperator((*strings, identity), (*values, dissipation.shift))
        motion = Motion(float(abs(values.real).sum()), float(abs(values.imag).sum()))
        kind = Evolving.of(replace(self, paulis=shifted), start, dissipation, motion)
        return kind.with_decay(None, start.decay)

    @property
    def norm(self) -> float:
        return self.paulis.norm

    @property
    def entry_count(self) -> int:
        return self.bounds.dimension * len(self.paulis.strings)


def pauli_sum(
    paulis: PauliOperator,
    rhs: Any,
    inverse_norm: float | None,
    *,
    least_squares: bool,
    threshold: float | None,
) -> Kind:
    """The system of a sum of any size."""
    if paulis.n_qubits > EXPLICIT_QUBITS:
        return _large(paulis, rhs, inverse_norm)
    matrix, supplied = paulis.matrix(), {"inverse_norm": inverse_norm}
    if least_squares:
        system = any_system(matrix, rhs, threshold=threshold, symmetrise=False, **supplied)
    else:
        system = LinearSystem.from_arrays(matrix, rhs, symmetrise=False, **supplied)
    return SmallPauliSum.of(system, supplied=supplied, paulis=paulis)


def evolve_paulis(paulis: PauliOperator, start: Start) -> Kind:
    if paulis.n_qubits > EXPLICIT_QUBITS:
        return _large(paulis, None, NO_INVERSE).evolving(start)
    return evolve_matrix(paulis.matrix(), start)


def _large(paulis: PauliOperator, rhs: Any, inverse_norm: float | None) -> LargePauliSum:
    bound = paulis.inverse_norm_bound() if inverse_norm is None else inverse_norm
    if bound is None or rhs is not None:
        raise DuhamelError(
            f"A Pauli sum on over {EXPLICIT_QUBITS} qubits is not written out. Give "
            "inverse_norm, a bound on ||A^-1||, and leave b out, or use Problem.from_bloqs."
        )
    terms = zip(paulis.strings, paulis.coefficients, strict=True)
    real = not any(c.real if string.count("Y") % 2 else c.imag for string, c in terms)
    bound = in_range("inverse_norm", bound, 1e-300)
    bounds = stated_bounds(paulis.n_qubits, bound, None, hermitian=paulis.hermitian, real=real)
    source = "proved from the largest term" if inverse_norm is None else "taken on trust"
    note = f"The bound on the inverse is {source}."
    return LargePauliSum(bounds=bounds, notes=(note,), paulis=paulis)


def _encodings(paulis: PauliOperator) -> Encodings:
    from duhamel.bloqs.encodings.pauli import pauli_sum_encoding

    return {"pauli": EncodingSource(lambda: pauli_sum_encoding(paulis))}
