"""A system whose matrix is a sum of Pauli strings."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from duhamel.model.checks import in_range, whole
from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.least_squares import any_system
from duhamel.model.linalg.matrix import EXPLICIT_QUBITS
from duhamel.model.linalg.paulis import PauliOperator
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.kind import Kind
from duhamel.problems.kinds.matrix import StoredMatrix
from duhamel.problems.kinds.stated import MAX_QUBITS, StatedKind

if TYPE_CHECKING:
    from duhamel.bloqs.encodings.choose import Encodings


@dataclass(frozen=True, eq=False, kw_only=True)
class SmallPauliSum(StoredMatrix):
    """A sum that is written out to be measured, and is still encoded by its own terms."""

    paulis: PauliOperator

    def encodings(self) -> "Encodings":
        return super().encodings() if self.bounds.definite else _encodings(self.paulis)


@dataclass(frozen=True, eq=False, kw_only=True)
class LargePauliSum(StatedKind):
    """A sum that is too large to write out. Its b is all ones."""

    paulis: PauliOperator

    def encodings(self) -> "Encodings":
        return _encodings(self.paulis)

    def as_least_squares(self, threshold: float | None) -> Self:
        """A sum in which one term outweighs the others is known to be invertible."""
        if self.paulis.inverse_norm_bound() is None:
            return super().as_least_squares(threshold)
        return Kind.as_least_squares(self, threshold)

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


def _large(paulis: PauliOperator, rhs: Any, inverse_norm: float | None) -> LargePauliSum:
    bound = paulis.inverse_norm_bound() if inverse_norm is None else inverse_norm
    if bound is None or rhs is not None:
        raise DuhamelError(
            f"A Pauli sum on over {EXPLICIT_QUBITS} qubits is not written out. Give "
            "inverse_norm, a bound on ||A^-1||, and leave b out, or use Problem.from_bloqs."
        )
    terms = zip(paulis.strings, paulis.coefficients, strict=True)
    bounds = Bounds(
        dimension=2 ** whole("n_qubits", paulis.n_qubits, 1, MAX_QUBITS),
        n_qubits=paulis.n_qubits,
        hermitian=paulis.hermitian,
        inverse_norm=in_range("inverse_norm", bound, 1e-300),
        real=not any(c.real if string.count("Y") % 2 else c.imag for string, c in terms),
        stated=True,
    )
    source = "proved from the largest term" if inverse_norm is None else "taken on trust"
    note = f"The bound on the inverse is {source}."
    return LargePauliSum(bounds=bounds, notes=(note,), paulis=paulis)


def _encodings(paulis: PauliOperator) -> "Encodings":
    from duhamel.bloqs.encodings.choose import EncodingSource
    from duhamel.bloqs.encodings.pauli import pauli_sum_encoding

    return {"pauli": EncodingSource(lambda: pauli_sum_encoding(paulis))}
