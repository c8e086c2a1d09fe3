"""A system whose oracles are the user's own Qualtran bloqs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from duhamel.problems.kinds.stated import StatedKind

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine
    from duhamel.bloqs.encodings.choose import Encodings


@dataclass(frozen=True, eq=False, kw_only=True)
class UserBloqs(StatedKind):
    """A `BlockEncoding` of A, and a bloq that prepares b, or None for all ones.

    `bounds.hermitian` says that the encoding's whole unitary is Hermitian.
    """

    encoding: Any
    rhs: Any

    def encodings(self) -> "Encodings":
        from duhamel.bloqs.adapters.foreign import adapt_encoding
        from duhamel.bloqs.encodings.choose import EncodingSource

        hermitian = self.bounds.hermitian
        source = EncodingSource(lambda: adapt_encoding(self.encoding, self_inverse=hermitian))
        return {"your own": source}

    def preparation(self) -> "Routine":
        from duhamel.bloqs.adapters.foreign import adapt_preparation

        if self.rhs is None:
            return super().preparation()
        return adapt_preparation(self.rhs, self.bounds.n_qubits)

    @property
    def rhs_norm(self) -> float:
        return 1.0

    @property
    def norm(self) -> float:
        return float(self.encoding.alpha)

    def as_definite(self) -> Self:
        """The unitary need not be Hermitian for its block to be, so nothing is checked."""
        return self._definite_on_trust()
