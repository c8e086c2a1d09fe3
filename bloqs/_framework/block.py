"""What the block encodings of this package share."""

import math
from typing import Any, ClassVar

from attrs import frozen
from qualtran.bloqs.block_encoding import BlockEncoding
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Inverse, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.model.evolution.horizon import HermitianParts


class Encoding(Routine, BlockEncoding):
    """A unitary on `system` and `ancilla` whose block at ancilla = 0 is a matrix over `alpha`.

    A subclass gives `alpha`, `system_bitsize`, `ancilla_bitsize` and `program`.
    One that reads tables has a field `bits`, and then borrows the phase gradient.
    """

    resource_bitsize = 0

    @property
    def self_inverse(self) -> bool:
        """Whether the whole unitary, not only its block, is known to be Hermitian."""
        return False

    @property
    def hermitian_block(self) -> bool | None:
        """Whether the encoded matrix is Hermitian, or None if that is not known."""
        return True if self.self_inverse else None

    @property
    def hermitian_parts(self) -> HermitianParts:
        """How an evolution in time reaches L and H, where the matrix is L + iH."""
        oscillation = 0 if self.hermitian_block else self.alpha
        return HermitianParts(self.alpha, oscillation, 1 if self.self_inverse else 2)

    @property
    def title(self) -> str:
        """A short description, for reports."""
        return type(self).__name__

    @property
    def dropped(self) -> Any:
        """A bound on the norm of (encoded matrix - A), apart from the rounding of angles."""
        return 0.0

    @property
    def floor(self) -> float:
        """If A is definite, the eigenvalue of A / alpha that the block takes to 1."""
        return 0.0

    @property
    def registers(self) -> dict[str, Size]:
        return {"system": self.system_bitsize, "ancilla": self.ancilla_bitsize}

    @property
    def epsilon(self) -> Any:
        """A bound on the norm of (encoded matrix - A): `dropped`, and the rounding of angles."""
        if self.gradient_bits == 0:
            return self.dropped
        return self.dropped + self.alpha * count(self).tables * math.pi / 2**self.gradient_bits

    @property
    def signal_state(self) -> BlackBoxPrepare:
        return BlackBoxPrepare(PrepareIdentity.from_bitsizes([self.ancilla_bitsize]))

    def adjoint(self) -> Routine:
        return InverseEncoding(self)


class Wrapper(Encoding):
    """An encoding built on `operator`, whose normalisation it keeps unless it says otherwise."""

    operator: Encoding

    #: The qubits that it puts before the operator's own, in each register.
    added_system: ClassVar[int] = 0
    added_ancillas: ClassVar[int] = 0

    @property
    def alpha(self) -> Any:
        return self.operator.alpha

    @property
    def dropped(self) -> Any:
        return self.operator.dropped

    @property
    def system_bitsize(self) -> Size:
        return self.operator.system_bitsize + self.added_system

    @property
    def ancilla_bitsize(self) -> Size:
        return self.operator.ancilla_bitsize + self.added_ancillas


class LikeInner(Wrapper):
    """An encoding with the alpha, error, sizes, symmetry and circuit of `inner`, by default."""

    inner: Encoding

    @property
    def operator(self) -> Encoding:  # type: ignore[override]
        return self.inner

    @property
    def self_inverse(self) -> bool:
        return self.inner.self_inverse

    @property
    def hermitian_block(self) -> bool | None:
        return self.inner.hermitian_block

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(self.inner, system, ancilla)


@frozen(cache_hash=True)
class InverseEncoding(Inverse, LikeInner):
    """The inverse of an encoding, which encodes the adjoint of its matrix."""

    inner: Encoding
