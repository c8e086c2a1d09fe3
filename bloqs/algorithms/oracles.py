"""The two oracles. Wrapping a circuit in one of them makes each of its uses count as a query.

The adapters are imported where they are used, since they load much of Qualtran.
"""

from typing import Any, NamedTuple

import numpy as np
import sympy
from attrs import field, frozen
from numpy.typing import ArrayLike
from qualtran import Bloq
from qualtran.bloqs.block_encoding import BlockEncoding

from duhamel.bloqs._framework.arguments import Real, has_symbols, integer, positive
from duhamel.bloqs._framework.atoms import BlackBox, Size
from duhamel.bloqs._framework.block import Encoding, LikeInner
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import OnTarget, Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.choose import cheapest_encoding
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.encodings.sources import Encodings
from duhamel.bloqs.encodings.stored import matrix_encodings
from duhamel.model.errors import DuhamelError, SingularError
from duhamel.model.linalg.arrays import clean_matrix, clean_rhs
from duhamel.model.linalg.matrix import Matrix, norm_bounds, qubits_for
from duhamel.model.linalg.system import LinearSystem
from duhamel.model.queries import QueryPair


class Oracles(NamedTuple):
    """U_A and O_b, and for a balanced evolution the diagonal that ends each attempt."""

    matrix: Encoding
    rhs: Routine
    weights: Encoding | None = None

    @property
    def queried(self) -> tuple[Encoding, Routine]:
        return self.matrix, self.rhs


def _own_encoding(encoding: BlockEncoding) -> Encoding:
    if isinstance(encoding, Encoding):
        return encoding
    from duhamel.bloqs.adapters.foreign import adapt_encoding
    from duhamel.bloqs.adapters.symmetry import with_symmetry

    return with_symmetry(adapt_encoding(encoding))


def _own_preparation(preparation: Bloq) -> Routine:
    if isinstance(preparation, Routine) and list(preparation.registers) == ["target"]:
        return preparation
    from duhamel.bloqs.adapters.foreign import adapt_preparation

    return adapt_preparation(preparation)


def _encodings_of(matrix: Any) -> Encodings:
    """Those of an array, or of anything that lists its own."""
    if hasattr(matrix, "encodings"):
        return matrix.encodings()
    try:
        return matrix_encodings(LinearSystem.from_arrays(matrix))
    except SingularError:
        entries = clean_matrix(matrix)
        return matrix_encodings(Matrix.zero_padded(entries, norm_bounds(entries)[1]), exact=True)


def as_encoding(encoding: BlockEncoding) -> Encoding:
    """An encoding of this package as it is. Any other becomes U_A, unless it holds U_A already."""
    own = _own_encoding(encoding)
    return own if own is encoding or count(own).A != 0 else MatrixOracle(own)


def as_preparation(preparation: Bloq) -> Routine:
    """A preparation of this package as it is. Any other becomes O_b, unless it holds O_b."""
    own = _own_preparation(preparation)
    return own if own is preparation or count(own).b != 0 else RhsOracle(own)


@frozen(cache_hash=True)
class MatrixOracle(LikeInner):
    """U_A, a block encoding of the matrix A. Each use of it counts as one query to A.

    `from_matrix` builds one for your matrix, and `black_box` stands for an unknown one. The other
    bloqs wrap a stock Qualtran encoding in this class by themselves.

    Args:
        inner: Any Qualtran `BlockEncoding` of A. A small one is contracted, to find whether it is
            Hermitian. For a large one, say so through `from_bloq`.

    Registers:
        system: The qubits that A acts on.
        ancilla: The block where these are 0 is A / alpha.

    Cost:
        One query to A, whether plain, inverted or controlled, and the gates of `inner`.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems", Section 4.1.
    """

    inner: Encoding = field(converter=_own_encoding)

    oracle = "A"
    component = "U_A"

    @classmethod
    def from_matrix(cls, matrix: Any, *, encoding: str | None = None) -> "MatrixOracle":
        """One of the encodings that `duhamel.estimate` chooses from, with exact rotations.

        Args:
            matrix: A square array or sparse matrix, or a `duhamel.Problem`. If its size is
                not a power of two, it is the top left corner of a block-diagonal matrix.
            encoding: The name of an encoding, such as "dense". By default it is the one that
                is cheapest in a typical solver.
        """
        return cls(cheapest_encoding(_encodings_of(matrix), encoding))

    @classmethod
    def from_bloq(
        cls, encoding: BlockEncoding, *, hermitian: bool = False, self_inverse: bool = False
    ) -> "MatrixOracle":
        """A Qualtran encoding, with promises about it. They are checked only if it is small.

        Args:
            encoding: Any Qualtran `BlockEncoding` of A.
            hermitian: Whether A is Hermitian.
            self_inverse: Whether the whole unitary is, which halves the queries of a simulation.
        """
        from duhamel.bloqs.adapters.foreign import AdaptedEncoding, adapt_encoding
        from duhamel.bloqs.adapters.symmetry import with_symmetry

        own = adapt_encoding(encoding)
        if isinstance(encoding, Encoding) and (hermitian or self_inverse):
            own = AdaptedEncoding.of(encoding)
        return cls(with_symmetry(own, hermitian=hermitian, self_inverse=self_inverse))

    @classmethod
    def black_box(
        cls,
        n_qubits: Size,
        *,
        alpha: Real = 1,
        ancillas: Size = 1,
        hermitian: bool = True,
        toffolis: Size = 0,
        t: Size = 0,
    ) -> "MatrixOracle":
        """An unknown encoding, which can be counted but not run. Every number may be a symbol.

        Args:
            n_qubits: The qubits that A acts on.
            alpha: The normalisation.
            ancillas: The qubits that select the block.
            hermitian: Whether A is Hermitian. The encoding is then taken to be self-inverse.
            toffolis: The Toffolis of one query, controlled or not.
            t: Its T gates.
        """
        sizes = integer("n_qubits", n_qubits, 1), integer("ancillas", ancillas, 1)
        gates = integer("toffolis", toffolis, 0), integer("t", t, 0)
        alpha = 1 if alpha == 1 else positive("alpha", alpha)
        return cls(BlackBoxEncoding(*sizes, bool(hermitian), *gates, alpha))

    @property
    def floor(self) -> float:
        return self.inner.floor

    @property
    def title(self) -> str:
        return self.inner.title

    def __str__(self) -> str:
        return "U_A"


