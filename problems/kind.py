"""What the rest of the package may ask of a problem, whatever its kind.

The methods that return circuits import them when they are called. Qualtran takes seconds to load,
and bad input should be refused before that.
"""

import abc
import math
import sys
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import scipy.sparse as sp
from numpy.typing import NDArray

from duhamel.bloqs.encodings.sources import Encodings
from duhamel.model.errors import DuhamelError, InapplicableError
from duhamel.model.linalg.least_squares import any_system
from duhamel.model.linalg.system import LeastSquares, LinearSystem
from duhamel.model.planning.bounds import Bounds
from duhamel.model.readouts.question import Question
from duhamel.problems.classical import elimination
from duhamel.problems.classical.krylov import ClassicalCost, krylov_cost
from duhamel.problems.evolution.start import Start

if TYPE_CHECKING:
    from duhamel.bloqs._framework.routine import Routine

USE_BEST = "Use --reformulate best, which takes only what applies."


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
class Evolution:
    """du/dt = -A u + b up to a time T.

    Attributes:
        decay: ||u(0)|| + T ||b||, over ||u(T)||.
        shift: What is added to A to make it dissipative. It costs a factor exp(shift T).
        source: The share of T ||b|| in ||u(0)|| + T ||b||.
        from_steady: A bound on the distance of u(T) from A^-1 b, over ||u(T)||, if one is known.
    """

    time: float
    decay: float
    shift: float
    source: float = 0.0
    from_steady: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Kind(abc.ABC):
    """A system of one kind. A subclass gives its `bounds` and `encodings`, and may change the rest.

    The defaults describe an invertible matrix that is not stored, with b all ones.

    Attributes:
        notes: What this system's bounds assume, one sentence each. Reports print them as they are.
        least_squares: The shape and rank, if the answer is A⁺b.
        reformulation: How this system was made from the user's own, if it was.
        system: The stored system, if it has been measured already.
    """

    bounds: Bounds
    notes: tuple[str, ...] = ()
    least_squares: LeastSquares | None = None
    reformulation: Reformulation | None = None
    system: LinearSystem | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and the columns of A."""
        columns = self.bounds.dimension
        return self.least_squares.rows if self.least_squares else columns, columns

    @property
    def invertible(self) -> bool:
        """Whether A is known to be square and of full rank."""
        known = self.least_squares
        return known is None or known.rank == known.rows == known.columns

    @property
    def real_on_trust(self) -> bool:
        """Whether A and b are only assumed to be real, unless the user says otherwise."""
        return False

    # Its oracles.

    @property
    def runnable(self) -> bool:
        """Whether they are circuits that a simulation can run."""
        return True

    @abc.abstractmethod
    def encodings(self) -> Encodings:
        """The block encodings of A to choose from, by name."""

    def preparation(self) -> "Routine":
        """The circuit that takes |0> to b over its norm."""
        from duhamel.bloqs.encodings.rhs import prepare_rhs

        return prepare_rhs(None, self.bounds.n_qubits)

    @property
    def unpriced(self) -> tuple[str, ...]:
        """Which of "U_A" and "O_b" have gates that are unknown, and so are left out of counts."""
        return ()

    # Its matrix.

    def arrays(self) -> tuple[sp.csr_array, NDArray | None] | None:
        """A and b of a system that is small enough to simulate. A b of None is all ones.

        By default there are none, and a simulation finds them by running the oracles.
        """
        return None

    def measured(self, matrix: Any, rhs: NDArray | None) -> LinearSystem:
        """Those arrays as a system that can be solved directly."""
        if self.system is not None:
            return self.system
        if self.least_squares is None:
            return LinearSystem.from_arrays(matrix, rhs, symmetrise=False)
        return any_system(matrix, rhs, threshold=self.least_squares.threshold, symmetrise=False)

    def stored_arrays(self) -> tuple[sp.csr_array, NDArray] | None:
        """The user's own A and b, if they are stored and so may be changed entry by entry."""
        return None

    # Its solution, which only prices and reports use.

    @property
    def rhs_norm(self) -> float:
        """||b||, or infinity if that is beyond a double's range."""
        rows = self.shape[0]
        return math.sqrt(rows) if rows.bit_length() < sys.float_info.max_exp else math.inf

    def solved(self, most_rows: int) -> LinearSystem | None:
        """The system with its solution's `direction`, if that is at hand or the rows are few."""
        if self.system is not None:
            return self.system
        arrays = self.arrays() if max(self.shape) <= most_rows else None
        return arrays and self.measured(*arrays)

    def answer_size(self, question: Question) -> tuple[float, float] | None:
        """Bounds on one answer's magnitude over its scale, for a system that is not solved."""
        return None

    # Its other forms.

    def as_least_squares(self, threshold: float | None) -> Self:
        """The system whose answer is A⁺b."""
        if threshold is not None:
            raise DuhamelError(
                "--rank-threshold needs the entries of A, and these are not stored. Leave it out."
            )
        if self.least_squares is not None:
            return self
        return replace(self, least_squares=LeastSquares.invertible(self.bounds.dimension))

    def accurate_to(self, eps: float) -> Self:
        """The system without any tidying of A or b that would matter at this error."""
        return self

    def as_definite(self) -> "Kind":
        """The system encoded as I - 2A / alpha. It is called only if A is invertible."""
        raise needs_entries("definite")

    def may_be_definite(self, *, quickly: bool) -> bool:
        """Whether to try `as_definite` unasked, and if `quickly` whether that takes little time."""
        return False

    # Its evolution in time.

    def evolving(self, start: Start) -> "Kind":
        """du/dt = -A u + b, for this A."""
        raise DuhamelError(
            "This form of the problem has no evolution in time. Leave --time out, or use finite "
            'differences: the example poisson, or scheme = "volumes".'
        )

    @property
    def evolution(self) -> Evolution | None:
        """What reports say of it, if x is u(T)."""
        return None

    @property
    def searched(self) -> "Kind | None":
        """If x is u(T), the same problem for a solver that has to find the decay."""
        return None

    @property
    def balanced(self) -> "Kind":
        """If x is u(T), the same after a diagonal similarity of A."""
        raise needs_entries("scale")

    @property
    def weights(self) -> NDArray | None:
        """Those of a balanced problem, which take what an attempt leaves to a multiple of x."""
        return None

    # Its classical cost.

    def classical(self, readout: str, accuracy: float) -> ClassicalCost:
        """The cheapest standard classical method for this kind of read-out, to this accuracy."""
        bounds = self.bounds
        direct = elimination.dense(*self.shape, hermitian=bounds.hermitian)
        iterative = krylov_cost(
            self.shape,
            self.entry_count,
            bounds.condition_number or self.norm * bounds.inverse_norm,
            accuracy,
            hermitian=bounds.hermitian,
            definite=bounds.definite,
        )
        return min(direct, iterative)

    @property
    def norm(self) -> float:
        """An upper bound on ||A||, for `classical` to use if there is no condition number."""
        return float(next(iter(self.encodings().values())).build().alpha)

    @property
    def entry_count(self) -> int:
        """The non-zeros of A, or 0 if they are not known."""
        return 0

    def _made_definite(self, evidence: str, operations: int = 0, root: str = "kappa") -> Self:
        """This system, marked as definite on the given evidence."""
        name, description = "definite", f"{evidence}, so the cost grows only as sqrt({root})"
        if (first := self.reformulation) is not None:
            name, description = f"{first.name}+{name}", f"{first.description}, then {description}"
            operations += first.classical_operations
        done = Reformulation(name, description, None, operations)
        return replace(self, bounds=replace(self.bounds, definite=True), reformulation=done)


def needs_entries(name: str) -> InapplicableError:
    """The refusal of the reformulation of this name for a matrix that is not stored."""
    return InapplicableError(
        f"--reformulate {name} needs the entries of A, and those of this problem are not stored. "
        "Give a matrix, or use --reformulate best, which takes only what applies."
    )


def not_hermitian(why: str = "") -> InapplicableError:
    """The refusal of `as_definite` for a matrix that is not Hermitian."""
    return InapplicableError(
        f"--reformulate definite needs a Hermitian matrix, and this one is not{why}. {USE_BEST}"
    )
