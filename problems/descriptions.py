"""What a report says of a system that is not solved just as it was given."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reformulation:
    """What was done to a system before it was encoded.

    Attributes:
        name: As --reformulate writes it, or "scale+definite" for both.
        description: What was done, as a clause.
        kappa_before: That of the system as given, or None if it could not be encoded.
        classical_operations: The arithmetic that it took.
    """

    name: str
    description: str
    kappa_before: float | None = None
    classical_operations: int = 0


@dataclass(frozen=True)
class LeastSquares:
    """A system whose answer is A⁺b. What is None is not known.

    Attributes:
        threshold: Singular values below this fraction of the largest count as zero.
        residual: ||A x - b|| / ||b||.
        consistent: Whether b is known to lie in the range of A.
    """

    rows: int
    columns: int
    rank: int | None
    threshold: float | None
    residual: float | None
    consistent: bool