@frozen(cache_hash=True)
class RhsOracle(Routine):
    """O_b, which takes |0> to the normalised right-hand side |b>. Each use is one query to b.

    `from_vector` builds one for your vector, and `black_box` stands for an unknown one. The other
    bloqs wrap a stock Qualtran bloq in this class by themselves.

    Args:
        inner: Any unitary bloq that prepares |b> from |0> and leaves no junk.

    Registers:
        target: The qubits of |b>.

    Cost:
        One query to b, whether plain, inverted or controlled, and the gates of `inner`.

    References:
        Yang, Yu and Zhang, "Schrödingerization for quantum linear systems problems", Section 4.1.
    """

    inner: Routine = field(converter=_own_preparation)

    oracle = "b"
    component = "O_b"

    @classmethod
    def from_vector(cls, vector: ArrayLike) -> "RhsOracle":
        """The preparation of this vector, padded with zeros to a power of two, phase included."""
        try:
            length = max(np.shape(vector), default=1)
        except ValueError:
            raise DuhamelError("b must be a vector of numbers, but its rows differ.") from None
        return cls(prepare_rhs(clean_rhs(vector, length), qubits_for(length)))

    @classmethod
    def black_box(cls, n_qubits: Size, *, toffolis: Size = 0, t: Size = 0) -> "RhsOracle":
        """An unknown preparation of these gates, which can be counted but not run."""
        gates = integer("toffolis", toffolis, 0), integer("t", t, 0)
        return cls(BlackBoxPreparation(integer("n_qubits", n_qubits, 1), *gates))

    @property
    def registers(self) -> dict[str, Size]:
        return self.inner.registers

    def program(self, c: Tape, target: Wire) -> None:
        c.do(self.inner, target)

    def __str__(self) -> str:
        return "O_b"


@frozen(cache_hash=True)
class BlackBoxEncoding(Encoding):
    """An unknown encoding of the matrix `name`, whose every use costs these gates."""

    system_bitsize: Size
    ancilla_bitsize: Size
    self_inverse: bool
    toffolis: Size = 0
    t: Size = 0
    alpha: Any = 1
    name: str = "A"

    title = "black box"

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size = self.system_bitsize + self.ancilla_bitsize
        c.do(BlackBox(self.name, size, self.toffolis, self.t), system, ancilla)


@frozen(cache_hash=True)
class BlackBoxPreparation(OnTarget):
    """An unknown preparation of the vector `name`, whose every use costs these gates."""

    size: Size
    toffolis: Size = 0
    t: Size = 0
    name: str = "b"

    def program(self, c: Tape, target: Wire) -> None:
        c.do(BlackBox(self.name, self.size, self.toffolis, self.t), target)


def query_counts(bloq: Bloq) -> QueryPair:
    """How often one use of a bloq calls each oracle, plain, inverted or controlled.

    The count comes from the call graph, so it is quick at any size. The bloq may be one of your
    own that has these bloqs inside it.
    """
    if not isinstance(bloq, Bloq):
        raise DuhamelError(f"Expected a Qualtran bloq, not a {type(bloq).__name__}.")
    counts = count(bloq)
    return QueryPair(_tidy(counts.A), _tidy(counts.b))


def _tidy(total: Any) -> Any:
    """A polynomial in factors, so that its form does not depend on the order of the calls."""
    return sympy.factor(total) if has_symbols(total) and total.is_polynomial() else total
