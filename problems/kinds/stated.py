"""Systems whose bounds the user states, and nobody can check: black boxes, and a user's bloqs."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy.sparse as sp

from duhamel.bloqs.encodings.sources import Encodings, EncodingSource
from duhamel.model.checks import whole
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.evolution.propagation import Dissipation, dissipation_of, hermitian_parts
from duhamel.model.linalg.system import LeastSquares
from duhamel.model.planning.bounds import Bounds
from duhamel.problems.classical.stepping import Motion
from duhamel.problems.evolution.kind import Evolving
from duhamel.problems.evolution.start import Start, is_bloq
from duhamel.problems.kind import Kind, not_hermitian

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

MAX_QUBITS = 10_000

_FLAGS = {"U_A": "--oracle-toffolis", "O_b": "--rhs-toffolis"}
_UNKNOWN_RANK = (
    "Every singular value of A is taken to be exactly 0 or at least alpha_A / kappa, and b may "
    "lie outside the range of A. If it lies inside, the cost is that without --least-squares."
)
_LEAST_XI = "Unless xi is given, alpha_A xi is taken to be at least 1. A smaller one costs more."
_DEFINITE = (
    "U_A is taken on trust to have the block I - 2A / alpha, for a positive definite A. The bounds "
    "and xi are those of that A."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class StatedKind(Kind):
    """A system whose bound on the inverse is taken on trust, so that it may be singular."""

    def as_least_squares(self, threshold: float | None) -> Self:
        if threshold is not None or self.least_squares is not None:
            return super().as_least_squares(threshold)
        size, known = self.bounds.dimension, self.bounds.xi_range
        least_xi = min(self.norm * known[0], 1.0) if known else 1.0
        return replace(
            self,
            bounds=replace(self.bounds, consistent=False, least_xi=least_xi),
            notes=(*self.notes, _UNKNOWN_RANK, *([] if known else [_LEAST_XI])),
            least_squares=LeastSquares(size, size, None, None, None, False),
        )

    def _definite_on_trust(self) -> Self:
        noted = replace(self, notes=(*self.notes, _DEFINITE))
        return noted._made_definite("taken to be positive definite, on trust")


@dataclass(frozen=True, eq=False, kw_only=True)
class BlackBoxes(StatedKind):
    """Oracles with alpha = 1, and the gates of one query to each. None leaves those gates out."""

    runnable = False
    real_on_trust = True
    rhs_norm = 1.0
    norm = 1.0

    oracle_ancillas: int
    oracle_toffolis: int | None
    oracle_t: int | None
    rhs_toffolis: int | None
    rhs_t: int | None

    def encodings(self) -> Encodings:
        from duhamel.bloqs.algorithms.oracles import BlackBoxEncoding

        sizes = self.bounds.n_qubits, self.oracle_ancillas
        gates = self.oracle_toffolis or 0, self.oracle_t or 0
        encoding = BlackBoxEncoding(*sizes, self.bounds.hermitian, *gates)
        return {"black box": EncodingSource(lambda: encoding)}

    def preparation(self) -> "Routine":
        from duhamel.bloqs.algorithms.oracles import BlackBoxPreparation

        return BlackBoxPreparation(self.bounds.n_qubits, self.rhs_toffolis or 0, self.rhs_t or 0)

    @property
    def unpriced(self) -> tuple[str, ...]:
        stated = {
            "U_A": (self.oracle_toffolis, self.oracle_t),
            "O_b": (self.rhs_toffolis, self.rhs_t),
        }
        return tuple(oracle for oracle, gates in stated.items() if gates == (None, None))

    @property
    def oracle_note(self) -> str:
        symmetry = "U_A is self-inverse" if self.bounds.hermitian else "A is not Hermitian"
        note = f"Oracles are exact black boxes with alpha_A = 1, and {symmetry}."
        if not self.unpriced:
            return f"{note} A query costs the stated gates, controlled or not."
        flags = " and ".join(_FLAGS[oracle] for oracle in self.unpriced)
        return f"{note} The gates of {' and '.join(self.unpriced)} are LEFT OUT: give {flags}."

    def evolving(self, start: Start) -> Kind:
        start.refuse_negate("black boxes")
        if start.decay is None:
            raise DuhamelError("With --time, black boxes take --decay G in place of --kappa.")
        if any(np.ndim(vector) for vector in start.given):
            raise DuhamelError("For black boxes, --initial and --rhs are norms. Give numbers.")
        motion = Motion(1.0, float(not self.bounds.hermitian))
        return Evolving.of(self, start, Dissipation(0.0, ""), motion).with_decay(None, start.decay)

    def as_definite(self) -> Self:
        if not self.bounds.hermitian:
            raise not_hermitian()
        return self._definite_on_trust()


@dataclass(frozen=True, eq=False, kw_only=True)
class UserBloqs(StatedKind):
    """A `BlockEncoding` of A, and a bloq that prepares b, or None for all ones.

    `bounds.hermitian` says that the encoding's whole unitary is Hermitian. `contracted` says
    that its block has been computed, and is known to be A itself.
    """

    rhs_norm = 1.0

    encoding: Any
    rhs: Any
    contracted: bool = False

    def encodings(self) -> Encodings:
        from duhamel.bloqs.adapters.foreign import adapt_encoding

        hermitian = self.bounds.hermitian
        source = EncodingSource(lambda: adapt_encoding(self.encoding, self_inverse=hermitian))
        return {"your own": source}

    def preparation(self) -> "Routine":
        from duhamel.bloqs.adapters.foreign import adapt_preparation

        if self.rhs is None:
            return super().preparation()
        return adapt_preparation(self.rhs, self.bounds.n_qubits)

    @property
    def norm(self) -> float:
        return float(self.encoding.alpha)

    def as_definite(self) -> Self:
        """The unitary need not be Hermitian for its block to be, so nothing is checked."""
        if self.contracted:
            raise InapplicableError(
                "The block of these bloqs was taken for A, so --reformulate definite does not "
                "apply. Give the matrix itself."
            )
        return self._definite_on_trust()

    def evolving(self, start: Start) -> Kind:
        """Small bloqs are contracted. Larger ones are dissipative on trust, and need a decay."""
        from duhamel.bloqs.adapters.symmetry import small_unitary
        from duhamel.bloqs.encodings.combinations import Diagonal, Negated, Sum

        encoding = self.encodings()["your own"].build()
        encoding = Negated(encoding) if start.negate else encoding
        dissipation, matrix, size = Dissipation(0.0, ""), None, self.bounds.n_qubits
        if (unitary := small_unitary(encoding)) is not None:
            stride = 2**encoding.ancilla_bitsize
            matrix = sp.csr_array(unitary[::stride, ::stride] * float(encoding.alpha))
            dissipation = dissipation_of(hermitian_parts(matrix)[0])
        if dissipation.shift:
            encoding = Sum(encoding, Diagonal.of(size, (), np.array([dissipation.shift])))
        operator = replace(self, encoding=encoding, contracted=matrix is not None, notes=())
        motion = Motion(self.norm, 0.0 if self.bounds.hermitian else self.norm)
        kind = Evolving.of(operator, start, dissipation, motion)
        # What the user says of being real covers the bloqs of u(0) and b too.
        real = all(vector.real or is_bloq(vector.value) for vector in kind.vectors if vector)
        kind = replace(kind, bounds=replace(kind.bounds, real=self.bounds.real and real))
        if matrix is None:
            return kind.with_decay(None, start.decay)
        return kind.written_out(matrix, start.decay)


def stated_bounds(
    n_qubits: Any, inverse_norm: float, xi: float | None, *, hermitian: bool, real: bool
) -> Bounds:
    n_qubits = whole("n_qubits", n_qubits, 1, MAX_QUBITS)
    return Bounds(
        dimension=2**n_qubits,
        n_qubits=n_qubits,
        hermitian=bool(hermitian),
        inverse_norm=inverse_norm,
        xi_range=None if xi is None else (xi, xi),
        real=bool(real),
        stated=True,
    )
