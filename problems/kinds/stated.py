"""What the kinds share whose bounds are stated by the user, and cannot be checked."""

from dataclasses import dataclass, replace
from typing import Self

from duhamel.model.linalg.system import LeastSquares
from duhamel.problems.kind import Kind

MAX_QUBITS = 10_000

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
