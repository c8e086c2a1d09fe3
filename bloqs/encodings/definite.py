"""Block encodings of a positive definite matrix that put its least eigenvalues next to 1."""

import math
from collections.abc import Callable
from dataclasses import replace

import scipy.sparse as sp
from attrs import frozen

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.encodings.banded import banded_encoding
from duhamel.bloqs.encodings.choose import TIE, score
from duhamel.bloqs.encodings.dense import DenseEncoding
from duhamel.bloqs.encodings.entries import Entries
from duhamel.bloqs.encodings.rhs import PreparePrefix, PrepareUniform
from duhamel.bloqs.encodings.sparse import weighted_encoding
from duhamel.bloqs.encodings.stencil import StepAlongAxis
from duhamel.model.errors import InapplicableError
from duhamel.model.linalg.definiteness import discs, nearly_dominant
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.kinds.stencil import Stencil
from duhamel.problems.reformulations.definite import DENSE_ROWS


@frozen(cache_hash=True)
class EdgeEncoding(Encoding):
    """The block E = (top + bottom - 2A) / (top - bottom), with no factor lost. It is self-inverse.

    With `bottom` 0 that is I - 2A / alpha, where alpha is `top`. A negative `bottom` makes room for
    a matrix that is only nearly dominant, and a positive one uses a gap that is known.
    """

    inner: Encoding
    bottom: float
    top: float

    self_inverse = True

    @property
    def alpha(self) -> float:
        return self.top

    @property
    def floor(self) -> float:
        """The eigenvalue of A / alpha at which E is 1."""
        return self.bottom / self.top

    @property
    def title(self) -> str:
        block = "I - 2A/alpha" if self.bottom == 0 else "A mapped on [1, -1]"
        return f"{block}, {self.inner.title}"

    @property
    def system_bitsize(self) -> Size:
        return self.inner.system_bitsize

    @property
    def ancilla_bitsize(self) -> Size:
        return self.inner.ancilla_bitsize

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        c.do(self.inner, system, ancilla)


@frozen(cache_hash=True)
class MeanOfSteps(Encoding):
    """The mean of the 2 `dim` steps to a neighbour on a grid, where a step off the grid gives 0.

    For the Poisson stencil A that is I - 2A / (4 dim). It takes about one Toffoli for each system
    qubit and reads no table. `axis_bits` may be symbolic.
    """

    dim: int
    axis_bits: Size

    alpha = 1
    self_inverse = True

    @property
    def title(self) -> str:
        return f"{2 * self.dim} steps on the grid, by arithmetic"

    @property
    def system_bitsize(self) -> Size:
        return self.dim * self.axis_bits

    @property
    def ancilla_bitsize(self) -> int:
        return (self.dim - 1).bit_length() + 2

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        size = self.ancilla_bitsize - 2
        axis, backward, outside = c.split(ancilla, size, 1, 1)
        with c.always() as prepared:
            if size:
                full = self.dim == 2**size
                c.do(PrepareUniform(size) if full else PreparePrefix(size, self.dim), axis)
            c.h(backward)
        with c.always() as mirrored:  # A step forward between complements is a step back.
            for i in c.range(self.system_bitsize):
                c.x(system[i], when=backward[0])
        c.do(StepAlongAxis(self.dim, self.axis_bits), axis, outside, system)
        c.undo(mirrored)
        c.x(backward)
        c.undo(prepared)


def _stencil(stencil: Stencil) -> EdgeEncoding:
    return EdgeEncoding(MeanOfSteps(stencil.dim, stencil.bits), 0.0, 4.0 * stencil.dim)


def _dense(system: LinearSystem) -> EdgeEncoding | None:
    """The eigenvalues of E are rotated in, so the norm bounds themselves can be the ends."""
    if system.dimension > DENSE_ROWS:
        return None
    top, bottom = system.norm, _apart(1 / system.inverse_norm, system.norm)
    entries = Entries.of(_reflected(system.padded(), top + bottom), hermitian=True)
    return EdgeEncoding(DenseEncoding(entries, top - bottom), bottom, top)


def _sparse(system: LinearSystem) -> EdgeEncoding | None:
    """The magnitudes of E pass Schur's test if the Gershgorin discs lie between the ends."""
    if not nearly_dominant(system):
        return None
    found = discs(system)
    top, bottom = found.top, _apart(found.bottom, found.top)
    entries = Entries.of(_reflected(system.matrix, top + bottom), hermitian=True)
    inner = weighted_encoding(entries, top - bottom, found.weights, found.weights)
    return EdgeEncoding(inner, bottom, top)


def _banded(system: LinearSystem) -> EdgeEncoding | None:
    """Any encoding of centre - A is one of E, for the ends at centre ± its normalisation."""
    diagonal, size = system.matrix.diagonal().real, 2**system.n_qubits
    centre = float(diagonal.min() + diagonal.max()) / 2
    matrix = _reflected(system.matrix, 2 * centre) / 2
    matrix.resize((size, size))
    inner = banded_encoding(replace(system, matrix=matrix, dimension=size)) if matrix.nnz else None
    if inner is None or (inner.alpha - centre) * system.inverse_norm >= 1:
        return None
    return EdgeEncoding(inner, centre - inner.alpha, centre + inner.alpha)


#: A tie goes to the first.
_STORED: dict[str, Callable[[LinearSystem], EdgeEncoding | None]] = {
    "dense": _dense,
    "banded": _banded,
    "sparse": _sparse,
}


def encode_definite(operator: object, *, name: str | None = None) -> EdgeEncoding:
    """The encoding that `name` asks for, or the cheapest, of a matrix known to be definite."""
    names = ["stencil"] if isinstance(operator, Stencil) else list(_STORED)
    if name is not None and name not in names:
        raise InapplicableError(
            f"This definite system has no encoding {name!r}. Choose from {', '.join(names)}."
        )
    if isinstance(operator, Stencil):
        return _stencil(operator)
    assert isinstance(operator, LinearSystem)
    built = (_STORED[key](operator) for key in names if name in (None, key))
    scored = [(_score(e, operator.inverse_norm), e) for e in built if e is not None]
    if not scored:
        need = f"at most {DENSE_ROWS:,} rows" if name == "dense" else "near diagonal dominance"
        need += ", by the largest entry of each of a few diagonals" * (name == "banded")
        raise InapplicableError(
            f"The {name} encoding of a definite matrix needs {need}. Leave --encoding out."
        )
    least = min(value for value, _ in scored)
    return next(encoding for value, encoding in scored if value <= least * (1 + TIE))


def _score(encoding: EdgeEncoding, inverse_norm: float) -> float:
    """About proportional to a solver's Toffolis, which rise as `bottom` falls."""
    share = encoding.bottom * inverse_norm
    effort = 1 / (1 + share) if share >= 0 else (math.sqrt(1 - share) + math.sqrt(-share)) ** 3
    return score(encoding) / math.sqrt(encoding.top) * effort


def _apart(bottom: float, top: float) -> float:
    """A lower end is always valid, and the two must differ even for a multiple of I."""
    return min(bottom, top / 2)


def _reflected(matrix: sp.csr_array, total: float) -> sp.csr_array:
    """`total` I - 2A."""
    reflected = sp.csr_array(total * sp.eye_array(matrix.shape[0]) - 2 * matrix)
    reflected.eliminate_zeros()
    return reflected
